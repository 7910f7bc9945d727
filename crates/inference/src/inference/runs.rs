//! Sampling one hypothesis, and checking the result against its priors and its table of simulations.

use std::ops::ControlFlow;
use std::time::Instant;

use darkdress_effects::parameters::LOG10_Q;
use darkdress_samplers::{CheckpointError, Status};

use super::Inference;
use crate::feedback::REBUILT;
use crate::marginal::End;
use crate::mass_ratio_range::{MassRatioRange, fits_poorly, is_benchmark};
use crate::preparation::Prepared;
use crate::prior_checks::PriorChecks;
use crate::progress::Observer;
use crate::sampling::Sampling;
use crate::sheet::MEANINGFUL;
use crate::{Assessment, Error, Hypothesis, Posterior, Warning};

/// A table of simulations that is off by more than this in ln L changes the weight of a sample by a factor of e.
const WRONG_TABLE: f64 = 1.0;

impl Inference<'_> {
    /// Samples a hypothesis, and checks the result against its priors.
    pub(super) fn sample(
        &self,
        sampling: Sampling<'_>,
        hypothesis: &Hypothesis,
        prepared: &mut Prepared,
        observer: &mut Observer<'_>,
    ) -> Result<Posterior, Error> {
        let mut posterior = self.sample_and_rebuild(sampling, hypothesis, prepared, observer)?;
        if let Some(error) = wrong_table(&posterior) {
            posterior.status = Status::Stuck;
            posterior.warnings.retain(|warning| !matches!(warning, Warning::InaccurateTable(_)));
            posterior.warnings.push(Warning::WrongTable(error));
        }
        if let Some(extrinsic) = self.likelihood.extrinsic() {
            posterior.choose_turns(&extrinsic.values(self.likelihood.signal()));
        }
        posterior.warnings.extend(self.prior_checks(hypothesis, prepared).of_posterior(&posterior));
        Ok(posterior)
    }

    /// Runs the sampler. If a table of simulations proves wrong on the posterior, builds one around that, and runs again.
    fn sample_and_rebuild(
        &self,
        sampling: Sampling<'_>,
        hypothesis: &Hypothesis,
        prepared: &mut Prepared,
        observer: &mut Observer<'_>,
    ) -> Result<Posterior, Error> {
        let (began, environment) = (Instant::now(), hypothesis.environment());
        let (first, checkpoint) = match sampling.run(self.likelihood, environment, prepared, observer) {
            // The checkpoint is of the second table. The seed fixes the first run, which gives that table again.
            Err(error) if other_tag(&error).is_some_and(|(saved, own)| saved == own.to_owned() + REBUILT) => {
                let (checkpoint, autosave, max_time, max_calls) = (None, None, None, Some(u64::MAX));
                let again = Sampling { checkpoint, autosave, max_time, max_calls, ..sampling };
                let first = again.run(self.likelihood, environment, prepared, observer)?;
                if wrong_table(&first).is_none() {
                    return Err(if first.status() == Status::Cancelled { Error::Cancelled } else { error });
                }
                (first, sampling.checkpoint)
            }
            first => (first?, None),
        };
        let Some(simulator) = prepared.simulator.as_ref().filter(|_| wrong_table(&first).is_some()) else {
            return Ok(first);
        };
        let (space, samples) = (prepared.target.space(), first.equal_weight_points());
        *prepared = match self.in_time(observer, |observer| simulator.rebuild(space, samples, observer)) {
            Ok(rebuilt) => rebuilt,
            // A provisional result would replace the checkpoint that is being resumed.
            Err(error) if checkpoint.is_some() || matches!(error, Error::Cancelled) => return Err(error),
            Err(_) => return Ok(first),
        };
        let max_time = sampling.max_time.map(|time| time.saturating_sub(began.elapsed()));
        Sampling { checkpoint, max_time, ..sampling }.run(self.likelihood, environment, prepared, observer)
    }

    fn prior_checks(&self, hypothesis: &Hypothesis, prepared: &Prepared) -> PriorChecks {
        PriorChecks::new(
            hypothesis.environment().name(),
            is_benchmark(hypothesis, &self.start, self.likelihood.has_data()),
            prepared,
        )
    }

    /// Adds to a rival's warnings those that no samples give.
    ///
    /// A peak can be so narrow that a prior which misses it shows no rise towards it. So if the user gave a prior on
    /// the binary and the rival fits poorly, it is searched once more without.
    pub(super) fn check_rival(
        &self,
        rival: &Hypothesis,
        prepared: &Prepared,
        assessment: &mut Assessment,
    ) -> Result<(), Error> {
        let (checks, space) = (self.prior_checks(rival, prepared), prepared.target.space());
        if assessment.posterior.is_none() {
            assessment.warnings = checks.of_pilot(prepared);
        }
        let templates = self.templates();
        let is_given = |&index: &usize| {
            index >= space.chirp_mass && templates.given_prior(space.declarations[index].name).is_some()
        };
        let is_told = assessment.warnings.iter().any(|own| matches!(own, Warning::PressesOnPrior { .. }));
        let given: Vec<usize> = space.sampled().filter(is_given).collect();
        if is_told || given.is_empty() || !fits_poorly(prepared, self.likelihood.fast().ceiling()) {
            return Ok(());
        }
        let mut free =
            given.iter().fold(rival.clone(), |own, &k| own.without_prior(space.declarations[k].name));
        if free.leaves_mass_ratio_open() {
            let widest =
                MassRatioRange::first(std::slice::from_ref(rival), &self.start, self.likelihood.has_data())
                    .widest();
            free = free.with_prior(LOG10_Q.name, widest.prior());
        }
        // Templates that break down out there show nothing better.
        let Ok(free) = self.prepare(&free, self.space(&free)?, &mut |_| ControlFlow::Continue(())) else {
            return Ok(());
        };
        let (best, top) = free.target.climb(&free.pilot.draws[0].unit[..free.target.space().dimensions()]);
        for index in given.into_iter().filter(|_| top > assessment.log_likelihood + MEANINGFUL) {
            let (range, prior) = (space.range(index), space.priors[index]);
            let end = if best[index] < range.low { End::Low } else { End::High };
            let warning = checks.pressing(&space.declarations[index], prior, &[end]);
            assessment.warnings.extend((!range.contains(best[index])).then_some(warning));
        }
        Ok(())
    }
}

