//! The API of `darkdress-halo` 0.2.0, as `list_api.py` wrote it.

use std::fmt::Debug;

use darkdress_halo::*;
use darkdress_system::Binary;
use darkdress_units::{Density, Frequency, Length, Mass, Power, Time};

use crate::{Threadsafe, Unwinds, any};

read! {
    State { radius: Length, frequency: Frequency, elapsed: Time, time_to_merger: Time, phase_to_merger: f64, dephasing:
        f64, depletion: f64, effective_density: Density, gravitational_wave_power: Power, friction_power: Power,
        extra_power: Power, accretion_power: Power, accretion_rate: f64, mass_to_accrete: Mass };
}

built! {
    Error::Reach { value: f64, least: f64 };
    Error::Outgrown(Length);
    Reach::Paper;
    Reach::Hill;
    Reach::Fraction(f64);
    Warning::TruncatedProfile { radius: Length, share: f64 };
    Warning::MassGain { share: f64 };
    Warning::NeutronStar { mass: Mass };
}

functions! {
    Force::power[This: Force](this: &This, orbit: &Orbit) -> Power;
    Force::breaks[This: Force](this: &This, binary: Binary) -> Vec<Moment>;
    Reach::coulomb_factor(this: Reach, binary: Binary) -> f64;
    Run::friction_ratio(this: &Run, moment: impl Into<Moment>) -> Result<f64, Error>;
    Run::halo_friction_ratio(this: &Run, moment: impl Into<Moment>) -> Result<f64, Error>;
    Simulation::reach(this: Simulation, reach: Reach) -> Simulation;
    Simulation::friction(this: Simulation, friction: Friction) -> Simulation;
    Simulation::accretion(this: Simulation, accretion: bool) -> Simulation;
    Snapshot::captured_mass(this: &Snapshot) -> Mass;
    Snapshot::accreted_mass(this: &Snapshot) -> Mass;
}

implements! {
    This: [Debug + Send + Sync] for [This: Force];
    Friction: [Clone + Copy + Debug + Default + Eq + PartialEq + Threadsafe + Unwinds];
    Reach: [Clone + Copy + Debug + Default + PartialEq + Threadsafe + Unwinds];
}

casts! {
    Friction { Local = 0, Kicks = 1 };
    Mode { Vacuum = 0, Static = 1, Feedback = 2 };
}

constants! {
    Reach::MAX_FRACTION: f64;
}

exports! {
    darkdress_halo::system = darkdress_system;
    darkdress_halo::units = darkdress_units;
}

/// A user's `Force` with only what is required.
#[derive(Debug)]
pub struct LeastForce;

impl Force for LeastForce {
    fn power(&self, _: &Orbit) -> Power {
        any()
    }
}

/// A user's `Force` with every method.
#[derive(Debug)]
pub struct FullestForce;

impl Force for FullestForce {
    fn power(&self, _: &Orbit) -> Power {
        any()
    }
    fn breaks(&self, _: Binary) -> Vec<Moment> {
        any()
    }
}
