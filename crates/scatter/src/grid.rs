//! The bins of the tallies. They are part of the saved format.

use std::ops::Range;

use crate::error::{Error, check};

/// The separation at which the inspiral ends, and the first edge of the bins in R and in a.
pub(crate) const ISCO: f64 = 6.0;
/// The width of a bin in ln R and in ln a. A weight that is a power of a, taken as constant in each bin, is then
/// good to 0.5% times the square of that power.
pub(crate) const WIDTH: f64 = 0.25;
/// Bins in R. They reach beyond the start of the widest orbit.
pub(crate) const BINS: usize = 56;
/// Shells in a, which reach 1.3e5.
pub(crate) const SHELLS: usize = 40;
/// Edges in 1 − e². They are closer at radial orbits, where an anisotropic halo's weight is steep.
pub(crate) const ECCENTRICITY_EDGES: [f64; 9] = [0.0, 0.04, 0.1, 0.2, 0.32, 0.46, 0.62, 0.8, 1.0];

/// The radius at a position that is counted in bins.
pub(crate) fn radius_at(position: f64) -> f64 {
    ISCO * (WIDTH * position).exp()
}

pub(crate) fn bin_of(radius: f64) -> usize {
    (((radius / ISCO).ln() / WIDTH) as usize).min(BINS - 1)
}

pub(crate) fn centre_of(bin: usize) -> f64 {
    radius_at(bin as f64 + 0.5)
}

/// A range of initial semi-major axes, a quarter of an e-fold wide. Each has its own number of particles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shell(pub(crate) usize);

impl Shell {
    /// The shells that hold the semi-major axes from `inner` to `outer`.
    pub fn covering(inner: f64, outer: f64) -> Result<impl Iterator<Item = Self> + Clone, Error> {
        let limit = radius_at(SHELLS as f64).floor();
        check("the least semi-major axis", inner, 0.0, limit)?;
        check("the greatest semi-major axis", outer, inner, limit)?;
        Ok((bin_of(inner)..=bin_of(outer)).map(Self))
    }

    /// Its semi-major axes.
    pub fn semi_major_axes(self) -> Range<f64> {
        radius_at(self.0 as f64)..radius_at(self.0 as f64 + 1.0)
    }

    /// Its batch with this number. Any set of batches is a fair sample of the shell.
    pub fn batch(self, number: u32) -> Batch {
        Batch { shell: self, number }
    }
}

/// The unit of work: a fixed set of particles from one shell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Batch {
    pub(crate) shell: Shell,
    pub(crate) number: u32,
}

impl Batch {
    /// The orbits that a batch draws. Those in the loss cone count, but are not followed.
    pub const SIZE: usize = 32;
}
