//! The files that a spec names.

use std::path::Path;

use super::{Entry, Spec};
use crate::keys::key::FileUse;
use crate::keys::values::{self, Each};

impl Spec {
    /// The same spec, with each relative path in it taken from `folder`, such as the one that the spec file is in.
    #[must_use]
    pub fn relative_to(mut self, folder: impl AsRef<Path>) -> Self {
        for entry in &mut self.entries {
            if let Some(path) = entry.file() {
                let before = &entry.text[..entry.text.len() - path.as_os_str().len()];
                entry.text = format!("{before}{}", folder.as_ref().join(path).display());
            }
        }
        for table in &mut self.lists {
            table.own = std::mem::take(&mut table.own).relative_to(folder.as_ref());
        }
        self
    }
}

impl Entry {
    pub(super) fn reads_standard_input(&self) -> bool {
        self.key.file_use == FileUse::AfterName
            && matches!(values::each(&self.text), Ok((_, Each::StandardInput)))
    }

    pub(super) fn file(&self) -> Option<&Path> {
        match self.key.file_use {
            _ if self.is_unset => None,
            FileUse::None => None,
            FileUse::AfterName => match values::each(&self.text) {
                Ok((_, Each::File(path))) => Some(path.as_ref()),
                _ => None,
            },
            FileUse::Path => Some(self.text.as_ref()),
            // `@@` stands for a secret's own `@`.
            FileUse::AfterAt => {
                self.text.strip_prefix('@').filter(|path| !path.starts_with('@')).map(Path::new)
            }
        }
    }
}
