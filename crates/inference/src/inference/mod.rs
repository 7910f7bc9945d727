//! Setting up and running an analysis.

mod ranges;
mod runs;
mod settling;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use darkdress_effects::Values;
use darkdress_samplers::{Autosave, Status};

use self::ranges::Ranges;
use crate::comparison::{AmongOthers, Checkpoints};
use crate::preparation::Prepared;
use crate::progress::Observer;
use crate::sampling::{DEFAULT_SAMPLES, Sampling};
use crate::target::Target;
use crate::{
    Assessment, Comparison, Environment, Error, Hypothesis, Likelihood, Model, Posterior, Priors, Progress,
    Sampler, VacuumFit,
};

/// An analysis of one signal with one family of templates. It runs on rayon's current thread pool,
/// and one seed gives the same result at any thread count.
#[derive(Clone, Debug)]
#[must_use]
pub struct Inference<'a> {
    likelihood: &'a Likelihood,
    hypothesis: Hypothesis,
    rivals: Vec<Hypothesis>,
    start: Values,
    widens_priors: bool,
    /// The ranges that are left open, if an earlier run has shown what they must be.
    ranges: Option<Ranges>,
    deadline: Option<Instant>,
    sampling: Sampling<'a>,
}

impl<'a> Inference<'a> {
    /// An analysis under the paper's priors, by nested sampling, to 5,000 effective samples and ln Z to 0.1.
    ///
    /// The templates are Newtonian, whatever the signal is.
    pub fn new(likelihood: &'a Likelihood, templates: Model) -> Self {
        Self::of(likelihood, Hypothesis::new(templates)).sampler(Sampler::Nested).widen_priors(false)
    }

    /// The same for any hypothesis, under its own priors and [defaults that hold the posterior](Self::widen_priors),
    /// and by importance nested sampling.
    pub fn of(likelihood: &'a Likelihood, hypothesis: Hypothesis) -> Self {
        let sampling = Sampling {
            sampler: Sampler::Importance,
            seed: 0,
            effective_samples: DEFAULT_SAMPLES,
            log_evidence_error: 0.1,
            max_calls: None,
            max_time: None,
            checkpoint: None,
            autosave: None,
            runs: 1,
            settles_ranges: false,
            priors: Priors::default(),
        };
        let start = likelihood.signal().values().clone();
        Self {
            likelihood,
            hypothesis,
            rivals: Vec::new(),
            start,
            widens_priors: true,
            ranges: None,
            deadline: None,
            sampling,
        }
    }

    /// Sets where the search begins. The default is the signal's own values.
    ///
    /// The analysis knows no other values of any parameter. The start need not be close, since the priors are
    /// searched in full, but a range of chirp masses that is left open, and a default prior that moves, are put around it.
    pub fn starting_at(self, start: Values) -> Self {
        Self { start, ..self }
    }

    /// Adds a rival for [`compare`](Self::compare), beside vacuum.
    ///
    /// A parameter that it shares with the templates has their prior, unless the rival has its own.
    pub fn against(mut self, rival: Hypothesis) -> Self {
        self.rivals.push(rival);
        self
    }

    /// Sets the priors on the paper's parameters. Any that the hypothesis has of its own come first.
    ///
    /// They are not [widened](Self::widen_priors).
    pub fn priors(mut self, priors: Priors) -> Self {
        self.sampling.priors = priors;
        self.widen_priors(false)
    }

    /// Sets whether the default prior on the mass ratio moves and widens to hold the posterior of every hypothesis, and
    /// whether a run that presses on a default prior of either mass parameter is made again with a wider one. For data, both
    /// then follow from the posterior.
    ///
    /// If not, a Newtonian spike has the paper's, and other templates a decade that holds the start. The paper's
    /// benchmarks keep the paper's prior either way, and a [resumed](Self::resume) run keeps the one that it had.
    pub fn widen_priors(self, widens_priors: bool) -> Self {
        Self { widens_priors, ..self }
    }

    /// Sets the sampler. A comparison needs the evidence, so it uses nested sampling in place of an ensemble.
    pub fn sampler(mut self, sampler: Sampler) -> Self {
        self.sampling.sampler = sampler;
        self
    }

    /// Sets the seed of all random numbers.
    pub fn seed(mut self, seed: u64) -> Self {
        self.sampling.seed = seed;
        self
    }

    /// Sets the least number of effective samples.
    pub fn effective_samples(mut self, effective_samples: usize) -> Self {
        self.sampling.effective_samples = effective_samples;
        self
    }

