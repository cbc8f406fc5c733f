//! Paths into JSON values.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use super::item_search::ItemSearch;
use super::quoted;
use super::view::{Json, JsonKind};
use crate::Error;

/// Where a value lies in JSON.
///
/// | path | finds |
/// |---|---|
/// | `a.b` | member `b` of member `a`, or else the member called `a.b` |
/// | `"a.b"` | only the member called `a.b` |
/// | `a[0]`, `a[-1]` | the first and the last element of `a` |
/// | `edges[].node` | `node` in every element of `edges`; only for a page's items |
/// | `users.*` | every value of the object `users`; only for a page's items |
/// | `a[].b[]`, `a.*.b[]` | the elements of each `b`, where a branch has one; only for a page's items |
/// | `.` | the whole value |
/// | `a \|\| b` | the first that is present and neither `null` nor `""` |
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Path {
    text: String,
    alternatives: Vec<Vec<Segment>>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Segment {
    /// A bare key may be one part of a key that has dots in it.
    Key {
        name: String,
        bare: bool,
    },
    Index(i64),
    /// Every element of an array.
    Each,
    /// Every value of an object.
    Values,
}

/// The longest path. It bounds the recursion over one.
const MAX_STEPS: usize = 128;

impl Path {
    /// The path through `keys`, whatever characters they hold.
    ///
    /// ```
    /// use pagination_core::Path;
    ///
    /// assert_eq!(Path::of_keys(["meta", "next page"]).to_string(), r#"meta."next page""#);
    /// ```
    pub fn of_keys<K: AsRef<str>>(keys: impl IntoIterator<Item = K>) -> Self {
        let is_plain = |c: char| c.is_alphanumeric() || "_-@$".contains(c);
        let (mut parts, mut steps) = (Vec::new(), Vec::new());
        for key in keys {
            let key = key.as_ref();
            let bare = !key.is_empty() && key.chars().all(is_plain);
            parts.push(if bare { key.to_owned() } else { quoted(key) });
            steps.push(Segment::Key { name: key.to_owned(), bare });
        }
        let text = if parts.is_empty() { ".".to_owned() } else { parts.join(".") };
        Self { text, alternatives: vec![steps] }
    }

    /// A path for a page's items, in which `[]` and `*` are wildcards.
    pub(crate) fn of_items(text: &str) -> Result<Self, Error> {
        let mut path = Self::parse(text)?;
        for segment in path.alternatives.iter_mut().flatten() {
            if matches!(segment, Segment::Key { name, bare: true } if name == "*") {
                *segment = Segment::Values;
            }
        }
        Ok(path)
    }

    pub(crate) fn has_wildcard(&self) -> bool {
        self.alternatives.iter().flatten().any(Segment::is_wildcard)
    }

    /// Whether its items are always found in an object, and so have keys.
    pub(crate) fn has_keys(&self) -> bool {
        self.alternatives.iter().all(|steps| steps.contains(&Segment::Values))
    }

    fn parse(text: &str) -> Result<Self, Error> {
        let invalid = |why| Error::setup(format!("`{text}` is not a path: {why}"));
        let (mut alternatives, mut rest) = (Vec::new(), text);
        loop {
            let (steps, after) = parse_steps(rest.trim_start()).map_err(invalid)?;
            alternatives.push(steps);
            match after.trim_start() {
                "" => return Ok(Self { text: text.trim().to_owned(), alternatives }),
                after => rest = after.strip_prefix("||").ok_or_else(|| invalid("a dot is missing"))?,
            }
        }
    }

    pub(super) fn find<'a>(&self, root: Json<'a>) -> Option<Json<'a>> {
        self.find_by(|steps| follow(root, steps))
    }

    /// Chooses among the alternatives, each of which `follow` looks up.
    pub(super) fn find_by<'a>(&self, follow: impl Fn(&[Segment]) -> Option<Json<'a>>) -> Option<Json<'a>> {
        let mut found = self.alternatives.iter().filter_map(|steps| follow(steps));
        let first = found.next()?;
        let holds_something = |value: &Json<'_>| !matches!(value.raw(), "null" | "\"\"");
        Some(std::iter::once(first).chain(found).find(holds_something).unwrap_or(first))
    }

    /// The outermost array or object that holds a page's items, with the rest of the path.
    pub(crate) fn find_items<'a>(&self, root: Json<'a>) -> Option<ItemSearch<'a, '_>> {
        let found = self.alternatives.iter().filter_map(|steps| {
            let (to_holder, rest) =
                steps.split_at(steps.iter().position(Segment::is_wildcard).unwrap_or(steps.len()));
            Some(ItemSearch::new(follow(root, to_holder)?, rest))
        });
        found.min_by_key(|search| search.holder.kind() == JsonKind::Null)
    }

    /// What would hold the outermost list of a page's items as a member.
    pub(crate) fn parent_of_items<'a>(&self, root: Json<'a>) -> Option<Json<'a>> {
        self.alternatives.iter().find_map(|steps| match steps.split(Segment::is_wildcard).next()? {
            [to_parent @ .., Segment::Key { .. }] => follow(root, to_parent),
            _ => None,
        })
    }

    /// The key of each member of the outermost object that the path may lead into.
    pub(crate) fn top_level_keys(&self) -> Vec<String> {
        let mut found = Vec::new();
        for (key, _) in self.alternatives.iter().flat_map(|steps| keys(steps)) {
            if !found.iter().any(|known| *known == key) {
                found.push(key.into_owned());
            }
        }
        found
    }

    /// The steps of a path that names exactly one place.
    pub(super) fn sole_steps(&self) -> Option<&[Segment]> {
        match &self.alternatives[..] {
            [steps] if !steps.is_empty() => Some(steps),
            _ => None,
        }
    }

    pub(crate) fn is_writable(&self) -> bool {
        self.sole_steps().is_some()
    }
}

