//! The API of `darkdress-inference` 0.1.0.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use darkdress_detector::{Band, NoiseCurve};
use darkdress_halo::{Profile, Simulation};
use darkdress_inference::*;
use darkdress_system::{Binary, Spike};
use darkdress_units::{Density, Length, Mass, Time};
use darkdress_waveform::{BreakRelation, Inspiral, Source};

use crate::{Threadsafe, Unwinds, any};

functions! {
    Comparison::log10_bayes_factor(this: &Comparison) -> f64;
    Comparison::log10_bayes_factor_error(this: &Comparison) -> f64;
    Comparison::dress(this: &Comparison) -> &Posterior;
    Comparison::vacuum(this: &Comparison) -> VacuumFit;
    This::inspiral[This: Family + ?Sized](this: &This, binary: Binary, spike: Spike) -> Result<Box<dyn Inspiral>,
        darkdress_waveform::Error>;
    Feedback::tolerance(this: Feedback, tolerance: f64) -> Feedback;
    Feedback::profile(this: Feedback, shape: impl Fn(Spike) -> Result<Profile, darkdress_halo::Error> + Send + Sync +
        'static) -> Feedback;
    Feedback::adjust(this: Feedback, adjustment: impl Fn(Simulation) -> Simulation + Send + Sync + 'static) -> Feedback;
    Inference::new['a](likelihood: &'a Likelihood, templates: Model) -> Inference<'a>;
    Inference::priors['a](this: Inference<'a>, priors: Priors) -> Inference<'a>;
    Inference::sampler['a](this: Inference<'a>, sampler: Sampler) -> Inference<'a>;
    Inference::seed['a](this: Inference<'a>, seed: u64) -> Inference<'a>;
    Inference::effective_samples['a](this: Inference<'a>, effective_samples: usize) -> Inference<'a>;
    Inference::log_evidence_error['a](this: Inference<'a>, log_evidence_error: f64) -> Inference<'a>;
    Inference::max_calls['a](this: Inference<'a>, calls: u64) -> Inference<'a>;
    Inference::max_time['a](this: Inference<'a>, time: Duration) -> Inference<'a>;
    Inference::resume['a](this: Inference<'a>, checkpoint: &'a [u8]) -> Inference<'a>;
    Inference::posterior['a](this: &Inference<'a>) -> Result<Posterior, Error>;
    Inference::posterior_with['a](this: &Inference<'a>, observer: impl FnMut(Progress) -> ControlFlow<()>) ->
        Result<Posterior, Error>;
    Inference::compare['a](this: &Inference<'a>) -> Result<Comparison, Error>;
    Inference::compare_with['a](this: &Inference<'a>, observer: impl FnMut(Progress) -> ControlFlow<()>) ->
        Result<Comparison, Error>;
    Inference::best_vacuum['a](this: &Inference<'a>) -> Result<VacuumFit, Error>;
    Likelihood::new(signal: Signal, noise: impl NoiseCurve + 'static) -> Result<Likelihood, Error>;
    Likelihood::signal(this: &Likelihood) -> &Signal;
    Likelihood::snr(this: &Likelihood) -> f64;
    Likelihood::log_likelihood(this: &Likelihood, template: &(impl Inspiral + ?Sized)) -> Result<f64, Error>;
    Likelihood::dense_log_likelihood(this: &Likelihood, template: &(impl Inspiral + ?Sized)) -> Result<f64, Error>;
    Model::inspiral(this: &Model, binary: Binary, spike: Spike, band: Band) -> Result<Box<dyn Inspiral>, Error>;
    Parameter::name(this: Parameter) -> &'static str;
    Parameters::new(slope: f64, rho6: Density, chirp_mass: Mass, log10_mass_ratio: f64) -> Parameters;
    Parameters::of(binary: Binary, spike: Spike) -> Parameters;
    Parameters::value(this: &Parameters, parameter: Parameter) -> f64;
    Parameters::system(this: &Parameters) -> Result<(Binary, Spike), darkdress_system::Error>;
    Posterior::parameters(this: &Posterior) -> &[Parameter];
    Posterior::values(this: &Posterior, parameter: Parameter) -> Option<Vec<f64>>;
    Posterior::samples(this: &Posterior) -> &[Parameters];
    Posterior::weights(this: &Posterior) -> &[f64];
    Posterior::log_likelihoods(this: &Posterior) -> &[f64];
    Posterior::equal_weight_indices(this: &Posterior) -> &[usize];
    Posterior::dead_birth(this: &Posterior) -> &[DeadPoint];
    Posterior::quantile(this: &Posterior, parameter: Parameter, probability: f64) -> Option<f64>;
    Posterior::quantile_of(this: &Posterior, function: impl FnMut(&Parameters) -> f64, probability: f64) -> Option<f64>;
    Posterior::effective_samples(this: &Posterior) -> f64;
    Posterior::likelihood_calls(this: &Posterior) -> u64;
    Posterior::log_evidence(this: &Posterior) -> Option<f64>;
    Posterior::log_evidence_error(this: &Posterior) -> Option<f64>;
    Posterior::diagnostics(this: &Posterior) -> &Diagnostics;
    Posterior::status(this: &Posterior) -> darkdress_samplers::Status;
    Posterior::checkpoint(this: &Posterior) -> Option<&[u8]>;
    Posterior::priors(this: &Posterior) -> Priors;
    Posterior::table_error(this: &Posterior) -> Option<f64>;
    Posterior::warnings(this: &Posterior) -> &[Warning];
    Priors::uniform(this: Priors, parameter: Parameter, low: f64, high: f64) -> Result<Priors, Error>;
    Priors::log_uniform_density(this: Priors, low: f64, high: f64) -> Result<Priors, Error>;
    Priors::range(this: &Priors, parameter: Parameter) -> Option<(f64, f64)>;
    Priors::is_log_uniform(this: &Priors, parameter: Parameter) -> bool;
    Signal::new(model: &Model, binary: Binary, spike: Spike, distance: Length, window: Window) -> Result<Signal, Error>;
    Signal::from_inspiral(inspiral: impl Inspiral + 'static, distance: Length, window: Window) -> Result<Signal, Error>;
    Signal::inspiral(this: &Signal) -> &dyn Inspiral;
    Signal::source(this: &Signal) -> Source;
    Signal::window(this: &Signal) -> Window;
    Signal::band(this: &Signal) -> Band;
    Signal::truth(this: &Signal) -> Option<Parameters>;
    Signal::warnings(this: &Signal) -> &[Warning];
    Signal::dephasing_cycles(this: &Signal) -> Result<f64, Error>;
    Signal::snr(this: &Signal, noise: &(impl NoiseCurve + ?Sized)) -> Result<f64, Error>;
    Signal::coverage_warning(this: &Signal, noise: &(impl NoiseCurve + ?Sized)) -> Option<Warning>;
    Window::new(duration: Time, ends_before_merger: Time) -> Result<Window, Error>;
    Window::duration(this: &Window) -> Time;
    Window::starts_before_merger(this: &Window) -> Time;
    Window::ends_before_merger(this: &Window) -> Time;
}

constants! {
    Parameter::DRESS: [Parameter; 4];
}

built! {
    Error::Duration(Time);
    Error::End(Time);
    Error::NoChirp(f64);
    Error::NoSignal(Band);
    Error::TooLoud(f64);
    Error::Prior { parameter: Parameter, low: f64, high: f64, allowed: &'static str };
    Error::NoTemplate;
    Error::VacuumComparison;
    Error::TooDephased(Time);
    Error::Cancelled;
    Error::System(darkdress_system::Error);
    Error::Waveform(darkdress_waveform::Error);
    Error::Halo(darkdress_halo::Error);
    Error::Detector(darkdress_detector::Error);
    Error::Sampler(darkdress_samplers::Error);
    Model::Vacuum;
    Model::Static;
    Model::Dynamic(BreakRelation);
    Model::Feedback(Feedback);
    Model::Custom(Arc<dyn Family>);
    Parameter::Slope;
    Parameter::Density;
    Parameter::ChirpMass;
    Parameter::LogMassRatio;
    Sampler::Nested;
    Sampler::Ensemble;
    Stage::Searching;
    Stage::Simulating;
    Stage::Sampling;
    Warning::UncalibratedSlope(f64);
    Warning::UncalibratedMassRatio(f64);
    Warning::UncalibratedTime(Time);
    Warning::UncalibratedPrior(Parameter);
    Warning::Solver(darkdress_halo::Warning);
    Warning::SignalCut(f64);
    Warning::SlowChirp(f64);
    Warning::TruthOutsidePrior(Parameter);
    Warning::PoorFit(f64);
    Warning::ChirpMassEdge;
    Warning::InaccurateTable(f64);
    Warning::FaintForEnsemble;
    Warning::UnevenInsertion(f64);
    Warning::NotConverged(darkdress_samplers::Status);
}

read! {
    DeadPoint { parameters: Parameters, level: f64, birth_level: f64 };
    Diagnostics::Nested { insertion_p_value: f64 };
    Diagnostics::Ensemble { autocorrelation_time: f64, split_r_hat: f64, acceptance: f64 };
    Progress { stage: Stage, fraction: f64 };
    VacuumFit { chirp_mass: Mass, chirp_mass_bias: Mass, chirp_mass_width: Mass, log_likelihood: f64, snr_loss: f64,
        dephasing_cycles: f64, log_evidence: f64 };
}

implements! {
    Comparison: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    DeadPoint: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Diagnostics: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    Error: [Debug + Display + From<darkdress_detector::Error> + From<darkdress_halo::Error> +
        From<darkdress_samplers::Error> + From<darkdress_system::Error> + From<darkdress_waveform::Error> + Threadsafe +
        Unwinds + std::error::Error];
    Feedback: [Clone + Debug + Default + Threadsafe];
    Inference<'static>: [Clone + Debug + Threadsafe];
    Likelihood: [Debug + Threadsafe];
    Model: [Clone + Debug + Default + Threadsafe];
    Parameter: [Clone + Copy + Debug + Display + Eq + Hash + PartialEq + Threadsafe + Unwinds];
    Parameters: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Posterior: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    Priors: [Clone + Copy + Debug + Default + PartialEq + Threadsafe + Unwinds];
    Progress: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Sampler: [Clone + Copy + Debug + Default + Eq + PartialEq + Threadsafe + Unwinds];
    Signal: [Clone + Debug + Threadsafe];
    Stage: [Clone + Copy + Debug + Display + Eq + PartialEq + Threadsafe + Unwinds];
    VacuumFit: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Warning: [Clone + Debug + Display + PartialEq + Threadsafe + Unwinds];
    Window: [Clone + Copy + Debug + Default + PartialEq + Threadsafe + Unwinds];
    dyn Family: [Family];
}

const _: () = {
    fn _implied<This: Family>() {
        fn has<This: Debug + Send + Sync>() {}
        has::<This>();
    }
};

/// A user's `Family` with only what is required.
#[derive(Debug)]
pub struct LeastFamily;

impl Family for LeastFamily {
    fn inspiral(&self, _: Binary, _: Spike) -> Result<Box<dyn Inspiral>, darkdress_waveform::Error> {
        any()
    }
}

const _: fn(darkdress_inference::Status) -> darkdress_samplers::Status = |same| same;

const _: fn(darkdress_inference::detector::Band) -> darkdress_detector::Band = |same| same;

const _: fn(darkdress_inference::halo::EnergyBand) -> darkdress_halo::EnergyBand = |same| same;

const _: fn(darkdress_inference::system::Binary) -> darkdress_system::Binary = |same| same;

const _: fn(darkdress_inference::units::Cosmology) -> darkdress_units::Cosmology = |same| same;

const _: fn(darkdress_inference::waveform::BreakRelation) -> darkdress_waveform::BreakRelation = |same| same;
