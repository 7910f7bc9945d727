//! The P–P test: whether credible intervals hold the truth as often as they claim.

use std::fmt;
use std::sync::Arc;

use darkdress_detector::NoiseCurve;
use darkdress_effects::{Prior, Role, Values};
use darkdress_response::{Orientation, Tdi};
use darkdress_samplers::UniformityTest;
use darkdress_units::{Length, Time};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::space::Space;
use crate::{
    Error, Extrinsic, Hypothesis, Inference, Likelihood, Posterior, Signal, Status, Warning, Window,
    chirp_range,
};

/// By default sources lie within this factor of the central system's distance, so that they are about as loud.
const DISTANCE_REACH: f64 = 1.25;
/// By default an effect's amplitude lies within this factor of the central system's. The paper's prior on ρ₆ is 500
/// times wider, and holds systems for which its own fit breaks down.
const AMPLITUDE_REACH: f64 = 2.0;

/// A population of injections, each drawn from the priors, put in noise and analysed under those same priors.
///
/// The priors are settled once, from a central system, and no injection changes them. Each analysis starts at its
/// injection, as the follow-up of a perfect candidate would. That only shapes the sampler's coordinates, which
/// cover the whole prior with their exact Jacobian, so it can't move a converged posterior.
#[derive(Clone)]
#[must_use]
pub struct Coverage {
    hypothesis: Hypothesis,
    /// Those of the hypothesis, in its order.
    priors: Vec<(&'static str, Prior)>,
    extrinsic: Extrinsic,
    noise: Arc<dyn NoiseCurve>,
    /// LISA's channels, and an orientation that gives the orbit phase.
    response: Option<(Tdi, Orientation)>,
    window: Window,
    seed: u64,
    noise_scale: f64,
}

/// One analysed injection.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Injection {
    /// Its optimal signal-to-noise ratio.
    pub snr: f64,
    /// For each sampled parameter, the posterior's probability below the true value, in an angle's [turn](Posterior::turn).
    pub credible_levels: Values,
    /// Why its sampler stopped.
    pub status: Status,
    /// The warnings of its posterior.
    pub warnings: Vec<Warning>,
}

impl Coverage {
    /// The effective samples of each posterior. A credible level then has an error below 0.03, which hides nothing
    /// in a test of a thousand injections.
    pub const EFFECTIVE_SAMPLES: usize = 300;
    /// The error allowed in ln Z. The evidence is not wanted, so it never prolongs a run.
    pub const LOG_EVIDENCE_ERROR: f64 = 1.0;

    /// Injections under a hypothesis, in the detector, the response and the window of the `central` likelihood.
    ///
    /// A prior that is not given is the central signal's default, [not widened](Inference::widen_priors), but for two
    /// kinds. An amplitude such as ρ₆ is uniform within a factor of 2 of the central value, unless that is zero, and
    /// the distance is log-uniform within a factor of 1.25. The likelihood is always marginalised.
    pub fn new(
        central: &Likelihood,
        mut hypothesis: Hypothesis,
        extrinsic: &Extrinsic,
    ) -> Result<Self, Error> {
        let signal = central.signal();
        let range =
            chirp_range::first_guess(&*central.fast(), signal.inspiral().binary().chirp_mass().in_solar());
        for parameter in hypothesis.parameters().into_iter().filter(|own| own.role == Role::Amplitude) {
            let value = signal.values().get(parameter.name).filter(|value| *value != 0.0);
            if let (Some(value), None) = (value, hypothesis.given_prior(parameter.name)) {
                let [a, b] = [value / AMPLITUDE_REACH, value * AMPLITUDE_REACH]
                    .map(|end| end.clamp(parameter.domain.0, parameter.domain.1));
                hypothesis = hypothesis.prior(parameter.name, Prior::Uniform(a.min(b), a.max(b)))?;
            }
        }
        let space = Space::new(&hypothesis, signal.values(), range)?;
        if space.order.is_empty() {
            return Err(Error::AllFixed(space.values(&space.start)));
        }
        let priors: Vec<_> = space.declarations.iter().map(|own| own.name).zip(space.priors).collect();
        for &(name, prior) in &priors {
            hypothesis = hypothesis.prior(name, prior)?;
        }
        let distance = signal.source().distance().in_megaparsecs();
        let mut extrinsic = extrinsic.clone().around(central, false)?;
        if !extrinsic.has_prior(0) {
            let near = Prior::LogUniform(distance / DISTANCE_REACH, distance * DISTANCE_REACH);
            extrinsic = extrinsic.prior(Extrinsic::PARAMETERS[0].name, near)?;
        }
        let mut named = extrinsic.named_priors();
        let settled =
            named.try_fold(Extrinsic::marginalised(), |all, (own, prior)| all.prior(own.name, prior))?;
        Ok(Self {
            extrinsic: settled.around(central, false)?,
            response: central.response(),
            noise: Arc::clone(central.noise()),
            window: signal.window(),
            seed: 0,
            noise_scale: 1.0,
            hypothesis,
            priors,
        })
    }

