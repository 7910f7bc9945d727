//! One parameter of a posterior, as plain data.

use darkdress_effects::parameters::{CHIRP_MASS, LOG10_Q, SPIN};
use darkdress_effects::{Declaration, Prior, built_in};
use darkdress_inference::{Extrinsic, Posterior};
use serde::{Deserialize, Serialize};

use crate::notation::Notation;

/// One parameter, with its value in each sample.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Sampled {
    /// Its name.
    pub name: String,
    /// Its value in each sample.
    pub values: Vec<f64>,
    /// The ends of its prior.
    pub prior: Option<(f64, f64)>,
    /// Whether that is uniform in the logarithm.
    pub is_log_uniform: bool,
    /// Whether it is isotropic, and if so whether in a latitude and not a polar angle.
    #[serde(skip_serializing_if = "Option::is_none")]
    is_latitude: Option<bool>,
    /// For an angle, the range of one period that holds its posterior in one piece.
    #[serde(skip_serializing_if = "Option::is_none")]
    turn: Option<(f64, f64)>,
    /// The signal's own value.
    pub truth: Option<f64>,
    /// Its declared symbol and unit. Data that lack them take those of the built-in parameter of this name.
    declared: Option<(String, String)>,
}

impl Sampled {
    /// Each parameter that a run sampled. `truth` gives the signal's values by name.
    pub fn all(posterior: &Posterior, truth: impl Fn(&str) -> Option<f64>) -> Vec<Self> {
        let sampled = |(parameter, prior): (&Declaration, Prior)| Self {
            name: parameter.name.into(),
            values: posterior.column(parameter.name).unwrap_or_default(),
            prior: Some(prior.range()),
            is_log_uniform: matches!(prior, Prior::LogUniform(..)),
            is_latitude: matches!(prior, Prior::Sine(..) | Prior::Cosine(..))
                .then_some(matches!(prior, Prior::Cosine(..))),
            turn: posterior.turn(parameter.name),
            truth: truth(parameter.name),
            declared: Some((parameter.latex.into(), parameter.unit.into())),
        };
        posterior.sampled().map(sampled).collect()
    }

    /// Its prior, if that is known.
    pub fn whole_prior(&self) -> Option<Prior> {
        let (low, high) = self.prior?;
        Some(match (self.is_latitude, self.is_log_uniform) {
            (Some(true), _) => Prior::Cosine(low, high),
            (Some(false), _) => Prior::Sine(low, high),
            (None, true) => Prior::LogUniform(low, high),
            (None, false) => Prior::Uniform(low, high),
        })
    }

    /// Whether it is an angle whose prior has no ends, since it covers whole periods.
    pub fn is_periodic(&self) -> bool {
        /// A period may be typed with three decimals.
        const ROUNDING: f64 = 2e-3;
        let periods = self.prior.zip(self.turn).map(|(prior, turn)| (prior.1 - prior.0) / (turn.1 - turn.0));
        periods.is_some_and(|periods| (periods - periods.round().max(1.0)).abs() < ROUNDING)
    }

    /// A value in the range of its prior, where its samples are, if it is periodic.
    pub fn wrapped(&self, value: f64) -> f64 {
        let outside = self.prior.filter(|&(low, high)| self.is_periodic() && !(low..=high).contains(&value));
        outside.map_or(value, |(low, high)| low + (value - low).rem_euclid(high - low))
    }

    /// The same with its values, its truth and its ends in the turn of `first`, if that is an angle.
    pub(crate) fn unwrapped(&self, first: &Self) -> Self {
        let Some((low, high)) = first.turn else { return self.clone() };
        let within = |value: f64| {
            if (low..=high).contains(&value) { value } else { low + (value - low).rem_euclid(high - low) }
        };
        Self {
            values: self.values.iter().copied().map(within).collect(),
            truth: self.truth.map(within),
            prior: self.prior.filter(|prior| prior.0 >= low && prior.1 <= high).or(first.turn),
            ..self.clone()
        }
    }

    /// How it is written.
    pub fn notation(&self) -> Notation {
        if let Some((latex, unit)) = &self.declared {
            return Notation::new(&self.name, latex, unit);
        }
        let of_effects = built_in().into_iter().flat_map(|effect| effect.parameters().to_vec());
        let known = of_effects
            .chain([CHIRP_MASS, LOG10_Q, SPIN])
            .chain(Extrinsic::PARAMETERS)
            .find(|known| known.name == self.name);
        let (latex, unit) = known.map_or(("", ""), |known| (known.latex, known.unit));
        Notation::new(&self.name, latex, unit)
    }
}
