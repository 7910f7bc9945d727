//! A finished figure, and its formats.

mod csv;
mod pdf;
mod raster;
mod svg;

use std::collections::BTreeSet;

pub(crate) use csv::Table;

use crate::canvas::{Canvas, Item};
use crate::font::Font;
use crate::geometry::Point;
use crate::style::LABEL_SIZE;
use crate::text::Text;
use crate::typeset::Block;

const MARGIN: f64 = 3.0;

/// A figure that has been laid out. Every format shows the same picture, on white.
#[derive(Clone, Debug)]
pub struct Drawing {
    items: Vec<Item>,
    size: Point,
    title: String,
    /// The data of each panel.
    tables: Vec<Vec<Table>>,
}

impl Drawing {
    pub(crate) fn new(mut canvas: Canvas, title: &Text, tables: Vec<Vec<Table>>) -> Self {
        let body = canvas.bounds;
        canvas.label(
            Block::fitted(title, LABEL_SIZE + 1.0, body.width()),
            [body.center()[0], body.top - 7.0],
            [0.5, 1.0],
        );
        let bounds = canvas.bounds.grown(MARGIN);
        let mut page = Canvas::new();
        page.place(canvas, [-bounds.left, -bounds.top]);
        Self {
            items: page.items,
            size: [bounds.width().ceil(), bounds.height().ceil()],
            title: title.to_string(),
            tables,
        }
    }

    /// The page's width in points.
    pub fn width(&self) -> f64 {
        self.size[0]
    }

    /// The page's height in points.
    pub fn height(&self) -> f64 {
        self.size[1]
    }

    /// A self-contained `<svg>` element, to save as a file or paste into HTML beside others.
    pub fn svg(&self) -> String {
        svg::write(self)
    }

    /// A PDF of one page, with its fonts embedded.
    pub fn pdf(&self) -> Vec<u8> {
        pdf::write(self)
    }

    /// A PNG at 300 dots per inch, or fewer if a side would pass 6,000 pixels.
    pub fn png(&self) -> Vec<u8> {
        raster::write(self)
    }

    /// The plotted data, one point to a row, in the units in which it was given.
    ///
    /// | Column | Holds |
    /// | --- | --- |
    /// | `panel` | The panel's number, from 1, in reading order |
    /// | `kind` | `line`, `points`, `reference`, `map` or `contours`; in a corner plot `density`, `quantile`, `region` or `truth` |
    /// | `series` | The name or label of the series, field or posterior |
    /// | `part` | Which of a region's closed outlines, from 1; otherwise 1 |
    /// | `x_label`, `y_label` | The axes' labels |
    /// | `x`, `y` | The point, or the field's node |
    /// | `value` | The field's value, or the probability of a quantile or region |
    ///
    /// A number that is absent or not finite is an empty cell. Text is quoted, and gains a leading
    /// apostrophe if a spreadsheet could take it for a formula.
    pub fn csv(&self) -> String {
        csv::write(&self.tables)
    }

    /// The characters that are drawn in `font`.
    fn characters(&self, font: Font) -> BTreeSet<char> {
        let runs = self.items.iter().flat_map(|item| match item {
            Item::Text { block, .. } => block.runs.as_slice(),
            _ => &[],
        });
        runs.filter(|run| run.font == font).flat_map(|run| run.text.chars()).map(|c| font.shown(c)).collect()
    }
}

/// A name for a font subset, which differs between subsets (FNV-1a).
fn fingerprint(font: &[u8]) -> u64 {
    font.iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}
