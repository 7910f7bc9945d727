//! Choosing the nodes, ranges and coordinates of a run, before the sampler starts.
//!
//! Nothing here is random, so a resumed run prepares exactly as the first one did.

use std::sync::Arc;

use darkdress_detector::Band;
use darkdress_effects::{Effect, Prior};

use crate::chirp_range::{is_near_edge, widened};
use crate::feedback::Simulator;
use crate::interval::Interval;
use crate::likelihood::{FastLikelihood, Need, Reach};
use crate::marginal::Marginal;
use crate::pilot::{PILOT_DRAWS, Pilot, some_of};
use crate::progress::{Observer, report};
use crate::sheet::{Bulk, Sheet, Tails};
use crate::space::{MAX_COORDINATES, Point, Space};
use crate::target::Target;
use crate::templates::{Effects, Problem};
use crate::vacuum::VacuumCurve;
use crate::{Error, Hypothesis, Stage};

/// Above this ln Z, the bulk of the prior, where L is near 1, holds a negligible part of the evidence.
pub(crate) const PEAK_DOMINATES: f64 = 10.0;
/// The evidence is about e^−this times the integrand at the middle of the cube, whose core is a part of it.
const CORE_VOLUME: f64 = 2.0;
/// A faint signal's pilot has this many times more draws, since few of them find the peak.
const FAINT_DRAWS: usize = 4;
/// The nodes are refined if they could put a likely template's ln L off by more than this. The bound
/// is generous, so the true error is within the 0.01 that the likelihood promises.
const ROUGH: f64 = 0.02;
/// The most times that the nodes are refined. Once is enough unless the first nodes misplaced the posterior.
const MOST_REFINEMENTS: usize = 3;

/// A run that is ready for the sampler.
pub(crate) struct Prepared {
    pub(crate) target: Target,
    pub(crate) pilot: Pilot,
    /// For simulated templates, the means to check their table.
    pub(crate) simulator: Option<Simulator>,
}

impl Prepared {
    /// Prepares any hypothesis, on nodes that resolve its likely templates.
    pub(crate) fn new(
        likelihood: &Arc<dyn FastLikelihood>,
        band: Band,
        hypothesis: &Hypothesis,
        space: Space,
        observer: &mut Observer<'_>,
    ) -> Result<Self, Error> {
        let (environment, basis) = (hypothesis.environment(), likelihood.basis());
        let is_curve = hypothesis.is_newtonian_vacuum() && !space.has_place();
        if is_curve && matches!(space.priors[space.chirp_mass], Prior::Uniform(..)) {
            let curve = VacuumCurve::new(&**likelihood, &space, observer)?;
            let target = Target::of_curve(curve, space);
            return Ok(Self { pilot: Pilot::new(&target, PILOT_DRAWS, observer)?, target, simulator: None });
        }

        let mut problem =
            Problem { space, templates: Arc::new(Effects::of(environment)), likelihood: likelihood.clone() };
        let stepped = Effects::of(environment).stepped(&problem.space)?;
        // Beside a simulation, the effects alone show what the nodes must follow. Its own part is smooth.
        let probe = |problem: &Problem, points: &[Point]| {
            likelihood.on(basis.resolving(&stepped, |reference| {
                points.iter().filter_map(|point| problem.template_on(reference, point, Need::Phase)).collect()
            }))
        };
        let mut probes = vec![problem.space.start];
        let is_smooth = !basis.meets(&environment.effects.breakpoints())
            && (basis.is_graded() || !problem.space.is_relativistic);
        if !is_smooth {
            problem.likelihood = probe(&problem, &probes);
        }
        if environment.halo.is_some() {
            return Simulator::new(environment, problem, band)?.prepare(observer);
        }
        for refinement in 0.. {
            let prepared = Self::of_problem(&problem, observer)?;
            let likely: Vec<Point> = prepared.pilot.significant().map(|draw| draw.point).collect();
            let rough: Vec<Point> =
                likely.into_iter().filter(|point| problem.roughness(point) > ROUGH).collect();
            if rough.is_empty() || refinement == MOST_REFINEMENTS {
                return Ok(prepared);
            }
            probes.extend(some_of(&rough));
            let finer = probe(&problem, &probes);
            if refinement > 0 && finer.reference().count() <= problem.likelihood.reference().count() {
                return Ok(prepared);
            }
            problem.likelihood = finer;
        }
        Err(Error::NoTemplate)
    }

