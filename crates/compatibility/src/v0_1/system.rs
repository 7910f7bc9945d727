//! The API of `darkdress-system` 0.1.0.

use std::fmt::{Debug, Display};

use darkdress_system::*;
use darkdress_units::{Density, Energy, Frequency, Length, Mass, Power, Time};

use crate::{Threadsafe, Unwinds};

functions! {
    Binary::new(primary: Mass, companion: Mass) -> Result<Binary, Error>;
    Binary::from_chirp_mass(chirp_mass: Mass, mass_ratio: f64) -> Result<Binary, Error>;
    Binary::primary(this: &Binary) -> Mass;
    Binary::companion(this: &Binary) -> Mass;
    Binary::total_mass(this: &Binary) -> Mass;
    Binary::mass_ratio(this: &Binary) -> f64;
    Binary::chirp_mass(this: &Binary) -> Mass;
    Binary::coulomb_logarithm(this: &Binary) -> f64;
    Binary::isco_radius(this: &Binary) -> Length;
    Binary::isco_frequency(this: &Binary) -> Frequency;
    Binary::frequency_at(this: &Binary, radius: Length) -> Frequency;
    Binary::radius_at(this: &Binary, frequency: Frequency) -> Length;
    Binary::orbital_period(this: &Binary, radius: Length) -> Time;
    Binary::orbital_energy(this: &Binary, radius: Length) -> Energy;
    Binary::gravitational_wave_power(this: &Binary, radius: Length) -> Power;
    Binary::friction_power(this: &Binary, radius: Length, slow_density: Density) -> Power;
    Binary::to_detector_frame(this: &Binary, redshift: f64) -> Result<Binary, Error>;
    Binary::to_source_frame(this: &Binary, redshift: f64) -> Result<Binary, Error>;
    Spike::from_rho6(rho6: Density, slope: f64) -> Result<Spike, Error>;
    Spike::from_rho_sp(rho_sp: Density, slope: f64, primary: Mass) -> Result<Spike, Error>;
    Spike::primordial(primary: Mass) -> Result<Spike, Error>;
    Spike::slope_from_host(host_slope: f64) -> Result<f64, Error>;
    Spike::inner_radius(binary: Binary) -> Length;
    Spike::rho6(this: &Spike) -> Density;
    Spike::slope(this: &Spike) -> f64;
    Spike::slow_fraction(this: &Spike) -> f64;
    Spike::depletion_factor(this: &Spike) -> f64;
    Spike::rho_sp(this: &Spike, binary: Binary) -> Density;
    Spike::outer_radius(this: &Spike, binary: Binary) -> Length;
    Spike::density(this: &Spike, radius: Length) -> Density;
    Spike::enclosed_mass(this: &Spike, radius: Length) -> Mass;
    Spike::to_detector_frame(this: &Spike, redshift: f64) -> Result<Spike, Error>;
    Spike::to_source_frame(this: &Spike, redshift: f64) -> Result<Spike, Error>;
}

constants! {
    Spike::REFERENCE_RADIUS: Length;
}

built! {
    Error::PrimaryMass(Mass);
    Error::CompanionMass(Mass);
    Error::MassOrder { primary: Mass, companion: Mass };
    Error::ChirpMass(Mass);
    Error::MassRatio(f64);
    Error::Density(Density);
    Error::Slope(f64);
    Error::HostSlope(f64);
    Error::Redshift(f64);
}

implements! {
    Binary: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Error: [Clone + Debug + Display + PartialEq + Threadsafe + Unwinds + std::error::Error];
    Spike: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
}

const _: fn(darkdress_system::units::Cosmology) -> darkdress_units::Cosmology = |same| same;
