//! Running a sampler on a prepared target.

use std::time::Duration;

use darkdress_effects::Prior;
use darkdress_samplers::{
    Autosave, CheckpointError, EnsembleSampler, ImportanceSampler, NestedSampler, Status,
};

use crate::pilot::some_of;
use crate::preparation::Prepared;
use crate::progress::Observer;
use crate::target::{Care, Draw, Target};
use crate::validity::{self, NOTICEABLE};
use crate::visited::Visited;
use crate::{Environment, Error, Likelihood, Parameter, Posterior, Priors, Progress, Stage, Warning, work};

/// Another processor rounds differently, which moves the fitted coordinates a little. A checkpoint is
/// accepted if its ln L are within this of those that are computed now.
const RESUME_TOLERANCE: f64 = 0.05;
/// The effective samples of a run, unless others are asked for.
pub(crate) const DEFAULT_SAMPLES: usize = 5000;
/// The default budget of calls, and what each effective sample adds. It is some fifty times the usual need.
const DEFAULT_CALLS: (u64, u64) = (1_000_000, 1000);
/// The default budget of [work], which two cores do in about 30 seconds. Only poor matches use it up.
const DEFAULT_WORK: u64 = 90_000_000_000;
/// The runs of a comparison share that, but each gets at least one part in this many, which any good match needs.
const MOST_SHARES: usize = 4;
/// Templates match poorly if the best of a pilot recovers less than this part of the signal's ln L.
pub(crate) const POOR_MATCH: f64 = 0.5;
/// The pilot's best draws, from which the work of a call is found.
const COSTED_DRAWS: usize = 128;
/// A run that is out of time checks its table at one in this many of the usual points, so as to end promptly.
const HURRIED_STEP: usize = 8;
/// A checkpoint's tag has this if its run [settles its ranges](Sampling::settles_ranges).
pub(crate) const SETTLES: &str = ", masses around the posterior";
/// The error that ln Z has from the nodes and cells on which data are summed, since those depend on the candidate.
const DATA_ERROR: f64 = 0.01;
/// Its error, for each unit of the posterior outside the heaviest mode, from low peaks and thin ridges that no draw reaches.
const RUGGED_ERROR: f64 = 0.04;
/// The live points for each of several broad modes. With the usual 500 in all, a small one can be lost on the way up.
const LIVE_POINTS: usize = 300;
/// The walkers of an ensemble, which start at the pilot's best draws.
const WALKERS: usize = 64;

/// How the posterior is explored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampler {
    /// Nested sampling, which also gives the evidence.
    #[default]
    Nested,
    /// Ensemble MCMC.
    Ensemble,
    /// Importance nested sampling, which needs fewer calls than nested sampling and gives ln Z to about 0.01.
    Importance,
}

impl Sampler {
    /// This sampler if it gives the evidence, and otherwise nested sampling.
    pub(crate) fn for_evidence(self) -> Self {
        if self == Self::Ensemble { Self::Nested } else { self }
    }
}

/// The targets and the budget of one run of a sampler.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampling<'a> {
    pub(crate) sampler: Sampler,
    pub(crate) seed: u64,
    pub(crate) effective_samples: usize,
    pub(crate) log_evidence_error: f64,
    pub(crate) max_calls: Option<u64>,
    pub(crate) max_time: Option<Duration>,
    pub(crate) checkpoint: Option<&'a [u8]>,
    pub(crate) autosave: Option<&'a dyn Autosave>,
    /// The number of runs that this is one of. If there are several, a finished one gives a checkpoint too.
    pub(crate) runs: usize,
    /// Whether the ranges of the masses are chosen anew from the posterior, once there is one.
    pub(crate) settles_ranges: bool,
    /// What a result reports for those of the paper's parameters that its hypothesis lacks.
    pub(crate) priors: Priors,
}

