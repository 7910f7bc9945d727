//! Distance, time and phase in a pipeline: their priors, and what a result says of them and of the data.

use std::fmt;
use std::ops::ControlFlow;
use std::time::Instant;

use darkdress_effects::Prior;
use darkdress_inference::{Extrinsic, Likelihood};
use darkdress_runs::text::{figures, section};
use darkdress_runs::{Error, Progress};
use serde::{Deserialize, Serialize};

use super::priors::Choice;
use crate::{ExtrinsicName, LikelihoodSettings, SamplingSettings, Setup};

impl Choice {
    /// Whether it is about the distance, the time or the phase of coalescence, or an angle to LISA.
    pub(super) fn is_extrinsic(&self) -> bool {
        Extrinsic::PARAMETERS.iter().chain(&Extrinsic::ANGLES).any(|parameter| parameter.name == self.name)
    }
}

impl SamplingSettings {
    /// Distance, time and phase, with the priors that are given.
    pub(super) fn extrinsic(&self, setup: &Setup, is_marginalised: bool) -> Result<Extrinsic, Error> {
        let (time, phase) = (setup.coalescence().0.in_seconds(), setup.coalescence().1);
        let way = if is_marginalised { Extrinsic::marginalised() } else { Extrinsic::maximised() };
        let mut extrinsic = way.coalescing(setup.coalescence().0, phase)?;
        for choice in self.choices()?.into_iter().filter(Choice::is_extrinsic) {
            if let Some(angle) = Extrinsic::ANGLES.iter().position(|angle| angle.name == choice.name) {
                let cause = format!("only LISA's channels have a {}; make the response tdi", choice.name);
                let (_, own) =
                    setup.response()?.ok_or_else(|| Error::input(&[choice.setting, "response"], cause))?;
                let own = [own.longitude(), own.latitude(), own.inclination(), own.polarisation()][angle];
                let given = extrinsic.prior(&choice.name, choice.prior.unwrap_or(Prior::Fixed(own)));
                let (low, high) = choice.prior.map_or((own, own), Prior::range);
                let is_inside = [low, high].iter().all(|end| Extrinsic::ANGLES[angle].allows(*end));
                let hint = if is_inside { "" } else { "; is it in degrees?" };
                extrinsic =
                    given.map_err(|error| Error::input(&[choice.setting], format_args!("{error}{hint}")))?;
                continue;
            }
            let name = choice.parameter(&Extrinsic::PARAMETERS)?.name;
            let is_time = name == Extrinsic::PARAMETERS[1].name;
            // With noise, a maximum too needs a range of times.
            if !(is_marginalised || (is_time && (setup.given.has_noise() || setup.given.has_tdi()))) {
                let cause =
                    format!("a maximised likelihood has no prior on {name}; add --extrinsic marginalise");
                return Err(Error::input(&[choice.setting], cause));
            }
            let own = if is_time { time } else { setup.distance().in_megaparsecs() };
            let own = if name == Extrinsic::PARAMETERS[2].name { phase } else { own };
            let given = extrinsic.prior(name, choice.prior.unwrap_or(Prior::Fixed(own)));
            extrinsic = given.map_err(|error| Error::input(&[choice.setting], error))?;
        }
        Ok(extrinsic)
    }

