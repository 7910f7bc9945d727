//! The API of `darkdress-samplers` 0.2.0, as `list_api.py` wrote it.

use std::fmt::Debug;
use std::ops::ControlFlow;
use std::slice::ChunksExact;
use std::time::Duration;

use darkdress_samplers::*;

use crate::{Threadsafe, Unwinds, any};

functions! {
    Autosave::is_due[This: Autosave](this: &This) -> bool;
    Autosave::save[This: Autosave](this: &This, checkpoint: &[u8]);
    weighted_quantile(pairs: impl IntoIterator<Item = (f64, f64)>, probability: f64) -> Option<f64>;
    EnsembleSampler::autosave['a](this: EnsembleSampler<'a>, autosave: &'a dyn Autosave) -> EnsembleSampler<'a>;
    ImportanceRun::status(this: &ImportanceRun) -> Status;
    ImportanceRun::checkpoint(this: &ImportanceRun) -> Option<&[u8]>;
    ImportanceRun::calls(this: &ImportanceRun) -> u64;
    ImportanceRun::log_evidence(this: &ImportanceRun) -> f64;
    ImportanceRun::log_evidence_error(this: &ImportanceRun) -> f64;
    ImportanceRun::information(this: &ImportanceRun) -> f64;
    ImportanceRun::effective_samples(this: &ImportanceRun) -> f64;
    ImportanceRun::points(this: &ImportanceRun) -> ChunksExact<'_, f64>;
    ImportanceRun::log_likelihoods(this: &ImportanceRun) -> &[f64];
    ImportanceRun::log_weights(this: &ImportanceRun) -> &[f64];
    ImportanceRun::resample(this: &ImportanceRun, count: usize) -> Vec<usize>;
    ImportanceRun::quantile(this: &ImportanceRun, parameter: usize, probability: f64) -> Option<f64>;
    ImportanceSampler::new['a](prior: Prior<'a>, log_likelihood: impl Fn(&[f64]) -> f64 + Sync + 'a) ->
        ImportanceSampler<'a>;
    ImportanceSampler::live_points['a](this: ImportanceSampler<'a>, count: usize) -> ImportanceSampler<'a>;
    ImportanceSampler::effective_samples['a](this: ImportanceSampler<'a>, count: usize) -> ImportanceSampler<'a>;
    ImportanceSampler::log_evidence_error['a](this: ImportanceSampler<'a>, error: f64) -> ImportanceSampler<'a>;
    ImportanceSampler::spiky['a](this: ImportanceSampler<'a>, is_spiky: bool) -> ImportanceSampler<'a>;
    ImportanceSampler::keep_checkpoint['a](this: ImportanceSampler<'a>, keeps_checkpoint: bool) ->
        ImportanceSampler<'a>;
    ImportanceSampler::seed['a](this: ImportanceSampler<'a>, seed: u64) -> ImportanceSampler<'a>;
    ImportanceSampler::max_calls['a](this: ImportanceSampler<'a>, calls: u64) -> ImportanceSampler<'a>;
    ImportanceSampler::max_time['a](this: ImportanceSampler<'a>, time: Duration) -> ImportanceSampler<'a>;
    ImportanceSampler::data_tag['a](this: ImportanceSampler<'a>, tag: impl Into<String>) -> ImportanceSampler<'a>;
    ImportanceSampler::resume['a](this: ImportanceSampler<'a>, checkpoint: &[u8]) -> ImportanceSampler<'a>;
    ImportanceSampler::autosave['a](this: ImportanceSampler<'a>, autosave: &'a dyn Autosave) -> ImportanceSampler<'a>;
    ImportanceSampler::resume_tolerance['a](this: ImportanceSampler<'a>, log_likelihood: f64) -> ImportanceSampler<'a>;
    ImportanceSampler::run['a](this: &ImportanceSampler<'a>) -> Result<ImportanceRun, Error>;
    ImportanceSampler::run_with['a](this: &ImportanceSampler<'a>, observer: impl FnMut(&Progress) -> ControlFlow<()>) ->
        Result<ImportanceRun, Error>;
    NestedSampler::keep_checkpoint['a](this: NestedSampler<'a>, keeps_checkpoint: bool) -> NestedSampler<'a>;
    NestedSampler::autosave['a](this: NestedSampler<'a>, autosave: &'a dyn Autosave) -> NestedSampler<'a>;
    UniformityTest::new(values: Vec<f64>) -> UniformityTest;
    UniformityTest::statistic(this: &UniformityTest) -> f64;
    UniformityTest::p_value(this: &UniformityTest) -> f64;
}

implements! {
    This: [Sync] for [This: Autosave];
    dyn Autosave: [Autosave];
    ImportanceRun: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    ImportanceSampler<'static>: [Debug + Sync + Unpin];
    UniformityTest: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
}

casts! {
    Moves { Mixed = 0, Stretch = 1, DifferentialEvolution = 2 };
    Proposal { Automatic = 0, Ellipsoids = 1, Slice = 2 };
    Status { Converged = 0, BudgetSpent = 1, Cancelled = 2, Stuck = 3 };
}

/// A user's `Autosave` with only what is required.
#[derive(Debug)]
pub struct LeastAutosave;

impl Autosave for LeastAutosave {
    fn is_due(&self) -> bool {
        any()
    }
    fn save(&self, _: &[u8]) {
        any()
    }
}
