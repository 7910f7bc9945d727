//! What can be wrong with a system.

use darkdress_units::{Density, Mass};

/// A parameter that describes no physical system.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// m₁ is out of range.
    #[error("the primary mass is {0}, but must be positive and finite, from 1e-20 to 1e20 M☉")]
    PrimaryMass(Mass),
    /// m₂ is out of range.
    #[error("the companion mass is {0}, but must be positive and finite, from 1e-20 to 1e20 M☉")]
    CompanionMass(Mass),
    /// m₂ is not below m₁.
    #[error("the companion mass is {companion}, but must be below the primary mass of {primary}")]
    MassOrder {
        /// m₁.
        primary: Mass,
        /// m₂.
        companion: Mass,
    },
    /// The chirp mass is out of range.
    #[error("the chirp mass is {0}, but must be positive and finite")]
    ChirpMass(Mass),
    /// q is out of range.
    #[error("the mass ratio is {0}, but must lie between 0 and 1")]
    MassRatio(f64),
    /// ρ₆ or ρ_sp is out of range.
    #[error("the spike's density is {0}, but must lie from 0 to 1e60 M☉/pc³")]
    Density(Density),
    /// γ is out of range.
    #[error("the spike's slope is {0}, but must lie above 0.5 and below 3")]
    Slope(f64),
    /// The host halo's slope is out of range.
    #[error("the host halo's slope is {0}, but must be at least 0 and below 3")]
    HostSlope(f64),
    /// The redshift is out of range.
    #[error("the redshift is {0}, but must be finite and not negative")]
    Redshift(f64),
}
