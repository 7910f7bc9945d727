#![doc = include_str!("../README.md")]
// Only the command saves folders of results, draws figures and runs scans.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
pub mod cli;
mod error;
mod figures;
mod files;
mod pipelines;
mod progress;
pub mod reproduce;
mod results;
mod scan;
mod settings;
mod table;
#[cfg(test)]
mod tests;
mod text;

pub use error::{Error, ErrorKind};
pub use files::save_file;
use files::{AtomicFile, CsvCell, CsvWriter, WriteError, write_atomically, write_npy};
pub use pipelines::{
    BayesFactor, CalibrateSettings, Coefficients, Estimates, Evolution, EvolveSettings, FittedSystem,
    HaloState, LikelihoodSettings, LogLikelihoods, Measurement, Quantiles, Refit, SamplerName,
    SamplingSettings, Summary, Waveform, WaveformSettings, calibrate, compare, evolve, infer, likelihood,
    summary, waveform,
};
pub use progress::Progress;
pub use settings::{ModelName, Preset, Setup, SystemSettings};
use table::{Column, ColumnUnit, Row, Table};
pub use table::{TABLE_SIZE_LIMIT, TableError, read_density_profile, read_noise_curve};

// The crates whose types appear in this one's signatures, so that depending on it is enough.
pub use darkdress_detector as detector;
pub use darkdress_halo as halo;
pub use darkdress_inference as inference;
pub use darkdress_system as system;
pub use darkdress_units as units;
pub use darkdress_waveform as waveform;
