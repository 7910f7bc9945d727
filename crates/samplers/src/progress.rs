//! What a run tells its caller about itself.

use std::fmt;

/// The state of a run, as its observer sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    pub(crate) calls: u64,
    pub(crate) fraction: f64,
    pub(crate) effective_samples: f64,
    pub(crate) log_evidence: Option<f64>,
}

impl Progress {
    /// Likelihood calls so far, with those made before a checkpoint.
    pub fn calls(&self) -> u64 {
        self.calls
    }

    /// A rough guess at the part of the work that is done, from 0 to 1. It can fall.
    pub fn fraction(&self) -> f64 {
        self.fraction
    }

    /// Effective samples when they were last counted, which is seldom. It is 0 before then.
    pub fn effective_samples(&self) -> f64 {
        self.effective_samples
    }

    /// The evidence that nested sampling has gathered so far, as ln Z.
    pub fn log_evidence(&self) -> Option<f64> {
        self.log_evidence
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It met all its targets.
    Converged,
    /// It used up its calls or its time. The result is provisional, and holds a checkpoint.
    BudgetSpent,
    /// The observer stopped it. The result is provisional, and holds a checkpoint.
    Cancelled,
    /// Running on would not help, as when the walkers of an ensemble do not move. The samples are not the posterior.
    Stuck,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Converged => "converged",
            Self::BudgetSpent => "budget spent",
            Self::Cancelled => "cancelled",
            Self::Stuck => "stuck",
        })
    }
}
