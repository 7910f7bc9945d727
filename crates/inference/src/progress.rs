//! What long work tells its observer.

use std::fmt;
use std::ops::ControlFlow;

use crate::Error;

/// The part of an analysis that is under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Finding where the posterior lies.
    Searching,
    /// Simulating templates for the table.
    Simulating,
    /// Running the sampler.
    Sampling,
}

impl fmt::Display for Stage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Searching => "searching",
            Self::Simulating => "simulating",
            Self::Sampling => "sampling",
        })
    }
}

/// How far an analysis has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub stage: Stage,
    /// A rough guess at the part of that stage that is done, from 0 to 1.
    pub fraction: f64,
}

pub(crate) type Observer<'a> = dyn FnMut(Progress) -> ControlFlow<()> + 'a;

/// Tells the observer, and fails if it cancels.
pub(crate) fn report(observer: &mut Observer<'_>, stage: Stage, fraction: f64) -> Result<(), Error> {
    match observer(Progress { stage, fraction }) {
        ControlFlow::Continue(()) => Ok(()),
        ControlFlow::Break(()) => Err(Error::Cancelled),
    }
}
