//! What an analysis needs of a likelihood.

use std::sync::Arc;

use darkdress_numerics::Matrix;

use super::{Basis, Effort, Nodes, Placement, Reference, Template};
use crate::interval::Interval;

/// A likelihood of templates that are given at fixed nodes.
///
/// The coordinates, tables and samplers see the data only through this, and so read no true values.
/// A noise-free signal, data with noise and LISA's three channels each implement it.
pub(crate) trait FastLikelihood: Send + Sync {
    /// The layout of the nodes, from which a finer one can be made.
    fn basis(&self) -> &Basis;

    /// The likelihood of the same data on other nodes.
    fn on(&self, basis: Basis) -> Arc<dyn FastLikelihood>;

    /// The nodes, and the waveform that is close to the data.
    fn reference(&self) -> &Reference;

    /// ln L of the reference. No template has more, or with noise more than a few units more.
    fn ceiling(&self) -> f64;

    /// ln L of a template that matches nothing.
    fn baseline(&self) -> f64 {
        0.0
    }

    /// Whether noise puts many small peaks on the likelihood, and spreads the posterior beyond the fit of the phase.
    fn is_rugged(&self) -> bool {
        false
    }

    /// ln L of a template.
    fn log_likelihood(&self, template: &Template, effort: Effort) -> f64;

    /// A bound on the error in a template's ln L that comes from having only these nodes.
    fn roughness(&self, template: &Template) -> f64;

    /// The matrix R for which |Rδ|²/2 is the fall in ln L, to second order in the phase.
    ///
    /// δ is given at the nodes. Only the part of SNR² between two cumulative fractions counts, which
    /// keeps faint ends of the band, where phase is cheaply lost, from dominating.
    fn metric(&self, kept: Interval) -> Metric;

    /// The coordinates of a template's [`Place`](super::Place), if ln L depends on that. `kept` is as for the metric.
    fn placement(&self, _kept: Interval) -> Option<Placement> {
        None
    }

    /// Where else the posterior may have modes, beside the one at the `best` template. That one may be among them.
    ///
    /// `family` gives δ at the nodes of templates that span the hypothesis around it. `kept` is as for the metric, for
    /// a broad mode and for a narrow one.
    fn guess_modes(
        &self,
        _best: &Template,
        _family: &dyn Fn() -> Vec<Nodes>,
        _kept: [Interval; 2],
    ) -> Vec<ModeGuess> {
        Vec::new()
    }

    /// For a user's data, the probability that noise leaves residuals as large as a template's.
    fn goodness_of_fit(&self, _template: &Template) -> Option<f64> {
        None
    }

    /// Draws a template's distance, time and phase from numbers between 0 and 1, if ln L is averaged over them.
    ///
    /// With them comes the size of the error in its ln L from noise that could not be resolved.
    fn draw_extrinsic(&self, _template: &Template, _units: [f64; 7]) -> Option<([f64; 3], f64)> {
        None
    }
}

/// A waveform that matches the data better than its neighbours do. It need not be a template.
pub(crate) struct ModeGuess {
    /// δ at the nodes.
    pub(crate) difference: Nodes,
    /// The [metric](FastLikelihood::metric) and any [coordinates of the place](FastLikelihood::placement) around it.
    pub(crate) metric: Arc<Metric>,
    pub(crate) placement: Option<Placement>,
    /// Whether it is another copy of the whole peak, flanks and all, and not one that noise has put on the flanks.
    pub(crate) is_broad: bool,
}

/// A matrix with a column for each node.
pub(crate) struct Metric {
    pub(crate) matrix: Matrix,
    pub(crate) rows: usize,
}

impl Metric {
    /// Rδ.
    pub(crate) fn whitened(&self, difference: &[f64]) -> Nodes {
        let mut whitened = super::zeros(self.rows);
        self.matrix.multiply(difference, &mut whitened);
        whitened
    }

    /// |Rδ|: the size of δ in standard deviations.
    pub(crate) fn size(&self, difference: &[f64]) -> f64 {
        self.whitened(difference).iter().map(|x| x * x).sum::<f64>().sqrt()
    }
}
