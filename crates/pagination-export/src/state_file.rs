//! The file in which an output keeps a run's checkpoint and journal. docs/stored-formats.md describes it.
//!
//! The file is replaced in one step at each save. A long journal lies beside it and is appended to, and the file says how
//! much of it counts. A journal that is short, has just been cleared or belongs to an ended run is in the file itself.
//! So the journal beside it is only ever created anew while nothing refers to it.
//!
//! The files beside a state have `.checkpoint` in their names, so that none is mistaken for a file of the user's.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::IoContext;
use crate::file::digest::{Checksum, Digest, Digesting};
use crate::file::files::{CHECKPOINT, Files, resolve, with_suffix};
use crate::file::record::FileRecord;
use crate::file::stored::{self, RUN};
use crate::{Commit, Error, ErrorKind, Saved};

const JOURNAL: &str = ".journal";
const NEXT: &str = ".new";
/// What stands before a journal's text in a [`Record`]. The checkpoint before it cannot hold this, as its quotes are escaped.
const JOURNAL_TEXT: &str = r#""journal":{"text":""#;
/// A longer journal moves to a file of its own.
const LONGEST_INLINE: usize = 4096;

/// The kind of output that a state belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum OutputKind {
    Folder,
    File,
    Stream,
}

#[derive(Serialize, Deserialize)]
struct Record {
    output: OutputKind,
    checkpoint: Option<String>,
    journal: Journal,
    lists: BTreeMap<String, FileRecord>,
    /// Whether the state of a folder belongs to a sync. The first release did not say.
    #[serde(default, rename = "synced", skip_serializing_if = "Option::is_none")]
    is_synced: Option<bool>,
    /// Whether no run has got as far as a page or a file of rows. Such a state binds the next run to no kind of output.
    #[serde(default, rename = "unused", skip_serializing_if = "std::ops::Not::not")]
    is_unused: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Journal {
    Text(String),
    File(Checksum),
}

pub(crate) struct StateFile {
    files: Files,
    record: Record,
    /// The journal's own file and the part of it that counts, while the record refers to it.
    journal: Option<(File, Digest)>,
    /// Lines of the journal that the record does not cover yet.
    new_lines: String,
    /// Whether the file on disk refers to `STATE.journal`, which is where the first release kept every journal.
    has_old_journal: bool,
}

impl StateFile {
    /// Locks the file, and starts with an empty state whatever the file holds.
    pub(crate) fn lock(path: &Path, output: OutputKind) -> Result<Self, Error> {
        let journal = Journal::Text(String::new());
        let record = Record {
            output,
            checkpoint: None,
            journal,
            lists: BTreeMap::new(),
            is_synced: None,
            is_unused: true,
        };
        Ok(Self {
            files: Files::lock(path)?,
            record,
            journal: None,
            new_lines: String::new(),
            has_old_journal: false,
        })
    }

    /// Takes on the state that the file holds. An empty file, as a run leaves that was killed at its start, holds none.
    pub(crate) fn load(&mut self) -> Result<Option<Saved>, Error> {
        let name = &self.files.name;
        let bytes = read(&self.files.output, u64::MAX).cannot("read", name)?;
        if bytes.is_empty() {
            return Ok(None);
        }
        let mut record: Record = stored::read(RUN, bytes).map_err(|flaw| self.refusal(name, flaw))?;
        if record.is_unused && record.output != self.record.output {
            (record.output, record.is_synced) = (self.record.output, None);
            record.lists.clear();
        }
        if record.output != self.record.output {
            let flaw = match record.output {
                OutputKind::Folder => "belongs to a run that writes to a folder",
                OutputKind::File => "belongs to a run that writes to a file",
                OutputKind::Stream => "belongs to a run that writes to a stream, such as standard output",
            };
            return Err(self.refusal(name, flaw));
        }
        let journal = match &record.journal {
            Journal::Text(text) => text.clone(),
            Journal::File(expected) => self.open_journal(expected)?,
        };
        if self.has_old_journal {
            record.journal = Journal::Text(journal.clone());
        }
        self.record = record;
        Ok(self.record.checkpoint.clone().map(|checkpoint| Saved { checkpoint, journal }))
    }

    fn open_journal(&mut self, expected: &Checksum) -> Result<String, Error> {
        let (own, mut refusal) = (self.suffix(JOURNAL), self.refusal(&self.journal_name(), "is missing"));
        for suffix in [own.as_str(), JOURNAL] {
            let name = self.files.name.clone() + suffix;
            let Some(file) = self.files.open_beside(suffix)? else { continue };
            let Some((text, digest)) = read_journal(&file, expected).cannot("read", &name)? else {
                refusal = self.refusal(&name, "is damaged");
                continue;
            };
            if suffix == own {
                self.journal = Some((file, digest));
            } else {
                self.has_old_journal = true;
            }
            return Ok(text);
        }
        Err(refusal)
    }

