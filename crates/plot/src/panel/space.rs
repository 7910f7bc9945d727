//! Keeps track of the ink in a plot area, so that labels can avoid it.

use crate::geometry::{Point, Rect, resample};

/// Covering a label or marker is this much worse than covering a line.
const SOLID: u32 = 30;

/// The cost of covering each square point of the area.
#[derive(Debug)]
pub(super) struct Space {
    area: Rect,
    width: usize,
    costs: Vec<u32>,
}

impl Space {
    pub(super) fn new(area: Rect) -> Self {
        let width = area.width() as usize + 1;
        Self { area, width, costs: vec![0; width * (area.height() as usize + 1)] }
    }

    /// The stretches of `costs` under a rectangle.
    fn rows(&self, rect: Rect) -> impl Iterator<Item = std::ops::RangeInclusive<usize>> + use<> {
        let [left, top] = self.area.nearest([rect.left, rect.top]).map(|v| v as usize);
        let [right, bottom] = self.area.nearest([rect.right, rect.bottom]).map(|v| v as usize);
        let width = self.width;
        (top..=bottom).map(move |row| row * width + left..=row * width + right)
    }

    fn claim(&mut self, rect: Rect, cost: u32) {
        for row in self.rows(rect) {
            self.costs[row].iter_mut().for_each(|cell| *cell = cost.max(*cell));
        }
    }

    pub(super) fn claim_box(&mut self, rect: Rect) {
        self.claim(rect, SOLID);
    }

    pub(super) fn claim_line(&mut self, line: &[Point]) {
        for point in resample(line, 1.0) {
            self.claim(Rect::centered(point, [1.0; 2]), 1);
        }
    }

    /// Whether `rect` covers a label or marker.
    pub(super) fn is_solid(&self, rect: Rect) -> bool {
        self.rows(rect).any(|row| self.costs[row].contains(&SOLID))
    }

    /// The cost of covering `rect`, which is high if it sticks out or covers the ticks.
    pub(super) fn cost(&self, rect: Rect) -> f64 {
        let ink: u32 = self.rows(rect).map(|row| self.costs[row].iter().sum::<u32>()).sum();
        let outside = |area: Rect| {
            (area.left - rect.left).max(rect.right - area.right).max(0.0)
                + (area.top - rect.top).max(rect.bottom - area.bottom).max(0.0)
        };
        f64::from(ink) + 30.0 * outside(self.area.grown(-3.0)) + 1e4 * outside(self.area)
    }

    /// The top left of a clear place of this size, as near to a corner as possible.
    pub(super) fn find_clear(&self, size: Point) -> Option<Point> {
        const INSET: f64 = 8.0;
        const STEPS: usize = 16;
        let slack = [self.area.width() - size[0] - 2.0 * INSET, self.area.height() - size[1] - 2.0 * INSET];
        if slack[0] < 0.0 || slack[1] < 0.0 {
            return None;
        }
        let mut places: Vec<_> =
            (0..=STEPS).flat_map(|row| (0..=STEPS).rev().map(move |column| [column, row])).collect();
        places.sort_by_key(|place| place.map(|i| i.min(STEPS - i)).iter().sum::<usize>());
        let corners =
            places.iter().map(|place| [0, 1].map(|k| INSET + slack[k] * place[k] as f64 / STEPS as f64));
        let clear = |corner: Point, margin: f64| self.cost(Rect::new(corner, size).grown(margin)) == 0.0;
        [4.5, 2.0].into_iter().find_map(|margin| corners.clone().find(|&corner| clear(corner, margin)))
    }
}
