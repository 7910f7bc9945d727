//! The API of `darkdress` 0.1.0.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt::{Debug, Display};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::str::FromStr;
use std::sync::Arc;

use clap::{Args, FromArgMatches, ValueEnum};
use darkdress::*;
use darkdress_calibration::Calibration;
use darkdress_detector::{NoiseCurve, NoiseKind, TabulatedNoise};
use darkdress_halo::{Profile, Run, Snapshot};
use darkdress_inference::{Likelihood, Model, Parameters, Posterior, Signal, Window};
use darkdress_system::{Binary, Spike};
use darkdress_units::{Density, Length};
use serde::Serialize;

use crate::{Threadsafe, Unwinds};

functions! {
    Error::kind(this: &Error) -> ErrorKind;
    Error::settings(this: &Error) -> &[&'static str];
    Error::cause(this: &Error) -> &str;
    Measurement::export(this: &Measurement, folder: impl AsRef<Path>, overwrite: bool) -> Result<Vec<PathBuf>, Error>;
    Setup::new(settings: &SystemSettings) -> Result<Setup, Error>;
    Setup::with_noise(this: Setup, noise: impl NoiseCurve + 'static) -> Setup;
    Setup::with_profile(this: Setup, profile: Profile) -> Result<Setup, Error>;
    Setup::settings(this: &Setup) -> SystemSettings;
    Setup::binary(this: &Setup) -> Binary;
    Setup::spike(this: &Setup) -> Spike;
    Setup::distance(this: &Setup) -> Length;
    Setup::redshift(this: &Setup) -> f64;
    Setup::window(this: &Setup) -> Window;
    Setup::noise(this: &Setup) -> Arc<dyn NoiseCurve>;
    Setup::model(this: &Setup) -> Result<Model, Error>;
    Setup::template_model(this: &Setup) -> Model;
    Setup::signal(this: &Setup) -> Result<Signal, Error>;
    Setup::likelihood(this: &Setup) -> Result<Likelihood, Error>;
    TableError::path(this: &TableError) -> &Path;
    TableError::line(this: &TableError) -> Option<usize>;
    TableError::cause(this: &TableError) -> &str;
    calibrate(settings: &CalibrateSettings, observer: impl Fn(Progress) -> ControlFlow<()> + Sync) -> Result<Refit,
        Error>;
    cli::main(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode;
    compare(setup: &Setup, settings: &SamplingSettings, checkpoint: Option<&[u8]>, observer: impl FnMut(Progress) ->
        ControlFlow<()>) -> Result<BayesFactor, Error>;
    evolve(setup: &Setup, settings: &EvolveSettings, observer: impl FnMut(Progress) -> ControlFlow<()>) ->
        Result<Evolution, Error>;
    infer(setup: &Setup, settings: &SamplingSettings, checkpoint: Option<&[u8]>, observer: impl FnMut(Progress) ->
        ControlFlow<()>) -> Result<Measurement, Error>;
    likelihood(setup: &Setup, settings: &LikelihoodSettings, observer: impl FnMut(Progress) -> ControlFlow<()>) ->
        Result<LogLikelihoods, Error>;
    read_density_profile(path: impl AsRef<Path>) -> Result<Vec<(Length, Density)>, TableError>;
    read_noise_curve(path: impl AsRef<Path>, kind: NoiseKind, column: usize) -> Result<TabulatedNoise, TableError>;
    reproduce::Check::verdict(this: &reproduce::Check) -> &'static str;
    reproduce::Reproduction::passed(this: &reproduce::Reproduction) -> bool;
    reproduce::Reproduction::is_complete(this: &reproduce::Reproduction) -> bool;
    reproduce::Reproduction::checks(this: &reproduce::Reproduction) -> &[reproduce::Check];
    reproduce::Reproduction::kept_parts(this: &reproduce::Reproduction) -> impl Iterator<Item = reproduce::Part>;
    reproduce::Reproduction::warnings(this: &reproduce::Reproduction) -> &[String];
    reproduce::Settings::new(out: impl Into<PathBuf>) -> reproduce::Settings;
    reproduce::run(settings: &reproduce::Settings, observer: impl Fn(Progress) -> ControlFlow<()> + Sync) ->
        Result<reproduce::Reproduction, Error>;
    save_file(path: impl AsRef<Path>, contents: &[u8], overwrite: bool) -> std::io::Result<()>;
    summary(setup: &Setup) -> Result<Summary, Error>;
    waveform(setup: &Setup, settings: &WaveformSettings) -> Result<Waveform, Error>;
}

const_functions! {
    reproduce::Part::name(this: reproduce::Part) -> &'static str;
}

constants! {
    TABLE_SIZE_LIMIT: u64;
    reproduce::Part::ALL: &[reproduce::Part];
}

built! {
    ErrorKind::Input;
    ErrorKind::Cancelled;
    ErrorKind::Failure;
    ModelName::Vacuum;
    ModelName::Static;
    ModelName::Dynamic;
    ModelName::Feedback;
    Preset::Astro;
    Preset::Pbh;
    SamplerName::Nested;
    SamplerName::Mcmc;
    reproduce::Part::Benchmarks;
    reproduce::Part::Dephasing;
    reproduce::Part::Calibration;
    reproduce::Part::Snr;
    reproduce::Part::Discoverability;
    reproduce::Part::Posteriors;
    reproduce::Part::Simulation;
}

read! {
    BayesFactor { log10_bayes_factor: Option<f64>, log10_bayes_factor_error: Option<f64>, log_evidence: Option<f64>,
        vacuum_log_evidence: f64, vacuum_chirp_mass: f64, vacuum_chirp_mass_bias: f64, vacuum_chirp_mass_width: f64,
        vacuum_log_likelihood: f64, vacuum_dephasing_cycles: f64, vacuum_snr_loss: f64, chirp_mass_prior: Option<(f64,
        f64)>, snr: f64, likelihood_calls: u64, converged: bool, warnings: Vec<String>, posterior: Posterior };
    CalibrateSettings { m1: Vec<f64>, m2: Vec<f64>, rho_sp: Vec<f64>, rho6: Vec<f64>, gamma: Vec<f64>, years:
        Option<f64>, validation_systems: Option<usize>, accuracy: Option<f64>, compare: Option<PathBuf>, seed:
        Option<u64> };
    Coefficients { beta: f64, alpha1: f64, alpha2: f64, zeta: f64, gamma_r: f64 };
    Estimates { inspiral_time: f64, depletion_time: f64, slope_factor: f64, break_radius: f64, break_frequency: f64,
        shell_density: f64, shell_model_limit: Option<f64> };
    Evolution { f_start: f64, f_b_fit: Option<f64>, f_b: Option<f64>, start_radius: f64, error_estimate: Option<f64>,
        frequency: Vec<f64>, radius: Vec<f64>, time_to_merger: Vec<f64>, phase_to_merger: Vec<f64>, depletion: Vec<f64>,
        dephasing: Vec<f64>, effective_density: Vec<f64>, gravitational_wave_power: Vec<f64>, friction_power: Vec<f64>,
        snapshots: Vec<HaloState>, estimates: Option<Estimates>, warnings: Vec<String>, run: Option<Run>, halos:
        Vec<Snapshot> };
    EvolveSettings { frequencies: Vec<f64>, points: Option<usize>, start_radius: Option<f64>, stop_radius: Option<f64>,
        stop_frequency: Option<f64>, hold_radius: Option<f64>, coulomb_factor: Option<f64>, b_min: Option<f64>,
        snapshots: Vec<f64> };
    FittedSystem { set: String, m1: f64, m2: f64, rho6: f64, gamma: f64, f_start: f64, f_b: Option<f64>, reason:
        Option<String>, f_b_table: Option<f64> };
    HaloState { age: f64, radius: f64, depletion: f64, effective_density: f64, ejected_mass: f64, ejected_energy: f64,
        energy_gained: f64, friction_work: f64, energy_imbalance: f64, mass_defect: f64 };
    LikelihoodSettings { templates: Option<PathBuf>, dense: bool };
    LogLikelihoods { snr: f64, log_likelihood: Vec<Option<f64>>, templates: Vec<Parameters>, warnings: Vec<String> };
    Measurement { parameters: BTreeMap<&'static str, Quantiles>, effective_samples: f64, likelihood_calls: u64,
        log_evidence: Option<f64>, log_evidence_error: Option<f64>, snr: f64, sampler: SamplerName, converged: bool,
        diagnostics: BTreeMap<&'static str, f64>, warnings: Vec<String>, posterior: Posterior, truth: Option<Parameters>
        };
    Progress { stage: &'static str, fraction: f64 };
    Quantiles { q025: f64, median: f64, q975: f64, truth: Option<f64>, prior: Option<(f64, f64)> };
    Refit { coefficients: Coefficients, mean_error_calibration: Option<f64>, mean_error_validation: Option<f64>,
        systems: Vec<FittedSystem>, left_out: Vec<FittedSystem>, comparison: Vec<FittedSystem>, warnings: Vec<String>,
        calibration: Calibration };
    SamplingSettings { sampler: Option<SamplerName>, effective_samples: Option<usize>, log_evidence_error: Option<f64>,
        max_calls: Option<u64>, max_seconds: Option<f64>, seed: Option<u64>, prior_gamma: Vec<f64>, prior_rho6:
        Vec<f64>, log_uniform_rho6: bool, prior_chirp_mass: Vec<f64>, prior_log10_q: Vec<f64> };
    Summary { model: ModelName, m1: f64, m2: f64, chirp_mass: f64, source_chirp_mass: f64, rho6: Option<f64>, gamma:
        Option<f64>, rho_sp: Option<f64>, r_sp: Option<f64>, slow_fraction: Option<f64>, enclosed_mass: Option<f64>,
        distance: f64, redshift: f64, f_eq: Option<f64>, f_b: Option<f64>, f_start: f64, f_end: f64, f_isco: f64, snr:
        f64, horizon_distance: f64, dephasing_cycles: f64, warnings: Vec<String> };
    SystemSettings { preset: Option<Preset>, m1: Option<f64>, m2: Option<f64>, rho6: Option<f64>, rho_sp: Option<f64>,
        gamma: Option<f64>, host_slope: Option<f64>, plateau: Option<f64>, profile: Option<PathBuf>, distance:
        Option<f64>, redshift: Option<f64>, source_frame: bool, model: Option<ModelName>, template_model:
        Option<ModelName>, calibration: Option<PathBuf>, accuracy: Option<f64>, years: Option<f64>, ends_before_merger:
        Option<f64>, detector: Option<String>, noise_file: Option<PathBuf>, noise_kind: Option<String>, noise_column:
        Option<usize> };
    Waveform { frequency: Vec<f64>, phase_to_merger: Vec<f64>, time_to_merger: Vec<f64>, amplitude: Vec<f64>,
        fourier_phase: Vec<f64>, dephasing: Vec<f64>, warnings: Vec<String> };
    WaveformSettings { frequencies: Vec<f64>, points: Option<usize>, coalescence_time: Option<f64>, coalescence_phase:
        Option<f64> };
    reproduce::Check { name: String, part: String, source: String, unit: String, paper: f64, stated: String, corrected:
        Option<f64>, corrected_stated: Option<String>, reason: Option<String>, value: f64, tolerance: String, low:
        Option<f64>, high: Option<f64>, passed: bool };
    reproduce::Settings { out: PathBuf, quick: bool, only: Vec<reproduce::Part>, seed: Option<u64>, overwrite: bool };
}

implements! {
    BayesFactor: [Clone + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds];
    CalibrateSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    Coefficients: [Clone + Copy + Debug + PartialEq + Serialize + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    Error: [Clone + Debug + Display + Eq + From<TableError> + From<darkdress_halo::Error> +
        From<darkdress_inference::Error> + From<darkdress_plot::Error> + From<darkdress_system::Error> +
        From<darkdress_waveform::Error> + PartialEq + Threadsafe + Unwinds + std::error::Error];
    ErrorKind: [Clone + Copy + Debug + Eq + PartialEq + Threadsafe + Unwinds];
    Estimates: [Clone + Copy + Debug + PartialEq + Serialize + Threadsafe + Unwinds];
    Evolution: [Clone + Debug + Default + Display + Serialize + Threadsafe];
    EvolveSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    FittedSystem: [Clone + Debug + PartialEq + Serialize + Threadsafe + Unwinds];
    HaloState: [Clone + Copy + Debug + PartialEq + Serialize + Threadsafe + Unwinds];
    LikelihoodSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds
        + serde::de::DeserializeOwned];
    LogLikelihoods: [Clone + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds];
    Measurement: [Clone + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds];
    ModelName: [Clone + Copy + Debug + Display + Eq + PartialEq + Serialize + Threadsafe + Unwinds + ValueEnum +
        serde::de::DeserializeOwned];
    Preset: [Clone + Copy + Debug + Default + Eq + PartialEq + Serialize + Threadsafe + Unwinds + ValueEnum +
        serde::de::DeserializeOwned];
    Progress: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Quantiles: [Clone + Copy + Debug + PartialEq + Serialize + Threadsafe + Unwinds];
    Refit: [Clone + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds];
    SamplerName: [Clone + Copy + Debug + Default + Eq + PartialEq + Serialize + Threadsafe + Unwinds + ValueEnum +
        serde::de::DeserializeOwned];
    SamplingSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    Setup: [Clone + Debug + Threadsafe];
    Summary: [Clone + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds];
    SystemSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    TableError: [Clone + Debug + Display + Eq + PartialEq + Threadsafe + Unwinds + std::error::Error];
    Waveform: [Clone + Debug + Display + Serialize + Threadsafe];
    WaveformSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    reproduce::Check: [Clone + Debug + PartialEq + Serialize + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    reproduce::Part: [Clone + Copy + Debug + Display + Eq + FromStr<Err = Error> + PartialEq + Threadsafe + Unwinds];
    reproduce::Reproduction: [Clone + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds];
    reproduce::Settings: [Clone + Debug + Eq + PartialEq + Threadsafe + Unwinds];
}

const _: fn(darkdress::detector::Band) -> darkdress_detector::Band = |same| same;

const _: fn(darkdress::halo::EnergyBand) -> darkdress_halo::EnergyBand = |same| same;

const _: fn(darkdress::inference::Comparison) -> darkdress_inference::Comparison = |same| same;

const _: fn(darkdress::system::Binary) -> darkdress_system::Binary = |same| same;

const _: fn(darkdress::units::Cosmology) -> darkdress_units::Cosmology = |same| same;

const _: fn(darkdress::waveform::BreakRelation) -> darkdress_waveform::BreakRelation = |same| same;
