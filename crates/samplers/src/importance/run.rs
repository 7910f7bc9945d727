//! The result of importance nested sampling.

use std::fmt;
use std::slice::ChunksExact;

use super::engine::to_cube;
use super::estimate::{Estimate, log_weights};
use super::half::Half;
use crate::driver::Ending;
use crate::random::Random;
use crate::statistics::{resample, weighted_quantile};
use crate::{Error, Prior, Status};

/// A run with more samples than this is thinned.
const MANY_SAMPLES: usize = 100_000;
/// It keeps every sample that has this part of an effective sample's weight, which costs at most a sixth of those.
const HEAVY: f64 = 0.2;
/// The stream of random numbers for that, which no round reaches.
const THINNING: u64 = u64::MAX - 2;
/// The tail index comes from this many weights, which give it to a fifth. More would reach into the bulk, which has no power law.
const TAIL_WEIGHTS: usize = 30;
/// From this tail index on, the weights have no finite variance.
const INFINITE_VARIANCE: f64 = 0.5;

/// A sample's ln L, ln of its weight, and its position.
type Sample<'a> = (f64, f64, &'a [f64]);

/// Resamples those that weigh less than `least` to that weight. The sum of squared weights rises by less than `least`.
fn thinned<'a>(samples: impl Iterator<Item = Sample<'a>>, least: f64, seed: u64) -> Vec<Sample<'a>> {
    let (mut carried, mut kept) = (least * Random::aside(seed, THINNING).uniform(), Vec::new());
    for (value, log_weight, position) in samples {
        if log_weight >= least.ln() {
            kept.push((value, log_weight, position));
            continue;
        }
        carried += log_weight.exp();
        if carried >= least {
            carried -= least;
            kept.push((value, least.ln(), position));
        }
    }
    let log_total = kept.iter().map(|own| own.1.exp()).sum::<f64>().ln();
    kept.iter_mut().for_each(|own| own.1 -= log_total);
    kept
}

/// Hill's estimate of k, for weights whose chance to exceed w falls as w^(−1/k). It is infinite if they are too few.
fn tail_index(mut log_weights: Vec<f64>) -> f64 {
    if log_weights.len() <= TAIL_WEIGHTS {
        return f64::INFINITY;
    }
    let (tail, &mut threshold, _) = log_weights.select_nth_unstable_by(TAIL_WEIGHTS, |a, b| b.total_cmp(a));
    tail.iter().map(|log_weight| log_weight - threshold).sum::<f64>() / TAIL_WEIGHTS as f64
}

/// The evidence of a run, and a weighted sample for each call at which the likelihood was not zero.
///
/// Beyond 100,000 samples, the lightest are resampled into fewer, as far as the run has effective samples to spare.
///
/// A run that was stopped before it found an allowed point has no samples, ln Z = −∞ and an infinite error.
#[derive(Clone, PartialEq)]
pub struct ImportanceRun {
    ending: Ending,
    seed: u64,
    dimensions: usize,
    points: Vec<f64>,
    log_likelihoods: Vec<f64>,
    log_weights: Vec<f64>,
    log_evidence: f64,
    error: f64,
    tail_index: f64,
    information: f64,
    effective_samples: f64,
}

impl ImportanceRun {
    pub(super) fn new(
        halves: &[Half; 2],
        estimate: &Estimate,
        prior: &Prior,
        (seed, wanted): (u64, usize),
        ending: Ending,
    ) -> Result<Self, Error> {
        let (d, peak, log_sum) = (prior.dimensions(), estimate.peak, estimate.log_sum);
        let all = || {
            let values = halves.iter().flat_map(|half| half.log_likelihoods.iter().copied());
            let positions = halves.iter().flat_map(|half| half.points.chunks_exact(d));
            let weighted = values.zip(log_weights(halves, peak)).zip(positions);
            weighted.map(|((value, log_weight), position)| (value, log_weight - log_sum, position))
        };
        let information: f64 = all().map(|own| own.1.exp() * (own.0 - peak - log_sum)).sum();

        let mut effective_samples = estimate.effective_samples;
        let least = (HEAVY / effective_samples).min((wanted as f64).recip() - effective_samples.recip());
        let mut samples: Vec<Sample<'_>>;
        if least > 0.0 && halves.iter().map(|half| half.log_likelihoods.len()).sum::<usize>() > MANY_SAMPLES {
            samples = thinned(all(), least, seed);
            effective_samples = samples.iter().map(|own| (2.0 * own.1).exp()).sum::<f64>().recip();
        } else {
            samples = all().collect();
        }
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (mut points, mut unit) = (vec![0.0; samples.len() * d], vec![0.0; d]);
        for (point, (_, _, position)) in points.chunks_exact_mut(d).zip(&samples) {
            to_cube(position, &mut unit);
            prior.transform(&unit, point)?;
        }
        let (log_likelihoods, log_weights) = samples.into_iter().map(|own| (own.0, own.1)).unzip();
        let best = all().filter(|own| own.0 >= estimate.recent_level);
        Ok(Self {
            ending,
            seed,
            dimensions: d,
            points,
            information: information.max(0.0),
            log_likelihoods,
            log_weights,
            log_evidence: estimate.log_evidence(),
            error: estimate.error,
            tail_index: tail_index(best.map(|own| own.1).collect()),
            effective_samples,
        })
    }

