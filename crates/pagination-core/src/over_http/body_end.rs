//! What to do with a page that nothing shows to be whole.
//!
//! Say a page of NDJSON has no length, and a reset follows its line 40. It may have had 100 lines, or this server may close
//! every connection so. The page is requested again. If it ends at line 40 again, or no retry is left, it is delivered with
//! a doubt, and so is every later such page, without a second request. A retry with fewer than 40 lines is never taken.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use xxhash_rust::xxh3::xxh3_64;

use super::prepared::PreparedRequest;
use crate::body::{BodyEnd, Packing};
use crate::error::WarningInternals;
use crate::{Error, ErrorKind, Remedy, Response, Warning, WarningKind};

/// What a walk has learned about how its server's bodies end.
#[derive(Default)]
pub(super) struct BodyEnds {
    has_accepted_an_abrupt_end: AtomicBool,
    /// A page has come twice as the same single member of gzip. So this server sends one member, and that shows its end.
    trusts_one_member: AtomicBool,
    /// An HTTP client that decompresses a body drops its `Content-Length`. Without compression the length shows.
    asks_for_plain_bodies: AtomicBool,
}

/// What is remembered of a body that ended abruptly, to hold its retry against.
#[derive(Clone, Copy)]
pub(super) struct CutBody {
    lines: usize,
    digest: u64,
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
        let earlier = prepared.earlier_cut;
        let this = (page.unproved_end == Some(BodyEnd::Abrupt))
            .then(|| CutBody { lines: lines_of(page), digest: xxh3_64(page.body()) });
        prepared.earlier_cut = this.or(earlier);
        match (page.flaw(), page.unproved_end) {
            (Some(flaw), _) if flaw.kind() == ErrorKind::Interrupted => Wholeness::CutOff(flaw),
            (_, Some(BodyEnd::Abrupt)) if self.retries_abrupt_end(page, this.zip(earlier), may_retry) => {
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

    /// Whether to request a page again whose body has ended abruptly. `twice` has this body and the one before, if that did too.
    fn retries_abrupt_end(
        &self,
        page: &mut Response,
        twice: Option<(CutBody, CutBody)>,
        may_retry: bool,
    ) -> bool {
        let is_same_body = twice.is_some_and(|(this, earlier)| this.digest == earlier.digest);
        if page.packing == Packing::OneMember && (is_same_body || self.trusts_one_member.load(SeqCst)) {
            self.trusts_one_member.store(true, SeqCst);
            page.unproved_end = None;
            return false;
        }
        // Lines are compared and not bytes, since a time or a score in them may differ between two responses.
        if !may_retry || twice.is_some_and(|(this, earlier)| this.lines == earlier.lines) {
            self.has_accepted_an_abrupt_end.store(true, SeqCst);
        }
        !self.has_accepted_an_abrupt_end.load(SeqCst)
    }

    pub(super) fn asks_for_plain_bodies(&self) -> bool {
        self.asks_for_plain_bodies.load(SeqCst)
    }
}

/// Whether `response` lacks some of what an earlier attempt had received when it was cut off, as when the position was good
/// for one request only. Such a response is no page, and no end of the list.
pub(super) fn is_less_than_earlier(prepared: &PreparedRequest, response: &Response) -> bool {
    let lines = || if response.status.is_success() { lines_of(response) } else { 0 };
    prepared.earlier_cut.is_some_and(|earlier| lines() < earlier.lines)
}

/// The error for such a response, given what is wrong with it. Its kind cannot pass for the server's way to end a list.
pub(super) fn lost_in_a_retry(error: Error) -> Error {
    let remedy = Remedy::turn_on("stateful").text("if a position is good for one request only");
    error
        .leading_to(ErrorKind::Interrupted, "a page was cut off, and its retry had less of it")
        .with_remedy(remedy)
}

/// The lines that are not blank, of which the last may be unfinished.
fn lines_of(response: &Response) -> usize {
    response.body().split(|&byte| byte == b'\n').filter(|line| !line.trim_ascii().is_empty()).count()
}

pub(super) fn doubt_about_the_end(response: &Response) -> Option<Warning> {
    let doubt = |why| Warning::new(WarningKind::PartialPage, format!("a page may be cut off: {why}"));
    match response.unproved_end {
        Some(BodyEnd::Abrupt) => Some(doubt("it has no length, and its connection was not closed cleanly")),
        Some(BodyEnd::Unseen) => {
            let why = "it has no length, and the HTTP client does not tell whether its connection was \
                       closed cleanly";
            let remedy = "use `Client::new` or ureq's `Client::from_config`, with the feature `rustls` and \
                          not `native-tls`";
            Some(doubt(why).with_remedy(Remedy::new(remedy)))
        }
        Some(BodyEnd::MaybeDecoded) | None => {
            response.may_be_cut_off().then(|| doubt("it has neither a length nor a line break at its end"))
        }
    }
}