    /// Finds the sheet, and widens a range of chirp masses that the user left open until it holds the posterior.
    pub(crate) fn of_problem(problem: &Problem, observer: &mut Observer<'_>) -> Result<Self, Error> {
        let space = &problem.space;
        report(observer, Stage::Searching, 0.0)?;
        let sheet = Box::new(Sheet::new(problem, observer)?);
        let best = sheet.best();
        let mut prepared = Self::survey(sheet, observer)?;
        loop {
            let range = prepared.target.chirp_mass_range();
            let likely = prepared.pilot.significant().map(|draw| draw.point);
            let touches = likely.chain(best).any(|point| is_near_edge(range, point[space.chirp_mass]));
            match widened(range, space.start[space.chirp_mass])
                .filter(|_| space.is_chirp_mass_open && touches)
            {
                Some(wider) => prepared = prepared.within(wider, observer)?,
                None => return Ok(prepared),
            }
        }
    }

    /// The pilot's rough posterior of the parameter at this position.
    pub(crate) fn marginal(&self, index: usize) -> Option<Marginal> {
        let weight = |log_value: f64| (log_value - self.pilot.draws[0].log_value).exp();
        let samples = self.pilot.draws.iter().map(|draw| (draw.point[index], weight(draw.log_value)));
        Marginal::new(samples, self.target.space().priors[index])
    }

    /// The same sheet, with another range for a chirp mass that was left open.
    pub(crate) fn within(self, range: Interval, observer: &mut Observer<'_>) -> Result<Self, Error> {
        let is_other = self.target.space().is_chirp_mass_open && self.target.chirp_mass_range() != range;
        match self.target {
            Target::Sheet { mut sheet, .. } if is_other => {
                sheet.set_chirp_mass_range(range);
                Ok(Self { simulator: self.simulator, ..Self::survey(sheet, observer)? })
            }
            _ => Ok(self),
        }
    }

    /// Takes a first look, and chooses the tails and the accuracy that the evidence calls for.
    fn survey(mut sheet: Box<Sheet>, observer: &mut Observer<'_>) -> Result<Self, Error> {
        (sheet.tails, sheet.bulk) = (Tails::Cauchy, None);
        let log_mass = sheet.locate_within(&mut [0.5; MAX_COORDINATES], Reach::Summit).1;
        let rough_log_evidence = sheet.best_log_likelihood + log_mass - CORE_VOLUME;
        let mut target = Target::Sheet { sheet, rough_log_evidence };
        let mut pilot = Pilot::new(&target, PILOT_DRAWS, observer)?;
        let faint = pilot.log_evidence < PEAK_DOMINATES;
        let (mut is_moved, mut is_stretched) = (false, faint);
        if let Target::Sheet { sheet, rough_log_evidence } = &mut target {
            let weighted =
                pilot.draws.iter().map(|draw| (&draw.point, draw.log_value - pilot.draws[0].log_value));
            is_moved = !faint && sheet.recentre(weighted);
            *rough_log_evidence = pilot.log_evidence.max(0.0);
            if faint && sheet.problem().space.has_place() {
                let best =
                    pilot.draws.iter().map(|draw| draw.log_likelihood).fold(f64::NEG_INFINITY, f64::max);
                sheet.bulk = Bulk::new(sheet.problem(), best, pilot.log_evidence);
            }
            is_stretched = faint && sheet.bulk.is_none();
            sheet.tails = if is_stretched { Tails::Logarithmic } else { Tails::Cauchy };
        }
        if faint || is_moved {
            pilot = Pilot::new(&target, if is_stretched { FAINT_DRAWS } else { 1 } * PILOT_DRAWS, observer)?;
        }
        Ok(Self { target, pilot, simulator: None })
    }
}
