//! The likelihood, maximised over distance, phase and time.
//!
//! Only the phase difference ΔΨ between template and signal matters, and its second derivative is
//! a smooth function of ln f. So a template is sampled at a few Chebyshev nodes ([`layout`], [`basis`]),
//! one matrix ([`phases`]) turns those into a cubic for ΔΨ on each of a few dozen cells ([`cells`]), each cell's
//! oscillating integral is done exactly ([`filon`]), and [`search`] finds the best time shift.
//!
//! If ε has breakpoints, the series come from exact moments ([`projection`]), of which a sampler needs only a few
//! nodes ([`thinning`]), and a [`sweep`] takes the place of the matrix.
//!
//! Noise, data and the marginalised likelihood are in [`noisy`].

mod basis;
mod cells;
mod dense;
mod fast;
mod filon;
mod layout;
mod nodes;
mod noisy;
mod phases;
mod projection;
mod reference;
mod search;
mod sweep;
mod thinning;
mod with_data;
mod with_response;

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use darkdress_detector::{Band, NoiseCurve};
use darkdress_response::{Orientation, Tdi};
use darkdress_units::Frequency;
use darkdress_waveform::Inspiral;

pub(crate) use basis::Basis;
pub(crate) use fast::{FastLikelihood, Metric, ModeGuess};
pub(crate) use nodes::{Nodes, zeros};
pub use noisy::{Exposure, Reduction};
pub(crate) use noisy::{Place, Placement, Reach};
pub(crate) use reference::{Need, Reference, Template};
pub(crate) use search::Effort;

use crate::chirp::has_own_law;
use crate::interval::Interval;
use crate::{Error, Signal};

/// Above this signal-to-noise ratio, the rounding of a phase of 3e7 rad would show in ln L.
const LOUDEST: f64 = 1e4;

/// ln L = ⟨h|d⟩²_max / (2⟨h|h⟩) of a template h, for a noise-free signal d: Eq. (40) of the paper.
///
/// Both are integrated over the signal's band. ln L is zero for a template that matches nothing,
/// and SNR²/2 for the signal itself.
///
/// [`with_noise`](Self::with_noise) and [`reduction`](Self::reduction) turn it into ln L = ⟨h|d⟩ − ⟨h|h⟩/2 of data
/// with noise, from which distance, time and phase are removed as an [`Extrinsic`](crate::Extrinsic) says.
/// [`in_channels`](Self::in_channels) gives the same for LISA's three channels.
pub struct Likelihood {
    observed: Arc<Observed>,
    /// Its reference is the signal, or else the waveform that was found near a candidate.
    basis: Arc<Basis>,
    noisy: Option<Arc<noisy::Noisy>>,
    /// With LISA's response, the three channels. `noisy` is then the one that they make together.
    channels: Option<Arc<noisy::Channels>>,
    /// For data, by how much ln Z may differ for a candidate on the signal, whose band would be another.
    pub(crate) band_error: f64,
    /// For templates that are rougher than the signal.
    fine_basis: OnceLock<Arc<Basis>>,
    /// For the last template that had breakpoints of its own, with those.
    stepped_basis: Mutex<Option<(Vec<Frequency>, Arc<Basis>)>>,
}

/// A signal in a detector.
#[derive(Clone)]
pub(crate) struct Observed {
    signal: Signal,
    noise: Arc<dyn NoiseCurve>,
    /// The part of the signal's band that the detector hears.
    band: Band,
    snr: f64,
    /// LISA's channels, if the signal is seen in those. `noise` then only guides the choice of nodes.
    response: Option<(Tdi, Orientation)>,
}

impl Observed {
    /// SNR²/2, the highest ln L that any template can have.
    fn ceiling(&self) -> f64 {
        0.5 * self.snr * self.snr
    }

    /// The band, in ln f.
    fn span(&self) -> Interval {
        Interval::new(self.band.start().in_hertz(), self.band.end().in_hertz()).ln()
    }

    /// Whether a frequency is inside the band, by more than rounding.
    fn is_inside(&self, frequency: Frequency) -> bool {
        let margin = 1.0 + layout::NEAREST_CUT;
        frequency > self.band.start() * margin && frequency * margin < self.band.end()
    }

    /// |h̃|²/S of the signal at a frequency in Hz, up to a constant.
    fn weight(&self, f: f64) -> f64 {
        self.signal.chirp().power(Frequency::hertz(f)) / self.noise.psd(Frequency::hertz(f))
    }

    /// The signal at these values of ln f.
    fn reference(&self, log_frequencies: Vec<f64>) -> Reference {
        let signal = self.signal.chirp();
        Reference::new(log_frequencies, signal.inspiral().binary().chirp_mass().in_solar(), |f| {
            signal.shape(f)
        })
    }
}

