//! The folder of a report, and the parts that it keeps between runs.
//!
//! Once the folder has a report, a new run keeps its parts in a [`Staging`] until it has a report of its own.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use darkdress_figures as figures;
use darkdress_files::write_atomically;
use darkdress_runs::document::read_json;
use darkdress_runs::occupant::REPORT_STATE as STATE;
use darkdress_runs::staging::Staging;
use darkdress_runs::{Error, Folder, Header, write_json};
use rayon::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::section::Section;
use super::{Part, Report, Study};

pub(super) const REPORT: &str = "report.html";
pub(super) const RESULTS: &str = "results.json";
pub(super) const FIGURES: &str = "figures";
const PARTS: &str = "parts";
const STEPS: &str = "parts/steps";

/// Marks the folder as a report's, and says how far the last run came.
#[derive(Debug, Serialize, Deserialize)]
struct State {
    #[serde(flatten)]
    header: Header,
    /// The finished parts of a run that has not ended.
    unfinished_run: Option<Vec<String>>,
}

#[derive(Debug, Serialize, Deserialize)]
struct SavedPart<S> {
    #[serde(flatten)]
    header: Header,
    section: S,
}

/// The finished steps of parts, from which an interrupted run goes on.
pub(super) struct Steps<'a> {
    store: &'a Store,
}

impl Steps<'_> {
    pub(super) fn load<R: DeserializeOwned>(&self, name: &str) -> Option<R> {
        self.store.read(&self.store.folder.join(format!("{STEPS}/{name}.json")))
    }

    pub(super) fn keep(&self, name: &str, section: &impl Serialize) -> Result<(), Error> {
        self.store
            .write(&format!("{STEPS}/{name}.json"), &SavedPart { header: self.store.header.clone(), section })
    }
}

pub(super) struct Store {
    folder: PathBuf,
    staging: Staging,
    /// Where finished parts go: the folder, or the staging if that has a report.
    place: PathBuf,
    header: Header,
    state: State,
    /// Keeps a second run out, on systems that can lock a folder.
    _lock: Option<File>,
}

impl Store {
    pub(super) fn open(
        folder: &Path,
        study: &Study,
        header: &Header,
        overwrite: bool,
    ) -> Result<Self, Error> {
        if folder.as_os_str().is_empty() {
            return Err(Error::input(&["out"], "the folder's name is empty"));
        }
        Folder::check(folder, &[], overwrite)?;
        fs::create_dir_all(folder).map_err(|cause| failure("create", folder, cause))?;
        let lock = File::open(folder).ok();
        if let Some(Err(TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
            let cause = format_args!(
                "another run is writing to {}; wait for it, or choose another folder",
                folder.display()
            );
            return Err(Error::input(&["out"], cause));
        }
        let staging = Staging::new(folder, "report");
        staging.recover()?;
        let state: Option<State> = read_json(&folder.join(STATE), "a state").ok();
        if let Some(file) = foreign_file(folder, study, state.as_ref()).filter(|_| !overwrite) {
            let cause = format_args!(
                "{} is not part of a {}; choose another folder, or add --overwrite",
                file.display(),
                study.noun
            );
            return Err(Error::input(&["out"], cause));
        }
        let is_full = |file: PathBuf| {
            read_json::<Header>(&file, "a part")
                .is_ok_and(|saved| saved.command == study.command && !is_quick(&saved))
        };
        let parts = files(&folder.join(PARTS)).chain(files(&staging.path().join(PARTS)));
        // An unfinished run has been allowed to replace the report already.
        let is_begun =
            state.as_ref().is_some_and(|state| state.unfinished_run.is_some() && state.header == *header);
        if is_quick(header)
            && !overwrite
            && !is_begun
            && parts.filter(|file| !file.ends_with(STATE)).chain([folder.join(RESULTS)]).any(is_full)
        {
            let cause = format_args!(
                "{} holds a full {}, which --quick would replace; choose another folder, or add --overwrite",
                folder.display(),
                study.noun
            );
            return Err(Error::input(&["out"], cause));
        }
        let steps = folder.join(STEPS);
        if overwrite && steps.exists() {
            fs::remove_dir_all(&steps).map_err(|cause| failure("clear", &steps, cause))?;
        }
        let saved = files(&steps).find_map(|file| read_json::<Header>(&file, "a step").ok());
        if let Some(difference) = saved.and_then(|saved| header.difference(&saved, &[])) {
            let cause = format_args!(
                "{} holds an interrupted {} ({difference}); run that again, choose another folder, or add --overwrite",
                folder.display(),
                study.noun
            );
            return Err(Error::input(&["out"], cause));
        }
        let is_new = state.is_none();
        let state = state.unwrap_or(State { header: header.clone(), unfinished_run: None });
        let place = if folder.join(RESULTS).exists() { staging.path() } else { folder.to_owned() };
        let store =
            Self { folder: folder.to_owned(), staging, place, header: header.clone(), state, _lock: lock };
        if is_new {
            store.write(STATE, &store.state)?;
        }
        Ok(store)
    }

    /// Starts a run of all parts, and lists those that an interrupted one with the same settings finished.
    pub(super) fn begin<P: Part>(&mut self, resume: bool) -> Result<Vec<P>, Error> {
        let finished =
            self.state.unfinished_run.take().filter(|_| resume && self.state.header == self.header);
        let finished = finished.unwrap_or_default();
        let parts = finished.iter().filter_map(|name| P::named(name).ok()).collect();
        self.state = State { header: self.header.clone(), unfinished_run: Some(finished) };
        self.write(STATE, &self.state).map(|()| parts)
    }

    /// A kept part, if it is whole, has its figures, and was made with these settings by this version.
    pub(super) fn load(&self, part: impl Part) -> Option<Section> {
        self.load_from(&self.place, part).or_else(|| self.load_from(&self.folder, part))
    }

    fn load_from(&self, place: &Path, part: impl Part) -> Option<Section> {
        let section: Section = self.read(&place.join(part_file(part)))?;
        let whole = section.files().all(|file| place.join(file).is_file());
        whole.then_some(section)
    }

    /// The place for a part's steps, which last until the part is kept.
    pub(super) fn steps(&self) -> Steps<'_> {
        Steps { store: self }
    }

