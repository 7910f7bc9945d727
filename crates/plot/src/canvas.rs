//! The display list that every output format draws. Nothing in it needs clipping.

use crate::color::Color;
use crate::geometry::{Path, Point, Rect, turned};
use crate::style::Dash;
use crate::typeset::Block;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub color: Color,
    pub width: f64,
    pub dash: Dash,
}

impl Pen {
    pub(crate) fn solid(color: Color, width: f64) -> Self {
        Self { color, width, dash: Dash::Solid }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Paint {
    /// By the even–odd rule.
    Fill(Color),
    /// With butt caps and round joins.
    Stroke(Pen),
}

/// Pixels, from the top left, that index a palette of 256 colours.
#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<u8>,
    pub palette: Vec<[u8; 3]>,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Shape {
        path: Path,
        paint: Paint,
        opacity: f64,
    },
    /// `origin` starts the first baseline, and `angle` turns clockwise about it.
    Text {
        block: Block,
        origin: Point,
        angle: f64,
        color: Color,
    },
    Image {
        image: Image,
        area: Rect,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Canvas {
    pub items: Vec<Item>,
    /// Encloses all the ink.
    pub bounds: Rect,
}

impl Canvas {
    pub(crate) fn new() -> Self {
        Self { items: Vec::new(), bounds: Rect::EMPTY }
    }

    pub(crate) fn shape(&mut self, mut path: Path, paint: Paint, opacity: f64) {
        if path.0.is_empty() {
            return;
        }
        let margin = match paint {
            Paint::Fill(_) => 0.0,
            Paint::Stroke(pen) => pen.width / 2.0,
        };
        self.bounds = self.bounds.union(Rect::around(path.points_mut().map(|p| *p)).grown(margin));
        self.items.push(Item::Shape { path, paint, opacity });
    }

    pub(crate) fn stroke(&mut self, path: Path, pen: Pen) {
        self.shape(path, Paint::Stroke(pen), 1.0);
    }

    /// Strokes over a contrasting edge, so that the line shows on dark and light alike.
    pub(crate) fn cased_stroke(&mut self, path: Path, pen: Pen) {
        let casing = Pen::solid(pen.color.ground(), pen.width + 1.0);
        self.shape(path.clone(), Paint::Stroke(casing), 0.6);
        self.stroke(path, pen);
    }

    pub(crate) fn fill(&mut self, path: Path, color: Color, opacity: f64) {
        self.shape(path, Paint::Fill(color), opacity);
    }

    pub(crate) fn image(&mut self, image: Image, area: Rect) {
        self.bounds = self.bounds.union(area);
        self.items.push(Item::Image { image, area });
    }

    /// Puts the point of the block at fractions `anchor` of its width and height on `at`.
    pub(crate) fn text(&mut self, block: Block, at: Point, anchor: Point, angle: f64, color: Color) {
        if block.runs.is_empty() {
            return;
        }
        let origin = turned(at, [-anchor[0] * block.width, block.ascent - anchor[1] * block.height()], angle);
        self.bounds = self.bounds.union(block.bounds(origin, angle));
        self.items.push(Item::Text { block, origin, angle, color });
    }

    /// Level black text.
    pub(crate) fn label(&mut self, block: Block, at: Point, anchor: Point) {
        self.text(block, at, anchor, 0.0, Color::BLACK);
    }

    /// Centred text on a contrasting plate.
    pub(crate) fn plated_text(&mut self, block: Block, at: Point, angle: f64, color: Color) {
        let mut plate = Path::default();
        let radius = block.height() / 2.0 + 0.8;
        let reach = block.width / 2.0 - if block.lines > 1 { 0.3 * radius } else { radius - 2.5 };
        plate.stadium(at, reach.max(0.0), radius, angle);
        self.fill(plate, color.ground(), 0.85);
        self.text(block, at, [0.5, 0.5], angle, color);
    }

    /// Adds another canvas, with its origin moved to `by`.
    pub(crate) fn place(&mut self, other: Self, by: Point) {
        let shift = |point: &mut Point| *point = [point[0] + by[0], point[1] + by[1]];
        let moved = |r: Rect| Rect {
            left: r.left + by[0],
            top: r.top + by[1],
            right: r.right + by[0],
            bottom: r.bottom + by[1],
        };
        self.bounds = self.bounds.union(moved(other.bounds));
        for mut item in other.items {
            match &mut item {
                Item::Shape { path, .. } => path.points_mut().for_each(shift),
                Item::Text { origin, .. } => shift(origin),
                Item::Image { area, .. } => *area = moved(*area),
            }
            self.items.push(item);
        }
    }
}
