//! The inputs of a corner plot.

use super::marginal::Marginal;
use crate::axis::Axis;
use crate::color::Color;
use crate::error::{Error, check, check_length};
use crate::scale::transform;
use crate::text::Text;

/// One dimension of a [`Corner`](crate::Corner) plot.
#[derive(Clone, Debug)]
#[must_use]
pub struct Parameter {
    pub(super) axis: Axis,
    pub(super) truth: Option<f64>,
    pub(super) bounds: [f64; 2],
}

impl Parameter {
    /// A parameter on a linear axis. End the label with any unit in square brackets.
    pub fn new(label: impl Into<Text>) -> Self {
        Self { axis: Axis::linear(label), truth: None, bounds: [f64::NEG_INFINITY, f64::INFINITY] }
    }

    /// The true value, which is marked and kept in view.
    pub fn truth(mut self, value: f64) -> Self {
        self.truth = Some(value);
        self
    }

    /// The prior's edges, either of which may be infinite. No density or region crosses them.
    pub fn bounds(mut self, low: f64, high: f64) -> Self {
        self.bounds = [low, high];
        self
    }

    /// The range shown. The default fits the samples.
    pub fn limits(mut self, low: f64, high: f64) -> Self {
        self.axis = self.axis.limits(low, high);
        self
    }

    pub(super) fn validate(&self) -> Result<(), Error> {
        let what = format!("the parameter \"{}\"", self.axis.label);
        for ([start, end], need) in [
            (self.bounds, "its bounds must ascend"),
            (self.axis.limits.unwrap_or(self.bounds), "its limits must ascend"),
        ] {
            if !(start < end) {
                return Err(Error::Limits { what, start, end, need });
            }
        }
        let truth = self.truth.unwrap_or(0.0);
        check(!transform(truth, false).is_nan(), &format!("the truth of {what}"), truth, "finite")
    }
}

/// Samples for a [`Corner`](crate::Corner) plot. Those of zero weight are skipped.
#[derive(Clone, Debug)]
#[must_use]
pub struct Posterior {
    rows: Vec<Vec<f64>>,
    weights: Option<Vec<f64>>,
    pub(super) label: Text,
    pub(super) color: Option<Color>,
}

/// A posterior that has been checked, by parameter, with positive weights that sum to 1.
#[derive(Debug)]
pub(super) struct Samples {
    pub columns: Vec<Vec<f64>>,
    pub marginals: Vec<Marginal>,
    pub weights: Vec<f64>,
}

impl Posterior {
    /// Equally weighted samples, each with one value for each parameter.
    pub fn new<S: AsRef<[f64]>>(samples: impl IntoIterator<Item = S>) -> Self {
        Self {
            rows: samples.into_iter().map(|sample| sample.as_ref().to_vec()).collect(),
            weights: None,
            label: Text::default(),
            color: None,
        }
    }

    /// One weight for each sample (not its logarithm), on any scale.
    pub fn weights(mut self, weights: &[f64]) -> Self {
        self.weights = Some(weights.to_vec());
        self
    }

    /// Puts the posterior in the legend, and names it in the CSV.
    pub fn label(mut self, label: impl Into<Text>) -> Self {
        self.label = label.into();
        self
    }

    /// The colour. The default is the next of the Okabe–Ito palette.
    pub fn color(mut self, color: Color) -> Self {
        self.color = Some(color);
        self
    }

    pub(super) fn samples(&self, parameters: &[Parameter], name: &str) -> Result<Samples, Error> {
        let given = self.weights.clone().unwrap_or_else(|| vec![1.0; self.rows.len()]);
        check_length(&format!("the list of weights of \"{name}\""), given.len(), self.rows.len())?;
        if let Some(i) = given.iter().position(|w| !(w.is_finite() && *w >= 0.0)) {
            check(false, &format!("weight {i} of \"{name}\""), given[i], "finite and not negative")?;
        }
        let heaviest = given.iter().copied().fold(0.0, f64::max);
        let mut columns = vec![Vec::new(); parameters.len()];
        let mut weights = Vec::new();
        for (i, (row, weight)) in self.rows.iter().zip(given).enumerate() {
            if row.len() != parameters.len() {
                check_length(&format!("sample {i} of \"{name}\""), row.len(), parameters.len())?;
            }
            if !(weight / heaviest > 1e-200) {
                continue;
            }
            for ((column, &value), parameter) in columns.iter_mut().zip(row).zip(parameters) {
                let [low, high] = parameter.bounds;
                // Rounding may put a sample just beyond the prior's edge.
                let inside = transform(value, false).clamp(low, high);
                if !((value - inside).abs() <= 1e-12 * value.abs()) {
                    check(
                        false,
                        &format!("\"{}\" in sample {i} of \"{name}\"", parameter.axis.label),
                        value,
                        "finite and within the parameter's bounds",
                    )?;
                }
                column.push(inside);
            }
            weights.push(weight / heaviest);
        }
        check(
            !weights.is_empty(),
            &format!("the number of samples with weight in \"{name}\""),
            0.0,
            "at least 1",
        )?;
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        let marginals = columns.iter().map(|column| Marginal::new(column, &weights)).collect();
        Ok(Samples { columns, marginals, weights })
    }
}
