//! A file of rows that can go on after a crash.
//!
//! One rule keeps it safe: the record on disk never describes bytes that the file lacks. So rows are synced before a
//! record counts them, and the record is saved before the file is truncated. The owner decides where it is saved.
//!
//! Rows go to a spool beside the file in two cases. CSV without declared columns does not know its header before the last
//! row. And where an older copy has to outlast a failure, the rows are *staged*: a good ending copies them to a new file,
//! which is renamed over the older one. The spool stays until the record of that is saved, so after a crash in between
//! the new copy simply counts as the older one, and is replaced again.

use std::fs::File;
use std::io::{self, Seek};
use std::sync::Arc;

use super::digest::{Checksum, Digest, Digesting};
use super::files::Files;
use super::record::{FileRecord, State};
use crate::encode::Encoder;
use crate::error::IoContext;
use crate::{Ending, Error, ErrorKind, Export, flatten};

pub(crate) type RowEncoder = Encoder<Digesting<Arc<File>>>;

pub(crate) struct DurableFile {
    pub(crate) files: Files,
    export: Export,
    hashed: Hashed,
    /// The file as of the last [`sync`](Self::sync).
    record: FileRecord,
    /// The rows up to the last [`end_page`](Self::end_page).
    rows: Digest,
    /// Where rows wait that can reach the file only at the end.
    spool: Option<Arc<File>>,
    /// Whether rows are staged if the file has content that they would replace.
    keeps_older_copy: bool,
    /// There while the file is open for rows.
    encoder: Option<RowEncoder>,
    unmatched_paths: Vec<String>,
}

/// How much of a file its checksums cover.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Hashed {
    Whole,
    /// Only the end, so that a sync need not read a large file again each night.
    Tail,
}

impl DurableFile {
    /// A file whose content is replaced once it is opened.
    pub(crate) fn new(export: &Export, files: Files, hashed: Hashed) -> Self {
        Self {
            files,
            export: export.clone(),
            hashed,
            record: FileRecord::waiting(export),
            rows: Digest::default(),
            spool: None,
            keeps_older_copy: false,
            encoder: None,
            unmatched_paths: Vec::new(),
        }
    }

    /// Has the file's content stay as it is until the rows that replace it have ended well.
    pub(crate) fn keep_older_copy(&mut self) {
        self.keeps_older_copy = true;
    }

    /// Whether the file holds rows of an earlier run, which those of this run have not replaced.
    pub(crate) fn has_older_copy(&self) -> Result<bool, Error> {
        Ok((self.record.is_staged || self.record.state == State::Waiting) && self.files.length()? > 0)
    }

    /// Forgets the rows that were to replace the file's content, which `older` describes if it is known.
    pub(crate) fn leave_as_it_was(&mut self, older: Option<FileRecord>) {
        (self.encoder, self.spool) = (None, None);
        self.record = older.unwrap_or_else(|| FileRecord::waiting(&self.export));
        self.rows = Digest::of_length(self.record.rows.bytes);
    }

    pub(crate) fn record(&self) -> &FileRecord {
        &self.record
    }

    /// Checks that a file which `record` describes as ended has not been changed since.
    pub(crate) fn verify(&self, record: &FileRecord) -> Result<(), Error> {
        let Files { output, name, .. } = &self.files;
        let Some(whole) = &record.file else { return Ok(()) };
        self.hashed.verify(output, name, whole)?;
        if self.files.length()? > whole.bytes {
            return Err(refusal(format!("{name} has been added to since it was exported")));
        }
        Ok(())
    }

    /// Goes on after the rows that `record` counts, if they are still there. It changes no file.
    pub(crate) fn resume(&mut self, record: FileRecord) -> Result<(), Error> {
        self.verify(&record)?;
        self.rows = Digest::of_length(record.rows.bytes);
        if record.state != State::Finished && record.rows.bytes > 0 {
            if self.export.is_spooled() || record.is_staged {
                let missing = || refusal(format!("{} is missing", self.files.spool_name()));
                self.spool = Some(Arc::new(self.files.open_spool()?.ok_or_else(missing)?));
            }
            let (file, name) = self.place_of_rows();
            self.rows = self.hashed.verify(file, &name, &record.rows)?;
        }
        self.record = record;
        Ok(())
    }