    /// Sets the largest error of ln Z.
    pub fn log_evidence_error(mut self, log_evidence_error: f64) -> Self {
        self.sampling.log_evidence_error = log_evidence_error;
        self
    }

    /// Stops each sampler after this many calls. The default is a million, and 1,000 more for each effective sample.
    ///
    /// The default is less if calls are costly, as those of templates that match
    /// the signal poorly are. It is then what two cores do in about 30 s, by a count of work and not by a clock.
    pub fn max_calls(mut self, calls: u64) -> Self {
        self.sampling.max_calls = Some(calls);
        self
    }

    /// Stops sampling after this long. The preparation before it is not counted.
    pub fn max_time(mut self, time: Duration) -> Self {
        self.sampling.max_time = Some(time);
        self
    }

    /// Stops at this moment, whatever is under way. Before sampling has started, that gives [`Error::OutOfTime`].
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Goes on from the checkpoint of a [posterior](Posterior::checkpoint) or a [comparison](Comparison::checkpoint).
    ///
    /// The result equals that of an unbroken run. On another kind of processor it is equally valid, but
    /// not the same to the last bit.
    pub fn resume(mut self, checkpoint: &'a [u8]) -> Self {
        self.sampling.checkpoint = Some(checkpoint);
        self
    }

    /// Hands `autosave` a checkpoint whenever it asks for one, while the sampler goes on.
    pub fn autosave(mut self, autosave: &'a dyn Autosave) -> Self {
        self.sampling.autosave = Some(autosave);
        self
    }

    /// Samples the posterior.
    pub fn posterior(&self) -> Result<Posterior, Error> {
        self.posterior_with(|_| ControlFlow::Continue(()))
    }

