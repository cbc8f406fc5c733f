//! The output file, locked, and the files beside it.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::IoContext;
use crate::{Error, ErrorKind};

pub(crate) const CHECKPOINT: &str = ".checkpoint";
/// The next checkpoint, or the next copy of the rows, until it is renamed.
const NEXT: &str = ".checkpoint.new";
const SPOOL: &str = ".checkpoint.rows";

pub(crate) struct Files {
    /// It is shared with the encoder, so that a list costs one descriptor.
    pub(crate) output: Arc<File>,
    /// The output's path as the user gave it, for messages.
    pub(crate) name: String,
    /// With links resolved, so that all of a file's names lead to one checkpoint.
    path: PathBuf,
    /// The output exists only to be locked, and would pass for an empty list if it were left.
    is_placeholder: bool,
}

impl Files {
    /// Opens the output without changing it. The lock ends with the process, however that ends.
    ///
    /// On a file system that has no locks, the output is opened without one.
    pub(crate) fn lock(path: &Path) -> Result<Self, Error> {
        Self::lock_with(path, File::try_lock)
    }

    fn lock_with(
        path: &Path,
        try_lock: impl FnOnce(&File) -> Result<(), TryLockError>,
    ) -> Result<Self, Error> {
        let name = path.display().to_string();
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Err(Error::new(ErrorKind::Setup, format!("{name} is not a regular file")));
        }
        let output = read_write().create(true).open(path).cannot("open", &name)?;
        match try_lock(&output) {
            Ok(()) if is_at(&output, path) => {}
            Err(TryLockError::Error(error)) if means_no_locks(&error) => {}
            Err(TryLockError::Error(error)) => return Err(error).cannot("lock", &name),
            Ok(()) | Err(TryLockError::WouldBlock) => {
                return Err(Error::new(ErrorKind::Locked, format!("another export is writing {name}"))
                    .with_help("wait until it has ended, or choose another file"));
            }
        }
        let path = fs::canonicalize(path).cannot("open", &name)?;
        let is_placeholder = existing.is_none() && output.metadata().cannot("open", &name)?.len() == 0;
        Ok(Self { output: Arc::new(output), name, path, is_placeholder })
    }

    pub(crate) fn is_placeholder(&self) -> bool {
        self.is_placeholder
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The files beside the output that an export may overwrite or remove, apart from its checkpoint.
    pub(crate) fn working_paths(&self) -> [PathBuf; 2] {
        [NEXT, SPOOL].map(|suffix| self.beside(suffix))
    }

    pub(crate) fn checkpoint_name(&self) -> String {
        self.name.clone() + CHECKPOINT
    }

    pub(crate) fn spool_name(&self) -> String {
        self.name.clone() + SPOOL
    }

    pub(crate) fn read_checkpoint(&self) -> Result<Option<Vec<u8>>, Error> {
        if_found(fs::read(self.beside(CHECKPOINT))).cannot("read", self.checkpoint_name())
    }

    /// Replaces the checkpoint in one step: a crash or a full disk leaves the old one.
    pub(crate) fn write_checkpoint(
        &mut self,
        write: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> Result<(), Error> {
        let name = self.checkpoint_name();
        self.write_atomically(CHECKPOINT, NEXT, &name, |file| write(file).cannot("write", &name)).map(drop)
    }

    /// Replaces the locked file itself in one step, through the file beside it that ends in `next`. The lock passes to the
    /// new file.
    pub(crate) fn replace(
        &mut self,
        next: &str,
        write: impl FnOnce(&mut File) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.output = Arc::new(self.write_atomically("", next, &self.name.clone(), write)?);
        Ok(())
    }

    /// [`replace`](Self::replace) for a file of rows, which keeps its permissions whatever the umask is.
    pub(crate) fn replace_rows(
        &mut self,
        write: impl FnOnce(&mut File) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let permissions = self.output.metadata().cannot("read", &self.name)?.permissions();
        self.replace(NEXT, |file| {
            // Some file systems have no permissions.
            let _ = file.set_permissions(permissions);
            write(file)
        })?;
        self.sync_directory();
        Ok(())
    }

    /// Writes the file that ends in `next`, and renames it to the one that ends in `suffix`, which messages call `name`.
    fn write_atomically(
        &mut self,
        suffix: &str,
        next: &str,
        name: &str,
        write: impl FnOnce(&mut File) -> Result<(), Error>,
    ) -> Result<File, Error> {
        let next = self.beside(next);
        let written = self.create(&next).cannot("write", name).and_then(|mut file| {
            // No one else knows the file yet, so this fails only where there are no locks.
            let _ = file.try_lock();
            write(&mut file)?;
            file.sync_data().and_then(|()| fs::rename(&next, self.beside(suffix))).cannot("write", name)?;
            Ok(file)
        });
        match written {
            Ok(_) => self.keep(),
            Err(_) => drop(fs::remove_file(&next)),
        }
        written
    }

    /// Keeps the output even if it was created only to be locked.
    pub(crate) fn keep(&mut self) {
        self.is_placeholder = false;
    }

    /// Removes the output when the lock is given up.
    pub(crate) fn discard(&mut self) {
        self.is_placeholder = true;
    }

    pub(crate) fn length(&self) -> Result<u64, Error> {
        Ok(self.output.metadata().cannot("read", &self.name)?.len())
    }

    /// Makes the last replacement of the checkpoint outlast a power cut, on systems that let a directory be synced.
    pub(crate) fn sync_directory(&self) {
        if let Some(Ok(directory)) = self.path.parent().map(File::open) {
            let _ = directory.sync_all();
        }
    }

    pub(crate) fn has_spool(&self) -> bool {
        self.beside(SPOOL).exists()
    }

    pub(crate) fn open_spool(&self) -> Result<Option<File>, Error> {
        self.open_beside(SPOOL)
    }

    pub(crate) fn create_spool(&self) -> Result<File, Error> {
        self.create_beside(SPOOL)
    }

    pub(crate) fn remove_spool(&self) -> Result<(), Error> {
        self.remove_beside(SPOOL)
    }

    pub(crate) fn remove_checkpoint(&self) -> Result<(), Error> {
        self.remove_beside(CHECKPOINT)
    }

    pub(crate) fn open_beside(&self, suffix: &str) -> Result<Option<File>, Error> {
        if_found(read_write().open(self.beside(suffix))).cannot("open", self.name.clone() + suffix)
    }

    pub(crate) fn create_beside(&self, suffix: &str) -> Result<File, Error> {
        self.create(&self.beside(suffix)).cannot("create", self.name.clone() + suffix)
    }

    pub(crate) fn remove_beside(&self, suffix: &str) -> Result<(), Error> {
        if_found(fs::remove_file(self.beside(suffix))).map(drop).cannot("remove", self.name.clone() + suffix)
    }

    pub(crate) fn beside(&self, suffix: &str) -> PathBuf {
        with_suffix(&self.path, suffix)
    }

    /// A new file that no one can read who cannot read the output.
    fn create(&self, path: &Path) -> io::Result<File> {
        if_found(fs::remove_file(path))?;
        let mut options = read_write();
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
            options.mode(self.output.metadata()?.mode() & 0o666);
        }
        options.create_new(true).open(path)
    }
}

