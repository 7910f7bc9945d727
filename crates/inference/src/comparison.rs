//! A dress against vacuum.

use std::f64::consts::LN_10;

use crate::{Posterior, VacuumFit};

/// How much better a signal is explained with dark matter than without.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    pub(crate) dress: Posterior,
    pub(crate) vacuum: VacuumFit,
}

impl Comparison {
    /// log₁₀ of the Bayes factor for the dress. Above 2 it is decisive.
    pub fn log10_bayes_factor(&self) -> f64 {
        (self.dress.log_evidence().unwrap_or(f64::NEG_INFINITY) - self.vacuum.log_evidence) / LN_10
    }

    /// Its standard deviation from run to run.
    pub fn log10_bayes_factor_error(&self) -> f64 {
        self.dress.log_evidence_error().unwrap_or(f64::INFINITY).hypot(0.01) / LN_10
    }

    /// The run with dress templates, which holds the status, the warnings and any checkpoint.
    pub fn dress(&self) -> &Posterior {
        &self.dress
    }

    /// The best vacuum template.
    pub fn vacuum(&self) -> VacuumFit {
        self.vacuum
    }
}
