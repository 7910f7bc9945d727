//! A range of frequencies.

use std::fmt;

use darkdress_units::Frequency;

use crate::Error;

/// The frequencies from a positive start to a higher, finite end, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    start: Frequency,
    end: Frequency,
}

impl Band {
    /// The band from `start` to `end`.
    pub fn new(start: Frequency, end: Frequency) -> Result<Self, Error> {
        if start.is_positive() && end.is_positive() && start < end {
            Ok(Self { start, end })
        } else {
            Err(Error::Band { start, end })
        }
    }

    /// The lowest frequency.
    pub fn start(&self) -> Frequency {
        self.start
    }

    /// The highest frequency.
    pub fn end(&self) -> Frequency {
        self.end
    }

    /// Whether a frequency lies in the band.
    pub fn contains(&self, frequency: Frequency) -> bool {
        self.start <= frequency && frequency <= self.end
    }

    /// The part that two bands share, if it is more than a point.
    pub fn intersect(&self, other: Self) -> Option<Self> {
        let start = self.start.in_hertz().max(other.start.in_hertz());
        let end = self.end.in_hertz().min(other.end.in_hertz());
        Self::new(Frequency::hertz(start), Frequency::hertz(end)).ok()
    }
}

/// A precision counts significant figures.
impl fmt::Display for Band {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.start.fmt(out)?;
        out.write_str(" to ")?;
        self.end.fmt(out)
    }
}
