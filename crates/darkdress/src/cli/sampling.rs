//! The commands that sample, and the checkpoints that let them stop and go on.

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use darkdress_inference::Status;
use darkdress_pipelines::{
    BayesFactorReport, Hypotheses, MeasurementReport, SamplingSettings, Setup, compare_with_autosave,
    infer_with_autosave,
};
use darkdress_runs::document::{parse_json, read_text};
use darkdress_runs::occupant::CHECKPOINT_FILE;
use darkdress_runs::{Checkpoint, Error, ErrorKind, Folder, Header, RESULT_FILE, staging};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::arguments::{Arguments, Command, Sampling};
use super::autosave::CheckpointFile;
use super::commands::DEFAULT_FOLDER;
use super::session::{Session, print};
use super::signals;

/// The settings that may change when a run is resumed.
pub(super) const BUDGETS: [&str; 2] = ["max_calls", "max_seconds"];

pub(super) fn infer(
    run: Sampling,
    session: &Session,
    from: Option<(PathBuf, Checkpoint)>,
) -> Result<(), Error> {
    if show_if_finished::<MeasurementReport>(session, from.as_ref())? {
        return Ok(());
    }
    let names = Folder::POSTERIOR;
    let mut job = Job::start(run, session, from, names)?;
    let result = infer_with_autosave(&job.setup, &job.settings, job.state(), Some(&job.file), |progress| {
        session.observe(progress)
    });
    let mut result =
        job.settle(result, |result| (result.posterior.status(), result.posterior.checkpoint()))?;
    let folder = job.folder(names, |folder| match result.parameters.is_empty() {
        true => Ok(()),
        false => folder.posterior(&result.chains(), &session.header, &mut result.warnings),
    });
    job.end(&result, &result.warnings, folder)
}

pub(super) fn compare(
    run: Sampling,
    session: &Session,
    from: Option<(PathBuf, Checkpoint)>,
) -> Result<(), Error> {
    if show_if_finished::<BayesFactorReport>(session, from.as_ref())? {
        return Ok(());
    }
    let mut job = Job::start(run, session, from, Hypotheses::FILES)?;
    let result = compare_with_autosave(&job.setup, &job.settings, job.state(), Some(&job.file), |progress| {
        session.observe(progress)
    });
    let mut result =
        job.settle(result, |result| (result.comparison.status(), result.comparison.checkpoint()))?;
    let folder = job.folder(Hypotheses::FILES, |folder| result.hypotheses.save(folder, &mut result.warnings));
    job.end(&result, &result.warnings, folder)
}

/// Prints the saved result, if the run to resume has finished and no other folder is to hold its files.
fn show_if_finished<Report: DeserializeOwned + Display>(
    session: &Session,
    from: Option<&(PathBuf, Checkpoint)>,
) -> Result<bool, Error> {
    #[derive(Deserialize)]
    struct Ending {
        converged: bool,
        warnings: Vec<String>,
    }
    let Some((path, saved)) = from.filter(|(path, _)| path.ends_with(RESULT_FILE)) else {
        return Ok(false);
    };
    let is_elsewhere = |out: &PathBuf| out.join(RESULT_FILE).canonicalize().ok() != path.canonicalize().ok();
    if session.common.out.as_ref().is_some_and(is_elsewhere)
        || session.header.difference(&saved.header, &BUDGETS).is_some()
    {
        return Ok(false);
    }
    let text = read_text(path)?;
    let Ending { converged, warnings } = parse_json(path, &text, "a result")?;
    if converged {
        let report: Report = parse_json(path, &text, "a result")?;
        session.note(format_args!("The run has finished, so this is the result in {}", path.display()));
        print(|out| if session.common.json { write!(out, "{text}") } else { write!(out, "{report}") })?;
        warnings.iter().for_each(|warning| session.warn(warning));
    }
    Ok(converged)
}

/// Why the run of a result stopped, and its checkpoint if that was early.
type Stop<T> = fn(&T) -> (Status, Option<&[u8]>);

