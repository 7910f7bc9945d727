//! Quantity newtypes.
//!
//! Each is stored in the unit that astronomers type, so that 1.4 M☉ reads back as exactly 1.4.

use std::fmt;
use std::ops::{Add, Div, Mul, Sub};

use crate::constants::{PARSEC, SOLAR_MASS, YEAR};

/// Defines a quantity. Each unit comes with its size, as a fraction of the stored unit.
macro_rules! quantity {
    (
        $(#[$doc:meta])* $name:ident in $symbol:literal;
        $($make:ident, $read:ident, $unit:literal = $numerator:expr, $denominator:expr;)+
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        pub struct $name(f64);

        impl $name {
            /// Nothing of this quantity.
            pub const ZERO: Self = Self(0.0);

            $(
                #[doc = concat!("From a value in ", $unit, ".")]
                #[inline]
                pub const fn $make(value: f64) -> Self {
                    Self(value * $numerator / $denominator)
                }

                #[doc = concat!("The value in ", $unit, ".")]
                #[inline]
                pub const fn $read(self) -> f64 {
                    self.0 * $denominator / $numerator
                }
            )+

            /// Whether the value is finite and above zero.
            #[inline]
            pub const fn is_positive(self) -> bool {
                self.0 > 0.0 && self.0.is_finite()
            }

            /// Whether the value is finite and not below zero.
            #[inline]
            pub const fn is_non_negative(self) -> bool {
                self.0 >= 0.0 && self.0.is_finite()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                write_number(self.0, out)?;
                write!(out, " {}", $symbol)
            }
        }

        impl Add for $name {
            type Output = Self;
            #[inline]
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl Sub for $name {
            type Output = Self;
            #[inline]
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl Mul<f64> for $name {
            type Output = Self;
            #[inline]
            fn mul(self, factor: f64) -> Self {
                Self(self.0 * factor)
            }
        }

        impl Div<f64> for $name {
            type Output = Self;
            #[inline]
            fn div(self, divisor: f64) -> Self {
                Self(self.0 / divisor)
            }
        }

        impl Div for $name {
            type Output = f64;
            #[inline]
            fn div(self, other: Self) -> f64 {
                self.0 / other.0
            }
        }
    };
}

/// Writes very large and very small numbers with an exponent. A precision counts significant figures.
fn write_number(value: f64, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let rounded = out
        .precision()
        .and_then(|figures| format!("{value:.*e}", figures.max(1) - 1).parse().ok())
        .unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        write!(out, "{rounded}")
    } else {
        write!(out, "{rounded:e}")
    }
}

quantity! {
    /// A mass.
    Mass in "M☉";
    solar, in_solar, "solar masses" = 1.0, 1.0;
    kilograms, in_kilograms, "kg" = 1.0, SOLAR_MASS;
}

quantity! {
    /// A radius or a distance.
    Length in "pc";
    parsecs, in_parsecs, "pc" = 1.0, 1.0;
    megaparsecs, in_megaparsecs, "Mpc" = 1e6, 1.0;
    meters, in_meters, "m" = 1.0, PARSEC;
}

quantity! {
    /// A time or a duration.
    Time in "s";
    seconds, in_seconds, "s" = 1.0, 1.0;
    years, in_years, "Julian years" = YEAR, 1.0;
}

quantity! {
    /// A frequency.
    Frequency in "Hz";
    hertz, in_hertz, "Hz" = 1.0, 1.0;
}

quantity! {
    /// A mass density.
    Density in "M☉/pc³";
    solar_per_pc3, in_solar_per_pc3, "M☉/pc³" = 1.0, 1.0;
    kilograms_per_m3, in_kilograms_per_m3, "kg/m³" = PARSEC * PARSEC * PARSEC / SOLAR_MASS, 1.0;
}

quantity! {
    /// An energy.
    Energy in "J";
    joules, in_joules, "J" = 1.0, 1.0;
}

quantity! {
    /// A rate of energy transfer.
    Power in "W";
    watts, in_watts, "W" = 1.0, 1.0;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conversions_match_published_values() {
        let close = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-5;
        assert!(close(Length::parsecs(1.0).in_meters(), 3.085_678e16));
        assert!(close(Mass::solar(1.0).in_kilograms(), 1.988_41e30));
        assert!(close(Density::solar_per_pc3(1.0).in_kilograms_per_m3(), 6.767_91e-20));
        assert_eq!(Time::years(1.0).in_seconds(), 31_557_600.0);
    }

    #[test]
    fn typed_values_read_back_exactly() {
        assert_eq!(Mass::solar(1.4).in_solar(), 1.4);
        assert_eq!(Length::megaparsecs(76.0).in_megaparsecs(), 76.0);
    }

    #[test]
    fn display_has_units_and_a_readable_size() {
        assert_eq!(Density::solar_per_pc3(5.448e15).to_string(), "5.448e15 M☉/pc³");
        assert_eq!(format!("{:.3}", Frequency::hertz(0.019_944)), "0.0199 Hz");
        assert_eq!(Mass::solar(f64::NAN).to_string(), "NaN M☉");
    }

    #[test]
    fn sign_checks_refuse_nan_and_infinity() {
        for value in [f64::NAN, f64::INFINITY, -1.0] {
            assert!(!Mass::solar(value).is_positive() && !Mass::solar(value).is_non_negative());
        }
        assert!(Mass::ZERO.is_non_negative() && !Mass::ZERO.is_positive());
    }
}
