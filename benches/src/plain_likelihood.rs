//! The likelihood as the paper describes it: closed forms at 100,000 frequencies, and one FFT.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use anyhow::Result;
use darkdress_detector::NoiseCurve;
use darkdress_inference::Signal;
use darkdress_special::hyp2f1_unit;
use darkdress_system::{Binary, Spike};
use darkdress_units::Frequency;
use darkdress_units::constants::{GRAVITATIONAL_CONSTANT as G, SPEED_OF_LIGHT as C};
use darkdress_waveform::{Complex64, DynamicDress, Inspiral, Source, StaticDress};
use rustfft::{Fft, FftPlanner};

const FREQUENCIES: usize = 100_000;

/// A signal on a uniform grid, ready for templates.
pub struct PlainLikelihood {
    frequencies: Vec<f64>,
    /// 4 Δf/S at each frequency.
    weights: Vec<f64>,
    data: Vec<Complex64>,
    source: Source,
    fft: Arc<dyn Fft<f64>>,
}

impl PlainLikelihood {
    /// The likelihood of a signal that follows the paper's dynamic fit.
    pub fn new(signal: &Signal, binary: Binary, spike: Spike, noise: &impl NoiseCurve) -> Result<Self> {
        let (start, end) = (signal.band().start().in_hertz(), signal.band().end().in_hertz());
        let step = (end - start) / FREQUENCIES as f64;
        let frequencies: Vec<f64> = (0..FREQUENCIES).map(|k| start + step * (k as f64 + 0.5)).collect();
        let mut likelihood = Self {
            weights: frequencies.iter().map(|&f| 4.0 * step / noise.psd(Frequency::hertz(f))).collect(),
            frequencies,
            data: Vec::new(),
            source: signal.source(),
            fft: FftPlanner::new().plan_fft_forward(FREQUENCIES),
        };
        likelihood.data = likelihood.strain(binary, spike)?;
        Ok(likelihood)
    }

    /// The strain of a dynamic dress at each frequency, up to a shift in time and phase.
    pub fn strain(&self, binary: Binary, spike: Spike) -> Result<Vec<Complex64>> {
        let dress = DynamicDress::new(binary, spike)?;
        let (gamma, f_b) = (spike.slope(), dress.break_frequency().in_hertz());
        let lambda = (6.0 - 2.0 * gamma) / 3.0;
        let eta =
            5.0 / (8.0 - gamma) * StaticDress::new(binary, spike).friction_ratio(dress.break_frequency());
        let a = (C.powi(3) / (PI * G * binary.chirp_mass().in_kilograms())).powf(5.0 / 3.0) / 16.0;
        let b = (8.0 + 3.0 * lambda) / 5.0;
        let first = Frequency::hertz(self.frequencies[0]);
        let scale = dress.amplitude(first, self.source)? * dress.phase_acceleration(first)?.sqrt();

        let at = |&f: &f64| {
            let (y, vacuum) = (f / f_b, a * f.powf(-5.0 / 3.0));
            let (z, size) = (y.powf(-5.0 / 3.0), eta * y.powf(-lambda));
            let hyp = z.ln_1p() / z;
            let phase = vacuum * (1.0 - size * (1.0 - hyp));
            // The paper's t(f), with its two ₂F₁ of argument −z and −1/z merged into one.
            let tail = 1.0 - hyp2f1_unit(b, -z)?;
            let lost = size * (lambda * (1.0 - hyp) + tail / b) / (1.0 + lambda);
            let time = vacuum / (TAU * f) * (5.0 / 8.0 - lost);
            let acceleration = 12.0 * PI * PI * f * f
                / vacuum
                / (5.0 - size * (3.0 * lambda * (1.0 - hyp) + 5.0 * z / (1.0 + z)));
            let amplitude = scale * (f / self.frequencies[0]).powf(2.0 / 3.0) / acceleration.sqrt();
            Ok(Complex64::from_polar(amplitude, phase - TAU * f * time))
        };
        self.frequencies.iter().map(at).collect()
    }

    /// ln L of a dynamic template, maximised over distance, phase and the FFT's time shifts.
    pub fn log_likelihood(&self, binary: Binary, spike: Spike) -> Result<f64> {
        let mut template = self.strain(binary, spike)?;
        let norm: f64 = template.iter().zip(&self.weights).map(|(h, w)| h.norm_sqr() * w).sum();
        for ((h, d), w) in template.iter_mut().zip(&self.data).zip(&self.weights) {
            *h = h.conj() * d * w;
        }
        self.fft.process(&mut template);
        Ok(template.iter().map(Complex64::norm_sqr).fold(0.0, f64::max) / (2.0 * norm))
    }
}

impl std::fmt::Debug for PlainLikelihood {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("PlainLikelihood").field("source", &self.source).finish_non_exhaustive()
    }
}
