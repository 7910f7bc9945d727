//! What can go wrong in a run.

use std::fmt::Display;
use std::ops::RangeInclusive;

/// Why a sampler gave no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting, or a parameter of a prior, is out of range.
    #[error("{name} is {value}, but must be {requirement}")]
    #[non_exhaustive]
    Setting {
        /// What was set.
        name: &'static str,
        /// What it was set to.
        value: String,
        /// What it has to be.
        requirement: String,
    },
    /// The log-likelihood was NaN or +∞.
    #[error("the log-likelihood is {value} at {point:?}; return a finite number, or −∞ to exclude the point")]
    #[non_exhaustive]
    Likelihood {
        /// The parameters that it was called with.
        point: Vec<f64>,
        /// What it returned.
        value: f64,
    },
    /// The prior's transform gave a parameter that is not finite.
    #[error(
        "the prior's transform maps {unit:?} to {point:?}, but must set every parameter to a finite number"
    )]
    #[non_exhaustive]
    Transform {
        /// The point of the unit cube.
        unit: Vec<f64>,
        /// Its image.
        point: Vec<f64>,
    },
    /// The likelihood is zero almost everywhere.
    #[error(
        "the log-likelihood is above −1e30 at only {allowed} of {draws} draws from the prior; narrow the prior to where the likelihood is not zero"
    )]
    #[non_exhaustive]
    NoSupport {
        /// The number of draws.
        draws: u64,
        /// How many of them the likelihood allowed.
        allowed: usize,
    },
    /// Nested sampling finds no more points above its threshold.
    #[error(
        "none of {candidates} candidates in a row had a log-likelihood above {log_likelihood:?}; check that the likelihood always gives the same value at the same point, and leave the proposal automatic"
    )]
    #[non_exhaustive]
    Stalled {
        /// The threshold.
        log_likelihood: f64,
        /// The number of candidates that were refused.
        candidates: u64,
    },
    /// A given walker cannot start where it was put.
    #[error("walker {index} cannot start at {point:?}: {reason}")]
    #[non_exhaustive]
    Walker {
        /// Its place in the list, from 0.
        index: usize,
        /// Where it was put.
        point: Vec<f64>,
        /// What is wrong there.
        reason: &'static str,
    },
    /// The given walkers lie in a plane, which no move can leave.
    #[error(
        "the walkers do not span all {0} dimensions, and no move can leave their plane; scatter each parameter independently"
    )]
    FlatEnsemble(usize),
    /// The checkpoint was refused.
    #[error(transparent)]
    Checkpoint(#[from] CheckpointError),
}

/// Why a checkpoint was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckpointError {
    /// The bytes are something else.
    #[error("this is not a sampler's checkpoint")]
    NotACheckpoint,
    /// The format is unknown to this release.
    #[error(
        "the checkpoint has format version {0}, which this release cannot read; use the release that wrote it, or a later one"
    )]
    Version(u64),
    /// The end is missing.
    #[error("the checkpoint is truncated after {0} bytes; use a complete copy, or start a new run")]
    Truncated(usize),
    /// The checksum or the structure is wrong.
    #[error("the checkpoint is corrupt; use an intact copy, or start a new run")]
    Corrupt,
    /// A setting differs.
    #[error(
        "the checkpoint has other settings: {name} was {saved} and is now {current}; restore it, or start a new run"
    )]
    #[non_exhaustive]
    Settings {
        /// The first setting that differs.
        name: &'static str,
        /// Its value in the checkpoint.
        saved: String,
        /// Its value now.
        current: String,
    },
    /// The prior differs.
    #[error(
        "the checkpoint has another prior: it was {saved} and is now {current}; restore it, or start a new run"
    )]
    #[non_exhaustive]
    Prior {
        /// The prior in the checkpoint.
        saved: String,
        /// The prior now.
        current: String,
    },
    /// The data's tag differs.
    #[error(
        "the checkpoint is for other data: the tag was {saved:?} and is now {current:?}; restore the data, or start a new run"
    )]
    #[non_exhaustive]
    Data {
        /// The tag in the checkpoint.
        saved: String,
        /// The tag now.
        current: String,
    },
    /// A stored point has another likelihood now.
    #[error(
        "the checkpoint is for other data or another likelihood: ln L at {point:?} was {saved:?} and is now {current:?}; restore them, or start a new run"
    )]
    #[non_exhaustive]
    Likelihood {
        /// The stored point.
        point: Vec<f64>,
        /// Its log-likelihood in the checkpoint.
        saved: f64,
        /// Its log-likelihood now.
        current: f64,
    },
}

/// Refuses the setting `name` unless it is `valid`.
pub(crate) fn require(
    valid: bool,
    name: &'static str,
    value: impl Display,
    requirement: impl Display,
) -> Result<(), Error> {
    if valid {
        return Ok(());
    }
    Err(Error::Setting { name, value: value.to_string(), requirement: requirement.to_string() })
}

/// Refuses the setting `name` unless it lies in `range`.
pub(crate) fn require_within<T: Display + PartialOrd>(
    name: &'static str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), Error> {
    require(range.contains(&value), name, value, format_args!("from {} to {}", range.start(), range.end()))
}
