//! A refitted relation, and how it and the paper's two relations match the simulations.

use darkdress_units::{Frequency, Time};
use darkdress_waveform::{BreakRelation, analytic_break_frequency};

use crate::{Coefficient, Error, Exclusion, Outcome, RelationFit, Set, System, fit_relation};

/// A way to predict f_b.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Predictor {
    /// The empirical relation, fitted to these simulations.
    Refit,
    /// The empirical relation with the paper's coefficients.
    Paper,
    /// The analytic scaling, with the normalisation that suits these simulations best.
    Analytic,
}

/// The result of a [`Campaign`](crate::Campaign).
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    outcomes: Vec<Outcome>,
    observation_time: Time,
    fit: RelationFit,
    analytic_normalisation: f64,
}

impl Calibration {
    pub(crate) fn new(outcomes: Vec<Outcome>, observation_time: Time) -> Result<Self, Error> {
        let points: Vec<_> = fitted(&outcomes, Set::Calibration).collect();
        let fit = fit_relation(&points)?;
        let offset = |&(system, f_b): &(System, Frequency)| {
            (f_b / analytic_break_frequency(system.binary, system.spike)).ln()
        };
        let analytic_normalisation = (points.iter().map(offset).sum::<f64>() / points.len() as f64).exp();
        Ok(Self { outcomes, observation_time, fit, analytic_normalisation })
    }

    /// The refitted relation.
    pub fn relation(&self) -> BreakRelation {
        self.fit.relation
    }

    /// The coefficients that the systems do not fix, which keep the paper's values.
    pub fn held(&self) -> &[Coefficient] {
        &self.fit.held
    }

    /// The length of the band that the relation was fitted for.
    pub fn observation_time(&self) -> Time {
        self.observation_time
    }

    /// The factor on the analytic estimate that fits ln f_b best.
    pub fn analytic_normalisation(&self) -> f64 {
        self.analytic_normalisation
    }

    /// Every system's outcome, in the order given.
    pub fn outcomes(&self) -> &[Outcome] {
        &self.outcomes
    }

    /// The systems that count in neither the fit nor the mean errors, and why.
    pub fn left_out(&self) -> impl Iterator<Item = (System, Exclusion)> {
        self.outcomes.iter().filter_map(|outcome| Some((outcome.system, outcome.fit.err()?)))
    }

    /// A prediction of f_b, or `None` at a slope for which the relation is not positive.
    pub fn predict(&self, predictor: Predictor, system: &System) -> Option<Frequency> {
        let System { binary, spike, .. } = *system;
        match predictor {
            Predictor::Refit => self.relation().break_frequency(binary, spike.slope()).ok(),
            Predictor::Paper => BreakRelation::PAPER.break_frequency(binary, spike.slope()).ok(),
            Predictor::Analytic => {
                Some(analytic_break_frequency(binary, spike) * self.analytic_normalisation)
            }
        }
    }

    /// The mean of |predicted/simulated − 1| over a set, or `None` if no system of it has an f_b.
    ///
    /// A system with no prediction counts as an error of 1.
    pub fn mean_error(&self, predictor: Predictor, set: Set) -> Option<f64> {
        let error = |(system, f_b): (System, Frequency)| {
            (self.predict(predictor, &system).unwrap_or(Frequency::ZERO) / f_b - 1.0).abs()
        };
        let errors: Vec<f64> = fitted(&self.outcomes, set).map(error).collect();
        (!errors.is_empty()).then(|| errors.iter().sum::<f64>() / errors.len() as f64)
    }
}

fn fitted(outcomes: &[Outcome], set: Set) -> impl Iterator<Item = (System, Frequency)> {
    let members = outcomes.iter().filter(move |outcome| outcome.system.set == set);
    members.filter_map(|outcome| Some((outcome.system, outcome.fit.ok()?.break_frequency)))
}
