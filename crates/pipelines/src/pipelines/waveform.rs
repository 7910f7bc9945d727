//! Phase, time and amplitude at chosen frequencies.

use std::fmt;
use std::sync::Arc;

use darkdress_detector::Band;
use darkdress_figures::geometric;
use darkdress_inference::Signal;
use darkdress_runs::{Error, exclusive, require, text};
use darkdress_units::{Frequency, Time};
use darkdress_waveform::{Inspiral, Source};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::checked_points;
use crate::settings::CalibratedRange;
use crate::{ModelName, Setup};

/// The settings of [`waveform`]. Each field is the flag of the same name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "Waveform"))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct WaveformSettings {
    /// The frequencies in Hz, up to coalescence. They need not lie within the observation.
    #[cfg_attr(feature = "cli", arg(long, value_name = "A,B,…", value_delimiter = ','))]
    pub frequencies: Vec<f64>,
    /// Otherwise, this many frequencies across the observation, evenly spaced in ln f (default: 200).
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub points: Option<usize>,
    /// The time at which the detector sees coalescence, in s, in place of the system's.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub coalescence_time: Option<f64>,
    /// The wave's phase at coalescence, in rad, in place of the system's.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub coalescence_phase: Option<f64>,
}

/// The result of [`waveform`]: arrays of one length.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Waveform {
    /// The gravitational-wave frequency, in Hz.
    pub frequency: Vec<f64>,
    /// The wave's phase that is left until coalescence, in rad.
    pub phase_to_merger: Vec<f64>,
    /// The time that is left, in s.
    pub time_to_merger: Vec<f64>,
    /// |h̃| averaged over inclination, in 1/Hz.
    pub amplitude: Vec<f64>,
    /// The phase of h̃(f) = ∫ h(t) e^(+2πift) dt, in rad. NumPy and LAL have its negative.
    pub fourier_phase: Vec<f64>,
    /// Φ_V − Φ, in rad.
    pub dephasing: Vec<f64>,
    /// Reasons for care.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(crate) origin: Origin,
    #[serde(skip)]
    pub(crate) source: Source,
}

/// Where a table's values come from.
#[derive(Clone)]
pub(crate) enum Origin {
    Observed(Box<Signal>),
    /// An inspiral from the lowest listed frequency on, which may not last as long as the observation.
    Listed(Arc<dyn Inspiral>),
}

impl Origin {
    pub(crate) fn inspiral(&self) -> &dyn Inspiral {
        match self {
            Self::Observed(signal) => signal.inspiral(),
            Self::Listed(inspiral) => &**inspiral,
        }
    }
}

impl fmt::Debug for Origin {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Origin").field(&self.inspiral().binary()).finish()
    }
}

/// The signal's phase, time and amplitude at each frequency.
pub fn waveform(setup: &Setup, settings: &WaveformSettings) -> Result<Waveform, Error> {
    let (time, phase) = setup.coalescence_unless(settings.coalescence_time, settings.coalescence_phase)?;
    let source = Source::at(setup.distance())?.coalescing(time, phase)?;
    let is_listed = !settings.frequencies.is_empty();
    exclusive(is_listed && settings.points.is_some(), ["frequencies", "points"])?;
    let explain = |error: Error| match is_listed {
        true => setup.given.explain(error).renaming("years", "frequencies"),
        false => setup.given.explain(error),
    };

    let (frequency, (origin, warnings)) = if is_listed {
        (settings.frequencies.clone(), listed(setup, &settings.frequencies).map_err(explain)?)
    } else {
        let (points, signal) = (checked_points(settings.points)?, setup.signal()?);
        let (band, warnings) = (signal.band(), setup.warnings(&signal));
        let mut frequency = geometric(band.start().in_hertz(), band.end().in_hertz(), points);
        frequency.iter_mut().for_each(|f| *f = f.min(band.end().in_hertz()));
        (frequency, (Origin::Observed(Box::new(signal)), warnings))
    };
    let inspiral = origin.inspiral();
    let column = |value: &(dyn Fn(Frequency) -> Result<f64, darkdress_waveform::Error> + Sync)| {
        let values: Vec<_> = frequency.par_iter().map(|&f| value(Frequency::hertz(f))).collect();
        values.into_iter().collect::<Result<Vec<f64>, _>>().map_err(|error| explain(error.into()))
    };
    Ok(Waveform {
        phase_to_merger: column(&|f| inspiral.phase_to_merger(f))?,
        time_to_merger: column(&|f| inspiral.time_to_merger(f).map(Time::in_seconds))?,
        amplitude: column(&|f| inspiral.amplitude(f, source))?,
        fourier_phase: column(&|f| inspiral.fourier_phase(f, source))?,
        dephasing: column(&|f| inspiral.dephasing(f))?,
        frequency,
        warnings,
        origin,
        source,
    })
}

