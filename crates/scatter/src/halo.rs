//! Initial distributions, which are only weights on the orbits.

use std::f64::consts::PI;
use std::fmt;

use libm::tgamma;

use crate::error::{Error, check};

/// A halo before the binary stirs it.
pub struct Halo {
    pub(crate) mass: Box<dyn Fn(f64, f64) -> f64 + Send + Sync>,
    pub(crate) density: Box<dyn Fn(f64) -> f64 + Send + Sync>,
    pub(crate) rotation: f64,
}

impl Halo {
    /// Any spherical halo. `mass(a, e)` is its mass for each unit of ln a and of e², and `density(r)` is the density
    /// that yields are measured against. Orbits in the loss cone are left out of the first, and not of the second.
    pub fn new(
        mass: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
        density: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { mass: Box::new(mass), density: Box::new(density), rotation: 0.0 }
    }

    /// The spike whose Newtonian density is r^(−γ), with orbits weighted by (1 − e²)^(−β) for the anisotropy β.
    pub fn spike(gamma: f64, anisotropy: f64) -> Result<Self, Error> {
        check("the slope", gamma, 0.5, 3.0)?;
        let limit = (gamma - 0.5).min(1.0);
        if !(anisotropy >= -10.0 && anisotropy < limit) {
            let allowed = format!("from -10 to below {limit}, for a slope of {gamma}");
            return Err(Error::Range { name: "the anisotropy", value: anisotropy, allowed });
        }
        // From the distribution function L^(−2β) |E|^(γ − β − 3/2).
        let scale =
            PI.powf(1.5) * (2.0 - gamma + 2.0 * anisotropy).exp2() * tgamma(gamma + 1.0 - 2.0 * anisotropy)
                / (tgamma(1.0 - anisotropy) * tgamma(gamma - anisotropy - 0.5));
        Ok(Self::new(
            move |a, e| scale * a.powf(3.0 - gamma) * (1.0 - e * e).powf(-anisotropy),
            move |r| r.powf(-gamma),
        ))
    }

    /// The same halo with each orbit weighted by 1 + α cos i, for its tilt i from the binary's axis.
    pub fn rotating(self, alpha: f64) -> Result<Self, Error> {
        check("the halo's rotation", alpha, -1.0, 1.0)?;
        Ok(Self { rotation: alpha, ..self })
    }
}

impl fmt::Debug for Halo {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Halo").field("rotation", &self.rotation).finish_non_exhaustive()
    }
}