    /// The likelihood that a sampler explores, unless the deadline passes while its data are read.
    pub(super) fn likelihood(
        &self,
        setup: &Setup,
        deadline: Option<Instant>,
        mut observer: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Likelihood, Error> {
        let mut is_late = false;
        let likelihood = setup.observed(self.extrinsic(setup, setup.given.is_marginalised())?, |progress| {
            observer(progress)?;
            is_late = deadline.is_some_and(|deadline| Instant::now() > deadline);
            if is_late { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if is_late { Err(darkdress_inference::Error::OutOfTime.into()) } else { likelihood }
    }
}

impl Setup {
    /// The likelihood of templates, given the signal and any noise, or the data.
    ///
    /// It is maximised, unless the settings say otherwise.
    pub fn likelihood(&self) -> Result<Likelihood, Error> {
        self.likelihood_with(&LikelihoodSettings::default(), |_| ControlFlow::Continue(()))
    }

    /// The same under the priors of these settings, with an observer that follows the reading of any data.
    pub fn likelihood_with(
        &self,
        LikelihoodSettings { prior, fix, dense, .. }: &LikelihoodSettings,
        observer: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Likelihood, Error> {
        let priors = SamplingSettings { prior: prior.clone(), fix: fix.clone(), ..Default::default() };
        let is_removed =
            |own: &Choice| Extrinsic::PARAMETERS.iter().any(|parameter| parameter.name == own.name);
        if let Some(Choice { name, setting, .. }) = priors.choices()?.iter().find(|own| !is_removed(own)) {
            let cause = format!(
                "a likelihood has priors only on distance, coalescence_time and coalescence_phase, not on {name}"
            );
            return Err(Error::input(&[setting], cause));
        }
        let is_marginalised = self.given.extrinsic == Some(ExtrinsicName::Marginalise);
        if *dense && (is_marginalised || self.given.has_noise() || self.given.has_tdi()) {
            return Err(Error::input(&["dense"], darkdress_inference::Error::NoDensePath));
        }
        self.observed(priors.extrinsic(self, is_marginalised)?, observer)
    }

    /// The signal's own distance, time or phase, as a posterior of this likelihood counts it. Data have none.
    pub(super) fn extrinsic_truth(&self, likelihood: &Likelihood, name: &str) -> Option<f64> {
        likelihood.extrinsic().filter(|_| self.given.data.is_none())?.values(likelihood.signal()).get(name)
    }
}

/// A prior as `--prior` or `--fix` takes it.
pub(super) fn prior_text((name, prior): (&str, Prior)) -> String {
    Choice { name: name.into(), prior: Some(prior), setting: "prior" }.text()
}

/// What a result says of a likelihood that has noise or data, or is marginalised.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DataReport {
    /// The data's signal-to-noise ratio in a filter matched to the signal, or to what was found near the candidate.
    pub matched_snr: f64,
    /// −⟨d|d⟩/2, from which ln L and ln Z are counted. It tells data sets apart.
    pub log_noise_evidence: f64,
    /// How distance, phase and time were removed.
    pub extrinsic: ExtrinsicName,
    /// Their priors, as `--prior` and `--fix` take them. A maximum has only a range of times.
    pub extrinsic_priors: Vec<String>,
    /// For a fit to data: whether its residuals are noise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub goodness_of_fit: Option<GoodnessOfFit>,
}

/// The test of the best template's residuals.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GoodnessOfFit {
    /// The probability that noise leaves residuals as large. It errs on the high side.
    pub p_value: f64,
}

impl DataReport {
    /// There is none for the maximised likelihood of a signal alone.
    pub fn of(likelihood: &Likelihood) -> Option<Self> {
        let own = likelihood.extrinsic()?;
        let priors = Extrinsic::PARAMETERS.iter().map(|parameter| parameter.name).zip(own.priors());
        let priors = priors.filter(|prior| own.is_marginalised() || prior.0 == Extrinsic::PARAMETERS[1].name);
        Some(Self {
            matched_snr: likelihood.matched_snr(),
            log_noise_evidence: likelihood.log_noise_evidence(),
            extrinsic: if own.is_marginalised() {
                ExtrinsicName::Marginalise
            } else {
                ExtrinsicName::Maximise
            },
            extrinsic_priors: priors.map(prior_text).collect(),
            goodness_of_fit: None,
        })
    }

    /// The same for a fit that has this p-value.
    pub(super) fn of_fit(likelihood: &Likelihood, p_value: Option<f64>) -> Option<Self> {
        Some(Self {
            goodness_of_fit: p_value.map(|p_value| GoodnessOfFit { p_value }),
            ..Self::of(likelihood)?
        })
    }
}

impl fmt::Display for DataReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let way = if self.extrinsic == ExtrinsicName::Marginalise { "marginalised" } else { "maximised" };
        let lines = [
            ("Matched signal-to-noise ratio", figures(self.matched_snr, 4)),
            ("Distance, time and phase", way.into()),
        ];
        let fit = self.goodness_of_fit.map(|own| ("Goodness of fit, p-value", figures(own.p_value, 2)));
        let priors = self.extrinsic_priors.iter().map(|own| ("Prior", own.clone()));
        section(out, "Data", lines.into_iter().chain(fit).chain(priors))
    }
}
