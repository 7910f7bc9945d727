//! One pair of axes and what is drawn on them.

mod contours;
pub(crate) mod edge;
pub(crate) mod legend;
mod map;
mod note;
mod series;
mod space;

pub use contours::Contours;
pub use map::Map;
pub use note::Note;
pub use series::Series;

use self::edge::{Edge, Side};
use self::space::Space;
use crate::axis::Axis;
use crate::canvas::{Canvas, Pen};
use crate::color::Color;
use crate::error::Error;
use crate::geometry::{Path, Point, Rect};
use crate::grid::Grid;
use crate::output::Table;
use crate::scale::{Frame, Scale, transform};
use crate::style::{FRAME_WIDTH, LABEL_SIZE, TICK_SIZE};
use crate::text::Text;
use crate::ticks::Ticks;
use crate::typeset::Block;

/// A pair of axes. From back to front it draws its map, shades, contours, series, notes and legend.
///
/// Every labelled series is in the legend, which goes where it covers nothing. If there is no such
/// place, or the panel has a map, it goes below the panel.
#[derive(Clone, Debug)]
#[must_use]
pub struct Panel {
    x: Axis,
    y: Axis,
    top: Option<Axis>,
    title: Text,
    map: Option<Map>,
    shades: Vec<[Point; 2]>,
    contours: Vec<Contours>,
    series: Vec<Series>,
    notes: Vec<Note>,
}

impl Panel {
    /// An empty panel.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self {
            x,
            y,
            top: None,
            title: Text::default(),
            map: None,
            shades: Vec::new(),
            contours: Vec::new(),
            series: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// A title above the panel.
    pub fn title(mut self, title: impl Into<Text>) -> Self {
        self.title = title.into();
        self
    }

    /// A second scale along the top. Give it the limits that match the x axis' limits. Between them
    /// it is exact for a power law on log axes, or a linear law on linear ones.
    pub fn top_axis(mut self, axis: Axis) -> Self {
        self.top = Some(axis);
        self
    }

    /// Adds a line, a set of points or a reference line.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Sets the filled map, which brings its colour bar.
    pub fn map(mut self, map: Map) -> Self {
        self.map = Some(map);
        self
    }

    /// Adds contour lines.
    pub fn contours(mut self, contours: Contours) -> Self {
        self.contours.push(contours);
        self
    }

    /// Adds a grey box between two values of x and two of y. An infinite value reaches the edge.
    pub fn shade(mut self, x: [f64; 2], y: [f64; 2]) -> Self {
        self.shades.push([x, y]);
        self
    }

    /// Adds a label for a point.
    pub fn note(mut self, note: Note) -> Self {
        self.notes.push(note);
        self
    }

    fn grids(&self) -> impl Iterator<Item = &Grid> {
        self.map.iter().map(|map| &map.field.0).chain(self.contours.iter().map(|contours| &contours.field.0))
    }

    fn frame(&self, size: Point) -> Result<Frame, Error> {
        let axes = [&self.x, &self.y];
        // A point counts towards one axis' range only if the other axis can show it.
        let shows = |axis: &Axis, value: f64| {
            let within = axis.limits.is_none_or(|[a, b]| value >= a.min(b) && value <= a.max(b));
            within && !transform(value, axis.log).is_nan()
        };
        let scale = |k: usize| {
            let mut tight: Vec<f64> =
                self.grids().flat_map(|grid| if k == 0 { &grid.x } else { &grid.y }).copied().collect();
            let mut padded: Vec<f64> = self.shades.iter().flat_map(|shade| shade[k]).collect();
            for series in &self.series {
                let visible =
                    series.data().filter(|point| series.is_reference() || shows(axes[1 - k], point[1 - k]));
                let list = if k == 0 && series.is_plain_line() { &mut tight } else { &mut padded };
                list.extend(visible.map(|point| point[k]));
            }
            axes[k].scale(tight, padded)
        };
        Ok(Frame { x: scale(0)?, y: scale(1)?, size })
    }

