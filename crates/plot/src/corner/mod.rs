//! Corner plots.

mod cells;
mod marginal;
mod posterior;
mod regions;
mod ridge;

pub use posterior::{Parameter, Posterior};

use self::cells::{Layer, TRUTH};
use crate::axis::extent;
use crate::canvas::{Canvas, Pen};
use crate::color::Color;
use crate::error::{Error, check};
use crate::geometry::{Path, Rect};
use crate::output::Drawing;
use crate::panel::edge::{Edge, Side};
use crate::panel::legend::{self, Entry};
use crate::scale::{Frame, Scale};
use crate::style::FRAME_WIDTH;
use crate::text::Text;
use crate::ticks::{Room, Ticks};

const GAP: f64 = 6.0;

/// The one- and two-dimensional marginals of one or more posteriors.
///
/// The diagonal shows each density with its 2.5%, 50% and 97.5% quantiles, which also make the
/// titles. The other panels show the smallest regions that hold 68%, 95% and 99.7% of the weight.
#[derive(Clone, Debug)]
#[must_use]
pub struct Corner {
    parameters: Vec<Parameter>,
    posteriors: Vec<Posterior>,
    title: Text,
}

impl Corner {
    /// A plot of 1 to 12 parameters.
    pub fn new(parameters: impl IntoIterator<Item = Parameter>) -> Self {
        Self { parameters: parameters.into_iter().collect(), posteriors: Vec::new(), title: Text::default() }
    }

    /// Adds a posterior, over the earlier ones.
    pub fn posterior(mut self, posterior: Posterior) -> Self {
        self.posteriors.push(posterior);
        self
    }

    /// A title above the plot.
    pub fn title(mut self, title: impl Into<Text>) -> Self {
        self.title = title.into();
        self
    }

    /// Estimates the densities and lays the plot out.
    ///
    /// # Errors
    /// If there are no samples, lengths differ, a weight is negative or not finite, or a sample is
    /// not finite or lies outside the bounds.
    pub fn draw(&self) -> Result<Drawing, Error> {
        let count = self.parameters.len();
        check((1..=12).contains(&count), "the number of parameters", count as f64, "from 1 to 12")?;
        check(!self.posteriors.is_empty(), "the number of posteriors", 0.0, "at least 1")?;
        self.parameters.iter().try_for_each(Parameter::validate)?;
        let layers = self.posteriors.iter().enumerate().map(|(i, posterior)| {
            let name = if posterior.label.is_empty() {
                format!("posterior {}", i + 1)
            } else {
                posterior.label.to_string()
            };
            let samples = posterior.samples(&self.parameters, &name)?;
            Ok(Layer { samples, name, color: posterior.color.unwrap_or(Color::cycle(i)) })
        });
        let layers = layers.collect::<Result<Vec<_>, Error>>()?;
        let scales = (0..count).map(|k| self.scale(k, &layers)).collect::<Result<Vec<_>, _>>()?;

        let side = (450.0 / count as f64 - GAP).clamp(78.0, if count == 1 { 180.0 } else { 125.0 });
        let font_size = if side < 100.0 { 7.5 } else { 8.5 };
        let area =
            |row: usize, column: usize| Rect::new([column, row].map(|i| i as f64 * (side + GAP)), [side; 2]);
        let edge = |row, column, side| Edge { area: area(row, column), side, outward: false, font_size };
        let ticks = |k: usize, side: Side| {
            let room = edge(0, 0, side).room();
            // The end labels of neighbouring panels must not meet.
            let overhang = if count == 1 { room.overhang } else { GAP / 2.0 - 0.5 };
            Ticks::new(&self.parameters[k].axis, scales[k], Room { overhang, ..room })
        };
        let x_ticks: Vec<_> = (0..count).map(|k| ticks(k, Side::Bottom)).collect();

        let (mut canvas, mut tables) = (Canvas::new(), Vec::new());
        let mut left_labels = Vec::new();
        for (row, column) in (0..count).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            let frame = Frame { x: scales[column], y: scales[row], size: [side; 2] };
            let (cell, data) = if row == column {
                cells::diagonal(&self.parameters[row], row, &layers, frame, font_size + 0.5)
            } else {
                cells::joint(&self.parameters, [column, row], &layers, frame)
            };
            let here = area(row, column);
            canvas.place(cell, [here.left, here.top]);
            tables.push(data);
            canvas.stroke(Path::of_polygon(&here.corners()), Pen::solid(Color::BLACK, FRAME_WIDTH));

            let bottom = edge(row, column, Side::Bottom);
            bottom.marks(&mut canvas, &x_ticks[column]);
            if row == count - 1 {
                let depth = bottom.numbers(&mut canvas, &x_ticks[column]);
                bottom.title(&mut canvas, &x_ticks[column].label(&self.parameters[column].axis.label), depth);
            }
            if row != column {
                let (left, y_ticks) = (Edge { side: Side::Left, ..bottom }, ticks(row, Side::Left));
                left.marks(&mut canvas, &y_ticks);
                if column == 0 {
                    left_labels.push((
                        left,
                        y_ticks.label(&self.parameters[row].axis.label),
                        left.numbers(&mut canvas, &y_ticks),
                    ));
                }
            }
        }
        let depth = left_labels.iter().map(|label| label.2).fold(0.0, f64::max);
        left_labels.iter().for_each(|(edge, label, _)| edge.title(&mut canvas, label, depth));

