//! Why an analysis can't be done.

use darkdress_detector::Band;
use darkdress_units::Time;

use crate::Parameter;

/// A reason that a signal, likelihood or posterior can't be computed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The observation's length is out of range.
    #[error("the observation lasts {} years, but must last a positive, finite time", .0.in_years())]
    Duration(Time),
    /// The observation's end is out of range.
    #[error("the observation ends {} years before merger, but that must be finite and not negative", .0.in_years())]
    End(Time),
    /// The frequency hardly changes during the observation.
    #[error(
        "the frequency changes by only {0:.2e} cycles over the observation's length, so there is no \
         chirp to analyse; observe for longer, or closer to merger"
    )]
    NoChirp(f64),
    /// The detector can't hear the signal.
    #[error(
        "the signal runs from {:.4} to {:.4}, where the detector has no sensitivity; choose another noise curve or observation",
        .0.start(), .0.end()
    )]
    NoSignal(Band),
    /// The signal is so loud that rounding would decide the likelihood.
    #[error(
        "the signal-to-noise ratio is {0:.3e}, but a likelihood needs it below 1e4; move the source away"
    )]
    TooLoud(f64),
    /// A prior's range is empty or unphysical.
    #[error("the prior on {parameter} runs from {low:e} to {high:e}, but must rise within {allowed}")]
    Prior {
        /// Whose prior it is.
        parameter: Parameter,
        /// Its lower end.
        low: f64,
        /// Its upper end.
        high: f64,
        /// The values that are allowed.
        allowed: &'static str,
    },
    /// No template in the prior is valid.
    #[error(
        "the templates break down throughout the prior; lower the prior on the density, or use another model"
    )]
    NoTemplate,
    /// A comparison needs a model with dark matter.
    #[error("vacuum can't be compared with itself; choose templates with dark matter")]
    VacuumComparison,
    /// The dense likelihood would need too many frequencies.
    #[error("the template drifts from the signal by {0:.3}, too far for a dense grid of frequencies")]
    TooDephased(Time),
    /// The observer stopped the work before there was anything to keep.
    #[error("cancelled")]
    Cancelled,
    /// The binary or the spike is unphysical.
    #[error(transparent)]
    System(#[from] darkdress_system::Error),
    /// The waveform can't be computed.
    #[error(transparent)]
    Waveform(#[from] darkdress_waveform::Error),
    /// The halo can't be simulated.
    #[error(transparent)]
    Halo(#[from] darkdress_halo::Error),
    /// The noise curve or the band is unusable.
    #[error(transparent)]
    Detector(#[from] darkdress_detector::Error),
    /// The sampler refused its settings or its checkpoint.
    #[error(transparent)]
    Sampler(#[from] darkdress_samplers::Error),
}
