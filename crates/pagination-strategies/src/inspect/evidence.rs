//! What a first page and its request say about the rest of the list.

use pagination_core::internal::ignores_counts;
use pagination_core::strategy::Reply;

use super::fields::{self, Field};
use super::name::{Case, Name};
use super::parameters::Parameters;
use super::vocabulary::{PARAMETERS, Role, look_up};
use crate::parse::body_link::Link;
use crate::parse::item_range::ContentRange;
use crate::parse::links::Links;

pub(crate) struct Evidence<'a> {
    pub(crate) page: &'a Reply<'a>,
    pub(crate) len: u64,
    pub(crate) fields: Vec<Field>,
    pub(crate) parameters: Parameters,
    pub(crate) links: Links,
}

impl<'a> Evidence<'a> {
    pub(crate) fn of(page: &'a Reply<'a>) -> Self {
        let (parameters, mut fields) = (Parameters::of(page.request()), fields::of(page));
        // An `offset` that differs from the request's is the next page's offset, so it works as a token. Beside
        // `total_rows` it is the place of the page's first key.
        let counts_rows = fields.iter().any(|field| field.name.is("totalrows"));
        for field in fields.iter_mut().filter(|field| field.role == Role::Offset && field.name.is("offset")) {
            let was_asked =
                parameters.with(Role::Offset).any(|given| given.count() == field.value.to_count());
            if !was_asked && !counts_rows && field.value.to_count() > Some(1) {
                field.role = Role::Token;
            }
        }
        // `last_appid` is a position if the last item has that id. `last_request_id` is about something else.
        let is_in_last_item = |field: &Field| {
            let mut members = page.items().next_back().into_iter().flat_map(|item| item.members());
            members.any(|(key, id)| Name::new(&key).is("*id") && id.to_text() == field.value.to_text())
        };
        fields
            .retain(|field| field.role != Role::ItemKey || field.name.is("lastid") || is_in_last_item(field));
        // `count` is the page size where it echoes the request's, or stands between `start` and `total`.
        let has = |name: &str| fields.iter().any(|field| field.name.is(name));
        let (is_in_window, asked) = (has("start") && has("total"), parameters.called("count"));
        for field in fields.iter_mut().filter(|field| field.role == Role::Count && field.name.key == "count")
        {
            let is_echo = asked.is_some_and(|asked| asked.count() == field.value.to_count());
            if (is_in_window || is_echo) && field.value.to_count() > Some(page.items().len() as u64) {
                field.role = Role::Size;
            }
        }
        // If there are two totals, the one after filtering counts this list, so it goes first.
        fields.sort_by_key(|field| !field.name.has("filtered filter"));
        let mut evidence = Self {
            page,
            len: page.items().len() as u64,
            fields,
            parameters,
            links: Links::of(page.headers()),
        };
        // The page says that there is more but has no clear link or token, so the uncertain fields count as tokens.
        // A count says less than a flag, so it does that only for `token`, and only if the page has no counter.
        let has_counter = evidence.fields.iter().any(|field| matches!(field.role, Role::Page | Role::Offset));
        let is_flagged = evidence.flag().is_some_and(|(_, more)| more);
        if evidence.sign_of_more().is_some() && evidence.continuations().next().is_none() {
            let is_token = |field: &Field| is_flagged || (field.name.is("token") && !has_counter);
            for field in evidence.fields.iter_mut().filter(|it| it.role == Role::MaybeToken && is_token(it)) {
                field.role = Role::Token;
            }
        }
        evidence
    }

