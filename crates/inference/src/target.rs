//! What the samplers see: a function on the unit cube whose integral is the evidence.

use crate::Likelihood;
use crate::interval::Interval;
use crate::likelihood::{FastLikelihood, Need, Reach, Template, zeros};
use crate::sheet::{Bulk, CORE, Sheet, Stretch, Tails};
use crate::space::{Point, Space};
use crate::templates::Problem;
use crate::vacuum::VacuumCurve;

/// A likelihood below e^this is so near 1 that an estimate of it will do.
pub(crate) const NEAR_NOTHING: f64 = 0.3;

/// Where ln L is computed accurately. Elsewhere it is a cheap estimate.
#[derive(Clone, Copy)]
pub(crate) struct Care {
    /// The integrand must be above e^−this times the evidence. All other points together hold less than that part of it.
    depth: f64,
    /// ln L must be above this too.
    least: f64,
}

impl Care {
    /// Enough for ln Z to 0.1.
    pub(crate) const USUAL: Self = Self { depth: 6.0, least: NEAR_NOTHING };
    /// Enough for ln Z to 0.01, where a faint signal's many templates with L near 1 count too.
    pub(crate) const FINE: Self = Self { depth: 7.0, least: 0.03 };
}

/// A point of the unit cube, and what lies there.
#[derive(Clone, Copy)]
pub(crate) struct Draw {
    pub(crate) unit: Point,
    pub(crate) point: Point,
    pub(crate) log_likelihood: f64,
    /// ln of the prior's mass per unit of the cube.
    pub(crate) log_mass: f64,
    /// ln of the integrand: the likelihood, times that mass.
    pub(crate) log_value: f64,
}

pub(crate) enum Target {
    Sheet {
        sheet: Box<Sheet>,
        rough_log_evidence: f64,
    },
    /// A Newtonian vacuum, whose one parameter lets ln L be tabulated.
    Curve {
        curve: VacuumCurve,
        stretch: Stretch,
        space: Box<Space>,
    },
}

fn padded(unit: &[f64]) -> Point {
    std::array::from_fn(|k| unit.get(k).copied().unwrap_or(0.5))
}

impl Target {
    pub(crate) fn of_curve(curve: VacuumCurve, space: Space) -> Self {
        let stretch = Stretch::new(
            space.range(space.chirp_mass),
            curve.best().0,
            CORE * curve.width(),
            Tails::Logarithmic,
        );
        Self::Curve { curve, stretch, space: Box::new(space) }
    }

    pub(crate) fn space(&self) -> &Space {
        match self {
            Self::Sheet { sheet, .. } => &sheet.problem().space,
            Self::Curve { space, .. } => space,
        }
    }

    pub(crate) fn chirp_mass_range(&self) -> Interval {
        self.space().range(self.space().chirp_mass)
    }

    /// The template at a point, and the likelihood on whose nodes it is. `whole` is the one that the analysis was given.
    pub(crate) fn template<'a>(
        &'a self,
        whole: &'a dyn FastLikelihood,
        point: &Point,
    ) -> Option<(Template, &'a dyn FastLikelihood)> {
        match self {
            Self::Sheet { sheet, .. } => Some((
                sheet.problem().template(point, Need::PhaseAndAmplitude)?,
                &*sheet.problem().likelihood,
            )),
            Self::Curve { space, .. } => {
                let (reference, binary) = (whole.reference(), space.binary(point).ok()?);
                let (mass, ratios) = (point[space.chirp_mass], zeros(reference.count()));
                Some((reference.template(binary, mass, ratios, Need::PhaseAndAmplitude).ok()?, whole))
            }
        }
    }

    /// The rest of the prior, if a sample with this ln L lies there and not at the source.
    pub(crate) fn bulk_of(&self, log_likelihood: f64) -> Option<(Bulk, &Problem)> {
        let Self::Sheet { sheet, .. } = self else { return None };
        Some((sheet.bulk.filter(|bulk| bulk.holds(log_likelihood))?, sheet.problem()))
    }

    /// For a user's data, the p-value of the template at a point.
    pub(crate) fn goodness_of_fit(&self, likelihood: &Likelihood, point: &Point) -> Option<f64> {
        let whole = likelihood.has_data().then(|| likelihood.fast())?;
        self.template(&*whole, point).and_then(|(template, own)| own.goodness_of_fit(&template))
    }

    /// The parameters at a point, and ln of the prior's mass per unit of the cube.
    pub(crate) fn locate(&self, unit: &[f64]) -> (Point, f64) {
        self.locate_within(&mut padded(unit), Reach::Whole)
    }

    fn locate_within(&self, unit: &mut Point, reach: Reach) -> (Point, f64) {
        match self {
            Self::Sheet { sheet, .. } => sheet.locate_within(unit, reach),
            Self::Curve { stretch, space, .. } => {
                let (mut point, (chirp_mass, weight)) = (space.start, stretch.at(unit[0]));
                point[space.chirp_mass] = chirp_mass;
                (point, weight.ln())
            }
        }
    }

    pub(crate) fn draw(&self, unit: &[f64]) -> Draw {
        self.draw_to(unit, Care::USUAL)
    }

    pub(crate) fn draw_to(&self, unit: &[f64], care: Care) -> Draw {
        self.draw_within(padded(unit), Reach::Whole, care)
    }

    /// A draw for a first look. Too few would find the peak in five more dimensions, so any place is put on its summit.
    pub(crate) fn scout(&self, unit: &Point) -> Draw {
        self.draw_within(*unit, Reach::Summit, Care::USUAL)
    }

    fn draw_within(&self, mut unit: Point, reach: Reach, care: Care) -> Draw {
        let (point, log_mass) = self.locate_within(&mut unit, reach);
        let log_likelihood = match self {
            Self::Sheet { sheet, rough_log_evidence } => {
                let floor = (rough_log_evidence - care.depth - log_mass).max(care.least);
                sheet.log_likelihood(&unit, &point, floor)
            }
            Self::Curve { curve, space, .. } => curve.log_likelihood(point[space.chirp_mass]),
        };
        Draw { unit, point, log_likelihood, log_mass, log_value: log_likelihood + log_mass }
    }

    /// The highest ln L that a compass search from a point of the unit cube finds, and where.
    pub(crate) fn climb(&self, start: &[f64]) -> (Point, f64) {
        /// The first and the last step in the cube, where the posterior is about a third of a side wide.
        const STEPS: (f64, f64) = (0.03, 3e-4);
        const MOST_SWEEPS: usize = 200;
        let sheet = match self {
            Self::Sheet { sheet, .. } => sheet,
            Self::Curve { curve, space, .. } => {
                let mut point = space.start;
                point[space.chirp_mass] = curve.best().0;
                return (point, curve.best().1);
            }
        };
        let value = |unit: &[f64]| {
            let point = self.locate(unit).0;
            (point, sheet.problem().log_likelihood(&point, 0.0))
        };
        let (mut unit, mut best, mut step) = (start.to_vec(), value(start), STEPS.0);
        for _ in 0..MOST_SWEEPS {
            let before = best.1;
            for (axis, sign) in (0..unit.len()).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
                let mut there = unit.clone();
                there[axis] = (there[axis] + sign * step).clamp(0.0, 1.0);
                let other = value(&there);
                if other.1 > best.1 {
                    (unit, best) = (there, other);
                }
            }
            step *= if best.1 > before { 1.0 } else { 0.5 };
            if step < STEPS.1 {
                break;
            }
        }
        best
    }
}
