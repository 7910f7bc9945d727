//! The API of `darkdress-figures` 0.2.0, as `list_api.py` wrote it.

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use darkdress_calibration::Calibration;
use darkdress_detector::NoiseCurve;
use darkdress_effects::{Declaration, Prior};
use darkdress_figures::*;
use darkdress_files::WriteError;
use darkdress_halo::{Moment, Profile, Run, Snapshot};
use darkdress_inference::{Parameters, Posterior, Signal, SkyPosterior};
use darkdress_plot::{Drawing, Panel, Text};
use darkdress_response::{Chirp, Orientation, Tdi};
use darkdress_waveform::DynamicDress;
use serde::Serialize;

use crate::{Threadsafe, Unwinds};

constants! {
    CHIRP_MASS: &str;
    COMPANION: &str;
    DISTANCE: &str;
    FORMATS: [&str; 4];
    PRIMARY: &str;
    RHO6: &str;
    SLOPE: &str;
}

read! {
    Notation { symbol: String, unit: Option<String>, axis: Text };
    Sampled { name: String, values: Vec<f64>, prior: Option<(f64, f64)>, is_log_uniform: bool, truth: Option<f64> };
}

functions! {
    calibration(_0: &Calibration) -> Result<Drawing, darkdress_plot::Error>;
    channels(wave: &dyn Chirp, tdi: Tdi, orientation: Orientation, averaged: &dyn NoiseCurve) -> Result<Drawing,
        darkdress_plot::Error>;
    corner(posteriors: &[(&str, &Posterior)], truth: Option<Parameters>) -> Result<Drawing, darkdress_plot::Error>;
    corner_of(runs: &[(&str, &[Sampled], &[f64])]) -> Result<Drawing, darkdress_plot::Error>;
    coverage(curves: &[(&str, &[f64], f64)], combined: f64, declared: &[Declaration]) -> Result<Drawing,
        darkdress_plot::Error>;
    curve_moments(run: &Run) -> Vec<Moment>;
    density_panel(run: &Run, snapshots: &[Snapshot]) -> Panel;
    dephasing_panel(run: &Run, fit: Option<&DynamicDress>) -> Panel;
    energy_panel(run: &Run) -> Panel;
    evolution(run: &Run, fit: Option<&DynamicDress>, snapshots: &[Snapshot]) -> Result<Drawing, darkdress_plot::Error>;
    save(drawing: &Drawing, folder: &Path, name: &str) -> Result<Vec<PathBuf>, WriteError>;
    scan['a](parameters: &[(&'a str, &'a [f64])], results: &[(&'a str, &'a [f64])], declared: &'a [Declaration]) ->
        Result<Drawing, darkdress_plot::Error>;
    sky_map(sky: &SkyPosterior, truth: Option<[f64; 2]>) -> Result<Drawing, darkdress_plot::Error>;
    snapshots(profile: &Profile, _1: &[Snapshot]) -> Result<Drawing, darkdress_plot::Error>;
    unexplained_phases(curves: &[(&str, &[f64], &[f64])]) -> Result<Drawing, darkdress_plot::Error>;
    waveform(signal: &Signal, noise: &dyn NoiseCurve, noise_name: &str) -> Result<Drawing, darkdress_plot::Error>;
    Sampled::all(posterior: &Posterior, truth: impl Fn(&str) -> Option<f64>) -> Vec<Sampled>;
    Sampled::whole_prior(this: &Sampled) -> Option<Prior>;
    Sampled::notation(this: &Sampled) -> Notation;
}

implements! {
    Notation: [Debug + Threadsafe + Unwinds];
    Sampled: [Clone + Debug + Default + PartialEq + Serialize + Threadsafe + Unwinds + serde::de::DeserializeOwned];
}
