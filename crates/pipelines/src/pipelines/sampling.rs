//! The priors, targets and budgets that a posterior and a Bayes factor share.

use std::time::{Duration, Instant};

use darkdress_effects::parameters::{B_MAX, RHO6};
use darkdress_effects::{Declaration, Prior};
use darkdress_halo::Reach;
use darkdress_inference::{
    Autosave, Extrinsic, Hypothesis, Inference, Likelihood, Parameter, Posterior, Priors, Sampler,
};
use darkdress_runs::{DEFAULT_SEED, Error, exclusive, require};
use serde::{Deserialize, Serialize};

use super::priors::{Choice, check_distinct, name_in};
use crate::settings::HaloPhysics;
use crate::{ModelName, Preset, Setup, SystemSettings};

/// The settings that are each another way to give one of the paper's priors, in the order of [`Parameter::DRESS`].
const RANGES: [&str; 4] = ["prior_gamma", "prior_rho6", "prior_chirp_mass", "prior_log10_q"];
const DEFAULT_SAMPLES: usize = 5000;
const DEFAULT_EVIDENCE_ERROR: f64 = 0.1;
/// The set-up may take this many seconds under any budget. It can't be resumed, so a shorter one would only fail.
const LEAST_SET_UP: f64 = 1.0;

/// A sampler.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SamplerName {
    /// Nested sampling, which also gives the evidence.
    #[default]
    Nested,
    /// Ensemble MCMC.
    Mcmc,
    /// Importance nested sampling, which needs fewer calls and gives ln Z to about 0.01.
    Importance,
}

/// How the default prior on the mass ratio is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DefaultPriors {
    /// It moves and widens to hold the posterior of every hypothesis, except for the paper's benchmarks.
    #[default]
    Adaptive,
    /// A Newtonian spike has the paper's, and other templates a decade that holds the system.
    Paper,
}

/// The settings of [`infer`](crate::infer) and [`compare`](crate::compare). Each field is the flag of
/// the same name. A range is a uniform prior from its first value to its second, and the default if it is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "Sampling"))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SamplingSettings {
    /// The sampler (default: nested for the paper's analysis, and importance for any other). MCMC gives no Bayes factor.
    #[cfg_attr(feature = "cli", arg(long))]
    pub sampler: Option<SamplerName>,
    /// The least number of effective samples (default: 5000).
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub effective_samples: Option<usize>,
    /// The largest error of ln Z, unless the sampler is MCMC (default: 0.1).
    #[cfg_attr(feature = "cli", arg(long, value_name = "ERROR"))]
    pub log_evidence_error: Option<f64>,
    /// Stops the sampler after this many likelihood calls (default: 1e6, plus 1000 for each effective sample).
    #[cfg_attr(feature = "cli", arg(long, value_name = "N"))]
    pub max_calls: Option<u64>,
    /// Stops the run after this many seconds, its set-up included.
    #[cfg_attr(feature = "cli", arg(long, value_name = "SECONDS"))]
    pub max_seconds: Option<f64>,
    /// The seed of all random numbers (default: 0).
    #[cfg_attr(feature = "cli", arg(skip))]
    pub seed: Option<u64>,

    /// The prior of any sampled parameter: uniform, or with :log uniform in the logarithm. Repeat it for more.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME=LOW:HIGH[:log]"))]
    pub prior: Vec<String>,
    /// Holds a parameter, at the signal's value if none is given. Repeat it for more.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME[=VALUE]", value_delimiter = ','))]
    pub fix: Vec<String>,
    /// The range of γ (default: 2.25,2.5).
    #[cfg_attr(feature = "cli", arg(long, value_name = "LOW,HIGH", value_delimiter = ','))]
    pub prior_gamma: Vec<f64>,
    /// The range of ρ₆, in M☉/pc³ (default: 0,2.88e18).
    #[cfg_attr(feature = "cli", arg(long, value_name = "LOW,HIGH", value_delimiter = ','))]
    pub prior_rho6: Vec<f64>,
    /// Makes the prior on ρ₆ uniform in its logarithm. Its range must then start above 0.
    #[cfg_attr(feature = "cli", arg(long))]
    pub log_uniform_rho6: bool,
    /// The range of the chirp mass, in M☉ (default: wide enough for the posterior and for vacuum).
    #[cfg_attr(feature = "cli", arg(long, value_name = "LOW,HIGH", value_delimiter = ','))]
    pub prior_chirp_mass: Vec<f64>,
    /// The range of log₁₀(m₂/m₁) (default: -3.5,-2.5, moved and widened to hold the posterior).
    #[cfg_attr(feature = "cli", arg(long, value_name = "LOW,HIGH", value_delimiter = ','))]
    pub prior_log10_q: Vec<f64>,
    /// How the default prior on the mass ratio is chosen (default: adaptive, or that of a saved run).
    #[cfg_attr(feature = "cli", arg(long))]
    pub default_priors: Option<DefaultPriors>,
}