/// The tag of a checkpoint that was refused for it, and the analysis's own.
pub(super) fn other_tag(error: &Error) -> Option<(&str, &str)> {
    match error {
        Error::Sampler(darkdress_samplers::Error::Checkpoint(CheckpointError::Data {
            saved,
            current,
            ..
        })) => Some((saved, current)),
        _ => None,
    }
}

/// The error of a finished run's table of simulations, if the posterior can't stand with it.
fn wrong_table(posterior: &Posterior) -> Option<f64> {
    posterior.table_error().filter(|error| *error > WRONG_TABLE && posterior.status() == Status::Converged)
}

#[cfg(test)]
mod tests {
    use darkdress_detector::Detector;
    use darkdress_system::{Binary, Spike};
    use darkdress_units::{Density, Length, Mass};

    use super::*;
    use crate::{Feedback, Likelihood, Model, Signal, Window};

    /// The paper's fit stands in for a table that is wrong. It is off by tens in ln L.
    #[test]
    fn a_wrong_table_is_rebuilt_and_a_run_on_the_second_resumes() {
        let model = Model::Feedback(Feedback::default());
        let binary = Binary::new(Mass::solar(1e3), Mass::solar(1.4)).unwrap();
        let spike = Spike::from_rho6(Density::solar_per_pc3(5.448e15), 7.0 / 3.0).unwrap();
        let signal =
            Signal::new(&model, binary, spike, Length::megaparsecs(30.0), Window::default()).unwrap();
        let likelihood = Likelihood::new(signal, Detector::default()).unwrap();
        let (simulated, fitted) = (Hypothesis::new(model), Hypothesis::new(Model::default()));
        let inference = Inference::of(&likelihood, simulated.clone()).effective_samples(300);
        let observer: &mut Observer<'_> = &mut |_| ControlFlow::Continue(());
        let prepare = |own: &Hypothesis| {
            inference.prepare(own, inference.space(own).unwrap(), &mut |_| ControlFlow::Continue(())).unwrap()
        };
        let right = prepare(&simulated);
        let wrong = || Prepared { simulator: right.simulator.clone(), ..prepare(&fitted) };
        let run = |prepared: &Prepared, observer: &mut Observer<'_>| {
            inference.sampling.run(&likelihood, simulated.environment(), prepared, observer).unwrap()
        };
        let (expected, first) = (run(&right, observer), run(&wrong(), observer));
        assert!(wrong_table(&first).is_some(), "{:?}", first.table_error());

        let sample = |sampling: Sampling<'_>, observer: &mut Observer<'_>| {
            inference.sample(sampling, &simulated, &mut wrong(), observer).unwrap()
        };
        let rebuilt = sample(inference.sampling, observer);
        assert!(rebuilt.status() == Status::Converged && rebuilt.table_error().unwrap() < 0.05);
        assert!((rebuilt.log_evidence().unwrap() - expected.log_evidence().unwrap()).abs() < 0.15);
        for name in ["gamma", "rho6", "log10_q"] {
            let at = |run: &Posterior, below| run.column_quantile(name, below).unwrap();
            let width = at(&expected, 0.975) - at(&expected, 0.025);
            assert!((at(&rebuilt, 0.5) - at(&expected, 0.5)).abs() < 0.08 * width, "{name}");
        }

        let mut is_rebuilding = false;
        let stopped = sample(inference.sampling, &mut |progress| {
            is_rebuilding |= progress.stage == crate::Stage::Simulating;
            let is_due = is_rebuilding && progress.stage == crate::Stage::Sampling;
            if is_due { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert_eq!(stopped.status(), Status::Cancelled);
        let resumed = sample(Sampling { checkpoint: stopped.checkpoint(), ..inference.sampling }, observer);
        assert_eq!(resumed.log_evidence(), rebuilt.log_evidence());
    }
}
