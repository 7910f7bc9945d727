//! Coordinates that follow the thin sheet on which the posterior lies.
//!
//! The unit cube is mapped to q, then γ given q, then ρ₆ given both, then ℳ given all three. Each
//! step stretches its whole prior range around the best fit, with heavy tails. The map is triangular
//! and onto, so its Jacobian is a plain product, and a poor fit costs speed but never correctness.

mod fit;
mod ridge;
mod stretch;

pub(crate) use fit::Fitter;
pub(crate) use stretch::{Stretch, Tails};

use crate::priors::Interval;
use crate::progress::{Observer, report};
use crate::templates::Templates;
use crate::{Error, Likelihood, Parameter, Parameters, Priors, Stage};
use ridge::Ridge;

/// The core of each stretch is this many standard deviations of the phase fit.
const CORE: f64 = 2.0;

/// The map from the unit cube to the prior, for one family of templates.
pub(crate) struct Sheet<'a> {
    fitter: Fitter<'a>,
    ridge: Ridge,
    priors: Priors,
    pub(crate) chirp_mass: Interval,
    pub(crate) tails: Tails,
    /// ln L at the top of the ridge.
    pub(crate) best_log_likelihood: f64,
}

impl<'a> Sheet<'a> {
    /// Finds the sheet by least-squares fits of the phase.
    pub(crate) fn new(
        likelihood: &'a Likelihood,
        templates: &'a dyn Templates,
        priors: Priors,
        chirp_mass: Interval,
        observer: &mut Observer<'_>,
    ) -> Result<Self, Error> {
        let trace = |kept: Interval| {
            let fitter = Fitter::new(likelihood.basis(), templates, kept, priors);
            let ridge = Ridge::trace(&fitter, priors)?;
            let best_log_likelihood = fitter.log_likelihood(&ridge.best(), 0.0);
            Some(Self { fitter, ridge, priors, chirp_mass, tails: Tails::Cauchy, best_log_likelihood })
        };
        // An end of the band that holds a few units of SNR² can fall out of step at little cost.
        let faint = (2.0 / likelihood.ceiling()).min(0.05);
        let mut best = trace(Interval::new(0.25 * faint, 1.0 - faint)).ok_or(Error::NoTemplate)?;
        // Templates that can't follow the whole signal do best by following part of it well.
        for lost in [0.003, 0.02, 0.1, 0.25, 0.45, 0.65, 0.8, 0.9] {
            let shortfall = 1.0 - best.best_log_likelihood / likelihood.ceiling();
            if lost > faint && shortfall > 0.5 * lost.max(faint * 2.0) {
                for kept in [Interval::new(0.0, 1.0 - lost), Interval::new(0.5 * lost, 1.0 - 0.5 * lost)] {
                    report(observer, Stage::Searching, 0.0)?;
                    let other = trace(kept)
                        .filter(|other| other.best_log_likelihood > best.best_log_likelihood + 1.0);
                    best = other.unwrap_or(best);
                }
            }
        }
        Ok(best)
    }

    /// The chirp mass at the top of the ridge, if the fit there means anything.
    pub(crate) fn best_chirp_mass(&self) -> Option<f64> {
        (self.best_log_likelihood > 3.0).then(|| self.ridge.best().chirp_mass)
    }

    pub(crate) fn fitter(&self) -> &Fitter<'a> {
        &self.fitter
    }

    /// The parameters at a point of the unit cube, and ln of the prior's mass per unit of the cube.
    pub(crate) fn locate(&self, unit: &[f64]) -> (Parameters, f64) {
        let mut mass = 1.0;
        let mut draw = |range: Interval, centre: f64, deviation: f64, unit: f64| {
            let (value, weight) = Stretch::new(range, centre, CORE * deviation, self.tails).at(unit);
            mass *= weight;
            value
        };
        let (centre, deviation) = self.ridge.log_mass_ratio();
        let log_mass_ratio = draw(self.priors.log_mass_ratio, centre, deviation, unit[0]);
        let crest = self.ridge.at(log_mass_ratio);
        let slope = draw(self.priors.slope, crest.parameters.slope, crest.slope_deviation, unit[1]);

        let start = Parameters { slope, ..crest.parameters };
        let fit = self.fitter.fit(start, 3);
        let (best, deviation) =
            fit.as_ref().map_or((0.0, f64::INFINITY), |fit| (fit.parameters.density, fit.density_deviation));
        let range = self.priors.density;
        let density = if self.priors.is_log_uniform(Parameter::Density) {
            // Below its own deviation a density is as good as zero, so the likelihood is flat from there
            // down. The less sure the fit is of any density, the more room that floor gets.
            let (logs, centre) =
                (Interval::new(range.low.ln(), range.high.ln()), range.clamp(best.max(deviation)));
            let floor = 0.25 * (centre / range.low).ln() * (-0.25 * best / deviation).exp();
            range.clamp(draw(logs, centre.ln(), deviation / centre + floor, unit[2]).exp())
        } else {
            draw(range, best, deviation, unit[2])
        };
        let (centre, deviation) = fit.map_or((start.chirp_mass, f64::INFINITY), |fit| {
            (self.fitter.chirp_mass_at(&fit, density), fit.chirp_mass_deviation)
        });
        let chirp_mass = draw(self.chirp_mass, centre, deviation, unit[3]);
        (Parameters { slope, density, chirp_mass, log_mass_ratio }, mass.ln())
    }
}
