//! From a command line to its arguments.
//!
//! Files supply whatever the command line leaves open, in this order: `--config`, the result that
//! `rerun` names, and the checkpoint of `--resume`. Each adds words, which are parsed like typed ones.

use std::borrow::Cow;
use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgAction, CommandFactory, FromArgMatches};
use darkdress_inference::Coverage;
use darkdress_runs::{Checkpoint, Error, Header, staging};

use super::arguments::{Arguments, Command};
use super::config::Layer;
use super::sampling::{BUDGETS, find_checkpoint};
use super::values::accept_numbers;

/// The commands that take `--against`, which the others have only because it is among a system's flags.
const WITH_RIVALS: [&str; 2] = ["compare", "scan"];

#[derive(Debug)]
pub(super) struct Invocation {
    pub(super) arguments: Arguments,
    /// The run that this one repeats.
    pub(super) recorded: Option<Header>,
    /// The checkpoint that it goes on from.
    pub(super) checkpoint: Option<(PathBuf, Checkpoint)>,
    /// What is odd about the typed words.
    pub(super) warnings: Vec<String>,
}

/// Why there is nothing to run.
#[derive(Debug)]
pub(super) enum Refusal {
    /// A mistake in the command line, or a request for help.
    Usage(clap::Error),
    Input(Error),
}

impl From<clap::Error> for Refusal {
    fn from(error: clap::Error) -> Self {
        Self::Usage(error)
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Input(error)
    }
}

/// The whole interface.
pub(super) fn program() -> clap::Command {
    let mut program = accept_numbers(Arguments::command()).mut_subcommand("scan", |scan| {
        // A scan shares the flags of `evolve`, and refuses these.
        let of_one_run = ["frequencies", "points", "hold_radius", "snapshots"];
        scan.mut_args(|flag| {
            let is_refused = of_one_run.contains(&flag.get_id().as_str());
            flag.hide(is_refused)
        })
    });
    program = program.mut_subcommand("waveform", |waveform| {
        waveform.mut_arg("inclination", |flag| {
            let help = flag.get_help().map(ToString::to_string).unwrap_or_default();
            flag.help(help + ". The strain files take it without tdi too, and then it is 0 by default")
        })
    });
    program = program.mut_subcommand("coverage", |coverage| {
        let defaults = [
            ("sampler", "importance".into()),
            ("effective_samples", Coverage::EFFECTIVE_SAMPLES.to_string()),
            ("log_evidence_error", Coverage::LOG_EVIDENCE_ERROR.to_string()),
            ("prior_rho6", "within a factor of 2 of the system's".into()),
        ];
        defaults.into_iter().fold(coverage, |coverage, (id, default): (_, String)| {
            coverage.mut_arg(id, |flag| {
                let help = flag.get_help().map(ToString::to_string).unwrap_or_default();
                let subject = help.split(" (default").next().unwrap_or_default();
                flag.help(format!("{subject} (default: {default})"))
            })
        })
    });
    program = program.mut_subcommands(|command| {
        // These share the system's flags, but have no use for some of them.
        let unused: &[&str] = match command.get_name() {
            "summary" | "waveform" | "evolve" | "coverage" => &["data", "extrinsic", "noise_seed"],
            "simulate" => &["data", "extrinsic"],
            _ => &[],
        };
        let has_rivals = WITH_RIVALS.contains(&command.get_name());
        let is_unused = |id: &str| unused.contains(&id) || (id == "against" && !has_rivals);
        command.mut_args(|flag| if is_unused(flag.get_id().as_str()) { flag.hide(true) } else { flag })
    });
    program.build();
    program
}

