//! The result of a sampler's run.

use darkdress_effects::{Declaration, Prior, Values};
use darkdress_samplers::{EnsembleRun, ImportanceRun, NestedRun, Status, weighted_quantile};
use rayon::prelude::*;

use crate::interval::Interval;
use crate::marginal::Marginal;
use crate::space::Point;
use crate::visited::Visited;
use crate::{Parameter, Parameters, PosteriorMode, Priors, Warning, angles};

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
    /// From importance nested sampling.
    #[non_exhaustive]
    Importance {
        /// The weight of the heaviest sample, times the effective samples. Above about 30, a few samples count for much.
        largest_weight: f64,
        /// The index of the heaviest weights' tail. From 0.5 on, the error of ln Z can't be trusted.
        tail_index: f64,
    },
}

/// A point of a nested run.
///
/// Its levels are ln L plus ln of the Jacobian of the sampler's coordinates. They give the right
/// evidence and weights, but are not the physical ln L.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DeadPoint {
    /// Where it is, in the paper's parameters.
    pub parameters: Parameters,
    /// The position among the [samples](Posterior::column) of the one that lies there.
    pub sample: usize,
    /// Its own level.
    pub level: f64,
    /// The level that it had to exceed; −∞ for a draw from the whole prior.
    pub birth_level: f64,
}

/// Weighted samples of the intrinsic parameters, and of the [extrinsic](crate::Extrinsic) ones if they are marginalised.
///
/// Any parameter is read by its name, through [`column`](Self::column) and the methods beside it. The
/// paper's four can also be read as [`Parameter`]s.
#[derive(Clone, Debug, PartialEq)]
pub struct Posterior {
    /// Every parameter, fixed or not.
    declarations: Vec<Declaration>,
    named_priors: Vec<Prior>,
    /// The values of all declarations, sample after sample.
    points: Vec<f64>,
    /// For each sampled angle that has a period, the range of one period in which its samples are ordered.
    turns: Vec<(&'static str, Interval)>,
    parameters: Vec<Parameter>,
    samples: Vec<Parameters>,
    weights: Vec<f64>,
    log_likelihoods: Vec<f64>,
    equal_weight: Vec<usize>,
    dead_birth: Vec<DeadPoint>,
    effective_samples: f64,
    pub(crate) status: Status,
    checkpoint: Option<Vec<u8>>,
    pub(crate) evidence: Option<(f64, f64)>,
    diagnostics: Diagnostics,
    /// The point of the unit cube whose ln L is highest.
    pub(crate) best_unit: Option<Vec<f64>>,
    pub(crate) calls: u64,
    pub(crate) priors: Priors,
    pub(crate) table_error: Option<f64>,
    pub(crate) modes: Vec<PosteriorMode>,
    pub(crate) goodness_of_fit: Option<f64>,
    pub(crate) warnings: Vec<Warning>,
}

impl Posterior {
    /// Equally weighted samples at these points of the unit cube, where the sampler had these values.
    fn located(
        visited: &Visited,
        units: &[&[f64]],
        values: &[f64],
        priors: Priors,
        diagnostics: Diagnostics,
    ) -> Self {
        let (space, locate) = (visited.target.space(), visited.locator());
        let width = space.declarations.len();
        let (mut points, mut log_likelihoods) = (vec![0.0; units.len() * width], values.to_vec());
        let rows = points.par_chunks_mut(width).zip(&mut log_likelihoods).zip(units);
        rows.for_each(|((row, value), unit)| *value -= locate(unit, row));
        let places =
            Parameter::DRESS.map(|own| space.declarations.iter().position(|other| other.name == own.name()));
        let is_sampled =
            |own: &Parameter| places[*own as usize].is_some_and(|index| space.order.contains(&index));
        let papers =
            |row: &[f64]| Parameters::from_array(places.map(|place| place.map_or(0.0, |index| row[index])));
        let best = (0..units.len()).max_by(|&a, &b| log_likelihoods[a].total_cmp(&log_likelihoods[b]));
        Self {
            declarations: space.declarations.clone(),
            named_priors: space.priors.clone(),
            parameters: Parameter::DRESS.into_iter().filter(is_sampled).collect(),
            samples: points.chunks(width).map(papers).collect(),
            weights: vec![1.0 / units.len() as f64; units.len()],
            equal_weight: (0..units.len()).collect(),
            best_unit: best.map(|best| units[best].to_vec()),
            points,
            turns: Vec::new(),
            log_likelihoods,
            dead_birth: Vec::new(),
            effective_samples: 0.0,
            status: Status::Converged,
            checkpoint: None,
            evidence: None,
            diagnostics,
            calls: 0,
            priors,
            table_error: None,
            modes: Vec::new(),
            goodness_of_fit: None,
            warnings: Vec::new(),
        }
    }

