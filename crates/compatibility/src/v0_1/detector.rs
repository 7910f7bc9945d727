//! The API of `darkdress-detector` 0.1.0.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;
use std::sync::Arc;

use darkdress_detector::*;
use darkdress_units::{Frequency, Length, Time};

use crate::{Threadsafe, Unwinds, any};

functions! {
    Band::new(start: Frequency, end: Frequency) -> Result<Band, Error>;
    Band::start(this: &Band) -> Frequency;
    Band::end(this: &Band) -> Frequency;
    Band::contains(this: &Band, frequency: Frequency) -> bool;
    Band::intersect(this: &Band, other: Band) -> Option<Band>;
    Error::row(this: &Error) -> Option<usize>;
    FrequencySeries::new(start: Frequency, step: Frequency, values: Vec<num_complex::Complex64>) ->
        Result<FrequencySeries, Error>;
    FrequencySeries::from_fn(band: Band, count: usize, waveform: impl FnMut(Frequency) -> num_complex::Complex64) ->
        Result<FrequencySeries, Error>;
    FrequencySeries::start(this: &FrequencySeries) -> Frequency;
    FrequencySeries::step(this: &FrequencySeries) -> Frequency;
    FrequencySeries::frequencies(this: &FrequencySeries) -> impl ExactSizeIterator<Item = Frequency> +
        DoubleEndedIterator;
    FrequencySeries::values(this: &FrequencySeries) -> &[num_complex::Complex64];
    Match::overlap(this: &Match) -> f64;
    Match::time_shift(this: &Match) -> Time;
    Match::phase(this: &Match) -> f64;
    Match::signal_snr(this: &Match) -> f64;
    Match::statistic(this: &Match) -> f64;
    This::psd[This: NoiseCurve + ?Sized](this: &This, frequency: Frequency) -> f64;
    This::range[This: NoiseCurve + ?Sized](this: &This) -> Option<Band>;
    This::breakpoints[This: NoiseCurve + ?Sized](this: &This) -> &[Frequency];
    TabulatedNoise::new(points: impl IntoIterator<Item = (Frequency, f64)>, kind: NoiseKind) -> Result<TabulatedNoise,
        Error>;
    TabulatedNoise::points(this: &TabulatedNoise) -> impl ExactSizeIterator<Item = (Frequency, f64)>;
    TabulatedNoise::kind(this: &TabulatedNoise) -> NoiseKind;
    best_match(noise: &(impl NoiseCurve + ?Sized), signal: &FrequencySeries, template: &FrequencySeries) ->
        Result<Match, Error>;
    horizon_distance(noise: &(impl NoiseCurve + ?Sized), band: Band, amplitude: impl FnMut(Frequency) -> f64, distance:
        Length, threshold: f64) -> Result<Length, Error>;
    inner_product(noise: &(impl NoiseCurve + ?Sized), a: &FrequencySeries, b: &FrequencySeries) -> Result<f64, Error>;
    matched_filter(noise: &(impl NoiseCurve + ?Sized), data: &FrequencySeries, template: &FrequencySeries) ->
        Result<f64, Error>;
    snr(noise: &(impl NoiseCurve + ?Sized), band: Band, amplitude: impl FnMut(Frequency) -> f64) -> Result<f64, Error>;
}

const_functions! {
    Detector::name(this: Detector) -> &'static str;
    NoiseKind::name(this: NoiseKind) -> &'static str;
}

constants! {
    Detector::ALL: &[Detector];
    NoiseKind::ALL: &[NoiseKind];
}

built! {
    Detector::Lisa;
    Detector::LisaInstrument;
    Detector::LisaPaper;
    Detector::Taiji;
    Detector::TianQin;
    Error::Band { start: Frequency, end: Frequency };
    Error::UnknownDetector(String);
    Error::UnknownKind(String);
    Error::TooFewPoints(usize);
    Error::TableFrequency { row: usize, frequency: Frequency };
    Error::TableValue { row: usize, value: f64 };
    Error::TableOrder { row: usize, frequency: Frequency, previous: Frequency };
    Error::TableRepeat { row: usize, frequency: Frequency };
    Error::TableKind { row: usize, stated: NoiseKind, smallest: f64 };
    Error::Noise { frequency: Frequency, value: f64 };
    Error::Waveform(Frequency);
    Error::Overflow;
    Error::NotConverged(Frequency);
    Error::Distance(Length);
    Error::Threshold(f64);
    Error::Grid { start: Frequency, step: Frequency };
    Error::SampleCount(usize);
    Error::DifferentGrids;
    Error::NoSignal;
    NoiseKind::Asd;
    NoiseKind::Psd;
    NoiseKind::CharacteristicStrain;
}

implements! {
    &'static dyn NoiseCurve: [NoiseCurve];
    Arc<dyn NoiseCurve>: [NoiseCurve];
    Band: [Clone + Copy + Debug + Display + PartialEq + Threadsafe + Unwinds];
    Box<dyn NoiseCurve>: [NoiseCurve];
    Detector: [Clone + Copy + Debug + Default + Display + Eq + FromStr<Err = Error> + Hash + NoiseCurve + PartialEq +
        Threadsafe + Unwinds];
    Error: [Clone + Debug + Display + PartialEq + Threadsafe + Unwinds + std::error::Error];
    FrequencySeries: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    Match: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    NoiseKind: [Clone + Copy + Debug + Display + Eq + FromStr<Err = Error> + Hash + PartialEq + Threadsafe + Unwinds];
    TabulatedNoise: [Clone + Debug + NoiseCurve + PartialEq + Threadsafe + Unwinds];
    dyn NoiseCurve: [NoiseCurve];
}

const _: () = {
    fn _implied<This: NoiseCurve>() {
        fn has<This: Send + Sync>() {}
        has::<This>();
    }
};

/// A user's `NoiseCurve` with only what is required.
#[derive(Debug)]
pub struct LeastNoiseCurve;

impl NoiseCurve for LeastNoiseCurve {
    fn psd(&self, _: Frequency) -> f64 {
        any()
    }
}

/// A user's `NoiseCurve` with every method.
#[derive(Debug)]
pub struct FullestNoiseCurve;

impl NoiseCurve for FullestNoiseCurve {
    fn psd(&self, _: Frequency) -> f64 {
        any()
    }
    fn range(&self) -> Option<Band> {
        any()
    }
    fn breakpoints(&self) -> &[Frequency] {
        any()
    }
}

const _: fn(darkdress_detector::Complex64) -> num_complex::Complex64 = |same| same;

const _: fn(darkdress_detector::units::Cosmology) -> darkdress_units::Cosmology = |same| same;
