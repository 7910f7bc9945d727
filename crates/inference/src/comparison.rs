//! A hypothesis against vacuum and any other rivals.

use std::f64::consts::LN_10;

use darkdress_samplers::{Autosave, CheckpointError, Status};

use crate::{Assessment, Error, Posterior, VacuumFit, Warning};

/// How much better a signal is explained with dark matter than without, or than in other ways.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    pub(crate) dress: Posterior,
    pub(crate) vacuum: VacuumFit,
    /// The templates, then vacuum, then the other rivals.
    pub(crate) assessments: Vec<Assessment>,
    pub(crate) checkpoint: Option<Vec<u8>>,
}

impl Comparison {
    /// log₁₀ of the Bayes factor for the dress against vacuum: Eq. (43) of the paper. Above 2 it is decisive.
    pub fn log10_bayes_factor(&self) -> f64 {
        (self.dress.log_evidence().unwrap_or(f64::NEG_INFINITY) - self.vacuum.log_evidence) / LN_10
    }

    /// Its standard deviation from run to run.
    pub fn log10_bayes_factor_error(&self) -> f64 {
        let vacuum = self.assessments[1].log_evidence_error;
        self.dress.log_evidence_error().unwrap_or(f64::INFINITY).hypot(vacuum) / LN_10
    }

    /// The run with dress templates, which holds the warnings.
    pub fn dress(&self) -> &Posterior {
        &self.dress
    }

    /// The best vacuum template.
    pub fn vacuum(&self) -> VacuumFit {
        self.vacuum
    }

    /// Every hypothesis: the templates, then vacuum, then the [rivals](crate::Inference::against) in their order.
    pub fn assessments(&self) -> &[Assessment] {
        &self.assessments
    }

    /// For a fit to data, the [p-value](Posterior::goodness_of_fit) of the hypothesis that has the highest evidence.
    pub fn goodness_of_fit(&self) -> Option<f64> {
        self.assessments.iter().max_by(|a, b| a.log_evidence.total_cmp(&b.log_evidence))?.goodness_of_fit
    }

    /// A warning if even that hypothesis does not describe the data. That the others don't is a result, and no fault.
    pub fn misfit(&self) -> Option<Warning> {
        crate::validity::of_fit(self.goodness_of_fit())
    }

    /// Why the first run that did not converge stopped, or else that all converged.
    pub fn status(&self) -> Status {
        let runs = self.assessments.iter().filter_map(|assessment| assessment.posterior.as_ref());
        runs.map(Posterior::status).find(|status| *status != Status::Converged).unwrap_or(Status::Converged)
    }

    /// What [`Inference::resume`](crate::Inference::resume) needs, if any run was stopped early.
    ///
    /// With one run, as against a Newtonian vacuum, it is [that run's](Posterior::checkpoint).
    pub fn checkpoint(&self) -> Option<&[u8]> {
        self.checkpoint.as_deref()
    }
}

/// The start of a checkpoint of several runs. The last byte is the version of this layout. Then comes each
/// run's own checkpoint after its length in eight little-endian bytes, which is zero for one that has not begun.
const MAGIC: &[u8; 8] = b"DDRUNS\0\x01";

/// The checkpoint of each of a comparison's runs.
#[derive(Clone)]
pub(crate) struct Checkpoints(pub(crate) Vec<Vec<u8>>);

impl Checkpoints {
    pub(crate) fn read(bytes: Option<&[u8]>, runs: usize) -> Result<Self, Error> {
        let Some(bytes) = bytes else { return Ok(Self(vec![Vec::new(); runs])) };
        let mut all = Vec::new();
        if let Some(mut rest) = bytes.strip_prefix(MAGIC) {
            while !rest.is_empty() {
                let length =
                    rest.split_first_chunk().map(|(length, tail)| (u64::from_le_bytes(*length), tail));
                let parts = length.and_then(|(length, tail)| tail.split_at_checked(length.try_into().ok()?));
                let (own, tail) =
                    parts.ok_or(darkdress_samplers::Error::from(CheckpointError::Truncated(bytes.len())))?;
                all.push(own.to_vec());
                rest = tail;
            }
        } else {
            all.push(bytes.to_vec());
        }
        if all.len() != runs {
            return Err(Error::OtherRivals { saved: all.len(), current: runs });
        }
        Ok(Self(all))
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        if let [only] = &self.0[..] {
            return only.clone();
        }
        let each = self
            .0
            .iter()
            .flat_map(|own| (own.len() as u64).to_le_bytes().into_iter().chain(own.iter().copied()));
        MAGIC.iter().copied().chain(each).collect()
    }
}

/// Saves one run's checkpoints together with those of the others.
pub(crate) struct AmongOthers<'a> {
    pub(crate) autosave: &'a dyn Autosave,
    pub(crate) all: &'a Checkpoints,
    pub(crate) run: usize,
}

impl Autosave for AmongOthers<'_> {
    fn is_due(&self) -> bool {
        self.autosave.is_due()
    }

    fn save(&self, checkpoint: &[u8]) {
        let mut all = self.all.clone();
        all.0[self.run] = checkpoint.to_vec();
        self.autosave.save(&all.to_bytes());
    }
}
