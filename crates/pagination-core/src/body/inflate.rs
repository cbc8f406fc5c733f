//! Collects and decompresses a body, within its limit.

use std::io::{self, Read};

use flate2::bufread::{DeflateDecoder, GzDecoder, ZlibDecoder};
use http::HeaderMap;
use http::header::CONTENT_ENCODING;

use crate::{Error, ErrorKind, Json, Remedy};

const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
const ZSTD_MAGIC: &[u8] = &[0x28, 0xb5, 0x2f, 0xfd];
/// A server can list any number of codings, and each costs a pass.
const MOST_CODINGS: usize = 3;
/// How much a decoder is asked for at once. It copies its window after each read, so most pages should take only one.
const LONGEST_READ: usize = 1 << 18;
/// The length at the end of a gzip body is believed up to this many times the body's own.
const HIGHEST_RATIO: usize = 32;
/// A decoder leaves its fast loop when it has less room than the longest match, which is 258 bytes.
const SPARE_ROOM: usize = 512;

/// A buffer that never holds, or reserves, more than its limit.
pub(crate) struct BoundedBuffer {
    pub(crate) bytes: Vec<u8>,
    limit: usize,
}

impl BoundedBuffer {
    pub(crate) fn new(limit: u64) -> Self {
        Self { bytes: Vec::new(), limit: usize::try_from(limit).unwrap_or(usize::MAX) }
    }

    /// Makes room for `len` bytes in all, where there is memory for them.
    pub(crate) fn expect(&mut self, len: usize) {
        let _ = self.bytes.try_reserve_exact(len.min(self.limit).saturating_sub(self.bytes.len()));
    }

    pub(crate) fn push(&mut self, chunk: &[u8]) -> Result<(), Error> {
        self.make_room(self.bytes.len().saturating_add(chunk.len()))?;
        self.bytes.extend_from_slice(chunk);
        Ok(())
    }

    /// Refuses a body of `len` bytes if that is over the limit.
    pub(crate) fn check(&self, len: usize) -> Result<(), Error> {
        if len > self.limit {
            let message = format!("the body is larger than the limit of {} bytes", self.limit);
            return Err(Error::new(ErrorKind::BodyTooLarge, message)
                .with_help("ask for shorter pages")
                .with_remedy(Remedy::new("raise").setting("max-body")));
        }
        Ok(())
    }

    /// Makes room for `len` bytes in all, or says why there is none.
    fn make_room(&mut self, len: usize) -> Result<(), Error> {
        self.check(len)?;
        if len > self.bytes.capacity() {
            self.expect(len.max(self.bytes.capacity().saturating_mul(2)));
        }
        if len > self.bytes.capacity() {
            return Err(Error::new(ErrorKind::BodyTooLarge, "the body does not fit in memory"));
        }
        Ok(())
    }
}

/// What a body's compression shows about its end, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Packing {
    /// Nothing: it is not compressed, or is a row of gzip members that could have gone on.
    Open,
    /// One whole member of gzip. That is nearly always all, but a server that compresses each batch would send more.
    OneMember,
    /// That it is whole.
    Closed,
}

/// Undoes the body's codings. Gzip goes by its signature, since servers and proxies get the label wrong both ways.
pub(crate) fn inflate(
    mut bytes: Vec<u8>,
    headers: &HeaderMap,
    limit: u64,
) -> Result<(Vec<u8>, Packing), Error> {
    let mut packing = Packing::Open;
    let lines = headers.get_all(CONTENT_ENCODING).into_iter().filter_map(|line| line.to_str().ok());
    let mut codings: Vec<_> = lines.flat_map(|line| line.split(',')).map(str::trim).collect();
    for _ in 0..MOST_CODINGS {
        let coding = codings.pop().unwrap_or_default().to_ascii_lowercase();
        let (packed, mut this_packing) = (&bytes[..], Packing::Closed);
        let unpacked = match (packed, coding.as_str()) {
            ([], _) => break,
            _ if packed.starts_with(GZIP_MAGIC) => gunzip(packed, limit).map(|(body, members)| {
                this_packing = if members == 1 { Packing::OneMember } else { Packing::Open };
                body
            }),
            (_, "br") => {
                unpack(brotli_decompressor::Decompressor::new(packed, 1 << 14), BoundedBuffer::new(limit))
            }
            // `deflate` means zlib, but some servers leave its wrapper out.
            (&[method, flags, ..], "deflate") if is_zlib(method, flags) => {
                unpack(ZlibDecoder::new(packed), BoundedBuffer::new(limit))
            }
            (_, "deflate") => unpack(DeflateDecoder::new(packed), BoundedBuffer::new(limit)),
            _ if packed.starts_with(ZSTD_MAGIC) => {
                return Err(Error::new(
                    ErrorKind::Body,
                    "the body is compressed with zstd, which cannot be read",
                )
                .with_help("leave out the Accept-Encoding header"));
            }
            _ => continue,
        };
        bytes = match unpacked {
            Ok(body) => body.bytes,
            // A proxy has undone the coding and left its label.
            Err(_)
                if str::from_utf8(packed)
                    .is_ok_and(|text| text.starts_with('<') || Json::parse(text).is_ok()) =>
            {
                break;
            }
            Err(error) => return Err(error),
        };
        packing = packing.max(this_packing);
    }
    Ok((bytes, packing))
}

fn is_zlib(method: u8, flags: u8) -> bool {
    method & 0x0f == 8 && u16::from_be_bytes([method, flags]).is_multiple_of(31)
}

/// Every member, and how many there were. What follows the last, such as a script's stray newline, is ignored.
fn gunzip(mut packed: &[u8], limit: u64) -> Result<(BoundedBuffer, usize), Error> {
    let (mut body, mut members) = (BoundedBuffer::new(limit), 0);
    let stated = packed.last_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes) as usize);
    body.expect(stated.min(packed.len().saturating_mul(HIGHEST_RATIO)).saturating_add(SPARE_ROOM));
    while packed.starts_with(GZIP_MAGIC) {
        body = unpack(GzDecoder::new(&mut packed), body)?;
        members += 1;
    }
    Ok((body, members))
}

/// Decodes straight into the buffer's spare room.
fn unpack(mut decoder: impl Read, mut body: BoundedBuffer) -> Result<BoundedBuffer, Error> {
    let damaged = |error: io::Error| {
        Error::caused_by(ErrorKind::Interrupted, "the compressed body is cut off or damaged", error)
    };
    let (mut filled, mut probe) = (body.bytes.len(), [0; SPARE_ROOM]);
    loop {
        // A small read shows whether there is more. So the buffer grows only for bytes that exist.
        let len = decoder.read(&mut probe).map_err(damaged)?;
        body.push(&probe[..len])?;
        filled += len;
        if len == 0 {
            return Ok(body);
        }
        if len < probe.len() {
            continue;
        }
        let end = body.bytes.capacity().min(body.limit).min(filled.saturating_add(LONGEST_READ));
        body.bytes.resize(end, 0);
        if end > filled {
            filled += decoder.read(&mut body.bytes[filled..]).map_err(damaged)?;
        }
        body.bytes.truncate(filled);
    }
}