impl SamplingSettings {
    /// These settings for a record of a run on this system, with every default written out that can't depend on it.
    ///
    /// The paper's templates start from the paper's priors. For any others a default prior is left out.
    ///
    /// A record says if its priors are adaptive. One that does not has the paper's, as those of 0.2.0 and before do.
    pub fn completed(&self, system: &SystemSettings) -> Self {
        let mut completed = Self {
            default_priors: self.is_adaptive(system).then_some(DefaultPriors::Adaptive),
            sampler: Some(self.sampler_for(system)),
            effective_samples: self.effective_samples.or(Some(DEFAULT_SAMPLES)),
            log_evidence_error: self.log_evidence_error.or(Some(DEFAULT_EVIDENCE_ERROR)),
            seed: self.seed.or(Some(DEFAULT_SEED)),
            ..self.clone()
        };
        // Priors that make no sense are refused when the run starts.
        let Ok(mut choices) = self.choices() else { return completed };
        let Self { prior_gamma, prior_rho6, prior_chirp_mass, prior_log10_q, .. } = &mut completed;
        for (parameter, range) in
            Parameter::DRESS.into_iter().zip([prior_gamma, prior_rho6, prior_chirp_mass, prior_log10_q])
        {
            if !system.has_paper_templates() {
                range.clear();
            } else if choices.iter().all(|choice| choice.name != parameter.name()) {
                range.extend(Priors::default().range(parameter).into_iter().flat_map(<[f64; 2]>::from));
            }
        }
        completed.log_uniform_rho6 &= !completed.prior_rho6.is_empty();
        choices.retain(|choice| !(system.has_paper_templates() && RANGES.contains(&choice.setting)));
        choices.sort_by(|a, b| a.name.cmp(&b.name));
        let texts = |is_fixed| {
            choices.iter().filter(|choice| choice.is_fixed() == is_fixed).map(Choice::text).collect()
        };
        Self { prior: texts(false), fix: texts(true), ..completed }
    }

    /// Whether the default prior on the mass ratio may adapt to this system.
    fn is_adaptive(&self, system: &SystemSettings) -> bool {
        // With data the masses are only a candidate's.
        let is_benchmark = !system.source_frame
            && system.data.is_none()
            && system.m1.is_none_or(|mass| mass == Preset::PRIMARY)
            && system.m2.is_none_or(|mass| mass == Preset::COMPANION);
        // A record can't tell the paper's range from the default that it writes out, so that asks for the paper's priors.
        let is_papers = is_benchmark || Self::is_default_prior("prior_log10_q", &self.prior_log10_q);
        self.default_priors != Some(DefaultPriors::Paper) && !(is_papers && system.has_paper_templates())
    }

    /// The sampler of a run on this system. An analysis that the first release had keeps that release's default, and so its results.
    pub(super) fn sampler_for(&self, system: &SystemSettings) -> SamplerName {
        let mut models = [system.signal_model()].into_iter().chain(system.fitted_models());
        let is_papers = models.all(|model| model.effects().next().is_none())
            && [system.signal_physics(), system.template_physics()] == [HaloPhysics::default(); 2]
            && !(system.is_relativistic() || system.has_relativistic_templates())
            && !(system.has_noise() || system.is_marginalised() || system.has_tdi());
        self.sampler.unwrap_or(if is_papers { SamplerName::Nested } else { SamplerName::Importance })
    }

    /// Whether a record's `setting` with these values is only a default prior that was written out.
    #[doc(hidden)]
    pub fn is_default_prior(setting: &str, values: &[f64]) -> bool {
        let range = RANGES
            .iter()
            .position(|own| *own == setting)
            .and_then(|k| Priors::default().range(Parameter::DRESS[k]));
        range.is_some_and(|(low, high)| values == [low, high])
    }

    /// The parameter whose prior one `value` of this setting gives, if it gives any.
    #[doc(hidden)]
    pub fn parameter_of(setting: &str, value: &str) -> Option<String> {
        match setting {
            "prior" | "fix" => Some(name_in(value)),
            "template_b_max" => Some(B_MAX.name.into()),
            _ => setting.strip_prefix("prior_").map(Into::into),
        }
    }

    /// Checks all that depends on no system.
    pub fn check(&self) -> Result<(), Error> {
        if let Some(count) = self.effective_samples {
            require((1..=10_000_000).contains(&count), "effective_samples", count, "from 1 to 10,000,000")?;
        }
        if let Some(error) = self.log_evidence_error {
            require((1e-3..=1e3).contains(&error), "log_evidence_error", error, "from 0.001 to 1000")?;
        }
        if let Some(calls) = self.max_calls {
            require(calls >= 1, "max_calls", calls, "at least 1")?;
        }
        if let Some(seconds) = self.max_seconds {
            require(seconds > 0.0 && seconds <= 1e9, "max_seconds", seconds, "above 0, and at most 1e9")?;
        }
        self.choices().map(drop)
    }