        let entries = self.entries(&layers);
        if count > 2 {
            // The empty upper right holds the legend, clear of the titles on the diagonal.
            let free = area(0, count.div_ceil(2)).union(area(0, count - 1));
            let legend = legend::draw(&entries, 1, free.width());
            let corner = [free.right - legend.bounds.width().max(side), 0.0];
            canvas.place(legend, corner);
        } else {
            legend::draw_below(&mut canvas, &entries, area(0, 0).union(area(0, count - 1)));
        }
        Ok(Drawing::new(canvas, &self.title, tables))
    }

    /// The range that shows the outermost region and the truth, and stops at the bounds.
    fn scale(&self, k: usize, layers: &[Layer]) -> Result<Scale, Error> {
        let parameter = &self.parameters[k];
        if parameter.axis.limits.is_some() {
            return parameter.axis.scale([], []);
        }
        let [low, high] = extent(
            layers
                .iter()
                .flat_map(|layer| [3e-4, 1.0 - 3e-4].map(|p| layer.samples.marginals[k].quantile(p))),
        );
        let margin = 0.1 * (high - low);
        let (mut start, mut end) =
            ((low - margin).max(parameter.bounds[0]), (high + margin).min(parameter.bounds[1]));
        if let Some(truth) = parameter.truth {
            // A truth on the prior's edge would hide under the frame.
            let margin = 0.04 * (end.max(truth) - start.min(truth));
            (start, end) = (start.min(truth - margin), end.max(truth + margin));
        }
        Ok(Scale { log: false, start, end }.widened())
    }

    fn entries(&self, layers: &[Layer]) -> Vec<Entry> {
        let labelled =
            self.posteriors.iter().zip(layers).filter(|(posterior, _)| !posterior.label.is_empty());
        let mut entries: Vec<_> = labelled
            .map(|(posterior, layer)| Entry {
                label: posterior.label.clone(),
                line: Some(layer.pen()),
                ..Entry::default()
            })
            .collect();
        let key = if let [only] = layers { only.color } else { Color::GREY };
        if self.parameters.iter().any(|parameter| parameter.truth.is_some()) {
            entries.push(Entry { label: "True value".into(), line: Some(TRUTH), ..Entry::default() });
        }
        entries.push(Entry {
            label: "Median, 95% interval".into(),
            line: Some(cells::quantile_pen(key)),
            ..Entry::default()
        });
        if self.parameters.len() > 1 {
            let patches =
                cells::opacities(layers.len()).into_iter().rev().map(|opacity| (key, opacity)).collect();
            entries.push(Entry { label: "68%, 95%, 99.7%".into(), patches, ..Entry::default() });
        }
        entries
    }
}
