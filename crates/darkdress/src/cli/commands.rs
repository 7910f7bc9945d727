//! What each command does with its pipeline.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use darkdress_pipelines::{
    CalibrateSettings, Evolution, EvolveSettings, LikelihoodSettings, LogLikelihoods, Refit, Setup,
    SimulateSettings, Simulated, StrainExport, StrainSettings, Waveform, WaveformSettings,
};
use darkdress_runs::{Checkpoint, Error, Record, flag, write_json};

use super::arguments::{Command, Common};
use super::session::{Session, print};
use super::{parsing, sampling, scanning, signals};
use crate::report::{self, Part};

/// Where files go that are saved without `--out`.
pub(super) const DEFAULT_FOLDER: &str = "results";

pub(super) fn run(
    command: Command,
    session: &Session,
    checkpoint: Option<(PathBuf, Checkpoint)>,
) -> Result<(), Error> {
    if let Command::Summary(system) | Command::Waveform { system, .. } | Command::Evolve { system, .. } =
        &command
    {
        for setting in system.of_likelihood() {
            session.warn(format_args!(
                "{} changes nothing here, since this command has no likelihood",
                flag(setting)
            ));
        }
    }
    match command {
        Command::Summary(system) => {
            session.check_folder(&[])?;
            let result = crate::summary(&Setup::new(&system)?)?;
            session.finish(
                &result,
                &result.warnings,
                session.folder(&[], session.common.overwrite, |_| Ok(())),
            )
        }
        Command::Waveform { settings, strain, system } => {
            waveform(&Setup::new(&system)?, &settings, &strain, session)
        }
        Command::Likelihood { settings, system } => likelihood(&Setup::new(&system)?, &settings, session),
        Command::Infer(run) => sampling::infer(run, session, checkpoint),
        Command::Compare(run) => sampling::compare(run, session, checkpoint),
        Command::Evolve { settings, system } => evolve(&Setup::new(&system)?, &settings, session),
        Command::Simulate { settings, system } => simulate(&Setup::new(&system)?, &settings, session),
        Command::Coverage(arguments) => scanning::coverage(*arguments, session),
        Command::Calibrate(mut settings) => {
            settings.seed = session.common.seed;
            calibrate(&settings, session)
        }
        Command::Scan(arguments) => scanning::scan(*arguments, session),
        Command::Merge { shards } => scanning::merge(&shards, session),
        Command::Reproduce { quick, only } => study("paper", quick, only, session),
        Command::Forecast { quick, only } => study("forecast", quick, only, session),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut parsing::program(), "darkdress", &mut script);
            print(|out| out.write_all(&script))
        }
        Command::Rerun { .. } => unreachable!("parsing replaces it with the result's command"),
    }
}

fn waveform(
    setup: &Setup,
    settings: &WaveformSettings,
    strain: &StrainSettings,
    session: &Session,
) -> Result<(), Error> {
    session.check_folder(Waveform::FILES)?;
    if strain.asks_for_files() && session.common.out.is_none() {
        return Err(Error::input(&["out"], "the strain is written to files, so give a folder for them"));
    }
    strain.check()?;
    let mut result = crate::waveform(setup, settings)?;
    let export = session.common.out.as_ref().map(|_| StrainExport::new(setup, &result, settings, strain));
    let export = export.transpose()?;
    let folder = session.folder(Waveform::FILES, session.common.overwrite, |folder| {
        export.map_or(Ok(()), |export| result.save(setup, &export, folder))
    });
    session.finish(&result, &result.warnings, folder)
}

fn likelihood(setup: &Setup, settings: &LikelihoodSettings, session: &Session) -> Result<(), Error> {
    session.check_folder(LogLikelihoods::FILES)?;
    let result = crate::likelihood(setup, settings, |progress| session.observe(progress))?;
    let folder =
        session.folder(LogLikelihoods::FILES, session.common.overwrite, |folder| result.save(folder));
    session.finish(&result, &result.warnings, folder)
}

fn simulate(setup: &Setup, settings: &SimulateSettings, session: &Session) -> Result<(), Error> {
    session.check_folder(Simulated::FILES)?;
    let result = crate::simulate(setup, settings)?;
    if session.common.out.is_none() {
        return Err(Error::input(&["out"], "the data are written to a file, so give a folder for it"));
    }
    signals::catch();
    let folder = session.folder(Simulated::FILES, session.common.overwrite, |folder| {
        result.save(folder, |progress| session.observe(progress))
    })?;
    session.finish(&result, &result.warnings, Ok(folder))
}

fn evolve(setup: &Setup, settings: &EvolveSettings, session: &Session) -> Result<(), Error> {
    session.check_folder(Evolution::FILES)?;
    let mut result = crate::evolve(setup, settings, |progress| session.observe(progress))?;
    let folder =
        session.folder(Evolution::FILES, session.common.overwrite, |folder| result.save(setup, folder));
    session.finish(&result, &result.warnings, folder)
}

/// Runs a study, whose report goes by default into the `folder` of this name.
fn study<P: Part>(folder: &str, quick: bool, only: Vec<P>, session: &Session) -> Result<(), Error> {
    let Common { out, seed, overwrite, json, .. } = session.common.clone();
    let out = out.unwrap_or_else(|| Path::new(DEFAULT_FOLDER).join(folder));
    signals::catch();
    let mut settings = report::Settings::new(out);
    (settings.quick, settings.only, settings.seed, settings.overwrite) = (quick, only, seed, overwrite);
    let result = report::run(&settings, |progress| session.observe(progress))?;
    session.end_progress();
    print(|out| if json { write_json(out, &result) } else { write!(out, "{result}") })?;
    result.warnings().iter().for_each(|warning| session.warn(warning));
    let failed = result.checks().iter().filter(|check| !check.passed).count();
    if result.passed() { Ok(()) } else { Err(Error::failure(format_args!("{failed} check(s) failed"))) }
}

fn calibrate(settings: &CalibrateSettings, session: &Session) -> Result<(), Error> {
    session.check_folder(Refit::FILES)?;
    signals::catch();
    let mut result = crate::calibrate(settings, |progress| session.observe(progress))?;
    if session.common.out.is_none() {
        let saved = save_calibration(&result, session);
        session.finish(&result, &result.warnings, Ok(None))?;
        session.note(format_args!("Saved. Use it with --calibration {}", saved?.display()));
        return Ok(());
    }
    let folder =
        session.folder(Refit::FILES, session.common.overwrite, |folder| result.save(&session.header, folder));
    session.finish(&result, &result.warnings, folder)
}

/// Saves a calibration under the first name that no other calibration has.
fn save_calibration(result: &Refit, session: &Session) -> Result<PathBuf, Error> {
    let mut contents = Vec::new();
    write_json(&mut contents, &Record::new(&session.header, result, &[])).map_err(Error::failure)?;
    let mut number = 0_u64;
    loop {
        number += 1;
        let suffix = if number == 1 { String::new() } else { format!("-{number}") };
        let path = Path::new(DEFAULT_FOLDER).join(format!("calibration{suffix}.json"));
        if std::fs::read(&path).is_ok_and(|saved| saved == contents) {
            return Ok(path);
        }
        match crate::save_file(&path, &contents, session.common.overwrite) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && path.exists() => {}
            other => return other.map(|()| path).map_err(Error::failure),
        }
    }
}
