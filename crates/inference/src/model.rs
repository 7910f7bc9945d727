//! The waveform models that can be a signal or a template.

use std::fmt::Debug;
use std::sync::Arc;

use darkdress_detector::Band;
use darkdress_system::{Binary, Spike};
use darkdress_waveform::{BreakRelation, DynamicDress, Inspiral, StaticDress, Vacuum};

use crate::{Error, Feedback};

/// A waveform model of your own, with the same four parameters as a dress.
pub trait Family: Debug + Send + Sync {
    /// The inspiral of this system. A template for which this fails has no prior weight.
    fn inspiral(&self, binary: Binary, spike: Spike) -> Result<Box<dyn Inspiral>, darkdress_waveform::Error>;
}

/// A way to get a waveform from a binary and a spike. The default is the paper's dynamic fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Model {
    /// No dark matter.
    Vacuum,
    /// A spike that never changes.
    Static,
    /// The paper's fit to an evolving spike, with this relation for f_b.
    ///
    /// Only the paper's relation brings warnings outside its range, as the range of any other is unknown.
    Dynamic(BreakRelation),
    /// A simulation of the evolving spike.
    Feedback(Feedback),
    /// Any other model.
    Custom(Arc<dyn Family>),
}

impl Default for Model {
    fn default() -> Self {
        Self::Dynamic(BreakRelation::PAPER)
    }
}

impl Model {
    /// The inspiral of a system. A simulation covers `band`, and goes on to coalescence.
    pub fn inspiral(&self, binary: Binary, spike: Spike, band: Band) -> Result<Box<dyn Inspiral>, Error> {
        Ok(match self {
            Self::Feedback(feedback) => Box::new(feedback.inspiral(binary, spike, band)?),
            _ => self.analytic(binary, spike)?,
        })
    }

    /// The inspiral of a model that needs no band. The paper's fit stands in for a simulation.
    pub(crate) fn analytic(&self, binary: Binary, spike: Spike) -> Result<Box<dyn Inspiral>, Error> {
        Ok(match self {
            Self::Vacuum => Box::new(Vacuum::new(binary)),
            Self::Static => Box::new(StaticDress::new(binary, spike)),
            Self::Dynamic(relation) => Box::new(DynamicDress::with_relation(binary, spike, *relation)?),
            Self::Feedback(_) => Box::new(DynamicDress::new(binary, spike)?),
            Self::Custom(family) => family.inspiral(binary, spike)?,
        })
    }

    /// Whether this is the fit with the paper's coefficients, whose calibrated range is known.
    pub(crate) fn is_paper_fit(&self) -> bool {
        matches!(self, Self::Dynamic(relation) if *relation == BreakRelation::PAPER)
    }
}
