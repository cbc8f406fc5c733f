//! A placeholder that names a list.

use pagination_core::{Error, Json, Path};

use crate::List;
use crate::list::Source;

/// `{LIST}` or `{LIST.PATH}`.
#[derive(Clone)]
pub(crate) struct Reference {
    /// All that stands in the braces.
    pub(crate) name: String,
    /// The list's place among those that the job declares.
    pub(super) list: usize,
    /// The user gave the values of that list, and no server.
    pub(super) is_given: bool,
    /// `None` for the whole item.
    path: Option<Path>,
}

impl Reference {
    /// `None` if `name` does not begin with the name of a list.
    pub(super) fn parse(name: &str, lists: &[List]) -> Result<Option<Self>, Error> {
        let (list, rest) = name.split_at(name.find(['.', '[']).unwrap_or(name.len()));
        let Some(list) = lists.iter().position(|it| it.name == list) else { return Ok(None) };
        let path = (!rest.is_empty()).then(|| rest.strip_prefix('.').unwrap_or(rest).parse()).transpose()?;
        let is_given = matches!(lists[list].source, Source::Values { .. });
        Ok(Some(Self { name: name.to_owned(), list, is_given, path }))
    }

    pub(crate) fn value_in<'a>(&self, item: Json<'a>) -> Option<Json<'a>> {
        self.path.as_ref().map_or(Some(item), |path| item.get(path))
    }
}
