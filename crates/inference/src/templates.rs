//! A family of templates, as the sampler's inner loop sees it.

use darkdress_waveform::{DynamicDress, Inspiral, StaticDress};

use crate::{Model, Parameters};

/// Anything that gives ε at fixed frequencies, for any parameters.
pub(crate) trait Templates: Sync {
    /// Writes ε at each ln f, or returns `None` if there is no such template.
    fn friction_ratios(
        &self,
        parameters: &Parameters,
        log_frequencies: &[f64],
        ratios: &mut [f64],
    ) -> Option<()>;
}

impl Templates for Model {
    fn friction_ratios(
        &self,
        parameters: &Parameters,
        log_frequencies: &[f64],
        ratios: &mut [f64],
    ) -> Option<()> {
        let (binary, spike) = parameters.system().ok()?;
        // The usual models are spelled out, so that they need no allocation.
        match self {
            Self::Static => StaticDress::new(binary, spike).friction_ratios(log_frequencies, ratios),
            Self::Dynamic(relation) => {
                DynamicDress::with_relation(binary, spike, *relation)
                    .ok()?
                    .friction_ratios(log_frequencies, ratios);
            }
            _ => self.analytic(binary, spike).ok()?.friction_ratios(log_frequencies, ratios),
        }
        Some(())
    }
}
