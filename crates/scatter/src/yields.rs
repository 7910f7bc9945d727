//! From a tally and a halo to the yield, and to where the particles went.

use std::f64::consts::PI;
use std::ops::Range;

use crate::binary::Binary;
use crate::error::{Error, check};
use crate::grid::{
    BINS, Batch, ECCENTRICITY_EDGES, ISCO, SHELLS, Shell, WIDTH, bin_of, centre_of, radius_at,
};
use crate::halo::Halo;
use crate::tally::{COSINE_UNIT, Cell, Column, ENERGY_UNIT, PRODUCT_UNIT, Sums, Tally};

/// Midpoints along each side of a cell, for the mean of a halo's weight.
const POINTS: usize = 8;
/// A value at R needs the shells from R over this to R times this. Narrower orbits never come near the companion, and
/// wider ones are few, and faster than it.
const REACH: f64 = 4.0;
/// Orbits wider than this many separations are left out. They hold 0.3% of the density of a spike with γ = 7/3, and are
/// sampled so thinly that one of their particles would outweigh all the others.
const WIDEST: f64 = 16.0;
/// A value needs this many simulated orbits in an e-fold, for the inspiral to be slow beside an encounter.
const FEWEST_ORBITS: f64 = 40.0;
/// Bins with less of the Gaussian than this are left out, so that a halo may end beyond them.
const NEGLIGIBLE: f64 = 1e-5;

/// What a halo does to the binary, for each e-fold of the separation R.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The yield Y: the sum of Ω ΔL_z that the halo gains, over 4πρR².
    Yield,
    /// The same from the particles' energies. For a circular binary it differs by terms of order q.
    /// Its error is taken to be the yield's.
    EnergyYield,
    /// What is added to the yield if the companion accretes: the drag of the particles that it captures, less all that
    /// they would have gained later.
    AccretionYield,
    /// The mass that the companion would accrete, over 4πρR³. Where the cap on q²N acts, it is that of the capped rate.
    Accreted,
    /// The mass that the primary captures, over 4πρR³.
    Captured,
    /// The mass that is ejected, over 4πρR³.
    Ejected,
}

/// A measured value.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub value: f64,
    /// Its standard error, from the finite number of particles.
    pub error: f64,
}

/// Where the particles went, as fractions of their mass.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fates {
    /// Into the primary.
    pub captured: f64,
    /// To infinity.
    pub ejected: f64,
    /// Onto bound orbits that the binary leaves behind.
    pub left: f64,
    /// Those, of any fate above, that a companion that accretes would have captured first.
    pub accreted: f64,
}

impl Quantity {
    /// Its sum in one bin, with the weight 1 + α cos i; the sum of squares; and that of products with the next bin.
    fn moments(self, sums: &Sums, rotation: f64) -> [f64; 3] {
        let get = |column: Column| sums[column as usize] as f64;
        let energy = |plain, weighted, squared, lagged: f64| {
            let product = PRODUCT_UNIT * ENERGY_UNIT * ENERGY_UNIT;
            [(get(plain) + rotation * get(weighted)) * ENERGY_UNIT, get(squared) * product, lagged * product]
        };
        let count = |plain, weighted| [get(plain) + rotation * get(weighted) * COSINE_UNIT, get(plain), 0.0];
        use Column::*;
        let [sum, squared, lagged] = match self {
            Self::Yield => energy(Work, WorkCos, WorkSquared, get(WorkLagged)),
            Self::EnergyYield => energy(Energy, EnergyCos, WorkSquared, get(WorkLagged)),
            Self::AccretionYield => energy(AccretionWork, AccretionWorkCos, AccretionWorkSquared, 0.0),
            Self::Accreted => count(Accreted, AccretedCos),
            Self::Captured => count(Captured, CapturedCos),
            Self::Ejected => count(Ejected, EjectedCos),
        };
        // The mean squared weight, as if the scatter did not depend on the inclination.
        let spread = 1.0 + rotation * rotation / 3.0;
        [sum, squared * spread, lagged * spread]
    }

    /// The sum over a cell with a weight for each bin, and its variance. A particle's gains two bins apart are taken
    /// as independent.
    fn weighted(self, cell: &Cell, weights: &[f64], rotation: f64) -> (f64, f64) {
        let count = cell.particles as f64;
        // A lone particle has no mean to be compared with.
        let covariance = |products: f64, a: f64, b: f64| {
            if count > 1.0 { (products - a * b / count) * count / (count - 1.0) } else { products }
        };
        let (mut total, mut variance) = (0.0, 0.0);
        for (&bin, sums) in &cell.sums {
            let [sum, squared, lagged] = self.moments(sums, rotation);
            total += weights[bin] * sum;
            variance += weights[bin].powi(2) * covariance(squared, sum, sum);
            if let Some(next) = cell.sums.get(&(bin + 1)) {
                let next = self.moments(next, rotation)[0];
                variance += 2.0 * weights[bin] * weights[bin + 1] * covariance(lagged, sum, next);
            }
        }
        (total, variance)
    }
}

