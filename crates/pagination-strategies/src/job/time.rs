//! A list's [`Time`], from its keys.

use pagination_core::{Error, Remedy};
use pagination_sync::{Span, Time};

use crate::error::{setup, within};
use crate::keys::values;
use crate::spec::Spec;

/// What a key does to the settings.
type Setter = fn(Time, &str) -> Result<Time, Error>;

const SEND_KEYS: [&str; 2] = ["send-since", "send-until"];
/// These look at the times of items.
const KEYS_THAT_NEED_TIME: [&str; 2] = ["cap", "newest-first"];

/// The keys that mean something only beside `time`, or one of [`SEND_KEYS`].
const OPTIONS: [(&str, Setter); 11] = [
    ("send-since", |time, text| Ok(time.send_since(text))),
    ("send-until", |time, text| Ok(time.send_until(text))),
    ("since", |time, text| Ok(time.since(text))),
    ("until", |time, text| Ok(time.until(text))),
    ("time-format", |time, text| Ok(time.time_format(text))),
    ("item-time-format", |time, text| Ok(time.item_time_format(text))),
    ("time-zone", |time, text| Ok(time.time_zone(text))),
    ("window", |time, text| Ok(time.window(text.parse::<Span>()?))),
    ("cap", |time, text| Ok(time.cap(values::count(text)?))),
    ("overlap", |time, text| Ok(time.overlap(text.parse::<Span>()?))),
    ("newest-first", |time, _| Ok(time.newest_first())),
];

/// `settings` are all of a list's keys, and `table` those that it has itself.
///
/// A list without `time` goes by the clock if it sends an end of the range. Where any list has `time`, the targets at the
/// top of the spec are meant for such lists, so the others go by the clock only if their own table has a target.
pub(super) fn read(settings: &Spec, table: Option<&Spec>, any_has_time: bool) -> Result<Option<Time>, Error> {
    if let Some(path) = settings.get("time") {
        return with_options(Time::at(path), settings).map(Some);
    }
    let mut settings = settings.clone();
    if any_has_time {
        let is_from_the_top = |key: &&&str| table.is_none_or(|table| table.get(key).is_none());
        SEND_KEYS
            .iter()
            .chain(&KEYS_THAT_NEED_TIME)
            .filter(is_from_the_top)
            .for_each(|key| settings.remove(key));
    }
    if !sends_a_range(&settings) {
        return table.map_or(Ok(()), refuse_options).map(|()| None);
    }
    match KEYS_THAT_NEED_TIME.into_iter().find(|key| settings.get(key).is_some()) {
        Some(key) => Err(needs_time(key)),
        None => with_options(Time::by_clock(), &settings).map(Some),
    }
}

/// Refuses options at the top of a spec that no list can use.
pub(super) fn check_is_used(spec: &Spec, lists: &[(String, Spec)]) -> Result<(), Error> {
    let is_used = lists.iter().any(|(_, list)| list.get("time").is_some() || sends_a_range(list));
    if is_used { Ok(()) } else { refuse_options(spec) }
}

fn with_options(mut time: Time, settings: &Spec) -> Result<Time, Error> {
    for (key, set) in OPTIONS {
        if let Some(text) = settings.get(key) {
            time = set(time, text).map_err(|error| within(format_args!("bad `{key}`"), &error))?;
        }
    }
    Ok(time)
}

fn sends_a_range(keys: &Spec) -> bool {
    SEND_KEYS.iter().any(|key| keys.get(key).is_some())
}

fn refuse_options(keys: &Spec) -> Result<(), Error> {
    let Some((key, _)) = OPTIONS.iter().find(|(key, _)| keys.get(key).is_some()) else { return Ok(()) };
    let error = needs_time(key);
    if KEYS_THAT_NEED_TIME.contains(key) {
        return Err(error);
    }
    Err(error.with_remedy(
        Remedy::new("if the items have no time, name where the range goes in").setting("send-since"),
    ))
}

fn needs_time(key: &str) -> Error {
    setup(format!("`{key}` needs `time`"))
        .with_remedy(Remedy::new("name the field that says when an item changed in").setting("time"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the list `plain`, which has no `time`, gets a range, or the error.
    fn has_range(top: &str, own: &str, other: &str) -> Result<bool, String> {
        let text = format!("url = 'http://a.test'\n{top}\n[lists.plain]\n{own}\n[lists.other]\n{other}");
        let spec = Spec::from_toml(&text).unwrap();
        spec.job().map(drop).map_err(|error| error.to_string())?;
        let time = read(&spec.lists()[0].1, spec.table("plain"), other.starts_with("time"));
        Ok(time.unwrap().is_some())
    }

    #[test]
    fn a_list_without_time_goes_by_the_clock_where_a_target_is_meant_for_it() {
        let (send, timed) = ("send-since = 'from'", "time = 'at'");
        assert_eq!(has_range(send, "", ""), Ok(true));
        assert_eq!(has_range(send, "", timed), Ok(false));
        assert_eq!(has_range("newest-first = true", send, timed), Ok(true));
        assert_eq!(has_range("since = '30d'", "", send), Ok(false));
        for (top, own, other) in
            [("since = '30d'", "", ""), (send, "since = '30d'", timed), ("newest-first = true", send, "")]
        {
            assert!(has_range(top, own, other).unwrap_err().contains("needs `time`"), "{top} {own}");
        }
    }
}
