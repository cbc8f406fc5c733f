//! Gathers what a page shows against the list being whole, beyond what the strategy reads.

use http::header::LINK;

use super::HttpProtocol;
use super::body_end::doubt_about_the_end;
use super::parser::Parser;
use super::prepared::PreparedRequest;
use crate::body::{
    Field, Flag, LocatedItems, Marks, competing_array, is_only_a_failure, other_data, unfinished_list,
};
use crate::error::WarningInternals;
use crate::position::{Source, Style};
use crate::request::PageRequest;
use crate::util::bare_name;
use crate::walk::{ItemsArray, PageInfo, Undeclared};
use crate::{Event, Json, JsonKind, PageFormat, Remedy, Response, Warning, WarningKind};

/// Parameters and headers that choose which fields a response has.
const FIELD_MASKS: [&str; 4] = ["fields", "fieldmask", "readmask", "xgoogfieldmask"];
/// A position with one of these in its name leads backward, and then a sign of a next page says nothing.
const BACKWARD: [&str; 4] = ["prev", "before", "backward", "startcursor"];
const COUNTERS: [&str; 9] =
    ["offset", "page", "pagenumber", "pageoffset", "p", "skip", "start", "startat", "startindex"];

const TOKENS: [&str; 12] = [
    "after",
    "continuationtoken",
    "cursor",
    "marker",
    "nexttoken",
    "page",
    "pageafter",
    "pagecursor",
    "pageinfo",
    "pagetoken",
    "skiptoken",
    "startingafter",
];
const TOTAL_HEADERS: [&str; 3] = ["x-total-count", "x-total", "x-wp-total"];

/// Looks at one page, with the request that it answers.
#[derive(Clone, Copy)]
pub(super) struct Inspector<'a> {
    pub(super) parser: &'a Parser,
    pub(super) prepared: &'a PreparedRequest,
    pub(super) response: &'a Response,
    pub(super) located: &'a LocatedItems,
}

