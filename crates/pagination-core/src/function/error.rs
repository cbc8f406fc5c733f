//! A walk's error, with the page function's own inside.

use std::fmt;

use crate::error::WalkError;
use crate::{Checkpoint, ErrorKind};

const FAILED: &str = "the page function failed";

/// Why a walk over a page function could not deliver every item: the function's own error `E`, or a guard of the walk.
///
/// Its message includes that of `E`. It converts into the ordinary [`Error`](crate::Error).
///
/// ```
/// use std::io;
/// use pagination_core::function;
///
/// let list = function::offset(10, |_, _| Err::<Vec<u8>, _>(io::Error::from(io::ErrorKind::NotFound)));
/// let error = list.items().next().unwrap().unwrap_err();
///
/// assert_eq!(error.to_string(), "the page function failed: entity not found");
/// assert_eq!(error.inner().map(io::Error::kind), Some(io::ErrorKind::NotFound));
/// ```
#[derive(Clone)]
pub struct Error<E> {
    walk: crate::Error,
    own: Option<E>,
}

impl<E> Error<E> {
    pub(super) fn of_function(own: E) -> Self
    where
        E: fmt::Display,
    {
        let walk = crate::Error::new(ErrorKind::Function, format!("{FAILED}: {own:#}"));
        Self { walk, own: Some(own) }
    }

    /// For an error that cannot be printed.
    pub(super) fn of_unprintable(own: E) -> Self {
        Self { walk: crate::Error::new(ErrorKind::Function, FAILED), own: Some(own) }
    }

    /// What went wrong: [`ErrorKind::Function`] if the function failed and was not retried.
    pub fn kind(&self) -> ErrorKind {
        self.walk.kind()
    }

    /// The cause in words, without the help.
    pub fn message(&self) -> &str {
        self.walk.message()
    }

    /// What the user can do about it.
    pub fn help(&self) -> Option<&str> {
        self.walk.help()
    }

    /// The function's own error, if that is the cause. After retries it is the last one.
    pub fn inner(&self) -> Option<&E> {
        self.own.as_ref()
    }

    /// The function's own error, by value.
    ///
    /// # Errors
    ///
    /// The walk's error, if the function is not the cause.
    pub fn into_inner(self) -> Result<E, crate::Error> {
        self.own.ok_or(self.walk)
    }

    /// The ordinary [`Error`](crate::Error), with the function's own error as its [source](std::error::Error::source).
    ///
    /// Use it where a report prints the chain of causes, as anyhow's does.
    ///
    /// ```
    /// use std::error::Error;
    /// use pagination_core::function;
    ///
    /// let list = function::offset(10, |_, _| Err::<Vec<u8>, _>(std::io::Error::other("disk full")));
    /// let error = list.items().collect_all().map_err(function::Error::into_error).unwrap_err();
    /// assert!(error.source().unwrap().is::<std::io::Error>());
    /// ```
    pub fn into_error(self) -> crate::Error
    where
        E: Into<Box<dyn std::error::Error + Send + Sync>>,
    {
        match self.own {
            Some(own) => self.walk.with_root_cause(FAILED, own.into()),
            None => self.walk,
        }
    }

    /// The number of the page at fault, from 1.
    pub fn page(&self) -> Option<u64> {
        self.walk.page()
    }

    /// Where to resume: just after the last item delivered. Every error that a walk yields has one.
    pub fn checkpoint(&self) -> Option<&Checkpoint> {
        self.walk.checkpoint()
    }
}

impl<E> From<crate::Error> for Error<E> {
    fn from(walk: crate::Error) -> Self {
        Self { walk, own: None }
    }
}

impl<E> From<Error<E>> for crate::Error {
    fn from(error: Error<E>) -> Self {
        error.walk
    }
}

impl<E> WalkError for Error<E> {
    fn error_mut(&mut self) -> &mut crate::Error {
        &mut self.walk
    }
}

impl<E> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.walk, f)
    }
}

impl<E> fmt::Debug for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.walk, f)
    }
}

// `E` is the source only after `into_error`, so that `?` also works where it is a `Box<dyn Error>`, an `anyhow::Error` or a `String`.
impl<E> std::error::Error for Error<E> {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.walk.source()
    }
}
