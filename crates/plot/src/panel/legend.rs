//! Legends.

use crate::canvas::{Canvas, Paint, Pen};
use crate::color::Color;
use crate::geometry::{Path, Point, Rect};
use crate::style::{Marker, NOTE_SIZE};
use crate::text::Text;
use crate::typeset::Block;

const SWATCH: f64 = 17.0;
const INDENT: f64 = SWATCH + 5.0;
const COLUMN_GAP: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Symbol {
    pub marker: Marker,
    pub size: f64,
    pub color: Color,
}

impl Symbol {
    /// `cased` adds a contrasting edge.
    pub(crate) fn draw(self, canvas: &mut Canvas, at: Point, cased: bool) {
        let mut path = Path::default();
        self.marker.trace(&mut path, at, self.size);
        let width = if self.marker.is_filled() { 0.0 } else { 0.2 * self.size };
        if cased {
            canvas.stroke(path.clone(), Pen::solid(self.color.ground(), width + 1.3));
        }
        let paint = if self.marker.is_filled() {
            Paint::Fill(self.color)
        } else {
            Paint::Stroke(Pen::solid(self.color, width))
        };
        canvas.shape(path, paint, 1.0);
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Entry {
    pub label: Text,
    pub line: Option<Pen>,
    pub symbol: Option<Symbol>,
    /// Colours and opacities of nested boxes, outermost first.
    pub patches: Vec<(Color, f64)>,
}

/// The entries in rows of `columns`, with the top left at the origin. None is wider than `width`.
pub(crate) fn draw(entries: &[Entry], columns: usize, width: f64) -> Canvas {
    let blocks: Vec<_> =
        entries.iter().map(|entry| Block::fitted(&entry.label, NOTE_SIZE, width - INDENT)).collect();
    let column_width = |column: usize| {
        blocks.iter().skip(column).step_by(columns).map(|block| block.width).fold(0.0, f64::max)
    };
    let mut canvas = Canvas::new();
    let mut top = 0.0;
    for (entries, blocks) in entries.chunks(columns).zip(blocks.chunks(columns)) {
        let baseline = top + blocks.iter().map(|block| block.ascent).fold(0.85 * NOTE_SIZE, f64::max);
        let y = baseline - 0.3 * NOTE_SIZE;
        let mut x = 0.0;
        for (column, (entry, block)) in entries.iter().zip(blocks).enumerate() {
            let middle = [x + SWATCH / 2.0, y];
            for (i, &(color, opacity)) in entry.patches.iter().enumerate() {
                let height = 7.5 * (1.0 - i as f64 / entry.patches.len() as f64);
                canvas.fill(
                    Path::of_polygon(&Rect::centered(middle, [SWATCH, height]).corners()),
                    color,
                    opacity,
                );
            }
            if let Some(pen) = entry.line {
                let path = Path::of_lines([[[x, y], [x + SWATCH, y]]]);
                if pen.color == Color::WHITE {
                    canvas.cased_stroke(path, pen)
                } else {
                    canvas.stroke(path, pen)
                }
            }
            if let Some(symbol) = entry.symbol {
                Symbol { size: symbol.size.min(5.5), ..symbol }.draw(
                    &mut canvas,
                    middle,
                    symbol.color.ground() != Color::WHITE,
                );
            }
            canvas.label(block.clone(), [x + INDENT, baseline], [0.0, block.anchor_at(0.0)]);
            x += INDENT + column_width(column) + COLUMN_GAP;
        }
        top = baseline + blocks.iter().map(|block| block.descent).fold(0.3 * NOTE_SIZE, f64::max) + 1.8;
    }
    canvas.bounds = canvas.bounds.union(Rect::around([[0.0; 2]]));
    canvas
}

/// Centres the legend below everything else, in as many columns as fit the width of `area`.
pub(crate) fn draw_below(canvas: &mut Canvas, entries: &[Entry], area: Rect) {
    let width = area.width().max(120.0);
    let wide = (2..=entries.len().min(6))
        .rev()
        .map(|columns| draw(entries, columns, width))
        .find(|legend| legend.bounds.width() <= width + 20.0);
    let legend = wide.unwrap_or_else(|| draw(entries, 1, width));
    let corner = [area.center()[0] - legend.bounds.width() / 2.0, canvas.bounds.bottom + 5.0];
    canvas.place(legend, corner);
}
