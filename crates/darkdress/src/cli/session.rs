//! One command's dealings with the terminal and with its folder of results.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use darkdress_runs::occupant::Occupant;
use darkdress_runs::{Error, ErrorKind, Folder, Header, Progress, RESULT_FILE, Record, flag, write_json};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::arguments::{Arguments, Common};
use super::signals;

/// Work that ends sooner than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(200);
const BAR_STEPS: u64 = 1000;

#[derive(Debug)]
pub(super) struct Session {
    pub(super) common: Common,
    pub(super) header: Header,
    bar: ProgressBar,
    start: Instant,
}

impl Session {
    pub(super) fn new(arguments: &Arguments) -> Result<Self, Error> {
        let bar = if arguments.common.quiet { ProgressBar::hidden() } else { ProgressBar::new(BAR_STEPS) };
        if let Ok(style) = ProgressStyle::with_template("{msg:12} {bar:40} {percent:>3}% {elapsed}") {
            bar.set_style(style);
        }
        Ok(Self { common: arguments.common.clone(), header: arguments.header()?, bar, start: Instant::now() })
    }

    /// Shows progress, and cancels the work if a signal has asked for that.
    pub(super) fn observe(&self, progress: Progress) -> ControlFlow<()> {
        if !self.bar.is_hidden() && self.start.elapsed() > PATIENCE {
            self.bar.set_message(progress.stage);
            self.bar.set_position((progress.fraction * BAR_STEPS as f64) as u64);
        }
        if signals::stop_is_requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Takes the progress bar off the screen.
    pub(super) fn end_progress(&self) {
        self.bar.finish_and_clear();
    }

    /// Runs something that writes to the terminal, with the progress bar out of its way.
    pub(super) fn without_progress<T>(&self, write: impl FnOnce() -> T) -> T {
        if self.start.elapsed() > PATIENCE { self.bar.suspend(write) } else { write() }
    }

    pub(super) fn note(&self, note: impl Display) {
        if !self.common.quiet {
            self.say(note);
        }
    }

    pub(super) fn warn(&self, warning: impl Display) {
        self.say(format_args!("warning: {warning}"));
    }

    /// Warns of what has changed since the run that this one repeats.
    pub(super) fn warn_of_changes(&self, recorded: &Header) {
        let (now, before) = (&self.header, recorded);
        if now.program_version != before.program_version {
            self.warn(format_args!(
                "the result is from release {}, so numbers may differ",
                before.program_version
            ));
        }
        for (name, contents) in &before.inputs {
            let is_same_file = now.settings.get(name) == before.settings.get(name);
            if is_same_file && now.inputs.get(name).is_some_and(|now| now != contents) {
                self.warn(format_args!("the file of {} has changed since the result was made", flag(name)));
            }
        }
    }

    /// Refuses, before any work is done, a folder that holds other results or any of these files.
    pub(super) fn check_folder(&self, names: &[&str]) -> Result<(), Error> {
        self.check_folder_for(names, &[Occupant::StoppedRun], self.common.overwrite)
    }

    /// The same, where a scan, a report and these `others` are in the way.
    pub(super) fn check_folder_for(
        &self,
        names: &[&str],
        others: &[Occupant],
        overwrite: bool,
    ) -> Result<(), Error> {
        self.common.out.as_deref().map_or(Ok(()), |path| {
            Occupant::refuse(&[&[Occupant::Scan, Occupant::Report], others].concat(), path, overwrite)?;
            Folder::check(path, &[&[RESULT_FILE], names].concat(), overwrite)
        })
    }

    /// The folder of `--out`, if there is one, with the files that `save` writes. They appear on [`finish`](Self::finish).
    pub(super) fn folder(
        &self,
        names: &[&str],
        overwrite: bool,
        save: impl FnOnce(&mut Folder) -> Result<(), Error>,
    ) -> Result<Option<Folder>, Error> {
        let fill = |path| {
            let mut folder = Folder::create_for(&self.header, path, names, overwrite)?;
            save(&mut folder).map(|()| folder)
        };
        self.common.out.as_deref().map(fill).transpose()
    }

    /// Completes the folder with the result's record, and prints the result and its warnings.
    ///
    /// A result that can't be saved is printed all the same, since that may be the only copy of it.
    pub(super) fn finish(
        &self,
        result: &(impl Serialize + Display),
        warnings: &[String],
        folder: Result<Option<Folder>, Error>,
    ) -> Result<(), Error> {
        let saved =
            folder.and_then(|folder| folder.map(|folder| folder.finish(&self.header, result)).transpose());
        let files = match &saved {
            Err(error) if error.kind() == ErrorKind::Cancelled => return saved.map(drop),
            // The record does not list itself.
            Ok(Some(files)) => &files[..files.len() - 1],
            _ => &[],
        };
        self.end_progress();
        let printed = print(|out| match self.common.json {
            true => write_json(out, &Record::new(&self.header, result, files)),
            false => write!(out, "{result}"),
        });
        warnings.iter().for_each(|warning| self.warn(warning));
        if let Some((path, saved)) = self.common.out.as_ref().zip(saved?) {
            self.note(format_args!("Saved in {}: {}", path.display(), saved.join(", ")));
        }
        printed
    }

    fn say(&self, text: impl Display) {
        // With standard error closed, there is nowhere to report that.
        let _ = self.without_progress(|| writeln!(io::stderr(), "{}", printable(&text.to_string())));
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.end_progress();
    }
}

/// Writes to standard output. A reader that has stopped listening, such as `head`, is no error.
pub(super) fn print(contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::new(io::stdout());
    match contents(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::failure(format_args!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Text without the control characters by which a user's file could command the terminal.
pub(super) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{fffd}")
}
