//! Whether a template's residuals are noise.
//!
//! The first test is Allen's χ² (gr-qc/0405045): the band is cut into parts that should each give the same SNR², and
//! each part's overlap is compared with that. It fails a template that matches only some of a signal. The second looks
//! for excess power in runs of neighbouring bins along the template's track, which a glitch gives.

use std::f64::consts::TAU;

use darkdress_waveform::Complex64;

use super::bins::{Bins, Phase, combined};
use super::strip::Strip;
use super::{Noisy, Trial, log_sum};

/// The numbers of parts in Allen's test. Few are best for a smooth misfit, and many for a brief one.
const PARTS: [usize; 3] = [4, 16, 64];
/// The lengths of the runs in which excess power is looked for.
const RUNS: [usize; 6] = [1, 4, 16, 64, 256, 1024];
/// The tests ignore the roots at the top of the band that hold less SNR² than this, since nothing there moves a fit.
const INAUDIBLE: f64 = 0.1;
/// A bin is tapered if a window has left less than this part of it.
const TAPERED: f64 = 0.99;
/// Stationary phase fails beside an edge of the signal. So bins are left out within the first number of Fresnel widths
/// of one, and the second for each unit of SNR² in a width, up to the third.
const FRESNEL: (f64, f64, f64) = (1.0, 0.1, 6.0);
/// A root with fewer bins than this says too little of the noise's level.
const FEWEST_FOR_LEVEL: usize = 32;

/// One bin of one channel.
pub(super) struct Term {
    /// The position of its root, and the level of the data there.
    pub(super) root: usize,
    level: f64,
    /// The template's overlap with the data, with itself, and a bound on the variance of each part of the first.
    pub(super) overlap: Complex64,
    pub(super) norm: f64,
    pub(super) variance: f64,
}

/// A template in the bins: its phase, and its amplitude over the envelope's.
pub(super) struct Resolved<'a> {
    pub(super) bins: Bins<'a>,
    pub(super) phase: Phase,
    pub(super) differences: Vec<f64>,
    amplitudes: Vec<f64>,
}

impl<'a> Resolved<'a> {
    pub(super) fn new(noisy: &'a Noisy, trial: &Trial, shift: f64) -> Option<Self> {
        let (basis, data) = (&*noisy.tree.basis, &*noisy.data);
        let bins =
            Bins::new(&data.strip, &basis.observed, data.spread.roots_within(INAUDIBLE / data.snr().powi(2)))
                .ok()?;
        let terms = bins.terms(basis);
        let phase = combined([&terms.phase(&trial.difference), &bins.of_shift(1.0)], &[1.0, shift]);
        let sums = |series: &[f64]| Vec::from_iter((0..bins.bins.len()).map(|bin| terms.at(series, bin)));
        let amplitudes = sums(&trial.power).into_iter().map(|power| power.max(0.0).sqrt()).collect();
        let differences = sums(&trial.difference);
        Some(Self { bins, phase, differences, amplitudes })
    }

    /// The terms of one channel, for a signal with this SNR. `response` gives each bin's, unless it is to be left out.
    pub(super) fn terms(
        &self,
        strip: &Strip,
        snr: f64,
        response: impl Fn(usize) -> Option<Complex64>,
    ) -> Vec<Term> {
        let bins = &self.bins.bins;
        let of_bin = |k: usize| {
            let (root, leaf) = (&strip.roots[bins[k].place.0], bins[k].place.1);
            (
                &root.leaves[leaf],
                root.leaves[leaf].norm.iter().sum::<f64>(),
                *root.variances.get(leaf).unwrap_or(&0.0),
            )
        };
        let tapered =
            (0..bins.len()).filter(|&k| of_bin(k).1 < TAPERED * of_bin(k).2).map(|k| bins[k].frequency);
        let edges: Vec<f64> =
            [bins[0].frequency].into_iter().chain(tapered).chain([self.bins.top()]).collect();
        let total: f64 = bins.iter().map(|bin| bin.weight).sum();
        let term = |k: usize| {
            let (bin, [phase, slope], (leaf, norm, variance)) = (&bins[k], self.phase[k], of_bin(k));
            let width = (TAU / self.bins.curvature(k).max(f64::MIN_POSITIVE)).sqrt();
            let power = snr * snr * bin.weight / total * width / (2.0 * bin.half_width);
            let after = edges.partition_point(|edge| *edge < bin.frequency).clamp(1, edges.len() - 1);
            let clearance = (bin.frequency - edges[after - 1]).min(edges[after] - bin.frequency);
            let template = response(k)? * self.amplitudes[k];
            let is_clear = clearance > width * (FRESNEL.0 + FRESNEL.1 * power).min(FRESNEL.2);
            (is_clear && variance * template.norm_sqr() > 0.0).then(|| Term {
                root: bin.place.0,
                level: strip.roots[bin.place.0].level,
                // Where the strip does not hold the template, the likelihood finds nothing of it either.
                overlap: bin.sum(leaf, slope).unwrap_or_default() * Complex64::cis(phase) * template.conj(),
                norm: norm * template.norm_sqr(),
                variance: variance * template.norm_sqr(),
            })
        };
        (0..bins.len()).filter_map(term).collect()
    }
}