impl Likelihood {
    /// Prepares the likelihood of a signal in a detector.
    pub fn new(signal: Signal, noise: impl NoiseCurve + 'static) -> Result<Self, Error> {
        let snr = signal.snr(&noise)?;
        if snr > LOUDEST {
            return Err(Error::TooLoud(snr));
        }
        let heard = noise.range().map_or(Some(signal.band()), |range| range.intersect(signal.band()));
        let band = heard.ok_or(Error::NoSignal(signal.band()))?;
        Self::of(Arc::new(Observed { signal, noise: Arc::new(noise), band, snr, response: None }))
    }

    fn of(observed: Arc<Observed>) -> Result<Self, Error> {
        let basis = Arc::new(Basis::resolving_signal(&observed)?);
        Ok(Self {
            observed,
            basis,
            noisy: None,
            channels: None,
            band_error: 0.0,
            fine_basis: OnceLock::new(),
            stepped_basis: Mutex::default(),
        })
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
    /// A template with breakpoints takes about 0.1 µs more for each, and longer when they are first met.
    /// It refines its cells for a template that drifts further, and falls back on the
    /// [dense path](Self::dense_log_likelihood) for one that is not smooth, or whose
    /// acceleration or amplitude is not that of its ε. It is an error if the template breaks down in the band.
    ///
    /// With noise it is good to 0.02 within 30 of the peak, and further down it leaves out the noise at those
    /// frequencies where the template is hours away from the signal.
    pub fn log_likelihood(&self, template: &(impl Inspiral + ?Sized)) -> Result<f64, Error> {
        if self.channels.is_some() {
            return self.log_likelihood_at(template, &darkdress_effects::Values::new());
        }
        if let Some(noisy) = &self.noisy {
            return noisy.log_likelihood_of(&self.resolving(&template)?, &template);
        }
        let breakpoints = template.breakpoints();
        let fast = if has_own_law(template) {
            None
        } else if let Some(value) = self.first_basis(&breakpoints).log_likelihood_of(template)? {
            Some(value)
        } else {
            let stepped = Basis::stepped(&self.basis.observed, &breakpoints, Some(&template));
            stepped.as_ref().unwrap_or_else(|| self.fine_basis()).log_likelihood_of(template)?
        };
        fast.map_or_else(|| self.dense_log_likelihood(template), Ok)
    }

    /// ln L of a template, from its strain at up to millions of frequencies and an FFT.
    ///
    /// This is the paper's method, with enough frequencies to be exact. It takes up to a second,
    /// and can step over a line in the noise curve that is narrower than 0.3% of the band's start.
    /// It has no noise, and no priors, so it is an error for a likelihood that has either.
    pub fn dense_log_likelihood(&self, template: &(impl Inspiral + ?Sized)) -> Result<f64, Error> {
        if self.noisy.is_some() {
            return Err(Error::NoDensePath);
        }
        dense::log_likelihood(&self.observed, template)
    }

    /// The phase in radians that a template leaves unexplained, at 256 or more frequencies across the band.
    ///
    /// It is the template's phase less the signal's, after the shifts in time and phase that match them best.
    pub fn unexplained_phase(
        &self,
        template: &(impl Inspiral + ?Sized),
    ) -> Result<Vec<(Frequency, f64)>, Error> {
        let stepped = Basis::stepped(&self.basis.observed, &template.breakpoints(), Some(&template));
        stepped.as_ref().unwrap_or_else(|| self.fine_basis()).unexplained_phase(template)
    }

    fn fine_basis(&self) -> &Arc<Basis> {
        self.fine_basis.get_or_init(|| Arc::new(Basis::new(&self.basis.observed, self.basis.layout.fine())))
    }

    /// The basis that is tried first for a template with these breakpoints.
    fn first_basis(&self, breakpoints: &[Frequency]) -> Cow<'_, Arc<Basis>> {
        if !self.basis.meets(breakpoints) {
            return Cow::Borrowed(&self.basis);
        }
        // The lock is not held while a basis is made, since that hands work to other threads.
        let last = || self.stepped_basis.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, basis)) = last().as_ref().filter(|last| last.0 == breakpoints) {
            return Cow::Owned(Arc::clone(basis));
        }
        let basis = Basis::stepped(&self.basis.observed, breakpoints, None)
            .map_or_else(|| self.basis.clone(), Arc::new);
        *last() = Some((breakpoints.to_vec(), Arc::clone(&basis)));
        Cow::Owned(basis)
    }

    pub(crate) fn noise(&self) -> &Arc<dyn NoiseCurve> {
        &self.observed.noise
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
