//! The folder of one run's results, which another run does not overwrite unasked.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use darkdress_figures as figures;
use darkdress_files::{AtomicFile, CsvWriter, WriteError, write_atomically};
use darkdress_plot::Drawing;
use serde::{Deserialize, Serialize};

use crate::document::read_json;
use crate::occupant::Occupant;
use crate::staging::{self, Staging};
use crate::{Error, Header, Record};

/// The file that holds a run's record. It is written last, so a folder that has it is complete.
pub const RESULT_FILE: &str = "result.json";

/// A folder that is being filled with one run's results, as the command's `--out` is.
///
/// [`create`](Self::create) it, add the files, and [`finish`](Self::finish) it. Only then do they appear, together,
/// so a kill or a full disk leaves any earlier result as it was.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    files: Vec<String>,
    /// Where the files wait, unless each is written in its place.
    staging: Option<Staging>,
    /// The files of the run that this one replaces.
    obsolete: Vec<String>,
    /// Whether a file could not be written.
    has_failed: bool,
    /// Keeps out another run that ends at the same time, on systems that can lock a folder.
    _lock: Option<File>,
}

impl Folder {
    /// Refuses a folder that holds any of `names`, unless `overwrite` is set. It changes nothing.
    ///
    /// A name without an extension is a figure, in all its formats.
    pub fn check(path: &Path, names: &[&str], overwrite: bool) -> Result<(), Error> {
        if let Some(file) = path.ancestors().find(|path| path.exists()).filter(|path| !path.is_dir()) {
            return Err(Error::input(
                &["out"],
                format_args!("{} is a file, but must be a folder", file.display()),
            ));
        }
        let files = names.iter().flat_map(|name| match name.contains('.') {
            true => vec![path.join(name)],
            false => figures::FORMATS.map(|format| path.join(format!("{name}.{format}"))).into(),
        });
        match files.into_iter().find(|file| file.exists()) {
            Some(file) if !overwrite => Err(Error::input(
                &["out"],
                format_args!("{} exists; choose another folder, or add --overwrite", file.display()),
            )),
            _ => Ok(()),
        }
    }

    /// Makes the folder, and checks it again now that no other run can slip in. Each file appears as it is added.
    pub fn open(path: &Path, names: &[&str], overwrite: bool) -> Result<Self, Error> {
        staging::recover(path)?;
        Self::check(path, names, overwrite)?;
        fs::create_dir_all(path)
            .map_err(|cause| Error::failure(format_args!("cannot create {}: {cause}", path.display())))?;
        let lock = staging::lock(path);
        Self::check(path, names, overwrite)?;
        Ok(Self {
            path: path.to_owned(),
            files: Vec::new(),
            staging: None,
            obsolete: Vec::new(),
            has_failed: false,
            _lock: lock,
        })
    }

    /// Opens a folder for a run that will write these `names`, and that replaces any other once it is finished.
    ///
    /// Unless `overwrite` is set, it refuses a folder that holds a run, a scan, a report or any of the names.
    pub fn create(path: impl AsRef<Path>, names: &[&str], overwrite: bool) -> Result<Self, Error> {
        Self::create_for(&Header::new("", 0), path.as_ref(), names, overwrite)
    }

    /// The same, but it keeps any file of the earlier run that the run of this header reads.
    pub fn create_for(header: &Header, path: &Path, names: &[&str], overwrite: bool) -> Result<Self, Error> {
        let mut folder = Self::open(path, &[&[RESULT_FILE], names].concat(), overwrite)?;
        Occupant::refuse(&[Occupant::Scan, Occupant::Report], path, overwrite)?;
        let staging = Staging::new(path, "result");
        staging.recover().and_then(|()| staging.discard())?;
        (folder.staging, folder.obsolete) = (Some(staging), Self::obsolete(header, path));
        Ok(folder)
    }

    /// Adds a file.
    pub fn add(&mut self, name: &str, contents: &[u8]) -> Result<(), Error> {
        self.write(name, |file| file.write_all(contents))
    }

