//! Files that take the place of an earlier run's together, and only once they are all on the disk.
//!
//! They are written to `FOLDER/.darkdress-NAME/new`. Then a journal beside them lists what is to leave the folder
//! and what is to come, and renames do the rest. A failed rename undoes the others. After a kill, [`recover`]
//! completes them from the journal.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use darkdress_files::write_atomically;
use serde::{Deserialize, Serialize};

use crate::document::read_json;
use crate::{Error, write_json};

const PREFIX: &str = ".darkdress-";
const JOURNAL: &str = "journal.json";
const NEW: &str = "new";
const OLD: &str = "old";

#[derive(Serialize, Deserialize)]
struct Journal {
    leaving: Vec<PathBuf>,
    coming: Vec<PathBuf>,
}

/// A hidden place for files that are to replace those of a folder. Hold the folder's [`lock`] to move them.
#[derive(Debug)]
pub struct Staging {
    folder: PathBuf,
    root: PathBuf,
}

impl Staging {
    /// The one of this name in a folder. Nothing is made yet.
    pub fn new(folder: &Path, name: &str) -> Self {
        Self { folder: folder.to_owned(), root: folder.join(format!("{PREFIX}{name}")) }
    }

    /// Where the new files are to be written.
    pub fn path(&self) -> PathBuf {
        self.root.join(NEW)
    }

    /// Moves the `files` into the folder, and removes the `obsolete` ones. On failure all stay where they were.
    ///
    /// The last file is the record that marks the others as complete, so its namesake is the first to leave.
    pub fn commit(&self, files: &[String], obsolete: &[String]) -> Result<(), Error> {
        self.commit_with(files, obsolete, &mut rename)
    }

    fn commit_with(
        &self,
        files: &[String],
        obsolete: &[String],
        rename: &mut Rename<'_>,
    ) -> Result<(), Error> {
        self.recover()?;
        if let Some(place) = files.iter().map(|name| self.folder.join(name)).find(|place| is_folder(place)) {
            return Err(fault("write", &place, ErrorKind::IsADirectory.into()));
        }
        let is_there =
            |name: &&String| exists(&self.folder.join(name)) && !is_folder(&self.folder.join(name));
        let leaving = files.last().into_iter().chain(obsolete).chain(files).filter(is_there);
        let journal = Journal {
            leaving: leaving.map(PathBuf::from).collect(),
            coming: files.iter().map(PathBuf::from).collect(),
        };
        remove_folder(&self.root.join(OLD))?;
        write_atomically(self.root.join(JOURNAL), |file| write_json(file, &journal))?;

        let mut done = Vec::new();
        if let Err(error) = self.replay(&journal, &mut done, rename) {
            if done.iter().rev().all(|(from, to)| rename(to, from).is_ok()) {
                self.close()?;
            }
            return Err(error);
        }
        // The files are in place, and a journal that stays has nothing more to move.
        let _ = self.close();
        Ok(())
    }

    /// Completes a commit that was cut short, if there is one.
    pub fn recover(&self) -> Result<(), Error> {
        if !self.is_committing() {
            return Ok(());
        }
        let journal: Journal = read_json(&self.root.join(JOURNAL), "a journal")?;
        let is_inside = |name: &PathBuf| name.components().all(|part| matches!(part, Component::Normal(_)));
        // Someone may have emptied the folder since, and then the record must not come alone.
        let is_left = |name: &PathBuf| exists(&self.path().join(name)) || exists(&self.folder.join(name));
        if journal.leaving.iter().chain(&journal.coming).all(is_inside) && journal.coming.iter().all(is_left)
        {
            self.replay(&journal, &mut Vec::new(), &mut rename)?;
        }
        self.close()
    }

    /// The same for a caller that does not hold the lock. It waits for that only if there is a commit.
    pub fn lock_and_recover(&self) -> Result<(), Error> {
        let _lock = self.is_committing().then(|| lock(&self.folder));
        self.recover()
    }

    /// Removes whatever is staged, unless a commit of it has begun.
    pub fn discard(&self) -> Result<(), Error> {
        if self.is_committing() { Ok(()) } else { remove_folder(&self.root) }
    }

    fn is_committing(&self) -> bool {
        self.root.join(JOURNAL).exists()
    }

