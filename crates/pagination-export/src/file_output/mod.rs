//! An [`Output`] of files, with one checkpoint for all.

mod list_file;
mod names;
mod run;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use pagination_core::{Json, Remedy};

use self::list_file::ListFile;
use self::run::Run;
use crate::error::IoContext;
use crate::file::durable::refusal;
use crate::file::files::{CHECKPOINT, Files};
use crate::state_file::{OutputKind, StateFile};
use crate::{Commit, Ending, Error, ErrorKind, Export, Format, Output, OutputList, Saved, WriteMode};

/// Writes each list to a file, with one checkpoint for all. However often a run is killed, no row is lost or repeated.
///
/// Nothing is opened before [`Output::load`]. From then until the run ends, the files are locked.
///
/// ```
/// use pagination_export::{Export, FileOutput};
///
/// let output = FileOutput::folder("out", Export::csv()).export_for("users", Export::csv().columns("id,name")).resume();
/// ```
#[must_use]
pub struct FileOutput {
    path: PathBuf,
    kind: OutputKind,
    export: Export,
    exports: BTreeMap<String, Export>,
    resumes: bool,
    state_path: Option<PathBuf>,
    /// There between `load` and `begin`.
    locks: Option<Locks>,
    /// There from `begin` until the run has ended or a method has failed.
    run: Option<Run>,
    unmatched_paths: Vec<(String, String)>,
}

struct Locks {
    state: StateFile,
    /// The one file, unless the output is a folder.
    file: Option<Files>,
}

impl FileOutput {
    /// Writes each list to `LIST.ndjson`, `LIST.json` or `LIST.csv` in `folder`, which is created if it is missing.
    pub fn folder(folder: impl AsRef<Path>, export: Export) -> Self {
        Self::new(folder.as_ref(), OutputKind::Folder, export)
    }

    /// Writes exactly one list, to the file at `path`.
    pub fn file(path: impl AsRef<Path>, export: Export) -> Self {
        Self::new(path.as_ref(), OutputKind::File, export)
    }

    fn new(path: &Path, kind: OutputKind, export: Export) -> Self {
        Self {
            path: path.to_owned(),
            kind,
            export,
            exports: BTreeMap::new(),
            resumes: false,
            state_path: None,
            locks: None,
            run: None,
            unmatched_paths: Vec::new(),
        }
    }

    /// Writes the list called `list` as `export` says, in place of the export for all lists.
    pub fn export_for(mut self, list: impl Into<String>, export: Export) -> Self {
        self.exports.insert(list.into(), export);
        self
    }

    /// Goes on from the checkpoint, and keeps it after the run. A sync needs this.
    ///
    /// Otherwise each file is replaced once its first page has come, and the checkpoint stays only after a failure.
    pub fn resume(mut self) -> Self {
        self.resumes = true;
        self
    }

    /// [`resume`](Self::resume), with the checkpoint in the file at `path`.
    pub fn state_file(mut self, path: impl AsRef<Path>) -> Self {
        self.state_path = Some(path.as_ref().to_owned());
        self.resume()
    }

    /// Pairs of a list's name and one of its [unmatched paths](crate::Writer::unmatched_paths).
    ///
    /// A list that adds to earlier rows reports none.
    pub fn unmatched_paths(&self) -> Vec<(String, String)> {
        self.run.as_ref().map_or_else(|| self.unmatched_paths.clone(), Run::unmatched_paths)
    }

    fn lock(&self) -> Result<(Locks, Option<Saved>), Error> {
        self.exports.values().chain([&self.export]).try_for_each(Export::check)?;
        let file = if self.kind == OutputKind::File {
            Some(Files::lock(&self.path)?)
        } else {
            fs::create_dir_all(&self.path).cannot("create the folder", self.path.display())?;
            None
        };
        let state_path = match (&self.state_path, &file) {
            (Some(path), _) => path.clone(),
            (None, Some(file)) => file.beside(CHECKPOINT),
            (None, None) => self.path.join(CHECKPOINT),
        };
        let mut state = StateFile::lock(&state_path, self.kind)?;
        if let Some(file) = &file {
            state.check_is_apart_from(file)?;
            state.hide_like(&file.output);
        }
        let saved = if self.resumes { state.load()? } else { None };
        Ok((Locks { state, file }, saved))
    }

    fn export_of(&self, list: &OutputList) -> &Export {
        self.exports.get(&list.name).unwrap_or(&self.export)
    }

