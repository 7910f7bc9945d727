//! The likelihoods of the live points, with the lowest level and its ties always at hand.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// A level and the number of points on it. Lower levels compare as greater, to come first out of the heap.
#[derive(Clone, Copy, PartialEq)]
struct Level(f64, usize);

impl Eq for Level {}

impl Ord for Level {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.total_cmp(&self.0).then(self.1.cmp(&other.1))
    }
}

impl PartialOrd for Level {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Default)]
pub(super) struct LiveLevels {
    lowest: Option<Level>,
    higher: BinaryHeap<Level>,
    count: usize,
}

impl LiveLevels {
    pub(super) fn len(&self) -> usize {
        self.count
    }

    /// The number of points on the lowest level.
    pub(super) fn ties(&self) -> usize {
        self.lowest.map_or(0, |level| level.1)
    }

    pub(super) fn insert(&mut self, value: f64) {
        self.count += 1;
        match &mut self.lowest {
            Some(lowest) if value > lowest.0 => self.higher.push(Level(value, 1)),
            Some(lowest) if value == lowest.0 => lowest.1 += 1,
            lowest => self.higher.extend(lowest.replace(Level(value, 1))),
        }
    }

    /// Removes all points on the lowest level, and gives the level.
    pub(super) fn remove_lowest(&mut self) -> Option<f64> {
        let removed = self.lowest?;
        self.count -= removed.1;
        self.lowest = self.higher.pop();
        if let Some(lowest) = &mut self.lowest {
            while let Some(tie) = self.higher.peek().filter(|next| next.0 == lowest.0) {
                lowest.1 += tie.1;
                self.higher.pop();
            }
        }
        Some(removed.0)
    }
}
