//! The posterior of a system's parameters.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::ControlFlow;

use darkdress_effects::{Declaration, Prior};
use darkdress_inference::{Autosave, Diagnostics, Parameters, Posterior, Status};
use darkdress_runs::text::{columns, figures, section};
use darkdress_runs::{Error, Progress};
use serde::{Deserialize, Serialize};

use super::finite;
use super::limits::upper_limits;
use super::sampling::warnings;
use crate::settings::{heading, template_parameters, unit_of};
use crate::{DataReport, ModeReport, SamplerName, SamplingSettings, Setup};

/// One parameter's posterior, in brief. An angle's interval is in one piece, and may pass an end of its prior.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Quantiles {
    /// The 2.5% quantile.
    pub q025: f64,
    /// The median.
    pub median: f64,
    /// The 97.5% quantile.
    pub q975: f64,
    /// The signal's own value, if it has one.
    pub truth: Option<f64>,
    /// The ends of the prior.
    pub prior: Option<(f64, f64)>,
    /// Whether the data [measure](Posterior::is_measured) it. Results of 0.2.0 and before do not say.
    pub measured: Option<bool>,
}

/// The result of [`infer`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// Each sampled parameter, by its name. It is empty if there are no samples yet.
    pub parameters: BTreeMap<&'static str, Quantiles>,
    /// The value of each parameter that was fixed.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub fixed: BTreeMap<&'static str, f64>,
    /// The 95% limit on the size of each sampled amplitude that is zero in the signal.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub upper_limits: BTreeMap<&'static str, f64>,
    /// The posterior's separate peaks, from the heaviest down.
    pub modes: Vec<ModeReport>,
    /// With LISA's channels: how well the source is located.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sky: Option<super::SkyReport>,
    /// The number of independent samples that the run is worth.
    pub effective_samples: f64,
    /// The number of likelihood calls.
    pub likelihood_calls: u64,
    /// ln Z relative to pure noise, from nested sampling.
    pub log_evidence: Option<f64>,
    /// Its standard deviation from run to run.
    pub log_evidence_error: Option<f64>,
    /// The posterior's Kullback–Leibler divergence from the prior, in nats. It needs the evidence.
    pub information: Option<f64>,
    /// The signal's signal-to-noise ratio.
    pub snr: f64,
    /// The sampler.
    pub sampler: SamplerName,
    /// Whether the run met its targets. If not, all of this is provisional.
    pub converged: bool,
    /// The sampler's checks of itself, and the error of any table of simulations, by name.
    pub diagnostics: BTreeMap<&'static str, f64>,
    /// With noise, data or a marginalised likelihood: what is known of those.
    #[serde(flatten)]
    pub data: Option<DataReport>,
    /// Reasons for care.
    pub warnings: Vec<String>,
    /// The samples, and the checkpoint of a run that was stopped.
    #[serde(skip)]
    pub posterior: Posterior,
    /// The signal's parameters, unless its halo is a table or there are data.
    #[serde(skip)]
    pub truth: Option<Parameters>,
}

/// Samples the posterior, from the start or from a [checkpoint](Posterior::checkpoint).
///
/// Cancelling gives an error before sampling starts, and a result with a checkpoint after.
pub fn infer(
    setup: &Setup,
    settings: &SamplingSettings,
    checkpoint: Option<&[u8]>,
    observer: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Measurement, Error> {
    infer_with_autosave(setup, settings, checkpoint, None, observer)
}

/// As [`infer`], and hands `autosave` the checkpoints that it asks for on the way.
pub fn infer_with_autosave(
    setup: &Setup,
    settings: &SamplingSettings,
    checkpoint: Option<&[u8]>,
    autosave: Option<&dyn Autosave>,
    mut observer: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Measurement, Error> {
    let deadline = settings.deadline();
    let templates = settings.hypothesis(setup, setup.given.template_name())?;
    let likelihood = settings.likelihood(setup, deadline, &mut observer)?;
    let posterior = settings
        .inference(&setup.given, &likelihood, templates, checkpoint, autosave, deadline)
        .posterior_with(|progress| observer(progress.into()))
        .map_err(|error| settings.explain(&setup.given, error))?;

    let truth = setup.given_spike().and(likelihood.signal().truth()).filter(|_| setup.given.data.is_none());
    let quantiles = |(parameter, prior): (&Declaration, Prior)| {
        let at = |probability| posterior.column_quantile(parameter.name, probability);
        let truth = setup.extrinsic_truth(&likelihood, parameter.name).or(setup.truth(parameter));
        let truth = truth.map(|truth| posterior.unwrapped(parameter.name, truth));
        let (prior, measured) = (Some(prior.range()), posterior.is_measured(parameter.name));
        Some((
            parameter.name,
            Quantiles { q025: at(0.025)?, median: at(0.5)?, q975: at(0.975)?, truth, prior, measured },
        ))
    };
    let fixed = posterior.named_priors().filter_map(|(parameter, prior)| match prior {
        Prior::Fixed(value) => Some((parameter.name, value)),
        _ => None,
    });
    let mut warnings = warnings(setup, &likelihood, &posterior);
    Ok(Measurement {
        upper_limits: upper_limits(setup, &posterior, &mut warnings),
        modes: ModeReport::all(&posterior),
        sky: super::SkyReport::of(&posterior, &mut warnings),
        parameters: posterior.sampled().filter_map(quantiles).collect(),
        fixed: fixed.collect(),
        effective_samples: finite(posterior.effective_samples()).unwrap_or(0.0),
        likelihood_calls: posterior.likelihood_calls(),
        log_evidence: posterior.log_evidence().and_then(finite),
        log_evidence_error: posterior.log_evidence_error().and_then(finite),
        information: posterior.information().and_then(finite),
        snr: likelihood.snr(),
        data: DataReport::of_fit(&likelihood, posterior.goodness_of_fit()),
        sampler: settings.sampler_for(&setup.given),
        converged: posterior.status() == Status::Converged,
        diagnostics: diagnostics(&posterior),
        warnings,
        posterior,
        truth,
    })
}

fn diagnostics(posterior: &Posterior) -> BTreeMap<&'static str, f64> {
    let mut values = match *posterior.diagnostics() {
        Diagnostics::Nested { insertion_p_value, .. } => vec![("insertion_p_value", insertion_p_value)],
        Diagnostics::Importance { largest_weight, tail_index, .. } => {
            vec![("largest_weight", largest_weight), ("tail_index", tail_index)]
        }
        Diagnostics::Ensemble { autocorrelation_time, split_r_hat, acceptance, .. } => vec![
            ("autocorrelation_time", autocorrelation_time),
            ("split_r_hat", split_r_hat),
            ("acceptance", acceptance),
        ],
        _ => Vec::new(),
    };
    values.extend(posterior.table_error().map(|error| ("table_error", error)));
    values.into_iter().filter(|(_, value)| value.is_finite()).collect()
}

impl fmt::Display for Measurement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let report = MeasurementReport {
            parameters: self.parameters.iter().map(|(&name, &values)| (name.into(), values)).collect(),
            fixed: self.fixed.iter().map(|(&name, &value)| (name.into(), value)).collect(),
            upper_limits: self.upper_limits.iter().map(|(&name, &value)| (name.into(), value)).collect(),
            effective_samples: self.effective_samples,
            likelihood_calls: self.likelihood_calls,
            log_evidence: self.log_evidence,
            log_evidence_error: self.log_evidence_error,
            information: self.information,
            snr: self.snr,
            modes: self.modes.clone(),
            sky: self.sky,
            data: self.data.clone(),
            converged: self.converged,
        };
        report.fmt(out)
    }
}

