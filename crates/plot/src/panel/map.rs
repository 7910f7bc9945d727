//! Filled maps and their colour bars.

use super::edge::{Edge, Side};
use crate::axis::{Axis, extent};
use crate::canvas::{Canvas, Image, Pen};
use crate::color::{Color, Colormap};
use crate::error::Error;
use crate::geometry::{Path, Rect};
use crate::grid::{Field, Grid};
use crate::scale::{Frame, Scale};
use crate::style::{FRAME_WIDTH, TICK_SIZE};
use crate::ticks::Ticks;

/// The palette's last entry marks missing values; the others run through the colour map.
const MISSING: u8 = 255;
const BRIGHTEST: f64 = 254.0;
const PIXELS_PER_POINT: f64 = 2.0;
const MOST_PIXELS: f64 = 600.0;

/// A field shown as colour, with a colour bar.
#[derive(Clone, Debug)]
#[must_use]
pub struct Map {
    pub(super) field: Field,
    pub(super) axis: Axis,
    colormap: Colormap,
}

impl Map {
    /// `axis` gives the colour bar's label, scale and limits. Values beyond the limits take the
    /// end colours, and that end of the bar is pointed.
    pub fn new(field: Field, axis: Axis) -> Self {
        Self { field, axis, colormap: Colormap::default() }
    }

    /// The colours. The default is viridis.
    pub fn colormap(mut self, colormap: Colormap) -> Self {
        self.colormap = colormap;
        self
    }

    /// Draws the map as one image, which no viewer can show seams in.
    pub(super) fn draw(&self, canvas: &mut Canvas, frame: Frame) -> Result<(), Error> {
        let scale = self.axis.scale(self.field.0.values.iter().copied(), [])?;
        let grid = self.field.0.transformed([frame.x.log, frame.y.log, scale.log])?;
        if let Some([x, y]) = visible(&grid, frame) {
            let area = Rect::around([0, 1].map(|i| frame.place_transformed([x[i], y[i]])));
            let centers = |[start, end]: [f64; 2], length: f64, flip: bool| -> Vec<f64> {
                let count = (length * PIXELS_PER_POINT).clamp(1.0, MOST_PIXELS).ceil();
                let (start, end) = if flip { (end, start) } else { (start, end) };
                (0..count as usize).map(|i| start + (end - start) * (i as f64 + 0.5) / count).collect()
            };
            let fine = grid.resampled(
                centers(x, area.width(), frame.x.start > frame.x.end),
                centers(y, area.height(), frame.y.start < frame.y.end),
            );
            let index = |&value: &f64| {
                if value.is_nan() {
                    MISSING
                } else {
                    (BRIGHTEST * scale.fraction_of_transformed(value).clamp(0.0, 1.0)).round() as u8
                }
            };
            canvas.image(self.image(fine.x.len(), fine.values.iter().map(index).collect()), area);
        }
        self.draw_bar(canvas, frame.area(), scale, &grid.values);
        Ok(())
    }

    fn image(&self, width: usize, pixels: Vec<u8>) -> Image {
        let colors = (0..MISSING).map(|i| self.colormap.color(f64::from(i) / BRIGHTEST).0);
        Image { width, height: pixels.len() / width, pixels, palette: colors.chain([[0xd9; 3]]).collect() }
    }

    fn draw_bar(&self, canvas: &mut Canvas, panel: Rect, scale: Scale, values: &[f64]) {
        const WIDTH: f64 = 8.0;
        let [least, most] = extent(values.iter().map(|&v| scale.fraction_of_transformed(v)));
        let [under, over] = [least < -1e-6, most > 1.0 + 1e-6].map(|beyond| if beyond { WIDTH } else { 0.0 });
        let area = Rect::new([panel.right + 8.0, over], [WIDTH, panel.height() - under - over]);
        let [top_left, top_right, bottom_right, bottom_left] = area.corners();
        let (peak, foot) = ([area.center()[0], panel.top], [area.center()[0], panel.bottom]);
        let outline = [top_left, peak, top_right, bottom_right, foot, bottom_left];
        // Each pointed end runs on under the image, so that no gap can open between them.
        for (tip, edge, inward, fraction) in [(peak, area.top, 2.0, 1.0), (foot, area.bottom, -2.0, 0.0)] {
            let corners = [
                [area.left, edge + inward],
                [area.left, edge],
                tip,
                [area.right, edge],
                [area.right, edge + inward],
            ];
            canvas.fill(Path::of_polygon(&corners), self.colormap.color(fraction), 1.0);
        }
        canvas.image(self.image(1, (0..MISSING).rev().collect()), area);
        canvas.stroke(Path::of_polygon(&outline), Pen::solid(Color::BLACK, FRAME_WIDTH));
        let edge = Edge { area, side: Side::Right, outward: true, font_size: TICK_SIZE };
        let ticks = Ticks::new(&self.axis, scale, edge.room());
        edge.marks(canvas, &ticks);
        let depth = edge.numbers(canvas, &ticks);
        edge.title(canvas, &ticks.label(&self.axis.label), depth);
    }
}

/// The ranges of x and y that a transformed grid shares with the frame.
pub(super) fn visible(grid: &Grid, frame: Frame) -> Option<[[f64; 2]; 2]> {
    let shared = |nodes: &[f64], scale: Scale| {
        let [low, high] = scale.sorted();
        let range = [nodes[0].max(low), nodes[nodes.len() - 1].min(high)];
        (range[0] < range[1]).then_some(range)
    };
    Some([shared(&grid.x, frame.x)?, shared(&grid.y, frame.y)?])
}
