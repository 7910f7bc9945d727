//! The halo simulation as a waveform model.

mod coverage;
mod grid;
mod others;
mod simulated;
mod simulator;
mod sparse;
mod table;
mod tensor;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use darkdress_detector::Band;
use darkdress_effects::parameters::{B_MAX, SPIKE};
use darkdress_effects::{Declaration, Prior};
use darkdress_halo::{Friction, Mode, Moment, Profile, Reach, Simulation, Workspace};
use darkdress_system::{Binary, Spike};
use darkdress_units::Frequency;
use darkdress_waveform::Inspiral;

use others::Others;
use simulated::Simulated;
pub(crate) use simulator::{MASS_RATIOS, REBUILT, Simulator};

use crate::{Error, Warning, Window};

/// The positions of ρ₆ and of any b_max among a halo's parameters.
const DENSITY: usize = 1;
const REACH: usize = 2;
/// A survey starts this factor earlier than the observation, so that rounding never leaves its start out.
const EARLIER: f64 = 1.001;
/// A run starts below this part of the ISCO's frequency, even if the band starts later.
const LATEST_START: f64 = 0.9;
/// A Newtonian run can go on to this many times the ISCO's frequency, at a tenth of its radius.
const LATEST_END: f64 = 30.0;

type Shape = dyn Fn(Spike) -> Result<Profile, darkdress_halo::Error> + Send + Sync;

/// The settings of the feedback model. The default is a power-law spike at the solver's own accuracy.
#[derive(Clone, Default)]
#[must_use]
pub struct Feedback {
    tolerance: Option<f64>,
    is_undisturbed: bool,
    accretion: bool,
    reach: Reach,
    friction: Friction,
    shape: Option<Arc<Shape>>,
    adjustment: Option<Arc<dyn Fn(Simulation) -> Simulation + Send + Sync>>,
}

impl Feedback {
    /// Sets the solver's [tolerance](Simulation::tolerance).
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Sets whether the halo stays as it was, as in the static model. That model can then accrete too.
    pub fn undisturbed(self, is_undisturbed: bool) -> Self {
        Self { is_undisturbed, ..self }
    }

    /// Sets whether the companion [accretes](Simulation::accretion).
    pub fn accretion(self, accretion: bool) -> Self {
        Self { accretion, ..self }
    }

    /// Sets b_max. A [fraction](Reach::Fraction) of the separation becomes the parameter `b_max`, which is
    /// held at that value unless it is given a prior.
    pub fn reach(self, reach: Reach) -> Self {
        Self { reach, ..self }
    }

    /// Sets the law of friction.
    pub fn friction(self, friction: Friction) -> Self {
        Self { friction, ..self }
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

    /// Whether the halo's physics is the paper's.
    fn is_papers(&self) -> bool {
        !self.is_undisturbed
            && !self.accretion
            && self.reach == Reach::Paper
            && self.friction == Friction::Local
    }

    /// These settings, for templates whose b_max is sampled.
    ///
    /// Friction by kicks ripples by 3e-7 as b_max moves the kicks across the solver's mesh. A table can't
    /// follow that, and it is 0.2 in ln L on the benchmarks, so such templates get the next finer mesh.
    pub(crate) fn for_sampled_reach(self) -> Self {
        const FINER: f64 = 1e-4;
        let tolerance = self.tolerance.unwrap_or(Simulation::DEFAULT_TOLERANCE).min(FINER);
        if self.friction == Friction::Kicks { self.tolerance(tolerance) } else { self }
    }

    pub(crate) fn name(&self) -> &'static str {
        if self.is_undisturbed { "static" } else { "feedback" }
    }

    pub(crate) fn parameters(&self) -> Vec<Declaration> {
        let reach = match self.reach {
            Reach::Fraction(value) => Some(B_MAX.with_default(value).with_prior(Prior::Fixed(value))),
            _ => None,
        };
        SPIKE.into_iter().chain(reach).collect()
    }

    fn simulation(&self, system: &System<'_>) -> Result<Simulation, Error> {
        let spike = crate::family::spike(system.halo)?;
        let profile = self.shape.as_ref().map_or(Ok(spike.into()), |shape| shape(spike))?;
        let mut simulation = Simulation::new(system.binary, profile)
            .mode(if self.is_undisturbed { Mode::Static } else { Mode::Feedback })
            .accretion(self.accretion)
            .reach(system.halo.get(REACH).map_or(self.reach, |&fraction| Reach::Fraction(fraction)))
            .friction(self.friction);
        if let Some(tolerance) = self.tolerance {
            simulation = simulation.tolerance(tolerance);
        }
        if let Some(others) = &system.others {
            simulation = simulation.force(Others(Arc::clone(others), system.least_ratio));
        }
        Ok(self.adjustment.iter().fold(simulation, |simulation, adjust| adjust(simulation)))
    }

    /// A run through the observation, with the solver's own check of its accuracy.
    pub(crate) fn survey(
        &self,
        system: System<'_>,
        window: Window,
    ) -> Result<(Simulated, Vec<Warning>), Error> {
        let start = Moment::BeforeMerger(window.starts_before_merger() * EARLIER);
        let run = self.simulation(&system)?.observed_from(start).run()?;
        let warnings = run.warnings().into_iter().map(Warning::Solver).collect();
        Ok((Simulated::new(run, system.others), warnings))
    }

    /// A run across `band`, at a resolution that does not depend on the system.
    pub(crate) fn inspiral(
        &self,
        system: System<'_>,
        band: Band,
        workspace: &mut Workspace,
    ) -> Result<Simulated, Error> {
        // A heavy template coalesces inside the signal's band.
        let isco = system.binary.isco_frequency().in_hertz();
        let start = Frequency::hertz(band.start().in_hertz().min(LATEST_START * isco));
        let end = Frequency::hertz(band.end().in_hertz().clamp(isco, LATEST_END * isco));
        let simulation = self.simulation(&system)?.observed_from(start).stop_at(end).estimate_error(false);
        Ok(Simulated::new(simulation.run_with(workspace, |_| ControlFlow::Continue(()))?, system.others))
    }
}

/// A binary and its surroundings, ready to simulate.
pub(crate) struct System<'a> {
    pub(crate) binary: Binary,
    /// The values of the [halo's parameters](Feedback::parameters).
    pub(crate) halo: &'a [f64],
    /// The binary under the other effects alone.
    pub(crate) others: Option<Arc<dyn Inspiral>>,
    /// Where their ε is lower than this, the halo is stirred as if it were this.
    pub(crate) least_ratio: f64,
}

impl fmt::Debug for Feedback {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Feedback")
            .field("tolerance", &self.tolerance)
            .field("undisturbed", &self.is_undisturbed)
            .field("accretion", &self.accretion)
            .field("reach", &self.reach)
            .field("friction", &self.friction)
            .field("custom", &self.is_custom())
            .finish()
    }
}
