//! The API of `darkdress-inference` 0.2.0, as `list_api.py` wrote it.

use std::fmt::{Debug, Display};
use std::sync::Arc;
use std::time::Instant;

use darkdress_detector::{Band, NoiseCurve};
use darkdress_effects::{Declaration, Effect, Prior, Values};
use darkdress_halo::{Friction, Reach};
use darkdress_inference::*;
use darkdress_response::{Chirp, Orientation, Tdi};
use darkdress_samplers::{Autosave, Status};
use darkdress_system::{Binary, Spike};
use darkdress_units::{Frequency, Length, Time};
use darkdress_waveform::{Inspiral, Source};
use num_complex::Complex64;

use crate::{Threadsafe, Unwinds, any};

read! {
    Assessment { name: String, log_evidence: f64, log_evidence_error: f64, information: f64, best: Values,
        log_likelihood: f64, snr_loss: f64, dephasing_cycles: f64, unexplained_phase: Vec<(Frequency, f64)>, posterior:
        Option<Posterior> };
    DataFault::Grid { first: f64, step: f64 };
    DataFault::Short { given: usize, needed: usize };
    DataFault::FewBins { bins: usize, step: f64, signal: (f64, f64) };
    DataFault::Band { data: (f64, f64), signal: (f64, f64), heard: f64 };
    DataFault::Time { data: (f64, f64), signal: (f64, f64), heard: f64 };
    DataFault::Noise { amplitude: f64, band: (f64, f64) };
    DataFault::NothingFound { loudest: f64, within: f64 };
    DeadPoint { parameters: Parameters, sample: usize, level: f64, birth_level: f64 };
    Diagnostics::Importance { largest_weight: f64 };
    Error::OtherRivals { saved: usize, current: usize };
    Error::ExtrinsicPrior { name: &'static str, prior: Prior, must: &'static str };
    Injection { snr: f64, credible_levels: Values, status: Status, warnings: Vec<Warning> };
}

