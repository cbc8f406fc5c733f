//! Tells a mistyped source from the end of the list.

use pagination_core::WarningKind;
use pagination_core::strategy::Reply;

use super::continuation;
use super::evidence::Evidence;
use super::name::Name;
use super::vocabulary::Role;
use crate::parse::links::Links;

/// Warns if the walk is ending on a page that has none of `sources` but does have some other link or token, since a
/// source is then probably mistyped.
pub(crate) fn warn_if_misnamed<'a>(page: &Reply<'_>, sources: impl IntoIterator<Item = &'a str>) {
    let sources: Vec<_> = sources.into_iter().collect();
    let is_present = |source: &&str| match *source {
        "header:link" => Links::of(page.headers()).are_about_pages(),
        source => page.value(source).is_ok_and(|value| value.is_some()),
    };
    if sources.iter().any(is_present) {
        return;
    }
    let evidence = Evidence::of(page);
    if evidence.is_flagged_last() {
        return;
    }
    let is_for_the_next_page = evidence.links.next().is_some()
        || evidence.continuations().next().is_some_and(|field| field.role == Role::Next);
    let sign = continuation::describe(&evidence).map(|(sign, _)| sign);
    // After the first page the sources are known to work, so only a field that is clearly for the next page is reported.
    let (which, sign) = match page.is_first() {
        true => ("the first page", sign.or_else(|| evidence.trusted_sign_of_more())),
        false if sources.iter().any(|source| Name::new(source).has("prev previous before backward")) => {
            return;
        }
        false => ("the last page", sign.filter(|_| is_for_the_next_page && evidence.len > 0)),
    };
    if let Some(sign) = sign {
        let message =
            format!("{which} has no `{}`, so the walk ends there, but {sign}", sources.join("` or `"));
        page.warn(WarningKind::UnusedContinuation, message);
    }
}