    /// Lets no one read a new state who cannot read `rows`.
    pub(crate) fn hide_like(&self, rows: &File) {
        if let (true, Ok(metadata)) = (self.files.is_placeholder(), rows.metadata()) {
            // Some file systems have no permissions.
            let _ = self.files.output.set_permissions(metadata.permissions());
        }
    }

    /// Refuses a file of rows at `path` that is this state, or one of the files beside it.
    pub(crate) fn check_is_not(&self, path: &Path) -> Result<(), Error> {
        if paths(self.files.path()).contains(&resolve(path)) { Err(self.collision(path)) } else { Ok(()) }
    }

    /// Refuses `rows` if it or a file beside it has a name that this state needs.
    pub(crate) fn check_is_apart_from(&self, rows: &Files) -> Result<(), Error> {
        self.check_is_not(rows.path())?;
        match rows.working_paths().iter().any(|path| path == self.files.path()) {
            true => Err(self.collision(rows.name.as_ref())),
            false => Ok(()),
        }
    }

    fn collision(&self, rows: &Path) -> Error {
        let message = format!(
            "{} and the state {} would overwrite each other's files",
            rows.display(),
            self.files.name
        );
        Error::new(ErrorKind::Setup, message).with_help("choose another name for one of them")
    }

    /// The lists that the file covers, if it may hold the state of a folder's sync. It takes on nothing of that state.
    pub(crate) fn synced_lists(&self) -> Result<Vec<String>, Error> {
        let bytes = read(&self.files.output, u64::MAX).cannot("read", &self.files.name)?;
        let Ok(record) = stored::read::<Record>(RUN, bytes) else { return Ok(Vec::new()) };
        if record.output != OutputKind::Folder || record.is_unused || record.is_synced == Some(false) {
            return Ok(Vec::new());
        }
        Ok(record.lists.into_keys().collect())
    }

    pub(crate) fn set_synced(&mut self, is_synced: bool) {
        self.record.is_synced = Some(is_synced);
    }

    pub(crate) fn is_unused(&self) -> bool {
        self.record.is_unused
    }

    pub(crate) fn set_unused(&mut self, is_unused: bool) {
        self.record.is_unused = is_unused;
    }

    pub(crate) fn name(&self) -> &str {
        &self.files.name
    }

    pub(crate) fn has_checkpoint(&self) -> bool {
        self.record.checkpoint.is_some()
    }

    /// What the next save says about each list's file.
    pub(crate) fn lists(&mut self) -> &mut BTreeMap<String, FileRecord> {
        &mut self.record.lists
    }

    /// Makes `commit` a part of the next save.
    pub(crate) fn add(&mut self, commit: &Commit<'_>) {
        if commit.clears_journal {
            self.record.journal = Journal::Text(String::new());
            self.new_lines.clear();
        }
        self.new_lines.push_str(commit.journal);
        self.record.checkpoint = Some(commit.checkpoint.to_owned());
    }

    /// Saves at a cost that does not grow with the journal.
    pub(crate) fn save(&mut self) -> Result<(), Error> {
        let mut lines = std::mem::take(&mut self.new_lines);
        if let Journal::Text(text) = &mut self.record.journal {
            text.push_str(&lines);
            // After a clearing, the file on disk still refers to the old journal, which must outlive this save.
            if self.journal.take().is_some() || text.len() <= LONGEST_INLINE {
                return self.write();
            }
            lines = std::mem::take(text);
            self.files.sync_directory();
            self.journal = Some((self.files.create_beside(&self.suffix(JOURNAL))?, Digest::default()));
            self.files.sync_directory();
        }
        let name = self.journal_name();
        if let Some((file, digest)) = self.journal.as_mut().filter(|_| !lines.is_empty()) {
            let mut end = Digesting::after(&*file, digest.clone()).cannot("write", &name)?;
            end.write_all(lines.as_bytes()).and_then(|()| file.sync_data()).cannot("write", &name)?;
            *digest = end.digest;
            self.record.journal = Journal::File(digest.checksum());
        }
        self.write()
    }

