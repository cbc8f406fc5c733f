//! The wrapper around a stored JSON value: `{"version":N,"xxh3":"CHECKSUM","MEMBER":CONTENT}`.
//!
//! The checksum is taken over the content as compact JSON, so a tool that indents the file does not damage it.

use std::borrow::Cow;
use std::io::{self, Write};

use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use crate::Json;

/// A stored value with its version and checksum, as it was read.
#[derive(Debug, Clone, Copy)]
pub struct Envelope<'a>(Json<'a>);

impl<'a> Envelope<'a> {
    /// Wraps `content`, which must be compact JSON.
    pub fn seal(version: u32, member: &str, content: &str) -> String {
        opening(version, member, xxh3_64(content.as_bytes())) + content + "}"
    }

    /// [`seal`](Self::seal) for content that is too long to hold. `content` writes it, and is called twice.
    ///
    /// # Errors
    ///
    /// If `content` or `output` fails.
    pub fn write(
        version: u32,
        member: &str,
        output: &mut dyn Write,
        content: impl Fn(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut hashing = Hashing(Xxh3Default::new());
        content(&mut hashing)?;
        output.write_all(opening(version, member, hashing.0.digest()).as_bytes())?;
        content(output)?;
        output.write_all(b"}")
    }

    /// `None` if `text` is not JSON.
    pub fn parse(text: &'a str) -> Option<Self> {
        Json::parse(text).ok().map(Self)
    }

    /// `None` if it names none.
    pub fn version(self) -> Option<u32> {
        self.0.member("version")?.raw().parse().ok()
    }

    /// Whether it has this member, intact or not.
    pub fn has(self, member: &str) -> bool {
        self.0.member(member).is_some()
    }

    /// The content as compact JSON. `None` if it is missing or does not match the checksum.
    pub fn content(self, member: &str) -> Option<Cow<'a, str>> {
        let content = self.0.member(member)?.compact();
        let checksum = format!("{:016x}", xxh3_64(content.as_bytes()));
        (self.0.member("xxh3")?.to_text() == checksum).then_some(content)
    }
}

fn opening(version: u32, member: &str, checksum: u64) -> String {
    format!(r#"{{"version":{version},"xxh3":"{checksum:016x}","{member}":"#)
}

struct Hashing(Xxh3Default);

impl Write for Hashing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
