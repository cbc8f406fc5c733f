//! Ctrl-C ends a walk cleanly: the checkpoint is saved and the progress bar cleared.

#[cfg(unix)]
pub(crate) use platform::is_interrupted;
pub(crate) use platform::{cancel_on_interrupt, reraise};

/// How long the command waits, before it exits, for a refresh token that is being exchanged.
pub(crate) const REFRESH_GRACE: std::time::Duration = std::time::Duration::from_secs(10);

#[cfg(unix)]
mod platform {
    use std::sync::{Arc, OnceLock};
    use std::thread;
    use std::time::Duration;

    use pagination_core::CancelHandle;
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    /// How long the walk has to stop before the process is ended anyway. A read or a write may block forever, and a
    /// file can be resumed no matter when the process dies.
    const GRACE: Duration = Duration::from_secs(2);

    static CAUGHT: OnceLock<i32> = OnceLock::new();

    /// Where a handler cannot be set, the signal keeps its default effect, which loses nothing.
    pub(crate) fn cancel_on_interrupt(walk: CancelHandle) {
        // With a handler for SIGXFSZ, exceeding the file size limit is a write error and does not kill the process.
        let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
        let signals = [SIGINT, SIGTERM].into_iter().chain(hang_up_kills().then_some(SIGHUP));
        let Ok(mut signals) = Signals::new(signals) else { return };
        thread::spawn(move || {
            if let Some(signal) = signals.forever().next() {
                CAUGHT.get_or_init(|| signal);
                walk.cancel();
                thread::sleep(GRACE);
                pagination_auth::wait_for_refreshes(super::REFRESH_GRACE);
                reraise();
            }
        });
    }

    /// A handler for SIGHUP would undo `nohup`, so it is set only where Linux says that the signal is not ignored.
    fn hang_up_kills() -> bool {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let ignored = status
            .lines()
            .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
        ignored.is_some_and(|mask| mask & (1 << (SIGHUP - 1)) == 0)
    }

    pub(crate) fn is_interrupted() -> bool {
        CAUGHT.get().is_some()
    }

    /// Ends the process by the signal that was caught, if one was, so that a shell's loop stops too.
    pub(crate) fn reraise() {
        if let Some(&signal) = CAUGHT.get() {
            let _ = emulate_default_handler(signal);
        }
    }
}

/// Ctrl-C ends the process at once, and a file is resumed from its last checkpoint.
#[cfg(not(unix))]
mod platform {
    pub(crate) fn cancel_on_interrupt(_: pagination_core::CancelHandle) {}

    pub(crate) fn reraise() {}
}
