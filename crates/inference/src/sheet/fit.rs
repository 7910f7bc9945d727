//! Least-squares fits of a template's phase to the reference's, or to that of a waveform near it.
//!
//! The residual is the relative difference in df/dt, which is almost linear in amplitudes, the spin and
//! ln ℳ even when friction dominates. It is whitened, so that half its square is the fall in ln L.
//! Parameters are named by their level, which is their place in the [order](Space::order) of the map.

use std::sync::Arc;

use darkdress_numerics::dot;

use super::plane::{Plane, Steps};
use crate::interval::Interval;
use crate::likelihood::{Metric, Need, Nodes};
use crate::space::{MAX_PARAMETERS, Point, Space};
use crate::templates::Problem;

/// The step of a finite difference in ln ℳ. The phase is so nearly linear in it that only rounding matters.
const CHIRP_MASS_STEP: f64 = 1e-7;
/// The step in an amplitude, as a part of a large value.
const AMPLITUDE_STEP: f64 = 1e-6;
/// The same for any other parameter. It is longer, since the phase is less sensitive to those.
const SHAPE_STEP: f64 = 1e-5;
/// A fit has converged when a step is shorter than this many standard deviations, or is predicted to be.
const CONVERGED: f64 = 0.1;
/// One step changes ℳ^(5/3) by no more than this factor, either way.
const MOST_GROWTH: f64 = 5.0;
/// Amplitudes shrink by this factor, this many times, in search of a template that does not break down.
const BACK_OFF: (f64, usize) = (0.4, 16);
/// A value this many standard deviations from its best is outside the posterior, and needs no care.
const HOPELESS: f64 = 50.0;
/// A straight step along a valley needs no correction if it misses by less than this many standard deviations.
const STRAIGHT: f64 = 0.03;

/// Fits any tail of the sampled parameters, with the others held.
pub(super) struct Fitter {
    pub(super) problem: Problem,
    pub(super) metric: Arc<Metric>,
    /// The whitened δ of the waveform that is fitted, or nothing if that is the reference.
    target: Nodes,
    /// The parameters whose priors are narrow enough to matter in a fit.
    restrained: Vec<usize>,
}

/// The best values of the parameters from some level on, and the shape of the likelihood around them.
pub(super) struct Fit {
    pub(super) point: Point,
    /// The level of the plane's first direction.
    first: usize,
    plane: Plane,
    /// The best ℳ when the plane was made, which turns its deviation in ln ℳ into one in ℳ.
    chirp_mass: f64,
}

/// How well a fit does, and what the last of the scanned parameters could still gain.
pub(super) struct Descent {
    pub(super) chi_squared: f64,
    /// The Gauss–Newton step of that parameter, and its standard deviation.
    pub(super) step: f64,
    pub(super) deviation: f64,
}

impl Fitter {
    /// Fits the waveform that has this δ at the nodes, or the reference if there is none.
    pub(super) fn new(problem: Problem, metric: Arc<Metric>, difference: &[f64]) -> Self {
        let space = &problem.space;
        let restrained = space.order[space.scanned..].iter().copied();
        let restrained =
            restrained.filter(|&index| !space.is_papers && bounds(space, index) != Interval::EVERYTHING);
        let target = if difference.is_empty() { Nodes::new() } else { metric.whitened(difference) };
        Self { metric, target, restrained: restrained.collect(), problem }
    }

    fn space(&self) -> &Space {
        &self.problem.space
    }

    /// The whitened difference, and then each restrained parameter's distance from the middle of its prior.
    ///
    /// Those last rows stand for the priors as Gaussians. They keep a fit of parameters that the data
    /// can't tell apart from running to a corner, and count for nothing otherwise.
    fn residual(&self, point: &Point) -> Option<Nodes> {
        let template = self.problem.template(point, Need::Phase)?;
        let difference = self.problem.likelihood.reference().linear_difference(template);
        let mut residual = self.metric.whitened(&difference);
        residual.iter_mut().zip(&self.target).for_each(|(own, target)| *own += target);
        residual.extend(
            self.restrained.iter().map(|&index| 2.0 * self.space().range(index).part(point[index]) - 1.0),
        );
        Some(residual)
    }

