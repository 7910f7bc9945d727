//! Labels for points.

use super::space::Space;
use crate::canvas::{Canvas, Pen};
use crate::color::Color;
use crate::geometry::{Path, Point, Rect, between, distance, resample, turned};
use crate::scale::Frame;
use crate::style::NOTE_SIZE;
use crate::text::Text;
use crate::typeset::Block;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Placement {
    Beside,
    Arrow,
    Centered,
}

/// A label for a point in data coordinates. It is skipped if the point is outside the axes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Note {
    point: Point,
    text: Text,
    placement: Placement,
    color: Color,
}

impl Note {
    /// Text next to the point, on whichever side covers least.
    pub fn beside(x: f64, y: f64, text: impl Into<Text>) -> Self {
        Self { point: [x, y], text: text.into(), placement: Placement::Beside, color: Color::BLACK }
    }

    /// Text a little way off, wherever it covers least, with an arrow to the point.
    pub fn arrow(x: f64, y: f64, text: impl Into<Text>) -> Self {
        Self { placement: Placement::Arrow, ..Self::beside(x, y, text) }
    }

    /// Text centred on the point, whatever it covers.
    pub fn centered(x: f64, y: f64, text: impl Into<Text>) -> Self {
        Self { placement: Placement::Centered, ..Self::beside(x, y, text) }
    }

    /// The colour of the text and the arrow. The default is black.
    pub fn color(mut self, color: Color) -> Self {
        self.color = color;
        self
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, space: &mut Space, frame: Frame, on_map: bool) {
        let point = frame.place(self.point);
        if !frame.reach().contains(point) {
            return;
        }
        let block = Block::fitted(&self.text, NOTE_SIZE, frame.size[0] - 8.0);
        let size = [block.width + if on_map { 6.0 } else { 2.0 }, block.height() + 2.0];
        let (center, tail) = self.choose(space, point, size);
        space.claim_box(Rect::centered(center, size));
        if self.placement == Placement::Arrow {
            let tip = between(point, tail, 2.0 / distance(point, tail));
            let angle = (tail[1] - tip[1]).atan2(tail[0] - tip[0]);
            let shaft = [tail, turned(tip, [3.0, 0.0], angle)];
            let head = Path::of_polygon(
                &[[0.0, 0.0], [5.0, 1.7], [3.8, 0.0], [5.0, -1.7]].map(|corner| turned(tip, corner, angle)),
            );
            let pen = Pen::solid(self.color, 0.7);
            if on_map {
                canvas.stroke(head.clone(), Pen::solid(self.color.ground(), 1.0));
                canvas.cased_stroke(Path::of_lines([shaft]), pen);
            } else {
                canvas.stroke(Path::of_lines([shaft]), pen);
            }
            canvas.fill(head, self.color, 1.0);
            space.claim_line(&shaft);
        }
        if on_map {
            canvas.plated_text(block, center, 0.0, self.color)
        } else {
            canvas.text(block, center, [0.5; 2], 0.0, self.color)
        }
    }

    /// The centre of the text's box, and the point of that box which faces `point`.
    fn choose(&self, space: &Space, point: Point, size: Point) -> (Point, Point) {
        let gaps: &[f64] = match self.placement {
            Placement::Centered => return (point, point),
            Placement::Beside => &[3.0, 5.0, 8.0, 12.0],
            Placement::Arrow => &[20.0, 28.0, 38.0, 50.0],
        };
        let directions: [Point; 8] = [
            [0.0, -1.0],
            [0.0, 1.0],
            [1.0, 0.0],
            [-1.0, 0.0],
            [1.0, -1.0],
            [-1.0, -1.0],
            [1.0, 1.0],
            [-1.0, 1.0],
        ];
        let candidate = |gap: f64, direction: Point| {
            let tail = direction.map(|v| v * gap / distance([0.0; 2], direction));
            let tail = [point[0] + tail[0], point[1] + tail[1]];
            let center = [0, 1].map(|k| tail[k] + direction[k] * size[k] / 2.0);
            let shaft = resample(&[point, tail], 2.0);
            let crossed: f64 =
                shaft.iter().skip(3).map(|&step| space.cost(Rect::centered(step, [2.0; 2]))).sum();
            (space.cost(Rect::centered(center, size).grown(0.5)) + 0.3 * crossed + 0.5 * gap, (center, tail))
        };
        let candidates = gaps.iter().flat_map(|&gap| directions.map(|direction| candidate(gap, direction)));
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map_or((point, point), |best| best.1)
    }
}
