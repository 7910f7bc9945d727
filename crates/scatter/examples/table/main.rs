//! The job behind `cargo xtask scatter`: it fills `data/` with the planned runs, and prints their yields.

mod plan;

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use darkdress_scatter::{Halo, Quantity, Tally};

use plan::Run;

const USAGE: &str = "\
Usage: cargo xtask scatter [RUN]... [FLAGS]

Adds the batches that the named runs lack, or all runs, and prints their yields. Stop it at any time, and start it
again to go on. Jobs for different runs can work side by side.

Flags:
  --effort E   Aim at E times the planned particles; 0 only prints [default: 1]
  --minutes M  Stop after this long
  --threads N  Use this many threads [default: all cores]
  --out DIR    Keep the runs in this folder [default: crates/scatter/data]";

/// How often a run under way is saved.
const CHECKPOINTS: Duration = Duration::from_secs(30);
/// Every run reaches each of these parts of the effort before any goes on, so that a short job covers them all.
const PASSES: [f64; 3] = [0.25, 0.5, 1.0];
/// The separations that are printed.
const RADII: [f64; 8] = [12.0, 20.0, 30.0, 50.0, 100.0, 200.0, 400.0, 1000.0];

type Outcome<T> = Result<T, Box<dyn Error>>;

struct Job {
    runs: Vec<Run>,
    effort: f64,
    deadline: Option<Instant>,
    threads: NonZeroUsize,
    folder: PathBuf,
}

impl Job {
    fn parse(mut arguments: impl Iterator<Item = String>) -> Outcome<Self> {
        let mut job = Self {
            runs: plan::runs(),
            effort: 1.0,
            deadline: None,
            threads: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            folder: Path::new(env!("CARGO_MANIFEST_DIR")).join("data"),
        };
        let mut names = Vec::new();
        while let Some(word) = arguments.next() {
            let mut value = || arguments.next().ok_or_else(|| format!("{word} needs a value"));
            let number = |text: String, most: f64| {
                let number = text.parse().ok().filter(|number| (0.0..=most).contains(number));
                number.ok_or_else(|| format!("{word} is `{text}`, but must be a number from 0 to {most}"))
            };
            match word.as_str() {
                "--effort" => job.effort = number(value()?, 1e3)?,
                "--minutes" => {
                    job.deadline =
                        Some(Instant::now() + Duration::from_secs_f64(60.0 * number(value()?, 1e6)?))
                }
                "--threads" => {
                    let text = value()?;
                    job.threads =
                        text.parse().map_err(|_| format!("{word} is `{text}`, but must be 1 or more"))?;
                }
                "--out" => job.folder = value()?.into(),
                _ if word.starts_with('-') => {
                    return Err(format!("there is no flag {word}\n\n{USAGE}").into());
                }
                _ if job.runs.iter().any(|run| run.name == word) => names.push(word),
                _ => {
                    let known: Vec<_> = job.runs.iter().map(|run| run.name.as_str()).collect();
                    return Err(format!("there is no run `{word}`. The runs are {}", known.join(", ")).into());
                }
            }
        }
        job.runs.retain(|run| names.is_empty() || names.contains(&run.name));
        Ok(job)
    }

    fn path(&self, run: &Run) -> PathBuf {
        self.folder.join(format!("{}.txt", run.name))
    }

    fn load(&self, run: &Run) -> Outcome<Tally> {
        let path = self.path(run);
        let failure =
            |problem: &dyn Error| format!("{}: {problem}. Move it away to start afresh", path.display());
        let mut tally = Tally::new(run.settings)?;
        match fs::read_to_string(&path) {
            Ok(text) => {
                text.parse().and_then(|saved| tally.merge(&saved)).map_err(|error| failure(&error))?
            }
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(failure(&error).into()),
        }
        Ok(tally)
    }

    /// Replaces the run's file at one stroke, so that a crash leaves the old one.
    fn save(&self, run: &Run, tally: &Tally) -> Outcome<()> {
        let path = self.path(run);
        let draft = path.with_extension(format!("{}.tmp", std::process::id()));
        let write = || -> io::Result<()> {
            fs::create_dir_all(&self.folder)?;
            let mut file = File::create(&draft)?;
            file.write_all(tally.to_string().as_bytes())?;
            file.sync_all()?;
            fs::rename(&draft, &path)
        };
        Ok(write().map_err(|error| format!("could not write {}: {error}", path.display()))?)
    }

    fn out_of_time(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Brings a run up to an effort, if there is time.
    fn extend(&self, run: &Run, effort: f64) -> Outcome<()> {
        let (mut tally, mut batches) = (self.load(run)?, run.batches(effort));
        batches.retain(|&batch| !tally.contains(batch));
        if batches.is_empty() || self.out_of_time() {
            return Ok(());
        }
        eprintln!("{}: {} batches to an effort of {effort}", run.name, batches.len());
        // A folder that can't be written to should show before the work, and not after it.
        let (mut saved, mut saved_at) = (self.save(run, &tally), Instant::now());
        let _ = tally.run(batches, self.threads, |tally| {
            if saved.is_ok() && saved_at.elapsed() > CHECKPOINTS {
                (saved, saved_at) = (self.save(run, tally), Instant::now());
            }
            if saved.is_err() || self.out_of_time() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        self.save(run, &tally)
    }

    /// A Markdown table of the yields.
    fn report(&self) -> Outcome<String> {
        let halo = Halo::spike(7.0 / 3.0, 0.0)?;
        let mut text = String::from("Y for an isotropic spike with γ = 7/3, averaged over 0.25 in ln R:\n\n");
        let radii = RADII.map(|radius| format!("R = {radius}")).join(" | ");
        text +=
            &format!("| Run | Particles | Lost | Steps | {radii} |\n|{}\n", " --- |".repeat(RADII.len() + 4));
        for run in &self.runs {
            let tally = self.load(run)?;
            let yields = RADII.map(|radius| match tally.measure(Quantity::Yield, &halo, radius, 0.25) {
                Ok(estimate) => format!("{:.4} ± {:.4}", estimate.value, estimate.error),
                Err(_) => "not covered".into(),
            });
            let (particles, lost, steps) = (tally.particles(), tally.lost(), tally.steps() as f64);
            text +=
                &format!("| {} | {particles} | {lost} | {steps:.1e} | {} |\n", run.name, yields.join(" | "));
        }
        Ok(text)
    }
}

fn run() -> Outcome<()> {
    let arguments: Vec<_> =
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    if arguments.iter().any(|word| word == "--help" || word == "-h") {
        return Ok(writeln!(io::stdout(), "{USAGE}")?);
    }
    let job = Job::parse(arguments.into_iter())?;
    for part in PASSES {
        job.runs.iter().try_for_each(|run| job.extend(run, part * job.effort))?;
    }
    Ok(write!(io::stdout(), "{}", job.report()?)?)
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
