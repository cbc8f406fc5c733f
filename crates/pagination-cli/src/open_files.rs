//! The limit on open files. Each list of a folder holds one, and macOS allows only 256 unless it is asked for more.

/// Raises the soft limit as far as the hard one allows. Where that fails, the command goes on under the old limit.
#[cfg(unix)]
pub(crate) fn raise_limit() {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

    /// The most that macOS grants, although its hard limit is infinite.
    const OPEN_MAX: u64 = 10_240;

    let limit = getrlimit(Resource::Nofile);
    let raise_to = |current| setrlimit(Resource::Nofile, Rlimit { current, ..limit });
    if raise_to(limit.maximum).is_err() && limit.current.is_some_and(|current| current < OPEN_MAX) {
        let _ = raise_to(Some(OPEN_MAX));
    }
}

#[cfg(not(unix))]
pub(crate) fn raise_limit() {}