    /// Draws the panel with the top left of its plot area at the origin.
    pub(crate) fn draw(&self, size: Point) -> Result<(Canvas, Vec<Table>), Error> {
        self.series.iter().try_for_each(Series::validate)?;
        let frame = self.frame(size)?;
        let area = frame.area();
        let on_map = self.map.is_some();
        let mut canvas = Canvas::new();
        let mut space = Space::new(area);

        if let Some(map) = &self.map {
            map.draw(&mut canvas, frame)?;
        }
        for &shade in &self.shades {
            draw_shade(&mut canvas, &mut space, frame, shade);
        }
        let mut traces = Vec::new();
        for contours in &self.contours {
            traces.extend(contours.trace(frame)?);
        }
        // Series and notes claim their space first, but are drawn over the contours and the frame.
        let (mut lines, mut front) = (Canvas::new(), Canvas::new());
        let mut entries = Vec::new();
        let mut automatic = (0..).map(Color::cycle);
        for series in &self.series {
            let color = series.color_or(&mut automatic);
            entries.extend(series.draw([&mut lines, &mut front], &mut space, frame, color, on_map));
        }
        traces.iter().for_each(|trace| trace.claim(&mut space));
        for note in &self.notes {
            note.draw(&mut front, &mut space, frame, on_map);
        }
        for trace in traces {
            trace.draw([&mut canvas, &mut front], &mut space, on_map);
        }
        canvas.place(lines, [0.0; 2]);
        self.draw_axes(&mut canvas, frame)?;
        canvas.place(front, [0.0; 2]);

        if !entries.is_empty() {
            let legend = legend::draw(&entries, 1, area.width());
            match space.find_clear([legend.bounds.width(), legend.bounds.height()]).filter(|_| !on_map) {
                Some(corner) => canvas.place(legend, corner),
                None => legend::draw_below(&mut canvas, &entries, area),
            }
        }
        let title = Block::fitted(&self.title, LABEL_SIZE, area.width());
        let above = if self.top.is_some() { canvas.bounds.top - 3.0 } else { -4.0 };
        let anchor = title.anchor_at(-title.descent.max(0.35 * LABEL_SIZE));
        canvas.label(title, [area.center()[0], above], [0.5, anchor]);
        Ok((canvas, self.tables()))
    }

    fn draw_axes(&self, canvas: &mut Canvas, frame: Frame) -> Result<(), Error> {
        let area = frame.area();
        let outward = self.map.is_some();
        let mut draw = |axis: &Axis, scale: Scale, side: Side, mirror: Option<Side>| {
            let edge = Edge { area, side, outward, font_size: TICK_SIZE };
            let ticks = Ticks::new(axis, scale, edge.room());
            edge.marks(canvas, &ticks);
            let depth = edge.numbers(canvas, &ticks);
            edge.title(canvas, &ticks.label(&axis.label), depth);
            if let Some(side) = mirror.filter(|_| !outward) {
                Edge { side, ..edge }.marks(canvas, &ticks);
            }
        };
        draw(&self.x, frame.x, Side::Bottom, self.top.is_none().then_some(Side::Top));
        draw(&self.y, frame.y, Side::Left, Some(Side::Right));
        if let Some(top) = &self.top {
            let need = "a top axis needs limits";
            let missing = Error::Limits { what: top.describe(), start: f64::NAN, end: f64::NAN, need };
            top.limits.ok_or(missing)?;
            draw(top, top.scale([], [])?, Side::Top, None);
        }
        canvas.stroke(Path::of_polygon(&area.corners()), Pen::solid(Color::BLACK, FRAME_WIDTH));
        Ok(())
    }

    fn tables(&self) -> Vec<Table> {
        let table = |kind, series, rows| Table {
            kind,
            series,
            part: 1,
            labels: [self.x.label.to_string(), self.y.label.to_string()],
            rows,
        };
        let name = |name: &Text, fallback: &str, i: usize| {
            if name.is_empty() { format!("{fallback} {}", i + 1) } else { name.to_string() }
        };
        let map = self
            .map
            .iter()
            .map(|map| table("map", map.axis.label.to_string(), map.field.0.nodes().collect()));
        let contours = self
            .contours
            .iter()
            .enumerate()
            .map(|(i, c)| table("contours", name(&c.name, "contours", i), c.field.0.nodes().collect()));
        let series = self.series.iter().enumerate().map(|(i, s)| {
            table(
                s.kind(),
                name(s.csv_name(), "series", i),
                s.data().map(|[x, y]| [x, y, f64::NAN]).collect(),
            )
        });
        map.chain(contours).chain(series).collect()
    }
}

fn draw_shade(canvas: &mut Canvas, space: &mut Space, frame: Frame, [x, y]: [Point; 2]) {
    let fraction = |scale: Scale, value: f64| {
        let value = value.clamp(if scale.log { 1e-300 } else { -1e300 }, 1e300);
        scale.fraction(value).clamp(0.0, 1.0)
    };
    let shade = Rect::around([0, 1].map(|i| frame.at([fraction(frame.x, x[i]), fraction(frame.y, y[i])])));
    if shade.width() > 0.0 && shade.height() > 0.0 {
        canvas.fill(Path::of_polygon(&shade.corners()), Color::GREY, 0.16);
        // A band across the whole panel is background; a box is data.
        if x.iter().chain(&y).all(|v| v.is_finite()) {
            space.claim_box(shade);
        }
    }
}