pub(super) fn parse(words: Vec<OsString>) -> Result<Invocation, Refusal> {
    let mut line = Line { program: program(), words };
    let mut rerun = None;
    if let Command::Rerun { result, .. } = line.arguments()?.command {
        staging::recover(&result)?;
        let layer = Layer::of_result(&result)?;
        let command = layer.recorded.as_ref().map_or("", |header| &header.command);
        if command == "rerun" || line.program.find_subcommand(command).is_none() {
            return Err(layer
                .fault(format_args!("this release has no command {command:?} to run again"))
                .into());
        }
        line.replace(&"rerun".into(), Some(command.into()));
        line.replace(&result.into(), None);
        rerun = Some(layer);
    }

    let warnings = line.repeats()?;
    let mut recorded = None;
    if let Some(path) = line.arguments()?.common.config {
        let layer = Layer::of_config(&path, &line.program, &line.name()?);
        let applied = layer.and_then(|layer| line.add(&layer).map(|()| layer.recorded));
        recorded = applied.map_err(|error| error.blaming(&["config"]))?;
    }
    if let Some(layer) = rerun {
        line.add(&layer)?;
        recorded = layer.recorded;
    }

    let arguments = line.arguments()?;
    // A scan sees to its own files, since other shards may be at work in its folder.
    if !matches!(arguments.command, Command::Scan(_) | Command::Coverage(_)) {
        arguments.common.out.as_deref().map_or(Ok(()), staging::recover)?;
    }
    let checkpoint = find_checkpoint(&arguments).map_err(|error| error.blaming(&["resume"]))?;
    if let Some((path, checkpoint)) = &checkpoint {
        line.add(&Layer::of_header(path, checkpoint.header.clone()).without(&BUDGETS))?;
    }
    if let Some((name, flags)) = line.matches()?.subcommand()
        && !WITH_RIVALS.contains(&name)
        && flags.ids().any(|id| id == "against")
    {
        return Err(Error::input(&["against"], format_args!("`{name}` has no rivals; use `compare`")).into());
    }
    Ok(Invocation { arguments: line.arguments()?, recorded, checkpoint, warnings })
}

/// A command line that is being completed.
struct Line {
    program: clap::Command,
    words: Vec<OsString>,
}

impl Line {
    fn matches(&self) -> Result<clap::ArgMatches, clap::Error> {
        self.program.clone().try_get_matches_from(&self.words)
    }

    fn arguments(&self) -> Result<Arguments, clap::Error> {
        let mut arguments = Arguments::from_arg_matches(&self.matches()?)?;
        if let Command::Waveform { strain, system, .. } = &mut arguments.command {
            strain.take_inclination(system);
        }
        Ok(arguments)
    }

    fn name(&self) -> Result<String, clap::Error> {
        Ok(self.matches()?.subcommand_name().unwrap_or_default().into())
    }

    /// A warning for each flag that takes one value and is given several times. The parser keeps only the last.
    fn repeats(&self) -> Result<Vec<String>, clap::Error> {
        let command = self.program.find_subcommand(self.name()?).unwrap_or(&self.program);
        let words = self.words.iter().skip(1).map(|word| word.to_string_lossy());
        let words: Vec<_> = words.take_while(|word| word != "--").collect();
        let single = command.get_arguments().filter(|flag| matches!(flag.get_action(), ArgAction::Set));
        let warnings = single.filter_map(|flag| {
            let long = flag.get_long()?;
            let names = [vec![long], flag.get_all_aliases().unwrap_or_default()].concat();
            let value = |(place, word): (usize, &Cow<'_, str>)| {
                let word = word.strip_prefix("--")?;
                let next = words.get(place + 1).filter(|next| !next.starts_with("--"));
                let (name, value) = word.split_once('=').unwrap_or((word, next.map_or("no value", |next| next)));
                names.contains(&name).then(|| value.to_owned())
            };
            let values: Vec<String> = words.iter().enumerate().filter_map(value).collect();
            (values.len() > 1).then(|| {
                let values = values.join(", then ");
                format!("--{long} takes one value but is given more than once ({values}), so only the last is used")
            })
        });
        Ok(warnings.collect())
    }

    fn replace(&mut self, word: &OsString, other: Option<OsString>) {
        if let Some(index) = self.words.iter().skip(1).position(|known| known == word) {
            self.words.splice(index + 1..index + 2, other);
        }
    }

    /// Adds a file's settings, and blames the file for any that does not parse.
    fn add(&mut self, layer: &Layer) -> Result<(), Error> {
        let blame = |error: clap::Error| {
            let text = error.to_string();
            let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
            layer.fault(cause.split_whitespace().collect::<Vec<_>>().join(" "))
        };
        if let Some((name, so_far)) = self.matches().map_err(blame)?.subcommand() {
            let end = self.words.iter().position(|word| word == "--").unwrap_or(self.words.len());
            self.words.splice(end..end, layer.words(&self.program, name, so_far)?);
        }
        self.matches().map(drop).map_err(blame)
    }
}