    pub(crate) fn from_nested(run: &NestedRun, visited: &Visited, priors: Priors) -> Self {
        let diagnostics = Diagnostics::Nested { insertion_p_value: run.insertion_test().p_value() };
        let units: Vec<_> = run.points().collect();
        let located = Self::located(visited, &units, run.log_likelihoods(), priors, diagnostics);
        let rows: Vec<_> = run.dead_birth().collect();
        // Any rows that stand in for excluded volume come first, and repeat the worst sample.
        let stand_ins = rows.len() - units.len();
        let dead_birth = rows.iter().enumerate().map(|(k, row)| DeadPoint {
            parameters: located.samples[k.saturating_sub(stand_ins)],
            sample: k.saturating_sub(stand_ins),
            level: row.log_likelihood,
            birth_level: row.birth_log_likelihood,
        });
        Self {
            weights: run.log_weights().iter().map(|weight| weight.exp()).collect(),
            equal_weight: run.resample(run.effective_samples() as usize),
            dead_birth: dead_birth.collect(),
            effective_samples: run.effective_samples(),
            status: run.status(),
            checkpoint: run.checkpoint().map(<[u8]>::to_vec),
            evidence: Some((run.log_evidence(), run.log_evidence_error())),
            calls: run.calls(),
            ..located
        }
    }

    pub(crate) fn from_importance(run: &ImportanceRun, visited: &Visited, priors: Priors) -> Self {
        let weights: Vec<f64> = run.log_weights().iter().map(|weight| weight.exp()).collect();
        let largest_weight = weights.iter().copied().fold(0.0, f64::max) * run.effective_samples();
        let (units, diagnostics) = (
            run.points().collect::<Vec<_>>(),
            Diagnostics::Importance { largest_weight, tail_index: run.tail_index() },
        );
        let located = Self::located(visited, &units, run.log_likelihoods(), priors, diagnostics);
        let row = |(sample, level, birth_level)| DeadPoint {
            parameters: located.samples[sample],
            sample,
            level,
            birth_level,
        };
        Self {
            weights,
            equal_weight: run.resample(run.effective_samples() as usize),
            dead_birth: crate::dead_birth::rows(run).into_iter().map(row).collect(),
            effective_samples: run.effective_samples(),
            status: run.status(),
            checkpoint: run.checkpoint().map(<[u8]>::to_vec),
            evidence: Some((run.log_evidence(), run.log_evidence_error())),
            calls: run.calls(),
            ..located
        }
    }

    pub(crate) fn from_ensemble(run: &EnsembleRun, visited: &Visited, priors: Priors) -> Self {
        let largest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        let diagnostics = Diagnostics::Ensemble {
            autocorrelation_time: largest(run.autocorrelation_times()),
            split_r_hat: largest(run.split_r_hat()),
            acceptance: run.acceptance(),
        };
        Self {
            effective_samples: run.effective_samples(),
            status: run.status(),
            checkpoint: run.checkpoint().map(<[u8]>::to_vec),
            calls: run.calls(),
            ..Self::located(visited, &run.samples(), &run.sample_log_likelihoods(), priors, diagnostics)
        }
    }

    /// The equally weighted samples, as points of the run's space.
    pub(crate) fn equal_weight_points(&self) -> Vec<Point> {
        self.equal_weight.iter().map(|&sample| self.point(sample)).collect()
    }

    pub(crate) fn point(&self, sample: usize) -> Point {
        let width = self.declarations.len();
        std::array::from_fn(|index| if index < width { self.points[sample * width + index] } else { 0.0 })
    }

    /// Adds those of these parameters that it lacks, after the others, with their values sample after sample.
    pub(crate) fn append(&mut self, parameters: &[Declaration], priors: &[Prior], values: &[f64]) {
        let is_new = |k: &usize| self.declarations.iter().all(|own| own.name != parameters[*k].name);
        let added: Vec<usize> = (0..parameters.len()).filter(is_new).collect();
        let rows = self.points.chunks(self.declarations.len()).zip(values.chunks(parameters.len()));
        self.points =
            rows.flat_map(|(old, new)| old.iter().chain(added.iter().map(|&k| &new[k]))).copied().collect();
        self.declarations.extend(added.iter().map(|&k| parameters[k]));
        self.named_priors.extend(added.iter().map(|&k| priors[k]));
    }

