//! One list of a job, from its settings.

use pagination_core::internal::AsTemplate;
use pagination_core::{Error, Paginator, Remedy, Wording};
use pagination_sync::List;

use super::time;
use crate::error::setup;
use crate::keys::key::{Key, Reader};
use crate::keys::{effects, values};
use crate::spec::SpecInternals;
use crate::spec::{Spec, check_fits_a_table, origin};

/// `settings` are those that [`Spec::lists`] gives for the list `name` of `spec`.
pub(super) fn build(
    spec: &Spec,
    name: &str,
    settings: &Spec,
    any_has_time: bool,
    adjust: impl Fn(Paginator) -> Paginator,
) -> Result<List, Error> {
    spec.table(name).iter().flat_map(|table| table.keys()).try_for_each(check_fits_a_table)?;
    let link = spec.link_of(settings)?;
    let url = link.as_ref().map(|(_, base)| base.as_str()).or(settings.url());
    let url = url.ok_or_else(|| setup("there is no URL").with_help("set `url` in the spec"))?;
    if origin(url).is_some_and(|origin| origin.contains('{')) {
        return Err(setup(
            "a placeholder cannot be in the URL's host, since a value must not choose where credentials go",
        )
        .with_help("run the command once for each host"));
    }
    let paginator = adjust(of_one_walk(settings).apply(Paginator::get(url).wording(Wording::Spec))?);
    paginator.check()?;
    if spec.has_lists() {
        check_names_are_known(spec, &paginator)?;
    }

    check_body_names(spec, settings, &paginator)?;

    let mut list = List::new(name, paginator);
    if let Some((placeholder, _)) = link {
        list = list.link(placeholder);
    }
    for text in settings.get_all("add") {
        let (field, template) = values::field(text)?;
        list = list.add_field(field.trim(), template);
    }
    for text in settings.get_all("skip-on") {
        list = list.skip_on(effects::sign(text)?);
    }
    if settings.get("skip-on").is_none() {
        spec.table(name).map_or(Ok(()), refuse_optional)?;
    } else if settings.get("optional").is_some() {
        list = list.optional();
    }
    if let Some(time) = time::read(settings, spec.table(name), any_has_time)? {
        list = list.time(time);
    }
    Ok(if settings.get("strict").is_some() { list.strict() } else { list })
}

/// At the top of a spec, `optional` is for the lists that have `skip-on`, and there must be one.
pub(super) fn check_optional_is_used(spec: &Spec, lists: &[(String, Spec)]) -> Result<(), Error> {
    if lists.iter().any(|(_, list)| list.get("skip-on").is_some()) { Ok(()) } else { refuse_optional(spec) }
}

fn refuse_optional(keys: &Spec) -> Result<(), Error> {
    if keys.get("optional").is_none() {
        return Ok(());
    }
    Err(setup("`optional` needs `skip-on`").with_remedy(
        Remedy::new("say which response to pass over, as with").and_set("skip-on", "status:403"),
    ))
}

/// The settings without those that the job carries out. A strict walk would end the run before its other items.
fn of_one_walk(settings: &Spec) -> Spec {
    let mut own = settings.clone();
    let is_of_the_run = |key: &&Key| key.reader == Reader::Job || key.is_run_wide || key.name == "strict";
    Key::all().filter(is_of_the_run).for_each(|key| own.remove(key.name));
    own
}

/// A job takes braces for text if it has only one list. In a table of a spec, `{a.b}` is surely meant as a parent's field.
fn check_names_are_known(spec: &Spec, paginator: &Paginator) -> Result<(), Error> {
    match paginator.placeholder_names().in_url.iter().find(|name| is_field(name)) {
        Some(name) if spec.lists().len() == 1 && spec.get("each").is_none() => {
            Err(setup(format!("`{{{name}}}` names no other list")))
        }
        _ => Ok(()),
    }
}

/// Braces in a body are mostly text, but hardly a JSON string that is nothing but `{a.b}`. Sent as it is, it would make a
/// filter that matches nothing, and so an empty list without an error.
fn check_body_names(spec: &Spec, settings: &Spec, paginator: &Paginator) -> Result<(), Error> {
    let Some(body) = settings.get("data").filter(|_| spec.has_lists() || spec.get("each").is_some()) else {
        return Ok(());
    };
    let mut known: Vec<_> = spec.lists().into_iter().map(|(name, _)| name).collect();
    known.extend(spec.get_all("each").filter_map(|text| Some(values::each(text).ok()?.0.to_owned())));
    let is_misspelled = |name: &&String| {
        is_field(name)
            && body.contains(&format!("\"{{{name}}}\""))
            && known.iter().all(|list| name.split('.').next() != Some(list))
    };
    match paginator.placeholder_names().elsewhere.iter().find(is_misspelled) {
        Some(name) => Err(setup(format!("`{{{name}}}` names no list"))
            .with_help(format!("the names are {}", known.join(", ")))),
        None => Ok(()),
    }
}

fn is_field(name: &str) -> bool {
    name.contains('.') && name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
}
