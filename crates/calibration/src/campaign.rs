//! Simulating many systems, and fitting each.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use darkdress_halo::{Moment, Simulation, Warning, Workspace};
use darkdress_units::{Frequency, Time};
use rayon::prelude::*;

use crate::{BreakFit, Calibration, Error, Exclusion, Grid, System, fit_break_frequency};

/// What the simulation of one system gave.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The system.
    pub system: System,
    /// The frequency at the start of the observation.
    pub start_frequency: Frequency,
    /// Its f_b, or why it is left out.
    pub fit: Result<BreakFit, Exclusion>,
    /// The simulation's warnings.
    pub warnings: Vec<Warning>,
}

/// Some systems to simulate, in parallel on the current rayon pool.
///
/// The results do not depend on the number of threads.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Campaign {
    systems: Vec<System>,
    observation_time: Time,
    tolerance: f64,
}

impl Campaign {
    /// The number of validation systems in the paper.
    pub const PAPER_VALIDATION_SYSTEMS: usize = 13;

    /// Any systems, over their last five years.
    pub fn new(systems: impl IntoIterator<Item = System>) -> Self {
        Self {
            systems: systems.into_iter().collect(),
            observation_time: Time::years(5.0),
            tolerance: Simulation::DEFAULT_TOLERANCE,
        }
    }

    /// The paper's 81 calibration systems, and 13 validation systems drawn with `seed`.
    pub fn paper(seed: u64) -> Result<Self, Error> {
        let validation = System::validation(Self::PAPER_VALIDATION_SYSTEMS, seed)?;
        Ok(Self::new(Grid::default().systems()?.into_iter().chain(validation)))
    }

    /// Sets how long before merger each system's band starts.
    pub fn observation_time(self, observation_time: Time) -> Self {
        Self { observation_time, ..self }
    }

    /// Sets the [tolerance](Simulation::tolerance) of the simulations.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The systems.
    pub fn systems(&self) -> &[System] {
        &self.systems
    }

    /// Simulates every system, and fits the relation to those of the calibration set.
    pub fn run(&self) -> Result<Calibration, Error> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// As [`run`](Self::run). `progress` hears how many systems are done, and can cancel.
    pub fn run_with(&self, progress: impl Fn(usize) -> ControlFlow<()> + Sync) -> Result<Calibration, Error> {
        Calibration::new(self.simulate_with(progress)?, self.observation_time)
    }

    /// Simulates every system and fits its f_b, but fits no relation. The order is that given.
    pub fn simulate_with(
        &self,
        progress: impl Fn(usize) -> ControlFlow<()> + Sync,
    ) -> Result<Vec<Outcome>, Error> {
        if !self.observation_time.is_positive() {
            return Err(Error::ObservationTime(self.observation_time));
        }
        let (done, cancelled) = (AtomicUsize::new(0), AtomicBool::new(false));
        let simulate = |workspace: &mut Workspace, &system: &System| {
            let outcome = self.simulate(system, workspace, &cancelled)?;
            if progress(done.fetch_add(1, Ordering::Relaxed) + 1).is_break() {
                cancelled.store(true, Ordering::Relaxed);
            }
            Ok(outcome)
        };
        // Collecting every result first makes the error that of the first bad system in the list.
        let outcomes: Vec<_> = self.systems.par_iter().map_init(Workspace::new, simulate).collect();
        if cancelled.into_inner() { Err(Error::Cancelled) } else { outcomes.into_iter().collect() }
    }

    fn simulate(
        &self,
        system: System,
        workspace: &mut Workspace,
        cancelled: &AtomicBool,
    ) -> Result<Outcome, Error> {
        let poll = |_| match cancelled.load(Ordering::Relaxed) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        let run = Simulation::new(system.binary, system.spike)
            .observed_from(Moment::BeforeMerger(self.observation_time))
            .tolerance(self.tolerance)
            .run_with(workspace, poll)
            .map_err(|reason| Error::Simulation { system, reason })?;
        Ok(Outcome {
            system,
            start_frequency: run.first().frequency,
            fit: fit_break_frequency(&run),
            warnings: run.warnings(),
        })
    }
}