    /// Saves for the last time in this run, as one file that needs no other.
    pub(crate) fn finish(mut self) -> Result<(), Error> {
        let (file, bytes, lines) =
            match std::mem::replace(&mut self.record.journal, Journal::Text(String::new())) {
                Journal::Text(text) => (None, 0, text),
                Journal::File(checksum) => (
                    Some(self.journal.take().ok_or_else(Error::not_running)?.0),
                    checksum.bytes,
                    String::new(),
                ),
            };
        // A journal has 11 bytes for each parent, so it is copied into its place line by line and never held whole.
        let record =
            serde_json::to_string(&self.record).map_err(io::Error::from).cannot("write", &self.files.name)?;
        let (before, after) = record.split_once(JOURNAL_TEXT).ok_or_else(Error::not_running)?;
        let content = |output: &mut dyn Write| {
            write!(output, "{before}{JOURNAL_TEXT}")?;
            if let Some(mut file) = file.as_ref() {
                file.rewind()?;
                write_escaped(BufReader::new(file.take(bytes)), output)?;
            }
            write_escaped(lines.as_bytes().chain(self.new_lines.as_bytes()), output)?;
            output.write_all(after.as_bytes())
        };
        let (name, next) = (self.files.name.clone(), self.suffix(NEXT));
        self.files.replace(&next, |file| stored::write(RUN, file, content).cannot("write", name))?;
        self.sync();
        self.remove_old_journal()?;
        self.files.remove_beside(&self.suffix(JOURNAL))
    }

    pub(crate) fn remove(mut self) -> Result<(), Error> {
        self.files.discard();
        self.files.remove_beside(&self.suffix(JOURNAL))
    }

    /// Makes the last save outlast a power cut.
    pub(crate) fn sync(&self) {
        self.files.sync_directory();
    }

    fn write(&mut self) -> Result<(), Error> {
        let (name, next) = (self.files.name.clone(), self.suffix(NEXT));
        self.files
            .replace(&next, |file| stored::write_value(RUN, file, &self.record).cannot("write", name))?;
        self.remove_old_journal()
    }

    /// To be called after a save, which no longer refers to it.
    fn remove_old_journal(&mut self) -> Result<(), Error> {
        if std::mem::take(&mut self.has_old_journal) {
            self.sync();
            self.files.remove_beside(JOURNAL)?;
        }
        Ok(())
    }

    fn suffix(&self, ending: &str) -> String {
        suffix(self.files.path(), ending)
    }

    fn journal_name(&self) -> String {
        self.files.name.clone() + &self.suffix(JOURNAL)
    }

    fn refusal(&self, name: &str, flaw: &str) -> Error {
        let help = match self.record.output {
            OutputKind::Stream => {
                format!("choose another state file, or remove {} to start again", self.files.name)
            }
            _ => format!("write somewhere else, or remove {} and its rows to start again", self.files.name),
        };
        Error::new(ErrorKind::Resume, format!("{name} {flaw}")).with_help(help)
    }
}

/// The state at `path` and the files beside it, with links resolved.
pub(crate) fn paths(path: &Path) -> [PathBuf; 3] {
    let path = resolve(path);
    let [journal, next] = [JOURNAL, NEXT].map(|ending| with_suffix(&path, &suffix(&path, ending)));
    [path, journal, next]
}

/// What a file beside the state at `path` adds to its name: `.checkpoint.new` to `users`, `.new` to `users.checkpoint`.
fn suffix(path: &Path, ending: &str) -> String {
    let is_marked = path.as_os_str().as_encoded_bytes().ends_with(CHECKPOINT.as_bytes());
    if is_marked { ending.to_owned() } else { format!("{CHECKPOINT}{ending}") }
}

/// Whether `bytes` are a state whose runs have all failed before their first page.
pub(crate) fn is_unused(bytes: &[u8]) -> bool {
    stored::read::<Record>(RUN, bytes.to_vec()).is_ok_and(|record| record.is_unused)
}

/// The part of `file` that `expected` describes and its digest, or `None` if the file does not start with that.
fn read_journal(file: &File, expected: &Checksum) -> io::Result<Option<(String, Digest)>> {
    let digest = Digest::read(file, expected.bytes)?;
    if digest.checksum() != *expected {
        return Ok(None);
    }
    Ok(String::from_utf8(read(file, expected.bytes)?).ok().map(|text| (text, digest)))
}

/// Writes `text` as the inside of a JSON string.
fn write_escaped(mut text: impl BufRead, output: &mut dyn Write) -> io::Result<()> {
    let mut line = String::new();
    while text.read_line(&mut line)? > 0 {
        let quoted = serde_json::to_vec(&line)?;
        output.write_all(&quoted[1..quoted.len() - 1])?;
        line.clear();
    }
    Ok(())
}

/// The first `bytes` bytes of `file`, or all if it has fewer.
fn read(mut file: &File, bytes: u64) -> io::Result<Vec<u8>> {
    let mut content = Vec::new();
    file.rewind()?;
    file.take(bytes).read_to_end(&mut content)?;
    Ok(content)
}
