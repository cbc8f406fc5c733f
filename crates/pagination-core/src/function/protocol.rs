//! The protocol of a walk over a page function. Like the walk itself, it does no I/O.

use std::collections::VecDeque;
use std::time::Duration;

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::batch::BatchInfo;
use super::position::{CallResult, FnPosition, FnResponse, PositionKind};
use super::settings::FnSettings;
use crate::checkpoint::{Identity, NextPage};
use crate::position::Style;
use crate::walk::{Classified, Outcome, PageInfo, PageItems, Parsed, ParsedPage, Protocol, Rules, Timing};
use crate::{Error, ErrorKind, Event, Position};

/// The settings that a walk's help may name, and that a page function does not have.
const ONLY_OVER_HTTP: [&str; 6] =
    ["allow-repeats", "end-on", "is-last", "page-size", "stateful", "step-by-page-size"];
/// What a checkpoint calls the position.
const TARGET: &str = "position";

pub(crate) struct FnProtocol<T, E> {
    fn_settings: FnSettings<T, E>,
    rules: Rules,
    first: FnPosition,
}

impl<T, E> FnProtocol<T, E> {
    pub(super) fn new(fn_settings: &FnSettings<T, E>) -> Result<Self, Error> {
        if fn_settings.page_size == Some(0) {
            return Err(Error::setup("the page size must be 1 or more"));
        }
        let style = fn_settings.kind.style();
        let first = match (style, fn_settings.start()?) {
            // A start is items to skip, which keeps the count against a total exact.
            (Style::Offset, _) => FnPosition::Count(0),
            (_, Some(start)) => start,
            (Style::Page, None) => FnPosition::Count(1),
            (_, None) => FnPosition::Start,
        };
        let rules = Rules {
            style,
            first_count: first.count(),
            starts_midway: matches!(first, FnPosition::Cursor(..)),
            page_size: fn_settings.page_size,
            drops_repeats: fn_settings.key.is_some(),
            trust: fn_settings.trust,
            ..Rules::default()
        };
        Ok(Self { fn_settings: fn_settings.clone(), rules, first })
    }

    fn next_count(&self, at: &FnPosition, len: usize) -> Result<Option<FnPosition>, Error> {
        let next = self.advance(at, self.rules.distance(len as u64)).ok_or_else(|| {
            let position_name = self.position_name(at);
            Error::new(
                ErrorKind::Incomplete,
                format!("{position_name} cannot be counted any higher in its type"),
            )
        });
        next.map(Some)
    }
}

impl<T, E> Protocol for FnProtocol<T, E> {
    type Request = FnPosition;
    type Attempt = FnPosition;
    type Head = std::convert::Infallible;
    type AttemptResult = CallResult<T, E>;
    type Response = FnResponse<T>;
    type Body = VecDeque<T>;
    type Error = super::Error<E>;

    fn rules(&self) -> &Rules {
        &self.rules
    }

    /// It is stored in checkpoints, so what goes into it is part of their format.
    fn identity(&self) -> Identity {
        // A page number means other items at another size, and an offset does not.
        let size = self.rules.page_size.filter(|_| self.rules.style == Style::Page).unwrap_or(0);
        let (name, style) = (self.fn_settings.name.as_deref().unwrap_or_default(), self.rules.style.name());
        let parts = format!("function\0{name}\0{style}\0{size}\0{}", self.rules.drops_repeats);
        // A digest in the place of a held cursor must never be read as a cursor that is a number.
        let seed = if matches!(self.fn_settings.kind, PositionKind::Held) {
            u64::MAX
        } else {
            self.key(&self.first)
        };
        Identity::of(xxh3_64_with_seed(parts.as_bytes(), seed))
    }

    fn explain_mismatch(&self, _: Error) -> Error {
        Error::new(ErrorKind::Checkpoint, "the checkpoint belongs to another list").with_help(
            "resume with the same name, start and items to skip, and for page numbers the same size",
        )
    }

    fn begin(&mut self, next_page: &NextPage) -> Result<FnPosition, Error> {
        let position = next_page.position.as_ref().map(Position::from_stored).transpose()?;
        let Some(token) = position.as_ref().and_then(|position| position.get(TARGET)) else {
            return Ok(self.first.clone());
        };
        self.fn_settings.kind.read(token).map_err(|wanted| {
            Error::new(ErrorKind::Checkpoint, format!("the checkpoint's position is not {wanted}"))
        })
    }

    fn store(&self, at: &FnPosition) -> NextPage {
        NextPage {
            position: at.token().map(|token| Position::new().set(TARGET, token).into()),
            ..NextPage::default()
        }
    }

    fn key(&self, at: &FnPosition) -> u64 {
        at.token().map_or(0, |token| xxh3_64(token.to_json_text().as_bytes()))
    }

    fn advance(&self, at: &FnPosition, by: u64) -> Option<FnPosition> {
        let PositionKind::Counted { most, .. } = self.fn_settings.kind else { return None };
        at.count::<u64>().checked_add(by).filter(|&count| count <= most).map(FnPosition::Count)
    }

    fn attempt(&self, at: &FnPosition, _: Option<Duration>) -> FnPosition {
        at.clone()
    }

    fn classify(&self, _: &mut FnPosition, result: CallResult<T, E>, timing: Timing) -> Classified<Self> {
        let (outcome, events) = match result {
            Ok(response) => (
                Outcome::Accept(response),
                vec![Event::Response { page: timing.page, status: None, duration: timing.duration }],
            ),
            Err(error) => match error.inner().and_then(|own| self.fn_settings.retry_hint(own)) {
                Some(hint) => (Outcome::Retry(error, hint), Vec::new()),
                None => (Outcome::Fail(error), Vec::new()),
            },
        };
        Classified { outcome, quota: None, events }
    }

    fn parse(&mut self, at: &FnPosition, response: Result<FnResponse<T>, Self::Error>) -> Parsed<Self> {
        let FnResponse { items, cursor, info: BatchInfo { more, total, total_pages } } = match response {
            Ok(response) => response,
            Err(error) => return Parsed::Fail(error),
        };
        let keys = self.fn_settings.key.as_ref().map(|key| items.iter().map(&**key).collect());
        let next = if self.rules.style.is_counted() { self.next_count(at, items.len()) } else { cursor };
        let info = PageInfo { more: Ok(more), total, total_pages, ..PageInfo::new(next) };
        // Items of the user's own type can be compared only by their keys.
        Parsed::Page(ParsedPage::new(items.into(), keys, Vec::new(), info))
    }

    fn describe(&self, at: &FnPosition) -> String {
        let name = self.fn_settings.name.as_deref().unwrap_or("the page function");
        match at {
            FnPosition::Count(count) => format!("{name} at {} {count}", self.rules.style.name()),
            _ => name.to_owned(),
        }
    }

    fn position_name(&self, _: &FnPosition) -> String {
        let position_name = match self.rules.style {
            Style::Offset => "the offset",
            Style::Page => "the page number",
            _ => "the cursor",
        };
        position_name.to_owned()
    }

    fn explain(&self, error: Error, at: &FnPosition) -> Error {
        if error.kind() == ErrorKind::Loop {
            let position = self.position_name(at);
            return error.with_help(format!(
                "check that the function passes {position} on, and says where the list ends"
            ));
        }
        error.keeping_remedies(|remedy| remedy.keys().all(|key| !ONLY_OVER_HTTP.contains(&key)))
    }
}

impl<T> PageItems for VecDeque<T> {
    fn len(&self) -> usize {
        self.len()
    }

    fn retain(&mut self, mut keep: impl FnMut() -> bool) {
        self.retain(|_| keep());
    }
}
