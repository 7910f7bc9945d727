//! A scan's files, which survive a kill at any moment.
//!
//! `NAME.json` is written first, and says which scan this is. Rows are then appended to
//! `NAME.csv.partial`, which becomes `NAME.csv` once it has them all. NAME is `scan` or `shard-K-of-N`.
//! A scan that replaces finished results does all that in a [`Staging`], and takes their place at its end.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use darkdress_figures as figures;
use darkdress_files::write_atomically;
use darkdress_runs::document::{parse_json, read_json, read_text};
use darkdress_runs::occupant::{Occupant, scan_records};
use darkdress_runs::staging::{self, Staging};
use darkdress_runs::{Error, Folder, Header, RESULT_FILE, write_json};
use serde::{Deserialize, Serialize};

use super::rows::{draw, is_whole, unreadable};
use super::{Shard, Tally, Task};

/// The record of a whole scan.
pub const MANIFEST_FILE: &str = "scan.json";

/// Which scan some rows belong to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    /// The settings.
    #[serde(flatten)]
    pub header: Header,
    pub(super) task: Task,
    /// The share of the scan, unless it is all of it.
    pub shard: Option<Shard>,
    /// The number of rows of all shards together.
    pub(super) total_rows: u64,
    /// The names of the columns.
    pub columns: Vec<String>,
    /// The columns that the grid or the catalogue sets.
    pub(super) varied: Vec<String>,
    /// The length of each axis of the grid. A catalogue has one axis.
    pub(super) shape: Vec<u64>,
    /// For a P–P test, the priors that its injections are drawn from.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) priors: Vec<String>,
    /// What was assumed of the catalogue, or of the inputs of a P–P test.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

impl Manifest {
    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        let text = read_text(path)?;
        Header::parse(path, &text)?;
        let manifest: Self = parse_json(path, &text, "the record of a scan")?;
        match manifest.shard().is_valid() {
            true => Ok(manifest),
            false => {
                Err(Error::input(&[], format_args!("{}: its shard is not one from 1 to N", path.display())))
            }
        }
    }

    pub(super) fn shard(&self) -> Shard {
        self.shard.unwrap_or(Shard::WHOLE)
    }

    /// The number of rows of this shard.
    pub fn rows(&self) -> u64 {
        self.shard().share(self.total_rows)
    }

    /// The first line of the CSV.
    pub fn header_line(&self) -> String {
        self.columns.join(",") + "\n"
    }

    /// How this scan differs from a saved one, apart from the shard's number.
    pub(super) fn difference(&self, saved: &Self) -> Option<String> {
        let (now, before) = (self.shard().count, saved.shard().count);
        let has_other_layout = (&self.columns, self.total_rows) != (&saved.columns, saved.total_rows);
        (self.header.difference(&saved.header, &["shard"]))
            .or((now != before).then(|| format!("it had {before} shards and now has {now}")))
            .or(has_other_layout.then(|| "it has other rows or columns".into()))
    }

    fn figure(&self) -> &'static str {
        if self.is_coverage() { "coverage-figure" } else { "scan-figure" }
    }

    /// The name of one of this shard's files.
    pub(super) fn file(&self, extension: &str) -> String {
        format!("{}.{extension}", self.stem())
    }

    fn stem(&self) -> String {
        self.shard.map_or("scan".into(), |Shard { number, count }| format!("shard-{number}-of-{count}"))
    }

    /// Where this shard is made while `folder` still has what it replaces.
    pub(super) fn staging(&self, folder: &Path) -> Staging {
        Staging::new(folder, &self.stem())
    }

    /// Whether a replacement for this shard has been started in `folder`, and has not taken its place.
    pub(super) fn is_being_replaced(&self, folder: &Path) -> bool {
        self.staging(folder).path().join(self.file("json")).exists()
    }
}

/// The files of one scan or shard, open for more rows.
#[derive(Debug)]
pub struct Store<'a> {
    manifest: &'a Manifest,
    folder: &'a Path,
    /// Where the files are made, if `folder` has results that must last until they are finished.
    staging: Option<Staging>,
    /// The locked file of rows, unless it has them all.
    partial: Option<File>,
    /// The number of rows that were there already.
    pub kept: u64,
}

