//! Labelled contour lines.

use std::f64::consts::{FRAC_PI_2, PI};

use super::map::visible;
use super::space::Space;
use crate::canvas::{Canvas, Pen};
use crate::color::Color;
use crate::error::{Error, check};
use crate::geometry::{Path, Point, Rect, distance, resample, simplify, turned};
use crate::grid::{Field, spaced};
use crate::scale::{Frame, transform};
use crate::style::{Dash, NOTE_SIZE};
use crate::text::Text;
use crate::typeset::Block;

/// Nodes along each axis of the grid on which the lines are traced.
const RESOLUTION: usize = 240;

/// Lines of constant value in a field, in one style. Add several to a panel for several styles.
///
/// Each level is labelled once, on its line, where the label covers no other label or marker. A level
/// with no such place stays unlabelled, and one that the field never reaches isn't drawn.
#[derive(Clone, Debug)]
#[must_use]
pub struct Contours {
    pub(super) field: Field,
    pub(super) name: Text,
    log: bool,
    levels: Vec<(f64, Text)>,
    pen: Pen,
}

impl Contours {
    /// Contours that interpolate the values.
    pub fn linear(field: Field) -> Self {
        Self {
            field,
            name: Text::default(),
            log: false,
            levels: Vec::new(),
            pen: Pen::solid(Color::BLACK, 0.8),
        }
    }

    /// Contours that interpolate the values' logarithm, for a positive field that spans decades.
    pub fn log(field: Field) -> Self {
        Self { log: true, ..Self::linear(field) }
    }

    /// Adds a level, in the field's own units. An empty label draws the line alone.
    pub fn level(mut self, value: f64, label: impl Into<Text>) -> Self {
        self.levels.push((value, label.into()));
        self
    }

    /// Adds levels that are labelled with their values.
    pub fn levels(self, values: &[f64]) -> Self {
        values.iter().fold(self, |all, &value| all.level(value, Text::number(value, 4)))
    }

    /// Names the field in the CSV.
    pub fn name(mut self, name: impl Into<Text>) -> Self {
        self.name = name.into();
        self
    }

    /// The colour. The default is black. On a map, lines and labels get a contrasting edge.
    pub fn color(mut self, color: Color) -> Self {
        self.pen.color = color;
        self
    }

    /// The lines' pattern.
    pub fn dash(mut self, dash: Dash) -> Self {
        self.pen.dash = dash;
        self
    }

    /// The lines' width, from 0.1 to 20 points. The default is 0.8.
    pub fn width(mut self, width: f64) -> Self {
        self.pen.width = width;
        self
    }

    pub(super) fn trace(&self, frame: Frame) -> Result<Vec<Trace>, Error> {
        check(
            (0.1..=20.0).contains(&self.pen.width),
            "a contour's width",
            self.pen.width,
            "from 0.1 to 20 points",
        )?;
        let grid = self.field.0.transformed([frame.x.log, frame.y.log, self.log])?;
        let Some([x, y]) = visible(&grid, frame) else {
            return Ok(Vec::new());
        };
        let fine = grid.resampled(spaced(x, RESOLUTION), spaced(y, RESOLUTION));
        let trace = |(value, label): &(f64, Text)| {
            let level = transform(*value, self.log);
            check(!level.is_nan(), "a contour's level", *value, "finite, and positive on a log scale")?;
            let place = |line: Vec<Point>| {
                simplify(&line.into_iter().map(|point| frame.place_transformed(point)).collect::<Vec<_>>())
            };
            let label = Block::fitted(label, NOTE_SIZE - 0.5, frame.size[0]);
            Ok(Trace {
                lines: fine.contour(level).into_iter().map(place).collect(),
                label,
                pen: self.pen,
                area: frame.area(),
            })
        };
        self.levels.iter().map(trace).collect()
    }
}

/// One level, on the page.
#[derive(Debug)]
pub(super) struct Trace {
    lines: Vec<Vec<Point>>,
    label: Block,
    pen: Pen,
    area: Rect,
}

/// A place for a label: the stretch of a line that it replaces.
struct Site {
    line: usize,
    points: std::ops::RangeInclusive<usize>,
    center: Point,
    angle: f64,
}

impl Trace {
    pub(super) fn claim(&self, space: &mut Space) {
        self.lines.iter().for_each(|line| space.claim_line(line));
    }

    pub(super) fn draw(mut self, [lines, labels]: [&mut Canvas; 2], space: &mut Space, on_map: bool) {
        let walks: Vec<_> = self.lines.iter().map(|line| resample(line, 1.0)).collect();
        if let Some(site) = self.choose(&walks, space) {
            self.footprint(&site).for_each(|square| space.claim_box(square));
            let (walk, whole) = (&walks[site.line], self.lines.remove(site.line));
            let rest: Vec<_> = walk[*site.points.end()..].iter().chain(whole.last()).copied().collect();
            self.lines.extend([simplify(&walk[..=*site.points.start()]), simplify(&rest)]);
            if on_map {
                labels.plated_text(self.label, site.center, site.angle, self.pen.color);
            } else {
                labels.text(self.label, site.center, [0.5; 2], site.angle, self.pen.color);
            }
        }
        let path = Path::of_lines(&self.lines);
        if on_map { lines.cased_stroke(path, self.pen) } else { lines.stroke(path, self.pen) }
    }

    /// Squares that together cover the turned label.
    fn footprint(&self, site: &Site) -> impl Iterator<Item = Rect> + use<> {
        let side = self.label.height() + 2.5;
        let reach = ((self.label.width + 6.0 - side) / 2.0).max(0.0);
        let (center, angle) = (site.center, site.angle);
        spaced([-reach, reach], 2 + (2.0 * reach / side) as usize)
            .into_iter()
            .map(move |x| Rect::centered(turned(center, [x, 0.0], angle), [side; 2]))
    }

    /// The straightest, clearest stretch, with a leaning to the middle of a long line.
    fn choose(&self, walks: &[Vec<Point>], space: &Space) -> Option<Site> {
        if self.label.runs.is_empty() {
            return None;
        }
        let half = (self.label.width / 2.0 + 2.5).round() as usize;
        let mut best: Option<(f64, Site)> = None;
        for (line, walk) in walks.iter().enumerate() {
            for middle in (half..walk.len().saturating_sub(half)).step_by(2) {
                let (a, b) = (walk[middle - half], walk[middle + half]);
                // Text reads from left to right, and upwards when it is nearly vertical.
                let angle =
                    ((b[1] - a[1]).atan2(b[0] - a[0]) + FRAC_PI_2 + 0.25).rem_euclid(PI) - FRAC_PI_2 - 0.25;
                let site = Site { line, points: middle - half..=middle + half, center: walk[middle], angle };
                if self.footprint(&site).any(|square| !self.area.encloses(square) || space.is_solid(square)) {
                    continue;
                }
                let ink: f64 = self.footprint(&site).map(|square| space.cost(square)).sum();
                let bend = 2.0 * half as f64 - distance(a, b);
                // The line itself lies under every site, so small differences in ink are noise.
                let own = 3.2 * self.footprint(&site).map(Rect::width).sum::<f64>();
                let cost = (ink - own).max(0.0) + 30.0 * bend - 0.1 * middle.min(walk.len() - middle) as f64;
                if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                    best = Some((cost, site));
                }
            }
        }
        best.map(|(_, site)| site)
    }
}