    fn check(&self, lists: &[OutputList], state: &mut StateFile) -> Result<(), Error> {
        let path = self.path.display();
        match lists {
            _ if self.kind == OutputKind::Folder => {
                names::check(lists)?;
                if !self.resumes {
                    self.check_no_sync_is_lost(lists, state)?;
                }
            }
            [list] => {
                if state.is_unused() {
                    state.lists().retain(|name, _| *name == list.name);
                }
                if let Some(other) = state.lists().keys().find(|name| **name != list.name) {
                    return Err(refusal(format!(
                        "{path} was begun with the list `{other}`, not `{}`",
                        list.name
                    )));
                }
            }
            _ => return Err(Error::not_one_list(&path.to_string(), lists.len())),
        }
        let mut appended = lists.iter().filter(|list| list.mode == WriteMode::Append);
        appended.try_for_each(|list| check_appendable(&list.name, self.export_of(list)))
    }

    /// A run that does not resume discards the folder's state. The files of synced lists that it does not replace would
    /// be left without one, and could never be synced again.
    fn check_no_sync_is_lost(&self, lists: &[OutputList], state: &StateFile) -> Result<(), Error> {
        let synced = state.synced_lists()?;
        let Some(other) = synced.iter().find(|name| lists.iter().all(|list| list.name != **name)) else {
            return Ok(());
        };
        let message = format!(
            "this run would discard the state that `{other}` in {} goes on from",
            self.path.display()
        );
        Err(Error::new(ErrorKind::Resume, message).with_help(format!(
            "sync or resume this run too, write somewhere else, or remove {} to give that state up",
            state.name()
        )))
    }

    /// Gives up the run if `step` fails: rows may be missing, so nothing more may be committed.
    fn attempt<T>(&mut self, step: impl FnOnce(&mut Run) -> Result<T, Error>) -> Result<T, Error> {
        step(self.run.as_mut().ok_or_else(Error::not_running)?).inspect_err(|_| self.run = None)
    }
}

impl Output for FileOutput {
    fn load(&mut self) -> Result<Option<Saved>, Error> {
        (self.locks, self.run) = (None, None);
        let (locks, saved) = self.lock()?;
        self.locks = Some(locks);
        Ok(saved)
    }

    fn begin(&mut self, lists: &[OutputList]) -> Result<(), Error> {
        let Locks { mut state, mut file } = match self.locks.take() {
            Some(locks) => locks,
            None => self.lock()?.0,
        };
        self.check(lists, &mut state)?;
        let mut list_files = Vec::new();
        for list in lists {
            let export = self.export_of(list);
            let files = match file.take() {
                Some(files) => files,
                None => {
                    let path = self.path.join(format!("{}.{}", list.name, export.format));
                    state.check_is_not(&path)?;
                    let files = Files::lock(&path)?;
                    state.check_is_apart_from(&files)?;
                    files
                }
            };
            list_files.push(if self.resumes {
                ListFile::resume(list, export, files, state.lists().get(&list.name))?
            } else {
                ListFile::replace(list, export, files)
            });
        }
        let is_synced = self.resumes && lists.iter().any(|list| list.is_synced);
        if self.kind == OutputKind::Folder {
            let appends = self.resumes && lists.iter().any(|list| list.mode == WriteMode::Append);
            state.set_synced(is_synced || appends);
        }
        self.run = Some(Run::new(state, list_files, self.resumes, is_synced));
        Ok(())
    }

    fn write(&mut self, list: usize, item: Json<'_>) -> Result<(), Error> {
        self.attempt(|run| run.encoder(list)?.item(item))
    }

    fn end_page(&mut self, list: usize) -> Result<bool, Error> {
        self.attempt(|run| run.end_page(list))
    }

    fn commit(&mut self, commit: &Commit<'_>) -> Result<(), Error> {
        self.attempt(|run| run.commit(commit))
    }

    fn end_list(&mut self, list: usize, ending: Ending) -> Result<(), Error> {
        self.attempt(|run| run.end_list(list, ending))
    }

    fn finish(&mut self, commit: &Commit<'_>, ending: Ending) -> Result<(), Error> {
        let run = self.run.take().ok_or_else(Error::not_running)?;
        self.unmatched_paths = run.unmatched_paths();
        run.finish(commit, ending)
    }
}

impl fmt::Debug for FileOutput {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FileOutput")
            .field("path", &self.path)
            .field("export", &self.export)
            .finish_non_exhaustive()
    }
}

fn check_appendable(list: &str, export: &Export) -> Result<(), Error> {
    let refuse = |what: &str| {
        Error::new(ErrorKind::Setup, format!("a sync cannot add the rows of `{list}` to {what}"))
            .with_remedy(Remedy::set("format", "ndjson").in_rust("Export::ndjson()"))
    };
    match export.format {
        Format::Json => Err(refuse("a JSON array")),
        Format::Csv if export.is_spooled() => Err(refuse("CSV without declared columns").with_remedy(
            Remedy::new("declare").setting("columns").text("so that the header stays the same"),
        )),
        Format::Ndjson | Format::Csv => Ok(()),
    }
}
