//! One map from the unit cube onto the whole prior, which lingers on the templates that fit one waveform.
//!
//! The cube is mapped to one parameter after another, from the worst measured to the best. Each step stretches the
//! whole of its prior, with heavy tails, around the best fit given the steps before. The map is triangular and onto, so
//! its Jacobian is a plain product.

use darkdress_effects::Prior;

use super::fit::Fitter;
use super::ridge::Ridge;
use super::{CORE, Stretch, Tails};
use crate::likelihood::{Need, Placement, Reach};
use crate::space::{MAX_COORDINATES, Point};
use crate::templates::Problem;

/// The most rounds of the fit for each sample, which starts from the ridge and so is nearly there.
const WARM_ROUNDS: usize = 3;
/// The fewest effective points from which the first step is centred anew.
const FEWEST_GUIDES: f64 = 10.0;
/// Where an amplitude is as good as zero, this part of the decades below it counts as its width.
const FLOOR_SHARE: f64 = 0.25;

pub(super) struct Map {
    pub(super) fitter: Fitter,
    ridge: Ridge,
    /// The coordinates that follow these, for a likelihood in LISA's channels.
    pub(super) placement: Option<Placement>,
    /// The top of the ridge, and its ln L.
    pub(super) best: Point,
    pub(super) best_log_likelihood: f64,
}

impl Map {
    /// It is `None` if the templates break down everywhere.
    pub(super) fn new(fitter: Fitter, placement: Option<Placement>) -> Option<Self> {
        let ridge = Ridge::trace(&fitter)?;
        let mut best = ridge.best.point;
        let map = Self { fitter, ridge, placement, best, best_log_likelihood: 0.0 };
        map.place(&mut best, &mut [0.5; MAX_COORDINATES], Tails::Cauchy, Reach::Summit);
        Some(Self { best, best_log_likelihood: map.problem().log_likelihood(&best, 0.0), ..map })
    }

    pub(super) fn problem(&self) -> &Problem {
        &self.fitter.problem
    }

    /// Centres the first step on these points with their ln weights, if the ridge misjudged it, and says if it did.
    ///
    /// The ridge knows only the fit, which leaves out a part of the band that can say much of the mass ratio.
    pub(super) fn recentre<'a>(&mut self, weighted: impl Iterator<Item = (&'a Point, f64)>) -> bool {
        let space = &self.fitter.problem.space;
        if space.is_papers || space.scanned == 0 {
            return false;
        }
        // Half of each ln weight gives a spread between the posterior's and the present one, so tails keep room.
        let (centre, width) = self.ridge.moments;
        let [total, first, second, squares] = weighted.fold([0.0; 4], |sums, (point, log_weight)| {
            let (offset, weight) = (point[space.order[0]] - centre, (0.5 * log_weight).exp());
            let terms = [weight, weight * offset, weight * offset * offset, weight * weight];
            std::array::from_fn(|k| sums[k] + terms[k])
        });
        let (shift, spread) = (first / total, (second / total - (first / total).powi(2)).sqrt());
        let is_better = total * total > FEWEST_GUIDES * squares
            && spread > 0.0
            && (shift.abs() > spread || CORE * spread < width);
        if is_better {
            self.ridge.moments = (centre + shift, spread);
        }
        is_better
    }

    /// Gives a point its place, if it needs one, and returns ln of the mass of that.
    pub(super) fn place(&self, point: &mut Point, unit: &mut Point, tails: Tails, reach: Reach) -> f64 {
        let (problem, Some(placement)) = (self.problem(), &self.placement) else { return 0.0 };
        let Some(template) = problem.template(point, Need::Phase) else { return 0.0 };
        let (place, log_mass) =
            placement.locate(&template, &mut unit[problem.space.order.len()..], tails, reach);
        problem.space.set_place(point, place);
        log_mass
    }

    /// The templates' own parameters at a point of the unit cube, and ln of the prior's mass per unit there.
    ///
    /// The core of each step is `breadth` times as wide as usual.
    pub(super) fn locate(&self, unit: &[f64], tails: Tails, breadth: f64) -> (Point, f64) {
        let space = &self.problem().space;
        let mut mass = 1.0;
        let mut draw = |level: usize, best: f64, deviation: f64| {
            let (value, weight) =
                self.stretch(space.order[level], (best, breadth * deviation), tails, unit[level]);
            mass *= weight;
            value
        };
        let crest = match space.scanned {
            0 => self.ridge.best,
            _ => self.ridge.at(draw(0, self.ridge.moments.0, self.ridge.moments.1)),
        };
        let mut point = crest.point;
        if space.scanned == 2 {
            point[space.order[1]] = draw(1, point[space.order[1]], crest.deviation);
        }
        let levels = space.scanned..space.order.len();
        let fit = (!levels.is_empty()).then(|| self.fitter.fit(point, space.scanned, WARM_ROUNDS)).flatten();
        if let Some(mut fit) = fit {
            for level in levels {
                let value = draw(level, fit.point[space.order[level]], self.fitter.deviation(&fit, level));
                self.fitter.follow(&mut fit, level, value);
            }
            point = fit.point;
        } else {
            for (level, index) in levels.map(|level| (level, space.order[level])) {
                point[index] =
                    draw(level, if space.is_amplitude(index) { 0.0 } else { point[index] }, f64::INFINITY);
            }
        }
        (point, mass.ln())
    }

    /// One parameter's value at a point of the unit interval, and the prior's mass per unit there.
    fn stretch(&self, index: usize, (best, deviation): (f64, f64), tails: Tails, unit: f64) -> (f64, f64) {
        let space = &self.problem().space;
        let range = space.range(index);
        if !matches!(space.priors[index], Prior::LogUniform(..)) {
            return Stretch::new(range, best, CORE * deviation, tails).at(unit);
        }
        // Below its own deviation an amplitude is as good as zero, so the likelihood is flat from there
        // down. The less sure the fit is of any amplitude, the more room that floor gets.
        let centre = range.clamp(best.max(deviation));
        let floor = FLOOR_SHARE * (centre / range.low).ln() * (-FLOOR_SHARE * best / deviation).exp();
        let (log, weight) =
            Stretch::new(range.ln(), centre.ln(), CORE * (deviation / centre + floor), tails).at(unit);
        (range.clamp(log.exp()), weight)
    }
}
