//! Redshift and luminosity distance in a flat universe of matter and a cosmological constant.

use crate::Length;
use crate::constants::SPEED_OF_LIGHT;

/// Radiation, which the model leaves out, matters beyond this redshift.
const MAX_REDSHIFT: f64 = 1000.0;

/// A value that a [`Cosmology`] can't work with.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The redshift is out of range.
    #[error("the redshift is {0}, but must lie from 0 to {MAX_REDSHIFT}")]
    Redshift(f64),
    /// The distance is out of range.
    #[error(
        "the luminosity distance is {:e} Mpc, but must lie from 0 to {:.3e} Mpc (redshift {MAX_REDSHIFT})",
        .distance.in_megaparsecs(), .limit.in_megaparsecs()
    )]
    Distance {
        /// The distance that was given.
        distance: Length,
        /// The largest distance allowed.
        limit: Length,
    },
    /// The Hubble constant is out of range.
    #[error("the Hubble constant is {0} km/s/Mpc, but must be positive and finite")]
    HubbleConstant(f64),
    /// The matter density is out of range.
    #[error("the matter fraction is {0}, but must lie from 0 to 1")]
    MatterFraction(f64),
}

/// A flat ΛCDM cosmology.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cosmology {
    hubble_constant: f64,
    matter_fraction: f64,
}

impl Cosmology {
    /// Planck 2018 with baryon acoustic oscillations (arXiv:1807.06209): H₀ = 67.66 km/s/Mpc, Ω_m = 0.3111.
    pub const PLANCK_2018: Self = Self { hubble_constant: 67.66, matter_fraction: 0.3111 };

    /// A cosmology with the given H₀, in km/s/Mpc, and Ω_m.
    pub fn new(hubble_constant: f64, matter_fraction: f64) -> Result<Self, Error> {
        if !(hubble_constant > 0.0 && hubble_constant.is_finite()) {
            return Err(Error::HubbleConstant(hubble_constant));
        }
        if !(0.0..=1.0).contains(&matter_fraction) {
            return Err(Error::MatterFraction(matter_fraction));
        }
        Ok(Self { hubble_constant, matter_fraction })
    }

    /// The luminosity distance at a redshift.
    pub fn luminosity_distance(&self, redshift: f64) -> Result<Length, Error> {
        if !(0.0..=MAX_REDSHIFT).contains(&redshift) {
            return Err(Error::Redshift(redshift));
        }
        Ok(self.hubble_distance() * ((1.0 + redshift) * self.comoving(redshift.ln_1p())))
    }

    /// The redshift at a luminosity distance.
    pub fn redshift(&self, distance: Length) -> Result<f64, Error> {
        let target = distance / self.hubble_distance();
        // The comoving distance to the largest redshift is at least 1 in any flat cosmology.
        if !(0.0..=MAX_REDSHIFT).contains(&target) {
            let limit = self.luminosity_distance(MAX_REDSHIFT)?;
            if !(distance.is_positive() && distance <= limit) {
                return Err(Error::Distance { distance, limit });
            }
        }
        // Newton's method in x = ln(1 + z), from above: the distance is convex and D ≥ z c/H₀.
        let mut x = target.ln_1p();
        for _ in 0..60 {
            let comoving = self.comoving(x);
            let step = (comoving - target * (-x).exp()) / (comoving + self.comoving_rate(x));
            x -= step;
            if step.abs() <= 1e-14 * x {
                break;
            }
        }
        Ok(x.exp_m1())
    }

    fn hubble_distance(&self) -> Length {
        Length::megaparsecs(SPEED_OF_LIGHT / 1e3 / self.hubble_constant)
    }

    /// (1 + z)/E(z), at x = ln(1 + z).
    fn comoving_rate(&self, x: f64) -> f64 {
        let a = x.exp();
        a / (self.matter_fraction * a.powi(3) + 1.0 - self.matter_fraction).sqrt()
    }

    /// The comoving distance in units of c/H₀, by three-point Gauss quadrature on short panels.
    fn comoving(&self, x: f64) -> f64 {
        let panels = (x / 0.02).ceil().max(1.0);
        let half = 0.5 * x / panels;
        let offset = half * 0.6_f64.sqrt();
        let panel = |index: usize| {
            let centre = (2 * index + 1) as f64 * half;
            let sides = self.comoving_rate(centre - offset) + self.comoving_rate(centre + offset);
            half * (5.0 * sides + 8.0 * self.comoving_rate(centre)) / 9.0
        };
        (0..panels as usize).map(panel).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_closed_forms_without_lambda_and_without_matter() {
        let hubble = SPEED_OF_LIGHT / 1e3 / 70.0;
        for z in [1e-6_f64, 0.1, 3.0, 900.0] {
            let a = 1.0 + z;
            let matter_only = 2.0 * hubble * a * z / (a + a.sqrt());
            for (fraction, exact) in [(1.0, matter_only), (0.0, hubble * z * a)] {
                let distance = Cosmology::new(70.0, fraction).unwrap().luminosity_distance(z);
                assert!((distance.unwrap().in_megaparsecs() / exact - 1.0).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn redshift_inverts_distance() {
        let planck = Cosmology::PLANCK_2018;
        for z in [0.0, 1e-9, 0.017, 1.0, 20.0, 999.0] {
            let back = planck.redshift(planck.luminosity_distance(z).unwrap()).unwrap();
            assert!((back - z).abs() <= 1e-12 * z, "{z} came back as {back}");
        }
    }

    #[test]
    fn refuses_values_out_of_range() {
        let planck = Cosmology::PLANCK_2018;
        for value in [-1.0, f64::NAN, f64::INFINITY, 1e12] {
            assert!(planck.luminosity_distance(value).is_err());
            assert!(planck.redshift(Length::megaparsecs(value)).is_err());
        }
        assert!(Cosmology::new(0.0, 0.3).is_err() && Cosmology::new(70.0, 1.5).is_err());
    }
}
