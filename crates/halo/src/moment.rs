//! Ways to name a point of an inspiral.

use std::fmt;

use darkdress_units::{Frequency, Length, Time};

/// A point of an inspiral. A `Length` or a `Frequency` converts into one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Moment {
    /// When the separation has this value.
    Radius(Length),
    /// When the gravitational-wave frequency has this value.
    Frequency(Frequency),
    /// This long before the simulated orbit reaches the ISCO.
    BeforeMerger(Time),
}

impl From<Length> for Moment {
    fn from(radius: Length) -> Self {
        Self::Radius(radius)
    }
}

impl From<Frequency> for Moment {
    fn from(frequency: Frequency) -> Self {
        Self::Frequency(frequency)
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Radius(radius) => write!(out, "a separation of {radius:.6}"),
            Self::Frequency(frequency) => write!(out, "a frequency of {frequency:.6}"),
            Self::BeforeMerger(time) => write!(out, "a time of {time:.6} before merger"),
        }
    }
}
