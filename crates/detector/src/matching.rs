//! The match of two waveforms, maximised over time and phase.

use std::f64::consts::TAU;

use darkdress_units::Time;
use num_complex::Complex64;

use crate::peak::highest_peak;
use crate::product::Weights;
use crate::{Error, FrequencySeries, NoiseCurve};

/// How well a template fits a signal, once it is multiplied by e^(iφ − 2πift) with the best t and φ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Match {
    overlap: f64,
    signal_snr: f64,
    time_shift: Time,
    phase: f64,
}

impl Match {
    /// The normalised inner product, from 0 to 1.
    pub fn overlap(&self) -> f64 {
        self.overlap
    }

    /// The delay t that the template needs, within ±1/(2Δf) for a grid of step Δf.
    ///
    /// For series transformed with e^(+2πift), the delay is −t.
    pub fn time_shift(&self) -> Time {
        self.time_shift
    }

    /// The phase φ that the template needs, from −π to π.
    pub fn phase(&self) -> f64 {
        self.phase
    }

    /// The signal's optimal signal-to-noise ratio, √⟨signal|signal⟩.
    pub fn signal_snr(&self) -> f64 {
        self.signal_snr
    }

    /// The largest matched-filter statistic. Half its square is the log likelihood ratio against
    /// pure noise, maximised over the template's distance, time and phase.
    pub fn statistic(&self) -> f64 {
        self.overlap * self.signal_snr
    }
}

/// The best [`Match`] of a template to a signal on the same grid.
///
/// An FFT scans all time shifts, and every peak that could be the highest is refined between the
/// FFT's samples. The overlap is the global maximum of the sampled product to a relative 1e-10.
/// A grid of step Δf cannot tell shifts apart that differ by 1/Δf, so 1/Δf must exceed the spread
/// of the two waveforms' relative delays.
pub fn best_match(
    noise: &(impl NoiseCurve + ?Sized),
    signal: &FrequencySeries,
    template: &FrequencySeries,
) -> Result<Match, Error> {
    let weights = Weights::new(noise, signal, template)?;
    let signal_snr = weights.norm(signal)?;
    let scale = 1.0 / (signal_snr * weights.norm(template)?);
    let terms: Vec<Complex64> = weights.terms(signal, template).map(|term| term * scale).collect();
    drop(weights);

    let (turns, value) = highest_peak(&terms);
    let turns_at_start = turns * (signal.start() / signal.step());
    Ok(Match {
        overlap: value.norm().min(1.0),
        signal_snr,
        time_shift: Time::seconds(turns / signal.step().in_hertz()),
        phase: (value * Complex64::cis(TAU * turns_at_start.fract())).arg(),
    })
}
