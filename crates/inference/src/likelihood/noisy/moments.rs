//! One channel's bins, summed into Legendre moments on each leaf of a strip.

use darkdress_numerics::legendre;
use darkdress_units::{Frequency, Time};
use darkdress_waveform::Complex64;

use super::rule::{POINTS, RULE};
use super::strip::{Leaf, Strip};
use super::track::Exposure;
use crate::likelihood::Observed;

/// The noise curve, the envelope and the time are straight lines over this relative change in frequency.
const STRAIGHT: f64 = 2e-5;

/// Evenly spaced bins, with the candidate's strain in each.
pub(super) struct Block<'a> {
    pub(super) frequencies: &'a [Frequency],
    pub(super) step: f64,
    pub(super) strains: &'a [Complex64],
    pub(super) exposure: Option<&'a Exposure<'a>>,
}

pub(super) struct Moments {
    strip: Strip,
    /// For each root, ⟨d|d⟩ and the number of bins.
    pub(super) energies: Vec<(f64, f64)>,
}

impl Moments {
    pub(super) fn new(observed: &Observed) -> Self {
        let mut strip = Strip::empty(observed);
        strip.roots.iter_mut().for_each(|root| root.variances = vec![0.0; root.leaves.len()]);
        Self { energies: vec![(0.0, 0.0); strip.roots.len()], strip }
    }

    /// `slow` gives the envelope, 4/S and the time at a frequency. A value that is NaN is left out.
    pub(super) fn add(&mut self, block: &Block<'_>, values: &[Complex64], slow: impl Fn(f64) -> [f64; 3]) {
        let Block { frequencies, step, strains, exposure } = *block;
        let slow = |k: usize| {
            let [amplitude, weight, time] = slow(frequencies[k.min(values.len() - 1)].in_hertz());
            [amplitude, weight * step, time]
        };
        let stride = ((STRAIGHT * frequencies[0].in_hertz() / step) as usize).max(1);
        let (mut root, mut after) = (0, slow(0));
        for start in (0..values.len()).step_by(stride) {
            let before = std::mem::replace(&mut after, slow(start + stride));
            let per_bin = 1.0 / (stride.min(values.len() - 1 - start).max(1)) as f64;
            for k in start..values.len().min(start + stride) {
                let (f, size) = (frequencies[k].in_hertz(), strains[k].norm_sqr().sqrt());
                let along = (k - start) as f64 * per_bin;
                let [amplitude, weight, time] =
                    std::array::from_fn(|n| before[n] + along * (after[n] - before[n]));
                if values[k].is_nan() || !(size > 0.0 && weight > 0.0) {
                    continue;
                }
                let window = exposure.map_or(1.0, |own| (own.weight)(Time::seconds(time)));
                while f > self.strip.roots[root].span.high && root + 1 < self.strip.roots.len() {
                    root += 1;
                }
                let (own, energy) = (&mut self.strip.roots[root], &mut self.energies[root]);
                *energy = (energy.0 + weight * values[k].norm_sqr(), energy.1 + 1.0);
                // NumPy's transform is the conjugate of the paper's, which the strain has.
                let datum = strains[k] * values[k] * (amplitude * weight / size);
                let place = own.span.part(f) * own.leaves.len() as f64;
                let position = (place as usize).min(own.leaves.len() - 1);
                own.variances[position] += amplitude * amplitude * weight;
                let (leaf, norm) = (&mut own.leaves[position], amplitude * amplitude * weight * window);
                for (n, polynomial) in
                    legendre::<POINTS>(2.0 * (place - position as f64) - 1.0).iter().enumerate()
                {
                    leaf.data[0][n] += polynomial * datum.re;
                    leaf.data[1][n] += polynomial * datum.im;
                    leaf.norm[n] += polynomial * norm;
                }
            }
        }
    }

    /// `noise_share` is the part of the noise's power that a window has left.
    pub(super) fn into_strip(mut self, noise_share: f64) -> Strip {
        for (root, (energy, bins)) in self.strip.roots.iter_mut().zip(&self.energies) {
            root.level = energy / (2.0 * noise_share * bins.max(1.0));
        }
        for leaf in self.strip.roots.iter_mut().flat_map(|root| &mut root.leaves) {
            *leaf =
                Leaf { data: leaf.data.map(|row| RULE.weights_of(&row)), norm: RULE.weights_of(&leaf.norm) };
        }
        self.strip
    }
}
