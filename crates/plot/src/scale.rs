//! From data to the page.

use crate::geometry::{Point, Rect};

/// The value along a linear or log scale, or NaN if it has no place there.
pub(crate) fn transform(value: f64, log: bool) -> f64 {
    // The limit leaves room for differences and margins.
    if !(value.abs() <= 1e300) || (log && value <= 0.0) {
        f64::NAN
    } else if log {
        value.log10()
    } else {
        value
    }
}

/// A range of transformed values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub log: bool,
    pub start: f64,
    pub end: f64,
}

impl Scale {
    /// Whether the ends differ by enough to put ticks between them.
    pub(crate) fn is_resolved(self) -> bool {
        let floor = if self.log { 1.0 } else { 1e-280 };
        (self.end - self.start).abs() > 1e-13 * self.start.abs().max(floor)
    }

    /// Opens up the range of constant data.
    pub(crate) fn widened(self) -> Self {
        if self.is_resolved() {
            return self;
        }
        let reach = if self.log || self.start.abs() < 1e-280 { 1.0 } else { 0.1 * self.start.abs() };
        Self { start: self.start - reach, end: self.start + reach, ..self }
    }

    /// 0 at the start and 1 at the end.
    pub(crate) fn fraction(self, value: f64) -> f64 {
        self.fraction_of_transformed(transform(value, self.log))
    }

    pub(crate) fn fraction_of_transformed(self, value: f64) -> f64 {
        (value - self.start) / (self.end - self.start)
    }

    /// The transformed ends, in ascending order.
    pub(crate) fn sorted(self) -> [f64; 2] {
        [self.start.min(self.end), self.start.max(self.end)]
    }
}

/// A plot area, with its top left at the origin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub x: Scale,
    pub y: Scale,
    pub size: Point,
}

impl Frame {
    pub(crate) fn area(self) -> Rect {
        Rect::new([0.0; 2], self.size)
    }

    /// The area, with room for rounding, so that a point on a limit counts as inside.
    pub(crate) fn reach(self) -> Rect {
        self.area().grown(1e-3)
    }

    pub(crate) fn place(self, [x, y]: Point) -> Point {
        self.at([self.x.fraction(x), self.y.fraction(y)])
    }

    pub(crate) fn place_transformed(self, [x, y]: Point) -> Point {
        self.at([self.x.fraction_of_transformed(x), self.y.fraction_of_transformed(y)])
    }

    pub(crate) fn at(self, [x, y]: Point) -> Point {
        [x * self.size[0], (1.0 - y) * self.size[1]]
    }
}
