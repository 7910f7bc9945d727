//! Panels side by side.

use crate::canvas::Canvas;
use crate::error::{Error, check};
use crate::geometry::{Point, Rect};
use crate::output::Drawing;
use crate::panel::Panel;
use crate::text::Text;

/// The clear space between the labels of neighbouring panels.
const GAP: f64 = 10.0;

/// One or more panels in a grid. The page grows to hold their labels.
#[derive(Clone, Debug)]
#[must_use]
pub struct Figure {
    panels: Vec<Panel>,
    columns: usize,
    panel_size: Point,
    title: Text,
}

impl Figure {
    /// A figure of one panel, about as wide as a journal's column.
    pub fn new(panel: Panel) -> Self {
        Self::grid(1, [panel])
    }

    /// Panels that fill rows of `columns`, from the top left.
    pub fn grid(columns: usize, panels: impl IntoIterator<Item = Panel>) -> Self {
        Self {
            panels: panels.into_iter().collect(),
            columns,
            panel_size: [205.0, 165.0],
            title: Text::default(),
        }
    }

    /// The size of each plot area, without its labels, from 50 to 1,000 points. The default is 205 × 165.
    pub fn panel_size(mut self, width: f64, height: f64) -> Self {
        self.panel_size = [width, height];
        self
    }

    /// A title above all the panels.
    pub fn title(mut self, title: impl Into<Text>) -> Self {
        self.title = title.into();
        self
    }

    /// Lays the figure out.
    ///
    /// # Errors
    /// If lengths differ, a limit or size is out of range, or an axis has neither data nor limits.
    pub fn draw(&self) -> Result<Drawing, Error> {
        let count = self.panels.len();
        check((1..=64).contains(&count), "the number of panels", count as f64, "from 1 to 64")?;
        check(self.columns > 0, "the number of columns", 0.0, "at least 1")?;
        for side in self.panel_size {
            check((50.0..=1000.0).contains(&side), "a panel's side", side, "from 50 to 1000 points")?;
        }
        let columns = self.columns.min(count);
        let (mut canvases, mut tables) = (Vec::new(), Vec::new());
        let mut column_bounds = vec![Rect::EMPTY; columns];
        let mut row_bounds = vec![Rect::EMPTY; count.div_ceil(columns)];
        for (i, panel) in self.panels.iter().enumerate() {
            let (canvas, data) = panel.draw(self.panel_size)?;
            column_bounds[i % columns] = column_bounds[i % columns].union(canvas.bounds);
            row_bounds[i / columns] = row_bounds[i / columns].union(canvas.bounds);
            canvases.push(canvas);
            tables.push(data);
        }
        let mut page = Canvas::new();
        for (i, canvas) in canvases.into_iter().enumerate() {
            let (row, column) = (i / columns, i % columns);
            let left: f64 = column_bounds[..column].iter().map(|r| r.width() + GAP).sum();
            let top: f64 = row_bounds[..row].iter().map(|r| r.height() + GAP).sum();
            page.place(canvas, [left - column_bounds[column].left, top - row_bounds[row].top]);
        }
        Ok(Drawing::new(page, &self.title, tables))
    }
}
