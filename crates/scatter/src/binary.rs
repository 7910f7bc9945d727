//! The binary's prescribed inspiral.

use std::f64::consts::TAU;

use crate::grid::ISCO;
use crate::leapfrog::Segment;
use crate::schwarzschild::areal_radius;
use crate::settings::{Gravity, Settings};

/// The companion's Plummer length over qR, which is the impact parameter of a right-angle deflection.
const SOFTENING: f64 = 0.05;
/// The most that ln R falls in a segment. Taking the separation and frequency as linear in time then errs by 2e-4.
const MAX_SHRINKING: f64 = 0.01;
/// The most orbits in a segment. It keeps a single-precision clock accurate, and bounds the leapfrog's drift.
const MAX_ORBITS: f64 = 128.0;
/// Beyond this many separations the binary is taken as a point mass. Its quadrupole is then 0.01 q/R.
pub(crate) const FAR: f64 = 4.0;
/// A step's length over the time in which the companion covers its distance from the particle.
const ENCOUNTER_STEP: f64 = 0.3;
/// The most that the binary turns in a step, in radians, so that the indirect term is resolved.
const BINARY_STEP: f64 = 0.4;
/// A sped-up inspiral ends once it has fewer orbits in an e-fold than this. The binary would otherwise shrink away
/// from a particle within one orbit, and leave it too far out for the primary's frame.
const FEWEST_ORBITS: f64 = 10.0;

/// A circular binary that shrinks by the quadrupole formula, sped up as its settings say.
///
/// A `radius` is the companion's in the particles' coordinates, which for geodesics are isotropic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binary {
    pub(crate) settings: Settings,
    /// The simulated mass ratio.
    pub(crate) q: f64,
    /// −R⁴ d ln R/dt before the caps.
    radiation: f64,
    /// The separation at which the inspiral ends.
    end: f64,
}

impl Binary {
    pub(crate) fn new(settings: &Settings) -> Self {
        let (true_q, q) = (settings.mass_ratio, settings.simulated_mass_ratio);
        let speed_up = (q / true_q).powi(2) / settings.coulomb_ratio();
        let radiation = 64.0 / 5.0 * true_q * (1.0 + true_q) * speed_up;
        let binary = Self { settings: *settings, q, radiation, end: ISCO };
        Self { end: binary.separation_with(FEWEST_ORBITS), ..binary }
    }

    /// The separation at which radiation leaves this many orbits in an e-fold, or the ISCO if that is larger.
    pub(crate) fn separation_with(&self, orbits: f64) -> f64 {
        (TAU * orbits * self.radiation).powf(0.4).max(ISCO)
    }

    pub(crate) fn has_ended(&self, radius: f64) -> bool {
        self.separation(radius) <= self.end
    }

    /// The separation R that results are given at.
    pub(crate) fn separation(&self, radius: f64) -> f64 {
        if self.settings.gravity == Gravity::Schwarzschild { areal_radius(radius) } else { radius }
    }

    /// The angular frequency Ω.
    pub(crate) fn frequency(&self, radius: f64) -> f64 {
        let precession =
            if self.settings.gravity == Gravity::Precession { self.settings.precession() } else { 0.0 };
        ((1.0 + self.q + 2.0 * precession / radius) / self.separation(radius).powi(3)).sqrt()
    }

    /// The barycentre's distance from the primary, over R. It is the point that the indirect term leaves at rest.
    pub(crate) fn barycentre(&self, radius: f64) -> f64 {
        self.q / (self.frequency(radius).powi(2) * radius.powi(3))
    }

    /// −d ln R/dt, for a particle whose orbit is `clear` of the companion's or not.
    fn shrinking(&self, radius: f64, clear: bool) -> f64 {
        let mut orbits = self.settings.max_diffusion / (self.q * self.q);
        if clear {
            orbits = orbits.min(self.settings.max_adiabaticity / self.q);
        }
        (self.radiation / (radius * self.separation(radius).powi(3)))
            .max(self.frequency(radius) / (TAU * orbits))
    }

    /// The next part of the inspiral, from this separation.
    pub(crate) fn segment(&self, radius: f64, clear: bool) -> Segment<f64> {
        let (frequency, shrinking) = (self.frequency(radius), self.shrinking(radius, clear));
        let fall = MAX_SHRINKING.min(shrinking * MAX_ORBITS * TAU / frequency);
        let end = radius * (1.0 - fall);
        let middle = 0.5 * (radius + end);
        let duration = (radius - end) / (middle * self.shrinking(middle, clear));
        let indirect = self.q / (radius * radius);
        Segment {
            radius,
            radius_rate: (end - radius) / duration,
            frequency,
            frequency_rate: (self.frequency(end) - frequency) / duration,
            indirect,
            indirect_rate: (self.q / (end * end) - indirect) / duration,
            softening2: (SOFTENING * self.q * radius).powi(2),
            encounter_rate2: 1.0 / ((ENCOUNTER_STEP * self.settings.step).powi(2) * radius),
            binary_rate2: (frequency / (BINARY_STEP * self.settings.step)).powi(2),
            duration,
            far2: (FAR * radius).powi(2),
            // Orbits that the companion captures pass within 8q of it.
            accretion_reach2: (self.q * radius.max(8.0)).powi(2),
        }
    }

    /// The separation after `time`, and the turns made meanwhile. It stops where the inspiral ends.
    pub(crate) fn after(&self, mut radius: f64, mut time: f64) -> (f64, f64) {
        let mut turns = 0.0;
        while time > 0.0 && !self.has_ended(radius) {
            let shrinking = self.shrinking(radius, false);
            let step = time.min(MAX_SHRINKING / shrinking);
            let middle = radius * (1.0 - 0.5 * step * shrinking);
            radius -= step * middle * self.shrinking(middle, false);
            turns += step * self.frequency(middle) / TAU;
            time -= step;
        }
        (radius, turns)
    }
}
