//! A template as a Chebyshev series in ln f.
//!
//! The series is of δ = ΔΨ″/Ψ″_V = (ℳ_d/ℳ_h)^(5/3)/(1 + ε_h) − 1/(1 + ε_d), where Ψ_V is the phase of
//! the signal's binary in vacuum. It is small for any template that matters, so no large phases
//! are ever subtracted.

use std::sync::{Arc, OnceLock};

use darkdress_numerics::{Chebyshev, Matrix};
use darkdress_units::Frequency;
use darkdress_waveform::Inspiral;

use super::cells::Cells;
use super::{Effort, Observed, search};
use crate::Error;
use crate::priors::Interval;

/// The most nodes that a basis has.
pub(crate) const MAX_NODES: usize = 96;
/// A value for each node, on the stack.
pub(crate) type Nodes = [f64; MAX_NODES];

/// Each level has twice the cells of the one before.
pub(super) const LEVELS: usize = 9;
const FIRST_CELLS: usize = 32;

/// The nodes at which templates are sampled, and the signal there.
pub(crate) struct Basis {
    pub(super) observed: Arc<Observed>,
    /// The band, in ln f.
    pub(super) span: Interval,
    log_frequencies: Vec<f64>,
    /// 1/(1 + ε_d) at each node.
    signal_shares: Vec<f64>,
    signal_chirp_mass: f64,
    /// From values at the nodes to coefficients.
    transform: Matrix,
    levels: [OnceLock<Cells>; LEVELS],
    /// The phase, in radians, that a unit of the last coefficient adds.
    last_response: OnceLock<f64>,
}

impl Basis {
    pub(super) fn new(observed: &Arc<Observed>, count: usize) -> Self {
        let span = Interval::new(observed.band.start().in_hertz().ln(), observed.band.end().in_hertz().ln());
        let log_frequencies: Vec<f64> = Chebyshev::nodes(span.low, span.high, count).collect();
        let signal = observed.signal.inspiral();
        let mut ratios = vec![0.0; count];
        signal.friction_ratios(&log_frequencies, &mut ratios);
        let columns: Vec<Chebyshev> = (0..count)
            .map(|node| (0..count).map(|k| f64::from(k == node)).collect::<Vec<_>>())
            .map(|unit| Chebyshev::through(-1.0, 1.0, &unit))
            .collect();
        Self {
            observed: Arc::clone(observed),
            span,
            log_frequencies,
            signal_shares: ratios.iter().map(|ratio| 1.0 / (1.0 + ratio)).collect(),
            signal_chirp_mass: signal.binary().chirp_mass().in_solar(),
            transform: Matrix::from_fn(count, count, |row, node| columns[node].coefficients()[row]),
            levels: Default::default(),
            last_response: OnceLock::new(),
        }
    }

    /// The smallest basis that resolves the signal's own friction, and so any template near it.
    pub(super) fn resolving_signal(observed: &Arc<Observed>) -> Result<Self, Error> {
        // The analytic models have poles about 1.5 from the real axis of ln f.
        let e_folds = (observed.band.end() / observed.band.start()).ln();
        let mut count = ((4.0 * e_folds) as usize).next_multiple_of(8).clamp(16, MAX_NODES);
        loop {
            let basis = Self::new(observed, count);
            if !basis.cells(0).is_audible() {
                return Err(Error::NoSignal(observed.signal.band()));
            }
            let mut series = [0.0; MAX_NODES];
            basis.transform.multiply(&basis.signal_shares, &mut series[..count]);
            if count >= 64 || basis.resolves(&series[..count]) {
                return Ok(basis);
            }
            count += 8;
        }
    }

    pub(crate) fn log_frequencies(&self) -> &[f64] {
        &self.log_frequencies
    }

    pub(crate) fn signal_shares(&self) -> &[f64] {
        &self.signal_shares
    }

    pub(crate) fn signal_chirp_mass(&self) -> f64 {
        self.signal_chirp_mass
    }

    pub(super) fn cells(&self, level: usize) -> &Cells {
        self.levels[level].get_or_init(|| Cells::new(self, FIRST_CELLS << level))
    }

