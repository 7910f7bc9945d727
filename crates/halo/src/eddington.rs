//! Eddington inversion in the potential of a point mass.
//!
//! With derivatives taken in the depth a = ln ψ, the inversion is a convolution:
//! F(e) e^(3/2) = (2/π) ∫₀^∞ (ρ″ − ρ′/2)(ln e − w) dw / √(1 − exp(−w)).
//! Differences on a grid see a kink in ρ wherever it lies, which quadrature nodes would miss.

use std::f64::consts::FRAC_2_PI;
use std::sync::LazyLock;

use darkdress_units::{Density, Length};

use crate::Error;
use crate::polynomial::cubic_weights;
use crate::quadrature::SHORT;

/// The grid's spacing in depth.
const SPACING: f64 = 1.0 / 64.0;

/// The number of cells in the kernel, which has fallen to 6e-8 by the last.
const REACH: usize = 1024;

/// A negative value smaller than this fraction of the density is the grid's error.
const NOISE: f64 = 1e-6;

/// The kernel less its limit of 1, as weights for the points from w = (REACH + 1) cells to −1.
static KERNEL: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let mut weights = vec![0.0; REACH + 3];
    for cell in 0..REACH {
        let root = |cell: usize| (cell as f64 * SPACING).sqrt();
        for (t, weight) in SHORT.on(root(cell), root(cell + 1)) {
            let kernel = 2.0 * t * weight * ((-(-t * t).exp_m1()).sqrt().recip() - 1.0);
            let shares = cubic_weights(t * t / SPACING - cell as f64);
            for (weight, share) in weights[cell..].iter_mut().zip(shares) {
                *weight += kernel * share;
            }
        }
    }
    weights.reverse();
    weights
});

/// F(e) e^(3/2) in M☉/pc³, on a grid of depths.
#[derive(Debug)]
pub(crate) struct Inversion {
    first_depth: f64,
    values: Vec<f64>,
}

impl Inversion {
    pub(crate) fn new(
        density: &dyn Fn(Length) -> Density,
        isco: Length,
        [outer, inner]: [f64; 2],
    ) -> Result<Self, Error> {
        let first = (outer / SPACING).floor() as i64 - 1;
        let last = (inner / SPACING).ceil() as i64 + 1;
        let radius = |point: i64| isco * (-(point as f64) * SPACING).exp();
        let sample = |point| match density(radius(point)) {
            density if density.is_non_negative() => Ok(density.in_solar_per_pc3()),
            density => Err(Error::ProfileDensity { radius: radius(point), density }),
        };
        let rho: Vec<f64> = (first - REACH as i64 - 3..=last + 3).map(sample).collect::<Result<_, _>>()?;

        let slope = |p: &[f64]| (8.0 * (p[3] - p[1]) - (p[4] - p[0])) / (12.0 * SPACING);
        let bend =
            |p: &[f64]| (16.0 * (p[3] + p[1]) - (p[4] + p[0]) - 30.0 * p[2]) / (12.0 * SPACING * SPACING);
        let source: Vec<f64> = rho.windows(5).map(|p| bend(p) - 0.5 * slope(p)).collect();

        let mut values = Vec::new();
        for (i, outside) in source.windows(KERNEL.len()).enumerate() {
            let here = &rho[i + REACH + 1..][..5];
            // The kernel's limit of 1 integrates exactly.
            let local = slope(here) - 0.5 * here[2];
            let remote: f64 = outside.iter().zip(KERNEL.iter()).map(|(a, b)| a * b).sum();
            let value = FRAC_2_PI * (local + remote);
            if !(value >= -NOISE * here[2] && value.is_finite()) {
                return Err(Error::NegativeDistribution(radius(first + i as i64)));
            }
            values.push(value.max(0.0));
        }
        Ok(Self { first_depth: first as f64 * SPACING, values })
    }

    /// The value at a depth. Power laws continue the grid at both ends.
    pub(crate) fn weight(&self, depth: f64) -> f64 {
        let position = (depth - self.first_depth) / SPACING;
        let last = self.values.len() - 1;
        let beyond = |end: f64, next: f64, cells: f64| {
            if next > 0.0 { end * (end / next).min(1.1).powf(cells) } else { end }
        };
        if position < 0.0 {
            return beyond(self.values[0], self.values[1], -position);
        }
        if position > last as f64 {
            return beyond(self.values[last], self.values[last - 1], position - last as f64);
        }
        let cell = (position as usize).clamp(1, last - 2);
        let shares = cubic_weights(position - cell as f64);
        shares.iter().zip(&self.values[cell - 1..]).map(|(a, b)| a * b).sum::<f64>().max(0.0)
    }
}
