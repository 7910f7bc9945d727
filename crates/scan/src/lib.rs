#![doc = include_str!("../README.md")]

mod batches;
mod coverage;
mod merge;
mod rows;
mod store;
mod systems;
mod task;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use darkdress_files::CsvCell;
use darkdress_pipelines::{
    DefaultPriors, EvolveSettings, Inputs, ModelName, Number, SamplingSettings, Setup, SystemSettings,
};
use darkdress_runs::{Error, Header, Progress, require};
use serde::{Deserialize, Serialize};

pub use coverage::CoverageScan;
pub use merge::{Merge, merge};
pub use rows::{Tally, write_json_rows};
pub use store::{MANIFEST_FILE, Manifest, Store};
use systems::{Entry, Systems, Variable, value_in};
use task::Layout;
pub use task::Task;

/// Which systems to run, and what for. Each field is the flag of the same name.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "Scan"))]
#[non_exhaustive]
pub struct ScanSettings {
    /// What to run for each system.
    #[cfg_attr(feature = "cli", arg(default_value = "summary"))]
    pub task: Task,
    /// The axes of the grid, each as NAME=A,B,… or NAME=LOW:HIGH:COUNT or NAME=LOW:HIGH:COUNT:log.
    #[cfg_attr(feature = "cli", arg(long, value_name = "AXIS", help = format!(
        "An axis of the grid, as NAME=A,B,… or NAME=LOW:HIGH:COUNT or NAME=LOW:HIGH:COUNT:log. Repeat it \
         for more axes; the last runs fastest. The names are {}",
        systems::known_names()
    )))]
    pub grid: Vec<String>,
    /// A table with a row for each system, in place of a grid. Its columns are any of those, and name.
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE", alias = "catalog"))]
    pub catalogue: Option<PathBuf>,
    /// Runs only the K-th of N equal shares, counted from 1. `merge` joins them.
    #[cfg_attr(feature = "cli", arg(long, value_name = "K/N"))]
    pub shard: Option<String>,
}

/// One of several shares of a scan, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    number: u64,
    count: u64,
}

impl Shard {
    const WHOLE: Self = Self { number: 1, count: 1 };

    fn parse(text: &str) -> Result<Self, Error> {
        let (number, count) = text.split_once('/').unwrap_or_default();
        let [number, count] = [number, count].map(|part| part.trim().parse().unwrap_or(0));
        let shard = Self { number, count };
        require(shard.is_valid(), "shard", text, "K/N, with K from 1 to N, and N at most 100,000")?;
        Ok(shard)
    }

    fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.number) && self.count <= 100_000
    }

    /// The number, in the whole scan, of the row that follows `done` of this shard's.
    fn row(self, done: u64) -> u64 {
        self.number + done * self.count
    }

    /// How many of a scan's rows are this shard's.
    fn share(self, total: u64) -> u64 {
        total.saturating_sub(self.number - 1).div_ceil(self.count)
    }
}

/// A scan whose settings have been checked.
#[derive(Debug)]
pub struct Scan {
    task: Task,
    base: SystemSettings,
    sampling: SamplingSettings,
    evolve: EvolveSettings,
    inputs: Inputs,
    systems: Systems,
    /// The variables that have a column.
    shown: Vec<Variable>,
    layout: Layout,
    /// Its record.
    pub manifest: Manifest,
}

impl Scan {
    /// Checks the settings, and reads any catalogue once. Each row starts from `base`.
    pub fn new(
        mut header: Header,
        settings: &ScanSettings,
        mut base: SystemSettings,
        mut sampling: SamplingSettings,
        evolve: EvolveSettings,
    ) -> Result<Self, Error> {
        let (task, shard) = (settings.task, settings.shard.as_deref().map(Shard::parse).transpose()?);
        task.check(&sampling, &evolve)?;
        if task != Task::Compare && !base.against.is_empty() {
            return Err(Error::input(&["against"], "only `scan compare` has rivals"));
        }
        let inputs = Inputs::read(&base)?;
        let (systems, warnings) =
            Systems::new(&settings.grid, settings.catalogue.as_deref(), base.has_tdi())?;
        if base.model.is_none() && systems.varied.iter().any(|variable| variable.name() == "b_max") {
            // Rows that leave it blank have the same model as the others.
            base.model = Some(ModelName::Feedback);
            header.settings.insert("model".into(), ModelName::Feedback.to_string().into());
        }
        // A spin in the rows makes them relativistic, and an effect's parameter needs that effect.
        let mut typical = base.clone();
        systems.varied.iter().for_each(|variable| typical.set(variable, base.get(variable).or(Some(0.0))));
        typical.check_together().map_err(|error| systems.explain(error))?;
        if let (false, [_, ..]) = (task.samples(), &typical.of_likelihood()[..]) {
            let cause = "this needs `scan infer` or `scan compare`";
            return Err(systems.explain(Error::input(&typical.of_likelihood(), cause)));
        }
        // For a vacuum signal, `compare` has templates of its own.
        if task == Task::Infer || typical.model != Some(ModelName::Vacuum) {
            sampling.check_priors(&typical)?;
        }
        if task.samples() {
            // Whether a prior is recorded as given or as a default depends on the rows' gravity.
            header.settings.retain(|name, _| !name.contains("prior") && name != "log_uniform_rho6");
            // A mass that varies is no benchmark's, whatever the flag says.
            let mut rows = typical.clone();
            let masses = systems.varied.iter().filter(|variable| ["m1", "m2"].contains(&variable.name()));
            masses.for_each(|mass| rows.set(mass, Some(0.0)));
            let completed = sampling.completed(&rows);
            header = header.with(&completed)?;
            // Every row has the sampler that is recorded.
            sampling.sampler = completed.sampler;
        }
        let completed = typical.completed();
        let is_shown = |variable: &Variable| {
            let is_of_model = (ModelName::is_optional(variable.name()) || variable.needs_tdi)
                && completed.get(variable).is_some();
            let is_spin = variable.name() == "spin" && typical.is_relativistic();
            variable.is_always_shown || is_of_model || is_spin || systems.varied.contains(variable)
        };
        let shown: Vec<Variable> = Number::all().iter().filter(is_shown).collect();
        let layout = Layout::new(&typical, &sampling, &systems.varied)?;
        let results = task.columns(&layout);
        let columns = ["row"].into_iter().chain(systems.has_names.then_some("name"));
        let columns = columns.chain(shown.iter().map(|variable| variable.name()));
        let manifest = Manifest {
            header,
            task,
            shard,
            total_rows: systems.count,
            columns: columns
                .chain(results.iter().map(String::as_str))
                .chain(["status", "message"])
                .map(Into::into)
                .collect(),
            varied: systems.varied.iter().map(|variable| variable.name().into()).collect(),
            shape: systems.shape(),
            priors: Vec::new(),
            warnings,
        };
        let scan = Self { task, base, sampling, evolve, inputs, systems, shown, layout, manifest };
        scan.check_shared_settings()?;
        Ok(scan)
    }