    /// Why the run ended. Unless it converged, it may not have reached the peak, and ln Z may be far too low.
    pub fn status(&self) -> Status {
        self.ending.status
    }

    /// What [`ImportanceSampler::resume`](crate::ImportanceSampler::resume) needs, if the run was cancelled or spent its budget.
    pub fn checkpoint(&self) -> Option<&[u8]> {
        self.ending.checkpoint.as_deref()
    }

    /// The number of likelihood calls, with those made before a checkpoint.
    pub fn calls(&self) -> u64 {
        self.ending.calls
    }

    /// ln Z, where Z is the mean of the likelihood over the whole prior.
    pub fn log_evidence(&self) -> f64 {
        self.log_evidence
    }

    /// The standard deviation of ln Z from run to run, if the run [has a reliable one](Self::has_reliable_error).
    pub fn log_evidence_error(&self) -> f64 {
        self.error
    }

    /// Whether the run converged, with a [tail index](Self::tail_index) below 0.5.
    ///
    /// If it converged without, the draws are too sparse where the likelihood is highest, as in the neck of a funnel.
    /// ln Z may then be too low by ten times its error. Use more live points, or a [`NestedSampler`](crate::NestedSampler).
    pub fn has_reliable_error(&self) -> bool {
        self.status() == Status::Converged && self.tail_index < INFINITE_VARIANCE
    }

    /// The index k of the weights' tail among the best points, which are four for each live point.
    ///
    /// The chance of a weight above w falls as w^(−1/k). It is 0.1 to 0.3 where the mixtures follow the posterior.
    pub fn tail_index(&self) -> f64 {
        self.tail_index
    }

    /// The Kullback–Leibler divergence of the posterior from the prior, in nats.
    pub fn information(&self) -> f64 {
        self.information
    }

    /// Kish's effective number of samples, 1/Σw².
    pub fn effective_samples(&self) -> f64 {
        self.effective_samples
    }

    /// The parameters of each weighted sample, in the order of rising likelihood.
    pub fn points(&self) -> ChunksExact<'_, f64> {
        self.points.chunks_exact(self.dimensions)
    }

    /// ln L of each sample. All are finite.
    pub fn log_likelihoods(&self) -> &[f64] {
        &self.log_likelihoods
    }

    /// ln of each sample's weight. The weights add up to 1.
    pub fn log_weights(&self) -> &[f64] {
        &self.log_weights
    }

    /// The indices of `count` samples of equal weight, by systematic resampling, in an order that the seed fixes.
    pub fn resample(&self, count: usize) -> Vec<usize> {
        resample(&self.log_weights, count, self.seed)
    }

    /// A quantile of one parameter's posterior.
    ///
    /// It is `None` if there are no samples, no such parameter, or `probability` is not from 0 to 1.
    pub fn quantile(&self, parameter: usize, probability: f64) -> Option<f64> {
        let values = self.points().filter_map(|point| point.get(parameter).copied());
        weighted_quantile(values.zip(self.log_weights.iter().map(|weight| weight.exp())), probability)
    }
}

impl fmt::Debug for ImportanceRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ImportanceRun")
            .field("status", &self.status())
            .field("calls", &self.calls())
            .field("log_evidence", &self.log_evidence)
            .field("log_evidence_error", &self.error)
            .field("tail_index", &self.tail_index)
            .field("information", &self.information)
            .field("effective_samples", &self.effective_samples)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tail_index_is_that_of_a_pareto_distribution() {
        // Weights at even quantiles of P(weight > w) = w^(−1/k).
        for k in [0.2, 0.7] {
            let log_weights = (1..2000).map(|rank| -k * (f64::from(rank) / 2000.0).ln()).collect();
            assert!((tail_index(log_weights) / k - 1.0).abs() < 0.06);
        }
        assert_eq!(tail_index(vec![0.0; TAIL_WEIGHTS]), f64::INFINITY);
    }

    #[test]
    fn thinning_keeps_the_distribution_and_most_effective_samples() {
        // Weights that fall as e^(−x) on an even grid, whose mean x is 1, and which are worth 2/Δx samples.
        let step = 1e-4_f64;
        let sample = |k: u32| ((f64::from(k) + 0.5) * step, step.ln() - (f64::from(k) + 0.5) * step, &[][..]);
        let samples = thinned((0..300_000).map(sample), HEAVY * step / 2.0, 0);
        let mean = |of: fn(&Sample<'_>) -> f64| samples.iter().map(|own| own.1.exp() * of(own)).sum::<f64>();
        assert!((mean(|_| 1.0) - 1.0).abs() < 1e-12 && (mean(|own| own.0) - 1.0).abs() < 1e-3);
        assert!(mean(|own| own.1.exp()) < (1.0 + HEAVY) * step / 2.0 && samples.len() < 40_000);
    }
}
