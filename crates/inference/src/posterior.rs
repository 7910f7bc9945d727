//! The result of a sampler's run.

use darkdress_samplers::{EnsembleRun, NestedRun, Status};
use rayon::prelude::*;

use crate::target::Target;
use crate::{Parameter, Parameters, Priors, Warning};

/// What a sampler says of its own run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Diagnostics {
    /// From nested sampling.
    #[non_exhaustive]
    Nested {
        /// The p-value of the insertion-rank test.
        insertion_p_value: f64,
    },
    /// From ensemble MCMC.
    #[non_exhaustive]
    Ensemble {
        /// The longest autocorrelation time, in steps.
        autocorrelation_time: f64,
        /// The largest split R-hat.
        split_r_hat: f64,
        /// The part of all proposals that were accepted.
        acceptance: f64,
    },
}

/// A point of a nested run.
///
/// Its levels are ln L plus ln of the Jacobian of the sampler's coordinates. They give the right
/// evidence and weights, but are not the physical ln L.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DeadPoint {
    /// Where it is.
    pub parameters: Parameters,
    /// Its own level.
    pub level: f64,
    /// The level that it had to exceed; −∞ for a draw from the whole prior.
    pub birth_level: f64,
}

/// Weighted samples of the intrinsic parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Posterior {
    parameters: &'static [Parameter],
    samples: Vec<Parameters>,
    weights: Vec<f64>,
    log_likelihoods: Vec<f64>,
    equal_weight: Vec<usize>,
    dead_birth: Vec<DeadPoint>,
    effective_samples: f64,
    status: Status,
    checkpoint: Option<Vec<u8>>,
    evidence: Option<(f64, f64)>,
    diagnostics: Diagnostics,
    pub(crate) calls: u64,
    pub(crate) priors: Priors,
    pub(crate) table_error: Option<f64>,
    pub(crate) warnings: Vec<Warning>,
}

/// The parameters and the true ln L of points of the unit cube, given the sampler's values there.
fn locate(target: &Target<'_>, points: &[&[f64]], values: &[f64]) -> (Vec<Parameters>, Vec<f64>) {
    let located = points.par_iter().map(|point| target.locate(point));
    located.zip(values).map(|((parameters, log_mass), value)| (parameters, value - log_mass)).unzip()
}

impl Posterior {
    pub(crate) fn from_nested(run: &NestedRun, target: &Target<'_>, priors: Priors) -> Self {
        let (samples, log_likelihoods) =
            locate(target, &run.points().collect::<Vec<_>>(), run.log_likelihoods());
        let rows: Vec<_> = run.dead_birth().collect();
        // Any rows that stand in for excluded volume come first, and repeat the worst sample.
        let stand_ins = rows.len() - samples.len();
        let dead_birth = rows.iter().enumerate().map(|(k, row)| DeadPoint {
            parameters: samples[k.saturating_sub(stand_ins)],
            level: row.log_likelihood,
            birth_level: row.birth_log_likelihood,
        });
        Self {
            parameters: target.parameters(),
            weights: run.log_weights().iter().map(|weight| weight.exp()).collect(),
            equal_weight: run.resample(run.effective_samples() as usize),
            dead_birth: dead_birth.collect(),
            samples,
            log_likelihoods,
            effective_samples: run.effective_samples(),
            status: run.status(),
            checkpoint: run.checkpoint().map(<[u8]>::to_vec),
            evidence: Some((run.log_evidence(), run.log_evidence_error())),
            diagnostics: Diagnostics::Nested { insertion_p_value: run.insertion_test().p_value() },
            calls: run.calls(),
            priors,
            table_error: None,
            warnings: Vec::new(),
        }
    }