impl Inspector<'_> {
    /// Adds what the envelope says under any strategy.
    pub(super) fn add_marks(self, info: &mut PageInfo<HttpProtocol>) {
        let marks = Marks::of(self.response.root(), self.located);
        if !self.parser.rules.ignores_total {
            info.total_is_lower_bound = marks.total_is_lower_bound;
            info.total = info.total.or(marks.lower_bound.filter(|_| self.parser.layout.total.is_none()));
            info.undeclared_total = self.undeclared_total(&marks);
        }
        info.undeclared = self.undeclared(&marks);
        info.incomplete = self.declared_incomplete();
        info.array = self.array(&marks);
        info.doubt_if_last = (marks.still_running.filter(|mark| !self.echoes_a_filter(mark)))
            .map(|mark| self.partial("the server has not finished the list", &mark))
            .or_else(|| self.masked_token().filter(|_| matches!(info.next, Ok(None))))
            .or_else(|| self.empty_array_beside_data())
            .or_else(|| self.groups_without_items().filter(|_| info.total.is_none() && marks.flag.is_none()))
            .or_else(|| self.other_flag_says_more(marks.flag.as_ref()));
        if let Some(mark) =
            marks.fault.filter(|mark| info.incomplete.is_none() && !self.echoes_a_filter(mark))
        {
            info.events.push(Event::Warning(self.partial("a page may lack some of its items", &mark)));
        }
    }

    /// The doubts about the items themselves. `is_guessed` says that nobody has declared where they are.
    pub(super) fn doubts_about_items(self, is_guessed: bool) -> impl Iterator<Item = Warning> {
        let (root, layout) = (self.response.root(), &self.parser.layout);
        let needs_check = !self.has_array() || (is_guessed && !self.prepared.is_first);
        let other = match self.response.xml(&layout.url_path) {
            Some(xml) if needs_check || self.located.empty_parent.is_some() => {
                xml.competing_list(self.located, is_guessed)
            }
            None if needs_check => competing_array(root, self.located, &layout.url_path),
            _ => None,
        };
        let other = other.or_else(|| self.located.unmatched.clone()).map(|other| {
            let message = format!("a page has items in `{}`, which are not delivered", self.quote(&other));
            Warning::new(WarningKind::OtherArray, message)
                .with_remedy(Remedy::set("items", self.quote(&other)).text("if that is the list"))
        });
        let items = self.parser.reply(self.prepared, self.response, self.located).items();
        let unfinished = unfinished_list(root, items).map(|name| {
            let message =
                format!("an item's `{}` has further pages, which are not fetched", self.quote(&name));
            Warning::new(WarningKind::UnfinishedItem, message)
        });
        let cut_off = doubt_about_the_end(self.response);
        let others = [
            unfinished,
            cut_off,
            self.failure_in_last_line(),
            self.title_for_header(),
            self.offset_past_groups(),
        ];
        other.into_iter().chain(others.into_iter().flatten())
    }

    /// A server that streams its lines has sent status 200 by the time it fails.
    fn failure_in_last_line(self) -> Option<Warning> {
        let lines = Some(self.response.root()).filter(|_| self.response.format() == PageFormat::Ndjson)?;
        let last = lines.elements().last().filter(|line| is_only_a_failure(*line))?;
        let message =
            format!("a page may lack some of its items: its last line is {}", self.quote(last.raw()));
        Some(Warning::new(WarningKind::PartialPage, message))
    }

    /// A spreadsheet pads a title to the table's width, so it passes for a header.
    fn title_for_header(self) -> Option<Warning> {
        let (title, rest) = self.response.columns().split_first()?;
        let is_title = rest.len() > 1 && !title.is_empty() && rest.iter().all(String::is_empty);
        is_title.then(|| {
            let message = format!(
                "the first line, `{}`, looks like a title, so the header may be among the rows",
                self.quote(title)
            );
            Warning::new(WarningKind::OtherArray, message)
        })
    }

    /// Under `a[].b[]` an offset moves by the `b`s. If the server counts the `a`s, that skips some.
    fn offset_past_groups(self) -> Option<Warning> {
        let rules = &self.parser.rules;
        let moves_by_items = rules.style == Style::Offset && !rules.step_by_page_size;
        self.located.groups.filter(|&groups| moves_by_items && groups < self.located.items.len())?;
        let message = "the offset moves by the items of nested lists, and the server may count the outer one";
        let remedy = Remedy::turn_on("step-by-page-size")
            .and_set("page-size", "NAME=N")
            .in_rust(r#"page_size("NAME", N)"#);
        Some(Warning::new(WarningKind::MissingPage, message).with_remedy(remedy))
    }

    /// Under `a[].b[]`, a page whose `a`s all lack a `b` has no items, and may lie in the middle of the list.
    fn groups_without_items(self) -> Option<Warning> {
        let rules = &self.parser.rules;
        let ends_here =
            rules.style.is_counted() && self.located.items.is_empty() && !rules.ends_on.empty_page;
        self.located.groups.filter(|&groups| ends_here && groups > 0)?;
        let message = "the last page has no items, but its outer list is not empty, so more pages may follow";
        Some(Warning::new(WarningKind::MissingPage, message))
    }

    fn has_array(self) -> bool {
        let array =
            self.response.document().zip(self.located.array).map(|(document, span)| document.at(span));
        array.is_some_and(|array| array.kind() != JsonKind::Null) || self.located.empty_parent.is_some()
    }

    fn array(self, marks: &Marks<'_>) -> ItemsArray {
        if self.has_array() || self.has_blank_token() || marks.counts_no_items {
            ItemsArray::Present
        } else if self.response.status == http::StatusCode::NO_CONTENT {
            ItemsArray::NoContent
        } else {
            ItemsArray::Missing
        }
    }

    /// Whether the walk goes towards the end of the list.
    fn goes_forward(self) -> bool {
        let mut places =
            self.parser.sources.iter().map(Source::to_string).chain(self.parser.targets.iter().cloned());
        !places.any(|place| BACKWARD.iter().any(|word| bare_name(&place).contains(word)))
    }

    fn undeclared_total(self, marks: &Marks<'_>) -> Option<u64> {
        let in_header = |name: &&str| self.response.headers.get(*name)?.to_str().ok()?.trim().parse().ok();
        let total = marks.total.or_else(|| TOTAL_HEADERS.iter().find_map(in_header));
        total.filter(|_| self.parser.layout.total.is_none() && self.goes_forward())
    }

    /// Whether the strategy's own token or link has yet to lead anywhere, so that it may be the wrong one.
    fn has_never_had_a_token(self) -> bool {
        let sources = &self.parser.sources;
        let is_blank = |source| self.response.read(source).is_none_or(|token| token.is_blank());
        self.prepared.is_first && !sources.is_empty() && sources.iter().all(is_blank)
    }

    fn undeclared(self, marks: &Marks<'_>) -> Option<Undeclared> {
        match &marks.flag {
            Some(flag) if bare_name(&flag.name).contains("next") && !self.goes_forward() => return None,
            Some(flag) if flag.says_more => return Some(Undeclared::FlagSaysMore(flag.name.clone())),
            Some(_) => return Some(Undeclared::FlagSaysNoMore),
            None if self.parser.rules.style.is_server_driven() && !self.has_never_had_a_token() => {
                return None;
            }
            None => {}
        }
        let in_body =
            marks.continuation.as_ref().filter(|mark| !self.leads_here(mark)).map(|mark| mark.name.clone());
        let name = in_body.or_else(|| self.has_next_link().then(|| "Link".to_owned()))?;
        self.goes_forward().then_some(Undeclared::Continuation(name))
    }

    fn has_next_link(self) -> bool {
        let lines = self.response.headers.get_all(LINK).into_iter().filter_map(|line| line.to_str().ok());
        let is_next = |link: &str| link.contains("rel=next") && !link.contains("results=false");
        lines.flat_map(|line| line.split('<')).any(|link| is_next(&link.replace('"', "")))
    }

    /// Whether a token or link only echoes the request.
    fn leads_here(self, mark: &Field<'_>) -> bool {
        let text = mark.value.to_text();
        let mut sent = self.prepared.position.values.iter().filter_map(|(_, value)| value.as_ref());
        sent.any(|value| value.to_text() == text)
            || (text.contains('?') && self.prepared.original.url().ends_with(&*text))
    }

    /// `"status": "pending"` says nothing about the list if the request asks for `status=pending`.
    fn echoes_a_filter(self, mark: &Field<'_>) -> bool {
        let (request, text) = (&self.parser.router.base, mark.value.to_text());
        let is_word = mark.value.raw().starts_with('"') && !mark.name.eq_ignore_ascii_case("error");
        let mut values = request.params().chain(request.form_params()).map(|(_, value)| value);
        let is_in_body = request.json().is_some_and(|body| has_text_value(body, &text));
        is_word && (is_in_body || values.any(|value| value.split(',').any(|part| part == text)))
    }

    fn partial(self, what: &str, Field { name, value }: &Field<'_>) -> Warning {
        let message = format!("{what}: `{}` is {}", self.quote(name), self.quote(&value.compact()));
        Warning::new(WarningKind::PartialPage, message)
    }

    fn declared_incomplete(self) -> Option<String> {
        self.parser.layout.incomplete.iter().find_map(|source| {
            let mark = self.response.read_report(source).filter(|mark| mark.to_flag() != Some(false))?;
            Some(format!(
                "the server marks the list as incomplete: `{source}` is {}",
                self.quote(&mark.to_text())
            ))
        })
    }

    /// A page that has the token's place, with nothing in it, says that the list is over.
    fn has_blank_token(self) -> bool {
        self.parser
            .sources
            .iter()
            .any(|source| self.response.read(source).is_some_and(|token| token.is_blank()))
    }

    /// A mask such as `fields=files(id)` names the items, and so applies to the envelope, where it hides the token.
    fn masked_token(self) -> Option<Warning> {
        let (request, sources) = (&self.parser.router.base, &self.parser.sources);
        let words = |text: &str| -> Vec<String> {
            text.split(|c: char| !c.is_alphanumeric() && c != '_')
                .map(bare_name)
                .filter(|it| !it.is_empty())
                .collect()
        };
        let in_body = sources.iter().filter(|source| matches!(source, Source::Body(_)));
        let token_words: Vec<_> = in_body.flat_map(|source| words(&source.to_string())).collect();
        if !self.prepared.is_first
            || token_words.is_empty()
            || sources.iter().any(|it| self.response.read(it).is_some())
        {
            return None;
        }
        let headers = request
            .headers
            .iter()
            .map(|(name, value)| (name.to_string(), value.to_str().unwrap_or_default().to_owned()));
        let (name, mask) = request
            .params()
            .chain(headers)
            .find(|(name, _)| FIELD_MASKS.contains(&bare_name(name).as_str()))?;
        let (masked, items) =
            (words(&mask), self.located.path.as_ref().or(self.parser.layout.items.as_ref()));
        let names_items =
            items.is_none_or(|path| words(&path.to_string()).iter().any(|word| masked.contains(word)));
        let shows_token = mask.split(',').any(|part| part.trim() == "*")
            || token_words.iter().any(|it| masked.contains(it));
        (names_items && !shows_token).then(|| {
            let message = format!(
                "`{name}` leaves `{}` out of the response, so further pages cannot be seen",
                sources[0]
            );
            Warning::new(WarningKind::NoPaging, message).with_remedy(Remedy::new("add it there"))
        })
    }

    /// A typo in the name of an optional flag would end every walk at its first page.
    fn other_flag_says_more(self, other: Option<&Flag>) -> Option<Warning> {
        let layout = &self.parser.layout;
        let declared = &layout.flag.as_ref().filter(|_| layout.flag_is_optional)?.source;
        let other = other.filter(|other| other.says_more && self.response.read(declared).is_none())?;
        let message = format!(
            "the page has no `{declared}`, but its `{}` says that there is more",
            self.quote(&other.name)
        );
        Some(Warning::new(WarningKind::UnusedContinuation, message))
    }

    fn empty_array_beside_data(self) -> Option<Warning> {
        let is_guessed =
            self.parser.layout.items.is_none() && self.prepared.is_first && self.located.items.is_empty();
        let path = self.located.path.as_ref().filter(|_| is_guessed)?;
        let other = other_data(self.response.root(), self.located, &self.parser.layout.url_path)?;
        let message = format!("`{path}` is taken for the list and is empty, while the body has `{other}`");
        Some(
            Warning::new(WarningKind::OtherArray, self.quote(&message))
                .with_remedy(Remedy::new("set").setting("items")),
        )
    }

    fn quote(self, text: &str) -> String {
        self.parser.redactor(self.prepared).excerpt(text)
    }
}

