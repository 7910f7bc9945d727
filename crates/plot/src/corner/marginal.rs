//! One parameter's weighted samples: quantiles and a smooth density.

use crate::geometry::Point;
use crate::grid::spaced;

#[derive(Debug)]
pub(super) struct Marginal {
    /// Values in ascending order, each with its weight.
    sorted: Vec<(f64, f64)>,
    /// The weight below each value, with half of its own.
    below: Vec<f64>,
}

/// Kish's effective sample size, for weights that sum to 1.
pub(super) fn effective_count(weights: impl IntoIterator<Item = f64>) -> f64 {
    1.0 / weights.into_iter().map(|w| w * w).sum::<f64>()
}

/// A Gaussian of standard deviation `width` cells, cut at 4 of them, that sums to 1.
pub(super) fn gaussian(width: f64) -> Vec<f64> {
    let reach = (4.0 * width).ceil() as i32;
    let kernel: Vec<f64> = (-reach..=reach).map(|i| (-0.5 * (f64::from(i) / width).powi(2)).exp()).collect();
    let sum: f64 = kernel.iter().sum();
    kernel.into_iter().map(|v| v / sum).collect()
}

/// Convolves along the slow axis of rows `width` long, with zeros beyond the ends.
pub(super) fn convolve(values: &[f64], width: usize, kernel: &[f64]) -> Vec<f64> {
    let mut out = vec![0.0; values.len()];
    let middle = kernel.len() / 2;
    for (k, weight) in kernel.iter().enumerate() {
        let shift = (k.abs_diff(middle) * width).min(values.len());
        let (to, from) = if k < middle { (shift, 0) } else { (0, shift) };
        out[to..].iter_mut().zip(&values[from..]).for_each(|(sum, value)| *sum += weight * value);
    }
    out
}

impl Marginal {
    /// There must be at least one value, and the weights must be positive and sum to 1.
    pub(super) fn new(values: &[f64], weights: &[f64]) -> Self {
        let mut sorted: Vec<_> = values.iter().copied().zip(weights.iter().copied()).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut total = 0.0;
        let below = sorted.iter().map(|&(_, weight)| {
            total += weight;
            total - weight / 2.0
        });
        Self { below: below.collect(), sorted }
    }

    pub(super) fn quantile(&self, probability: f64) -> f64 {
        match self.below.partition_point(|&below| below < probability) {
            0 => self.sorted[0].0,
            i if i == self.sorted.len() => self.sorted[i - 1].0,
            i => {
                let share = (probability - self.below[i - 1]) / (self.below[i] - self.below[i - 1]);
                self.sorted[i - 1].0 + share * (self.sorted[i].0 - self.sorted[i - 1].0)
            }
        }
    }

    /// The standard deviation of a Gaussian with the same central 68%, or failing that the range.
    pub(super) fn spread(&self) -> f64 {
        let central = (self.quantile(0.84) - self.quantile(0.16)) / 2.0;
        if central > 0.0 { central } else { (self.quantile(1.0) - self.quantile(0.0)) / 4.0 }
    }

    /// The spread that sets a kernel's width. It is less for narrow modes that lie far apart, or it would join them.
    pub(super) fn kernel_spread(&self) -> f64 {
        /// The narrowest quarter of a Gaussian is 0.64 standard deviations wide. This many times that width is far
        /// enough above its spread to leave any single mode alone.
        const QUARTERS: f64 = 4.0;
        let quarter = |k: u32| self.quantile(f64::from(k + 25) / 100.0) - self.quantile(f64::from(k) / 100.0);
        let narrowest = (0..=75).map(quarter).fold(f64::INFINITY, f64::min);
        if narrowest > 0.0 { self.spread().min(QUARTERS * narrowest) } else { self.spread() }
    }

    /// `bounds`, drawn in to just beyond the outermost samples.
    ///
    /// Another parameter's prior can end a ridge abruptly, and a kernel must not carry it further.
    pub(super) fn support(&self, bounds: [f64; 2]) -> [f64; 2] {
        let beyond = |end: f64, inner: f64| 2.0 * self.quantile(end) - self.quantile(inner);
        [bounds[0].max(beyond(1e-5, 0.002)), bounds[1].min(beyond(1.0 - 1e-5, 0.998))]
    }

    /// The density across `range`, by a Gaussian kernel that is reflected at `bounds`.
    pub(super) fn density(&self, range: [f64; 2], bounds: [f64; 2]) -> Vec<Point> {
        const CELLS: usize = 300;
        const MARGIN: usize = 100;
        let (low, high) = (range[0].max(bounds[0]), range[1].min(bounds[1]));
        if !(low < high) {
            return Vec::new();
        }
        let step = (high - low) / CELLS as f64;
        let bandwidth =
            0.9 * self.kernel_spread() * effective_count(self.sorted.iter().map(|s| s.1)).powf(-0.2);
        let mut counts = vec![0.0; CELLS + 1 + 2 * MARGIN];
        for &(value, weight) in &self.sorted {
            for image in [value, 2.0 * bounds[0] - value, 2.0 * bounds[1] - value] {
                let place = (image - low) / step + MARGIN as f64;
                if place >= 0.0 && place < (counts.len() - 1) as f64 {
                    counts[place as usize] += weight * (1.0 - place.fract());
                    counts[place as usize + 1] += weight * place.fract();
                }
            }
        }
        let smooth = convolve(&counts, 1, &gaussian((bandwidth / step).max(0.7).min(MARGIN as f64 / 4.0)));
        spaced([low, high], CELLS + 1)
            .into_iter()
            .zip(&smooth[MARGIN..])
            .map(|(x, mass)| [x, mass / step])
            .collect()
    }
}
