//! Straightens a thin, curved ridge of samples.

use super::marginal::{convolve, gaussian};
use crate::geometry::Point;

/// Nodes along the ridge.
pub(super) const NODES: usize = 144;

/// The scales on which the mean is fitted, in spreads of x. The first gives a straight line.
const WIDTHS: [f64; 4] = [30.0, 1.0, 0.5, 0.25];

/// The mean and the spread of y as smooth functions of x.
///
/// Points are (x, y), with x counted in nodes. In the coordinates (x, (y − mean) / spread) any ridge
/// is a straight band of unit width, so a round kernel there follows the samples' local covariance.
#[derive(Debug)]
pub(super) struct Ridge {
    mean: Vec<f64>,
    spread: Vec<f64>,
}

/// A function given at the nodes, between them.
fn at(values: &[f64], x: f64) -> f64 {
    let i = (x as usize).min(NODES - 2);
    values[i] + (x - i as f64) * (values[i + 1] - values[i])
}

/// The sum of a quantity over the samples at each node, each sample shared between its two nodes.
fn deposit(points: &[Point], amounts: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0; NODES];
    for (&[x, _], amount) in points.iter().zip(amounts) {
        let i = (x as usize).min(NODES - 2);
        sums[i] += amount * (1.0 - (x - i as f64));
        sums[i + 1] += amount * (x - i as f64);
    }
    sums
}

impl Ridge {
    /// `scale` is the samples' spread in x, and `count` their effective number. That in y is about 1.
    pub(super) fn fit(points: &[Point], weights: &[f64], scale: f64, count: f64) -> Self {
        let curved = Self::fit_at(&WIDTHS, points, weights, scale, count);
        if curved.jumps(points, weights, count) {
            Self::fit_at(&WIDTHS[..1], points, weights, scale, count)
        } else {
            curved
        }
    }

    /// Whether the mean leaps from one mode to another, which would draw a false bridge between them.
    /// The samples at such a leap lie far from the mean, and much further than their neighbours do.
    fn jumps(&self, points: &[Point], weights: &[f64], count: f64) -> bool {
        let misses = points.iter().zip(weights).map(|(&[x, y], w)| w * (y - at(&self.mean, x)).abs());
        let [misses, mass] = [deposit(points, misses), deposit(points, weights.iter().copied())]
            .map(|sums| convolve(&sums, 1, &[1.0; 3]));
        (0..NODES).any(|i| mass[i] * count > 60.0 && misses[i] / mass[i] > (1.25 * self.spread[i]).max(0.3))
    }

    fn fit_at(widths: &[f64], points: &[Point], weights: &[f64], scale: f64, count: f64) -> Self {
        let mass = deposit(points, weights.iter().copied());
        let residuals = |mean: &[f64]| -> Vec<f64> { points.iter().map(|&[x, y]| y - at(mean, x)).collect() };
        let scatter =
            |residuals: &[f64]| residuals.iter().zip(weights).map(|(r, w)| w * r.abs()).sum::<f64>();
        let mut mean = vec![0.0; NODES];
        let mut left = residuals(&mean);
        let mut error = scatter(&left);
        // Local lines are fitted to what is left, on ever finer scales, while they explain more than noise would.
        for width in widths {
            for _ in 0..4 {
                let sums = deposit(points, left.iter().zip(weights).map(|(r, w)| r * w));
                let correction = local_lines(&mass, &sums, (width * scale).max(1.5), 1.0 / count);
                let trial: Vec<f64> = mean.iter().zip(correction).map(|(a, b)| a + b).collect();
                let remaining = residuals(&trial);
                let smaller = scatter(&remaining);
                if !(smaller < error * (0.99 - 10.0 / count)) {
                    break;
                }
                (mean, left, error) = (trial, remaining, smaller);
            }
        }
        // Where samples are few, the spread leans on its overall value as on five more of them.
        let kernel = gaussian(0.5 * scale);
        let prior = 5.0 / count * kernel[kernel.len() / 2];
        let deviations =
            convolve(&deposit(points, left.iter().zip(weights).map(|(r, w)| r.abs() * w)), 1, &kernel);
        let to_sigma = std::f64::consts::FRAC_PI_2.sqrt();
        let spread = deviations
            .iter()
            .zip(convolve(&mass, 1, &kernel))
            .map(|(sum, mass)| (to_sigma * (sum + prior * error) / (mass + prior)).max(1e-6));
        Self { mean, spread: spread.collect() }
    }

    pub(super) fn spread(&self, x: f64) -> f64 {
        at(&self.spread, x)
    }

    /// The distance from the ridge, in spreads.
    pub(super) fn straighten(&self, [x, y]: Point) -> f64 {
        (y - at(&self.mean, x)) / self.spread(x)
    }

    /// The y that lies `distance` spreads from the ridge.
    pub(super) fn bend(&self, x: f64, distance: f64) -> f64 {
        at(&self.mean, x) + distance * self.spread(x)
    }
}

/// Local linear regression of binned values, shrunk to zero by a weight of `prior`.
fn local_lines(mass: &[f64], sums: &[f64], width: f64, prior: f64) -> Vec<f64> {
    let kernel: Vec<f64> = (0..NODES).map(|i| (-0.5 * (i as f64 / width).powi(2)).exp()).collect();
    let fit = |node: usize| {
        let [mut s0, mut s1, mut s2, mut t0, mut t1] =
            [prior, 0.0, prior * width.min(10.0).powi(2), 0.0, 0.0];
        for i in 0..NODES {
            let (weight, offset) = (kernel[i.abs_diff(node)], i as f64 - node as f64);
            s0 += weight * mass[i];
            s1 += weight * mass[i] * offset;
            s2 += weight * mass[i] * offset * offset;
            t0 += weight * sums[i];
            t1 += weight * sums[i] * offset;
        }
        (s2 * t0 - s1 * t1) / (s0 * s2 - s1 * s1)
    };
    (0..NODES).map(fit).collect()
}
