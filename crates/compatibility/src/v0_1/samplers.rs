//! The API of `darkdress-samplers` 0.1.0.

use std::fmt::{Debug, Display};
use std::ops::ControlFlow;
use std::slice::ChunksExact;
use std::time::Duration;

use darkdress_samplers::*;

use crate::{Threadsafe, Unwinds};

functions! {
    EnsembleRun::status(this: &EnsembleRun) -> Status;
    EnsembleRun::checkpoint(this: &EnsembleRun) -> Option<&[u8]>;
    EnsembleRun::calls(this: &EnsembleRun) -> u64;
    EnsembleRun::dimensions(this: &EnsembleRun) -> usize;
    EnsembleRun::walkers(this: &EnsembleRun) -> usize;
    EnsembleRun::steps(this: &EnsembleRun) -> usize;
    EnsembleRun::thinning(this: &EnsembleRun) -> usize;
    EnsembleRun::burn_in(this: &EnsembleRun) -> usize;
    EnsembleRun::autocorrelation_times(this: &EnsembleRun) -> &[f64];
    EnsembleRun::split_r_hat(this: &EnsembleRun) -> &[f64];
    EnsembleRun::effective_samples(this: &EnsembleRun) -> f64;
    EnsembleRun::acceptance(this: &EnsembleRun) -> f64;
    EnsembleRun::stuck_walkers(this: &EnsembleRun) -> &[usize];
    EnsembleRun::restarts(this: &EnsembleRun) -> usize;
    EnsembleRun::chain(this: &EnsembleRun) -> ChunksExact<'_, f64>;
    EnsembleRun::chain_log_likelihoods(this: &EnsembleRun) -> &[f64];
    EnsembleRun::samples(this: &EnsembleRun) -> Vec<&[f64]>;
    EnsembleRun::sample_log_likelihoods(this: &EnsembleRun) -> Vec<f64>;
    EnsembleRun::quantile(this: &EnsembleRun, parameter: usize, probability: f64) -> Option<f64>;
    EnsembleRun::quantile_of(this: &EnsembleRun, function: impl FnMut(&[f64]) -> f64, probability: f64) -> Option<f64>;
    EnsembleSampler::new['a](prior: Prior<'a>, log_likelihood: impl Fn(&[f64]) -> f64 + Sync + 'a) ->
        EnsembleSampler<'a>;
    EnsembleSampler::walkers['a](this: EnsembleSampler<'a>, count: usize) -> EnsembleSampler<'a>;
    EnsembleSampler::start['a](this: EnsembleSampler<'a>, walkers: impl IntoIterator<Item = impl AsRef<[f64]>>) ->
        EnsembleSampler<'a>;
    EnsembleSampler::start_in_unit_cube['a](this: EnsembleSampler<'a>, walkers: impl IntoIterator<Item = impl
        AsRef<[f64]>>) -> EnsembleSampler<'a>;
    EnsembleSampler::effective_samples['a](this: EnsembleSampler<'a>, count: usize) -> EnsembleSampler<'a>;
    EnsembleSampler::moves['a](this: EnsembleSampler<'a>, moves: Moves) -> EnsembleSampler<'a>;
    EnsembleSampler::thinning['a](this: EnsembleSampler<'a>, steps: usize) -> EnsembleSampler<'a>;
    EnsembleSampler::seed['a](this: EnsembleSampler<'a>, seed: u64) -> EnsembleSampler<'a>;
    EnsembleSampler::max_calls['a](this: EnsembleSampler<'a>, calls: u64) -> EnsembleSampler<'a>;
    EnsembleSampler::max_time['a](this: EnsembleSampler<'a>, time: Duration) -> EnsembleSampler<'a>;
    EnsembleSampler::data_tag['a](this: EnsembleSampler<'a>, tag: impl Into<String>) -> EnsembleSampler<'a>;
    EnsembleSampler::resume['a](this: EnsembleSampler<'a>, checkpoint: &[u8]) -> EnsembleSampler<'a>;
    EnsembleSampler::resume_tolerance['a](this: EnsembleSampler<'a>, log_likelihood: f64) -> EnsembleSampler<'a>;
    EnsembleSampler::run['a](this: &EnsembleSampler<'a>) -> Result<EnsembleRun, Error>;
    EnsembleSampler::run_with['a](this: &EnsembleSampler<'a>, observer: impl FnMut(&Progress) -> ControlFlow<()>) ->
        Result<EnsembleRun, Error>;
    InsertionTest::statistic(this: &InsertionTest) -> f64;
    InsertionTest::insertions(this: &InsertionTest) -> usize;
    InsertionTest::p_value(this: &InsertionTest) -> f64;
    Marginal::uniform(low: f64, high: f64) -> Result<Marginal, Error>;
    Marginal::log_uniform(low: f64, high: f64) -> Result<Marginal, Error>;
    Marginal::normal(mean: f64, deviation: f64) -> Result<Marginal, Error>;
    Marginal::periodic(low: f64, high: f64) -> Result<Marginal, Error>;
    NestedRun::status(this: &NestedRun) -> Status;
    NestedRun::checkpoint(this: &NestedRun) -> Option<&[u8]>;
    NestedRun::calls(this: &NestedRun) -> u64;
    NestedRun::dimensions(this: &NestedRun) -> usize;
    NestedRun::log_evidence(this: &NestedRun) -> f64;
    NestedRun::log_evidence_error(this: &NestedRun) -> f64;
    NestedRun::information(this: &NestedRun) -> f64;
    NestedRun::effective_samples(this: &NestedRun) -> f64;
    NestedRun::points(this: &NestedRun) -> ChunksExact<'_, f64>;
    NestedRun::log_likelihoods(this: &NestedRun) -> &[f64];
    NestedRun::log_weights(this: &NestedRun) -> &[f64];
    NestedRun::birth_log_likelihoods(this: &NestedRun) -> &[f64];
    NestedRun::excluded_draws(this: &NestedRun) -> u64;
    NestedRun::dead_birth(this: &NestedRun) -> impl Iterator<Item = DeadPoint<'_>>;
    NestedRun::samples(this: &NestedRun) -> Vec<&[f64]>;
    NestedRun::resample(this: &NestedRun, count: usize) -> Vec<usize>;
    NestedRun::quantile(this: &NestedRun, parameter: usize, probability: f64) -> Option<f64>;
    NestedRun::quantile_of(this: &NestedRun, function: impl FnMut(&[f64]) -> f64, probability: f64) -> Option<f64>;
    NestedRun::insertion_test(this: &NestedRun) -> InsertionTest;
    NestedSampler::new['a](prior: Prior<'a>, log_likelihood: impl Fn(&[f64]) -> f64 + Sync + 'a) -> NestedSampler<'a>;
    NestedSampler::live_points['a](this: NestedSampler<'a>, count: usize) -> NestedSampler<'a>;
    NestedSampler::effective_samples['a](this: NestedSampler<'a>, count: usize) -> NestedSampler<'a>;
    NestedSampler::log_evidence_error['a](this: NestedSampler<'a>, error: f64) -> NestedSampler<'a>;
    NestedSampler::tolerance['a](this: NestedSampler<'a>, part: f64) -> NestedSampler<'a>;
    NestedSampler::proposal['a](this: NestedSampler<'a>, proposal: Proposal) -> NestedSampler<'a>;
    NestedSampler::slice_steps['a](this: NestedSampler<'a>, steps: usize) -> NestedSampler<'a>;
    NestedSampler::seed['a](this: NestedSampler<'a>, seed: u64) -> NestedSampler<'a>;
    NestedSampler::max_calls['a](this: NestedSampler<'a>, calls: u64) -> NestedSampler<'a>;
    NestedSampler::max_time['a](this: NestedSampler<'a>, time: Duration) -> NestedSampler<'a>;
    NestedSampler::data_tag['a](this: NestedSampler<'a>, tag: impl Into<String>) -> NestedSampler<'a>;
    NestedSampler::resume['a](this: NestedSampler<'a>, checkpoint: &[u8]) -> NestedSampler<'a>;
    NestedSampler::resume_tolerance['a](this: NestedSampler<'a>, log_likelihood: f64) -> NestedSampler<'a>;
    NestedSampler::run['a](this: &NestedSampler<'a>) -> Result<NestedRun, Error>;
    NestedSampler::run_with['a](this: &NestedSampler<'a>, observer: impl FnMut(&Progress) -> ControlFlow<()>) ->
        Result<NestedRun, Error>;
    Prior::new['a](marginals: impl IntoIterator<Item = Marginal>) -> Result<Prior<'a>, Error>;
    Prior::unit_cube['a](dimensions: usize) -> Result<Prior<'a>, Error>;
    Prior::from_transform['a](dimensions: usize, transform: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'a) ->
        Result<Prior<'a>, Error>;
    Prior::periodic['a](this: Prior<'a>, axis: usize) -> Result<Prior<'a>, Error>;
    Prior::dimensions['a](this: &Prior<'a>) -> usize;
    Progress::calls(this: &Progress) -> u64;
    Progress::fraction(this: &Progress) -> f64;
    Progress::effective_samples(this: &Progress) -> f64;
    Progress::log_evidence(this: &Progress) -> Option<f64>;
}

built! {
    CheckpointError::NotACheckpoint;
    CheckpointError::Version(u64);
    CheckpointError::Truncated(usize);
    CheckpointError::Corrupt;
    Error::FlatEnsemble(usize);
    Error::Checkpoint(CheckpointError);
    Moves::Mixed;
    Moves::Stretch;
    Moves::DifferentialEvolution;
    Proposal::Automatic;
    Proposal::Ellipsoids;
    Proposal::Slice;
    Status::Converged;
    Status::BudgetSpent;
    Status::Cancelled;
    Status::Stuck;
}

read! {
    CheckpointError::Settings { name: &'static str, saved: String, current: String };
    CheckpointError::Prior { saved: String, current: String };
    CheckpointError::Data { saved: String, current: String };
    CheckpointError::Likelihood { point: Vec<f64>, saved: f64, current: f64 };
    DeadPoint { point: &'static [f64], log_likelihood: f64, birth_log_likelihood: f64 };
    Error::Setting { name: &'static str, value: String, requirement: String };
    Error::Likelihood { point: Vec<f64>, value: f64 };
    Error::Transform { unit: Vec<f64>, point: Vec<f64> };
    Error::NoSupport { draws: u64, allowed: usize };
    Error::Stalled { log_likelihood: f64, candidates: u64 };
    Error::Walker { index: usize, point: Vec<f64>, reason: &'static str };
}

implements! {
    CheckpointError: [Clone + Debug + Display + PartialEq + Threadsafe + Unwinds + std::error::Error];
    DeadPoint<'static>: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    EnsembleRun: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    EnsembleSampler<'static>: [Debug + Sync + Unpin];
    Error: [Clone + Debug + Display + From<CheckpointError> + PartialEq + Threadsafe + Unwinds + std::error::Error];
    InsertionTest: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Marginal: [Clone + Copy + Debug + Display + PartialEq + Threadsafe + Unwinds];
    Moves: [Clone + Copy + Debug + Default + Eq + PartialEq + Threadsafe + Unwinds];
    NestedRun: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    NestedSampler<'static>: [Debug + Sync + Unpin];
    Prior<'static>: [Clone + Debug + Threadsafe];
    Progress: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Proposal: [Clone + Copy + Debug + Default + Eq + PartialEq + Threadsafe + Unwinds];
    Status: [Clone + Copy + Debug + Display + Eq + PartialEq + Threadsafe + Unwinds];
}