    /// The step of a finite difference, which points away from the nearer edge of the domain.
    fn small_step(&self, at: &Point, index: usize) -> f64 {
        let (parameter, range) = (&self.space().declarations[index], self.space().range(index));
        let large = range.low.abs().max(range.high.abs());
        let size = match self.space().is_amplitude(index) {
            true => AMPLITUDE_STEP * at[index].abs().max(large.min(parameter.scale)),
            false => SHAPE_STEP * if parameter.scale.is_finite() { parameter.scale } else { large },
        };
        if at[index] - parameter.domain.0 > parameter.domain.1 - at[index] { -size } else { size }
    }

    /// The plane of the parameters at these positions. It has ln ℳ in place of ℳ.
    fn plane(&self, at: &Point, residual: &[f64], indices: impl Iterator<Item = usize>) -> Option<Plane> {
        let mut vectors = Vec::with_capacity(residual.len() * indices.size_hint().1.unwrap_or(0));
        for index in indices {
            let mut there = *at;
            let step = if index == self.space().chirp_mass {
                there[index] *= 1.0 + CHIRP_MASS_STEP;
                CHIRP_MASS_STEP
            } else {
                let step = self.small_step(at, index);
                there[index] += step;
                step
            };
            let inverse = 1.0 / step;
            vectors.extend(
                self.residual(&there)?.iter().zip(residual).map(|(there, here)| (there - here) * inverse),
            );
        }
        Some(Plane::new(vectors, residual.len()))
    }

    /// One Gauss–Newton step of the levels from `first` on, and its length in standard deviations.
    fn step(&self, fit: &Fit, first: usize, residual: &[f64]) -> (Point, f64) {
        let (space, mut point) = (self.space(), fit.point);
        let indices = &space.order[fit.first..];
        let mut room = [Interval::EVERYTHING; MAX_PARAMETERS];
        for (room, &index) in room.iter_mut().zip(indices) {
            let bounds = bounds(space, index);
            // The residual is linear in ℳ^(5/3).
            let to = |end: f64| match index == space.chirp_mass {
                true if end.is_finite() => 0.6 * ((end / point[index]).powf(5.0 / 3.0) - 1.0),
                _ => end - point[index],
            };
            *room = Interval::new(to(bounds.low), to(bounds.high));
        }
        let steps = fit.plane.steps(first - fit.first, residual, &room);
        for (&index, step) in indices.iter().zip(steps).skip(first - fit.first) {
            point[index] = bounds(space, index).clamp(match index == space.chirp_mass {
                true => {
                    point[index] * (1.0 + 5.0 / 3.0 * step).clamp(1.0 / MOST_GROWTH, MOST_GROWTH).powf(0.6)
                }
                false => point[index] + step,
            });
        }
        (point, fit.plane.length_of(&steps))
    }

    /// Fits the levels from `first` on, in at most `rounds` rounds. It is `None` if the templates break down.
    pub(super) fn fit(&self, start: Point, first: usize, rounds: usize) -> Option<Fit> {
        let (point, residual) = self.valid_near(start, first)?;
        self.fit_from(point, residual, first, rounds)
    }

    fn fit_from(&self, mut point: Point, mut residual: Nodes, first: usize, rounds: usize) -> Option<Fit> {
        for round in 1.. {
            let plane = self.plane(&point, &residual, self.space().order[first..].iter().copied())?;
            let mut fit = Fit { point, first, plane, chirp_mass: 0.0 };
            let (next, long) = self.step(&fit, first, &residual);
            (point, residual) = self.valid_near(next, first)?;
            // A second step on the same plane shows how linear the problem is.
            fit.point = point;
            let (best, short) = self.step(&fit, first, &residual);
            if short < CONVERGED || short * short < CONVERGED * long || round >= rounds {
                return Some(Fit { point: best, chirp_mass: best[self.space().chirp_mass], ..fit });
            }
        }
        None
    }

    /// The template at `at`, or one with smaller amplitudes if it breaks down there, and its residual.
    fn valid_near(&self, mut at: Point, first: usize) -> Option<(Point, Nodes)> {
        let space = self.space();
        for _ in 0..BACK_OFF.1 {
            if let Some(residual) = self.residual(&at) {
                return Some((at, residual));
            }
            let before = at;
            for &index in space.order[first..].iter().filter(|&&index| space.is_amplitude(index)) {
                at[index] = space.range(index).clamp(BACK_OFF.0 * at[index]);
            }
            if at == before {
                break;
            }
        }
        None
    }