/// A run of a sampler, from before its start to after its results are saved.
struct Job<'a> {
    session: &'a Session,
    setup: Setup,
    settings: SamplingSettings,
    file: CheckpointFile<'a>,
    resumed: Option<(PathBuf, Checkpoint)>,
    overwrite: bool,
    /// If the run has spent its budget, whether its checkpoint was saved.
    stopped: Option<Result<(), Error>>,
}

impl<'a> Job<'a> {
    fn start(
        run: Sampling,
        session: &'a Session,
        resumed: Option<(PathBuf, Checkpoint)>,
        names: &[&str],
    ) -> Result<Self, Error> {
        signals::catch();
        let (setup, out) = (Setup::new(&run.system)?, session.common.out.as_deref());
        let mut settings = run.settings;
        settings.seed = session.common.seed;
        settings.check()?;
        let mut file =
            CheckpointFile::new(session, checkpoint_path(out, &session.header), run.checkpoint_seconds)?;
        if let Some((from, checkpoint)) = &resumed
            && let Some(difference) = session.header.difference(&checkpoint.header, &BUDGETS)
        {
            let cause =
                format!("{} is another run's: {difference}; restore that, or start anew", from.display());
            return Err(Error::input(&["resume"], cause));
        }

        // A resumed run replaces its own provisional results, its own checkpoint, and what it was told to overwrite.
        let is_own =
            |header: &Header| resumed.is_some() && session.header.difference(header, &BUDGETS).is_none();
        let own_checkpoint = Checkpoint::read(&file.path).ok().filter(|saved| is_own(&saved.header));
        let record = out.map(|out| out.join(RESULT_FILE)).filter(|record| record.exists());
        let earlier = record.as_deref().and_then(read_header);
        let identity = earlier.as_ref().map(|earlier| earlier.identity(&[]));
        let was_told =
            identity.is_some() && own_checkpoint.as_ref().is_some_and(|own| own.replaces == identity);
        // Earlier releases wrote each file in its place, so a kill could leave them without their record.
        let is_cut_short = record.is_none() && own_checkpoint.is_some();
        let overwrite =
            session.common.overwrite || was_told || is_cut_short || earlier.as_ref().is_some_and(is_own);
        if let Some(out) = out
            && file.path.exists()
            && own_checkpoint.is_none()
            && !session.common.overwrite
        {
            let cause =
                format!("{} holds a stopped run; add --resume to go on, or --overwrite", out.display());
            return Err(Error::input(&["out"], cause));
        }
        session.check_folder_for(names, &[], overwrite)?;
        file.replaces = identity;
        match &resumed {
            Some((from, _)) if from.ends_with(RESULT_FILE) => {
                session.warn(format_args!(
                    "there is no checkpoint, so the run of {} starts anew",
                    from.display()
                ));
            }
            Some((from, _)) => session.note(format_args!("Going on from {}", from.display())),
            None if run.resume.is_some() => session.warn("there is no checkpoint, so the run starts anew"),
            None => {}
        }
        Ok(Self { session, setup, settings, file, resumed, overwrite, stopped: None })
    }

    fn state(&self) -> Option<&[u8]> {
        self.resumed.as_ref().map(|(_, checkpoint)| &checkpoint.state[..])
    }

    /// Saves the checkpoint of a run that has stopped early. One that was interrupted ends here.
    fn settle<T>(&mut self, outcome: Result<T, Error>, ending: Stop<T>) -> Result<T, Error> {
        let (state, is_interrupted) = match &outcome {
            Ok(result) => (ending(result).1, ending(result).0 == Status::Cancelled),
            Err(error) if error.kind() == ErrorKind::Cancelled => (self.state().or(Some(&[])), true),
            Err(_) => return outcome,
        };
        let stopped = state.map(|state| self.file.write(state));
        if is_interrupted {
            stopped.transpose()?;
            let path = self.file.path.display();
            return Err(Error::cancelled(format_args!(
                "Interrupted, and saved in {path}. Add --resume to go on."
            )));
        }
        self.stopped = stopped;
        outcome
    }

