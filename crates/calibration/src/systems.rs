//! The systems that a calibration simulates.

use std::fmt;

use darkdress_system::{Binary, Spike};
use darkdress_units::{Density, Mass};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Error;

const MAX_SYSTEMS: usize = 1_000_000;

/// What a system is used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Set {
    /// The relation is fitted to it.
    Calibration,
    /// The relation is only tested on it.
    Validation,
}

impl fmt::Display for Set {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Calibration => "calibration",
            Self::Validation => "validation",
        })
    }
}

/// A binary in a spike, and its use.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct System {
    /// What it is used for.
    pub set: Set,
    /// The two black holes.
    pub binary: Binary,
    /// The spike around the primary.
    pub spike: Spike,
}

impl System {
    /// One system.
    pub fn new(set: Set, binary: Binary, spike: Spike) -> Self {
        Self { set, binary, spike }
    }

    /// Validation systems drawn from the paper's ranges. A longer list starts with a shorter one.
    ///
    /// m₁ from 1e3 to 1e5 M☉, m₂ from 1 to 100 M☉ and ρ₆ from 1e13 to 1e17 M☉/pc³ are uniform in
    /// their logarithms, γ is uniform from 2.25 to 2.5, and q is below 10^−2.5.
    pub fn validation(count: usize, seed: u64) -> Result<Vec<Self>, Error> {
        if count > MAX_SYSTEMS {
            return Err(Error::TooManySystems(count));
        }
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut uniform = |from: f64, to: f64| from + (to - from) * random.random::<f64>();
        let mut systems = Vec::with_capacity(count);
        while systems.len() < count {
            let [m1, m2, rho6] = [uniform(3.0, 5.0), uniform(0.0, 2.0), uniform(13.0, 17.0)];
            let slope = uniform(2.25, 2.5);
            if m2 - m1 < -2.5 {
                let binary = Binary::new(Mass::solar(10_f64.powf(m1)), Mass::solar(10_f64.powf(m2)))?;
                let spike = Spike::from_rho6(Density::solar_per_pc3(10_f64.powf(rho6)), slope)?;
                systems.push(Self::new(Set::Validation, binary, spike));
            }
        }
        Ok(systems)
    }
}

impl fmt::Display for System {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (m1, m2) = (self.binary.primary(), self.binary.companion());
        let (rho6, slope) = (self.spike.rho6(), self.spike.slope());
        write!(out, "m₁ = {m1:.5}, m₂ = {m2:.4}, ρ₆ = {rho6:.4}, γ = {slope:.4}")
    }
}

/// Every combination of some masses, densities and slopes. The default is the paper's 81.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Grid {
    primaries: Vec<Mass>,
    companions: Vec<Mass>,
    densities: Vec<Density>,
    /// Whether the densities are ρ₆, and not ρ_sp.
    at_r6: bool,
    slopes: Vec<f64>,
}

impl Default for Grid {
    fn default() -> Self {
        Self {
            primaries: [1e3, 3e3, 1e4].map(Mass::solar).into(),
            companions: [1.0, 3.0, 10.0].map(Mass::solar).into(),
            densities: [20.0, 200.0, 2000.0].map(Density::solar_per_pc3).into(),
            at_r6: false,
            slopes: vec![2.25, 7.0 / 3.0, 2.5],
        }
    }
}

impl Grid {
    /// Sets the values of m₁.
    pub fn primaries(self, masses: impl IntoIterator<Item = Mass>) -> Self {
        Self { primaries: masses.into_iter().collect(), ..self }
    }

    /// Sets the values of m₂.
    pub fn companions(self, masses: impl IntoIterator<Item = Mass>) -> Self {
        Self { companions: masses.into_iter().collect(), ..self }
    }

    /// Sets the densities, as values of ρ_sp.
    pub fn rho_sp(self, densities: impl IntoIterator<Item = Density>) -> Self {
        Self { densities: densities.into_iter().collect(), at_r6: false, ..self }
    }

    /// Sets the densities, as values of ρ₆.
    pub fn rho6(self, densities: impl IntoIterator<Item = Density>) -> Self {
        Self { densities: densities.into_iter().collect(), at_r6: true, ..self }
    }

    /// Sets the values of γ.
    pub fn slopes(self, slopes: impl IntoIterator<Item = f64>) -> Self {
        Self { slopes: slopes.into_iter().collect(), ..self }
    }

    /// The calibration systems, ordered by m₁, then m₂, γ and density.
    pub fn systems(&self) -> Result<Vec<System>, Error> {
        let axes = [
            ("primary mass", self.primaries.len()),
            ("companion mass", self.companions.len()),
            ("density", self.densities.len()),
            ("slope", self.slopes.len()),
        ];
        if let Some(&(name, _)) = axes.iter().find(|(_, length)| *length == 0) {
            return Err(Error::EmptyAxis(name));
        }
        let count = axes.iter().fold(1_usize, |count, (_, length)| count.saturating_mul(*length));
        if count > MAX_SYSTEMS {
            return Err(Error::TooManySystems(count));
        }
        let mut systems = Vec::with_capacity(count);
        for &primary in &self.primaries {
            for &companion in &self.companions {
                let binary = Binary::new(primary, companion)?;
                for &slope in &self.slopes {
                    for &density in &self.densities {
                        let spike = match self.at_r6 {
                            true => Spike::from_rho6(density, slope)?,
                            false => Spike::from_rho_sp(density, slope, primary)?,
                        };
                        systems.push(System::new(Set::Calibration, binary, spike));
                    }
                }
            }
        }
        Ok(systems)
    }
}