    fn read<S: DeserializeOwned>(&self, file: &Path) -> Option<S> {
        let saved: SavedPart<S> = read_json(file, "a part").ok()?;
        (saved.header == self.header).then_some(saved.section)
    }

    pub(super) fn keep(&mut self, part: impl Part, section: &Section) -> Result<(), Error> {
        // The old part goes first, so that it can never be paired with the new figures.
        let old = self.place.join(part_file(part));
        if old.exists() {
            fs::remove_file(&old).map_err(|cause| failure("replace", &old, cause))?;
        }
        let folder = self.place.join(FIGURES);
        section.figures.par_iter().try_for_each(|picture| match &picture.drawing {
            Some(drawing) => figures::save(drawing, &folder, &picture.name).map(drop),
            None => Ok(()),
        })?;
        write_atomically(old, |file| write_json(file, &SavedPart { header: self.header.clone(), section }))?;
        if let Some(finished) =
            self.state.unfinished_run.as_mut().filter(|_| self.state.header == self.header)
        {
            finished.retain(|name| name != part.name());
            finished.push(part.name().into());
            self.write(STATE, &self.state)?;
        }
        let (steps, start) = (self.folder.join(STEPS), format!("{}-", part.name()));
        files(&steps)
            .filter(|file| file.file_name().is_some_and(|name| name.to_string_lossy().starts_with(&start)))
            .try_for_each(|file| fs::remove_file(&file).map_err(|cause| failure("remove", &file, cause)))
    }

    /// Whether the folder has a file for this part, usable or not.
    pub(super) fn holds(&self, part: impl Part) -> bool {
        self.folder.join(part_file(part)).exists()
    }

    /// Writes the report and the results, and ends the run if that was all of it.
    pub(super) fn publish<P: Part>(&mut self, report: &Report<P>, page: &str) -> Result<(), Error> {
        let staged = self.staging.path();
        write_atomically(staged.join(REPORT), |file| file.write_all(page.as_bytes()))?;
        write_atomically(staged.join(RESULTS), |file| write_json(file, report))?;
        let of_part = |&part| Some(self.load_from(&staged, part)?.files().chain([part_file(part)]).collect());
        let parts: Vec<Vec<String>> = P::ALL.iter().filter_map(of_part).collect();
        self.staging.commit(&[parts.concat(), vec![REPORT.into(), RESULTS.into()]].concat(), &[])?;
        if self.state.unfinished_run.take_if(|finished| finished.len() >= P::ALL.len()).is_some() {
            self.write(STATE, &self.state)?;
        }
        if self.state.unfinished_run.is_none() {
            // What stays does no harm.
            let _ = self.staging.discard();
        }
        Ok(())
    }

    fn write(&self, name: &str, value: &impl Serialize) -> Result<(), Error> {
        Ok(write_atomically(self.folder.join(name), |file| write_json(file, value))?)
    }
}

fn is_quick(header: &Header) -> bool {
    header.settings.get("quick").is_some_and(|quick| quick == true)
}

fn part_file(part: impl Part) -> String {
    format!("{PARTS}/{}.json", part.name())
}

fn failure(verb: &str, path: &Path, cause: std::io::Error) -> Error {
    Error::failure(format_args!("cannot {verb} {}: {cause}", path.display()))
}

/// What a folder holds that is not hidden.
fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")).map(|entry| entry.path())
}

/// Something that shows the folder not to be this study's. Hidden files and an empty `parts` don't count.
fn foreign_file(folder: &Path, study: &Study, state: Option<&State>) -> Option<PathBuf> {
    let has_state = state.is_some_and(|state| state.header.command == study.command);
    let results = folder.join(RESULTS);
    if results.exists() {
        let is_ours =
            read_json::<Header>(&results, "a result").is_ok_and(|header| header.command == study.command);
        return (!is_ours).then_some(results);
    }
    let is_bare = |path: &PathBuf| path.ends_with(PARTS) && path.is_dir() && files(path).next().is_none();
    files(folder).filter(|path| !has_state && !is_bare(path)).min()
}