    /// The standard deviation at a level, given those before it.
    pub(super) fn deviation(&self, fit: &Fit, level: usize) -> f64 {
        let is_mass = self.space().order[level] == self.space().chirp_mass;
        fit.plane.deviation(level - fit.first) * if is_mass { fit.chirp_mass } else { 1.0 }
    }

    /// Puts a level at `value`, and moves the later ones to their best there.
    pub(super) fn follow(&self, fit: &mut Fit, level: usize, value: f64) {
        let (space, own) = (self.space(), level - fit.first);
        let mut steps: Steps = [0.0; MAX_PARAMETERS];
        steps[own] = value - std::mem::replace(&mut fit.point[space.order[level]], value);
        let later = &space.order[level + 1..];
        for (j, &index) in (own + 1..).zip(later) {
            steps[j] = fit.plane.following(j, &steps);
            fit.point[index] = match index == space.chirp_mass {
                true => fit.point[index] * steps[j].clamp(-1.0, 1.0).exp(),
                false => space.range(index).clamp(fit.point[index] + steps[j]),
            };
        }
        if later.is_empty() || steps[own].abs() > HOPELESS * fit.plane.deviation(own) {
            return;
        }
        if later == [space.chirp_mass] {
            // A straight step misses a curved valley by about the square of the change in ln ℳ.
            if steps[own + 1].powi(2) * fit.point[space.chirp_mass]
                >= STRAIGHT * self.deviation(fit, level + 1)
            {
                self.correct_chirp_mass(fit, level + 1);
            }
        } else if let Some(residual) = self.residual(&fit.point) {
            // The old plane serves for a step that is shorter than a standard deviation or two.
            match self.step(fit, level + 1, &residual) {
                (point, length) if length < super::CORE => fit.point = point,
                _ => self.fit_from(fit.point, residual, level + 1, 2).into_iter().for_each(|new| *fit = new),
            }
        }
    }

    /// Finds the best ℳ alone by the secant method, starting from the plane's slope.
    fn correct_chirp_mass(&self, fit: &mut Fit, level: usize) {
        const MOST_STEPS: usize = 8;
        /// A secant differs from the last slope by no more than this factor, which guards against noise.
        const SECANT: Interval = Interval { low: 0.3, high: 3.0 };
        const LONGEST: f64 = 0.5;
        let (index, deviation) = (self.space().chirp_mass, self.deviation(fit, level));
        let (mut gain, mut previous) = (1.0, f64::INFINITY);
        for _ in 0..MOST_STEPS {
            let Some(residual) = self.residual(&fit.point) else { break };
            let step = fit.plane.step_along(level - fit.first, &residual);
            gain /= SECANT.clamp(1.0 - step / previous);
            fit.point[index] *= (gain * step).clamp(-LONGEST, LONGEST).exp();
            if !(step.abs() * fit.point[index] > deviation) {
                break;
            }
            previous = step;
        }
    }

    /// χ² of a fit, and the descent of the `scanned` parameter, with those at a bound held there.
    pub(super) fn descent(&self, fit: &Fit, scanned: Option<usize>) -> Option<Descent> {
        let (space, at) = (self.space(), &fit.point);
        let is_free =
            |&index: &usize| at[index] > bounds(space, index).low && at[index] < bounds(space, index).high;
        let free = space.order[fit.first..].iter().copied().filter(is_free);
        let mut residual = self.residual(at)?;
        let plane = self.plane(at, &residual, scanned.into_iter().chain(free))?;
        plane.remove_from(usize::from(scanned.is_some()), &mut residual);
        let (step, deviation) =
            scanned.map_or((0.0, 0.0), |_| (plane.step_along(0, &residual), plane.deviation(0)));
        let chi_squared = dot(&residual, &residual);
        chi_squared.is_finite().then_some(Descent { chi_squared, step, deviation })
    }
}

/// The values that a fit may give a parameter. A range of ℳ that is still to be chosen does not bind it.
pub(super) fn bounds(space: &Space, index: usize) -> Interval {
    let is_unbound = index == space.chirp_mass && (space.is_chirp_mass_open || space.is_papers);
    if is_unbound { Interval::EVERYTHING } else { space.range(index) }
}