    /// Sets the seed of the injections, their noise and their samplers.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes the noise this many times stronger than the analyses assume, to see what the test can detect.
    pub fn noise_scale(self, noise_scale: f64) -> Self {
        Self { noise_scale, ..self }
    }

    /// Each parameter's prior, the fixed ones included. Distance, time, phase and any angles come last.
    pub fn priors(&self) -> impl Iterator<Item = (&'static str, Prior)> {
        let extrinsic = self.extrinsic.named_priors().map(|(own, prior)| (own.name, prior));
        self.priors.iter().copied().chain(extrinsic)
    }

    /// The true values of the injection with this number, and the seeds of its noise and its sampler.
    fn draw(&self, number: u64) -> (Values, [u64; 2]) {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(number);
        let seeds = [random.random(), random.random()];
        (self.priors().map(|(name, prior)| (name, prior.quantile(random.random()))).collect(), seeds)
    }

    /// The true values of the injection with this number.
    pub fn truth(&self, number: u64) -> Values {
        self.draw(number).0
    }

    /// Analyses the injection with this number, which does not depend on any other.
    ///
    /// An error, or a status other than converged, is a failure that a report must count.
    pub fn injection(&self, number: u64) -> Result<Injection, Error> {
        self.injection_with(number, |inference| inference.posterior())
    }

    /// The same, where `sample` runs the analysis. It may first change its sampler, targets and budgets.
    pub fn injection_with(
        &self,
        number: u64,
        sample: impl FnOnce(Inference<'_>) -> Result<Posterior, Error>,
    ) -> Result<Injection, Error> {
        let (truth, [noise_seed, sampler_seed]) = self.draw(number);
        let [distance, time, phase] = Extrinsic::PARAMETERS.map(|own| truth.of(&own));
        let intrinsic: Values = truth.iter().take(self.priors.len()).collect();
        let (environment, binary) = (self.hypothesis.environment(), self.hypothesis.binary(&intrinsic)?);
        let signal = Signal::in_environment(
            environment,
            binary,
            &intrinsic,
            Length::megaparsecs(distance?),
            self.window,
        )?;
        let extrinsic = self.extrinsic.clone().coalescing(Time::seconds(time?), phase?)?;
        let likelihood = match self.response {
            None => Likelihood::new(signal, Arc::clone(&self.noise))?,
            Some((tdi, central)) => {
                let [longitude, latitude, inclination, polarisation] =
                    Extrinsic::ANGLES.map(|own| truth.of(&own));
                let orientation = Orientation::new(longitude?, latitude?, inclination?, polarisation?)?;
                Likelihood::awaiting_channels(
                    signal,
                    tdi,
                    orientation.with_orbit_phase(central.orbit_phase())?,
                    extrinsic.time(),
                )?
            }
        };
        let likelihood = likelihood.with_scaled_noise(noise_seed, self.noise_scale, extrinsic)?;
        let inference = Inference::of(&likelihood, self.hypothesis.clone())
            .seed(sampler_seed)
            .effective_samples(Self::EFFECTIVE_SAMPLES)
            .log_evidence_error(Self::LOG_EVIDENCE_ERROR);
        let posterior = sample(inference)?;

        let level = |(name, truth): (&'static str, f64)| Some((name, posterior.credible_level(name, truth)?));
        // The priors are the population's own, so a posterior is right to depend on them.
        let is_fault = |warning: &&Warning| {
            !matches!(warning, Warning::PressesOnPrior { .. } | Warning::ErrorFromPrior { .. })
        };
        Ok(Injection {
            snr: likelihood.snr(),
            credible_levels: truth.iter().filter_map(level).collect(),
            status: posterior.status(),
            warnings: posterior.warnings().iter().filter(is_fault).cloned().collect(),
        })
    }

    /// The Kolmogorov–Smirnov p-value of one parameter's credible levels, which should be uniform.
    pub fn p_value(credible_levels: &[f64]) -> f64 {
        UniformityTest::new(credible_levels.to_vec()).p_value()
    }

    /// The same for the narrowest central intervals that hold the truth, |2 × level − 1|.
    ///
    /// It needs a quarter as many injections to catch intervals that are too narrow or too wide.
    pub fn width_p_value(credible_levels: &[f64]) -> f64 {
        UniformityTest::new(credible_levels.iter().map(|level| (2.0 * level - 1.0).abs()).collect()).p_value()
    }

    /// The p-value of several such tests together: the smallest, times their number.
    ///
    /// Fisher's method would be too strict, since the levels of degenerate parameters are almost the same number.
    pub fn combined_p_value(p_values: &[f64]) -> f64 {
        p_values.iter().fold(1.0, |least, p| (p * p_values.len() as f64).min(least))
    }
}

impl fmt::Debug for Coverage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let priors: Vec<_> = self.priors().collect();
        out.debug_struct("Coverage")
            .field("priors", &priors)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
