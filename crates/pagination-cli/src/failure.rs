//! The ways in which the command ends early, and their exit codes.

use std::process::ExitCode;
use std::{fmt, io};

use pagination_core::{Error, ErrorKind, Wording};

pub(crate) enum Failure {
    /// The command line or the spec is wrong, and nothing has been sent.
    Usage(String),
    /// The walk or the output failed. The note says what is left of a file.
    Walk { message: String, note: Option<String> },
    /// The program reading the output has closed it, as `head` does.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn usage(message: impl fmt::Display, help: &str) -> Self {
        Error::new(ErrorKind::Setup, message).with_help(help).into()
    }

    /// This failure as one of the walk. Once a request has been sent, nothing counts as a usage error.
    pub(crate) fn after_a_request(self, note: Option<String>) -> Self {
        match self {
            Self::Usage(message) | Self::Walk { message, .. } => Self::Walk { message, note },
            Self::ClosedPipe => self,
        }
    }

    pub(crate) fn with_note(self, note: Option<String>) -> Self {
        if let Self::Walk { message, .. } = self { Self::Walk { message, note } } else { self }
    }

    pub(crate) fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::ClosedPipe => 0,
            Self::Walk { .. } => 1,
            Self::Usage(_) => 2,
        })
    }

    pub(crate) fn worded(error: Error, wording: Wording) -> Self {
        let is_usage = error.kind() == ErrorKind::Setup;
        Self::of(&error.worded(wording), is_usage)
    }

    fn of(error: &impl fmt::Display, is_usage: bool) -> Self {
        let message = format!("{error:#}");
        if is_usage { Self::Usage(message) } else { Self::Walk { message, note: None } }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::worded(error, Wording::Flags)
    }
}

impl From<pagination_export::Error> for Failure {
    fn from(error: pagination_export::Error) -> Self {
        match (error.walk_error(), error.io_error()) {
            (Some(error), _) => error.clone().into(),
            (_, Some(error)) if error.kind() == io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => {
                let is_usage = error.kind() == pagination_export::ErrorKind::Setup;
                Self::of(&pagination_export::internal::worded(error, Wording::Flags), is_usage)
            }
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::of(&format_args!("cannot write the output: {error}"), false),
        }
    }
}
