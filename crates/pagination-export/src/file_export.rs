//! The export of one walk to a file, which survives a crash.

use std::borrow::BorrowMut;
use std::fmt;
use std::path::Path;
use std::time::Instant;

use pagination_core::{Checkpoint, Page, Paginator, blocking, stream};
use serde::{Deserialize, Serialize};

use crate::file::digest::Digest;
use crate::file::durable::{DurableFile, Hashed, RowEncoder, refusal};
use crate::file::files::Files;
use crate::file::record::{FileRecord, State};
use crate::file::save_schedule::SaveTimer;
use crate::file::stored::{self, WALK};
use crate::writer::try_for_each;
use crate::{Ending, Error, ErrorKind, Export, state_file};

/// A locked file that a walk is written to, from [`Export::create`] or [`Export::resume`].
///
/// Walk its [`paginator`](Self::paginator), which starts where the file ends. However often the export fails or is
/// killed on the way, the file ends up as if it had run once.
///
/// ```no_run
/// # let users = pagination_ureq::Paginator::get("https://api.example/users");
/// let mut file = pagination_export::Export::json().resume("users.json", &users)?;
/// file.write_pages(pagination_ureq::Client::new().pages(file.paginator()))?;
/// # Ok::<(), pagination_export::Error>(())
/// ```
///
/// The walk of a [strict](Paginator::strict) paginator replaces an older file only once it has ended well. Until then its
/// rows wait beside the file.
///
/// The file is written synchronously, also by the async method. The lock lasts until this is dropped.
pub struct FileExport {
    paginator: Paginator,
    file: DurableFile,
    /// The checkpoint after the last whole page.
    walk: Option<Checkpoint>,
    /// Whether the file has changed since it was opened or last ended.
    has_written: bool,
    is_finished: bool,
    keeps_checkpoint: bool,
    save_timer: SaveTimer,
}

/// The content of the checkpoint file. docs/stored-formats.md describes it.
#[derive(Serialize, Deserialize)]
struct Record {
    #[serde(flatten)]
    file: FileRecord,
    walk: Option<Checkpoint>,
}

impl FileExport {
    pub(crate) fn create(export: &Export, path: &Path, paginator: &Paginator) -> Result<Self, Error> {
        export.check()?;
        paginator.check()?;
        let mut file = DurableFile::new(export, Files::lock(path)?, Hashed::Whole);
        if pagination_core::internal::is_strict(paginator) {
            file.keep_older_copy();
        }
        Ok(Self {
            paginator: paginator.clone(),
            file,
            walk: None,
            has_written: false,
            is_finished: false,
            keeps_checkpoint: false,
            save_timer: SaveTimer::start(),
        })
    }

    pub(crate) fn resume(export: &Export, path: &Path, paginator: &Paginator) -> Result<Self, Error> {
        let mut this = Self::create(export, path, paginator)?;
        this.keeps_checkpoint = true;
        this.recover(export).map_err(|error| match error.kind() {
            ErrorKind::Resume => error.or_without_resume("to start again"),
            _ => error,
        })?;
        Ok(this)
    }

    /// Takes on the checkpoint, if the file is what it says. It changes no file.
    fn recover(&mut self, export: &Export) -> Result<(), Error> {
        let files = &self.file.files;
        let (name, checkpoint_name) = (files.name.clone(), files.checkpoint_name());
        let Some(bytes) = files.read_checkpoint()?.filter(|bytes| !state_file::is_unused(bytes)) else {
            return match files.length()? {
                0 => Ok(()),
                _ => Err(refusal(format!("{name} exists and has no checkpoint, so it cannot be resumed"))),
            };
        };
        let Record { file, walk } =
            stored::read(WALK, bytes).map_err(|flaw| refusal(format!("{checkpoint_name} {flaw}")))?;
        file.check_settings(&name, export)?;
        if files.is_placeholder() && !file.is_staged {
            return Err(refusal(format!("{name} is missing, although {checkpoint_name} is there"))
                .with_help("put the file back"));
        }
        self.is_finished = file.state == State::Finished;
        self.file.resume(file)?;
        if let Some(checkpoint) = &walk {
            self.paginator = self.paginator.clone().resume(checkpoint.clone());
            self.paginator.check().map_err(|error| {
                Error::new(ErrorKind::Resume, format!("cannot resume {name}: {}", error.message()))
                    .with_help("use the URL and settings that it was begun with")
            })?;
        }
        self.walk = walk;
        Ok(())
    }

    /// What is left to walk. If the file is finished, walking it sends no request.
    pub fn paginator(&self) -> &Paginator {
        &self.paginator
    }

    /// How many items have been written, by this run and by earlier ones.
    pub fn items(&self) -> u64 {
        self.walk.as_ref().map_or(0, Checkpoint::items)
    }

    /// See [`Writer::unmatched_paths`](crate::Writer::unmatched_paths). A run that adds to earlier rows reports none.
    pub fn unmatched_paths(&self) -> Vec<String> {
        self.file.unmatched_paths()
    }

