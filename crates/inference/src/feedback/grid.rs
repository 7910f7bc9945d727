//! The box of parameters that a table covers.

use darkdress_effects::Role;
use darkdress_effects::parameters::B_MAX;

use crate::interval::Interval;
use crate::likelihood::Reference;
use crate::space::{Point, Space};

/// The most nodes along one axis.
pub(super) const MAX_DEGREE: usize = 40;
/// A logarithmic axis turns linear below this part of its top, so that it can reach zero.
const KNEE: f64 = 1e-6;
/// The first widths in γ, log₁₀ q and the spin. The first two are the paper's priors.
const FIRST_WIDTHS: [(&str, f64); 3] = [("gamma", 0.25), ("log10_q", 1.0), ("spin", 0.1)];
/// The least first width in ρ₆, in M☉/pc³, which is about the faintest spike that LISA can see.
const FAINTEST_SPIKE: f64 = 1e13;
/// The least first width in any other amplitude, as a part of its prior.
const FAINTEST_SHARE: f64 = 1e-3;
/// Along the sheet, ℳ moves by about this part of what friction mimics, within these limits.
const CHIRP_MASS_SHIFT: (f64, Interval) = (0.3, Interval { low: 1e-5, high: 0.1 });
/// A side that moves gets this part of the posterior's extent to spare.
const SPARE: f64 = 0.4;
/// A box closes in if the posterior takes up less than this part of it, and has at least this many points.
const ROOMY: (f64, usize) = (0.35, 20);
/// A logarithmic axis reaches no lower than this part of the least point.
const LOWEST: f64 = 0.3;

/// One sampled parameter's side of the box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Axis {
    /// The parameter's position in a point.
    pub(super) index: usize,
    pub(super) range: Interval,
    /// Whether the nodes are spaced in the logarithm.
    logarithmic: bool,
}

impl Axis {
    fn knee(&self) -> Option<f64> {
        self.logarithmic.then_some(self.range.low + KNEE * self.range.high)
    }

    /// Where a value lies, from −1 to 1.
    pub(super) fn coordinate(&self, value: f64) -> f64 {
        let range = self.range;
        let part = self.knee().map_or(range.part(value), |knee| {
            ((value - range.low) / knee).ln_1p() / (range.width() / knee).ln_1p()
        });
        2.0 * Interval::new(0.0, 1.0).clamp(part) - 1.0
    }

    /// The value that lies `part` of the way along, from 0 to 1.
    pub(super) fn at(&self, part: f64) -> f64 {
        let range = self.range;
        self.knee().map_or(range.at(part), |knee| {
            range.low + knee * (part * (range.width() / knee).ln_1p()).exp_m1()
        })
    }
}

/// A side for each sampled parameter, in the order of their declarations.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Grid(pub(super) Vec<Axis>);

impl Grid {
    /// A box around the starting point.
    ///
    /// Friction in a power law is linear in ρ₆. In any other halo it need not be, so D is `logarithmic` in it.
    pub(super) fn first(space: &Space, reference: &Reference, logarithmic: bool) -> Self {
        let axis = |index: usize| {
            let (parameter, prior, start) =
                (&space.declarations[index], space.range(index), space.start[index]);
            let is_density = index == super::DENSITY;
            let range = if index == space.chirp_mass {
                let first = reference.shapes[0];
                let shift =
                    CHIRP_MASS_SHIFT.1.clamp(CHIRP_MASS_SHIFT.0 * (1.0 - first.flux / first.loss).abs());
                Interval::new(start * (1.0 - shift), start * (1.0 + shift))
            } else if parameter.role == Role::Amplitude {
                let least = if is_density { FAINTEST_SPIKE } else { FAINTEST_SHARE * prior.width() };
                prior.around(
                    start,
                    (start.abs() * if logarithmic && is_density { 0.5 } else { 2.0 }).max(least),
                )
            } else {
                let known = FIRST_WIDTHS.iter().find(|(name, _)| *name == parameter.name);
                prior.around(start, known.map_or(prior.width(), |(_, width)| *width))
            };
            // Friction goes as the logarithm of b_max.
            Axis { index, range, logarithmic: (logarithmic && is_density) || parameter.name == B_MAX.name }
        };
        Self(space.sampled().map(axis).collect())
    }

