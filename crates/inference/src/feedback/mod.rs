//! The halo simulation as a waveform model.

mod coverage;
mod simulated;
mod table;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use darkdress_detector::Band;
use darkdress_halo::{Moment, Profile, Simulation, Workspace};
use darkdress_system::{Binary, Spike};
use darkdress_units::Frequency;

pub(crate) use coverage::table_error;
use simulated::Simulated;
pub(crate) use table::Table;

use crate::priors::Interval;
use crate::{Error, Parameter, Priors, Warning, Window};

type Shape = dyn Fn(Spike) -> Result<Profile, darkdress_halo::Error> + Send + Sync;

/// The settings of the feedback model. The default is a power-law spike at the solver's own accuracy.
#[derive(Clone, Default)]
#[must_use]
pub struct Feedback {
    tolerance: Option<f64>,
    shape: Option<Arc<Shape>>,
    adjustment: Option<Arc<dyn Fn(Simulation) -> Simulation + Send + Sync>>,
}

impl Feedback {
    /// Sets the solver's [tolerance](Simulation::tolerance).
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Sets the initial profile that goes with each ρ₆ and γ, such as a spike with a plateau.
    ///
    /// For a signal, `shape` may ignore the spike and give any profile. For templates it must
    /// depend smoothly on the spike.
    pub fn profile(
        self,
        shape: impl Fn(Spike) -> Result<Profile, darkdress_halo::Error> + Send + Sync + 'static,
    ) -> Self {
        Self { shape: Some(Arc::new(shape)), ..self }
    }

    /// Passes each simulation through `adjustment`, which can add a force or set Λ or b_min.
    pub fn adjust(self, adjustment: impl Fn(Simulation) -> Simulation + Send + Sync + 'static) -> Self {
        Self { adjustment: Some(Arc::new(adjustment)), ..self }
    }

    fn is_custom(&self) -> bool {
        self.shape.is_some() || self.adjustment.is_some()
    }

    /// Refuses a prior that reaches beyond the mass ratios that the solver takes.
    fn check_priors(&self, priors: Priors) -> Result<(), Error> {
        let Interval { low, high } = priors.log_mass_ratio;
        if low >= -8.0 && high <= -1.4 {
            return Ok(());
        }
        Err(Error::Prior {
            parameter: Parameter::LogMassRatio,
            low,
            high,
            allowed: "−8 to −1.4, for simulated templates",
        })
    }

    fn simulation(&self, binary: Binary, spike: Spike) -> Result<Simulation, Error> {
        let profile = self.shape.as_ref().map_or(Ok(spike.into()), |shape| shape(spike))?;
        let mut simulation = Simulation::new(binary, profile);
        if let Some(tolerance) = self.tolerance {
            simulation = simulation.tolerance(tolerance);
        }
        Ok(self.adjustment.iter().fold(simulation, |simulation, adjust| adjust(simulation)))
    }

    /// A run through the observation, with the solver's own check of its accuracy.
    pub(crate) fn survey(
        &self,
        binary: Binary,
        spike: Spike,
        window: Window,
    ) -> Result<(Simulated, Vec<Warning>), Error> {
        let start = Moment::BeforeMerger(window.starts_before_merger() * 1.001);
        let run = self.simulation(binary, spike)?.observed_from(start).run()?;
        let warnings = run.warnings().into_iter().map(Warning::Solver).collect();
        Ok((Simulated::new(run), warnings))
    }

    /// A run across `band`, at a resolution that does not depend on the system.
    pub(crate) fn inspiral(&self, binary: Binary, spike: Spike, band: Band) -> Result<Simulated, Error> {
        self.inspiral_in(binary, spike, band, &mut Workspace::new())
    }

    fn inspiral_in(
        &self,
        binary: Binary,
        spike: Spike,
        band: Band,
        workspace: &mut Workspace,
    ) -> Result<Simulated, Error> {
        // A heavy template coalesces inside the signal's band. The solver goes on to a tenth of the ISCO's radius.
        let isco = binary.isco_frequency().in_hertz();
        let start = Frequency::hertz(band.start().in_hertz().min(0.9 * isco));
        let end = Frequency::hertz(band.end().in_hertz().clamp(isco, 30.0 * isco));
        let simulation =
            self.simulation(binary, spike)?.observed_from(start).stop_at(end).estimate_error(false);
        Ok(Simulated::new(simulation.run_with(workspace, |_| ControlFlow::Continue(()))?))
    }
}

impl fmt::Debug for Feedback {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Feedback")
            .field("tolerance", &self.tolerance)
            .field("custom", &self.is_custom())
            .finish()
    }
}