    pub(crate) fn with(&self, role: Role) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(move |field| field.role == role)
    }

    pub(crate) fn number(&self, role: Role) -> Option<(&Field, u64)> {
        self.with(role).find_map(|field| Some((field, field.value.to_count()?)))
    }

    /// The has-more or is-last flag, and whether it says that there is more. If flags disagree, "more" wins.
    pub(crate) fn flag(&self) -> Option<(&Field, bool)> {
        let flags = self.fields.iter().filter_map(|field| match field.role {
            Role::More => Some((field, field.value.to_flag()?)),
            Role::Last => Some((field, !field.value.to_flag()?)),
            _ => None,
        });
        flags.min_by_key(|(_, more)| !more)
    }

    /// Whether the page says in so many words that nothing follows: by a flag, or by a feed's count of what is pending.
    pub(crate) fn is_flagged_last(&self) -> bool {
        match self.flag() {
            Some((_, more)) => !more,
            None => self
                .number(Role::Remaining)
                .is_some_and(|(field, left)| left == 0 && field.name.is("pending")),
        }
    }

    /// The count of the whole list, if that is more than the page holds.
    pub(crate) fn total(&self) -> Option<(&Field, u64)> {
        let counts = self.with(Role::Total).chain(self.with(Role::Count));
        counts.filter_map(|field| Some((field, field.value.to_count()?))).find(|(_, total)| *total > self.len)
    }

    /// The fields that hold a link or a token for another page, the likeliest first.
    pub(crate) fn continuations(&self) -> impl Iterator<Item = &Field> {
        // If the page has a `next` field, even an empty one, a `cursor` field is taken to identify the current page.
        let has_next = self.with(Role::Next).next().is_some();
        let tokens_are_current = has_next && !self.flag().is_some_and(|(_, more)| more);
        let tokens = self.with(Role::Token).filter(move |_| !tokens_are_current);
        self.with(Role::Next).chain(tokens).filter(|field| self.points_to_another_page(field))
    }

    /// False if the field is empty, repeats what the request sent, or holds a value that means "none".
    pub(crate) fn points_to_another_page(&self, field: &Field) -> bool {
        let text = field.value.to_text();
        let is_echo = field.role == Role::Token
            && self.parameters.called(&field.name.key).is_some_and(|given| given.value == text);
        let is_nil = matches!(&*text, "0" | "-1") && !self.flag().is_some_and(|(_, more)| more);
        let has_no_link =
            field.value.as_json().is_some_and(|value| matches!(Link::read(value), Link::Absent));
        !(field.is_blank() || is_echo || is_nil || has_no_link)
    }

    /// Describes the flag, count or link that shows that the list has more items, such as "`has_more` is true".
    pub(crate) fn sign_of_more(&self) -> Option<String> {
        self.find_sign_of_more(true)
    }

    /// The same, without a count that the user does not trust. Such a count still suggests what to try, but a list
    /// may end short of it.
    pub(crate) fn trusted_sign_of_more(&self) -> Option<String> {
        self.find_sign_of_more(self.trusts_counts())
    }

    pub(crate) fn trusts_counts(&self) -> bool {
        !ignores_counts(self.page)
    }

    fn find_sign_of_more(&self, uses_counts: bool) -> Option<String> {
        let says = |field: &Field| format!("`{}` is {}", field.source, field.value.to_text());
        if let Some((flag, more)) = self.flag() {
            return more.then(|| says(flag));
        }
        let weak_flag = self.fields.iter().find(|field| match field.role {
            Role::Truncated => field.value.to_flag() == Some(true),
            Role::Complete => field.value.to_flag() == Some(false),
            Role::Remaining => field.value.to_count() > Some(0),
            _ => false,
        });
        let by_total = || {
            let ((field, total), behind) = self.total().zip(self.items_before())?;
            (total > behind.saturating_add(self.len))
                .then(|| format!("{} and the page has {}", says(field), self.len))
        };
        let by_pages = || {
            let page = self.page_number().unwrap_or(1);
            // Past the first page, there is no telling whether pages count from 0 or from 1.
            let most_read = if page > 1 { page.saturating_add(1) } else { 1 };
            let by_count = self.page_count().filter(|(_, pages)| *pages > most_read);
            let by_last = self.number(Role::LastPage).filter(|(_, last)| *last > page);
            by_count
                .or(by_last)
                .filter(|_| page > 1 || self.starts_at_the_start())
                .map(|(field, _)| says(field))
        };
        let by_range = || {
            let has_more = ContentRange::of(self.page.headers())?.has_more()?;
            has_more.then(|| "the Content-Range header counts more items".to_owned())
        };
        let by_link =
            || self.later_page().map(|(name, last)| format!("the last page's link has `{name}={last}`"));
        let by_count = || uses_counts.then(|| by_total().or_else(by_pages).or_else(by_range))?;
        weak_flag.map(says).or_else(by_count).or_else(by_link)
    }

    /// The page parameter of a link to the last page, with its value, if that lies further on.
    pub(crate) fn later_page(&self) -> Option<(String, u64)> {
        let in_body = self.with(Role::LastLink).find_map(|field| match Link::read(field.value.as_json()?) {
            Link::To(link) => Some(link),
            _ => None,
        });
        let link = self.links.last().or(in_body.as_deref())?;
        let mut pairs = url::form_urlencoded::parse(link.split_once('?')?.1.as_bytes());
        let (name, last) =
            pairs.find(|(name, _)| look_up(PARAMETERS, &Name::new(name)) == Some(Role::Page))?;
        Some((name.into_owned(), last.parse().ok().filter(|last| *last > self.page_number().unwrap_or(1))?))
    }

    /// Whether this page is the last, going by a flag or by an empty field where the next link or token would be.
    pub(crate) fn shows_the_end(&self) -> bool {
        match self.flag() {
            Some((_, more)) => !more,
            None if self.is_flagged_last() => true,
            None => {
                // An empty token that is not called "next" may only echo a parameter that the request left out, so it
                // counts only if the page is not full.
                let is_next =
                    |token: &Field| token.is_blank() && !token.name.is("*offset") && !self.is_full();
                let has_next_field =
                    self.with(Role::Next).next().is_some() || self.with(Role::Token).any(is_next);
                (has_next_field || (self.links.are_about_pages() && self.later_page().is_none()))
                    && self.continuations().next().is_none()
            }
        }
    }

    /// Whether a count says that nothing follows this page.
    pub(crate) fn counts_no_more(&self) -> bool {
        let seen = self.items_before().map(|behind| behind.saturating_add(self.len));
        let by_total = self.number(Role::Total).is_some_and(|(_, total)| Some(total) == seen);
        let page = self.page_number().unwrap_or(1).max(1);
        let by_pages = self.page_count().is_some_and(|(_, pages)| pages <= page);
        let by_last = self.number(Role::LastPage).is_some_and(|(_, last)| Some(last) == self.page_number());
        let by_range =
            ContentRange::of(self.page.headers()).is_some_and(|range| range.has_more() == Some(false));
        self.sign_of_more().is_none() && (by_total || by_pages || by_last || by_range)
    }

    /// Whether the page has as many items as the page size.
    pub(crate) fn is_full(&self) -> bool {
        self.page_size() == Some(self.len)
    }

    /// Whether the page is empty, or has fewer items than the page size.
    pub(crate) fn is_short(&self) -> bool {
        self.len == 0 || self.page_size() > Some(self.len)
    }

    pub(crate) fn page_size(&self) -> Option<u64> {
        let asked = self.parameters.with(Role::Size).find_map(|size| size.count());
        self.number(Role::Size).map(|(_, size)| size).or(asked)
    }

    pub(crate) fn page_count(&self) -> Option<(&Field, u64)> {
        self.number(Role::PageCount)
    }

    /// The API's naming convention, going by `name`, or else by the request, or else by the page.
    pub(crate) fn case(&self, name: Option<&Name>) -> Case {
        let in_request =
            self.parameters.all.iter().filter(|it| it.role.is_some()).find_map(|it| it.name.case());
        let in_page = || self.fields.iter().filter(|it| it.header().is_none()).find_map(|it| it.name.case());
        name.and_then(Name::case).or(in_request).or_else(in_page).unwrap_or(Case::Snake)
    }

    pub(crate) fn starts_at_the_start(&self) -> bool {
        self.items_before() == Some(0)
    }

    fn page_number(&self) -> Option<u64> {
        let asked = self.parameters.with(Role::Page).find_map(|page| page.count());
        asked.or(self.number(Role::Page).map(|(_, page)| page))
    }

    /// How many items come before this page. `None` if the request starts at a token or at a later page number.
    fn items_before(&self) -> Option<u64> {
        let mut tokens = self.parameters.with(Role::Token).chain(self.parameters.with(Role::ItemKey));
        if tokens.any(|token| !matches!(&*token.value, "" | "*" | "0" | "-1")) || self.page_number() > Some(1)
        {
            return None;
        }
        let offset = self.parameters.with(Role::Offset).find_map(|offset| offset.count());
        Some(offset.filter(|&offset| offset > 1).unwrap_or(0))
    }
}
