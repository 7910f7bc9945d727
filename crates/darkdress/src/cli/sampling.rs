//! The commands that sample, and the checkpoints that let them stop and go on.

use std::fs;
use std::path::{Path, PathBuf};

use darkdress_inference::{Posterior, Status};

use super::arguments::{Arguments, Command, Sampling};
use super::commands::DEFAULT_FOLDER;
use super::session::Session;
use super::signals;
use crate::results::{Checkpoint, Folder, Header, POSTERIOR_FILES, RESULT_FILE, fingerprint, read_text};
use crate::{Error, ErrorKind, SamplingSettings, Setup, figures};

/// The settings that may change when a run is resumed.
pub(super) const BUDGETS: [&str; 2] = ["max_calls", "max_seconds"];
const CHECKPOINT_FILE: &str = "run.checkpoint";
const CORNER: &str = "corner";

pub(super) fn infer(
    run: Sampling,
    session: &Session,
    from: Option<(PathBuf, Checkpoint)>,
) -> Result<(), Error> {
    let names = [&POSTERIOR_FILES[..], &[CORNER]].concat();
    let job = Job::start(run, session, from, &names)?;
    let result = crate::infer(&job.setup, &job.settings, job.state(), |progress| session.observe(progress));
    let mut result = job.settle(result, |result| &result.posterior)?;
    let mut folder = job.folder(&names)?;
    if let Some(folder) = folder.as_mut().filter(|_| !result.parameters.is_empty()) {
        result.save(folder, Some(&session.header))?;
        folder.figure(
            CORNER,
            figures::corner(&[("", &result.posterior)], result.truth),
            &mut result.warnings,
        )?;
    }
    session.finish(&result, &result.warnings, folder)?;
    job.end(&result.posterior);
    Ok(())
}

pub(super) fn compare(
    run: Sampling,
    session: &Session,
    from: Option<(PathBuf, Checkpoint)>,
) -> Result<(), Error> {
    let job = Job::start(run, session, from, &[])?;
    let result = crate::compare(&job.setup, &job.settings, job.state(), |progress| session.observe(progress));
    let result = job.settle(result, |result| &result.posterior)?;
    session.finish(&result, &result.warnings, job.folder(&[])?)?;
    job.end(&result.posterior);
    Ok(())
}

/// A run of a sampler, from before its start to after its results are saved.
struct Job<'a> {
    session: &'a Session,
    setup: Setup,
    settings: SamplingSettings,
    /// Where its checkpoint goes.
    path: PathBuf,
    resumed: Option<(PathBuf, Checkpoint)>,
    overwrite: bool,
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
        let settings = SamplingSettings { seed: session.common.seed, ..run.settings };
        settings.check()?;
        let path = checkpoint_path(out, &session.header);
        if let Some((from, checkpoint)) = &resumed
            && let Some(difference) = session.header.difference(&checkpoint.header, &BUDGETS)
        {
            let cause =
                format!("{} is another run's: {difference}; restore that, or start anew", from.display());
            return Err(Error::input(&["resume"], cause));
        }

        // A resumed run replaces its own provisional results, and its own checkpoint.
        let is_own =
            |header: &Header| resumed.is_some() && session.header.difference(header, &BUDGETS).is_none();
        let record = out.map(|out| out.join(RESULT_FILE));
        let earlier = record.and_then(|record| Header::parse(&record, &read_text(&record).ok()?).ok());
        let overwrite = session.common.overwrite || earlier.is_some_and(|header| is_own(&header));
        if let Some(out) = out {
            let is_foreign =
                path.exists() && !Checkpoint::read(&path).is_ok_and(|saved| is_own(&saved.header));
            if is_foreign && !session.common.overwrite {
                let cause =
                    format!("{} holds a stopped run; add --resume to go on, or --overwrite", out.display());
                return Err(Error::input(&["out"], cause));
            }
            Folder::check(out, &[&[RESULT_FILE], names].concat(), overwrite)?;
        }
        match &resumed {
            Some((from, _)) => session.note(format_args!("Going on from {}", from.display())),
            None if run.resume.is_some() => session.warn("there is no checkpoint, so the run starts anew"),
            None => {}
        }
        Ok(Self { session, setup, settings, path, resumed, overwrite })
    }

    fn state(&self) -> Option<&[u8]> {
        self.resumed.as_ref().map(|(_, checkpoint)| &checkpoint.state[..])
    }

    /// Saves the checkpoint of a run that has stopped early. One that was interrupted ends here.
    fn settle<T>(&self, outcome: Result<T, Error>, posterior: fn(&T) -> &Posterior) -> Result<T, Error> {
        let (state, is_interrupted) = match &outcome {
            Ok(result) => (posterior(result).checkpoint(), posterior(result).status() == Status::Cancelled),
            Err(error) if error.kind() == ErrorKind::Cancelled => (self.state().or(Some(&[])), true),
            Err(_) => return outcome,
        };
        if let Some(state) = state {
            Checkpoint { header: self.session.header.clone(), state: state.to_vec() }.write(&self.path)?;
        }
        if is_interrupted {
            let path = self.path.display();
            return Err(Error::cancelled(format_args!(
                "Interrupted, and saved in {path}. Add --resume to go on."
            )));
        }
        outcome
    }

    fn folder(&self, names: &[&str]) -> Result<Option<Folder>, Error> {
        self.session.folder(names, self.overwrite)
    }

    /// Says how to go on, or removes the checkpoint that a finished run has no more use for.
    fn end(&self, posterior: &Posterior) {
        if posterior.checkpoint().is_some() {
            let path = self.path.display();
            self.session.note(format_args!("Saved {path}. Add --resume, with a larger budget, to go on."));
        } else {
            // One that stays does no harm.
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// A run's checkpoint is in its folder. Without one, its name tells it from those of other settings.
fn checkpoint_path(out: Option<&Path>, header: &Header) -> PathBuf {
    if let Some(out) = out {
        return out.join(CHECKPOINT_FILE);
    }
    let fixed = header.settings.iter().filter(|(name, _)| !BUDGETS.contains(&name.as_str()));
    let identity: String = fixed.map(|(name, value)| format!("{name}={value} ")).collect();
    let hash = fingerprint(format!("{identity}{}", header.seed).as_bytes()).unwrap_or_default();
    Path::new(DEFAULT_FOLDER).join(format!("{}-{hash}.checkpoint", header.command))
}

/// The checkpoint that `--resume` means: the one named, the run's own, or else the command's newest.
pub(super) fn find_checkpoint(arguments: &Arguments) -> Result<Option<(PathBuf, Checkpoint)>, Error> {
    let (Command::Infer(Sampling { resume: Some(named), .. })
    | Command::Compare(Sampling { resume: Some(named), .. })) = &arguments.command
    else {
        return Ok(None);
    };
    let (header, out) = (arguments.header()?, arguments.common.out.as_deref());
    let named =
        named.as_ref().map(|path| if path.is_dir() { path.join(CHECKPOINT_FILE) } else { path.clone() });
    let own = Some(checkpoint_path(out, &header)).filter(|path| path.exists());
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

fn newest_checkpoint(command: &str) -> Option<PathBuf> {
    let files = fs::read_dir(DEFAULT_FOLDER).ok()?.flatten().filter(|file| {
        file.file_name()
            .to_str()
            .is_some_and(|name| name.starts_with(command) && name.ends_with(".checkpoint"))
    });
    Some(files.max_by_key(|file| file.metadata().and_then(|file| file.modified()).ok())?.path())
}
