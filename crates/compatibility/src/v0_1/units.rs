//! The API of `darkdress-units` 0.1.0.

use std::fmt::{Debug, Display};
use std::ops::{Add, Div, Mul, Sub};

use darkdress_units::*;

use crate::{Threadsafe, Unwinds};

functions! {
    Cosmology::new(hubble_constant: f64, matter_fraction: f64) -> Result<Cosmology, Error>;
    Cosmology::luminosity_distance(this: &Cosmology, redshift: f64) -> Result<Length, Error>;
    Cosmology::redshift(this: &Cosmology, distance: Length) -> Result<f64, Error>;
}

const_functions! {
    Density::solar_per_pc3(value: f64) -> Density;
    Density::in_solar_per_pc3(this: Density) -> f64;
    Density::kilograms_per_m3(value: f64) -> Density;
    Density::in_kilograms_per_m3(this: Density) -> f64;
    Density::is_positive(this: Density) -> bool;
    Density::is_non_negative(this: Density) -> bool;
    Energy::joules(value: f64) -> Energy;
    Energy::in_joules(this: Energy) -> f64;
    Energy::is_positive(this: Energy) -> bool;
    Energy::is_non_negative(this: Energy) -> bool;
    Frequency::hertz(value: f64) -> Frequency;
    Frequency::in_hertz(this: Frequency) -> f64;
    Frequency::is_positive(this: Frequency) -> bool;
    Frequency::is_non_negative(this: Frequency) -> bool;
    Length::parsecs(value: f64) -> Length;
    Length::in_parsecs(this: Length) -> f64;
    Length::megaparsecs(value: f64) -> Length;
    Length::in_megaparsecs(this: Length) -> f64;
    Length::meters(value: f64) -> Length;
    Length::in_meters(this: Length) -> f64;
    Length::is_positive(this: Length) -> bool;
    Length::is_non_negative(this: Length) -> bool;
    Mass::solar(value: f64) -> Mass;
    Mass::in_solar(this: Mass) -> f64;
    Mass::kilograms(value: f64) -> Mass;
    Mass::in_kilograms(this: Mass) -> f64;
    Mass::is_positive(this: Mass) -> bool;
    Mass::is_non_negative(this: Mass) -> bool;
    Power::watts(value: f64) -> Power;
    Power::in_watts(this: Power) -> f64;
    Power::is_positive(this: Power) -> bool;
    Power::is_non_negative(this: Power) -> bool;
    Time::seconds(value: f64) -> Time;
    Time::in_seconds(this: Time) -> f64;
    Time::years(value: f64) -> Time;
    Time::in_years(this: Time) -> f64;
    Time::is_positive(this: Time) -> bool;
    Time::is_non_negative(this: Time) -> bool;
}

constants! {
    Cosmology::PLANCK_2018: Cosmology;
    Density::ZERO: Density;
    Energy::ZERO: Energy;
    Frequency::ZERO: Frequency;
    Length::ZERO: Length;
    Mass::ZERO: Mass;
    Power::ZERO: Power;
    Time::ZERO: Time;
    constants::ASTRONOMICAL_UNIT: f64;
    constants::GRAVITATIONAL_CONSTANT: f64;
    constants::PARSEC: f64;
    constants::SOLAR_MASS: f64;
    constants::SOLAR_MASS_PARAMETER: f64;
    constants::SPEED_OF_LIGHT: f64;
    constants::YEAR: f64;
}

built! {
    Error::Redshift(f64);
    Error::Distance { distance: Length, limit: Length };
    Error::HubbleConstant(f64);
    Error::MatterFraction(f64);
}

implements! {
    Cosmology: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Density: [Add<Output = Density> + Clone + Copy + Debug + Default + Display + Div<Output = f64> + Div<f64, Output =
        Density> + Mul<f64, Output = Density> + PartialEq + PartialOrd + Sub<Output = Density> + Threadsafe + Unwinds];
    Energy: [Add<Output = Energy> + Clone + Copy + Debug + Default + Display + Div<Output = f64> + Div<f64, Output =
        Energy> + Mul<f64, Output = Energy> + PartialEq + PartialOrd + Sub<Output = Energy> + Threadsafe + Unwinds];
    Error: [Clone + Debug + Display + PartialEq + Threadsafe + Unwinds + std::error::Error];
    Frequency: [Add<Output = Frequency> + Clone + Copy + Debug + Default + Display + Div<Output = f64> + Div<f64, Output
        = Frequency> + Mul<f64, Output = Frequency> + PartialEq + PartialOrd + Sub<Output = Frequency> + Threadsafe +
        Unwinds];
    Length: [Add<Output = Length> + Clone + Copy + Debug + Default + Display + Div<Output = f64> + Div<f64, Output =
        Length> + Mul<f64, Output = Length> + PartialEq + PartialOrd + Sub<Output = Length> + Threadsafe + Unwinds];
    Mass: [Add<Output = Mass> + Clone + Copy + Debug + Default + Display + Div<Output = f64> + Div<f64, Output = Mass> +
        Mul<f64, Output = Mass> + PartialEq + PartialOrd + Sub<Output = Mass> + Threadsafe + Unwinds];
    Power: [Add<Output = Power> + Clone + Copy + Debug + Default + Display + Div<Output = f64> + Div<f64, Output =
        Power> + Mul<f64, Output = Power> + PartialEq + PartialOrd + Sub<Output = Power> + Threadsafe + Unwinds];
    Time: [Add<Output = Time> + Clone + Copy + Debug + Default + Display + Div<Output = f64> + Div<f64, Output = Time> +
        Mul<f64, Output = Time> + PartialEq + PartialOrd + Sub<Output = Time> + Threadsafe + Unwinds];
}
