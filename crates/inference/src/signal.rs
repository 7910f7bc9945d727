//! A source, observed for a stretch of its inspiral.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use darkdress_detector::{Band, NoiseCurve};
use darkdress_system::{Binary, Spike};
use darkdress_units::{Frequency, Length, Time};
use darkdress_waveform::{Inspiral, Source};

use crate::{Error, Model, Parameters, Warning};

/// When a source is observed. The default is the last five years before merger.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    duration: Time,
    end: Time,
}

impl Default for Window {
    fn default() -> Self {
        Self { duration: Time::years(5.0), end: Time::ZERO }
    }
}

impl Window {
    /// An observation of this length, which ends this long before merger.
    pub fn new(duration: Time, ends_before_merger: Time) -> Result<Self, Error> {
        if !duration.is_positive() {
            return Err(Error::Duration(duration));
        }
        if !ends_before_merger.is_non_negative() {
            return Err(Error::End(ends_before_merger));
        }
        Ok(Self { duration, end: ends_before_merger })
    }

    /// The length of the observation.
    pub fn duration(&self) -> Time {
        self.duration
    }

    /// How long before merger it starts.
    pub fn starts_before_merger(&self) -> Time {
        self.end + self.duration
    }

    /// How long before merger it ends.
    pub fn ends_before_merger(&self) -> Time {
        self.end
    }

    /// Whether it reaches back beyond the five years for which the paper calibrated its fit.
    pub(crate) fn is_uncalibrated(&self) -> bool {
        self.starts_before_merger() > Time::years(5.0 + 1e-9)
    }

    fn band(&self, inspiral: &dyn Inspiral) -> Result<Band, Error> {
        let (start, end) =
            (inspiral.frequency_at(self.starts_before_merger())?, inspiral.frequency_at(self.end)?);
        if !(end / start > 1.0 + 1e-9) {
            return Err(Error::NoChirp(self.chirp_cycles(start, end).max(0.0)));
        }
        Ok(Band::new(start, end)?)
    }

    /// The product of bandwidth and duration, which must be large for stationary phase to hold.
    fn chirp_cycles(&self, start: Frequency, end: Frequency) -> f64 {
        (end - start).in_hertz() * self.duration.in_seconds()
    }
}

/// A noise-free signal: an inspiral, its distance, and the band that the observation covers.
#[derive(Clone)]
pub struct Signal {
    inspiral: Arc<dyn Inspiral>,
    source: Source,
    window: Window,
    band: Band,
    truth: Option<Parameters>,
    warnings: Vec<Warning>,
}

impl Signal {
    /// The signal of a system under one of the models.
    pub fn new(
        model: &Model,
        binary: Binary,
        spike: Spike,
        distance: Length,
        window: Window,
    ) -> Result<Self, Error> {
        let mut signal = if let Model::Feedback(feedback) = model {
            // A first run finds the band and checks the accuracy. The signal is then made exactly as a
            // template is, so that the template at the true parameters matches it.
            let (survey, warnings) = feedback.survey(binary, spike, window)?;
            let mut signal = Self::from_inspiral(survey, distance, window)?;
            signal.inspiral = model.inspiral(binary, spike, signal.band)?.into();
            signal.warnings.extend(warnings);
            signal
        } else {
            Self::shared(model.analytic(binary, spike)?.into(), distance, window)?
        };
        let density = if matches!(model, Model::Vacuum) { 0.0 } else { spike.rho6().in_solar_per_pc3() };
        signal.truth = Some(Parameters { density, ..Parameters::of(binary, spike) });
        if model.is_paper_fit() && density > 0.0 {
            signal.warnings.extend(uncalibrated(binary, spike, window));
        }
        Ok(signal)
    }

    /// The signal of any inspiral.
    pub fn from_inspiral(
        inspiral: impl Inspiral + 'static,
        distance: Length,
        window: Window,
    ) -> Result<Self, Error> {
        Self::shared(Arc::new(inspiral), distance, window)
    }

    fn shared(inspiral: Arc<dyn Inspiral>, distance: Length, window: Window) -> Result<Self, Error> {
        let source = Source::at(distance)?;
        let band = window.band(&*inspiral)?;
        let cycles = window.chirp_cycles(band.start(), band.end());
        let warnings = (cycles < 10.0).then_some(Warning::SlowChirp(cycles)).into_iter().collect();
        Ok(Self { inspiral, source, window, band, truth: None, warnings })
    }

    /// The waveform.
    pub fn inspiral(&self) -> &dyn Inspiral {
        &*self.inspiral
    }

    /// The extrinsic parameters.
    pub fn source(&self) -> Source {
        self.source
    }

    /// When it is observed.
    pub fn window(&self) -> Window {
        self.window
    }

    /// The frequencies from the start of the observation to its end.
    pub fn band(&self) -> Band {
        self.band
    }

    /// The parameters that it was made from, if it came from a [`Model`].
    pub fn truth(&self) -> Option<Parameters> {
        self.truth
    }

    /// The ways in which its model is used outside its valid range.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The cycles that dark matter takes from the band, compared with the same binary in vacuum.
    pub fn dephasing_cycles(&self) -> Result<f64, Error> {
        Ok((self.inspiral.dephasing(self.band.start())? - self.inspiral.dephasing(self.band.end())?) / TAU)
    }

    /// The optimal signal-to-noise ratio. It is an error if the detector hears nothing of the band.
    pub fn snr(&self, noise: &(impl NoiseCurve + ?Sized)) -> Result<f64, Error> {
        // |h̃|² is f^(−7/3)/(1 + ε) times a constant, which saves working that out at each frequency.
        let shape =
            |f: Frequency| (f.in_hertz().powf(7.0 / 3.0) * (1.0 + self.inspiral.friction_ratio(f))).sqrt();
        let scale = self.inspiral.amplitude(self.band.start(), self.source)? * shape(self.band.start());
        let snr = darkdress_detector::snr(noise, self.band, |f| scale / shape(f))?;
        if snr > 0.0 { Ok(snr) } else { Err(Error::NoSignal(self.band)) }
    }

    /// A warning if a noise curve covers only part of the band.
    pub fn coverage_warning(&self, noise: &(impl NoiseCurve + ?Sized)) -> Option<Warning> {
        let heard = noise.range()?.intersect(self.band).filter(|heard| *heard != self.band)?;
        let cycles = |band: Band| {
            Some(
                self.inspiral.phase_to_merger(band.start()).ok()?
                    - self.inspiral.phase_to_merger(band.end()).ok()?,
            )
        };
        Some(Warning::SignalCut(1.0 - cycles(heard)? / cycles(self.band)?))
    }
}

/// Where a system lies outside the range for which the paper calibrated its fit.
fn uncalibrated(binary: Binary, spike: Spike, window: Window) -> impl Iterator<Item = Warning> {
    let (slope, q, start) = (spike.slope(), binary.mass_ratio(), window.starts_before_merger());
    [
        (!(2.25..=2.5).contains(&slope)).then_some(Warning::UncalibratedSlope(slope)),
        (q.log10() > -2.5).then_some(Warning::UncalibratedMassRatio(q)),
        window.is_uncalibrated().then_some(Warning::UncalibratedTime(start)),
    ]
    .into_iter()
    .flatten()
}

impl fmt::Debug for Signal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Signal")
            .field("binary", &self.inspiral.binary())
            .field("source", &self.source)
            .field("band", &self.band)
            .field("truth", &self.truth)
            .finish_non_exhaustive()
    }
}
