//! The two kinds of checkpoint file, each a JSON value in an [`Envelope`].

use std::io::{self, BufWriter, Write};

use pagination_core::decode_text;
use pagination_core::internal::Envelope;
use serde::de::DeserializeOwned;

const VERSION: u32 = 1;
/// The member that holds the checkpoint of a [`FileExport`](crate::FileExport).
pub(crate) const WALK: &str = "export";
/// The member that holds the state of an [`Output`](crate::Output).
pub(crate) const RUN: &str = "run";

/// Writes a file whose `member` is what `content` writes, as compact JSON. `content` is called twice.
pub(crate) fn write(
    member: &str,
    file: impl Write,
    content: impl Fn(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut file = BufWriter::new(file);
    Envelope::write(VERSION, member, &mut file, content)?;
    file.write_all(b"\n")?;
    file.flush()
}

/// [`write`] for content that is small enough to hold.
pub(crate) fn write_value(member: &str, file: impl Write, value: &impl serde::Serialize) -> io::Result<()> {
    let content = serde_json::to_vec(value)?;
    write(member, file, |output| output.write_all(&content))
}

/// Reads what [`write`] wrote. On failure, says what is wrong with the file.
pub(crate) fn read<T: DeserializeOwned>(member: &str, bytes: Vec<u8>) -> Result<T, &'static str> {
    const DAMAGED: &str = "is damaged";
    let text = decode_text(bytes).or(Err(DAMAGED))?;
    let envelope = Envelope::parse(&text).ok_or(DAMAGED)?;
    if envelope.version().ok_or(DAMAGED)? != VERSION {
        return Err("was written by another version of this program");
    }
    match envelope.content(member) {
        Some(content) => serde_json::from_str(&content).or(Err(DAMAGED)),
        None if envelope.has(member) => Err(DAMAGED),
        None if envelope.has(WALK) => Err("belongs to the export of a plain walk"),
        None if envelope.has(RUN) => Err("belongs to a sync or a run of several walks"),
        None => Err(DAMAGED),
    }
}