    /// Makes the renames that have not been made, and adds them to `done`.
    fn replay(
        &self,
        journal: &Journal,
        done: &mut Vec<(PathBuf, PathBuf)>,
        rename: &mut Rename<'_>,
    ) -> Result<(), Error> {
        let leaving = journal.leaving.iter().map(|name| (name, self.folder.clone(), self.root.join(OLD)));
        let coming = journal.coming.iter().map(|name| (name, self.path(), self.folder.clone()));
        for (name, from, to) in leaving.chain(coming) {
            let (from, to) = (from.join(name), to.join(name));
            if exists(&from) && !exists(&to) {
                rename(&from, &to).map_err(|cause| fault("write", &self.folder.join(name), cause))?;
                done.push((from, to));
            }
        }
        // Not every system can sync a folder.
        let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
        Ok(())
    }

    /// Ends a commit. The journal goes first: without the old files, it would take the new ones for them.
    fn close(&self) -> Result<(), Error> {
        let journal = self.root.join(JOURNAL);
        fs::remove_file(&journal).map_err(|cause| fault("remove", &journal, cause))?;
        // What stays is removed before the next commit.
        let _ = remove_folder(&self.root.join(OLD));
        Ok(())
    }
}

/// Waits for any other run that is saving in a folder, and keeps others out, on systems that can lock a folder.
pub fn lock(folder: &Path) -> Option<File> {
    File::open(folder).ok().filter(|folder| folder.lock().is_ok())
}

/// Completes the saving of any run that was killed while it moved its files into this folder.
pub fn recover(folder: &Path) -> Result<(), Error> {
    let names = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name());
    let mut stagings =
        names.filter_map(|name| Some(Staging::new(folder, name.to_str()?.strip_prefix(PREFIX)?)));
    stagings.try_for_each(|staging| staging.lock_and_recover())
}

type Rename<'a> = dyn FnMut(&Path, &Path) -> io::Result<()> + 'a;

fn rename(from: &Path, to: &Path) -> io::Result<()> {
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::rename(from, to)
}

/// Whether the name is taken, if only by a link that leads nowhere.
fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

fn is_folder(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|entry| entry.is_dir())
}

fn remove_folder(path: &Path) -> Result<(), Error> {
    if exists(path) { fs::remove_dir_all(path).map_err(|cause| fault("remove", path, cause)) } else { Ok(()) }
}

fn fault(verb: &str, path: &Path, cause: io::Error) -> Error {
    Error::failure(format_args!("cannot {verb} {}: {cause}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    const BEFORE: [&str; 4] = ["both: old", "gone: old", "notes: old", "record: old"];
    const AFTER: [&str; 4] = ["both: new", "fresh: new", "notes: old", "record: new"];
    /// Three files leave, and three come.
    const RENAMES: usize = 6;

    fn contents(folder: &Path) -> Vec<String> {
        let read = |name| Some(format!("{name}: {}", fs::read_to_string(folder.join(name)).ok()?));
        ["both", "fresh", "gone", "notes", "record"].into_iter().filter_map(read).collect()
    }

    /// A folder after a commit in which the renames with these numbers fail, and whether the commit succeeded.
    fn committed(fails: impl Fn(usize) -> bool) -> (tempfile::TempDir, bool) {
        let folder = tempfile::tempdir().unwrap();
        let (staging, mut count) = (Staging::new(folder.path(), "test"), 0);
        let (old, new) = (["both", "gone", "notes", "record"], ["both", "fresh", "record"].map(String::from));
        fs::create_dir_all(staging.path()).unwrap();
        old.iter().for_each(|name| fs::write(folder.path().join(name), "old").unwrap());
        new.iter().for_each(|name| fs::write(staging.path().join(name), "new").unwrap());
        let outcome = staging.commit_with(&new, &["gone".into()], &mut |from, to| {
            count += 1;
            if fails(count) { Err(ErrorKind::StorageFull.into()) } else { rename(from, to) }
        });
        staging.discard().unwrap();
        (folder, outcome.is_ok())
    }

    #[test]
    fn any_failed_rename_leaves_the_old_files() {
        for failing in 1..=RENAMES + 1 {
            let (folder, is_done) = committed(|number| number == failing);
            assert_eq!(is_done, failing > RENAMES);
            assert_eq!(contents(folder.path()), if is_done { AFTER } else { BEFORE });
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
        }
    }

    #[test]
    fn a_commit_that_is_cut_short_has_no_record_until_it_is_recovered() {
        for first_missed in 2..=RENAMES {
            let (folder, _) = committed(|number| number >= first_missed);
            assert!(!folder.path().join("record").exists());
            recover(folder.path()).unwrap();
            assert_eq!(contents(folder.path()), AFTER);
        }
    }

    #[test]
    fn a_record_does_not_come_to_a_folder_that_was_emptied() {
        let (folder, _) = committed(|number| number >= RENAMES);
        fs::remove_file(folder.path().join("both")).unwrap();
        recover(folder.path()).unwrap();
        assert!(!folder.path().join("record").exists());
    }
}
