//! What a child knows of its ancestors.

use std::collections::BTreeMap;

use pagination_core::Json;
use pagination_core::internal::OwnedJson;
use serde::{Deserialize, Serialize};

/// The values that children use, by the name of their placeholder: `projects.id`, or `projects` for a whole item.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Parents(BTreeMap<String, OwnedJson>);

impl Parents {
    pub(crate) fn get(&self, name: &str) -> Option<Json<'_>> {
        self.0.get(name).map(OwnedJson::get)
    }

    pub(crate) fn set(&mut self, name: &str, value: Json<'_>) {
        self.0.insert(name.to_owned(), value.into());
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, Json<'_>)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.get()))
    }

    /// The values of both.
    pub(crate) fn with(&self, other: &Self) -> Self {
        Self(self.0.clone().into_iter().chain(other.0.clone()).collect())
    }
}

impl PartialEq for Parents {
    fn eq(&self, other: &Self) -> bool {
        self.iter()
            .map(|(name, value)| (name, value.raw()))
            .eq(other.iter().map(|(name, value)| (name, value.raw())))
    }
}
