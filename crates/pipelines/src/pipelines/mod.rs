//! One pipeline for each command: plain settings in, a result that serialises and displays out.

mod calibrate;
mod compare;
mod coverage;
mod evolve;
mod extrinsic;
mod halo_state;
mod horizon;
mod hypotheses;
mod infer;
mod likelihood;
mod limits;
mod modes;
mod priors;
mod published;
mod sampling;
mod simulate;
mod sky;
mod summary;
mod waveform;

pub use calibrate::{CalibrateSettings, FittedSystem, Refit, calibrate};
pub use compare::{BayesFactor, compare};
pub use compare::{BayesFactorReport, compare_with_autosave};
pub use coverage::{CoverageReport, CoverageSettings, Injections, Levels};
pub use evolve::{Evolution, EvolveSettings, evolve};
pub use extrinsic::{DataReport, GoodnessOfFit};
pub use halo_state::{Estimates, HaloState};
pub use hypotheses::{Explanation, Hypotheses};
pub use infer::{Measurement, Quantiles, infer};
pub use infer::{MeasurementReport, infer_with_autosave};
pub use likelihood::{LikelihoodSettings, LogLikelihoods, likelihood};
pub use modes::ModeReport;
pub use sampling::{DefaultPriors, SamplerName, SamplingSettings};
pub use simulate::{SimulateSettings, Simulated, simulate};
pub use sky::SkyReport;
pub use summary::summary_at_fixed_masses;
pub use summary::{Summary, summary};
pub use waveform::{Waveform, WaveformSettings, waveform};

use darkdress_runs::{Error, require};

/// The number of rows of a table of frequencies, unless they are listed.
const DEFAULT_POINTS: usize = 200;

fn checked_points(points: Option<usize>) -> Result<usize, Error> {
    let points = points.unwrap_or(DEFAULT_POINTS);
    require((2..=1_000_000).contains(&points), "points", points, "from 2 to 1,000,000")?;
    Ok(points)
}

/// A number, if it exists.
fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

/// A number that only exists while it is above zero, such as the radius of an empty spike.
fn positive(value: f64) -> Option<f64> {
    finite(value).filter(|value| *value > 0.0)
}