    pub(crate) fn from_ensemble(run: &EnsembleRun, target: &Target<'_>, priors: Priors) -> Self {
        let (samples, log_likelihoods) = locate(target, &run.samples(), &run.sample_log_likelihoods());
        let largest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        Self {
            parameters: target.parameters(),
            weights: vec![1.0 / samples.len() as f64; samples.len()],
            equal_weight: (0..samples.len()).collect(),
            dead_birth: Vec::new(),
            samples,
            log_likelihoods,
            effective_samples: run.effective_samples(),
            status: run.status(),
            checkpoint: run.checkpoint().map(<[u8]>::to_vec),
            evidence: None,
            diagnostics: Diagnostics::Ensemble {
                autocorrelation_time: largest(run.autocorrelation_times()),
                split_r_hat: largest(run.split_r_hat()),
                acceptance: run.acceptance(),
            },
            calls: run.calls(),
            priors,
            table_error: None,
            warnings: Vec::new(),
        }
    }

    /// The parameters that were sampled: all four for a dress, and the chirp mass for vacuum.
    pub fn parameters(&self) -> &[Parameter] {
        self.parameters
    }

    /// One parameter's value in each sample, if it was sampled.
    pub fn values(&self, parameter: Parameter) -> Option<Vec<f64>> {
        let values = self.samples.iter().map(|sample| sample.value(parameter));
        self.parameters.contains(&parameter).then(|| values.collect())
    }

    /// The samples. Only the values of [`parameters`](Self::parameters) mean anything.
    pub fn samples(&self) -> &[Parameters] {
        &self.samples
    }

    /// Each sample's weight. They add up to 1.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Each sample's ln L. It is only a rough estimate for samples of negligible weight.
    pub fn log_likelihoods(&self) -> &[f64] {
        &self.log_likelihoods
    }

    /// The indices of a set of samples with equal weights. Some repeat.
    pub fn equal_weight_indices(&self) -> &[usize] {
        &self.equal_weight
    }

    /// For nested sampling, the rows of a dead-birth file.
    pub fn dead_birth(&self) -> &[DeadPoint] {
        &self.dead_birth
    }

    /// A quantile of one parameter, if it was sampled and `probability` is from 0 to 1.
    pub fn quantile(&self, parameter: Parameter, probability: f64) -> Option<f64> {
        self.parameters.contains(&parameter).then_some(())?;
        self.quantile_of(|sample| sample.value(parameter), probability)
    }

    /// A quantile of any function of the parameters.
    pub fn quantile_of(&self, function: impl FnMut(&Parameters) -> f64, probability: f64) -> Option<f64> {
        let mut pairs: Vec<(f64, f64)> =
            self.samples.iter().map(function).zip(self.weights.iter().copied()).collect();
        pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = 0.0;
        let reached = pairs.iter().find(|(_, weight)| {
            below += weight;
            below >= probability
        });
        reached.or(pairs.last()).filter(|_| (0.0..=1.0).contains(&probability)).map(|pair| pair.0)
    }

    /// The number of independent samples that these are worth.
    pub fn effective_samples(&self) -> f64 {
        self.effective_samples
    }

    /// The number of likelihood calls, those of the last preparation included.
    pub fn likelihood_calls(&self) -> u64 {
        self.calls
    }

    /// ln Z under the full priors, relative to pure noise. Only nested sampling gives it.
    pub fn log_evidence(&self) -> Option<f64> {
        self.evidence.map(|(value, _)| value)
    }

    /// The standard deviation of ln Z from run to run.
    pub fn log_evidence_error(&self) -> Option<f64> {
        self.evidence.map(|(_, error)| error)
    }

    /// What the sampler says of its run.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// Why the sampler stopped.
    pub fn status(&self) -> Status {
        self.status
    }

    /// What [`Inference::resume`](crate::Inference::resume) needs, if the run was stopped early.
    pub fn checkpoint(&self) -> Option<&[u8]> {
        self.checkpoint.as_deref()
    }

    /// The priors of the run, with the range of chirp masses that it chose.
    pub fn priors(&self) -> Priors {
        self.priors
    }

    /// For simulated templates, the largest difference in ln L from fresh simulations of posterior samples.
    pub fn table_error(&self) -> Option<f64> {
        self.table_error
    }

    /// Reasons for care, those of the signal included.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