/// What is printed of a [`Measurement`]. A saved result holds it too.
#[derive(Debug, Deserialize)]
pub struct MeasurementReport {
    parameters: BTreeMap<String, Quantiles>,
    #[serde(default)]
    fixed: BTreeMap<String, f64>,
    #[serde(default)]
    upper_limits: BTreeMap<String, f64>,
    effective_samples: f64,
    likelihood_calls: u64,
    log_evidence: Option<f64>,
    log_evidence_error: Option<f64>,
    information: Option<f64>,
    snr: f64,
    #[serde(default)]
    modes: Vec<ModeReport>,
    sky: Option<super::SkyReport>,
    #[serde(flatten)]
    data: Option<DataReport>,
    converged: bool,
}

impl fmt::Display for MeasurementReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "Posterior{}", if self.converged { "" } else { " (provisional: NOT converged)" })?;
        let mut rows = vec![["", "", "2.5%", "Median", "97.5%", "Signal"].map(String::from)];
        for parameter in template_parameters() {
            let (name, label) = (parameter.name.into(), heading(&parameter));
            if let Some(&Quantiles { q025, median, q975, truth, .. }) = self.parameters.get(parameter.name) {
                // Enough figures to give the interval's width to three.
                let count = (3.9 + (median / (q975 - q025)).abs().log10()).clamp(4.0, 15.0) as usize;
                let [low, median, high, truth] =
                    [Some(q025), Some(median), Some(q975), truth].map(|value| figures(value, count.max(4)));
                rows.push([name, label, low, median, high, truth]);
            } else if let Some(&value) = self.fixed.get(parameter.name) {
                rows.push([name, label, "fixed at".into(), figures(value, 10), String::new(), String::new()]);
            }
        }
        columns(out, &rows)?;
        let unmeasured = self.parameters.iter().filter(|(_, own)| own.measured == Some(false));
        let names: Vec<&str> = unmeasured.map(|(name, _)| name.as_str()).collect();
        if !names.is_empty() {
            writeln!(out, "  Not measured, so the interval is the prior's: {}", names.join(", "))?;
        }
        if !self.upper_limits.is_empty() {
            let limits = self
                .upper_limits
                .iter()
                .map(|(name, &limit)| (name.as_str(), format!("{} {}", figures(limit, 3), unit_of(name))));
            section(out, "Upper limits on the size, at 95%", limits)?;
        }
        ModeReport::write_all(out, &self.modes)?;
        self.sky.iter().try_for_each(|sky| sky.fmt(out))?;
        let evidence = self.log_evidence.zip(self.log_evidence_error);
        let lines = [
            ("Signal-to-noise ratio", figures(self.snr, 4)),
            ("Effective samples", format!("{:.0}", self.effective_samples)),
            ("Likelihood calls", self.likelihood_calls.to_string()),
        ];
        let evidence = evidence.map(|(value, error)| ("Evidence ln Z", format!("{value:.2} ± {error:.2}")));
        let information = self.information.map(|value| ("Information gained", format!("{value:.1} nats")));
        section(out, "Run", lines.into_iter().chain(evidence).chain(information))?;
        self.data.iter().try_for_each(|data| data.fmt(out))
    }
}