    /// Chooses each angle's turn. One that passes the end of its prior holds the angle's value in `reference`.
    pub(crate) fn choose_turns(&mut self, reference: &Values) {
        let turn = |(parameter, prior): (&Declaration, Prior)| {
            let (period, name) = (angles::period(parameter)?, parameter.name);
            let samples = self.column(name)?.into_iter().zip(self.weights.iter().copied());
            Some((name, angles::turn(samples, period, prior, reference.get(name).unwrap_or(prior.range().0))))
        };
        self.turns = self.sampled().filter_map(turn).collect();
    }

    /// Gives a parameter another uniform prior, which holds nearly all of the posterior, as the present one does.
    pub(crate) fn set_range(&mut self, parameter: Parameter, range: Interval) {
        let name = parameter.name();
        let (Some(values), Some(index)) =
            (self.column(name), self.declarations.iter().position(|own| own.name == name))
        else {
            return;
        };
        let (before, prior) = (Interval::of(self.named_priors[index]), Prior::Uniform(range.low, range.high));
        (self.named_priors[index], self.priors) = (prior, self.priors.with(parameter, prior));
        self.weights
            .iter_mut()
            .zip(&values)
            .filter(|own| !range.contains(*own.1))
            .for_each(|own| *own.0 = 0.0);
        self.equal_weight.retain(|&sample| range.contains(values[sample]));
        let (kept, gain) = (self.weights.iter().sum::<f64>(), (before.width() / range.width()).ln());
        self.weights.iter_mut().for_each(|weight| *weight /= kept);
        self.evidence = self.evidence.map(|(value, error)| (value + gain + kept.ln(), error));
        for row in &mut self.dead_birth {
            (row.level, row.birth_level) = (row.level + gain, row.birth_level + gain);
        }
    }

    /// Adds an independent error to that of ln Z.
    pub(crate) fn add_error(&mut self, other: f64) {
        self.evidence = self.evidence.map(|(value, error)| (value, error.hypot(other)));
    }

    /// Takes the checkpoint of a finished run, which only a comparison needs.
    pub(crate) fn take_final_checkpoint(&mut self) -> Option<Vec<u8>> {
        self.checkpoint.take_if(|_| matches!(self.status, Status::Converged | Status::Stuck))
    }

    /// Each parameter of the hypothesis, and the prior that it had. The fixed ones are among them.
    pub fn named_priors(&self) -> impl Iterator<Item = (&Declaration, Prior)> {
        self.declarations.iter().zip(self.named_priors.iter().copied())
    }

    /// Those of [`named_priors`](Self::named_priors) that were sampled.
    pub fn sampled(&self) -> impl Iterator<Item = (&Declaration, Prior)> {
        self.named_priors().filter(|(_, prior)| !matches!(prior, Prior::Fixed(_)))
    }

    /// The value in each sample of the parameter with this name, if it was sampled.
    pub fn column(&self, name: &str) -> Option<Vec<f64>> {
        self.sampled().find(|(parameter, _)| parameter.name == name)?;
        let index = self.declarations.iter().position(|parameter| parameter.name == name)?;
        Some(self.points.chunks(self.declarations.len()).map(|row| row[index]).collect())
    }

    /// A quantile of the parameter with this name, if it was sampled and `probability` is from 0 to 1.
    ///
    /// That of an angle lies in its [turn](Self::turn), and so may be outside its prior.
    pub fn column_quantile(&self, name: &str, probability: f64) -> Option<f64> {
        let values = self.unwrapped_column(name)?;
        weighted_quantile(values.into_iter().zip(self.weights.iter().copied()), probability)
    }

    /// For a sampled angle that has a period, the range of one period that holds its posterior in one piece.
    ///
    /// The longitude and the phase have a period of 2π, and the polarisation one of π.
    pub fn turn(&self, name: &str) -> Option<(f64, f64)> {
        self.turns.iter().find(|turn| turn.0 == name).map(|(_, turn)| (turn.low, turn.high))
    }

    /// A parameter's value as its quantiles count it: an angle is moved into its [turn](Self::turn).
    pub fn unwrapped(&self, name: &str, value: f64) -> f64 {
        self.turn(name).map_or(value, |(low, high)| angles::within(Interval::new(low, high), value))
    }

    pub(crate) fn unwrapped_column(&self, name: &str) -> Option<Vec<f64>> {
        Some(self.column(name)?.into_iter().map(|value| self.unwrapped(name, value)).collect())
    }

    /// The probability below this value of the parameter with this name, if it was sampled. That of an angle is
    /// counted in its [turn](Self::turn).
    pub fn credible_level(&self, name: &str, value: f64) -> Option<f64> {
        let (values, value) = (self.unwrapped_column(name)?, self.unwrapped(name, value));
        let below = values.into_iter().zip(&self.weights).filter(|sample| sample.0 < value);
        Some(below.fold(0.0, |sum, sample| sum + sample.1).min(1.0))
    }