    /// Goes on as an earlier release would, if that began this scan in `folder`: with the paper's default priors,
    /// and for the first release with no upper limits.
    pub fn match_saved(&mut self, folder: &Path) {
        if !self.task.samples() {
            return;
        }
        let files = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|file| file.path());
        let records = files.filter(|path| path.extension().is_some_and(|extension| extension == "json"));
        for saved in records.filter_map(|path| Manifest::read(&path).ok()) {
            let (mut own, mut priors) = (self.manifest.clone(), self.sampling.default_priors);
            if priors.is_none() && !saved.header.settings.contains_key("default_priors") {
                priors = Some(DefaultPriors::Paper);
                own.header.settings.remove("default_priors");
            }
            let has_limits = saved.columns.iter().any(|name| name.ends_with(task::LIMIT));
            own.columns.retain(|name| has_limits || !name.ends_with(task::LIMIT));
            if own.difference(&saved).is_none() {
                self.layout.limited.retain(|_| has_limits);
                (self.manifest, self.sampling.default_priors) = (own, priors);
                return;
            }
        }
    }

    /// Gives `sink` the rows that follow the first `done`, as whole lines of CSV.
    ///
    /// The observer is called from the worker threads. Cancelling keeps every row that has left.
    pub fn run(
        &self,
        done: u64,
        sink: impl FnMut(&[u8]) -> Result<(), Error>,
        observer: impl Fn(Progress) -> ControlFlow<()> + Sync,
    ) -> Result<(), Error> {
        let shard = self.manifest.shard();
        let entries = self.systems.entries(shard.row(done), shard.count)?;
        self.manifest.in_batches(done, entries, |entry, report| self.line(entry, report), sink, observer)
    }

    /// Refuses a flag that would make every row fail.
    fn check_shared_settings(&self) -> Result<(), Error> {
        let Some(Ok(first)) = self.systems.entries(1, 1)?.next() else {
            return Ok(());
        };
        let is_varied = |setting: &&str| self.manifest.varied.iter().any(|name| name == setting);
        let setup = Setup::with_inputs(first.settings(&self.base), self.inputs.clone());
        match setup
            .and_then(|setup| if self.task == Task::Evolve { Ok(()) } else { setup.environment().map(drop) })
        {
            Err(error) if !error.settings().iter().any(is_varied) && self.base.profile.is_none() => {
                Err(error)
            }
            _ => Ok(()),
        }
    }

    /// One system's row. Only cancelling is an error.
    fn line(&self, entry: &Entry, report: &(dyn Fn() -> ControlFlow<()> + Sync)) -> Result<Vec<u8>, Error> {
        let settings = entry.settings(&self.base);
        let setup = match &entry.fault {
            Some(fault) => Err(Error::input(&[], fault)),
            None => Setup::with_inputs(settings.clone(), self.inputs.clone()),
        };
        let run = |setup| self.task.run(setup, &self.sampling, &self.evolve, &self.layout, |_| report());
        let outcome = setup.as_ref().map_err(Error::clone).and_then(run);

        // A row is one line, whatever its name holds.
        let name = entry.name.replace(char::is_control, " ");
        let system = self.shown.iter().map(|variable| match &setup {
            Ok(setup) => value_in(variable, setup),
            Err(_) => entry.value(variable),
        });
        let numbers = system.map(|value| CsvCell::from(value.filter(|value| value.is_finite())));
        let cells = [CsvCell::Integer(entry.row)].into_iter();
        let cells = cells.chain(self.systems.has_names.then_some(CsvCell::Text(&name))).chain(numbers);
        rows::line(cells, outcome, self.manifest.columns.len(), &entry.warnings)
    }
}
