//! Decides whether the first page is the whole list, when no candidate reached a second one.

use pagination_core::{Error, ErrorKind, WarningKind};

use super::{ranking, relay};
use crate::error::incomplete;
use crate::inspect::continuation::{self, counting_strategies};
use crate::inspect::evidence::Evidence;
use crate::inspect::vocabulary::Role;
use crate::parse::body_link::begins_in_an_archive;

/// Fails if the page shows that there are more items. Warns if it shows neither that nor the end of the list.
pub(super) fn check(evidence: &Evidence<'_>) -> Result<(), Error> {
    let page = evidence.page;
    if let Some(error) = reported_failure(evidence) {
        return Err(error);
    }
    if let Some(argument) = relay::lacks_variable(evidence) {
        return Err(incomplete(
            "the connection has more items, and the query has no variable for its cursor",
        )
        .with_help(format!(
            "declare `${argument}: String` and pass the connection `{argument}: ${argument}`"
        )));
    }
    if let Some(doubt) =
        evidence.with(Role::Next).find_map(|links| begins_in_an_archive(links.value.as_json()?))
    {
        page.warn(WarningKind::UnusedContinuation, doubt);
    }
    let tried = tried(evidence);
    let is_flagged_last = evidence.is_flagged_last();
    if let Some((sign, remedies)) = continuation::describe(evidence).filter(|_| !is_flagged_last) {
        let message = format!("{sign}, but it could not be followed{tried}");
        // An empty list may have a `cursor` or a `bookmark` that only leads back to itself.
        let is_own_token = evidence.continuations().next().is_some_and(|token| token.role == Role::Token);
        if evidence.len > 0 || !is_own_token || evidence.trusted_sign_of_more().is_some() {
            return Err(remedies.into_iter().fold(incomplete(message), Error::with_remedy));
        }
        page.warn(WarningKind::UnusedContinuation, format!("the list is empty, and {message}"));
        return Ok(());
    }
    let total = if evidence.trusts_counts() { evidence.total() } else { None };
    match (evidence.trusted_sign_of_more(), total) {
        (Some(more), _) if !evidence.shows_the_end() => {
            let message = format!("{more}, but no way to the next page was found{tried}");
            return Err(incomplete(message).with_remedy(counting_strategies()));
        }
        (Some(more), _) => {
            page.warn(WarningKind::FewerThanTotal, format!("the list ends here, although {more}"))
        }
        (None, Some((total, count))) if is_flagged_last && evidence.starts_at_the_start() => {
            let message = format!("the list ends here, although `{}` is {count}", total.source);
            page.warn(WarningKind::FewerThanTotal, message);
        }
        _ if evidence.len == 0 || evidence.shows_the_end() || evidence.counts_no_more() => {}
        _ if tried.is_empty() => {
            page.warn(
                WarningKind::NoPaging,
                "the answer shows no sign of paging, so this one page is taken as the list",
            );
        }
        _ => page.warn_with(
            WarningKind::NoPaging,
            format!("no second page was found{tried}"),
            [counting_strategies().text(", if the list has more")],
        ),
    }
    Ok(())
}

/// The error for a GraphQL response that has `errors`, since its data may be incomplete.
fn reported_failure(evidence: &Evidence<'_>) -> Option<Error> {
    evidence.parameters.operation.as_ref()?;
    let report = evidence.page.json().member("errors").filter(|report| !report.is_blank())?;
    let report: String = report.to_text().chars().take(200).collect();
    Some(Error::new(ErrorKind::Api, format!("the server reports a failure in `errors`: {report}")))
}

/// The parameters that were tried, as the end of a message. Empty if there were none.
fn tried(evidence: &Evidence<'_>) -> String {
    let mut targets: Vec<_> = Vec::new();
    for target in ranking::candidates(evidence).into_iter().filter_map(|candidate| candidate.target) {
        if !targets.contains(&target) {
            targets.push(target);
        }
    }
    if targets.is_empty() { String::new() } else { format!(" (tried `{}`)", targets.join("`, `")) }
}