    /// Whether the data measure the parameter with this name, if it was sampled.
    ///
    /// They do if its 95% interval holds less than 80% of its prior, or if half of the prior holds less than 5% of
    /// the posterior. A limit counts as a measurement.
    pub fn is_measured(&self, name: &str) -> Option<bool> {
        Some(self.marginal(name)?.is_measured())
    }

    pub(crate) fn marginal(&self, name: &str) -> Option<Marginal> {
        let prior = self.sampled().find(|(parameter, _)| parameter.name == name)?.1;
        let (values, prior) = match self.turn(name) {
            Some((low, high)) if Interval::of(prior).width() > high - low - angles::ROUNDING => {
                (self.unwrapped_column(name)?, Prior::Uniform(low, high))
            }
            _ => (self.column(name)?, prior),
        };
        Marginal::new(values.into_iter().zip(self.weights.iter().copied()), prior)
    }

    /// The values of one sample, the fixed ones included.
    pub fn sample(&self, position: usize) -> Option<Values> {
        let row = self.points.chunks(self.declarations.len()).nth(position)?;
        Some(self.declarations.iter().zip(row).map(|(parameter, value)| (parameter.name, *value)).collect())
    }

    /// Those of the paper's parameters that were sampled: all four for a dress, and the chirp mass for vacuum.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// One parameter's value in each sample, if it was sampled.
    pub fn values(&self, parameter: Parameter) -> Option<Vec<f64>> {
        self.column(parameter.name())
    }

    /// The samples, in the paper's parameters. Those that the hypothesis lacks are zero.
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

    /// The rows of a dead-birth file. Those of an importance run are resampled from it, and an ensemble has none.
    pub fn dead_birth(&self) -> &[DeadPoint] {
        &self.dead_birth
    }

    /// A quantile of one parameter, if it was sampled and `probability` is from 0 to 1.
    pub fn quantile(&self, parameter: Parameter, probability: f64) -> Option<f64> {
        self.column_quantile(parameter.name(), probability)
    }

    /// A quantile of any function of the paper's parameters.
    pub fn quantile_of(&self, function: impl FnMut(&Parameters) -> f64, probability: f64) -> Option<f64> {
        weighted_quantile(self.samples.iter().map(function).zip(self.weights.iter().copied()), probability)
    }

    /// The number of independent samples that these are worth.
    pub fn effective_samples(&self) -> f64 {
        self.effective_samples
    }

    /// The number of likelihood calls, those of the last preparation included.
    pub fn likelihood_calls(&self) -> u64 {
        self.calls
    }

    /// ln Z under the full priors, relative to pure noise. An ensemble does not give it.
    pub fn log_evidence(&self) -> Option<f64> {
        self.evidence.map(|(value, _)| value)
    }

    /// The standard deviation of ln Z from run to run, and for data from candidate to candidate.
    pub fn log_evidence_error(&self) -> Option<f64> {
        self.evidence.map(|(_, error)| error)
    }

    /// The Kullback–Leibler divergence of the posterior from the prior, in nats: the mean of ln L, less ln Z.
    ///
    /// It is what the width of the priors costs the evidence. An ensemble does not give it.
    pub fn information(&self) -> Option<f64> {
        let weighted = self.weights.iter().zip(&self.log_likelihoods).filter(|(weight, _)| **weight > 0.0);
        let mean: f64 = weighted.map(|(weight, value)| weight * value).sum();
        Some(mean - self.log_evidence()?).filter(|information| information.is_finite())
    }

    /// What the sampler says of its run.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// Why the sampler stopped. It is also [`Status::Stuck`] if a [table of simulations](Self::table_error) stays off
    /// by more than 1 in ln L.
    pub fn status(&self) -> Status {
        self.status
    }

    /// What [`Inference::resume`](crate::Inference::resume) needs, if the run was stopped early.
    pub fn checkpoint(&self) -> Option<&[u8]> {
        self.checkpoint.as_deref()
    }

    /// The priors of the run on the paper's parameters, with the range of chirp masses that it chose.
    pub fn priors(&self) -> Priors {
        self.priors
    }

    /// For simulated templates, the largest difference in ln L from fresh simulations of posterior samples.
    pub fn table_error(&self) -> Option<f64> {
        self.table_error
    }

    /// Its separate peaks that hold a thousandth of it or more, from the heaviest down.
    pub fn modes(&self) -> &[PosteriorMode] {
        &self.modes
    }

    /// For a fit to [data](crate::Likelihood::reduction), the probability that noise leaves residuals as large as
    /// those of the best sample. Below 0.005 there is a warning.
    pub fn goodness_of_fit(&self) -> Option<f64> {
        self.goodness_of_fit
    }

    /// Reasons for care, those of the signal included.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
