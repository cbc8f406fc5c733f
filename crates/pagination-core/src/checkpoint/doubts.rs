//! The evidence against a list being whole, which a resumed walk must not forget.

use serde::{Deserialize, Serialize};

use crate::error::WarningInternals;
use crate::{Warning, WarningKind};

/// It is part of the stored format.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub struct Doubts {
    /// The first doubt of each kind.
    pub(crate) warnings: Vec<Warning>,
    /// The server's own mark of a partial list, in words. It fails the walk at its end.
    pub(crate) incomplete: Option<String>,
}

impl Doubts {
    pub(crate) fn among(warnings: &[Warning]) -> Self {
        let mut doubts = Self::default();
        warnings.iter().for_each(|warning| doubts.add(warning));
        doubts
    }

    /// Keeps it if it is the first doubt of its kind.
    pub fn add(&mut self, warning: &Warning) {
        if warning.is_doubt() && self.warnings.iter().all(|known| known.kind() != warning.kind()) {
            self.warnings.push(warning.clone());
        }
    }

    /// The first doubt of each kind.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Whether nothing is in doubt.
    pub fn is_empty(&self) -> bool {
        self.warnings.is_empty() && self.incomplete.is_none()
    }
}

#[derive(Serialize, Deserialize)]
struct Stored {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<StoredWarning>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    incomplete: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredWarning {
    #[serde(with = "StoredKind")]
    kind: WarningKind,
    message: String,
}

/// Gives the kinds their stored names without making serde part of their public API.
#[derive(Serialize, Deserialize)]
#[serde(remote = "WarningKind", rename_all = "kebab-case")]
enum StoredKind {
    FewerThanTotal,
    ListChanged,
    Duplicates,
    MissingKey,
    UnusedContinuation,
    UnusedTotal,
    NoPaging,
    NonPublicAddress,
    MissingPage,
    PartialPage,
    OtherArray,
    UnfinishedItem,
    SignIn,
}

impl From<Doubts> for Stored {
    fn from(doubts: Doubts) -> Self {
        let stored =
            |doubt: Warning| StoredWarning { kind: doubt.kind(), message: doubt.message().to_owned() };
        Self { warnings: doubts.warnings.into_iter().map(stored).collect(), incomplete: doubts.incomplete }
    }
}

impl From<Stored> for Doubts {
    fn from(stored: Stored) -> Self {
        let warnings = stored.warnings.into_iter().map(|it| Warning::new(it.kind, it.message)).collect();
        Self { warnings, incomplete: stored.incomplete }
    }
}