impl Tally {
    /// Each cell, with the mass of the halo that one of its particles stands for.
    fn weighted_cells<'a>(&'a self, halo: &'a Halo) -> impl Iterator<Item = (Shell, &'a Cell, f64)> {
        self.cells.iter().map(|(&(shell, eccentricity), cell)| {
            let midpoints = || (0..POINTS).map(|point| (point as f64 + 0.5) / POINTS as f64);
            let high = ECCENTRICITY_EDGES[eccentricity + 1];
            let (mut mass, mut area) = (0.0, 0.0);
            for a in midpoints().map(|part| radius_at(shell.0 as f64 + part)) {
                let low = ECCENTRICITY_EDGES[eccentricity].max(self.settings().least_latus() / a);
                // A cell that the loss cone all but covers keeps a sliver, so that it has a mean.
                let width = (high - low).max(1e-9);
                mass += midpoints()
                    .map(|part| width * (halo.mass)(a, (1.0 - high + part * width).sqrt()))
                    .sum::<f64>();
                area += width * POINTS as f64;
            }
            let drawn = self.batches[&shell].len() * Batch::SIZE;
            (shell, cell, mass / area * WIDTH / drawn as f64)
        })
    }

    /// A quantity at the separation `radius`, averaged over ln R with a Gaussian of standard deviation `width`.
    ///
    /// The tally's bins are 0.25 wide, and a width of 0 gives the one that holds `radius`. It is an error if the tally
    /// lacks a shell between a quarter of `radius` and four times it, or if its sped-up inspiral has fewer than 40
    /// orbits in an e-fold there.
    pub fn measure(
        &self,
        quantity: Quantity,
        halo: &Halo,
        radius: f64,
        width: f64,
    ) -> Result<Estimate, Error> {
        check("the separation", radius, ISCO, (radius_at(SHELLS as f64) / REACH).floor())?;
        let least = Binary::new(self.settings()).separation_with(FEWEST_ORBITS);
        if radius < least {
            let allowed = format!("at least {:.0}, unless a smaller mass ratio is simulated", least.ceil());
            return Err(Error::Range { name: "the separation", value: radius, allowed });
        }
        check("the width in ln R", width, 0.0, 1.0)?;
        let inner = (radius / REACH).max(self.settings().least_latus());
        if let Some(shell) =
            Shell::covering(inner, radius * REACH)?.find(|shell| !self.batches.contains_key(shell))
        {
            let Range { start, end } = shell.semi_major_axes();
            let allowed =
                format!("one that the tally covers: run semi-major axes from {start:.0} to {end:.0} too");
            return Err(Error::Range { name: "the separation", value: radius, allowed });
        }

        // The bins themselves smooth, by the variance of a uniform distribution.
        let spread = width * width - WIDTH * WIDTH / 12.0;
        let offset2 = |bin: usize| (centre_of(bin) / radius).ln().powi(2);
        let kernel = |bin: usize| match bin == bin_of(radius) {
            true => 1.0,
            false if spread > 0.0 => (0.5 * (offset2(bin_of(radius)) - offset2(bin)) / spread).exp(),
            false => 0.0,
        };
        let norm: f64 = (0..BINS).map(kernel).sum();
        // Energies are tallied in units of 1/R, so they share the masses' R³.
        let weights: Vec<f64> = (0..BINS)
            .map(|bin| {
                let (r, kernel) = (centre_of(bin), kernel(bin) / norm);
                if kernel > NEGLIGIBLE {
                    kernel / (WIDTH * 4.0 * PI * (halo.density)(r) * r.powi(3))
                } else {
                    0.0
                }
            })
            .collect();

        let (mut value, mut variance) = (0.0, 0.0);
        let near = |shell: &Shell| shell.semi_major_axes().start < WIDEST * radius;
        for (_, cell, mass) in self.weighted_cells(halo).filter(|(shell, ..)| near(shell)) {
            let (sum, scatter) = quantity.weighted(cell, &weights, halo.rotation);
            value += mass * sum;
            variance += mass * mass * scatter;
        }
        if !value.is_finite() {
            let allowed =
                "finite: give the halo a finite mass, and a positive density near this separation".into();
            return Err(Error::Range { name: "the result", value, allowed });
        }
        Ok(Estimate { value, error: variance.max(0.0).sqrt() })
    }

    /// Where the particles of these shells went, if the tally has any with a mass.
    pub fn fates(&self, halo: &Halo, shells: impl IntoIterator<Item = Shell>) -> Option<Fates> {
        use Column::*;
        let shells: Vec<Shell> = shells.into_iter().collect();
        let columns =
            [(Captured, CapturedCos), (Ejected, EjectedCos), (Left, LeftCos), (Accreted, AccretedCos)];
        let mut masses = [0.0; 4];
        for (_, cell, mass) in self.weighted_cells(halo).filter(|(shell, ..)| shells.contains(shell)) {
            for sums in cell.sums.values() {
                for (total, (plain, weighted)) in masses.iter_mut().zip(columns) {
                    let tilt = halo.rotation * sums[weighted as usize] as f64 * COSINE_UNIT;
                    *total += mass * (sums[plain as usize] as f64 + tilt);
                }
            }
        }
        let all: f64 = masses[..3].iter().sum();
        let [captured, ejected, left, accreted] = masses.map(|mass| mass / all);
        (all > 0.0).then_some(Fates { captured, ejected, left, accreted })
    }
}