    pub(super) fn contains(&self, point: &Point) -> bool {
        self.0.iter().all(|axis| axis.range.contains(point[axis.index]))
    }

    /// `base`, with each sampled parameter the given part of the way along its axis.
    pub(super) fn point(&self, mut base: Point, part: impl Fn(usize) -> f64) -> Point {
        self.0.iter().enumerate().for_each(|(k, axis)| base[axis.index] = axis.at(part(k)));
        base
    }

    /// The least box that holds all of `points`, with room to spare.
    pub(super) fn around(&self, points: &[Point], space: &Space) -> Self {
        let empty = Interval::new(f64::INFINITY, f64::NEG_INFINITY);
        let mut least = Self(self.0.iter().map(|&axis| Axis { range: empty, ..axis }).collect());
        least = least.moved(points, space, false);
        let kept = |(new, old): (&Axis, &Axis)| if new.range.width() > 0.0 { *new } else { *old };
        Self(least.0.iter().zip(&self.0).map(kept).collect())
    }

    /// A box within the priors that holds all of `points`, with room to spare on the sides that had to move.
    pub(super) fn moved(&self, points: &[Point], space: &Space, may_shrink: bool) -> Self {
        let moved = |&(mut axis): &Axis| {
            let values = points.iter().map(|point| Interval::new(point[axis.index], point[axis.index]));
            let Some(held) = values.reduce(Interval::joined) else { return axis };
            let (limits, spare, before) = (space.range(axis.index), SPARE * held.width(), axis.range);
            let shrinks = may_shrink && points.len() > ROOMY.1 && held.width() < ROOMY.0 * before.width();
            if held.low < before.low || shrinks {
                let lowest = if axis.logarithmic { LOWEST * held.low } else { f64::NEG_INFINITY };
                axis.range.low = (held.low - spare).max(lowest).max(limits.low);
            }
            if held.high > before.high || shrinks {
                axis.range.high = (held.high + spare).min(limits.high);
            }
            if axis.range.width() > 0.0 { axis } else { Axis { range: before, ..axis } }
        };
        Self(self.0.iter().map(moved).collect())
    }
}

#[cfg(test)]
mod tests {
    use darkdress_effects::Values;

    use super::*;
    use crate::{Hypothesis, Model};

    #[test]
    fn a_logarithmic_axis_reaches_zero_and_inverts() {
        let axis = Axis { index: 1, range: Interval::new(0.0, 1e16), logarithmic: true };
        assert!(axis.at(0.0) == 0.0 && (axis.at(0.5) / 1e13 - 1.0).abs() < 2e-3);
        assert!((axis.coordinate(axis.at(0.3)) + 0.4).abs() < 1e-12 && axis.coordinate(1e17) == 1.0);
    }

    #[test]
    fn a_box_grows_to_its_prior_and_shrinks_only_when_it_may() {
        let space =
            Space::new(&Hypothesis::new(Model::Static), &Values::new(), Interval::new(1.0, 2.0)).unwrap();
        let grid = Grid(vec![Axis { index: 0, range: Interval::new(2.3, 2.45), logarithmic: false }]);
        let moved = |low: f64, high: f64, may_shrink| {
            let points: Vec<Point> = (0..=30)
                .map(|k| std::array::from_fn(|_| Interval::new(low, high).at(f64::from(k) / 30.0)))
                .collect();
            let range = grid.moved(&points, &space, may_shrink).0[0].range;
            [range.low, range.high].map(|end| (end * 1e3).round())
        };
        assert_eq!(moved(2.35, 2.49, false), [2300.0, 2500.0]);
        assert_eq!(moved(2.35, 2.36, false), [2300.0, 2450.0]);
        assert_eq!(moved(2.35, 2.36, true), [2346.0, 2364.0]);
    }
}
