//! What can be wrong with data. The same fault is an error if it is grave, and a warning if not.

/// A way in which data don't suit their candidate or their noise curve. Frequencies are in Hz, and times in seconds.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DataFault {
    /// The grid of frequencies makes no sense.
    #[error(
        "the frequencies start at {first} Hz and rise by {step} Hz, but both must be finite, and the step positive"
    )]
    #[non_exhaustive]
    Grid {
        /// The first frequency.
        first: f64,
        /// The step.
        step: f64,
    },
    /// The bin at this frequency is infinite.
    #[error("the data are infinite at {0} Hz; remove the value, or make it NaN to leave it out")]
    Infinite(f64),
    /// Fewer bins came than were announced.
    #[error("the data end after {given} bins, but the band needs {needed}")]
    #[non_exhaustive]
    Short {
        /// The bins that came.
        given: usize,
        /// The bins up to the end of the band.
        needed: usize,
    },
    /// The bins are too wide.
    #[error(
        "only {bins} bins of width {step:.3e} Hz lie in the candidate's band from {:.6} to {:.6} Hz; give a longer or finer series",
        .signal.0, .signal.1
    )]
    #[non_exhaustive]
    FewBins {
        /// Their number in the band.
        bins: usize,
        /// Their width.
        step: f64,
        /// The band.
        signal: (f64, f64),
    },
    /// The data don't cover the band.
    #[error(
        "the data cover frequencies from {:.6} to {:.6} Hz, but the candidate's band is {:.6} to {:.6} Hz, so they hold {:.2}% of its SNR²",
        .data.0, .data.1, .signal.0, .signal.1, 100.0 * .heard
    )]
    #[non_exhaustive]
    Band {
        /// The first and the last frequency of the data.
        data: (f64, f64),
        /// Those of the candidate.
        signal: (f64, f64),
        /// The part of SNR² that is left.
        heard: f64,
    },
    /// The data don't cover the observation.
    #[error(
        "the data cover times from {:.0} to {:.0} s, but the candidate is observed from {:.0} to {:.0} s, so they hold {:.2}% of its SNR²; check its time of coalescence and the observation's length",
        .data.0, .data.1, .signal.0, .signal.1, 100.0 * .heard
    )]
    #[non_exhaustive]
    Time {
        /// The first and the last time of the data.
        data: (f64, f64),
        /// Those of the candidate.
        signal: (f64, f64),
        /// The part of SNR² that is left.
        heard: f64,
    },
    /// This many values were given for LISA's three channels.
    #[error("{0} values don't make whole bins of A, E and T")]
    Ragged(usize),
    /// Gaps and tapers leave this part of SNR².
    #[error("after their gaps and tapers, the data hold {:.2}% of the candidate's SNR²", 100.0 * .0)]
    Gaps(f64),
    /// The noise is not that of the curve.
    #[error(
        "from {:.6} to {:.6} Hz the noise in the data has {amplitude:.2e} times the amplitude of the noise curve, so ln L and the error bars don't describe it; check the detector, and the data's units and normalisation",
        .band.0, .band.1
    )]
    #[non_exhaustive]
    Noise {
        /// The ratio of the amplitudes.
        amplitude: f64,
        /// Where it was measured.
        band: (f64, f64),
    },
    /// No signal stands out near the candidate.
    #[error(
        "no signal was found near the candidate: the loudest match within {within:.0} s of its time has an SNR of {loudest:.1}, which noise alone can give; this is a follow-up, so check the candidate's parameters, its time of coalescence and the data's Fourier sign"
    )]
    #[non_exhaustive]
    NothingFound {
        /// The highest signal-to-noise ratio of the search.
        loudest: f64,
        /// How far the time was searched, each way.
        within: f64,
    },
    /// This part of SNR² lies in bins that were left out beside the zeros of LISA's channels.
    #[error(
        "near the zeros of LISA's channels the data are louder than the noise and the signal can be, so bins with {:.2}% of SNR² are left out; check the data's time step and their generation of TDI",
        100.0 * .0
    )]
    Zeros(f64),
    /// The residuals of the best template are not noise. This is the test's p-value.
    #[error(
        "the best template does not describe the data (goodness of fit: p = {0:.1e}), since the SNR does not build up across the band as it says, so don't trust the result; it may match only part of a signal that is too far from the candidate or follows another model, or the data may have a glitch, a wrong time step or swapped channels"
    )]
    Misfit(f64),
}
