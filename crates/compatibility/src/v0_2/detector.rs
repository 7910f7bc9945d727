//! The API of `darkdress-detector` 0.2.0, as `list_api.py` wrote it.

use std::fmt::Debug;
use std::sync::Arc;

use darkdress_detector::*;
use darkdress_units::{Frequency, Time};
use num_complex::Complex64;

use crate::{Threadsafe, Unwinds, any};

casts! {
    Detector { Lisa = 0, LisaInstrument = 1, LisaPaper = 2, Taiji = 3, TianQin = 4 };
    NoiseKind { Asd = 0, Psd = 1, CharacteristicStrain = 2 };
}

built! {
    Error::NoForeground(Detector);
    Error::MissionYears(f64);
}

functions! {
    NoiseCurve::psd[This: NoiseCurve](this: &This, frequency: Frequency) -> f64;
    NoiseCurve::range[This: NoiseCurve](this: &This) -> Option<Band>;
    NoiseCurve::breakpoints[This: NoiseCurve](this: &This) -> &[Frequency];
    Detector::after_mission(this: Detector, duration: Time) -> Result<MissionNoise, Error>;
    FrequencySeries::new(start: Frequency, step: Frequency, values: Vec<Complex64>) -> Result<FrequencySeries, Error>;
    FrequencySeries::from_fn(band: Band, count: usize, waveform: impl FnMut(Frequency) -> Complex64) ->
        Result<FrequencySeries, Error>;
    FrequencySeries::values(this: &FrequencySeries) -> &[Complex64];
}

implements! {
    This: [Send + Sync] for [This: NoiseCurve];
    &'static T: [NoiseCurve] for [T: NoiseCurve + ?Sized];
    Arc<T>: [NoiseCurve] for [T: NoiseCurve + ?Sized];
    Box<T>: [NoiseCurve] for [T: NoiseCurve + ?Sized];
    MissionNoise: [Clone + Copy + Debug + NoiseCurve + PartialEq + Threadsafe + Unwinds];
}

exports! {
    darkdress_detector::Complex64 = num_complex::Complex64;
    darkdress_detector::units = darkdress_units;
}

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