    /// ln L of the template with this chirp mass and these ε at the nodes; −∞ if it breaks down.
    pub(crate) fn log_likelihood(&self, chirp_mass: f64, ratios: &[f64], effort: Effort) -> f64 {
        let mut series = [0.0; MAX_NODES];
        match self.series(chirp_mass, ratios, &mut series) {
            Ok(series) => search::maximise(self, series, effort),
            Err(_) => f64::NEG_INFINITY,
        }
    }

    /// ln L of a template, or `None` if it is too rough for this basis.
    pub(super) fn log_likelihood_of(
        &self,
        template: &(impl Inspiral + ?Sized),
    ) -> Result<Option<f64>, Error> {
        let (mut ratios, mut series) = ([0.0; MAX_NODES], [0.0; MAX_NODES]);
        let ratios = &mut ratios[..self.log_frequencies.len()];
        template.friction_ratios(&self.log_frequencies, ratios);
        let series = self
            .series(template.binary().chirp_mass().in_solar(), ratios, &mut series)
            .map_err(darkdress_waveform::Error::Breakdown)?;
        let value = search::maximise(self, series, Effort::full(0.0));
        // No rounding of its shape can rescue a template that drifts by thousands of cycles.
        let drift: f64 = series.iter().map(|c| c.abs()).sum();
        let hopeless = value < 0.005 && series[series.len() - 2].abs() < 1e-2 * drift;
        Ok((hopeless || self.resolves(series)).then_some(value))
    }

    /// The series of δ, or the highest frequency at which the template breaks down.
    fn series<'a>(
        &self,
        chirp_mass: f64,
        ratios: &[f64],
        series: &'a mut Nodes,
    ) -> Result<&'a [f64], Frequency> {
        if let Some(node) = ratios.iter().rposition(|&ratio| !(ratio > -1.0 && ratio < 1e200)) {
            return Err(Frequency::hertz(self.log_frequencies[node].exp()));
        }
        let scale = (self.signal_chirp_mass / chirp_mass).powf(5.0 / 3.0);
        let mut values = [0.0; MAX_NODES];
        for ((value, ratio), share) in values.iter_mut().zip(ratios).zip(&self.signal_shares) {
            *value = scale / (1.0 + ratio) - share;
        }
        self.transform.multiply(&values[..ratios.len()], &mut series[..ratios.len()]);
        Ok(&series[..ratios.len()])
    }

    /// Whether the terms that a series leaves out are too small to change ln L.
    ///
    /// Within 30 of the peak, a phase error σ changes ln L by at most 8σ SNR.
    fn resolves(&self, series: &[f64]) -> bool {
        let count = series.len();
        let response =
            self.last_response.get_or_init(|| self.cells(0).whitening(|_| 1.0).column(count - 1).norm());
        let last = series[count - 1].abs() + 0.5 * series[count - 2].abs();
        last < 1e-15 || 8.0 * self.observed.snr * last * response < 0.002
    }

    /// The matrix R for which |Rδ|²/2 is the fall in ln L, to second order in the phase.
    ///
    /// δ is given at the nodes. Only the part of SNR² between two cumulative fractions counts, which
    /// keeps faint ends of the band, where phase is cheaply lost, from dominating.
    pub(crate) fn metric(&self, kept: Interval) -> Matrix {
        let count = self.log_frequencies.len();
        let whitening = self.cells(0).whitening(|part| taper(part, kept));
        let mut columns = vec![[0.0; MAX_NODES]; count];
        for (node, column) in columns.iter_mut().enumerate() {
            let unit: Vec<f64> = (0..count).map(|k| f64::from(k == node)).collect();
            self.transform.multiply(&unit, &mut column[..count]);
        }
        Matrix::from_fn(count, count, |row, node| {
            self.observed.snr * (0..count).map(|k| whitening[(row, k)] * columns[node][k]).sum::<f64>()
        })
    }
}

/// Near 1 for a cumulative fraction inside `kept`, and falling smoothly to 0 outside it.
fn taper(part: f64, kept: Interval) -> f64 {
    let odds = |p: f64| p / (1.0 - p).max(1e-300);
    1.0 / (1.0 + (odds(kept.low) / odds(part).max(1e-300)).powi(3) + (odds(part) / odds(kept.high)).powi(3))
}