    /// Writes every page and finishes, or abandons the file at the first error.
    ///
    /// Pass `&mut pages` to ask the walk afterwards for its warnings, or why it ended.
    ///
    /// # Errors
    ///
    /// If the walk fails, or as for [`write_page`](Self::write_page). The export can then be resumed.
    pub fn write_pages(&mut self, mut pages: impl BorrowMut<blocking::Pages>) -> Result<(), Error> {
        let pages = pages.borrow_mut();
        let outcome = pages.try_for_each(|page| self.write_page(&page?));
        self.conclude(outcome, pages.checkpoint())
    }

    /// [`write_pages`](Self::write_pages) for a stream. Dropping the future is as safe as a crash.
    pub async fn write_pages_async(&mut self, mut pages: impl BorrowMut<stream::Pages>) -> Result<(), Error> {
        let pages = pages.borrow_mut();
        let outcome = try_for_each(&mut *pages, |page| self.write_page(&page?)).await;
        self.conclude(outcome, pages.checkpoint())
    }

    /// Writes the next page, for a loop that ends with [`finish`](Self::finish) or [`abandon`](Self::abandon).
    ///
    /// # Errors
    ///
    /// If the page does not follow the last one, an item cannot be turned into rows, or the disk is full.
    pub fn write_page(&mut self, page: &Page) -> Result<(), Error> {
        let checkpoint = page.checkpoint();
        self.check_follows(&checkpoint, page.len() as u64)?;
        if self.is_finished {
            return Ok(());
        }
        self.encoder()?.page(page).inspect_err(|_| self.file.drop_page())?;
        self.file.end_page()?;
        self.walk = Some(checkpoint);

        if self.save_timer.is_due() {
            let from = Instant::now();
            self.file.sync()?;
            // While rows are spooled the file stays empty. Saying so shows whether someone else has written to it.
            let mut record = self.file.record().clone();
            record.file = (self.file.is_spooled() && !record.is_staged).then(|| Digest::default().checksum());
            save(&mut self.file.files, &record, &self.walk)?;
            self.save_timer.saved(from);
        }
        Ok(())
    }

    /// Ends the file after a walk that is complete or has stopped at a limit, given the walk's last checkpoint.
    ///
    /// # Errors
    ///
    /// If the checkpoint does not follow the last page, or the disk is full.
    pub fn finish(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        self.check_follows(&checkpoint, 0)?;
        if !self.is_finished {
            let ending = if checkpoint.is_finished() { Ending::Finished } else { Ending::Stopped };
            self.walk = Some(checkpoint);
            self.close(ending)?;
            if self.keeps_checkpoint {
                self.save()?;
            } else {
                self.file.files.remove_checkpoint()?;
            }
            self.is_finished = !self.keeps_checkpoint || ending == Ending::Finished;
        }
        if self.keeps_checkpoint && self.file.needs_spool() { Ok(()) } else { self.file.remove_spool() }
    }

    /// Ends the file after a failure. It holds every whole page, a JSON array stays open, and the checkpoint stays.
    ///
    /// Before this run's first page, it leaves everything as it was.
    ///
    /// # Errors
    ///
    /// If the disk is full. The export can be resumed all the same, from an earlier page.
    pub fn abandon(&mut self) -> Result<(), Error> {
        if !self.has_written {
            return Ok(());
        }
        self.close(Ending::Failed)?;
        self.save()
    }

    pub(crate) fn is_staged(&self) -> bool {
        self.file.record().is_staged
    }

    fn conclude(&mut self, outcome: Result<(), Error>, checkpoint: Checkpoint) -> Result<(), Error> {
        match outcome {
            Ok(()) => self.finish(checkpoint),
            Err(_) => outcome.and(self.abandon()),
        }
    }

    fn check_follows(&self, checkpoint: &Checkpoint, new_items: u64) -> Result<(), Error> {
        let written = self.walk.as_ref().map(Checkpoint::items);
        if written.is_none_or(|written| written + new_items == checkpoint.items()) {
            return Ok(());
        }
        let name = &self.file.files.name;
        Err(Error::new(ErrorKind::Resume, format!("the walk does not go on where {name} ends"))
            .with_help("walk FileExport::paginator, and write each of its pages once"))
    }

    fn encoder(&mut self) -> Result<&mut RowEncoder, Error> {
        self.file.encoder(|files, record| {
            let mut record = record.clone();
            record.state = State::Running;
            save(files, &record, &self.walk).inspect(|()| self.has_written = true)
        })
    }

    fn close(&mut self, ending: Ending) -> Result<(), Error> {
        self.encoder()?;
        self.has_written = false;
        if self.file.is_spooled() {
            // The last checkpoint may say that the file is empty, which is about to change.
            self.file.sync()?;
            self.save()?;
            self.file.files.sync_directory();
        }
        self.file.close(ending)
    }

    fn save(&mut self) -> Result<(), Error> {
        let record = self.file.record().clone();
        save(&mut self.file.files, &record, &self.walk)
    }
}

fn save(files: &mut Files, file: &FileRecord, walk: &Option<Checkpoint>) -> Result<(), Error> {
    let record = Record { file: file.clone(), walk: walk.clone() };
    files.write_checkpoint(|file| stored::write_value(WALK, file, &record))
}

impl fmt::Debug for FileExport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FileExport")
            .field("path", &self.file.files.name)
            .field("items", &self.items())
            .finish_non_exhaustive()
    }
}
