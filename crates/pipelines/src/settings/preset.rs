//! The paper's benchmarks.

use darkdress_runs::text::figures;
use darkdress_system::Spike;
use darkdress_units::{Density, Mass};
use serde::{Deserialize, Serialize};

use super::{ModelName, SystemSettings};

/// The length of an observation, unless another is given.
pub(crate) const DEFAULT_YEARS: f64 = 5.0;

/// A benchmark of the paper's Table I.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Preset {
    /// 1000 + 1.4 M☉ at 76 Mpc, with ρ₆ = 5.448e15 M☉/pc³ and γ = 7/3.
    #[default]
    Astro,
    /// The same binary, with ρ₆ = 5.345e15 M☉/pc³ and γ = 9/4.
    Pbh,
}

impl Preset {
    /// Every preset's m₁, in M☉.
    pub const PRIMARY: f64 = 1e3;
    /// Its m₂, in M☉.
    pub const COMPANION: f64 = 1.4;
    /// Its luminosity distance, in Mpc.
    pub const DISTANCE: f64 = 76.0;

    /// ρ₆ and γ.
    pub const fn spike(self) -> (f64, f64) {
        match self {
            Self::Astro => (5.448e15, 7.0 / 3.0),
            Self::Pbh => (5.345e15, 9.0 / 4.0),
        }
    }

    /// ρ_sp in M☉/pc³. Unlike ρ₆, it describes this kind of spike around any primary.
    const fn outer_density(self) -> f64 {
        match self {
            Self::Astro => 226.0,
            Self::Pbh => 1.798e4,
        }
    }
}

impl SystemSettings {
    /// A warning if a preset is named and gives the density, but the primary is not the preset's.
    pub(super) fn preset_warning(&self) -> Option<String> {
        let (preset, m1) = self.preset.zip(self.m1.filter(|m1| *m1 != Preset::PRIMARY))?;
        let has_own_density = self.rho6.is_some() || self.rho_sp.is_some() || self.profile.is_some();
        if has_own_density || self.signal_model().halo() == ModelName::Vacuum {
            return None;
        }
        let ((rho6, gamma), rho_sp) = (preset.spike(), preset.outer_density());
        let slope = self.host_slope.map_or(Ok(self.gamma.unwrap_or(gamma)), Spike::slope_from_host).ok()?;
        let scaled = Spike::from_rho_sp(Density::solar_per_pc3(rho_sp), slope, Mass::solar(m1)).ok()?;
        Some(format!(
            "the preset's density, ρ₆ = {} M☉/pc³, is that around a primary of {} M☉, and is kept for m₁ = {m1} M☉; \
             the same kind of spike would have ρ₆ = {} there, which --rho-sp {rho_sp} gives",
            figures(rho6, 4),
            Preset::PRIMARY,
            figures(scaled.rho6().in_solar_per_pc3(), 4)
        ))
    }
}