built! {
    DataFault::Infinite(f64);
    DataFault::Ragged(usize);
    DataFault::Gaps(f64);
    Error::OutOfTime;
    Error::AllFixed(Values);
    Error::NoPrior(&'static str);
    Error::TooManyParameters(usize);
    Error::NoResponse(&'static str);
    Error::NoDensePath;
    Error::Data(DataFault);
    Error::Effects(darkdress_effects::Error);
    Error::Gravity(darkdress_gravity::Error);
    Error::Sky(&'static str);
    Error::Response(darkdress_response::Error);
    Warning::NotConverged(Status);
    Warning::ValueOutsidePrior(&'static str);
    Warning::PriorMoved(&'static str, Prior);
    Warning::RoughTemplates(f64);
    Warning::NearTheHole(f64);
    Warning::HigherHarmonics(f64);
    Warning::Effect(String);
    Warning::Data(DataFault);
    Warning::UnresolvedNoise(f64);
    Warning::Undetected(f64);
}

functions! {
    Family::inspiral[This: Family](this: &This, binary: Binary, spike: Spike) -> Result<Box<dyn Inspiral>,
        darkdress_waveform::Error>;
    BarycentreWave::new(inspiral: &(impl Inspiral + ?Sized), source: Source, band: Band) -> Result<BarycentreWave,
        Error>;
    Comparison::assessments(this: &Comparison) -> &[Assessment];
    Comparison::status(this: &Comparison) -> Status;
    Comparison::checkpoint(this: &Comparison) -> Option<&[u8]>;
    Coverage::new(central: &Likelihood, hypothesis: Hypothesis, extrinsic: &Extrinsic) -> Result<Coverage, Error>;
    Coverage::seed(this: Coverage, seed: u64) -> Coverage;
    Coverage::noise_scale(this: Coverage, noise_scale: f64) -> Coverage;
    Coverage::priors(this: &Coverage) -> impl Iterator<Item = (&'static str, Prior)>;
    Coverage::truth(this: &Coverage, number: u64) -> Values;
    Coverage::injection(this: &Coverage, number: u64) -> Result<Injection, Error>;
    Coverage::injection_with(this: &Coverage, number: u64, sample: impl FnOnce(Inference<'_>) -> Result<Posterior,
        Error>) -> Result<Injection, Error>;
    Coverage::p_value(credible_levels: &[f64]) -> f64;
    Coverage::width_p_value(credible_levels: &[f64]) -> f64;
    Coverage::combined_p_value(p_values: &[f64]) -> f64;
    Environment::plus(this: Environment, effect: Arc<dyn Effect>) -> Result<Environment, Error>;
    Environment::name(this: &Environment) -> String;
    Environment::parameters(this: &Environment) -> &[Declaration];
    Environment::is_vacuum(this: &Environment) -> bool;
    Environment::inspiral(this: &Environment, binary: Binary, values: &Values, band: Band) -> Result<Box<dyn Inspiral>,
        Error>;
    Environment::to_detector_frame(this: &Environment, values: &Values, redshift: f64) -> Result<Values, Error>;
    Extrinsic::marginalised() -> Extrinsic;
    Extrinsic::maximised() -> Extrinsic;
    Extrinsic::coalescing(this: Extrinsic, time: Time, phase: f64) -> Result<Extrinsic, Error>;
    Extrinsic::prior(this: Extrinsic, name: &str, prior: Prior) -> Result<Extrinsic, Error>;
    Extrinsic::is_marginalised(this: &Extrinsic) -> bool;
    Extrinsic::priors(this: &Extrinsic) -> [Prior; 3];
    Extrinsic::named_priors(this: &Extrinsic) -> impl Iterator<Item = (Declaration, Prior)>;
    Extrinsic::values(this: &Extrinsic, signal: &Signal) -> Values;
    Feedback::undisturbed(this: Feedback, is_undisturbed: bool) -> Feedback;
    Feedback::accretion(this: Feedback, accretion: bool) -> Feedback;
    Feedback::reach(this: Feedback, reach: Reach) -> Feedback;
    Feedback::friction(this: Feedback, friction: Friction) -> Feedback;
    Hypothesis::new(environment: impl Into<Environment>) -> Hypothesis;
    Hypothesis::relativistic(this: Hypothesis, is_relativistic: bool) -> Hypothesis;
    Hypothesis::prior(this: Hypothesis, name: &str, prior: Prior) -> Result<Hypothesis, Error>;
    Hypothesis::environment(this: &Hypothesis) -> &Environment;
    Hypothesis::is_relativistic(this: &Hypothesis) -> bool;
    Hypothesis::parameters(this: &Hypothesis) -> Vec<Declaration>;
    Hypothesis::binary(this: &Hypothesis, values: &Values) -> Result<Binary, Error>;
    Hypothesis::template(this: &Hypothesis, values: &Values, band: Band) -> Result<Box<dyn Inspiral>, Error>;
    Inference::of['a](likelihood: &'a Likelihood, hypothesis: Hypothesis) -> Inference<'a>;
    Inference::starting_at['a](this: Inference<'a>, start: Values) -> Inference<'a>;
    Inference::against['a](this: Inference<'a>, rival: Hypothesis) -> Inference<'a>;
    Inference::deadline['a](this: Inference<'a>, deadline: Instant) -> Inference<'a>;
    Inference::autosave['a](this: Inference<'a>, autosave: &'a dyn Autosave) -> Inference<'a>;
    Reduction::add['a](this: &mut Reduction<'a>, values: &[Complex64]) -> Result<(), Error>;
    Reduction::finish['a](this: Reduction<'a>) -> Result<Likelihood, Error>;
    Exposure::new['a](start: Time, end: Time, noise_share: f64, weight: impl Fn(Time) -> f64 + 'a) -> Exposure<'a>;
    Likelihood::without_noise(this: Likelihood, extrinsic: Extrinsic) -> Result<Likelihood, Error>;
    Likelihood::with_noise(this: Likelihood, seed: u64, extrinsic: Extrinsic) -> Result<Likelihood, Error>;
    Likelihood::reduction['a](this: Likelihood, first_step_count: (Frequency, Frequency, usize), exposure:
        Option<Exposure<'a>>, extrinsic: Extrinsic) -> Result<Reduction<'a>, Error>;
    Likelihood::extrinsic(this: &Likelihood) -> Option<&Extrinsic>;
    Likelihood::log_noise_evidence(this: &Likelihood) -> f64;
    Likelihood::matched_snr(this: &Likelihood) -> f64;
    Likelihood::warnings(this: &Likelihood) -> &[Warning];
    Likelihood::in_channels(signal: Signal, tdi: Tdi, orientation: Orientation, extrinsic: Extrinsic) ->
        Result<Likelihood, Error>;
    Likelihood::response(this: &Likelihood) -> Option<(Tdi, Orientation)>;
    Likelihood::channel_count(this: &Likelihood) -> usize;
    Likelihood::log_likelihood_at(this: &Likelihood, template: &(impl Inspiral + ?Sized), values: &Values) ->
        Result<f64, Error>;
    Likelihood::unexplained_phase(this: &Likelihood, template: &(impl Inspiral + ?Sized)) -> Result<Vec<(Frequency,
        f64)>, Error>;
    Posterior::named_priors(this: &Posterior) -> impl Iterator<Item = (&Declaration, Prior)>;
    Posterior::sampled(this: &Posterior) -> impl Iterator<Item = (&Declaration, Prior)>;
    Posterior::column(this: &Posterior, name: &str) -> Option<Vec<f64>>;
    Posterior::column_quantile(this: &Posterior, name: &str, probability: f64) -> Option<f64>;
    Posterior::sample(this: &Posterior, position: usize) -> Option<Values>;
    Posterior::information(this: &Posterior) -> Option<f64>;
    Posterior::status(this: &Posterior) -> Status;
    Signal::at_barycentre(this: &Signal, time: Time, phase: f64) -> Result<BarycentreWave, Error>;
    Signal::in_environment(environment: &Environment, binary: Binary, values: &Values, distance: Length, window: Window)
        -> Result<Signal, Error>;
    Signal::values(this: &Signal) -> &Values;
    Signal::detector_warnings(this: &Signal, noise: &(impl NoiseCurve + ?Sized)) -> Vec<Warning>;
    SkyMode::share(this: &SkyMode) -> f64;
    SkyMode::centre(this: &SkyMode) -> [f64; 2];
    SkyMode::offsets(this: &SkyMode, longitude: f64, latitude: f64) -> [f64; 2];
    SkyMode::samples(this: &SkyMode) -> impl Iterator<Item = [f64; 2]>;
    SkyMode::density(this: &SkyMode, offsets: [f64; 2]) -> f64;
    SkyPosterior::new(longitudes: &[f64], latitudes: &[f64], weights: &[f64]) -> Result<SkyPosterior, Error>;
    SkyPosterior::area_50(this: &SkyPosterior) -> f64;
    SkyPosterior::area_90(this: &SkyPosterior) -> f64;
    SkyPosterior::northern_share(this: &SkyPosterior) -> f64;
    SkyPosterior::southern_share(this: &SkyPosterior) -> f64;
    SkyPosterior::modes(this: &SkyPosterior) -> &[SkyMode];
    SkyPosterior::levels(this: &SkyPosterior) -> [f64; 2];
}

implements! {
    This: [Debug + Send + Sync] for [This: Family];
    Assessment: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    BarycentreWave: [Chirp + Clone + Debug + Threadsafe + Unwinds];
    Coverage: [Clone + Debug + Threadsafe];
    DataFault: [Clone + Copy + Debug + Display + PartialEq + Threadsafe + Unwinds + std::error::Error];
    Environment: [Clone + Debug + Default + From<Model> + Threadsafe];
    Error: [Debug + Display + From<DataFault> + From<darkdress_detector::Error> + From<darkdress_effects::Error> +
        From<darkdress_gravity::Error> + From<darkdress_halo::Error> + From<darkdress_response::Error> +
        From<darkdress_samplers::Error> + From<darkdress_system::Error> + From<darkdress_waveform::Error> + Threadsafe +
        Unwinds + std::error::Error];
    Exposure<'static>: [Debug + Unpin];
    Extrinsic: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    Hypothesis: [Clone + Debug + Threadsafe];
    Injection: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    Reduction<'static>: [Debug + Unpin];
    SkyMode: [Clone + Debug + Threadsafe + Unwinds];
    SkyPosterior: [Clone + Debug + Threadsafe + Unwinds];
    Values: [From<Parameters>];
}

casts! {
    Parameter { Slope = 0, Density = 1, ChirpMass = 2, LogMassRatio = 3 };
    Sampler { Nested = 0, Ensemble = 1, Importance = 2 };
    Stage { Searching = 0, Simulating = 1, Sampling = 2 };
}

constants! {
    Coverage::EFFECTIVE_SAMPLES: usize;
    Coverage::LOG_EVIDENCE_ERROR: f64;
    Extrinsic::PARAMETERS: [Declaration; 3];
    Extrinsic::ANGLES: [Declaration; 4];
}

exports! {
    darkdress_inference::Autosave = darkdress_samplers::Autosave;
    darkdress_inference::Status = darkdress_samplers::Status;
    darkdress_inference::detector = darkdress_detector;
    darkdress_inference::effects = darkdress_effects;
    darkdress_inference::halo = darkdress_halo;
    darkdress_inference::response = darkdress_response;
    darkdress_inference::system = darkdress_system;
    darkdress_inference::units = darkdress_units;
    darkdress_inference::waveform = darkdress_waveform;
}

/// A user's `Family` with only what is required.
#[derive(Debug)]
pub struct LeastFamily;

impl Family for LeastFamily {
    fn inspiral(&self, _: Binary, _: Spike) -> Result<Box<dyn Inspiral>, darkdress_waveform::Error> {
        any()
    }
}
