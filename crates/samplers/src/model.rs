//! A prior and a likelihood, seen from the unit cube.

use std::fmt;

use crate::{Error, Prior};

/// Log-likelihoods at or below this count as −∞, as they do in anesthetic.
const LOG_ZERO: f64 = -1e30;

/// A search for allowed points fails after this many draws for each one found, and one more.
const PATIENCE: u64 = 10_000_000;

type LogLikelihood<'a> = dyn Fn(&[f64]) -> f64 + Sync + 'a;

pub(crate) struct Model<'a> {
    pub(crate) prior: Prior<'a>,
    log_likelihood: Box<LogLikelihood<'a>>,
}

impl<'a> Model<'a> {
    pub(crate) fn new(prior: Prior<'a>, log_likelihood: impl Fn(&[f64]) -> f64 + Sync + 'a) -> Self {
        Self { prior, log_likelihood: Box::new(log_likelihood) }
    }

    pub(crate) fn dimensions(&self) -> usize {
        self.prior.dimensions()
    }

    /// ln L at `unit`, finite or −∞. The parameters are left in `point`.
    pub(crate) fn evaluate(&self, unit: &[f64], point: &mut [f64]) -> Result<f64, Error> {
        self.prior.transform(unit, point)?;
        let value = (self.log_likelihood)(point);
        if !(value < f64::INFINITY) {
            return Err(Error::Likelihood { point: point.to_vec(), value });
        }
        // Adding zero turns −0 into 0, so that equal levels also sort as equal.
        Ok(if value <= LOG_ZERO { f64::NEG_INFINITY } else { value + 0.0 })
    }
}

impl fmt::Debug for Model<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("prior", &self.prior).finish_non_exhaustive()
    }
}

pub(crate) fn inside_cube(unit: &[f64]) -> bool {
    unit.iter().all(|&u| u > 0.0 && u < 1.0)
}

/// Ends a hopeless search for points at which the likelihood is not zero.
pub(crate) fn check_support(allowed: usize, excluded: u64) -> Result<(), Error> {
    if excluded / PATIENCE > allowed as u64 {
        return Err(Error::NoSupport { draws: excluded + allowed as u64, allowed });
    }
    Ok(())
}