impl Drop for Files {
    fn drop(&mut self) {
        if self.is_placeholder {
            let _ = fs::remove_file(&self.path);
        }
    }
}

pub(crate) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut path = path.to_owned().into_os_string();
    path.push(suffix);
    path.into()
}

/// `path` with its links resolved, also where the file itself does not exist yet.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    let in_resolved_folder = || {
        let path = std::path::absolute(path).ok()?;
        Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
    };
    fs::canonicalize(path).ok().or_else(in_resolved_folder).unwrap_or_else(|| path.to_owned())
}

fn read_write() -> OpenOptions {
    let mut options = File::options();
    options.read(true).write(true);
    options
}

fn if_found<T>(outcome: io::Result<T>) -> io::Result<Option<T>> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// Whether a lock failed because the file system has none, as with NFS without its lock service and some FUSE mounts.
fn means_no_locks(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::Unsupported
        || error.raw_os_error().is_some_and(|code| NO_LOCKS.contains(&code))
}

#[cfg(unix)]
const NO_LOCKS: &[i32] = {
    use rustix::io::Errno;
    &[
        Errno::NOLCK.raw_os_error(),
        Errno::NOTSUP.raw_os_error(),
        Errno::OPNOTSUPP.raw_os_error(),
        Errno::INVAL.raw_os_error(),
    ]
};

/// Windows' `ERROR_INVALID_FUNCTION` and `ERROR_NOT_SUPPORTED`.
#[cfg(not(unix))]
const NO_LOCKS: &[i32] = if cfg!(windows) { &[1, 50] } else { &[] };

/// Another export may have removed its placeholder between our opening and our locking it.
#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), fs::metadata(path)), (Ok(held), Ok(named)) if held.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn open_where_locking_fails(error: io::Error) -> Result<String, Error> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        fs::write(&path, "rows").unwrap();
        let files = Files::lock_with(&path, |_| Err(TryLockError::Error(error)))?;
        Ok(io::read_to_string(&*files.output).unwrap())
    }

    #[test]
    fn a_file_system_without_locks_is_used_without_one() {
        assert_eq!(open_where_locking_fails(io::ErrorKind::Unsupported.into()).unwrap(), "rows");
        #[cfg(unix)]
        for errno in [rustix::io::Errno::NOLCK, rustix::io::Errno::NOSYS, rustix::io::Errno::NOTSUP] {
            assert_eq!(open_where_locking_fails(errno.into()).unwrap(), "rows", "{errno}");
        }
    }

    #[test]
    fn any_other_failure_to_lock_is_an_error() {
        let error = open_where_locking_fails(io::ErrorKind::PermissionDenied.into()).unwrap_err();
        assert!(error.to_string().contains("cannot lock"), "{error}");
    }
}
