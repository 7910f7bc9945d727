//! The result of ensemble MCMC.

use std::fmt;
use std::slice::ChunksExact;

use super::chain::Chain;
use super::diagnosis::Diagnosis;
use crate::Status;
use crate::driver::Ending;
use crate::statistics::weighted_quantile;

/// The chain of an ensemble run, and how far it can be trusted.
#[derive(Clone, PartialEq)]
pub struct EnsembleRun {
    pub(super) ending: Ending,
    pub(super) chain: Chain,
    pub(super) diagnosis: Diagnosis,
    pub(super) acceptance: f64,
    pub(super) stuck: Vec<usize>,
    pub(super) restarts: usize,
}

impl EnsembleRun {
    /// Why the run ended.
    pub fn status(&self) -> Status {
        self.ending.status
    }

    /// What [`EnsembleSampler::resume`](crate::EnsembleSampler::resume) needs, if the run was cancelled or spent its budget.
    pub fn checkpoint(&self) -> Option<&[u8]> {
        self.ending.checkpoint.as_deref()
    }

    /// The number of likelihood calls, with those made before a checkpoint.
    pub fn calls(&self) -> u64 {
        self.ending.calls
    }

    /// The number of parameters.
    pub fn dimensions(&self) -> usize {
        self.chain.dimensions
    }

    /// The number of walkers.
    pub fn walkers(&self) -> usize {
        self.chain.walkers
    }

    /// The steps that each walker made, burn-in included.
    pub fn steps(&self) -> usize {
        self.chain.steps
    }

    /// The steps from one stored step to the next.
    pub fn thinning(&self) -> usize {
        self.chain.thinning
    }

    /// The first steps, which samples, quantiles and diagnostics leave out.
    pub fn burn_in(&self) -> usize {
        self.diagnosis.burn_in_rows * self.chain.thinning
    }

    /// Each parameter's integrated autocorrelation time, in steps. It is infinite if no walker moved, or the chain is too short.
    pub fn autocorrelation_times(&self) -> &[f64] {
        &self.diagnosis.autocorrelation_times
    }

    /// Each parameter's split R-hat over the walkers, which nears 1 as they mix. It is infinite where the time is.
    pub fn split_r_hat(&self) -> &[f64] {
        &self.diagnosis.r_hat
    }

    /// The steps of all walkers after burn-in, divided by the longest autocorrelation time.
    pub fn effective_samples(&self) -> f64 {
        self.diagnosis.effective_samples
    }

    /// The part of all proposals that moved a walker.
    pub fn acceptance(&self) -> f64 {
        self.acceptance
    }

    /// The walkers that did not move in the second half of the run.
    pub fn stuck_walkers(&self) -> &[usize] {
        &self.stuck
    }

    /// How often a walker that was trapped far below the others was moved to join them, during burn-in.
    pub fn restarts(&self) -> usize {
        self.restarts
    }

    /// The parameters at every stored step, burn-in included: all walkers at the first, then all at the second, and so on.
    pub fn chain(&self) -> ChunksExact<'_, f64> {
        self.chain.points.chunks_exact(self.chain.dimensions)
    }

    /// ln L of each point of [`chain`](Self::chain).
    pub fn chain_log_likelihoods(&self) -> &[f64] {
        &self.chain.log_likelihoods
    }

    /// Samples of equal weight: the chain after burn-in, thinned to about half the longest autocorrelation time.
    pub fn samples(&self) -> Vec<&[f64]> {
        let d = self.chain.dimensions;
        self.sample_indices().map(|index| &self.chain.points[index * d..][..d]).collect()
    }

    /// ln L of each of [`samples`](Self::samples).
    pub fn sample_log_likelihoods(&self) -> Vec<f64> {
        self.sample_indices().map(|index| self.chain.log_likelihoods[index]).collect()
    }

    fn sample_indices(&self) -> impl Iterator<Item = usize> {
        let chain = &self.chain;
        let stride = (0.5 * self.diagnosis.longest_time() / chain.thinning as f64) as usize;
        let rows = (self.diagnosis.burn_in_rows..chain.rows()).step_by(stride.max(1));
        rows.flat_map(|row| row * chain.walkers..(row + 1) * chain.walkers)
    }

    /// A quantile of one parameter's posterior, from all stored steps after burn-in.
    ///
    /// It is `None` if there are no samples, no such parameter, or `probability` is not from 0 to 1.
    pub fn quantile(&self, parameter: usize, probability: f64) -> Option<f64> {
        (parameter < self.chain.dimensions)
            .then(|| self.quantile_of(|point| point[parameter], probability))?
    }

    /// A quantile of any function of the parameters.
    pub fn quantile_of(&self, mut function: impl FnMut(&[f64]) -> f64, probability: f64) -> Option<f64> {
        let kept = self.chain().skip(self.diagnosis.burn_in_rows * self.chain.walkers);
        weighted_quantile(kept.map(|point| (function(point), 1.0)), probability)
    }
}

impl fmt::Debug for EnsembleRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EnsembleRun")
            .field("status", &self.status())
            .field("calls", &self.calls())
            .field("steps", &self.steps())
            .field("burn_in", &self.burn_in())
            .field("autocorrelation_times", &self.autocorrelation_times())
            .field("split_r_hat", &self.split_r_hat())
            .field("effective_samples", &self.effective_samples())
            .field("acceptance", &self.acceptance)
            .field("stuck_walkers", &self.stuck)
            .finish_non_exhaustive()
    }
}
