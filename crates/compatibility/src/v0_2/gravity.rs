//! The API of `darkdress-gravity` 0.2.0, as `list_api.py` wrote it.

use std::fmt::{Debug, Display};

use darkdress_gravity::*;

use crate::{Threadsafe, Unwinds};

built! {
    Error::Spin(f64);
}

read! {
    Factors { flux: f64, flux_22: f64, energy: f64 };
}

functions! {
    Corrections::at(this: &Corrections, speed: f64) -> Factors;
    Corrections::fill(this: &Corrections, log_frequencies: &[f64], log_speed_at_one_hertz: f64, energy: &mut [f64],
        flux: &mut [f64], flux_22: Option<&mut [f64]>);
    Gravity::relativistic(spin: f64) -> Result<Gravity, Error>;
    Gravity::spin(this: &Gravity) -> Option<f64>;
    Gravity::isco_speed(this: &Gravity) -> Option<f64>;
    Gravity::corrections(this: &Gravity, symmetric_mass_ratio: f64) -> Corrections;
}

constants! {
    Gravity::NEWTONIAN: Gravity;
    Gravity::MAX_SPIN: f64;
}

implements! {
    Corrections: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    Error: [Clone + Debug + Display + PartialEq + Threadsafe + Unwinds + std::error::Error];
    Factors: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Gravity: [Clone + Copy + Debug + Default + PartialEq + Threadsafe + Unwinds];
}