impl<'a> Store<'a> {
    /// Starts the scan in a folder, or goes on with it if it was started there with the same settings.
    pub fn open(manifest: &'a Manifest, folder: &'a Path, overwrite: bool) -> Result<Self, Error> {
        let mut store = Self { manifest, folder, staging: None, partial: None, kept: manifest.rows() };
        // Shards leave each other's files alone, since a cluster's file system may have no locks.
        match manifest.shard {
            None => staging::recover(folder)?,
            Some(_) => manifest.staging(folder).lock_and_recover()?,
        }
        store.staging = store.is_replacement(overwrite).then(|| manifest.staging(folder));
        if store.is_started(overwrite)? && store.rows_path().exists() {
            return Ok(store);
        }
        let path = store.path("csv.partial");
        let fault = |cause| write_fault(&path, cause);
        fs::create_dir_all(store.place()).map_err(fault)?;
        let mut file = OpenOptions::new()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path)
            .map_err(fault)?;
        // Some cluster file systems have no locks, and there the scan goes on without one.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let cause = format!(
                "another process is writing {}; wait for it, or choose another folder",
                path.display()
            );
            return Err(Error::input(&["out"], cause));
        }
        if !store.is_started(overwrite)? {
            // The old rows go before the new record comes, so that a kill between the two mixes nothing.
            file.set_len(0).and_then(|()| file.sync_all()).map_err(fault)?;
            for old in store.finished_files().into_iter().map(|name| store.place().join(name)) {
                old.exists()
                    .then(|| fs::remove_file(&old))
                    .transpose()
                    .map_err(|cause| write_fault(&old, cause))?;
            }
            write_atomically(store.path("json"), |file| write_json(file, manifest))?;
        }
        store.kept = store.keep_whole_rows(&mut file).map_err(fault)?;
        store.partial = Some(file);
        Ok(store)
    }

    /// Adds whole lines.
    pub fn append(&mut self, lines: &[u8]) -> Result<(), Error> {
        let written = self.partial.as_mut().map_or(Ok(()), |file| file.write_all(lines));
        written.map_err(|cause| write_fault(&self.path("csv.partial"), cause))
    }

    /// Gives the rows their final name, draws a whole scan, and lists the files.
    pub fn finish(&mut self, warnings: &mut Vec<String>) -> Result<Vec<String>, Error> {
        if let Some(file) = self.partial.take() {
            let renamed =
                file.sync_all().and_then(|()| fs::rename(self.path("csv.partial"), self.rows_path()));
            renamed.map_err(|cause| write_fault(&self.rows_path(), cause))?;
        }
        let mut files = vec![self.manifest.file("json"), self.manifest.file("csv")];
        if self.manifest.shard.is_none() {
            let mut folder = Folder::open(&self.place(), &[], true)?;
            if self.manifest.is_coverage() {
                let mut tally = Tally::default();
                tally.add(self.rows()?)?;
                let report = self.manifest.coverage(self.rows()?, &tally)?;
                folder.figure(self.manifest.figure(), report.figure(), warnings)?;
                folder.record(RESULT_FILE, &self.manifest.header, &report)?;
            } else {
                folder.figure(self.manifest.figure(), draw(self.manifest, self.rows()?), warnings)?;
            }
            files.extend_from_slice(folder.files());
        }
        if let Some(staging) = self.staging.take() {
            let _lock = staging::lock(self.folder);
            let listed =
                self.manifest.shard.is_none().then(|| Folder::obsolete(&self.manifest.header, self.folder));
            let obsolete =
                [listed.unwrap_or_default(), self.finished_files(), vec![self.manifest.file("csv.partial")]];
            // The scan's record comes last, so that it is never paired with the other scan's rows.
            staging.commit(&[&files[1..], &files[..1]].concat(), &obsolete.concat())?;
            // What stays holds no record, and so is not taken for a replacement.
            let _ = staging.discard();
        }
        Ok(files)
    }

    /// The finished rows.
    pub fn rows(&self) -> Result<File, Error> {
        File::open(self.rows_path()).map_err(unreadable)
    }

    fn rows_path(&self) -> PathBuf {
        self.path("csv")
    }

    fn path(&self, extension: &str) -> PathBuf {
        self.place().join(self.manifest.file(extension))
    }

    /// The folder that the files are in for now.
    fn place(&self) -> PathBuf {
        self.staging.as_ref().map_or_else(|| self.folder.to_owned(), Staging::path)
    }

    /// The files that only a finished run has, and that this one takes the place of.
    fn finished_files(&self) -> Vec<String> {
        let figures = figures::FORMATS.iter().map(|format| format!("{}.{format}", self.manifest.figure()));
        let of_whole = figures.chain([RESULT_FILE.into()]).filter(|_| self.manifest.shard.is_none());
        of_whole.chain([self.manifest.file("csv")]).collect()
    }

    /// Whether this scan is to replace finished results, now or since an earlier start.
    fn is_replacement(&self, overwrite: bool) -> bool {
        let staged = self.manifest.staging(self.folder).path().join(self.manifest.file("json"));
        match Manifest::read(&staged) {
            Ok(saved) => overwrite || self.manifest.difference(&saved).is_none(),
            Err(_) => overwrite && self.finished_files().iter().any(|name| self.folder.join(name).exists()),
        }
    }

    /// Refuses a folder in which this scan would start among the files of another run.
    fn check_vacancy(&self, overwrite: bool) -> Result<(), Error> {
        let files = [self.finished_files(), vec![RESULT_FILE.into()]].concat();
        Folder::check(self.folder, &files.iter().map(String::as_str).collect::<Vec<_>>(), overwrite)?;
        // Shards share their folder with each other, and with the scan that they are merged into.
        let has_own = scan_records(self.folder)
            .filter_map(|record| Manifest::read(&record).ok())
            .any(|saved| self.manifest.header.difference(&saved.header, &["shard"]).is_none());
        Occupant::refuse(&[Occupant::Scan], self.folder, overwrite || has_own)?;
        Occupant::refuse(&[Occupant::Report, Occupant::StoppedRun], self.folder, overwrite)
    }

    /// Whether the folder has this very scan, to go on with. Anything else that is in the way is refused.
    fn is_started(&self, overwrite: bool) -> Result<bool, Error> {
        let record = self.path("json");
        if overwrite || !record.exists() {
            return self.check_vacancy(overwrite).map(|()| false);
        }
        // A P–P test ends by writing its result, and another run's may have been put there since.
        let result = read_json::<Header>(&self.place().join(RESULT_FILE), "a result");
        if self.manifest.is_coverage()
            && result.is_ok_and(|saved| saved.command != self.manifest.header.command)
        {
            Folder::check(self.folder, &[RESULT_FILE], false)?;
        }
        let difference = Manifest::read(&record).map(|saved| self.manifest.difference(&saved));
        match difference.unwrap_or_else(|error| Some(error.cause().into())) {
            None => Ok(true),
            Some(difference) => Err(Error::input(
                &["out"],
                format_args!(
                    "{} holds another scan ({difference}); choose another folder, or add --overwrite",
                    self.folder.display()
                ),
            )),
        }
    }

    /// Cuts the file back to its last whole row, and counts the rows.
    fn keep_whole_rows(&self, file: &mut File) -> io::Result<u64> {
        let (header, mut reader, mut line) =
            (self.manifest.header_line(), BufReader::new(&*file), Vec::new());
        let (mut length, mut rows) = (0, 0);
        reader.read_until(b'\n', &mut line)?;
        let mut is_good = line == header.as_bytes();
        while is_good {
            length += line.len() as u64;
            line.clear();
            reader.read_until(b'\n', &mut line)?;
            is_good = rows < self.manifest.rows() && is_whole(&line, self.manifest.shard().row(rows));
            rows += u64::from(is_good);
        }
        file.set_len(length)?;
        file.seek(SeekFrom::End(0))?;
        if length == 0 {
            file.write_all(header.as_bytes())?;
        }
        Ok(rows)
    }
}

fn write_fault(path: &Path, cause: io::Error) -> Error {
    Error::failure(format_args!("cannot write {}: {cause}", path.display()))
}
