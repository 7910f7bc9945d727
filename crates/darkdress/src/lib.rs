#![doc = include_str!("../README.md")]

#[cfg(feature = "cli")]
pub mod cli;

pub use darkdress_files::{TABLE_SIZE_LIMIT, TableError, read_density_profile, read_noise_curve, save_file};
pub use darkdress_forecast as forecast;
pub use darkdress_paper as reproduce;
pub use darkdress_pipelines::{
    BayesFactor, CalibrateSettings, Coefficients, Estimates, Evolution, EvolveSettings, FittedSystem,
    GravityName, HaloState, LikelihoodSettings, LogLikelihoods, Measurement, ModelName, Number, Pipeline,
    Preset, Quantiles, Refit, SamplerName, SamplingSettings, Setup, Summary, SystemSettings, Waveform,
    WaveformSettings, calibrate, compare, evolve, infer, likelihood, summary, waveform,
};
pub use darkdress_pipelines::{
    CoverageReport, CoverageSettings, DataReport, Explanation, ExtrinsicName, FourierSign, FrictionName,
    GenerationName, GoodnessOfFit, Hypotheses, Injections, Levels, ModeReport, ReachName, ResponseName,
    SimulateSettings, Simulated, SkyReport, StrainExport, StrainSettings, Terms, simulate,
};
pub use darkdress_runs::{Chains, Error, ErrorKind, Folder, Header, Progress};

// The crates whose types appear in this one's signatures, so that depending on it is enough.
pub use darkdress_detector as detector;
pub use darkdress_effects as effects;
pub use darkdress_files as files;
pub use darkdress_halo as halo;
pub use darkdress_inference as inference;
pub use darkdress_plot as plot;
pub use darkdress_report as report;
pub use darkdress_response as response;
pub use darkdress_series as series;
pub use darkdress_system as system;
pub use darkdress_units as units;
pub use darkdress_waveform as waveform;