/// The inspiral through these frequencies, and its warnings.
fn listed(setup: &Setup, frequencies: &[f64]) -> Result<(Origin, Vec<String>), Error> {
    let (binary, spike, environment) = (setup.binary(), setup.spike(), setup.environment()?);
    let isco = binary.isco_frequency();
    for &f in frequencies {
        let allowed = format_args!("from 1e-15 Hz to coalescence at {isco}");
        require(f >= 1e-15 && f <= isco.in_hertz(), "frequencies", f, allowed)?;
    }
    let lowest = Frequency::hertz(frequencies.iter().copied().fold(f64::INFINITY, f64::min));
    setup.check_orbit(binary.radius_at(lowest), "frequencies")?;
    let start = if lowest < isco * 0.9 { lowest } else { isco * 0.9 };
    let band = Band::new(start, isco).map_err(|error| Error::input(&["frequencies"], error))?;
    let inspiral: Arc<dyn Inspiral> = environment.inspiral(binary, &setup.values(), band)?.into();

    let time = inspiral.time_to_merger(lowest)?;
    let mut warnings = setup.calibration_warnings(time);
    warnings.extend(setup.profile_warnings(binary.radius_at(lowest)));
    warnings.extend(setup.effect_warnings());
    warnings
        .extend(setup.other_effects()?.iter().flat_map(|effects| effects.warnings(binary, (lowest, isco))));
    match setup.given.signal_model().halo() {
        ModelName::Dynamic if setup.inputs.calibration.is_none() && spike.rho6().is_positive() => {
            warnings.extend(CalibratedRange::PAPER.warnings(binary, spike, time));
        }
        halo if setup.given.signal_physics().simulates(halo) => {
            let checked = setup.simulation()?.observed_from(start).run()?;
            warnings.extend(checked.warnings().iter().map(ToString::to_string));
        }
        _ => {}
    }
    Ok((Origin::Listed(inspiral), warnings))
}

impl Waveform {
    /// Each array, with its name in files.
    pub(crate) fn columns(&self) -> [(&'static str, &[f64]); 6] {
        [
            ("frequency", &self.frequency),
            ("phase_to_merger", &self.phase_to_merger),
            ("time_to_merger", &self.time_to_merger),
            ("amplitude", &self.amplitude),
            ("fourier_phase", &self.fourier_phase),
            ("dephasing", &self.dephasing),
        ]
    }
}

impl fmt::Display for Waveform {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "Waveform, with h̃(f) = ∫ h(t) exp(+2πift) dt averaged over inclination")?;
        let arrays: [(_, &[f64]); 6] = [
            ("f [Hz]", &self.frequency),
            ("Phase left [rad]", &self.phase_to_merger),
            ("Time left [s]", &self.time_to_merger),
            ("Amplitude [1/Hz]", &self.amplitude),
            ("Fourier phase [rad]", &self.fourier_phase),
            ("Dephasing [rad]", &self.dephasing),
        ];
        let most = if matches!(self.origin, Origin::Listed(_)) { usize::MAX } else { 12 };
        text::arrays(out, &arrays, most)
    }
}