/// The p-value of a template at this shift.
pub(super) fn of_one_channel(noisy: &Noisy, trial: &Trial, shift: f64) -> Option<f64> {
    let resolved = Resolved::new(noisy, trial, shift)?;
    p_value(resolved.terms(&noisy.data.strip, noisy.data.overlap, |_| Some(Complex64::ONE)))
}

/// The probability that noise fails either test as badly as these terms, which come channel after channel.
///
/// It is the smallest of all p-values, times their number, and so errs on the high side.
pub(super) fn p_value(mut terms: Vec<Term>) -> Option<f64> {
    let norm = Some(terms.iter().map(|term| term.norm).sum::<f64>()).filter(|norm| *norm > 0.0)?;
    let amplitude = terms.iter().map(|term| term.overlap).sum::<Complex64>() / norm;
    terms.iter_mut().for_each(|term| term.overlap -= amplitude * term.norm);
    let chi_squared = |term: &Term| term.overlap.norm_sqr() / term.variance;
    // Noise that is stronger than the curve has its own warning, and says nothing against a template. It shows both in
    // all the data, where a loud signal does too, and along the track, where a glitch does.
    for root in terms.chunk_by_mut(|a, b| a.root == b.root).filter(|root| root.len() >= FEWEST_FOR_LEVEL) {
        let mut values: Vec<f64> = root.iter().map(chi_squared).collect();
        let median = *values.select_nth_unstable_by(root.len() / 2, f64::total_cmp).1;
        root.iter_mut().for_each(|term| term.variance *= (median / 4_f64.ln()).min(term.level).max(1.0));
    }

    let allen = |count: usize| {
        let (mut parts, mut below) = (vec![(Complex64::ZERO, 0.0); count], 0.0);
        for term in &terms {
            let part = &mut parts[((below / norm * count as f64) as usize).min(count - 1)];
            (*part, below) = ((part.0 + term.overlap, part.1 + term.variance), below + term.norm);
        }
        parts.retain(|part| part.1 > 0.0);
        tail(parts.len().max(2) - 1, parts.iter().map(|part| part.0.norm_sqr() / part.1).sum())
    };
    let values: Vec<f64> = terms.iter().map(chi_squared).collect();
    let excess = |length: usize| {
        let sums = values.windows(length).step_by(length.div_ceil(2)).map(|run| run.iter().sum::<f64>());
        let (largest, count) = sums.fold((0.0, 0.0), |all, sum| (sum.max(all.0), all.1 + 1.0));
        if count > 0.0 { count * tail(length, largest) } else { 1.0 }
    };
    let least = |each: &[f64]| each.iter().fold(f64::INFINITY, |least, p| least.min(p * each.len() as f64));
    Some(least(&[least(&PARTS.map(allen)), least(&RUNS.map(excess))]).min(1.0))
}

/// The probability that χ² is above `value`, for this many pairs of degrees of freedom. It is a sum of Poisson's terms.
fn tail(pairs: usize, value: f64) -> f64 {
    let mean = (0.5 * value).max(f64::MIN_POSITIVE);
    let logs =
        (0..pairs).scan(-mean, |log, k| Some(std::mem::replace(log, *log + (mean / (k + 1) as f64).ln())));
    log_sum(logs.collect::<Vec<_>>().into_iter()).exp()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_tail_has_the_tabulated_values_of_chi_squared() {
        // The 5% and 0.1% points for 2, 30 and 100 degrees of freedom.
        for (pairs, value, expected) in [(1, 5.991, 0.05), (15, 59.703, 0.001), (50, 124.342, 0.05)] {
            assert!((super::tail(pairs, value) / expected - 1.0).abs() < 1e-3);
        }
    }
}
