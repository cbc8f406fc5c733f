//! What a checkpoint says about a file of rows. docs/stored-formats.md describes it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::digest::{Checksum, Digest};
use crate::{Ending, Error, ErrorKind, Export};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FileRecord {
    pub(crate) state: State,
    settings: Settings,
    /// The rows that count. Whatever follows them is written again.
    pub(crate) rows: Checksum,
    /// All that the file holds, unless it is being written.
    pub(crate) file: Option<Checksum>,
    /// Whether the rows wait in the spool, while the file still holds an older copy.
    #[serde(default, rename = "staged", skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_staged: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum State {
    /// No row counts yet. What the file holds is replaced when the first page comes.
    Waiting,
    Running,
    Failed,
    Stopped,
    Finished,
}

/// Everything that decides which bytes an item becomes, by the name of its flag.
type Settings = BTreeMap<String, Value>;

impl FileRecord {
    pub(super) fn waiting(export: &Export) -> Self {
        let rows = Digest::default().checksum();
        Self { state: State::Waiting, settings: settings_of(export), rows, file: None, is_staged: false }
    }

    pub(crate) fn has_format_of(&self, export: &Export) -> bool {
        self.settings.get("format") == settings_of(export).get("format")
    }

    /// Checks that `export` would write the rows as they were written so far, to the file called `name`.
    pub(crate) fn check_settings(&self, name: &str, export: &Export) -> Result<(), Error> {
        let settings = settings_of(export);
        match self.settings.iter().find(|&(setting, was)| settings.get(setting) != Some(was)) {
            Some((setting, was)) => Err(Error::new(
                ErrorKind::Resume,
                format!("{name} was begun with another `{setting}`: {was}"),
            )
            .with_help("use the settings that it was begun with")),
            None => Ok(()),
        }
    }
}

impl From<Ending> for State {
    fn from(ending: Ending) -> Self {
        match ending {
            Ending::Finished | Ending::Partial => Self::Finished,
            Ending::Stopped => Self::Stopped,
            Ending::Failed | Ending::Skipped => Self::Failed,
        }
    }
}

fn settings_of(export: &Export) -> Settings {
    let columns = export.columns.iter().map(|column| [column.name.clone(), column.path.to_string()]);
    let settings = [
        ("format", json!(export.format.to_string())),
        ("map", json!(export.mapper.is_some())),
        ("explode", json!(export.explode.as_ref().map(ToString::to_string))),
        ("columns", json!(columns.collect::<Vec<_>>())),
        ("delimiter", json!(char::from(export.dialect.delimiter))),
        ("bom", json!(export.dialect.bom)),
        ("allow-formulas", json!(export.dialect.allow_formulas)),
    ];
    settings.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}
