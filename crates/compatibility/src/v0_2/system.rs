//! The API of `darkdress-system` 0.2.0, as `list_api.py` wrote it.

use darkdress_gravity::{Corrections, Gravity};
use darkdress_system::*;
use darkdress_units::Frequency;

functions! {
    Binary::with_gravity(this: Binary, gravity: Gravity) -> Binary;
    Binary::gravity(this: &Binary) -> Gravity;
    Binary::corrections(this: &Binary) -> Corrections;
    Binary::symmetric_mass_ratio(this: &Binary) -> f64;
    Binary::speed_at(this: &Binary, frequency: Frequency) -> f64;
}

exports! {
    darkdress_system::Corrections = darkdress_gravity::Corrections;
    darkdress_system::Factors = darkdress_gravity::Factors;
    darkdress_system::Gravity = darkdress_gravity::Gravity;
    darkdress_system::gravity = darkdress_gravity;
    darkdress_system::units = darkdress_units;
}