    pub(crate) fn has_rows(&self) -> bool {
        self.rows.bytes() > 0
    }

    /// Takes rows. If the file is not open, `save` is given a record that lets it be cut back to the rows that count.
    pub(crate) fn encoder(
        &mut self,
        save: impl FnOnce(&mut Files, &FileRecord) -> Result<(), Error>,
    ) -> Result<&mut RowEncoder, Error> {
        let encoder = match self.encoder.take() {
            Some(encoder) => encoder,
            None => self.open(save)?,
        };
        Ok(self.encoder.insert(encoder))
    }

    fn open(
        &mut self,
        save: impl FnOnce(&mut Files, &FileRecord) -> Result<(), Error>,
    ) -> Result<RowEncoder, Error> {
        let has_rows = self.rows.bytes() > 0;
        if self.export.is_spooled() && self.spool.is_none() && has_rows {
            return Err(refusal(format!("{} is finished, and cannot take more rows", self.files.name)));
        }
        self.sync()?;
        if self.record.state == State::Waiting {
            self.record.is_staged = self.keeps_older_copy && self.files.length()? > 0;
        } else {
            self.record.state = State::Running;
        }
        self.record.file = None;
        save(&mut self.files, &self.record)?;
        self.record.state = State::Running;
        self.files.sync_directory();

        if self.uses_spool() && self.spool.is_none() {
            self.spool = Some(Arc::new(self.files.create_spool()?));
            self.files.sync_directory();
        }
        if !self.record.is_staged {
            self.files.keep();
            if self.export.is_spooled() {
                self.files.output.set_len(0).cannot("write", &self.files.name)?;
            }
        }
        let (file, name) = self.place_of_rows();
        let output = Digesting::after(Arc::clone(file), self.rows.clone()).cannot("write", &name)?;
        Ok(Encoder::new(&self.export, output, name, has_rows))
    }

    /// Lets the rows so far count.
    pub(crate) fn end_page(&mut self) -> Result<(), Error> {
        if let Some(encoder) = &mut self.encoder {
            encoder.flush()?;
            self.rows = encoder.output().digest.clone();
        }
        Ok(())
    }

    /// Drops what was written after the last whole page. It is cut off when the file is next opened.
    pub(crate) fn drop_page(&mut self) {
        self.encoder = None;
    }

    /// Makes the rows that count durable, and puts them in the record.
    pub(crate) fn sync(&mut self) -> Result<(), Error> {
        if self.rows.bytes() != self.record.rows.bytes {
            let (file, name) = self.place_of_rows();
            self.record.rows = self.hashed.sync(file, &name, &self.rows)?;
        }
        Ok(())
    }

    /// Writes what follows the last row of an open file, and puts the whole file in the record.
    pub(crate) fn close(&mut self, ending: Ending) -> Result<(), Error> {
        self.end_page()?;
        self.sync()?;
        let Some(mut encoder) = self.encoder.take() else {
            if ending == Ending::Finished {
                self.record.state = State::Finished;
            }
            return Ok(());
        };
        self.unmatched_paths = encoder.unmatched_paths();
        encoder.close(ending != Ending::Failed)?;
        if self.record.is_staged && ending == Ending::Failed {
            self.record.state = State::Failed;
            return Ok(());
        }
        let whole = match self.spool.clone() {
            Some(spool) if self.record.is_staged => self.publish(&spool, encoder)?,
            Some(spool) => {
                let Files { output, name, .. } = &self.files;
                // Half a table would look like a whole one.
                write_table(&self.export, &spool, encoder, output, name)
                    .inspect_err(|_| drop(output.set_len(0)))?
            }
            None => encoder.into_output().digest,
        };
        self.record.file = Some(self.hashed.sync(&self.files.output, &self.files.name, &whole)?);
        self.record.state = ending.into();
        Ok(())
    }

