//! Draws the ticks and labels along one side of a plot area.

use std::f64::consts::FRAC_PI_2;

use crate::canvas::{Canvas, Pen};
use crate::color::Color;
use crate::geometry::{Path, Point, Rect};
use crate::style::FRAME_WIDTH;
use crate::text::Text;
use crate::ticks::{Room, Ticks};
use crate::typeset::Block;

const MAJOR: f64 = 3.4;
const MINOR: f64 = 1.8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Bottom,
    Left,
    Top,
    Right,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub area: Rect,
    pub side: Side,
    /// Whether the marks point away from the area.
    pub outward: bool,
    /// Of the numbers. The title is a point larger.
    pub font_size: f64,
}

impl Edge {
    pub(crate) fn room(self) -> Room {
        let horizontal = matches!(self.side, Side::Bottom | Side::Top);
        let length = if horizontal { self.area.width() } else { self.area.height() };
        Room { length, horizontal, font_size: self.font_size, overhang: f64::INFINITY }
    }

    /// The point `depth` outside the edge, at `fraction` of its length.
    fn at(self, fraction: f64, depth: f64) -> Point {
        let area = self.area;
        let (x, y) = (area.left + fraction * area.width(), area.bottom - fraction * area.height());
        match self.side {
            Side::Bottom => [x, area.bottom + depth],
            Side::Top => [x, area.top - depth],
            Side::Left => [area.left - depth, y],
            Side::Right => [area.right + depth, y],
        }
    }

    pub(crate) fn marks(self, canvas: &mut Canvas, ticks: &Ticks) {
        let sign = if self.outward { 1.0 } else { -1.0 };
        let mark = |fraction: f64, length: f64| [self.at(fraction, 0.0), self.at(fraction, sign * length)];
        canvas.stroke(
            Path::of_lines(ticks.major.iter().map(|tick| mark(tick.0, MAJOR))),
            Pen::solid(Color::BLACK, FRAME_WIDTH),
        );
        canvas.stroke(
            Path::of_lines(ticks.minor.iter().map(|&f| mark(f, MINOR))),
            Pen::solid(Color::BLACK, 0.4),
        );
    }

    /// Draws the ticks' labels, and returns how far out they reach.
    pub(crate) fn numbers(self, canvas: &mut Canvas, ticks: &Ticks) -> f64 {
        let blocks: Vec<_> = ticks
            .major
            .iter()
            .map(|(at, label)| (*at, Block::fitted(label, self.font_size, 120.0)))
            .collect();
        let most =
            |measure: fn(&Block) -> f64| blocks.iter().map(|(_, block)| measure(block)).fold(0.0, f64::max);
        let (ascent, descent, width) = (most(|b| b.ascent), most(|b| b.descent), most(|b| b.width));
        let gap =
            if self.outward { MAJOR + 2.0 } else { 3.0 } + if self.side == Side::Bottom { 1.2 } else { 0.0 };
        for (fraction, block) in blocks {
            let (baseline, middle) = (
                block.anchor_at(0.0),
                block.anchor_at(if block.lines > 1 {
                    (block.ascent - block.descent) / 2.0
                } else {
                    0.33 * self.font_size
                }),
            );
            let (depth, anchor) = match self.side {
                Side::Bottom => (gap + ascent, [0.5, baseline]),
                Side::Top => (gap + descent, [0.5, baseline]),
                Side::Left => (gap, [1.0, middle]),
                Side::Right => (gap, [0.0, middle]),
            };
            canvas.label(block, self.at(fraction, depth), anchor);
        }
        gap + if self.room().horizontal { ascent + descent } else { width }
    }

    /// Draws the axis label beyond `depth`.
    pub(crate) fn title(self, canvas: &mut Canvas, label: &Text, depth: f64) {
        let size = self.font_size + 1.0;
        let block = Block::fitted(label, size, self.room().length + 4.0);
        // Fixed allowances keep the baselines of neighbouring panels' labels level.
        let (head, foot) =
            (block.anchor_at(block.ascent.max(0.9 * size)), block.anchor_at(-block.descent.max(0.35 * size)));
        let (anchor, angle, gap) = match self.side {
            Side::Bottom => (head, 0.0, 2.5),
            Side::Top => (foot, 0.0, 2.0),
            Side::Left => (foot, -FRAC_PI_2, 3.0),
            Side::Right => (head, -FRAC_PI_2, 3.5),
        };
        canvas.text(block, self.at(0.5, depth + gap), [0.5, anchor], angle, Color::BLACK);
    }
}
