//! Lines, points and reference lines.

use super::legend::{Entry, Symbol};
use super::space::Space;
use crate::canvas::{Canvas, Pen};
use crate::color::Color;
use crate::error::{Error, check, check_length};
use crate::geometry::{Path, Point, Rect, simplify};
use crate::scale::Frame;
use crate::style::{Dash, Marker};
use crate::text::Text;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Line,
    Points,
    Horizontal,
    Vertical,
}

/// A line, a set of points or a reference line.
///
/// A point that is NaN or infinite, or not positive on a log axis, is skipped and breaks the line.
#[derive(Clone, Debug)]
#[must_use]
pub struct Series {
    kind: Kind,
    x: Vec<f64>,
    y: Vec<f64>,
    label: Text,
    name: Text,
    color: Option<Color>,
    dash: Dash,
    width: f64,
    marker: Option<Marker>,
    marker_size: f64,
}

impl Series {
    /// A line through the points, in order.
    pub fn line(x: &[f64], y: &[f64]) -> Self {
        Self {
            kind: Kind::Line,
            x: x.to_vec(),
            y: y.to_vec(),
            label: Text::default(),
            name: Text::default(),
            color: None,
            dash: Dash::Solid,
            width: 1.3,
            marker: None,
            marker_size: 4.5,
        }
    }

    /// A marker at each point.
    pub fn points(x: &[f64], y: &[f64]) -> Self {
        Self { kind: Kind::Points, ..Self::line(x, y).marker(Marker::Dot) }
    }

    /// A reference line across the panel. It starts thin, dashed and grey.
    pub fn horizontal(y: f64) -> Self {
        Self::reference(Kind::Horizontal, f64::NAN, y)
    }

    /// A reference line up the panel. It starts thin, dashed and grey.
    pub fn vertical(x: f64) -> Self {
        Self::reference(Kind::Vertical, x, f64::NAN)
    }

    fn reference(kind: Kind, x: f64, y: f64) -> Self {
        Self { kind, ..Self::line(&[x], &[y]).color(Color::GREY).dash(Dash::Dashed).width(0.8) }
    }

    /// Puts the series in the legend.
    pub fn label(mut self, label: impl Into<Text>) -> Self {
        self.label = label.into();
        self
    }

    /// Names the series in the CSV, without putting it in the legend. The default is its label.
    pub fn name(mut self, name: impl Into<Text>) -> Self {
        self.name = name.into();
        self
    }

    /// The colour. The default is the next of the Okabe–Ito palette.
    pub fn color(mut self, color: Color) -> Self {
        self.color = Some(color);
        self
    }

    /// The line's pattern.
    pub fn dash(mut self, dash: Dash) -> Self {
        self.dash = dash;
        self
    }

    /// The line's width, from 0.1 to 20 points. The default is 1.3.
    pub fn width(mut self, width: f64) -> Self {
        self.width = width;
        self
    }

    /// The marker at each point, on a line too.
    pub fn marker(mut self, marker: Marker) -> Self {
        self.marker = Some(marker);
        self
    }

    /// The markers' diameter, from 0.1 to 20 points. The default is 4.5.
    pub fn marker_size(mut self, size: f64) -> Self {
        self.marker_size = size;
        self
    }

    pub(super) fn validate(&self) -> Result<(), Error> {
        let name = self.csv_name();
        let what = if name.is_empty() { "a series".into() } else { format!("the series \"{name}\"") };
        check_length(&format!("y of {what}"), self.y.len(), self.x.len())?;
        for (part, size) in [("line width", self.width), ("marker size", self.marker_size)] {
            check(
                (0.1..=20.0).contains(&size),
                &format!("the {part} of {what}"),
                size,
                "from 0.1 to 20 points",
            )?;
        }
        Ok(())
    }

    pub(super) fn data(&self) -> impl Iterator<Item = Point> {
        self.x.iter().zip(&self.y).map(|(&x, &y)| [x, y])
    }

    pub(super) fn is_reference(&self) -> bool {
        matches!(self.kind, Kind::Horizontal | Kind::Vertical)
    }

    pub(super) fn is_plain_line(&self) -> bool {
        self.kind == Kind::Line && self.marker.is_none()
    }

    pub(super) fn kind(&self) -> &'static str {
        match self.kind {
            Kind::Line => "line",
            Kind::Points => "points",
            Kind::Horizontal | Kind::Vertical => "reference",
        }
    }

    pub(super) fn csv_name(&self) -> &Text {
        if self.name.is_empty() { &self.label } else { &self.name }
    }

    pub(super) fn color_or(&self, automatic: &mut impl Iterator<Item = Color>) -> Color {
        self.color.or_else(|| automatic.next()).unwrap_or(Color::BLACK)
    }

    /// Draws the line and the markers on their layers, and returns the legend's entry.
    pub(super) fn draw(
        &self,
        [lines, markers]: [&mut Canvas; 2],
        space: &mut Space,
        frame: Frame,
        color: Color,
        on_map: bool,
    ) -> Option<Entry> {
        let points: Vec<Point> = match self.kind {
            Kind::Line | Kind::Points => self.data().map(|point| frame.place(point)).collect(),
            Kind::Horizontal => [0.0, 1.0].map(|x| frame.at([x, frame.y.fraction(self.y[0])])).into(),
            Kind::Vertical => [0.0, 1.0].map(|y| frame.at([frame.x.fraction(self.x[0]), y])).into(),
        };
        let line = (self.kind != Kind::Points).then_some(Pen { color, width: self.width, dash: self.dash });
        if let Some(pen) = line {
            let pieces: Vec<_> = frame.reach().clip(&points).iter().map(|piece| simplify(piece)).collect();
            pieces.iter().for_each(|piece| space.claim_line(piece));
            let path = Path::of_lines(&pieces);
            if on_map { lines.cased_stroke(path, pen) } else { lines.stroke(path, pen) }
        }
        let symbol = self.marker.filter(|_| !self.is_reference()).map(|marker| Symbol {
            marker,
            size: self.marker_size,
            color,
        });
        let drawable = |i: usize| points.get(i).is_some_and(|point| point.iter().all(|v| v.is_finite()));
        for (i, &point) in points.iter().enumerate().filter(|(_, point)| frame.reach().contains(**point)) {
            // A line's point with no neighbour would be invisible, so it gets a dot.
            let alone = !drawable(i.wrapping_sub(1)) && !drawable(i + 1);
            if let Some(symbol) =
                symbol.or(alone.then_some(Symbol { marker: Marker::Dot, size: 2.0 * self.width, color }))
            {
                symbol.draw(markers, point, on_map);
                space.claim_box(Rect::centered(point, [1.5 * symbol.size; 2]));
            }
        }
        (!self.label.is_empty()).then(|| Entry {
            label: self.label.clone(),
            line,
            symbol,
            patches: Vec::new(),
        })
    }
}
