//! A dress against vacuum, and against any other rivals.

use std::fmt;
use std::ops::ControlFlow;

use darkdress_inference::{
    Autosave, Comparison, DataFault, Inference, Parameter, Posterior, Status, Warning,
};
use darkdress_runs::text::{figures, quantity, section};
use darkdress_runs::{Error, Progress};
use serde::{Deserialize, Serialize};

use super::Explanation;
use super::finite;
use super::sampling::warnings;
use crate::{DataReport, Hypotheses, ModelName, SamplerName, SamplingSettings, Setup};

/// The result of [`compare`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BayesFactor {
    /// log₁₀ of the Bayes factor for the dress. It is `None` if the run stopped before it had any sample.
    pub log10_bayes_factor: Option<f64>,
    /// Its standard deviation from run to run.
    pub log10_bayes_factor_error: Option<f64>,
    /// ln Z of the dress, relative to pure noise.
    pub log_evidence: Option<f64>,
    /// ln Z of vacuum.
    pub vacuum_log_evidence: f64,
    /// The best vacuum template's chirp mass, in M☉.
    pub vacuum_chirp_mass: f64,
    /// That less the signal's, in M☉.
    pub vacuum_chirp_mass_bias: f64,
    /// The standard deviation of the vacuum posterior's chirp mass, in M☉.
    pub vacuum_chirp_mass_width: f64,
    /// The best vacuum template's ln L.
    pub vacuum_log_likelihood: f64,
    /// Its cycles across the band, less the signal's.
    pub vacuum_dephasing_cycles: f64,
    /// The fraction of the signal-to-noise ratio that it loses.
    pub vacuum_snr_loss: f64,
    /// The evidence and the best fit of each model, those two included.
    pub hypotheses: Hypotheses,
    /// The ends of the prior on the chirp mass that all models share, in M☉.
    pub chirp_mass_prior: Option<(f64, f64)>,
    /// The same for log₁₀ q, which a Newtonian vacuum lacks.
    pub log10_q_prior: Option<(f64, f64)>,
    /// The signal's signal-to-noise ratio.
    pub snr: f64,
    /// The number of likelihood calls for the dress.
    pub likelihood_calls: u64,
    /// Whether the run met its targets. If not, the Bayes factor is provisional.
    pub converged: bool,
    /// With noise, data or a marginalised likelihood: what is known of those.
    #[serde(flatten)]
    pub data: Option<DataReport>,
    /// Reasons for care.
    pub warnings: Vec<String>,
    /// The dress's samples. Against a Newtonian vacuum, its checkpoint is that of the whole run.
    #[serde(skip)]
    pub posterior: Posterior,
    /// Every hypothesis, and the checkpoint of a run that was stopped.
    #[serde(skip)]
    pub comparison: Comparison,
}

