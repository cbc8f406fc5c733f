//! A stream whose rows a state counts as delivered, so that a row which does not arrive is lost for good.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use pagination_export::internal::{state_paths, watch_reader};
use pagination_export::{Export, StreamOutput};
use rustix::fs::{OFlags, fcntl_getfl};

use crate::failure::Failure;
use crate::output::Stream;
use crate::pipe_reader::PipeReader;

const STANDARD_OUTPUT: [&str; 2] = ["/dev/stdout", "/dev/fd/1"];

/// Writes `export` to `stream`, which is the file at `path` or standard output, and keeps its state in `state`.
pub(crate) fn open(
    export: &Export,
    stream: Stream,
    path: Option<&Path>,
    state: &Path,
) -> Result<StreamOutput<Box<dyn Write>>, Failure> {
    let is_standard = path.is_none_or(|path| STANDARD_OUTPUT.iter().any(|name| path == Path::new(name)));
    if is_standard && is_closed(io::stdout().as_fd()) {
        return Err(Failure::usage(
            "standard output is closed, so --state would count rows that nobody gets",
            "write to a pipe or a file, or discard the rows on purpose with >/dev/null",
        ));
    }
    let path = path.unwrap_or(STANDARD_OUTPUT[0].as_ref());
    if let Some(own) = state_paths(state).iter().find(|own| is_same_file(own, path)) {
        let message = format!("the rows go to {}, which --state would overwrite", own.display());
        return Err(Failure::usage(message, "choose another file for --state"));
    }
    let rows = OnNewLine { output: stream.writer, unchecked: Some(path.to_owned()) };
    let mut output = StreamOutput::new(export.writer(Box::new(rows) as Box<dyn Write>)?).state_file(state);
    if let Some(reader) = stream.file.map_or_else(|| PipeReader::of(io::stdout()), PipeReader::of) {
        watch_reader(&mut output, reader);
    }
    Ok(output)
}

/// Whether `output` was closed when the command began, or cannot be written to. Neither makes a write fail.
///
/// Rust's runtime puts /dev/null, open for reading and writing, in the place of a closed descriptor. A shell's
/// `>/dev/null` is open for writing only. Python's `DEVNULL` and a daemon's streams are open for both, but mostly serve
/// for standard input or standard error too.
fn is_closed(output: BorrowedFd<'_>) -> bool {
    let is_read_only = fcntl_getfl(output).map_or(true, |flags| flags & OFlags::ACCMODE == OFlags::RDONLY);
    let is_shared = || is_null_for_both(io::stdin().as_fd()) || is_null_for_both(io::stderr().as_fd());
    is_read_only || (is_null_for_both(output) && !is_shared())
}

/// Whether `descriptor` is /dev/null, open for reading and writing.
fn is_null_for_both(descriptor: BorrowedFd<'_>) -> bool {
    let is_null = || -> io::Result<bool> {
        let metadata = File::from(descriptor.try_clone_to_owned()?).metadata()?;
        Ok(metadata.file_type().is_char_device() && metadata.rdev() == fs::metadata("/dev/null")?.rdev())
    };
    fcntl_getfl(descriptor).is_ok_and(|flags| flags & OFlags::ACCMODE == OFlags::RDWR)
        && is_null().unwrap_or(false)
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().map(|metadata| (metadata.dev(), metadata.ino()));
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

/// Begins on a new line, where a full disk or a kill has left half a row at the end of the file.
struct OnNewLine {
    output: Box<dyn Write>,
    /// The path of the output, until the first write. Before that, another run may still hold the state and be writing.
    unchecked: Option<PathBuf>,
}

impl Write for OnNewLine {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unchecked.take().is_some_and(|path| ends_in_torn_line(&path).unwrap_or(false)) {
            self.output.write_all(b"\n")?;
        }
        self.output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

/// The file is opened again, since a shell's `>>` cannot be read from.
fn ends_in_torn_line(path: &Path) -> io::Result<bool> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() || metadata.len() == 0 {
        return Ok(false);
    }
    let mut last = [0];
    File::open(path)?.read_exact_at(&mut last, metadata.len() - 1)?;
    Ok(last != *b"\n")
}
