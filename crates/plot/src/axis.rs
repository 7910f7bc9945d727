//! What a user says about an axis.

use crate::error::Error;
use crate::scale::{Scale, transform};
use crate::text::Text;

/// An axis or a colour bar: its label, its scale and, if wanted, its limits and ticks.
///
/// End the label with the unit in square brackets. A common factor then joins it, as in
/// ρ₆ \[10¹⁵ M☉ pc⁻³\].
#[derive(Clone, Debug)]
#[must_use]
pub struct Axis {
    pub(crate) label: Text,
    pub(crate) log: bool,
    pub(crate) limits: Option<[f64; 2]>,
    pub(crate) ticks: Option<Vec<(f64, Text)>>,
}

impl Axis {
    /// A linear axis.
    pub fn linear(label: impl Into<Text>) -> Self {
        Self { label: label.into(), log: false, limits: None, ticks: None }
    }

    /// A logarithmic axis.
    pub fn log(label: impl Into<Text>) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    /// The values at the left (or bottom) and the right (or top). `start` may be the larger.
    /// Without limits, the axis fits the data.
    pub fn limits(mut self, start: f64, end: f64) -> Self {
        self.limits = Some([start, end]);
        self
    }

    /// Replaces the ticks. A label that would touch the one before it is left out.
    pub fn ticks<T: Into<Text>>(mut self, ticks: impl IntoIterator<Item = (f64, T)>) -> Self {
        self.ticks = Some(ticks.into_iter().map(|(value, label)| (value, label.into())).collect());
        self
    }

    pub(crate) fn describe(&self) -> String {
        format!("the axis \"{}\"", self.label)
    }

    /// The scale from the limits, or else one that covers `tight` exactly and `padded` with a margin.
    pub(crate) fn scale(
        &self,
        tight: impl IntoIterator<Item = f64>,
        padded: impl IntoIterator<Item = f64>,
    ) -> Result<Scale, Error> {
        let log = self.log;
        if let Some([start, end]) = self.limits {
            let scale = Scale { log, start: transform(start, log), end: transform(end, log) };
            let need = "its limits must be finite, distinct, and positive on a log scale";
            return if scale.is_resolved() {
                Ok(scale)
            } else {
                Err(Error::Limits { what: self.describe(), start, end, need })
            };
        }
        let [mut start, mut end] = extent(tight.into_iter().map(|v| transform(v, log)));
        let [low, high] = extent(padded.into_iter().map(|v| transform(v, log)));
        let margin = 0.05 * (end.max(high) - start.min(low));
        if low < start {
            start = low - margin;
        }
        if high > end {
            end = high + margin;
        }
        if !(start <= end) {
            return Err(Error::NoData(self.describe()));
        }
        Ok(Scale { log, start, end }.widened())
    }
}

/// The least and greatest values, without NaNs; +∞ and −∞ if there are none.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], v| [low.min(v), high.max(v)])
}
