//! What defines an experiment.

use crate::error::{Error, check};

/// The largest mass ratio. The leapfrog needs a negative potential, which the indirect term ends at r = R/√q.
const MAX_MASS_RATIO: f64 = 0.02;
/// Below this, single precision no longer resolves the softening length.
const MIN_SIMULATED_MASS_RATIO: f64 = 1e-4;

/// How the primary acts on the particles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gravity {
    /// The potential −1/r, with no capture.
    Newtonian,
    /// The potential −1/r − 3/r², which gives relativity's precession, and capture once r < 8 and L < 4.
    Precession,
    /// Schwarzschild's geodesics, which plunge by themselves. Each particle has the actions that it would have with
    /// [`Precession`](Self::Precession), and the companion's pull stays Newtonian.
    Schwarzschild,
}

/// An experiment. Start from [`Settings::new`], and change fields to study convergence.
///
/// N stands for the number of the binary's orbits in an e-fold of its separation R.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The mass ratio q = m₂/m₁ that the results are for.
    pub mass_ratio: f64,
    /// The mass ratio that is integrated. If it is larger than q, the inspiral is sped up so that
    /// q² ln(1/q) N stays the same. The cost falls as its inverse square.
    pub simulated_mass_ratio: f64,
    /// How the primary acts on the particles.
    pub gravity: Gravity,
    /// The cap on q²N. A slower inspiral than that is sped up, since it scatters every particle anyway.
    pub max_diffusion: f64,
    /// The cap on qN while a particle's orbit is clear of the companion's. Only resonances act then, and a slower
    /// inspiral than that crosses them adiabatically anyway.
    pub max_adiabaticity: f64,
    /// The separation at which a particle starts, over its apocentre.
    pub start: f64,
    /// A factor on every step.
    pub step: f64,
    /// Chooses the particles.
    pub seed: u64,
}

impl Settings {
    /// The direct experiment for one mass ratio, at the usual accuracy.
    pub fn new(mass_ratio: f64) -> Self {
        Self {
            mass_ratio,
            simulated_mass_ratio: mass_ratio,
            gravity: Gravity::Precession,
            max_diffusion: 2.0,
            max_adiabaticity: 200.0,
            start: 2.0,
            step: 1.0,
            seed: 0,
        }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        check("the mass ratio", self.mass_ratio, 1e-8, MAX_MASS_RATIO)?;
        let least = self.mass_ratio.max(MIN_SIMULATED_MASS_RATIO);
        check("the simulated mass ratio", self.simulated_mass_ratio, least, MAX_MASS_RATIO)?;
        check("the cap on q²N", self.max_diffusion, 1e-4, 1e4)?;
        check("the cap on qN", self.max_adiabaticity, 1.0, 1e9)?;
        check("the starting separation over the apocentre", self.start, 1.5, 10.0)?;
        check("the factor on the step", self.step, 0.01, 1.5)
    }

    /// The coefficient of 1/r² in −Φ, far from the primary.
    pub(crate) fn precession(&self) -> f64 {
        if self.gravity == Gravity::Newtonian { 0.0 } else { 3.0 }
    }

    /// The squared angular momentum below which orbits are absent at first.
    pub(crate) fn loss_cone(&self) -> f64 {
        if self.gravity == Gravity::Newtonian { 0.0 } else { 16.0 }
    }

    /// The least semi-latus rectum a(1 − e²) outside the loss cone.
    pub(crate) fn least_latus(&self) -> f64 {
        self.loss_cone() - 2.0 * self.precession()
    }

    /// The true Coulomb logarithm over the simulated one.
    pub(crate) fn coulomb_ratio(&self) -> f64 {
        self.mass_ratio.ln() / self.simulated_mass_ratio.ln()
    }
}
