//! The API of `darkdress-waveform` 0.2.0, as `list_api.py` wrote it.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use darkdress_system::Binary;
use darkdress_units::{Frequency, Time};
use darkdress_waveform::*;
use num_complex::Complex64;

use crate::any;

built! {
    Error::InconsistentPhase { frequency: Frequency, miss: f64 };
}

functions! {
    Inspiral::binary[This: Inspiral](this: &This) -> Binary;
    Inspiral::friction_ratio[This: Inspiral](this: &This, frequency: Frequency) -> f64;
    Inspiral::friction_ratios[This: Inspiral](this: &This, log_frequencies: &[f64], ratios: &mut [f64]);
    Inspiral::breakpoints[This: Inspiral](this: &This) -> Vec<Frequency>;
    Inspiral::dephasing[This: Inspiral](this: &This, frequency: Frequency) -> Result<f64, Error>;
    Inspiral::phase_to_merger[This: Inspiral](this: &This, frequency: Frequency) -> Result<f64, Error>;
    Inspiral::time_to_merger[This: Inspiral](this: &This, frequency: Frequency) -> Result<Time, Error>;
    Inspiral::phase_acceleration[This: Inspiral](this: &This, frequency: Frequency) -> Result<f64, Error>;
    Inspiral::frequency_at[This: Inspiral](this: &This, time_to_merger: Time) -> Result<Frequency, Error>;
    Inspiral::fourier_phase[This: Inspiral](this: &This, frequency: Frequency, source: Source) -> Result<f64, Error>;
    Inspiral::amplitude[This: Inspiral](this: &This, frequency: Frequency, source: Source) -> Result<f64, Error>;
    Inspiral::is_implied_at[This: Inspiral](this: &This, frequency: Frequency) -> bool;
    Inspiral::is_implied_everywhere[This: Inspiral](this: &This) -> bool;
    Strain::averaged(this: &Strain, frequencies: &[Frequency]) -> Vec<Complex64>;
    Strain::polarisations(this: &Strain, frequencies: &[Frequency], inclination: f64) -> Result<[Vec<Complex64>; 2],
        Error>;
    Strain::face_on(this: &Strain, frequency: Frequency) -> Complex64;
    Strain::passage(this: &Strain, frequency: Frequency) -> Option<(Time, Time)>;
}

implements! {
    This: [Send + Sync] for [This: Inspiral];
    &'static T: [Inspiral] for [T: Inspiral + ?Sized];
    Arc<T>: [Inspiral] for [T: Inspiral + ?Sized];
    Box<T>: [Inspiral] for [T: Inspiral + ?Sized];
    DepletedDress<D>: [Debug] for [D];
    DepletedDress<D>: [Clone] for [D: Clone];
    DepletedDress<D>: [Inspiral] for [D: Fn(Frequency) -> f64 + Send + Sync];
    DepletedDress<D>: [RefUnwindSafe] for [D: RefUnwindSafe];
    DepletedDress<D>: [Send] for [D: Send];
    DepletedDress<D>: [Sync] for [D: Sync];
    DepletedDress<D>: [Unpin] for [D: Unpin];
    DepletedDress<D>: [UnwindSafe] for [D: UnwindSafe];
}

exports! {
    darkdress_waveform::Complex64 = num_complex::Complex64;
    darkdress_waveform::system = darkdress_system;
    darkdress_waveform::units = darkdress_units;
}

/// A user's `Inspiral` with only what is required.
#[derive(Debug)]
pub struct LeastInspiral;

impl Inspiral for LeastInspiral {
    fn binary(&self) -> Binary {
        any()
    }
    fn friction_ratio(&self, _: Frequency) -> f64 {
        any()
    }
}

/// A user's `Inspiral` with every method.
#[derive(Debug)]
pub struct FullestInspiral;

impl Inspiral for FullestInspiral {
    fn binary(&self) -> Binary {
        any()
    }
    fn friction_ratio(&self, _: Frequency) -> f64 {
        any()
    }
    fn friction_ratios(&self, _: &[f64], _: &mut [f64]) {
        any()
    }
    fn breakpoints(&self) -> Vec<Frequency> {
        any()
    }
    fn dephasing(&self, _: Frequency) -> Result<f64, Error> {
        any()
    }
    fn phase_to_merger(&self, _: Frequency) -> Result<f64, Error> {
        any()
    }
    fn time_to_merger(&self, _: Frequency) -> Result<Time, Error> {
        any()
    }
    fn phase_acceleration(&self, _: Frequency) -> Result<f64, Error> {
        any()
    }
    fn frequency_at(&self, _: Time) -> Result<Frequency, Error> {
        any()
    }
    fn fourier_phase(&self, _: Frequency, _: Source) -> Result<f64, Error> {
        any()
    }
    fn amplitude(&self, _: Frequency, _: Source) -> Result<f64, Error> {
        any()
    }
    fn is_implied_at(&self, _: Frequency) -> bool {
        any()
    }
    fn is_implied_everywhere(&self) -> bool {
        any()
    }
}
