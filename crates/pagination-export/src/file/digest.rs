//! The length and hash by which a file's content is recognised.

use std::borrow::Borrow;
use std::fs::File;
use std::io::{self, Read, Seek, Write};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use crate::encode::CHUNK;

/// Describes the first `bytes` bytes of a file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Checksum {
    pub(crate) bytes: u64,
    pub(super) xxh3: String,
}

/// How many bytes [`Checksum::of_tail`] hashes.
const TAIL: u64 = 64 * 1024;

impl Checksum {
    /// Describes the first `bytes` bytes of `file` by their last 64 KiB alone, so that the cost does not grow with them.
    ///
    /// It leaves the file's position after them.
    pub(crate) fn of_tail(mut file: &File, bytes: u64) -> io::Result<Self> {
        file.seek(io::SeekFrom::Start(bytes.saturating_sub(TAIL)))?;
        Ok(Self { bytes, ..Digest::read_on(file, bytes.min(TAIL))?.checksum() })
    }
}

/// A [`Checksum`] that can take more bytes.
#[derive(Clone, Default)]
pub(crate) struct Digest {
    bytes: u64,
    hasher: Xxh3Default,
}

impl Digest {
    /// Counts on from `bytes` bytes that it has not seen, so its hash is of no use.
    pub(crate) fn of_length(bytes: u64) -> Self {
        Self { bytes, ..Self::default() }
    }

    /// Of the first `bytes` bytes of `file`, or of all if it has fewer.
    pub(crate) fn read(mut file: &File, bytes: u64) -> io::Result<Self> {
        file.rewind()?;
        Self::read_on(file, bytes)
    }

    fn read_on(file: &File, bytes: u64) -> io::Result<Self> {
        let mut digesting = Digesting { output: io::sink(), digest: Self::default() };
        io::copy(&mut io::BufReader::with_capacity(CHUNK, file.take(bytes)), &mut digesting)?;
        Ok(digesting.digest)
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.bytes
    }

    pub(crate) fn checksum(&self) -> Checksum {
        Checksum { bytes: self.bytes, xxh3: format!("{:016x}", self.hasher.digest()) }
    }
}

/// Adds what is written to a digest.
pub(crate) struct Digesting<W> {
    pub(crate) output: W,
    pub(crate) digest: Digest,
}

impl<F: Borrow<File>> Digesting<F> {
    /// Cuts `output` back to what `digest` describes, and writes on from there.
    pub(crate) fn after(output: F, digest: Digest) -> io::Result<Self> {
        let mut file: &File = output.borrow();
        file.set_len(digest.bytes)?;
        file.seek(io::SeekFrom::End(0))?;
        Ok(Self { output, digest })
    }
}

impl<W: Write> Write for Digesting<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.output.write(bytes)?;
        self.digest.hasher.update(&bytes[..written]);
        self.digest.bytes += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
