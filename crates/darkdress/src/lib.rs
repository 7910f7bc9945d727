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
mod text;

pub use error::{Error, ErrorKind};
pub use files::{AtomicFile, CsvCell, CsvWriter, NpyElement, WriteError, write_atomically, write_npy};
pub use pipelines::{
    BayesFactor, CalibrateSettings, Coefficients, Estimates, Evolution, EvolveSettings, FittedSystem,
    HaloState, LikelihoodSettings, LogLikelihoods, Measurement, Quantiles, Refit, SamplerName,
    SamplingSettings, Summary, Waveform, WaveformSettings, calibrate, compare, evolve, infer, likelihood,
    summary, waveform,
};
pub use progress::Progress;
pub use settings::{ModelName, Preset, Setup, SystemSettings};
pub use table::{Column, ColumnUnit, Row, Table, TableError, read_density_profile, read_noise_curve};
