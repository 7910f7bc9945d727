//! The likelihood, maximised over distance, phase and time.
//!
//! Only the phase difference ΔΨ between template and signal matters, and its second derivative is
//! a smooth function of ln f. So a template is sampled at a few Chebyshev nodes ([`basis`]), one
//! matrix turns those into a cubic for ΔΨ on each of a few dozen cells ([`cells`]), each cell's
//! oscillating integral is done exactly ([`filon`]), and [`search`] finds the best time shift.

mod basis;
mod cells;
mod dense;
mod filon;
mod search;

use std::fmt;
use std::sync::{Arc, OnceLock};

use darkdress_detector::{Band, NoiseCurve};
use darkdress_waveform::Inspiral;

pub(crate) use basis::{Basis, MAX_NODES, Nodes};
pub(crate) use search::Effort;

use crate::{Error, Signal};

/// ln L = ⟨h|d⟩²_max / (2⟨h|h⟩) of a template h, for a noise-free signal d.
///
/// Both are integrated over the signal's band. ln L is zero for a template that matches nothing,
/// and SNR²/2 for the signal itself.
pub struct Likelihood {
    observed: Arc<Observed>,
    basis: Basis,
    /// For templates that are rougher than the signal.
    fine_basis: OnceLock<Basis>,
}

/// A signal in a detector.
pub(crate) struct Observed {
    signal: Signal,
    noise: Box<dyn NoiseCurve>,
    /// The part of the signal's band that the detector hears.
    band: Band,
    snr: f64,
}

impl Likelihood {
    /// Prepares the likelihood of a signal in a detector.
    pub fn new(signal: Signal, noise: impl NoiseCurve + 'static) -> Result<Self, Error> {
        let snr = signal.snr(&noise)?;
        if snr > 1e4 {
            return Err(Error::TooLoud(snr));
        }
        let heard = noise.range().map_or(Some(signal.band()), |range| range.intersect(signal.band()));
        let band = heard.ok_or(Error::NoSignal(signal.band()))?;
        let observed = Arc::new(Observed { signal, noise: Box::new(noise), band, snr });
        Ok(Self { basis: Basis::resolving_signal(&observed)?, observed, fine_basis: OnceLock::new() })
    }

    /// The signal.
    pub fn signal(&self) -> &Signal {
        &self.observed.signal
    }

    /// The signal's optimal signal-to-noise ratio.
    pub fn snr(&self) -> f64 {
        self.observed.snr
    }

    /// ln L of a template, by the fast path, to 0.01.
    ///
    /// Near the peak this takes microseconds and, after a thread's first call, allocates nothing.
    /// It refines its cells for a template that drifts further, and falls back on the
    /// [dense path](Self::dense_log_likelihood) for one that is not smooth. It is an error if the
    /// template breaks down in the band.
    pub fn log_likelihood(&self, template: &(impl Inspiral + ?Sized)) -> Result<f64, Error> {
        if let Some(value) = self.basis.log_likelihood_of(template)? {
            return Ok(value);
        }
        let fine = self.fine_basis.get_or_init(|| Basis::new(&self.observed, MAX_NODES));
        fine.log_likelihood_of(template)?.map_or_else(|| self.dense_log_likelihood(template), Ok)
    }

    /// ln L of a template, from its strain at up to millions of frequencies and an FFT.
    ///
    /// This is the paper's method, with enough frequencies to be exact. It takes up to a second,
    /// and can step over a line in the noise curve that is narrower than 0.3% of the band's start.
    pub fn dense_log_likelihood(&self, template: &(impl Inspiral + ?Sized)) -> Result<f64, Error> {
        dense::log_likelihood(&self.observed, template)
    }

    pub(crate) fn basis(&self) -> &Basis {
        &self.basis
    }

    /// SNR²/2, the highest ln L that any template can have.
    pub(crate) fn ceiling(&self) -> f64 {
        0.5 * self.snr() * self.snr()
    }

    pub(crate) fn noise(&self) -> &dyn NoiseCurve {
        &*self.observed.noise
    }
}

impl fmt::Debug for Likelihood {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Likelihood")
            .field("signal", self.signal())
            .field("snr", &self.snr())
            .finish_non_exhaustive()
    }
}
