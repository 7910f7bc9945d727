//! The API of `darkdress-response` 0.2.0, as `list_api.py` wrote it.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Add, Mul, Sub};
use std::panic::RefUnwindSafe;

use darkdress_detector::{Band, Detector, NoiseCurve};
use darkdress_response::*;
use darkdress_units::{Frequency, Time};
use num_complex::Complex64;

use crate::{Threadsafe, Unwinds, any};

functions! {
    Chirp::band[This: Chirp](this: &This) -> Band;
    Chirp::moment[This: Chirp](this: &This, frequency: Frequency) -> Moment;
    Chirp::strain[This: Chirp](this: &This, frequency: Frequency) -> Complex64;
    aet_from_xyz[S: Copy + Add<Output = S> + Sub<Output = S> + Mul<f64, Output = S>](x_y_z: [S; 3]) -> [S; 3];
    xyz_from_aet[S: Copy + Add<Output = S> + Sub<Output = S> + Mul<f64, Output = S>](a_e_t: [S; 3]) -> [S; 3];
    Moment::new(frequency: Frequency, time: Time, timescale: Time) -> Moment;
    Moment::time(this: &Moment) -> Time;
    Moment::timescale(this: &Moment) -> Time;
    Orientation::new(longitude: f64, latitude: f64, inclination: f64, polarisation: f64) -> Result<Orientation, Error>;
    Orientation::with_orbit_phase(this: Orientation, orbit_phase: f64) -> Result<Orientation, Error>;
    Orientation::longitude(this: &Orientation) -> f64;
    Orientation::latitude(this: &Orientation) -> f64;
    Orientation::inclination(this: &Orientation) -> f64;
    Orientation::polarisation(this: &Orientation) -> f64;
    Orientation::orbit_phase(this: &Orientation) -> f64;
    Orientation::amplitudes(this: &Orientation) -> [Complex64; 2];
    Orientation::patterns(this: &Orientation, moments: &[Moment], patterns: &mut [Pattern]) -> Result<(), Error>;
    Orientation::sight(this: &Orientation) -> Sight;
    Pattern::plus(this: &Pattern) -> [Complex64; 3];
    Pattern::cross(this: &Pattern) -> [Complex64; 3];
    Pattern::doppler_phase(this: &Pattern) -> f64;
    Pattern::envelope(this: &Pattern, plus_cross: [Complex64; 2]) -> [Complex64; 3];
    Signal::new['a, C: Chirp + ?Sized](tdi: Tdi, chirp: &'a C, orientation: Orientation) -> Result<Signal<'a, C>,
        Error>;
    Signal::band['a, C: Chirp + ?Sized](this: &Signal<'a, C>) -> Band;
    Signal::channels['a, C: Chirp + ?Sized](this: &Signal<'a, C>, frequency: Frequency) -> Result<[Complex64; 3],
        Error>;
    Signal::uncut_channels['a, C: Chirp + ?Sized](this: &Signal<'a, C>, frequency: Frequency) -> Result<[Complex64; 3],
        Error>;
    Signal::snr_density['a, C: Chirp + ?Sized](this: &Signal<'a, C>, frequency: Frequency) -> Result<[f64; 3], Error>;
    Signal::snr['a, C: Chirp + ?Sized](this: &Signal<'a, C>) -> Result<f64, Error>;
    Signal::snr_in['a, C: Chirp + ?Sized](this: &Signal<'a, C>, band: Band) -> Result<f64, Error>;
    Tdi::new(detector: Detector) -> Result<Tdi, Error>;
    Tdi::after_mission(detector: Detector, duration: Time) -> Result<Tdi, Error>;
    Tdi::with_generation(this: Tdi, generation: Generation) -> Tdi;
    Tdi::generation(this: &Tdi) -> Generation;
    Tdi::averaged_curve(this: &Tdi) -> Box<dyn NoiseCurve>;
    Tdi::shared_factors(this: &Tdi, frequency: Frequency) -> [Complex64; 3];
    Tdi::psd(this: &Tdi, frequency: Frequency) -> [f64; 3];
    Tdi::reduced_psd(this: &Tdi, frequency: Frequency) -> [f64; 3];
}

implements! {
    dyn Chirp: [Chirp];
    Error: [Clone + Debug + Display + From<darkdress_detector::Error> + PartialEq + Threadsafe + Unwinds +
        std::error::Error];
    Generation: [Clone + Copy + Debug + Default + Eq + Hash + PartialEq + Threadsafe + Unwinds];
    Moment: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Orientation: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Pattern: [Clone + Copy + Debug + Default + PartialEq + Threadsafe + Unwinds];
    Signal<'static, C>: [Unpin] for [C: ?Sized];
    Signal<'static, C>: [Debug] for [C: Debug + ?Sized];
    Signal<'static, C>: [Unwinds] for [C: RefUnwindSafe + ?Sized];
    Signal<'static, C>: [Send + Sync] for [C: Sync + ?Sized];
    Tdi: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
}

read! {
    Error::Angle { name: &'static str, value: f64, range: &'static str };
    Error::TooSlow { frequency: Frequency, timescale: Time };
    Error::Lengths { moments: usize, patterns: usize };
}

built! {
    Error::NoChannels(Detector);
    Error::Frequency(Frequency);
    Error::Chirp(Frequency);
    Error::Detector(darkdress_detector::Error);
}

casts! {
    Generation { First = 0, Second = 1 };
}

exports! {
    darkdress_response::Complex64 = num_complex::Complex64;
    darkdress_response::detector = darkdress_detector;
    darkdress_response::units = darkdress_units;
}

/// A user's `Chirp` with only what is required.
#[derive(Debug)]
pub struct LeastChirp;

impl Chirp for LeastChirp {
    fn band(&self) -> Band {
        any()
    }
    fn moment(&self, _: Frequency) -> Moment {
        any()
    }
    fn strain(&self, _: Frequency) -> Complex64 {
        any()
    }
}
