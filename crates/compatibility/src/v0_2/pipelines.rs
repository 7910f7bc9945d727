//! The API of `darkdress-pipelines` 0.2.0, as `list_api.py` wrote it.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use clap::{Args, FromArgMatches, ValueEnum};
use darkdress_calibration::Calibration;
use darkdress_detector::NoiseCurve;
use darkdress_effects::{Declaration, Effect, Values};
use darkdress_files::Table;
use darkdress_halo::{Profile, Run, Snapshot};
use darkdress_inference::{
    Comparison, Environment, Hypothesis, Injection, Likelihood, Model, Parameters, Posterior, Signal, Window,
};
use darkdress_pipelines::*;
use darkdress_plot::Drawing;
use darkdress_response::{Orientation, Tdi};
use darkdress_runs::{Chains, Folder, Header, Progress};
use darkdress_samplers::Autosave;
use darkdress_series::{Series, Simulation};
use darkdress_system::{Binary, Spike};
use darkdress_units::{Length, Time};
use serde::Serialize;

use crate::{Threadsafe, Unwinds};

read! {
    BayesFactor { log10_bayes_factor: Option<f64>, log10_bayes_factor_error: Option<f64>, log_evidence: Option<f64>,
        vacuum_log_evidence: f64, vacuum_chirp_mass: f64, vacuum_chirp_mass_bias: f64, vacuum_chirp_mass_width: f64,
        vacuum_log_likelihood: f64, vacuum_dephasing_cycles: f64, vacuum_snr_loss: f64, hypotheses: Hypotheses,
        chirp_mass_prior: Option<(f64, f64)>, snr: f64, likelihood_calls: u64, converged: bool, data:
        Option<DataReport>, warnings: Vec<String>, posterior: Posterior, comparison: Comparison };
    CalibrateSettings { m1: Vec<f64>, m2: Vec<f64>, rho_sp: Vec<f64>, rho6: Vec<f64>, gamma: Vec<f64>, years:
        Option<f64>, validation_systems: Option<usize>, accuracy: Option<f64>, compare: Option<PathBuf>, seed:
        Option<u64> };
    Coefficients { beta: f64, alpha1: f64, alpha2: f64, zeta: f64, gamma_r: f64 };
    CoverageReport { parameters: BTreeMap<String, Levels>, combined_p_value: Option<f64>, injections: u64, failed: u64,
        priors: Vec<String>, warnings: Vec<String> };
    CoverageSettings { injections: Option<u64>, noise_scale: Option<f64> };
    DataReport { matched_snr: f64, log_noise_evidence: f64, extrinsic: ExtrinsicName, extrinsic_priors: Vec<String> };
    Estimates { inspiral_time: f64, depletion_time: f64, slope_factor: f64, break_radius: f64, break_frequency: f64,
        shell_density: f64, shell_model_limit: Option<f64> };
    Evolution { f_start: f64, f_b_fit: Option<f64>, f_b: Option<f64>, start_radius: f64, error_estimate: Option<f64>,
        frequency: Vec<f64>, radius: Vec<f64>, time_to_merger: Vec<f64>, phase_to_merger: Vec<f64>, depletion: Vec<f64>,
        dephasing: Vec<f64>, effective_density: Vec<f64>, gravitational_wave_power: Vec<f64>, friction_power: Vec<f64>,
        accretion_power: Vec<f64>, effect_power: Vec<f64>, mass_to_accrete: Vec<f64>, snapshots: Vec<HaloState>,
        estimates: Option<Estimates>, warnings: Vec<String>, run: Option<Run>, halos: Vec<Snapshot> };
    EvolveSettings { frequencies: Vec<f64>, points: Option<usize>, start_radius: Option<f64>, stop_radius: Option<f64>,
        stop_frequency: Option<f64>, hold_radius: Option<f64>, coulomb_factor: Option<f64>, b_min: Option<f64>,
        snapshots: Vec<f64> };
    Explanation { log_evidence: Option<f64>, log_evidence_error: Option<f64>, information: Option<f64>,
        log10_bayes_factor: Option<f64>, log10_bayes_factor_error: Option<f64>, log10_occam_factor: Option<f64>,
        log_likelihood: Option<f64>, snr_loss: Option<f64>, dephasing_cycles: Option<f64>, chirp_mass_bias: Option<f64>,
        m1_bias: Option<f64>, m2_bias: Option<f64>, best_fit: BTreeMap<String, f64>, converged: bool, frequency:
        Vec<f64>, unexplained_phase: Vec<f64> };
    FittedSystem { set: String, m1: f64, m2: f64, rho6: f64, gamma: f64, f_start: f64, f_b: Option<f64>, reason:
        Option<String>, f_b_table: Option<f64> };
    HaloState { age: f64, radius: f64, depletion: f64, effective_density: f64, ejected_mass: f64, ejected_energy: f64,
        energy_gained: f64, friction_work: f64, energy_imbalance: f64, mass_defect: f64, captured_mass: Option<f64>,
        accreted_mass: Option<f64> };
    Levels { credible_levels: Vec<f64>, p_value: Option<f64>, width_p_value: Option<f64> };
    LikelihoodSettings { templates: Option<PathBuf>, dense: bool, prior: Vec<String>, fix: Vec<String> };
    LogLikelihoods { snr: f64, log_likelihood: Vec<Option<f64>>, templates: Vec<Parameters>, data: Option<DataReport>,
        warnings: Vec<String> };
    Measurement { parameters: BTreeMap<&'static str, Quantiles>, fixed: BTreeMap<&'static str, f64>, upper_limits:
        BTreeMap<&'static str, f64>, sky: Option<SkyReport>, effective_samples: f64, likelihood_calls: u64,
        log_evidence: Option<f64>, log_evidence_error: Option<f64>, information: Option<f64>, snr: f64, sampler:
        SamplerName, converged: bool, diagnostics: BTreeMap<&'static str, f64>, data: Option<DataReport>, warnings:
        Vec<String>, posterior: Posterior, truth: Option<Parameters> };
    Number { declaration: Declaration, stands_for: Option<&'static str>, fallbacks: &'static [&'static str],
        depends_on_frame: bool, is_always_shown: bool, is_of_effect: bool, needs_tdi: bool };
    Quantiles { q025: f64, median: f64, q975: f64, truth: Option<f64>, prior: Option<(f64, f64)> };
    Refit { coefficients: Coefficients, mean_error_calibration: Option<f64>, mean_error_validation: Option<f64>,
        systems: Vec<FittedSystem>, left_out: Vec<FittedSystem>, comparison: Vec<FittedSystem>, warnings: Vec<String>,
        calibration: Calibration };
    SamplingSettings { sampler: Option<SamplerName>, effective_samples: Option<usize>, log_evidence_error: Option<f64>,
        max_calls: Option<u64>, max_seconds: Option<f64>, seed: Option<u64>, prior: Vec<String>, fix: Vec<String>,
        prior_gamma: Vec<f64>, prior_rho6: Vec<f64>, log_uniform_rho6: bool, prior_chirp_mass: Vec<f64>, prior_log10_q:
        Vec<f64> };
    SimulateSettings { no_signal: bool, frequency_step: Option<f64>, time_domain: bool, sample_rate: Option<f64> };
    Simulated { domain: String, shape: [usize; 2], first: f64, step: f64, snr: f64, has_noise: bool, warnings:
        Vec<String>, simulation: Simulation };
    SkyReport { area_50: f64, area_90: f64, northern_share: f64 };
    StrainSettings { inclination: Option<f64>, fourier_sign: Option<FourierSign>, frequency_step: Option<f64>,
        time_domain: bool, sample_rate: Option<f64> };
    Summary { model: ModelName, m1: f64, m2: f64, spin: Option<f64>, chirp_mass: f64, source_chirp_mass: f64, rho6:
        Option<f64>, gamma: Option<f64>, rho_sp: Option<f64>, r_sp: Option<f64>, slow_fraction: Option<f64>,
        enclosed_mass: Option<f64>, effects: BTreeMap<&'static str, f64>, distance: f64, redshift: f64, f_eq:
        Option<f64>, f_b: Option<f64>, f_start: f64, f_end: f64, f_isco: f64, snr: f64, averaged_snr: Option<f64>,
        horizon_distance: f64, dephasing_cycles: f64, accreted_mass: Option<f64>, warnings: Vec<String> };
    SystemSettings { preset: Option<Preset>, m1: Option<f64>, m2: Option<f64>, spin: Option<f64>, rho6: Option<f64>,
        rho_sp: Option<f64>, gamma: Option<f64>, host_slope: Option<f64>, plateau: Option<f64>, profile:
        Option<PathBuf>, distance: Option<f64>, redshift: Option<f64>, source_frame: bool, model: Option<ModelName>,
        template_model: Option<ModelName>, against: Vec<ModelName>, gravity: Option<GravityName>, template_gravity:
        Option<GravityName>, calibration: Option<PathBuf>, accuracy: Option<f64>, accretion: bool, b_max:
        Option<ReachName>, friction: Option<FrictionName>, template_accretion: Option<bool>, template_b_max:
        Option<ReachName>, template_friction: Option<FrictionName>, effect_table: Option<PathBuf>, years: Option<f64>,
        ends_before_merger: Option<f64>, coalescence_time: Option<f64>, coalescence_phase: Option<f64>, detector:
        Option<String>, mission_years: Option<f64>, noise_file: Option<PathBuf>, noise_kind: Option<String>,
        noise_column: Option<usize>, noise_seed: Option<u64>, data: Option<PathBuf>, extrinsic: Option<ExtrinsicName>,
        response: Option<ResponseName>, tdi_generation: Option<GenerationName>, longitude: Option<f64>, latitude:
        Option<f64>, inclination: Option<f64>, polarisation: Option<f64>, orbit_phase: Option<f64> };
    Waveform { frequency: Vec<f64>, phase_to_merger: Vec<f64>, time_to_merger: Vec<f64>, amplitude: Vec<f64>,
        fourier_phase: Vec<f64>, dephasing: Vec<f64>, warnings: Vec<String> };
    WaveformSettings { frequencies: Vec<f64>, points: Option<usize>, coalescence_time: Option<f64>, coalescence_phase:
        Option<f64> };
}

casts! {
    ExtrinsicName { Maximise = 0, Marginalise = 1 };
    FourierSign { Numpy = 0, Paper = 1 };
    FrictionName { Local = 0, Kicks = 1 };
    GenerationName { First = 0, Second = 1 };
    GravityName { Newtonian = 0, Relativistic = 1 };
    Preset { Astro = 0, Pbh = 1 };
    ResponseName { Averaged = 0, Tdi = 1 };
    SamplerName { Nested = 0, Mcmc = 1, Importance = 2 };
}

built! {
    ModelName::Vacuum;
    ModelName::Static;
    ModelName::Dynamic;
    ModelName::Feedback;
    ModelName::Sum(Terms);
    Pipeline::Summary;
    Pipeline::Waveform(&'static WaveformSettings);
    Pipeline::Evolve(&'static EvolveSettings);
    Pipeline::Infer(&'static SamplingSettings);
    Pipeline::Compare(&'static SamplingSettings);
    Pipeline::Simulate(&'static SimulateSettings);
    Pipeline::Coverage(&'static CoverageSettings, &'static SamplingSettings);
    ReachName::Paper;
    ReachName::Hill;
    ReachName::Fraction(f64);
}

functions! {
    calibrate(settings: &CalibrateSettings, observer: impl Fn(Progress) -> ControlFlow<()> + Sync) -> Result<Refit,
        darkdress_runs::Error>;
    compare(setup: &Setup, settings: &SamplingSettings, checkpoint: Option<&[u8]>, observer: impl FnMut(Progress) ->
        ControlFlow<()>) -> Result<BayesFactor, darkdress_runs::Error>;
    compare_with_autosave(setup: &Setup, settings: &SamplingSettings, checkpoint: Option<&[u8]>, autosave: Option<&dyn
        Autosave>, observer: impl FnMut(Progress) -> ControlFlow<()>) -> Result<BayesFactor, darkdress_runs::Error>;
    evolve(setup: &Setup, settings: &EvolveSettings, observer: impl FnMut(Progress) -> ControlFlow<()>) ->
        Result<Evolution, darkdress_runs::Error>;
    infer(setup: &Setup, settings: &SamplingSettings, checkpoint: Option<&[u8]>, observer: impl FnMut(Progress) ->
        ControlFlow<()>) -> Result<Measurement, darkdress_runs::Error>;
    infer_with_autosave(setup: &Setup, settings: &SamplingSettings, checkpoint: Option<&[u8]>, autosave: Option<&dyn
        Autosave>, observer: impl FnMut(Progress) -> ControlFlow<()>) -> Result<Measurement, darkdress_runs::Error>;
    likelihood(setup: &Setup, settings: &LikelihoodSettings, observer: impl FnMut(Progress) -> ControlFlow<()>) ->
        Result<LogLikelihoods, darkdress_runs::Error>;
    parse_number(text: &str) -> Result<f64, &'static str>;
    simulate(setup: &Setup, settings: &SimulateSettings) -> Result<Simulated, darkdress_runs::Error>;
    summary(setup: &Setup) -> Result<Summary, darkdress_runs::Error>;
    summary_at_fixed_masses(setup: &Setup) -> Result<Summary, darkdress_runs::Error>;
    table_warnings(path: &Path, table: &Table, legacy_line: Option<usize>) -> Vec<String>;
    template_parameters() -> Vec<Declaration>;
    unit_of(name: &str) -> &'static str;
    waveform(setup: &Setup, settings: &WaveformSettings) -> Result<Waveform, darkdress_runs::Error>;
    CalibrateSettings::completed(this: &CalibrateSettings) -> CalibrateSettings;
    Refit::save(this: &mut Refit, header: &Header, folder: &mut Folder) -> Result<(), darkdress_runs::Error>;
    CoverageSettings::completed(this: &CoverageSettings) -> CoverageSettings;
    Injections::new(setup: &Setup, sampling: &SamplingSettings, settings: &CoverageSettings) -> Result<Injections,
        darkdress_runs::Error>;
    Injections::warnings(this: &Injections) -> &[String];
    Injections::count(this: &Injections) -> u64;
    Injections::parameters(this: &Injections) -> Vec<&'static str>;
    Injections::priors(this: &Injections) -> Vec<String>;
    Injections::truth(this: &Injections, number: u64) -> Values;
    Injections::run(this: &Injections, number: u64, observer: impl FnMut(Progress) -> ControlFlow<()>) ->
        Result<Injection, darkdress_runs::Error>;
    CoverageReport::new(names: &[&str], priors: Vec<String>, runs: &[Option<Vec<f64>>]) -> CoverageReport;
    CoverageReport::figure(this: &CoverageReport) -> Result<Drawing, darkdress_runs::Error>;
    EvolveSettings::complete(this: &EvolveSettings, system: &SystemSettings) -> SystemSettings;
    Evolution::save(this: &mut Evolution, setup: &Setup, folder: &mut Folder) -> Result<(), darkdress_runs::Error>;
    Evolution::figure(this: &Evolution, setup: &Setup) -> Result<Drawing, darkdress_runs::Error>;
    DataReport::of(likelihood: &Likelihood) -> Option<DataReport>;
    Explanation::numbers(this: &Explanation) -> Vec<Option<f64>>;
    Hypotheses::get(this: &Hypotheses, model: ModelName) -> Option<&Explanation>;
    Hypotheses::ranked(this: &Hypotheses) -> Vec<(&str, &Explanation)>;
    Hypotheses::figure(this: &Hypotheses) -> Result<Drawing, darkdress_runs::Error>;
    Hypotheses::write_csv(this: &Hypotheses, out: impl Write) -> std::io::Result<()>;
    Hypotheses::save(this: &Hypotheses, folder: &mut Folder, warnings: &mut Vec<String>) -> Result<(),
        darkdress_runs::Error>;
    Measurement::export(this: &Measurement, folder: impl AsRef<Path>, overwrite: bool) -> Result<Vec<PathBuf>,
        darkdress_runs::Error>;
    Measurement::chains(this: &Measurement) -> Chains;
    LogLikelihoods::save(this: &LogLikelihoods, folder: &mut Folder) -> Result<(), darkdress_runs::Error>;
    SamplingSettings::completed(this: &SamplingSettings, system: &SystemSettings) -> SamplingSettings;
    SamplingSettings::check(this: &SamplingSettings) -> Result<(), darkdress_runs::Error>;
    SamplingSettings::check_priors(this: &SamplingSettings, system: &SystemSettings) -> Result<(),
        darkdress_runs::Error>;
    SamplingSettings::parameters(this: &SamplingSettings, system: &SystemSettings) -> Result<Vec<Declaration>,
        darkdress_runs::Error>;
    Simulated::save(this: &Simulated, folder: &mut Folder, observer: impl FnMut(Progress) -> ControlFlow<()>) ->
        Result<(), darkdress_runs::Error>;
    Waveform::save(this: &mut Waveform, setup: &Setup, strain: &StrainExport, folder: &mut Folder) -> Result<(),
        darkdress_runs::Error>;
    Pipeline::header(this: Pipeline<'_>, system: &SystemSettings) -> Result<Header, darkdress_runs::Error>;
    StrainSettings::completed(this: &StrainSettings) -> StrainSettings;
    StrainSettings::take_inclination(this: &mut StrainSettings, system: &mut SystemSettings);
    StrainSettings::check(this: &StrainSettings) -> Result<(), darkdress_runs::Error>;
    StrainSettings::asks_for_files(this: &StrainSettings) -> bool;
    StrainExport::new(setup: &Setup, table: &Waveform, waveform: &WaveformSettings, settings: &StrainSettings) ->
        Result<StrainExport, darkdress_runs::Error>;
    Inputs::read(settings: &SystemSettings) -> Result<Inputs, darkdress_runs::Error>;
    ModelName::terms() -> impl Iterator<Item = &'static str>;
    ModelName::halo(this: ModelName) -> ModelName;
    ModelName::takes(this: ModelName, setting: &str) -> bool;
    ModelName::parse_among(text: &str, effects: &[&'static Arc<dyn Effect>]) -> Result<ModelName, String>;
    Number::all() -> &'static [Number];
    Number::named(name: &str) -> Option<&'static Number>;
    Number::name(this: &Number) -> &'static str;
    Number::check_kind(this: &Number, value: f64) -> Result<f64, String>;
    Number::alternative(this: &Number) -> &Number;
    Setup::likelihood(this: &Setup) -> Result<Likelihood, darkdress_runs::Error>;
    Setup::likelihood_with(this: &Setup, _1: &LikelihoodSettings, observer: impl FnMut(Progress) -> ControlFlow<()>) ->
        Result<Likelihood, darkdress_runs::Error>;
    Setup::channel_figure(this: &Setup) -> Result<Drawing, darkdress_runs::Error>;
    Setup::figure(this: &Setup) -> Result<Drawing, darkdress_runs::Error>;
    Setup::with_data(this: Setup, name: impl Into<PathBuf>, series: Series) -> Result<Setup, darkdress_runs::Error>;
    Setup::model(this: &Setup) -> Result<Model, darkdress_runs::Error>;
    Setup::template_model(this: &Setup) -> Model;
    Setup::environment(this: &Setup) -> Result<Environment, darkdress_runs::Error>;
    Setup::templates(this: &Setup) -> Result<Hypothesis, darkdress_runs::Error>;
    Setup::hypothesis(this: &Setup, model: ModelName) -> Result<Hypothesis, darkdress_runs::Error>;
    Setup::values(this: &Setup) -> Values;
    Setup::held_value(this: &Setup, parameter: &Declaration) -> Option<f64>;
    Setup::signal(this: &Setup) -> Result<Signal, darkdress_runs::Error>;
    Setup::response(this: &Setup) -> Result<Option<(Tdi, Orientation)>, darkdress_runs::Error>;
    Setup::coalescence(this: &Setup) -> (Time, f64);
    Setup::snr(this: &Setup, signal: &Signal) -> Result<f64, darkdress_runs::Error>;
    Setup::new(settings: &SystemSettings) -> Result<Setup, darkdress_runs::Error>;
    Setup::with_inputs(given: SystemSettings, inputs: Inputs) -> Result<Setup, darkdress_runs::Error>;
    Setup::with_noise(this: Setup, noise: impl NoiseCurve + 'static) -> Setup;
    Setup::with_profile(this: Setup, profile: Profile) -> Result<Setup, darkdress_runs::Error>;
    Setup::settings(this: &Setup) -> SystemSettings;
    Setup::binary(this: &Setup) -> Binary;
    Setup::spike(this: &Setup) -> Spike;
    Setup::distance(this: &Setup) -> Length;
    Setup::redshift(this: &Setup) -> f64;
    Setup::window(this: &Setup) -> Window;
    Setup::noise(this: &Setup) -> Arc<dyn NoiseCurve>;
    Setup::given_spike(this: &Setup) -> Option<Spike>;
    Setup::warnings(this: &Setup, signal: &Signal) -> Vec<String>;
    SystemSettings::has_tdi(this: &SystemSettings) -> bool;
    SystemSettings::get(this: &SystemSettings, number: &Number) -> Option<f64>;
    SystemSettings::set(this: &mut SystemSettings, number: &Number, value: Option<f64>);
    SystemSettings::set_effect_value(this: &mut SystemSettings, parameter: &Declaration, value: f64);
    SystemSettings::check_together(this: &SystemSettings) -> Result<(), darkdress_runs::Error>;
    SystemSettings::template_columns(this: &SystemSettings) -> Vec<Declaration>;
    SystemSettings::is_relativistic(this: &SystemSettings) -> bool;
    SystemSettings::compared_models(this: &SystemSettings) -> Vec<ModelName>;
    SystemSettings::lacks(this: &SystemSettings, parameter: &Declaration) -> bool;
    SystemSettings::completed(this: &SystemSettings) -> SystemSettings;
}

constants! {
    Refit::FILES: &[&str];
    Evolution::FILES: &[&str];
    Explanation::NUMBERS: &[&str];
    Hypotheses::FILES: &[&str];
    LogLikelihoods::FILES: &[&str];
    Simulated::FILES: &[&str];
    Waveform::FILES: &[&str];
    Preset::PRIMARY: f64;
    Preset::COMPANION: f64;
    Preset::DISTANCE: f64;
}

const_functions! {
    Preset::spike(this: Preset) -> (f64, f64);
}

implements! {
    BayesFactor: [Clone + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds];
    BayesFactorReport: [Debug + Display + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    CalibrateSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    Coefficients: [Clone + Copy + Debug + PartialEq + Serialize + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    CoverageReport: [Clone + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    CoverageSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    DataReport: [Clone + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    Estimates: [Clone + Copy + Debug + PartialEq + Serialize + Threadsafe + Unwinds];
    Evolution: [Clone + Debug + Default + Display + Serialize + Threadsafe];
    EvolveSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    Explanation: [Clone + Debug + PartialEq + Serialize + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    ExtrinsicName: [Clone + Copy + Debug + Eq + PartialEq + Serialize + Threadsafe + Unwinds + ValueEnum +
        serde::de::DeserializeOwned];
    FittedSystem: [Clone + Debug + PartialEq + Serialize + Threadsafe + Unwinds];
    FourierSign: [Clone + Copy + Debug + Default + Eq + PartialEq + Serialize + Threadsafe + Unwinds + ValueEnum +
        serde::de::DeserializeOwned];
    FrictionName: [Clone + Copy + Debug + Default + Eq + PartialEq + Serialize + Threadsafe + Unwinds + ValueEnum +
        serde::de::DeserializeOwned];
    GenerationName: [Clone + Copy + Debug + Default + Eq + PartialEq + Serialize + Threadsafe + Unwinds + ValueEnum +
        serde::de::DeserializeOwned];
    GravityName: [Clone + Copy + Debug + Eq + PartialEq + Serialize + Threadsafe + Unwinds + ValueEnum +
        serde::de::DeserializeOwned];
    HaloState: [Clone + Copy + Debug + PartialEq + Serialize + Threadsafe + Unwinds];
    Hypotheses: [Clone + Debug + Default + Display + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    Injections: [Debug + Threadsafe];
    Inputs: [Clone + Debug + Threadsafe];
    Levels: [Clone + Debug + PartialEq + Serialize + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    LikelihoodSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds
        + serde::de::DeserializeOwned];
    LogLikelihoods: [Clone + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds];
    Measurement: [Clone + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds];
    MeasurementReport: [Debug + Display + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    ModelName: [Clone + Copy + Debug + Display + Eq + FromStr<Err = String> + PartialEq + Serialize + Threadsafe +
        Unwinds + ValueEnum + serde::de::DeserializeOwned];
    Number: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Pipeline<'static>: [Clone + Copy + Debug + Threadsafe + Unwinds];
    Preset: [Clone + Copy + Debug + Default + Eq + PartialEq + Serialize + Threadsafe + Unwinds + ValueEnum +
        serde::de::DeserializeOwned];
    Quantiles: [Clone + Copy + Debug + PartialEq + Serialize + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    ReachName: [Clone + Copy + Debug + Default + FromStr<Err = &'static str> + PartialEq + Serialize + Threadsafe +
        Unwinds + serde::de::DeserializeOwned];
    Refit: [Clone + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds];
    ResponseName: [Clone + Copy + Debug + Default + Eq + PartialEq + Serialize + Threadsafe + Unwinds + ValueEnum +
        serde::de::DeserializeOwned];
    SamplerName: [Clone + Copy + Debug + Default + Eq + PartialEq + Serialize + Threadsafe + Unwinds + ValueEnum +
        serde::de::DeserializeOwned];
    SamplingSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    Setup: [Clone + Debug + Threadsafe];
    SimulateSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    Simulated: [Debug + Display + Serialize + Threadsafe];
    SkyReport: [Clone + Copy + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    StrainExport: [Debug + Threadsafe + Unwinds];
    StrainSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds];
    Summary: [Clone + Debug + Display + PartialEq + Serialize + Threadsafe + Unwinds];
    SystemSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
    Terms: [Clone + Copy + Debug + Eq + PartialEq + Threadsafe + Unwinds];
    Waveform: [Clone + Debug + Display + Serialize + Threadsafe];
    WaveformSettings: [Args + Clone + Debug + Default + FromArgMatches + PartialEq + Serialize + Threadsafe + Unwinds +
        serde::de::DeserializeOwned];
}

exports! {
    darkdress_pipelines::Error = darkdress_runs::Error;
    darkdress_pipelines::ErrorKind = darkdress_runs::ErrorKind;
    darkdress_pipelines::Progress = darkdress_runs::Progress;
}