/// Gives any sampler the settings that they share, and runs it.
macro_rules! run {
    ($sampling:ident, $sampler:expr, $tag:expr, $calls:ident, $observer:ident) => {{
        let mut sampler = $sampler
            .effective_samples($sampling.effective_samples)
            .seed($sampling.seed)
            .data_tag($tag)
            .resume_tolerance(RESUME_TOLERANCE)
            .max_calls($calls);
        if let Some(time) = $sampling.max_time {
            sampler = sampler.max_time(time);
        }
        if let Some(checkpoint) = $sampling.checkpoint {
            sampler = sampler.resume(checkpoint);
        }
        if let Some(autosave) = $sampling.autosave {
            sampler = sampler.autosave(autosave);
        }
        sampler.run_with(|progress| {
            $observer(Progress { stage: Stage::Sampling, fraction: progress.fraction() })
        })?
    }};
}

impl Sampling<'_> {
    /// The budget of calls if none is given. A good match of the paper's templates is bounded by calls alone.
    fn default_calls(&self, ceiling: f64, Prepared { target, pilot, .. }: &Prepared) -> u64 {
        let calls =
            DEFAULT_CALLS.1.saturating_mul(self.effective_samples as u64).saturating_add(DEFAULT_CALLS.0);
        if target.space().is_papers && pilot.draws[0].log_likelihood > POOR_MATCH * ceiling {
            return calls;
        }
        let draws = &pilot.draws[..pilot.draws.len().min(COSTED_DRAWS)];
        let cost = |draw: &Draw| work::of(|| target.draw(&draw.unit[..target.space().dimensions()]));
        let each = draws.iter().map(cost).sum::<usize>() / draws.len().max(1);
        // Asking for more samples than the default is asking for a longer run.
        let work = DEFAULT_WORK.saturating_mul(self.effective_samples.div_ceil(DEFAULT_SAMPLES) as u64);
        calls.min(work / (each.max(1) * self.runs.min(MOST_SHARES)) as u64)
    }

    /// Samples a hypothesis that has this environment, and checks the result.
    ///
    /// With noise or LISA's channels the coordinates follow the modes that were found, which can differ between releases
    /// and processors. If only they keep a checkpoint from fitting, the run begins again.
    pub(crate) fn run(
        &self,
        likelihood: &Likelihood,
        environment: &Environment,
        prepared: &Prepared,
        observer: &mut Observer<'_>,
    ) -> Result<Posterior, Error> {
        use darkdress_samplers::Error::Checkpoint;
        match self.attempt(likelihood, environment, prepared, observer) {
            // The number of live points follows the modes too.
            Err(Error::Sampler(Checkpoint(
                CheckpointError::Likelihood { .. }
                | CheckpointError::Settings { name: "the number of live points", .. },
            ))) if likelihood.extrinsic().is_some() => {
                let afresh = Self { checkpoint: None, ..*self };
                let mut posterior = afresh.attempt(likelihood, environment, prepared, observer)?;
                posterior.warnings.push(Warning::Restarted);
                Ok(posterior)
            }
            outcome => outcome,
        }
    }

    fn attempt(
        &self,
        likelihood: &Likelihood,
        environment: &Environment,
        prepared: &Prepared,
        observer: &mut Observer<'_>,
    ) -> Result<Posterior, Error> {
        let Prepared { target, pilot, simulator } = prepared;
        let space = target.space();
        let named = space.declarations.iter().zip(&space.priors);
        let papers = named.filter_map(|(parameter, prior)| Some((Parameter::named(parameter.name)?, *prior)));
        let priors = papers.fold(self.priors, |priors, (parameter, prior)| priors.with(parameter, prior));

        let dimensions = space.dimensions();
        let cube = darkdress_samplers::Prior::unit_cube(dimensions)?;
        let visited = Visited::new(target);
        let log_value = |unit: &[f64]| visited.log_value(unit, Care::USUAL);
        let tag = tag(likelihood, target, priors)
            + if self.settles_ranges { SETTLES } else { "" }
            + simulator.as_ref().map_or("", |own| own.tag());
        let calls = self
            .max_calls
            .unwrap_or_else(|| self.default_calls(0.5 * likelihood.matched_snr().powi(2), prepared));
        let mut posterior = match self.sampler {
            Sampler::Nested => {
                let sampler = NestedSampler::new(cube, log_value)
                    .log_evidence_error(self.log_evidence_error)
                    .keep_checkpoint(self.runs > 1);
                Posterior::from_nested(&run!(self, sampler, tag, calls, observer), &visited, priors)
            }
            Sampler::Importance => {
                let mut sampler = ImportanceSampler::new(cube, |unit| visited.log_value(unit, Care::FINE))
                    // No average over time smooths the spikes where a template's faint tail happens to match the noise.
                    .spiky(space.has_place())
                    .log_evidence_error(self.log_evidence_error)
                    .keep_checkpoint(self.runs > 1);
                if let Target::Sheet { sheet, .. } = target
                    && sheet.broad_modes() > 1
                {
                    sampler = sampler.live_points(LIVE_POINTS * sheet.broad_modes());
                }
                Posterior::from_importance(&run!(self, sampler, tag, calls, observer), &visited, priors)
            }
            Sampler::Ensemble => {
                let walkers = pilot.draws.iter().take(WALKERS).map(|draw| &draw.unit[..dimensions]);
                let sampler = EnsembleSampler::new(cube, log_value).start(walkers);
                Posterior::from_ensemble(&run!(self, sampler, tag, calls, observer), &visited, priors)
            }
        };
        posterior.calls += match target {
            Target::Sheet { .. } => pilot.draws.len() as u64,
            Target::Curve { curve, .. } => curve.calls,
        };
        posterior.modes = crate::modes::of(&posterior, target);
        let best = posterior.best_unit.as_deref().map(|unit| target.locate(unit).0);
        posterior.goodness_of_fit = best.and_then(|best| target.goodness_of_fit(likelihood, &best));
        if likelihood.has_data() {
            posterior.add_error(DATA_ERROR);
        }
        if let Some(heaviest) = posterior.modes.first() {
            posterior.add_error(RUGGED_ERROR * (1.0 - heaviest.weight));
        }
        posterior.warnings = validity::of_run(likelihood, environment, prepared, &posterior);
        if let (Some(simulator), Target::Sheet { sheet, .. }) = (simulator, target) {
            let mut points = some_of(&posterior.equal_weight_points());
            if self.max_time.is_some() && posterior.status() == Status::BudgetSpent {
                points = points.into_iter().step_by(HURRIED_STEP).collect();
            }
            let error = simulator.error(sheet.problem(), &points)?;
            posterior.table_error = Some(error);
            posterior.warnings.extend((error > NOTICEABLE).then_some(Warning::InaccurateTable(error)));
        }
        crate::extrinsic_samples::add(&mut posterior, likelihood, target, self.seed);
        Ok(posterior)
    }
}

/// Names the signal and the priors, so that a checkpoint of another analysis is refused.
///
/// Checkpoints of format 1 hold this text, so what they could have is worded as it was then.
fn tag(likelihood: &Likelihood, target: &Target, priors: Priors) -> String {
    let range = |name: &str, (low, high): (f64, f64)| format!("{name} {low:.8e} to {high:.8e}");
    let papers = Parameter::DRESS.into_iter().filter_map(|own| Some(range(own.name(), priors.range(own)?)));
    let named = target.space().declarations.iter().zip(&target.space().priors);
    let others = named.filter(|(own, _)| Parameter::named(own.name).is_none()).map(|(own, prior)| {
        range(own.name, prior.range())
            + if matches!(prior, Prior::LogUniform(..)) { " in its logarithm" } else { "" }
    });
    let ranges: Vec<String> = papers.chain(others).collect();
    let start = likelihood.signal().band().start();
    format!(
        "SNR {:.6} from {start:.9}, priors {}{}",
        likelihood.snr(),
        ranges.join(", "),
        likelihood.data_tag()
    )
}