    /// Puts the staged rows in the place of the older copy, and gives the digest of the new one.
    fn publish(&mut self, mut spool: &File, mut encoder: RowEncoder) -> Result<Digest, Error> {
        let (export, name) = (&self.export, self.files.name.clone());
        let mut whole = encoder.output().digest.clone();
        self.files.replace_rows(|file| {
            if export.is_spooled() {
                write_table(export, spool, encoder, file, &name).map(|table| whole = table)
            } else {
                spool.rewind().and_then(|()| io::copy(&mut spool, file)).map(drop).cannot("write", &name)
            }
        })?;
        self.record.is_staged = false;
        if !self.export.is_spooled() {
            self.spool = None;
        }
        Ok(whole)
    }

    /// Whether a run that goes on from the record would read the spool.
    pub(crate) fn needs_spool(&self) -> bool {
        self.uses_spool() && !matches!(self.record.state, State::Waiting | State::Finished)
    }

    fn uses_spool(&self) -> bool {
        self.export.is_spooled() || self.record.is_staged
    }

    /// To be called once no saved record needs the spool.
    pub(crate) fn remove_spool(&mut self) -> Result<(), Error> {
        self.spool = None;
        // After a power cut, an older record must not find its spool gone.
        if self.files.has_spool() {
            self.files.sync_directory();
        }
        self.files.remove_spool()
    }

    pub(crate) fn is_spooled(&self) -> bool {
        self.export.is_spooled()
    }

    pub(crate) fn unmatched_paths(&self) -> Vec<String> {
        self.encoder.as_ref().map_or_else(|| self.unmatched_paths.clone(), Encoder::unmatched_paths)
    }

    fn place_of_rows(&self) -> (&Arc<File>, String) {
        match &self.spool {
            Some(spool) => (spool, self.files.spool_name()),
            None => (&self.files.output, self.files.name.clone()),
        }
    }
}

/// Fills `output`, which messages call `name`, with the rows of `spool` as CSV, and gives its digest.
fn write_table(
    export: &Export,
    spool: &File,
    mut encoder: RowEncoder,
    output: &File,
    name: &str,
) -> Result<Digest, Error> {
    let mut table = Digesting::after(output, Digest::default()).cannot("write", name)?;
    flatten::write_csv(export, spool, encoder.take_layout(), &mut table, name)?;
    Ok(table.digest)
}

impl Hashed {
    /// Syncs `file`, and describes the bytes at its start that `written` has taken in.
    fn sync(self, file: &File, name: &str, written: &Digest) -> Result<Checksum, Error> {
        file.sync_data().cannot("write", name)?;
        match self {
            Self::Whole => Ok(written.checksum()),
            Self::Tail => Checksum::of_tail(file, written.bytes()).cannot("write", name),
        }
    }

    /// Checks that `file` starts with the bytes that `expected` describes, and gives the digest that goes on from them.
    fn verify(self, file: &File, name: &str, expected: &Checksum) -> Result<Digest, Error> {
        let (has, had) = (file.metadata().cannot("read", name)?.len(), expected.bytes);
        if has < had {
            return Err(refusal(format!(
                "{name} is shorter than its checkpoint says: {has} bytes, not {had}"
            )));
        }
        let (found, digest) = match self {
            Self::Whole => Digest::read(file, had).map(|digest| (digest.checksum(), digest)),
            Self::Tail => Checksum::of_tail(file, had).map(|found| (found, Digest::of_length(had))),
        }
        .cannot("read", name)?;
        if found != *expected {
            return Err(refusal(format!("{name} has been changed since its checkpoint was written")));
        }
        Ok(digest)
    }
}

pub(crate) fn refusal(message: String) -> Error {
    Error::new(ErrorKind::Resume, message).with_help("choose another file")
}
