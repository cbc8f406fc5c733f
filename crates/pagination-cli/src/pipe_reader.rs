//! Finds out whether the program at the other end of a pipe has taken the rows that were written to it.
//!
//! A write succeeds once its bytes are in the pipe, which holds some 64 KiB. If the state counted them then, Ctrl-C on a
//! whole pipeline would lose them for good.

use std::os::fd::{AsFd, OwnedFd};
use std::thread::sleep;
use std::time::{Duration, Instant};

use pagination_export::internal::{StreamReader, Uptake};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{FileType, fstat};

use crate::signals;

/// How long a save during the run waits for the reader. A slower one is asked again before the next page.
const MOMENT: Duration = Duration::from_millis(2);
/// How long the end of a run waits for a reader that takes nothing. Some read only once the command has exited.
const PATIENCE: Duration = Duration::from_secs(5);
/// How long an interrupted run watches its reader, which the same Ctrl-C may be about to end.
const AFTER_INTERRUPT: Duration = Duration::from_millis(300);

pub(crate) struct PipeReader {
    /// The end that is written to.
    pipe: OwnedFd,
}

impl PipeReader {
    /// The reader of `output`, if that is a pipe.
    pub(crate) fn of(output: impl AsFd) -> Option<Self> {
        if FileType::from_raw_mode(fstat(&output).ok()?.st_mode) != FileType::Fifo {
            return None;
        }
        Some(Self { pipe: output.as_fd().try_clone_to_owned().ok()? })
    }

    /// A system that cannot tell gives 0.
    fn unread_bytes(&self) -> u64 {
        rustix::io::ioctl_fionread(&self.pipe).unwrap_or(0)
    }

    fn is_gone(&self) -> bool {
        let mut pipes = [PollFd::new(&self.pipe, PollFlags::OUT)];
        poll(&mut pipes, Some(&Timespec::default())).is_ok()
            && pipes[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
    }

    /// The reader may have taken rows that it will never use, so it has to outlive the interrupt for them to count.
    fn wait_after_interrupt(&self) -> Uptake {
        let started = Instant::now();
        while !self.is_gone() {
            if started.elapsed() >= AFTER_INTERRUPT {
                return if self.unread_bytes() == 0 { Uptake::Taken } else { Uptake::Unread };
            }
            sleep(MOMENT);
        }
        Uptake::ReaderGone
    }
}

impl StreamReader for PipeReader {
    fn has_caught_up(&self) -> bool {
        let started = Instant::now();
        while self.unread_bytes() > 0 {
            if started.elapsed() >= MOMENT {
                return false;
            }
            sleep(MOMENT / 20);
        }
        !self.is_gone()
    }

    fn wait(&self) -> Uptake {
        let (mut unread, mut last_progress) = (self.unread_bytes(), Instant::now());
        loop {
            if signals::is_interrupted() {
                return self.wait_after_interrupt();
            }
            if self.is_gone() {
                return Uptake::ReaderGone;
            }
            if unread == 0 || last_progress.elapsed() >= PATIENCE {
                return Uptake::Taken;
            }
            sleep(MOMENT);
            if std::mem::replace(&mut unread, self.unread_bytes()) != unread {
                last_progress = Instant::now();
            }
        }
    }
}
