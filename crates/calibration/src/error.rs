//! What can go wrong in a calibration.

use darkdress_units::{Frequency, Time};

use crate::System;

/// A calibration that cannot be set up or finished.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A grid has no value along one of its axes.
    #[error("the grid has no {0}: give at least one")]
    EmptyAxis(&'static str),
    /// There are too many systems to simulate.
    #[error("{0} systems were asked for, but the most is a million")]
    TooManySystems(usize),
    /// A point of a grid is not a physical system.
    #[error(transparent)]
    System(#[from] darkdress_system::Error),
    /// The observation time is out of range.
    #[error("the observation time is {0}, but must be positive and finite")]
    ObservationTime(Time),
    /// A system could not be simulated.
    #[error("cannot simulate {system}: {reason}")]
    Simulation {
        /// The system.
        system: System,
        /// Why not.
        reason: darkdress_halo::Error,
    },
    /// No system is left to fit the relation to.
    #[error(
        "no calibration system has an f_b within its band: \
         add systems with lighter primaries or heavier companions, or observe for longer"
    )]
    NothingToFit,
    /// A break frequency given to the fit is out of range.
    #[error("a break frequency is {0}, but must be positive and finite")]
    BreakFrequency(Frequency),
    /// The best relation is not a valid one.
    #[error("the break frequencies give no valid relation: {0}")]
    Relation(darkdress_waveform::Error),
    /// The callback asked to stop.
    #[error("the calibration was cancelled")]
    Cancelled,
}

/// Why a simulation yields no break frequency.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Exclusion {
    /// The halo is hardly depleted anywhere in the band, so the band does not fix f_b.
    #[error("its f_b lies below its band, which starts at {start:.4}")]
    BelowBand {
        /// The band's lowest frequency.
        start: Frequency,
    },
    /// The friction is so strong that the paper's phase breaks down in the band.
    #[error("its spike is too dense for the paper's fitted phase")]
    Breakdown,
    /// There is no dephasing to fit.
    #[error("it has no dephasing to fit")]
    NoDephasing,
    /// The paper's phase describes only power-law spikes.
    #[error("its profile is not a power law")]
    NotPowerLaw,
}