    /// Samples the posterior, and lets `observer` follow the work from this thread and cancel it.
    ///
    /// Cancelling gives [`Error::Cancelled`] before sampling starts, and a result with a checkpoint after.
    pub fn posterior_with(
        &self,
        mut observer: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Posterior, Error> {
        let analysis = |own: &Self| {
            let mut hypotheses = [own.templates()];
            own.free_space(&hypotheses[0])?;
            let mut prepared =
                own.in_time(&mut observer, |observer| own.prepare_all(&mut hypotheses, &[true], observer))?;
            let sampling = Sampling { max_time: own.time_left(Instant::now()), ..own.sampling };
            own.sample(sampling, &hypotheses[0], &mut prepared[0], &mut observer)
        };
        let (mut posterior, settles) = self.holding_posteriors(analysis, |posterior| vec![posterior])?;
        if settles {
            self.settle_posterior(&mut posterior);
        }
        // The hypotheses of a comparison share one band, so this is no error of a Bayes factor.
        posterior.add_error(self.likelihood.band_error);
        Ok(posterior)
    }

    /// Compares these templates with vacuum ones of the same gravity, and with any [rivals](Self::against).
    ///
    /// All share one prior on the chirp mass and one on the mass ratio. Left open, those hold the posterior of each.
    pub fn compare(&self) -> Result<Comparison, Error> {
        self.compare_with(|_| ControlFlow::Continue(()))
    }

    /// As [`compare`](Self::compare), with an observer as for [`posterior_with`](Self::posterior_with).
    pub fn compare_with(
        &self,
        mut observer: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Comparison, Error> {
        let (mut comparison, settles) = self.holding_posteriors(
            |own| own.comparison(&mut observer),
            |comparison| comparison.assessments.iter().filter_map(|own| own.posterior.as_ref()).collect(),
        )?;
        if settles {
            self.settle_comparison(&mut comparison);
        }
        Ok(comparison)
    }

    fn comparison(&self, observer: &mut Observer<'_>) -> Result<Comparison, Error> {
        let templates = self.templates();
        if templates.environment().is_vacuum() {
            return Err(Error::VacuumComparison);
        }
        let rivals = [self.vacuum()].into_iter().chain(self.rivals.iter().cloned());
        let space = self.free_space(&templates)?;
        let (mut hypotheses, mut sharing) = (vec![templates], vec![true]);
        for rival in rivals {
            sharing.push(rival.leaves_mass_ratio_open());
            hypotheses.push(rival.inheriting(space.settled_priors()));
        }
        let mut prepared =
            self.in_time(observer, |observer| self.prepare_all(&mut hypotheses, &sharing, observer))?;

        let is_sampled = |own: &Prepared| {
            matches!(own.target, Target::Sheet { .. }) && own.target.space().dimensions() > 0
        };
        let runs = prepared.iter().filter(|own| is_sampled(own)).count();
        let mut checkpoints = Checkpoints::read(self.sampling.checkpoint, runs)?;
        let (began, mut assessments, mut run, mut is_stopped) = (Instant::now(), Vec::new(), 0, false);
        for (hypothesis, prepared) in hypotheses.iter().zip(&mut prepared) {
            let mut posterior = None;
            if is_sampled(prepared) {
                let autosave =
                    self.sampling.autosave.map(|autosave| AmongOthers { autosave, all: &checkpoints, run });
                let sampling = Sampling {
                    sampler: self.sampling.sampler.for_evidence(),
                    // Once one run is cancelled, the rest only show where they stand.
                    max_time: if is_stopped { Some(Duration::ZERO) } else { self.time_left(began) },
                    checkpoint: Some(&checkpoints.0[run][..]).filter(|bytes| !bytes.is_empty()),
                    autosave: autosave.as_ref().map(|autosave| autosave as &dyn Autosave),
                    runs,
                    ..self.sampling
                };
                let mut own = self.sample(sampling, hypothesis, prepared, observer)?;
                let state = own.take_final_checkpoint().or_else(|| own.checkpoint().map(<[u8]>::to_vec));
                (checkpoints.0[run], run) = (state.unwrap_or_default(), run + 1);
                is_stopped |= own.status() == Status::Cancelled;
                posterior = Some(own);
            }
            let mut assessment = Assessment::new(self.likelihood, hypothesis, prepared, posterior)?;
            if !assessments.is_empty() && !is_stopped {
                self.check_rival(hypothesis, prepared, &mut assessment)?;
            }
            assessments.push(assessment);
        }
        let mut runs = assessments.iter().filter_map(|assessment| assessment.posterior.as_ref());
        Ok(Comparison {
            dress: assessments[0].posterior.clone().ok_or(Error::NoTemplate)?,
            vacuum: assessments[1].vacuum_fit(self.likelihood, &prepared[1].target),
            checkpoint: runs.any(|run| run.checkpoint().is_some()).then(|| checkpoints.to_bytes()),
            assessments,
        })
    }

    /// The best vacuum template of the templates' gravity, within the priors. A Newtonian one needs no sampler.
    pub fn best_vacuum(&self) -> Result<VacuumFit, Error> {
        let (vacuum, observer) =
            (self.vacuum().inheriting(self.templates().given_priors()), &mut |_| ControlFlow::Continue(()));
        let mut hypotheses = [vacuum];
        let (prepared, [vacuum]) =
            (self.prepare_all(&mut hypotheses, &[true], observer)?.remove(0), hypotheses);
        let sampling = Sampling {
            sampler: self.sampling.sampler.for_evidence(),
            checkpoint: None,
            autosave: None,
            ..self.sampling
        };
        let is_sampled =
            matches!(prepared.target, Target::Sheet { .. }) && prepared.target.space().dimensions() > 0;
        let posterior =
            is_sampled.then(|| sampling.run(self.likelihood, vacuum.environment(), &prepared, observer));
        let assessment = Assessment::new(self.likelihood, &vacuum, &prepared, posterior.transpose()?)?;
        Ok(assessment.vacuum_fit(self.likelihood, &prepared.target))
    }

    fn templates(&self) -> Hypothesis {
        self.hypothesis.clone().inheriting(self.sampling.priors.changed())
    }

    fn vacuum(&self) -> Hypothesis {
        Hypothesis::new(Environment::default()).relativistic(self.hypothesis.is_relativistic())
    }

    /// Does the work of preparation, unless the deadline comes first.
    fn in_time<T>(
        &self,
        observer: &mut Observer<'_>,
        work: impl FnOnce(&mut Observer<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut is_late = false;
        let result = work(&mut |progress| {
            observer(progress)?;
            is_late = self.deadline.is_some_and(|deadline| Instant::now() > deadline);
            if is_late { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if is_late { Err(Error::OutOfTime) } else { result }
    }

    /// The time that a sampler may still take, if sampling began at this moment.
    fn time_left(&self, began: Instant) -> Option<Duration> {
        let own = self.sampling.max_time.map(|time| time.saturating_sub(began.elapsed()));
        own.into_iter()
            .chain(self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())))
            .min()
    }
}
