//! The API of `darkdress-effects` 0.2.0, as `list_api.py` wrote it.

use std::fmt::{Debug, Display};
use std::sync::Arc;

use darkdress_effects::*;
use darkdress_system::{Binary, Spike};
use darkdress_units::Frequency;
use darkdress_waveform::{BreakRelation, Inspiral};

use crate::{Threadsafe, Unwinds, any};

read! {
    Declaration { name: &'static str, description: &'static str, role: Role, aliases: &'static [&'static str], unit:
        &'static str, label: &'static str, latex: &'static str, domain: (f64, f64), allowed: &'static str, default:
        Option<f64>, prior: Option<Prior>, excludes: &'static [&'static str], scale: f64 };
    Error::Value { name: &'static str, value: f64, allowed: &'static str };
    Error::Prior { name: &'static str, prior: Prior, must: String };
    Error::UnknownParameter { name: String, known: Vec<&'static str>, suggestion: Option<&'static str> };
    Error::Row { row: usize, frequency: Frequency, ratio: f64 };
}

functions! {
    Effect::name[This: Effect](this: &This) -> &str;
    Effect::parameters[This: Effect](this: &This) -> &[Declaration];
    Effect::friction_ratio[This: Effect](this: &This, binary: Binary, values: &[f64], frequency: Frequency) -> f64;
    Effect::friction_ratios[This: Effect](this: &This, binary: Binary, values: &[f64], log_frequencies: &[f64], ratios:
        &mut [f64]);
    Effect::breakpoints[This: Effect](this: &This) -> Vec<Frequency>;
    Effect::to_detector_frame[This: Effect](this: &This, values: &mut [f64], redshift: f64);
    Effect::warnings[This: Effect](this: &This, binary: Binary, values: &[f64], band: (Frequency, Frequency)) ->
        Vec<String>;
    Effect::inspiral[This: Effect](this: Arc<This>, binary: Binary, values: &[f64]) -> Result<Box<dyn Inspiral>, Error>;
    built_in() -> Vec<Arc<dyn Effect>>;
    DynamicSpike::new(relation: BreakRelation) -> DynamicSpike;
    Declaration::allows(this: &Declaration, value: f64) -> bool;
    Declaration::check(this: &Declaration, value: f64) -> Result<f64, Error>;
    Declaration::check_prior(this: &Declaration, prior: Prior) -> Result<Prior, Error>;
    Declaration::find(declarations: &[Declaration], name: &str) -> Result<usize, Error>;
    Prior::range(this: Prior) -> (f64, f64);
    Prior::contains(this: Prior, value: f64) -> bool;
    Prior::density(this: Prior, value: f64) -> f64;
    Prior::quantile(this: Prior, part: f64) -> f64;
    Sum::new() -> Sum;
    Sum::plus(this: Sum, effect: Arc<dyn Effect>) -> Result<Sum, Error>;
    Sum::terms(this: &Sum) -> &[Arc<dyn Effect>];
    Tabulated::new(rows: impl IntoIterator<Item = (Frequency, f64)>) -> Result<Tabulated, Error>;
    Values::new() -> Values;
    Values::with(this: Values, name: &'static str, value: f64) -> Values;
    Values::with_spike(this: Values, spike: Spike) -> Values;
    Values::with_binary(this: Values, binary: Binary) -> Values;
    Values::get(this: &Values, name: &str) -> Option<f64>;
    Values::iter(this: &Values) -> impl Iterator<Item = (&'static str, f64)>;
    Values::of(this: &Values, parameter: &Declaration) -> Result<f64, Error>;
    Values::ordered(this: &Values, parameters: &[Declaration]) -> Result<Vec<f64>, Error>;
}

implements! {
    This: [Debug + Send + Sync + 'static] for [This: Effect];
    dyn Effect: [Effect];
    Declaration: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Disc: [Clone + Copy + Debug + Default + Effect + Threadsafe + Unwinds];
    DynamicSpike: [Clone + Copy + Debug + Default + Effect + Threadsafe + Unwinds];
    Error: [Clone + Debug + Display + From<darkdress_system::Error> + From<darkdress_waveform::Error> + Threadsafe +
        Unwinds + std::error::Error];
    PowerLaw: [Clone + Copy + Debug + Default + Effect + Threadsafe + Unwinds];
    Prior: [Clone + Copy + Debug + Display + PartialEq + Threadsafe + Unwinds];
    Role: [Clone + Copy + Debug + Eq + PartialEq + Threadsafe + Unwinds];
    StaticSpike: [Clone + Copy + Debug + Default + Effect + Threadsafe + Unwinds];
    Sum: [Clone + Debug + Default + Effect + Threadsafe];
    Tabulated: [Clone + Debug + Effect + Threadsafe + Unwinds];
    Values: [Clone + Debug + Default + Display + FromIterator<(&'static str, f64)> + PartialEq + Threadsafe + Unwinds];
}

built! {
    Error::Missing(&'static str);
    Error::Repeated(&'static str);
    Error::ShortTable(usize);
    Error::System(darkdress_system::Error);
    Error::Waveform(darkdress_waveform::Error);
    Prior::Uniform(f64, f64);
    Prior::LogUniform(f64, f64);
    Prior::Fixed(f64);
    Prior::Sine(f64, f64);
    Prior::Cosine(f64, f64);
}

casts! {
    Role { Shape = 0, Amplitude = 1, Binary = 2 };
}

constants! {
    parameters::B_MAX: Declaration;
    parameters::CHIRP_MASS: Declaration;
    parameters::GAMMA: Declaration;
    parameters::INCLINATION: Declaration;
    parameters::LATITUDE: Declaration;
    parameters::LOG10_Q: Declaration;
    parameters::LONGITUDE: Declaration;
    parameters::POLARISATION: Declaration;
    parameters::RHO6: Declaration;
    parameters::SPIKE: [Declaration; 2];
    parameters::SPIN: Declaration;
}

const_functions! {
    Declaration::amplitude(name: &'static str, description: &'static str) -> Declaration;
    Declaration::shape(name: &'static str, description: &'static str) -> Declaration;
    Declaration::also_called(this: Declaration, aliases: &'static [&'static str]) -> Declaration;
    Declaration::in_unit(this: Declaration, unit: &'static str) -> Declaration;
    Declaration::labelled(this: Declaration, label: &'static str, latex: &'static str) -> Declaration;
    Declaration::within(this: Declaration, low: f64, high: f64, allowed: &'static str) -> Declaration;
    Declaration::with_default(this: Declaration, value: f64) -> Declaration;
    Declaration::with_prior(this: Declaration, prior: Prior) -> Declaration;
    Declaration::excluding(this: Declaration, excludes: &'static [&'static str]) -> Declaration;
    Declaration::with_scale(this: Declaration, scale: f64) -> Declaration;
}

exports! {
    darkdress_effects::system = darkdress_system;
    darkdress_effects::units = darkdress_units;
    darkdress_effects::waveform = darkdress_waveform;
}

/// A user's `Effect` with only what is required.
#[derive(Debug)]
pub struct LeastEffect;

impl Effect for LeastEffect {
    fn name(&self) -> &str {
        any()
    }
    fn parameters(&self) -> &[Declaration] {
        any()
    }
    fn friction_ratio(&self, _: Binary, _: &[f64], _: Frequency) -> f64 {
        any()
    }
}

/// A user's `Effect` with every method.
#[derive(Debug)]
pub struct FullestEffect;

impl Effect for FullestEffect {
    fn name(&self) -> &str {
        any()
    }
    fn parameters(&self) -> &[Declaration] {
        any()
    }
    fn friction_ratio(&self, _: Binary, _: &[f64], _: Frequency) -> f64 {
        any()
    }
    fn friction_ratios(&self, _: Binary, _: &[f64], _: &[f64], _: &mut [f64]) {
        any()
    }
    fn breakpoints(&self) -> Vec<Frequency> {
        any()
    }
    fn to_detector_frame(&self, _: &mut [f64], _: f64) {
        any()
    }
    fn warnings(&self, _: Binary, _: &[f64], _: (Frequency, Frequency)) -> Vec<String> {
        any()
    }
    fn inspiral(self: Arc<Self>, _: Binary, _: &[f64]) -> Result<Box<dyn Inspiral>, Error> {
        any()
    }
}