    /// Checks that the templates of this system have each parameter that is named, and allow its prior.
    pub fn check_priors(&self, system: &SystemSettings) -> Result<(), Error> {
        let parameters = [&self.parameters(system)?[..], &Extrinsic::PARAMETERS].concat();
        self.choices()?.iter().try_for_each(|choice| choice.parameter(&parameters).map(drop))
    }

    /// The parameters of this system's posterior, and of any rivals. b_max is among them if it is given a prior.
    pub fn parameters(&self, system: &SystemSettings) -> Result<Vec<Declaration>, Error> {
        let (physics, mut all) = (self.physics(system)?, Vec::new());
        let models = match system.against[..] {
            [] => vec![system.template_name()],
            _ => system.compared_models().into_iter().filter(|model| *model != ModelName::Vacuum).collect(),
        };
        for parameter in models.into_iter().flat_map(|model| system.columns_of(model, physics)) {
            if !all.contains(&parameter) {
                all.push(parameter);
            }
        }
        all.extend(Extrinsic::PARAMETERS.into_iter().filter(|_| system.is_marginalised()));
        all.extend(Extrinsic::ANGLES.into_iter().filter(|_| system.has_tdi()));
        Ok(all)
    }

    /// When a run that starts now must stop.
    pub(super) fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(Duration::try_from_secs_f64(self.max_seconds?.max(LEAST_SET_UP)).ok()?)
    }

    /// The templates' halo, whose b_max is a parameter if it has a prior or is fixed.
    fn physics(&self, system: &SystemSettings) -> Result<HaloPhysics, Error> {
        let physics = system.template_physics();
        let Some(Choice { setting, .. }) = self.choices()?.into_iter().find(|own| own.name == B_MAX.name)
        else {
            return Ok(physics);
        };
        exclusive(system.template_b_max.is_some(), [setting, "template_b_max"])?;
        if !system.fitted_models().into_iter().any(ModelName::has_halo_physics) {
            let cause = "only feedback and static templates have b_max; use one of those models";
            return Err(Error::input(&[setting, "template_model"], cause));
        }
        // Any fraction will do, since the choice replaces it.
        Ok(HaloPhysics { reach: Reach::Fraction(Reach::MAX_FRACTION), ..physics })
    }

    /// Makes an error of the analysis blame the settings of its templates. The signal has passed by then.
    pub(super) fn explain(&self, system: &SystemSettings, error: darkdress_inference::Error) -> Error {
        use darkdress_halo::Error::{Outgrown, Reach};
        let chosen = self.choices().into_iter().flatten().find(|choice| choice.name == B_MAX.name);
        let given = if system.template_b_max.is_some() { "template_b_max" } else { "b_max" };
        match error {
            darkdress_inference::Error::Halo(cause @ Reach { .. }) => Error::input(
                &[chosen.map_or(given, |choice| choice.setting)],
                format_args!("for a template, {cause}; raise b_max, or lower the prior on log10_q"),
            ),
            darkdress_inference::Error::Halo(cause @ Outgrown(_)) => Error::input(
                &["prior"],
                format_args!("for a template, {cause} that the prior on rho6 reaches"),
            ),
            _ => system.explain(error),
        }
    }

    /// The priors and the fixed values that are given, in whichever way.
    pub(super) fn choices(&self) -> Result<Vec<Choice>, Error> {
        let ranges = [&self.prior_gamma, &self.prior_rho6, &self.prior_chirp_mass, &self.prior_log10_q];
        let mut choices = Vec::new();
        for ((parameter, setting), range) in Parameter::DRESS.into_iter().zip(RANGES).zip(ranges) {
            require(matches!(range.len(), 0 | 2), setting, range, "two numbers, LOW,HIGH")?;
            if let [low, high] = range[..] {
                let _ = Priors::default().uniform(parameter, low, high)?;
                choices.push(Choice {
                    name: parameter.name().into(),
                    prior: Some(Prior::Uniform(low, high)),
                    setting,
                });
            }
        }
        let named = self.prior.iter().map(|text| Choice::of_prior(text));
        for choice in named.chain(self.fix.iter().map(|text| Choice::of_fix(text))) {
            choices.push(choice?);
        }
        check_distinct(&choices)?;
        if self.log_uniform_rho6 {
            let mut default = Choice { name: RHO6.name.into(), prior: RHO6.prior, setting: "prior_rho6" };
            let choice = choices.iter_mut().find(|choice| choice.name == RHO6.name).unwrap_or(&mut default);
            let Some((low, high)) = choice.prior.filter(|_| !choice.is_fixed()).map(Prior::range) else {
                return Err(Error::input(
                    &["fix", "log_uniform_rho6"],
                    "a fixed rho6 has no prior; give only one of the two",
                ));
            };
            let checked = Priors::default().log_uniform_density(low, high);
            let _ = checked.map_err(|error| Error::from(error).blaming(&[choice.setting]))?;
            choice.prior = Some(Prior::LogUniform(low, high));
        }
        Ok(choices)
    }

    /// Templates of this model, with the priors that are given. The others are left to the analysis.
    pub(super) fn hypothesis(&self, setup: &Setup, model: ModelName) -> Result<Hypothesis, Error> {
        self.check()?;
        let mut hypothesis = setup.hypothesis_with(model, self.physics(&setup.given)?)?;
        let parameters = hypothesis.parameters();
        for choice in self.choices()?.into_iter().filter(|choice| !choice.is_extrinsic()) {
            // Newtonian vacuum takes the paper's ranges, and has use for only one of them.
            let is_absent = parameters.iter().all(|parameter| parameter.name != choice.name);
            if is_absent && RANGES.contains(&choice.setting) && setup.given.has_paper_templates() {
                continue;
            }
            if is_absent && !setup.given.against.is_empty() {
                // It is enough that one hypothesis of the comparison has it.
                let _ = choice.parameter(&self.parameters(&setup.given)?)?;
                continue;
            }
            let parameter = choice.parameter(&parameters)?;
            let name = parameter.name;
            let prior = choice.prior.or(setup.held_value(&parameter).map(Prior::Fixed)).ok_or_else(|| {
                Error::input(
                    &["fix"],
                    format_args!("the signal has no {name}, so give a value, as {name}=VALUE"),
                )
            })?;
            hypothesis = hypothesis
                .prior(name, prior)
                .map_err(|error| Error::from(error).blaming(&[choice.setting]))?;
        }
        Ok(hypothesis)
    }

    /// Gives an analysis the sampler, the targets and the budgets of these settings.
    pub(super) fn with_targets<'a>(&self, default: SamplerName, inference: Inference<'a>) -> Inference<'a> {
        let sampler = match self.sampler.unwrap_or(default) {
            SamplerName::Nested => Sampler::Nested,
            SamplerName::Mcmc => Sampler::Ensemble,
            SamplerName::Importance => Sampler::Importance,
        };
        let mut inference = inference
            .sampler(sampler)
            .effective_samples(self.effective_samples.unwrap_or(DEFAULT_SAMPLES))
            .log_evidence_error(self.log_evidence_error.unwrap_or(DEFAULT_EVIDENCE_ERROR));
        if let Some(calls) = self.max_calls {
            inference = inference.max_calls(calls);
        }
        if let Some(seconds) = self.max_seconds {
            inference = inference.max_time(Duration::from_secs_f64(seconds));
        }
        inference
    }

    /// The analysis that these settings ask for. An empty checkpoint stands for the start of a run.
    pub(super) fn inference<'a>(
        &self,
        system: &SystemSettings,
        likelihood: &'a Likelihood,
        templates: Hypothesis,
        checkpoint: Option<&'a [u8]>,
        autosave: Option<&'a dyn Autosave>,
        deadline: Option<Instant>,
    ) -> Inference<'a> {
        let mut inference = self
            .with_targets(self.sampler_for(system), Inference::of(likelihood, templates))
            .widen_priors(self.is_adaptive(system))
            .seed(self.seed.unwrap_or(DEFAULT_SEED));
        if let Some(deadline) = deadline {
            inference = inference.deadline(deadline);
        }
        if let Some(autosave) = autosave {
            inference = inference.autosave(autosave);
        }
        match checkpoint.filter(|bytes| !bytes.is_empty()) {
            Some(checkpoint) => inference.resume(checkpoint),
            None => inference,
        }
    }
}

/// The run's own warnings, and those that come from the user's files.
pub(super) fn warnings(setup: &Setup, likelihood: &Likelihood, posterior: &Posterior) -> Vec<String> {
    let mut warnings: Vec<String> = posterior.warnings().iter().map(ToString::to_string).collect();
    warnings.extend(setup.input_warnings(likelihood.signal()));
    if setup.given.has_noise() && !setup.given.is_marginalised() {
        warnings.push("a maximised likelihood is not a probability, so with noise the intervals and evidences are only rough".into());
    }
    if let (Some(saved), ModelName::Dynamic) = (&setup.inputs.calibration, setup.given.template_name().halo())
    {
        warnings.extend(saved.range.prior_warnings(posterior.priors()));
    }
    warnings
}
