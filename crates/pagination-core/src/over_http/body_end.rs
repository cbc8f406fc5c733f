//! What to do with a page that nothing shows to be whole.
//!
//! Say a page of NDJSON has no length, and a reset follows its line 40. It may have had 100 lines, or this server may close
//! every connection so. The page is requested again. If it ends at line 40 again, or no retry is left, it is delivered with
//! a doubt, and so is every later such page, without a second request. A retry with fewer than 40 lines is never taken.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use super::prepared::PreparedRequest;
use crate::body::{BodyEnd, Packing};
use crate::error::WarningInternals;
use crate::{Error, ErrorKind, Remedy, Response, Warning, WarningKind};

/// What a walk has learned about how its server's bodies end.
#[derive(Default)]
pub(super) struct BodyEnds {
    has_accepted_an_abrupt_end: AtomicBool,
    /// An HTTP client that decompresses a body drops its `Content-Length`. Without compression the length shows.
    asks_for_plain_bodies: AtomicBool,
}

pub(super) enum Wholeness {
    /// Another request would show no more. A page that still has an `unproved_end` raises a doubt.
    Settled,
    AskUncompressed,
    /// It is cut off, or may be, and is to be retried.
    CutOff(Error),
}

impl BodyEnds {
    pub(super) fn judge(
        &self,
        prepared: &mut PreparedRequest,
        page: &mut Response,
        may_retry: bool,
        may_ask_for_plain: bool,
    ) -> Wholeness {
        match (page.flaw(), page.unproved_end) {
            (Some(flaw), _) if flaw.kind() == ErrorKind::Interrupted => Wholeness::CutOff(flaw),
            (_, Some(BodyEnd::Abrupt)) if self.retries_abrupt_end(prepared, page, may_retry) => {
                let message = "the connection broke, and the body has no length to show that it is whole";
                Wholeness::CutOff(Error::new(ErrorKind::Interrupted, message))
            }
            (_, Some(BodyEnd::Unseen | BodyEnd::MaybeDecoded)) if may_ask_for_plain => {
                self.asks_for_plain_bodies.store(true, SeqCst);
                Wholeness::AskUncompressed
            }
            _ => Wholeness::Settled,
        }
    }

    /// Whether to request a page again whose body has ended abruptly.
    ///
    /// Lines are compared and not bytes, since a time or a score in them may differ between two responses.
    fn retries_abrupt_end(
        &self,
        prepared: &mut PreparedRequest,
        response: &mut Response,
        may_retry: bool,
    ) -> bool {
        let lines = lines_of(response);
        let ended_there_before = prepared.lines_before_a_cut.replace(lines) == Some(lines);
        if ended_there_before && response.packing == Packing::OneMember {
            response.unproved_end = None;
            return false;
        }
        if ended_there_before || !may_retry {
            self.has_accepted_an_abrupt_end.store(true, SeqCst);
        }
        !self.has_accepted_an_abrupt_end.load(SeqCst)
    }

    pub(super) fn asks_for_plain_bodies(&self) -> bool {
        self.asks_for_plain_bodies.load(SeqCst)
    }
}

/// Fails if `response` lacks some of what an earlier attempt had received when it was cut off, as when the position was good
/// for one request only. Such a response is no page, and no end of the list.
pub(super) fn check_against_earlier_cut(
    prepared: &PreparedRequest,
    response: &Response,
) -> Result<(), Error> {
    let lines = || if response.status.is_success() { lines_of(response) } else { 0 };
    if prepared.lines_before_a_cut.is_none_or(|earlier| lines() >= earlier) {
        return Ok(());
    }
    let status = response.status.as_u16();
    let message = format!("a page was cut off, and its retry was answered with less of it (status {status})");
    Err(Error::new(ErrorKind::Interrupted, message))
}

fn lines_of(response: &Response) -> usize {
    memchr::memchr_iter(b'\n', response.body()).count()
}

pub(super) fn doubt_about_the_end(response: &Response) -> Option<Warning> {
    let doubt = |why| Warning::new(WarningKind::PartialPage, format!("a page may be cut off: {why}"));
    match response.unproved_end {
        Some(BodyEnd::Abrupt) => Some(doubt("it has no length, and its connection was not closed cleanly")),
        Some(BodyEnd::Unseen) => Some(
            doubt("it has no length, and the HTTP client does not tell whether its connection was closed cleanly")
                .with_remedy(Remedy::new("give your agent's settings to `Client::from_config`")),
        ),
        Some(BodyEnd::MaybeDecoded) | None => response.may_be_cut_off().then(|| doubt("it has neither a length nor a line break at its end")),
    }
}
