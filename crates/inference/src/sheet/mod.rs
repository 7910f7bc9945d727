//! Coordinates that follow the thin sheet on which the posterior lies, for any number of parameters.
//!
//! A [`map`] from the unit cube covers the whole prior with its exact Jacobian, and lingers on the best fits. A posterior
//! that has several [`modes`] gets one for each, on a slab of the cube.

mod bulk;
mod fit;
mod map;
mod modes;
mod plane;
mod ridge;
mod stretch;
#[cfg(test)]
mod tests;

pub(crate) use bulk::Bulk;
pub(crate) use stretch::{Stretch, Tails};

use std::sync::Arc;

use crate::interval::Interval;
use crate::likelihood::Reach;
use crate::progress::{Observer, report};
use crate::space::Point;
use crate::templates::Problem;
use crate::{Error, Stage};
use fit::Fitter;
use map::Map;
use modes::Modes;

/// The core of each stretch is this many standard deviations of the phase fit. The likelihood is broader
/// than the fit, since it can let a faint end of the band go.
pub(crate) const CORE: f64 = 2.0;
/// The first fit leaves out the top of the band that holds this much of ln L, or at most this part of it.
///
/// That end falls out of step at little cost, and the posterior's broad halo is made of templates that let it
/// go. With less left out, the halo lies in thin arms that reach the cube's corners, and costs ten times the calls.
const FAINT_END: (f64, f64) = (7.0, 0.15);
/// The same for the paper's four parameters, whose halo is slight.
const PAPERS_FAINT_END: (f64, f64) = (2.0, 0.05);
/// The same for the start of the band, which is sharp and loud.
const FAINT_START: (f64, f64) = (0.5, 0.0125);
/// The parts of SNR² that later fits give up, if the templates can't follow the whole signal.
const LOST_PARTS: [f64; 8] = [0.003, 0.02, 0.1, 0.25, 0.45, 0.65, 0.8, 0.9];
/// A later fit replaces the best if it gains this much in ln L.
const WORTHWHILE: f64 = 1.0;
/// Below this ln L a template owes nothing to the signal.
pub(crate) const MEANINGFUL: f64 = 3.0;
/// The map from the unit cube to the prior, for one family of templates.
pub(crate) struct Sheet {
    modes: Modes,
    pub(crate) tails: Tails,
    /// For a faint source in LISA's channels, the rest of the prior.
    pub(crate) bulk: Option<Bulk>,
    /// ln L at the top of the highest ridge.
    pub(crate) best_log_likelihood: f64,
}

/// The part of SNR² that a fit follows, if it leaves out so much of ln L at the top of the band, up to a part.
fn kept(problem: &Problem, faint_end: (f64, f64)) -> Interval {
    let part = |(log_likelihood, most): (f64, f64)| (log_likelihood / problem.likelihood.ceiling()).min(most);
    Interval::new(part(FAINT_START), 1.0 - part(faint_end))
}

impl Sheet {
    /// Finds the sheet by least-squares fits of the phase, and then any other modes.
    pub(crate) fn new(problem: &Problem, observer: &mut Observer<'_>) -> Result<Self, Error> {
        let trace = |kept: Interval| {
            let fitter = Fitter::new(problem.clone(), Arc::new(problem.likelihood.metric(kept)), &[]);
            Some((Map::new(fitter, problem.likelihood.placement(kept))?, kept))
        };
        let usual = kept(problem, if problem.space.is_papers { PAPERS_FAINT_END } else { FAINT_END });
        let (mut best, faint) = (trace(usual).ok_or(Error::NoTemplate)?, 1.0 - usual.high);
        // Templates that can't follow the whole signal do best by following part of it well.
        for lost in LOST_PARTS {
            let shortfall = 1.0 - best.0.best_log_likelihood / problem.likelihood.ceiling();
            if lost > faint && shortfall > 0.5 * lost.max(faint * 2.0) {
                for kept in [Interval::new(0.0, 1.0 - lost), Interval::new(0.5 * lost, 1.0 - 0.5 * lost)] {
                    report(observer, Stage::Searching, 0.0)?;
                    let least = best.0.best_log_likelihood + WORTHWHILE;
                    best = trace(kept).filter(|other| other.0.best_log_likelihood > least).unwrap_or(best);
                }
            }
        }
        report(observer, Stage::Searching, 0.0)?;
        let modes = Modes::around(best.0, best.1);
        let best_log_likelihood =
            modes.maps().map(|map| map.best_log_likelihood).fold(f64::NEG_INFINITY, f64::max);
        Ok(Self { modes, tails: Tails::Cauchy, bulk: None, best_log_likelihood })
    }

    /// The top of the highest ridge, if the fit there means anything.
    pub(crate) fn best(&self) -> Option<Point> {
        let best = self.modes.maps().find(|map| map.best_log_likelihood == self.best_log_likelihood)?;
        (self.best_log_likelihood > MEANINGFUL).then_some(best.best)
    }

    pub(crate) fn problem(&self) -> &Problem {
        self.modes.first().problem()
    }

    /// Sets the range of a chirp mass that was left open. The fits do not depend on it.
    pub(crate) fn set_chirp_mass_range(&mut self, range: Interval) {
        self.modes.maps_mut().for_each(|map| map.fitter.problem.space.set_chirp_mass_range(range));
    }

    /// Centres the first map on these points with their ln weights, if its ridge misjudged them, and says if it did.
    pub(crate) fn recentre<'a>(&mut self, weighted: impl Iterator<Item = (&'a Point, f64)>) -> bool {
        self.modes.maps_mut().next().is_some_and(|map| map.recentre(weighted))
    }

    /// The slabs of the first coordinate that the bulk and the modes have.
    fn slabs(&self) -> [Interval; 2] {
        self.bulk.map_or([Interval::new(0.0, 0.0), Interval::new(0.0, 1.0)], |bulk| bulk.slabs())
    }

    /// The parameters at a point of the unit cube, and ln of the prior's mass per unit of the cube.
    pub(crate) fn locate_within(&self, unit: &mut Point, reach: Reach) -> (Point, f64) {
        let ([outside, own], mut inner, is_whole) = (self.slabs(), *unit, reach == Reach::Whole);
        if is_whole && unit[0] < outside.high {
            inner[0] = outside.part(unit[0]);
            return (self.problem().space.quantiles(&inner), -outside.width().ln());
        }
        inner[0] = if is_whole { own.part(unit[0]) } else { unit[0] };
        let (point, log_mass) = self.modes.locate(&mut inner, self.tails, reach);
        if is_whole {
            return (point, log_mass - own.width().ln());
        }
        (*unit, unit[0]) = (inner, own.at(inner[0]));
        (point, log_mass)
    }

    /// ln L at a point of the cube that has these parameters. It is rough below `floor`.
    pub(crate) fn log_likelihood(&self, unit: &Point, point: &Point, floor: f64) -> f64 {
        let [outside, own] = self.slabs();
        let value = || self.problem().log_likelihood(point, floor - self.modes.slack(own.part(unit[0])));
        match self.bulk {
            Some(bulk) if unit[0] < outside.high => bulk.log_likelihood(self.problem(), point),
            Some(bulk) => bulk.on_sheet(value()),
            None => value(),
        }
    }

    /// The number of modes that are whole copies of the peak, such as LISA's degenerate places on the sky.
    pub(crate) fn broad_modes(&self) -> usize {
        self.modes.broad_count()
    }

    /// A number for the mode in which a point lies, if the sheet has several.
    pub(crate) fn mode_of(&self, point: &Point) -> Option<usize> {
        self.modes.label(point)
    }
}