/// The Bayes factors of the templates against vacuum and [other rivals](crate::SystemSettings::against), and
/// the best fit of each.
///
/// A vacuum signal is fitted with the dynamic model, unless the settings name other templates.
/// Checkpoints and cancelling are as for [`infer`](crate::infer).
pub fn compare(
    setup: &Setup,
    settings: &SamplingSettings,
    checkpoint: Option<&[u8]>,
    observer: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<BayesFactor, Error> {
    compare_with_autosave(setup, settings, checkpoint, None, observer)
}

/// As [`compare`], and hands `autosave` the checkpoints that it asks for on the way.
pub fn compare_with_autosave(
    setup: &Setup,
    settings: &SamplingSettings,
    checkpoint: Option<&[u8]>,
    autosave: Option<&dyn Autosave>,
    mut observer: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<BayesFactor, Error> {
    if settings.sampler == Some(SamplerName::Mcmc) {
        return Err(Error::input(
            &["sampler"],
            "MCMC gives no evidence, so a Bayes factor needs nested or importance",
        ));
    }
    let deadline = settings.deadline();
    // The analysis makes its own vacuum, which is the second model, under the templates' priors.
    let models = setup.given.compared_models().into_iter().enumerate().map(|(place, model)| {
        Ok((model, if place == 1 { setup.hypothesis(model) } else { settings.hypothesis(setup, model) }?))
    });
    let models = models.collect::<Result<Vec<_>, Error>>()?;
    let (templates, rivals) = (models[0].1.clone(), models[2..].iter().map(|rival| rival.1.clone()));
    let likelihood = settings.likelihood(setup, deadline, &mut observer)?;
    let comparison = rivals
        .fold(
            settings.inference(&setup.given, &likelihood, templates, checkpoint, autosave, deadline),
            Inference::against,
        )
        .compare_with(|progress| observer(progress.into()))
        .map_err(|error| settings.explain(&setup.given, error))?;
    let (dress, vacuum) = (comparison.dress(), comparison.vacuum());
    let (mut warnings, status) = (warnings(setup, &likelihood, dress), comparison.status());
    for (place, rival) in comparison.assessments().iter().enumerate().skip(1) {
        // The signal's own warnings are among the dress's. That vacuum fits poorly is a result, and no fault.
        for warning in rival.warnings.iter().filter(|warning| !dress.warnings().contains(warning)) {
            match warning {
                Warning::PressesOnPrior { .. } => warnings.push(warning.to_string()),
                Warning::ErrorFromPrior { .. } | Warning::Data(DataFault::Misfit(_)) => {}
                _ if place == 1 && !matches!(warning, Warning::NotConverged(_)) => {}
                _ => warnings.push(format!("for {}, {warning}", models[place].0)),
            }
        }
    }
    // A comparison states no error bar of a parameter, and judges the fit of its best hypothesis alone.
    let is_moot =
        |own: &&Warning| matches!(own, Warning::ErrorFromPrior { .. } | Warning::Data(DataFault::Misfit(_)));
    let moot = dress.warnings().iter().filter(is_moot);
    moot.map(ToString::to_string).for_each(|text| warnings.retain(|warning| *warning != text));
    warnings.extend(comparison.misfit().map(|warning| warning.to_string()));
    Ok(BayesFactor {
        log10_bayes_factor: finite(comparison.log10_bayes_factor()),
        log10_bayes_factor_error: finite(comparison.log10_bayes_factor_error()),
        log_evidence: dress.log_evidence().and_then(finite),
        vacuum_log_evidence: vacuum.log_evidence,
        vacuum_chirp_mass: vacuum.chirp_mass.in_solar(),
        vacuum_chirp_mass_bias: vacuum.chirp_mass_bias.in_solar(),
        vacuum_chirp_mass_width: vacuum.chirp_mass_width.in_solar(),
        vacuum_log_likelihood: vacuum.log_likelihood,
        vacuum_dephasing_cycles: vacuum.dephasing_cycles,
        vacuum_snr_loss: vacuum.snr_loss,
        hypotheses: Hypotheses::new(&models, comparison.assessments(), setup.binary())?,
        chirp_mass_prior: dress.priors().range(Parameter::ChirpMass),
        log10_q_prior: dress.priors().range(Parameter::LogMassRatio),
        snr: likelihood.snr(),
        data: DataReport::of_fit(&likelihood, comparison.goodness_of_fit()),
        likelihood_calls: dress.likelihood_calls(),
        converged: status == Status::Converged,
        warnings,
        posterior: dress.clone(),
        comparison,
    })
}

impl fmt::Display for BayesFactor {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let report = BayesFactorReport {
            log10_bayes_factor: self.log10_bayes_factor,
            log10_bayes_factor_error: self.log10_bayes_factor_error,
            vacuum_chirp_mass_bias: self.vacuum_chirp_mass_bias,
            vacuum_chirp_mass_width: self.vacuum_chirp_mass_width,
            vacuum_log_likelihood: self.vacuum_log_likelihood,
            vacuum_dephasing_cycles: self.vacuum_dephasing_cycles,
            vacuum_snr_loss: self.vacuum_snr_loss,
            hypotheses: self.hypotheses.clone(),
            snr: self.snr,
            data: self.data.clone(),
            converged: self.converged,
        };
        report.fmt(out)
    }
}

/// What is printed of a [`BayesFactor`]. A saved result holds it too.
#[derive(Debug, Deserialize)]
pub struct BayesFactorReport {
    log10_bayes_factor: Option<f64>,
    log10_bayes_factor_error: Option<f64>,
    vacuum_chirp_mass_bias: f64,
    vacuum_chirp_mass_width: f64,
    vacuum_log_likelihood: f64,
    vacuum_dephasing_cycles: f64,
    vacuum_snr_loss: f64,
    #[serde(default)]
    hypotheses: Hypotheses,
    snr: f64,
    #[serde(flatten)]
    data: Option<DataReport>,
    converged: bool,
}

impl fmt::Display for BayesFactorReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let factor = self.log10_bayes_factor.zip(self.log10_bayes_factor_error);
        let ranked = self.hypotheses.ranked();
        let is_templates = |own: &Explanation| own.log_evidence.is_some() && own.log10_bayes_factor.is_none();
        let templates = ranked.iter().find(|own| is_templates(own.1)).map(|own| own.0);
        let other =
            templates.filter(|name| !name.parse::<ModelName>().is_ok_and(|model| model == model.halo()));
        let subject = other.unwrap_or("the dress");
        let mut verdict = match self.log10_bayes_factor {
            Some(value) if self.converged && value > 2.0 => format!("decisive for {subject}"),
            Some(value) if self.converged && value > 0.5 => format!("favours {subject}, but not decisively"),
            Some(value) if self.converged && value >= -0.5 => "inconclusive".into(),
            Some(_) if self.converged => "favours vacuum".into(),
            _ => "none: the run has NOT converged".into(),
        };
        let rival = ranked.first().filter(|own| self.converged && !is_templates(own.1) && own.0 != "vacuum");
        verdict.extend(rival.map(|own| format!("; {} has the highest evidence", own.0)));
        let lines = [
            (
                "log₁₀ Bayes factor",
                factor.map_or("—".into(), |(value, error)| format!("{value:.2} ± {error:.2}")),
            ),
            ("Verdict", verdict),
            ("Signal-to-noise ratio", figures(self.snr, 4)),
        ];
        section(out, &format!("{} against vacuum", other.unwrap_or("Dress")), lines)?;
        let ceiling = 0.5 * self.data.as_ref().map_or(self.snr, |data| data.matched_snr).powi(2);
        let lines = [
            ("Chirp-mass bias", quantity(self.vacuum_chirp_mass_bias, "M☉")),
            ("Chirp-mass standard deviation", quantity(self.vacuum_chirp_mass_width, "M☉")),
            ("ln L", format!("{:.2}, of the signal's {ceiling:.2}", self.vacuum_log_likelihood)),
            ("Remaining dephasing", quantity(self.vacuum_dephasing_cycles, "cycles")),
            ("Signal-to-noise ratio lost", format!("{}%", figures(100.0 * self.vacuum_snr_loss, 3))),
        ];
        section(out, "Best vacuum template", lines)?;
        self.hypotheses.fmt(out)?;
        self.data.iter().try_for_each(|data| data.fmt(out))
    }
}