    /// Writes `result.json`, with the keys of `header` and of `result`, and gives the names of all the files.
    pub fn finish(mut self, header: &Header, result: &impl Serialize) -> Result<Vec<String>, Error> {
        self.record(RESULT_FILE, header, result)?;
        Ok(std::mem::take(&mut self.files))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Where the files are until the folder is finished.
    #[doc(hidden)]
    pub fn place(&self) -> PathBuf {
        self.staging.as_ref().map_or_else(|| self.path.clone(), Staging::path)
    }

    /// The record in a folder and the files that it lists, apart from those that the run of this header reads.
    #[doc(hidden)]
    pub fn obsolete(header: &Header, path: &Path) -> Vec<String> {
        #[derive(Deserialize)]
        struct Listing {
            files: Vec<String>,
        }
        let Ok(Listing { files }) = read_json(&path.join(RESULT_FILE), "a result") else {
            return Vec::new();
        };
        let inputs: Vec<PathBuf> = header.input_files().filter_map(|file| file.canonicalize().ok()).collect();
        let is_input = |file: &str| path.join(file).canonicalize().is_ok_and(|file| inputs.contains(&file));
        let is_plain = |file: &str| Path::new(file).file_name() == Some(file.as_ref());
        let own = files.into_iter().filter(|file| is_plain(file) && !is_input(file));
        [RESULT_FILE.into()].into_iter().chain(own).collect()
    }

    /// Notes a failed write, and names the file as the user knows it.
    fn fail(&mut self, error: WriteError) -> Error {
        self.has_failed = true;
        let [hidden, shown] =
            [self.place(), self.path.clone()].map(|folder| folder.join("").display().to_string());
        Error::failure(error.to_string().replace(&hidden, &shown))
    }

    /// Moves the files into the folder.
    fn commit(&mut self) -> Result<(), Error> {
        let Some(staging) = self.staging.take() else {
            return Ok(());
        };
        let outcome = staging.commit(&self.files, &self.obsolete);
        // What stays is removed by the next run.
        let _ = staging.discard();
        outcome
    }

    /// The names of the files so far.
    pub fn files(&self) -> &[String] {
        &self.files
    }

    /// Adds a file that `contents` fills.
    pub fn write(
        &mut self,
        name: &str,
        contents: impl FnOnce(&mut AtomicFile) -> io::Result<()>,
    ) -> Result<(), Error> {
        write_atomically(self.place().join(name), contents).map_err(|error| self.fail(error))?;
        self.files.push(name.to_owned());
        if name == RESULT_FILE { self.commit() } else { Ok(()) }
    }

    /// Writes a CSV file with this header.
    pub fn csv(
        &mut self,
        name: &str,
        header: &[&str],
        rows: impl FnOnce(&mut CsvWriter<&mut AtomicFile>) -> io::Result<()>,
    ) -> Result<(), Error> {
        self.write(name, |file| {
            let mut csv = CsvWriter::new(file);
            csv.write_row(header.iter().copied())?;
            rows(&mut csv)
        })
    }

    /// Writes named arrays of one length as CSV.
    pub fn columns(&mut self, name: &str, columns: &[(&str, &[f64])]) -> Result<(), Error> {
        let header: Vec<&str> = columns.iter().map(|column| column.0).collect();
        self.csv(name, &header, |csv| {
            (0..columns[0].1.len()).try_for_each(|k| csv.write_row(columns.iter().map(|column| column.1[k])))
        })
    }

    /// Writes a figure in every format. One that can't be drawn costs a warning, and not the results.
    pub fn figure(
        &mut self,
        name: &str,
        drawing: Result<Drawing, impl std::fmt::Display>,
        warnings: &mut Vec<String>,
    ) -> Result<(), Error> {
        match drawing {
            Ok(drawing) => {
                figures::save(&drawing, &self.place(), name).map_err(|error| self.fail(error))?;
                self.files.extend(figures::FORMATS.map(|format| format!("{name}.{format}")));
            }
            Err(cause) => warnings.push(format!("{name} is not drawn: {cause}")),
        }
        Ok(())
    }

    /// Writes the record under this name.
    pub fn record(&mut self, name: &str, header: &Header, result: &impl Serialize) -> Result<(), Error> {
        let files = self.files.clone();
        self.write(name, |file| write_json(file, &Record::new(header, result, &files)))
    }
}

impl Drop for Folder {
    /// The files of a folder that is never finished are kept only if they are whole and replace no result.
    fn drop(&mut self) {
        let is_whole = !(self.has_failed || self.files.is_empty() || std::thread::panicking());
        // There is no one left to tell of a failure.
        let _ = match &self.staging {
            Some(staging) if !is_whole || self.path.join(RESULT_FILE).exists() => staging.discard(),
            _ => self.commit(),
        };
    }
}

/// Writes indented JSON and a line ending. A number that is not finite becomes `null`.
pub fn write_json(mut out: impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut out, value)?;
    writeln!(out)
}