    fn folder(
        &self,
        names: &[&str],
        save: impl FnOnce(&mut Folder) -> Result<(), Error>,
    ) -> Result<Option<Folder>, Error> {
        if self.session.common.out.is_some() && !self.file.path.exists() {
            // Should the saving be cut short, `--resume` needs the settings. A failure here shows in the saving too.
            let _ = self.file.write(self.state().unwrap_or_default());
        }
        self.session.folder(names, self.overwrite, save)
    }

    /// Saves and prints the result. Then it says how to go on, or removes the checkpoint that is of no more use.
    fn end(
        self,
        result: &(impl Serialize + Display),
        warnings: &[String],
        folder: Result<Option<Folder>, Error>,
    ) -> Result<(), Error> {
        let path = self.file.path.display();
        self.session.finish(result, warnings, folder).map_err(|error| {
            match error.kind() == ErrorKind::Failure && self.file.path.exists() {
                true => Error::failure(format_args!(
                    "{error}; once that is mended, add --resume to go on from {path}"
                )),
                false => error,
            }
        })?;
        match self.stopped.transpose()? {
            Some(()) => {
                self.session.note(format_args!("Saved {path}. Add --resume, with a larger budget, to go on."))
            }
            // One that stays does no harm.
            None => _ = fs::remove_file(&self.file.path),
        }
        Ok(())
    }
}

/// A run's checkpoint is in its folder. Without one, its name tells it from those of other settings.
fn checkpoint_path(out: Option<&Path>, header: &Header) -> PathBuf {
    if let Some(out) = out {
        return out.join(CHECKPOINT_FILE);
    }
    Path::new(DEFAULT_FOLDER).join(format!("{}-{}.checkpoint", header.command, header.identity(&BUDGETS)))
}

/// The checkpoint that `--resume` means: the one named, the run's own, or else the command's newest.
///
/// A finished run has removed its checkpoint. Its result then stands in, as a checkpoint with no state.
pub(super) fn find_checkpoint(arguments: &Arguments) -> Result<Option<(PathBuf, Checkpoint)>, Error> {
    let (Command::Infer(Sampling { resume: Some(named), .. })
    | Command::Compare(Sampling { resume: Some(named), .. })) = &arguments.command
    else {
        return Ok(None);
    };
    let (header, out) = (arguments.header()?, arguments.common.out.as_deref());
    named.as_deref().map_or(Ok(()), staging::recover)?;
    let named =
        named.as_ref().map(|path| if path.is_dir() { path.join(CHECKPOINT_FILE) } else { path.clone() });
    let own = checkpoint_path(out, &header);
    let expected = named.as_ref().or(Some(&own).filter(|_| !arguments.common.overwrite));
    let record = expected.and_then(|path| {
        let is_gone = path.ends_with(CHECKPOINT_FILE) && !path.exists();
        (is_gone || path.ends_with(RESULT_FILE)).then(|| path.with_file_name(RESULT_FILE))
    });
    if let Some(record) = record
        && let Some(saved) = read_header(&record).filter(|saved| saved.command == header.command)
    {
        return Ok(Some((record, Checkpoint::new(saved, Vec::new()))));
    }
    let own = Some(own).filter(|path| path.exists());
    let Some(path) = named.or(own).or_else(|| out.is_none().then(|| newest_checkpoint(&header.command))?)
    else {
        return Ok(None);
    };
    let checkpoint = Checkpoint::read(&path)?;
    if checkpoint.header.command != header.command {
        let cause =
            format!("{} is from `{}`, so resume it with that", path.display(), checkpoint.header.command);
        return Err(Error::input(&[], cause));
    }
    Ok(Some((path, checkpoint)))
}

fn read_header(record: &Path) -> Option<Header> {
    Header::parse(record, &read_text(record).ok()?).ok()
}

fn newest_checkpoint(command: &str) -> Option<PathBuf> {
    let files = fs::read_dir(DEFAULT_FOLDER).ok()?.flatten().filter(|file| {
        file.file_name()
            .to_str()
            .is_some_and(|name| name.starts_with(command) && name.ends_with(".checkpoint"))
    });
    Some(files.max_by_key(|file| file.metadata().and_then(|file| file.modified()).ok())?.path())
}
