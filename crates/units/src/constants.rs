//! Physical constants, in SI units.

/// Newton's constant G, in m³/(kg s²) (CODATA 2018).
pub const GRAVITATIONAL_CONSTANT: f64 = 6.674_30e-11;

/// The speed of light c, in m/s.
pub const SPEED_OF_LIGHT: f64 = 299_792_458.0;

/// The nominal GM☉, in m³/s² (IAU 2015).
pub const SOLAR_MASS_PARAMETER: f64 = 1.327_124_4e20;

/// The solar mass, in kg.
pub const SOLAR_MASS: f64 = SOLAR_MASS_PARAMETER / GRAVITATIONAL_CONSTANT;

/// The astronomical unit, in m.
pub const ASTRONOMICAL_UNIT: f64 = 149_597_870_700.0;

/// The parsec, in m.
pub const PARSEC: f64 = 648_000.0 / std::f64::consts::PI * ASTRONOMICAL_UNIT;

/// The Julian year, in s.
pub const YEAR: f64 = 365.25 * 86_400.0;