impl Segment {
    pub(super) fn is_wildcard(&self) -> bool {
        matches!(self, Self::Each | Self::Values)
    }
}

impl FromStr for Path {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let path = Self::parse(text)?;
        if path.has_wildcard() {
            return Err(Error::setup(format!("`{text}` names many values where one is needed"))
                .with_help("put an index in the brackets, such as [0] or [-1]"));
        }
        Ok(path)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

fn parse_steps(text: &str) -> Result<(Vec<Segment>, &str), &'static str> {
    let is_over = |rest: &str| rest.trim_start().is_empty() || rest.trim_start().starts_with("||");
    let mut rest = text.strip_prefix('.').unwrap_or(text);
    if is_over(rest) {
        return if rest.len() < text.len() { Ok((Vec::new(), rest)) } else { Err("it is empty") };
    }
    let (mut steps, mut wants_key) = (Vec::new(), !rest.starts_with('['));
    while steps.len() < MAX_STEPS {
        if wants_key {
            let (key, after) = parse_key(rest)?;
            steps.push(key);
            (rest, wants_key) = (after, false);
        } else if let Some(inside) = rest.strip_prefix('[') {
            let (index, after) = inside.split_once(']').ok_or("a bracket is not closed")?;
            steps.push(match index.trim() {
                "" | "*" => Segment::Each,
                index => Segment::Index(index.parse().map_err(|_| "an index is not a whole number")?),
            });
            rest = after;
        } else if let Some(after) = rest.strip_prefix('.') {
            (rest, wants_key) = (after, true);
        } else {
            return Ok((steps, rest));
        }
    }
    Err("it is too long")
}

fn parse_key(text: &str) -> Result<(Segment, &str), &'static str> {
    if text.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
        let name = strings.next().and_then(Result::ok).ok_or("a quote is not closed")?;
        return Ok((Segment::Key { name, bare: false }, &text[strings.byte_offset()..]));
    }
    let end = text.find(['.', '[']).into_iter().chain(text.find("||")).min().unwrap_or(text.len());
    match text[..end].trim_end() {
        "" => Err("a key is empty"),
        name => Ok((Segment::Key { name: name.to_owned(), bare: true }, &text[end..])),
    }
}

pub(super) fn follow<'a>(value: Json<'a>, steps: &[Segment]) -> Option<Json<'a>> {
    match steps {
        [] => Some(value),
        [Segment::Index(index), rest @ ..] => {
            let at = place_of(*index, || value.occurrences().count())?;
            follow(value.occurrences().nth(at)?, rest)
        }
        _ => keys(steps).find_map(|(key, rest)| follow(value.member(&key)?, rest)),
    }
}

pub(super) fn place_of(index: i64, len: impl FnOnce() -> usize) -> Option<usize> {
    let distance = usize::try_from(index.unsigned_abs()).ok()?;
    if index < 0 { len().checked_sub(distance) } else { Some(distance) }
}

/// Each key that the first steps could spell, shortest first, with the steps that are left.
pub(super) fn keys(steps: &[Segment]) -> impl Iterator<Item = (Cow<'_, str>, &[Segment])> {
    let (mut key, mut joinable) = (Cow::Borrowed(""), true);
    steps.iter().enumerate().map_while(move |(at, step)| match step {
        Segment::Key { name, bare } if at == 0 || (joinable && *bare) => {
            key = if at == 0 { name.into() } else { format!("{key}.{name}").into() };
            joinable = *bare;
            Some((key.clone(), &steps[at + 1..]))
        }
        _ => None,
    })
}
