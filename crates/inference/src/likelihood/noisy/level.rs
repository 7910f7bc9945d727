//! Whether the data's noise is as strong as the likelihood assumes.

use std::ops::Range;

use super::spread::Spread;
use crate::DataFault;
use crate::interval::Interval;

/// The noise's power may differ from the curve's by this factor, and by this many standard deviations more.
const EXPECTED_POWER: (f64, f64) = (1.2, 5.0);
/// The power that is taken out for the signal may be off by the first part in all, and by the second in one root, where
/// a taper or an edge of the signal can lie.
const SIGNAL_ERROR: (f64, f64) = (0.02, 0.5);
/// Only a root that holds this part of SNR² has its noise remarked on.
const LOUD_ROOT: f64 = 0.01;

/// The power in the data, root by root.
pub(super) struct Levels {
    /// The ends of each root, in Hz.
    pub(super) spans: Vec<Interval>,
    /// For each root, ⟨d|d⟩ and the number of bins.
    pub(super) energies: Vec<(f64, f64)>,
    /// The part of the noise's power that a window has left.
    pub(super) share: f64,
}

impl Levels {
    pub(super) fn fault(&self, power: f64, roots: Range<usize>) -> DataFault {
        let band = (self.spans[roots.start].low, self.spans[roots.end - 1].high);
        DataFault::Noise { amplitude: power.max(0.0).sqrt(), band }
    }

    /// The power of the noise over the curve's where the signal is, and what is odd about it.
    ///
    /// A signal with this ⟨h|h⟩ is taken out first.
    pub(super) fn check(&self, spread: &Spread, signal: f64) -> (f64, Option<DataFault>) {
        let share = self.share;
        let powers: Vec<f64> = (self.energies.iter().zip(&spread.parts))
            .map(|((energy, bins), part)| (energy - signal * part) / (2.0 * share * bins.max(1.0)))
            .collect();
        // A signal that is loud in each bin leaves its product with the noise behind, and its own error.
        let is_odd = |power: f64, bins: f64, (signal, error): (f64, f64)| {
            let most = EXPECTED_POWER.0 + EXPECTED_POWER.1 / (share * bins).sqrt();
            let left = EXPECTED_POWER.1 * 2.0 * (signal * power.max(0.0)).sqrt() + error * signal;
            let left = left / (2.0 * share * bins.max(1.0));
            !(most.recip() - left..most + left).contains(&power)
        };
        let power = darkdress_numerics::dot(&powers, &spread.parts);
        let bins = (self.energies.iter().zip(&spread.parts))
            .map(|(own, part)| part * part / own.1.max(1.0))
            .sum::<f64>()
            .recip();
        let odd = (0..powers.len()).filter(|&k| {
            spread.parts[k] > LOUD_ROOT
                && is_odd(powers[k], self.energies[k].1, (signal * spread.parts[k], SIGNAL_ERROR.1))
        });
        let worst = odd.max_by(|&a, &b| powers[a].abs().ln().abs().total_cmp(&powers[b].abs().ln().abs()));
        let fault = match is_odd(power, bins, (signal, SIGNAL_ERROR.0)) {
            true => Some(self.fault(power, 0..powers.len())),
            false => worst.map(|k| self.fault(powers[k], k..k + 1)),
        };
        (power, fault)
    }
}