fn has_text_value(json: Json<'_>, text: &str) -> bool {
    let mut inner = json.members().map(|(_, value)| value).chain(json.elements());
    (json.kind() == JsonKind::String && json.to_text() == text)
        || inner.any(|value| has_text_value(value, text))
}

/// Whether a request that links lead on from asks for a later page than the list's first.
pub(super) fn is_for_a_later_page(request: &PageRequest) -> bool {
    request.params().any(|(name, value)| {
        let name = bare_name(&name);
        match value.parse::<u64>() {
            Ok(count) if COUNTERS.contains(&name.as_str()) => count > 1,
            _ => TOKENS.contains(&name.as_str()) && !matches!(value.as_str(), "" | "*" | "0" | "-1"),
        }
    })
}

/// Whether a link that the server handed out counts pages or items, as `?page=2` does.
pub(super) fn link_counts(style: Style, prepared: &PreparedRequest) -> bool {
    let is_counter = |(name, value): (String, String)| {
        value.parse::<u64>().is_ok() && COUNTERS.contains(&bare_name(&name).as_str())
    };
    style == Style::Link && prepared.original.params().any(is_counter)
}

/// The token that a request sends back, if it is a plain number.
pub(super) fn numeric_token(style: Style, prepared: &PreparedRequest) -> Option<u64> {
    match style {
        Style::Token => prepared.position.values.iter().find_map(|(_, token)| token.as_ref()?.to_count()),
        Style::Link => prepared.original.params().find_map(|(name, value)| {
            value.parse().ok().filter(|_| TOKENS.contains(&bare_name(&name).as_str()))
        }),
        _ => None,
    }
}

/// Whether anything in a page speaks against the list ending with it.
pub(super) fn speaks_against_the_end(info: &PageInfo<HttpProtocol>) -> bool {
    let says_more =
        matches!(info.undeclared, Some(Undeclared::FlagSaysMore(_) | Undeclared::Continuation(_)));
    let has_doubt =
        info.events.iter().any(|event| matches!(event, Event::Warning(warning) if warning.is_doubt()));
    says_more
        || has_doubt
        || matches!(info.more, Ok(Some(true)))
        || info.doubt_if_last.is_some()
        || info.incomplete.is_some()
}
