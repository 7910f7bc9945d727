//! Files that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// A file that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
pub struct WriteError {
    path: PathBuf,
    cause: io::Error,
}

impl WriteError {
    /// The kind of failure. It is [`ErrorKind::AlreadyExists`] where a file was not overwritten.
    pub fn kind(&self) -> ErrorKind {
        self.cause.kind()
    }
}

/// A buffered file that takes its name only on [`commit`](Self::commit).
///
/// Until then it is a hidden file in the same folder, which is removed if this is dropped. Missing
/// folders are created, and a symbolic link is followed. A pipe or a device is written directly.
#[derive(Debug)]
pub struct AtomicFile {
    writer: BufWriter<File>,
    temporary: Option<TempPath>,
    path: PathBuf,
    target: PathBuf,
    replace: bool,
    /// Whether a write has failed, so that the contents have a gap.
    spoiled: bool,
}

impl AtomicFile {
    /// Starts a file that replaces any file of this name, and keeps that file's permissions.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, WriteError> {
        Self::start(path.as_ref(), true).map_err(in_file(path.as_ref()))
    }

    /// Starts a file that never replaces another, even one that appears before the commit.
    pub fn create_new(path: impl AsRef<Path>) -> Result<Self, WriteError> {
        Self::start(path.as_ref(), false).map_err(in_file(path.as_ref()))
    }

    /// Syncs the contents to the disk, and gives the file its name.
    pub fn commit(self) -> Result<(), WriteError> {
        let fault = in_file(&self.path);
        self.finish().map_err(fault)
    }

    fn start(path: &Path, replace: bool) -> io::Result<Self> {
        let target = follow_links(path);
        let (file, temporary) = match fs::metadata(path).ok() {
            Some(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Some(old) if !old.is_file() => (OpenOptions::new().write(true).open(path)?, None),
            Some(_) if !replace => {
                return Err(io::Error::new(ErrorKind::AlreadyExists, "the file already exists"));
            }
            Some(old) if old.permissions().readonly() => {
                return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
            }
            old => {
                fs::create_dir_all(folder(&target))?;
                // Opened in the ordinary way, so that it has a new file's ordinary permissions.
                let mut builder = tempfile::Builder::new();
                let made = builder
                    .prefix(".darkdress-")
                    .suffix(".tmp")
                    .make_in(folder(&target), |name| File::create_new(name))?;
                let (file, temporary) = made.into_parts();
                if let Some(old) = old {
                    file.set_permissions(old.permissions())?;
                }
                (file, Some(temporary))
            }
        };
        let writer = BufWriter::with_capacity(1 << 16, file);
        Ok(Self { writer, temporary, path: path.to_owned(), target, replace, spoiled: false })
    }

    fn finish(self) -> io::Result<()> {
        if self.spoiled {
            return Err(io::Error::other("an earlier write failed"));
        }
        let file = self.writer.into_inner()?;
        let Some(temporary) = self.temporary else {
            return Ok(());
        };
        file.sync_all()?;
        drop(file);
        if self.replace {
            temporary.persist(&self.target)?;
        } else {
            temporary.persist_noclobber(&self.target)?;
        }
        // This makes the new name durable too. Not every system can sync a folder.
        let _ = File::open(folder(&self.target)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).inspect_err(|error| self.spoiled |= error.kind() != ErrorKind::Interrupted)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Creates or replaces a file with what `contents` writes. On any failure the old file stays.
pub fn write_atomically(
    path: impl AsRef<Path>,
    contents: impl FnOnce(&mut AtomicFile) -> io::Result<()>,
) -> Result<(), WriteError> {
    let mut file = AtomicFile::create(&path)?;
    contents(&mut file).map_err(in_file(path.as_ref()))?;
    file.commit()
}

fn in_file(path: &Path) -> impl FnOnce(io::Error) -> WriteError + use<> {
    let path = path.to_owned();
    |cause| WriteError { path, cause }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file that a chain of symbolic links ends in, whether or not it exists.
fn follow_links(path: &Path) -> PathBuf {
    let chain = std::iter::successors(Some(path.to_owned()), |link| {
        Some(folder(link).join(fs::read_link(link).ok()?))
    });
    chain.take(40).last().unwrap_or_else(|| path.to_owned())
}

/// Writes a whole file or nothing, making its folder if need be.
///
/// Unless `overwrite` is set, an existing file is kept, with an error of kind [`ErrorKind::AlreadyExists`].
pub fn save_file(path: impl AsRef<Path>, contents: &[u8], overwrite: bool) -> io::Result<()> {
    let file = if overwrite { AtomicFile::create(&path) } else { AtomicFile::create_new(&path) };
    let written = file.and_then(|mut file| {
        file.write_all(contents).map_err(in_file(path.as_ref()))?;
        file.commit()
    });
    written.map_err(|error| io::Error::new(error.kind(), error.to_string()))
}
