//! The output of one walk, and the streams that a job may write to as well.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::time::Duration;

use pagination_core::{Checkpoint, Error, ErrorKind, Page, Paginator};
use pagination_export::{FileExport, Writer};

use crate::failure::Failure;
use crate::options::Options;
use crate::report::Reporter;

/// How long the bar stays hidden after a write to a pipe, so that the program reading it can print first.
const PIPE_LINGER: Duration = Duration::from_secs(1);

/// What to do about a column that no item has.
pub(crate) const FIELDS_HINT: &str = "--max-items 1 alone shows an item's fields";

pub(crate) enum Output {
    /// Standard output, a device or a named pipe.
    Stream(Box<Writer<Box<dyn Write>>>),
    File(Box<FileExport>),
}

impl Output {
    pub(crate) fn open(
        options: &Options,
        paginator: &Paginator,
        reporter: &Arc<Reporter>,
    ) -> Result<Self, Failure> {
        let export = options.settings.export(options.destination.file())?;
        Ok(match options.destination.file().filter(|_| !options.destination.is_stream()) {
            Some(path) if options.resume => Self::File(export.resume(path, paginator)?.into()),
            Some(path) => Self::File(export.create(path, paginator)?.into()),
            None => Self::Stream(export.writer(open_stream(options, reporter)?.writer)?.into()),
        })
    }

    pub(crate) fn write(&mut self, page: &Page) -> Result<(), pagination_export::Error> {
        match self {
            Self::Stream(writer) => writer.write_page(page),
            Self::File(file) => file.write_page(page),
        }
    }

    pub(crate) fn unmatched_paths(&self) -> Vec<String> {
        match self {
            Self::Stream(writer) => writer.unmatched_paths(),
            Self::File(file) => file.unmatched_paths(),
        }
    }

    /// Whether the rows so far wait beside a file that still holds an older copy.
    pub(crate) fn is_staged(&self) -> bool {
        matches!(self, Self::File(file) if pagination_export::internal::is_staged(file))
    }

    pub(crate) fn finish(self, checkpoint: Checkpoint) -> Result<(), pagination_export::Error> {
        match self {
            Self::Stream(writer) => writer.finish().map(drop),
            Self::File(mut file) => file.finish(checkpoint),
        }
    }

    pub(crate) fn abandon(self) -> Result<(), pagination_export::Error> {
        match self {
            Self::Stream(writer) => writer.abandon().map(drop),
            Self::File(mut file) => file.abandon(),
        }
    }
}

pub(crate) struct Stream {
    pub(crate) writer: Box<dyn Write>,
    /// The device or named pipe that it writes to, unless that is standard output.
    #[cfg_attr(not(unix), allow(dead_code))]
    pub(crate) file: Option<File>,
}

/// Opens a destination that [is a stream](crate::destination::Destination::is_stream).
pub(crate) fn open_stream(options: &Options, reporter: &Arc<Reporter>) -> Result<Stream, Failure> {
    match options.destination.file() {
        Some(path) if path.is_dir() => {
            let message = format!("{} is a directory", path.display());
            Err(Failure::usage(message, "give -o the name of a file in it, or end it with a slash"))
        }
        Some(path) if options.resume && options.state.is_none() => {
            let message = format!("{} is not a regular file, so it cannot be resumed", path.display());
            Err(Failure::usage(message, "leave out --resume"))
        }
        Some(path) => {
            let cannot_open =
                |error| Error::caused_by(ErrorKind::Setup, &format!("cannot open {}", path.display()), error);
            let file = File::options().append(true).open(path).map_err(cannot_open)?;
            Ok(Stream {
                file: Some(file.try_clone().map_err(cannot_open)?),
                writer: terminal_safe(file, reporter),
            })
        }
        None if stdout_is_a_pipe() => Ok(Stream { writer: Box::new(Pipe(Arc::clone(reporter))), file: None }),
        None => Ok(Stream { writer: terminal_safe(io::stdout(), reporter), file: None }),
    }
}

fn stdout_is_a_pipe() -> bool {
    #[cfg(unix)]
    return std::fs::metadata("/dev/stdout")
        .is_ok_and(|it| std::os::unix::fs::FileTypeExt::is_fifo(&it.file_type()));
    #[cfg(not(unix))]
    return false;
}

/// Standard output, where its reader may be writing to the terminal that the bar is on.
struct Pipe(Arc<Reporter>);

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.with_bar_hidden(PIPE_LINGER, || io::stdout().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

pub(crate) fn terminal_safe(
    output: impl Write + IsTerminal + 'static,
    reporter: &Arc<Reporter>,
) -> Box<dyn Write> {
    if output.is_terminal() {
        Box::new(Terminal { output, reporter: Arc::clone(reporter), partial_line: Vec::new() })
    } else {
        Box::new(output)
    }
}

/// Shows whole lines above the progress bar, with control characters escaped.
struct Terminal<W> {
    output: W,
    reporter: Arc<Reporter>,
    partial_line: Vec<u8>,
}

impl<W: Write> Write for Terminal<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.partial_line.extend_from_slice(bytes);
        if let Some(end) = self.partial_line.iter().rposition(|&byte| byte == b'\n') {
            let lines = escaped(&String::from_utf8_lossy(&self.partial_line[..=end]));
            self.partial_line.drain(..=end);
            self.reporter.with_bar_hidden(Duration::ZERO, || self.output.write_all(lines.as_bytes()))?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

/// Escapes control and bidirectional characters. Compact JSON has them only in strings, so its meaning is unchanged.
fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if reorders || (c.is_control() && !matches!(c, '\n' | '\t')) {
            safe += &format!("\\u{:04x}", u32::from(c));
        } else {
            safe.push(c);
        }
    }
    safe
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_terminal_gets_no_control_characters() {
        let escaped = super::escaped("é\t\u{1b}[2J\u{9b}\u{7f}\u{202e}\r\n");
        assert_eq!(escaped, "é\t\\u001b[2J\\u009b\\u007f\\u202e\\u000d\n");
    }
}
