//! What the samplers see: a function on the unit cube whose integral is the evidence.

use rayon::prelude::*;

use crate::priors::Interval;
use crate::progress::{Observer, report};
use crate::sheet::{Sheet, Stretch, Tails};
use crate::vacuum::VacuumCurve;
use crate::{Error, Parameter, Parameters, Stage};

/// ln L is computed accurately wherever the integrand is above e^−this times the evidence. All other
/// points together hold less than that part of the posterior.
const ACCURATE_DEPTH: f64 = 6.0;

/// A point of the unit cube, and what lies there.
#[derive(Clone, Copy)]
pub(crate) struct Draw {
    pub(crate) unit: [f64; 4],
    pub(crate) parameters: Parameters,
    pub(crate) log_likelihood: f64,
    /// ln of the integrand: the likelihood, times the prior's mass per unit of the cube.
    pub(crate) log_value: f64,
}

pub(crate) enum Target<'a> {
    Dress { sheet: Box<Sheet<'a>>, rough_log_evidence: f64 },
    Vacuum { curve: VacuumCurve, stretch: Stretch },
}

impl Target<'_> {
    pub(crate) fn vacuum(curve: VacuumCurve, range: Interval) -> Self {
        let stretch = Stretch::new(range, curve.best().0, 2.0 * curve.width(), Tails::Logarithmic);
        Self::Vacuum { curve, stretch }
    }

    pub(crate) fn parameters(&self) -> &'static [Parameter] {
        match self {
            Self::Dress { .. } => &Parameter::DRESS,
            Self::Vacuum { .. } => &[Parameter::ChirpMass],
        }
    }

    /// The parameters at a point, and ln of the prior's mass per unit of the cube.
    pub(crate) fn locate(&self, unit: &[f64]) -> (Parameters, f64) {
        match self {
            Self::Dress { sheet, .. } => sheet.locate(unit),
            Self::Vacuum { stretch, .. } => {
                let (chirp_mass, weight) = stretch.at(unit[0]);
                (Parameters { chirp_mass, ..Parameters::from_array([0.0; 4]) }, weight.ln())
            }
        }
    }

    pub(crate) fn draw(&self, point: &[f64]) -> Draw {
        let (parameters, log_mass) = self.locate(point);
        let log_likelihood = match self {
            Self::Dress { sheet, rough_log_evidence } => {
                // A likelihood below e^0.3 is so near 1 that an estimate of it will do.
                let floor = (rough_log_evidence - ACCURATE_DEPTH - log_mass).max(0.3);
                sheet.fitter().log_likelihood(&parameters, floor)
            }
            Self::Vacuum { curve, .. } => curve.log_likelihood(parameters.chirp_mass),
        };
        let unit = std::array::from_fn(|k| point.get(k).copied().unwrap_or(0.5));
        Draw { unit, parameters, log_likelihood, log_value: log_likelihood + log_mass }
    }

    /// A first look at the posterior, from evenly spread points. It needs no seed.
    pub(crate) fn pilot(&self, count: usize, observer: &mut Observer<'_>) -> Result<Pilot, Error> {
        // The powers of the root of x⁵ = x + 1 give an additive sequence of low discrepancy.
        const ROOT: f64 = 1.167_303_978_261_418_7;
        let point = |k: usize| [1, 2, 3, 4].map(|power| (0.5 + k as f64 / ROOT.powi(power)).fract());
        let mut draws = Vec::with_capacity(count);
        for first in (0..count).step_by(512) {
            report(observer, Stage::Searching, first as f64 / count as f64)?;
            draws.par_extend((first..count.min(first + 512)).into_par_iter().map(|k| self.draw(&point(k))));
        }
        draws.retain(|draw| draw.log_value.is_finite());
        draws.sort_by(|a, b| b.log_value.total_cmp(&a.log_value));
        let top = draws.first().ok_or(Error::NoTemplate)?.log_value;
        let sum: f64 = draws.iter().map(|draw| (draw.log_value - top).exp()).sum();
        Ok(Pilot { draws, log_evidence: top + (sum / count as f64).ln(), log_total: top + sum.ln() })
    }
}

/// Evenly spread draws, from the highest down, and the evidence that they give.
pub(crate) struct Pilot {
    pub(crate) draws: Vec<Draw>,
    pub(crate) log_evidence: f64,
    log_total: f64,
}

impl Pilot {
    /// The draws that could be in the posterior and owe that to the signal, not to the prior's volume.
    pub(crate) fn significant(&self) -> impl Iterator<Item = &Draw> {
        let likely = self.draws.iter().take_while(|draw| draw.log_value > self.log_total - 11.0);
        likely.filter(|draw| draw.log_likelihood > 3.0)
    }
}
