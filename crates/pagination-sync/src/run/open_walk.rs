//! The walk of one part, while it is open.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use pagination_core::internal::{Member, Pace, PageInternals, WalkGroup};
use pagination_core::{Checkpoint, Page, Paginator, Reaction, Warning};

use crate::list::SkipSign;
use crate::memory::Part;
use crate::time::Point;

pub(super) struct OpenWalk {
    pub(super) member: Member,
    /// The pages that wait for their turn.
    pub(super) pages: VecDeque<TimedPage>,
    /// How many pages have come in this attempt.
    pub(super) received: u64,
    /// The length of the walk's first page or, if it was resumed, the mean length of its earlier pages.
    pub(super) first_len: u64,
    /// It prefetches by itself, since no other walk needs a request.
    pub(super) is_alone: bool,
    /// Its range may yet reach the cap and be split, so its pages must wait for its end.
    pub(super) is_held: bool,
    /// The time that no later item may exceed, in a list that is newest first.
    pub(super) ceiling: Option<Point>,
    /// The earliest time that it has seen.
    pub(super) earliest: Option<Point>,
    warnings_taken: usize,
    skip: Arc<SkipFlags>,
}

/// Shared with the classifier that looks for a sign to skip.
#[derive(Default)]
struct SkipFlags {
    is_past_first_page: AtomicBool,
    has_sign: AtomicBool,
}

pub(super) struct TimedPage {
    pub(super) page: Page,
    /// One for each item, if the list has times.
    pub(super) times: Vec<Point>,
}

impl OpenWalk {
    /// The walk is skipped if its first page has one of the `skip_signs`.
    pub(super) fn new(
        walks: &mut WalkGroup,
        mut paginator: Paginator,
        from: Option<Checkpoint>,
        skip_signs: &[SkipSign],
        is_alone: bool,
    ) -> Self {
        let skip = Arc::<SkipFlags>::default();
        if !skip_signs.is_empty() {
            let (signs, flags) = (skip_signs.to_vec(), Arc::clone(&skip));
            paginator = paginator.classify(move |response| {
                let has_sign =
                    !flags.is_past_first_page.load(SeqCst) && signs.iter().any(|is_sign| is_sign(response));
                flags.has_sign.store(has_sign, SeqCst);
                has_sign.then_some(Reaction::Fail)
            });
        }
        Self {
            member: walks.open(paginator, from, if is_alone { Pace::Alone } else { Pace::OnDemand }),
            pages: VecDeque::new(),
            received: 0,
            first_len: 0,
            is_alone,
            is_held: false,
            ceiling: None,
            earliest: None,
            warnings_taken: 0,
            skip,
        }
    }

    /// Takes the page that has come. `None` if the walk has ended instead.
    pub(super) fn receive(&mut self) -> Option<Page> {
        let Some(page) = self.member.take_page() else {
            // A range that has ended below the cap is whole. One that has failed is not known to be.
            self.is_held &= self.has_failed();
            return None;
        };
        self.skip.is_past_first_page.store(true, SeqCst);
        self.received += 1;
        if self.received == 1 {
            self.first_len = match page.number() {
                // A page that was resumed lacks the items that were taken from it.
                0 | 1 => page.checkpoint().items(),
                number => page.checkpoint_after(0).items() / (number - 1),
            };
        }
        Some(page)
    }

    /// The warnings that the walk has raised since the last call.
    pub(super) fn take_warnings(&mut self) -> Vec<Warning> {
        let mut warnings = self.member.warnings();
        let taken = std::mem::replace(&mut self.warnings_taken, warnings.len());
        warnings.split_off(taken.min(warnings.len()))
    }

    /// Whether `part` has got any further than where this walk of it began.
    pub(super) fn has_moved(&self, part: &Part) -> bool {
        self.received > 1
            || part.checkpoint.as_ref().is_some_and(|it| it.items() > self.member.start().items())
    }

    pub(super) fn has_page(&self) -> bool {
        !self.is_held && !self.pages.is_empty()
    }

    pub(super) fn has_failed(&self) -> bool {
        matches!(self.member.outcome(), Some(Err(_)))
    }

    pub(super) fn is_skipped(&self) -> bool {
        self.has_failed() && self.received == 0 && self.skip.has_sign.load(SeqCst)
    }

    /// Whether it has ended, and nothing of it is left to deliver.
    pub(super) fn is_spent(&self) -> bool {
        self.member.outcome().is_some() && !self.has_page()
    }
}
