//! Slice sampling inside a likelihood contour (Neal 2003), for contours that ellipsoids fit badly.

use super::region::Frame;
use crate::Error;
use crate::ellipsoid::Ellipsoid;
use crate::model::Model;
use crate::random::Random;

/// The length of a slice before it shrinks, in standard deviations of the live points.
const WIDTH: f64 = 8.0;
/// A step that has shrunk its slice this often stays where it is.
pub(super) const MOST_SHRINKS: usize = 100;
/// The usual number of calls for one step.
pub(super) const CALLS_PER_STEP: f64 = 3.0;

/// Walks from a live point until it has forgotten it.
pub(super) struct SliceWalk {
    pub(super) frame: Frame,
    /// The live points, in `frame`.
    pub(super) points: Vec<f64>,
    pub(super) shape: Ellipsoid,
    pub(super) threshold: f64,
    pub(super) steps: usize,
}

impl SliceWalk {
    /// Writes a new point above the threshold to `unit`. Gives its ln L, which is NaN if the walk never moved, and the calls.
    pub(super) fn walk(
        &self,
        model: &Model,
        random: &mut Random,
        unit: &mut [f64],
        scratch: &mut [f64],
    ) -> Result<(f64, u64), Error> {
        let d = unit.len();
        let (position, scratch) = scratch.split_at_mut(d);
        let (direction, scratch) = scratch.split_at_mut(d);
        let (trial, parameters) = scratch.split_at_mut(d);
        let count = self.points.len() / d;
        let point = |index: usize| &self.points[index % count * d..][..d];
        let start = random.index(count);
        position.copy_from_slice(point(start));

        let mut axes: Vec<_> = (0..d).collect();
        let (mut log_likelihood, mut calls) = (f64::NAN, 0);
        for step in 0..self.steps {
            // Uncorrelated axes cross a convex contour fastest. Differences of live points follow any other shape.
            let turn = step % (d + d.div_ceil(2));
            if turn == 0 {
                random.shuffle(&mut axes);
            }
            if turn < d || count < 3 {
                self.shape.direction(axes[turn % d], direction);
            } else {
                let (a, b) = random.pair(count - 1);
                let scale = (2.0 * d as f64).sqrt().recip();
                for ((x, a), b) in direction.iter_mut().zip(point(start + 1 + a)).zip(point(start + 1 + b)) {
                    *x = scale * (a - b);
                }
            }

            let mut low = -WIDTH * random.uniform();
            let mut high = low + WIDTH;
            for _ in 0..MOST_SHRINKS {
                let t = low + (high - low) * random.uniform();
                for ((x, from), along) in trial.iter_mut().zip(&*position).zip(&*direction) {
                    *x = from + t * along;
                }
                if self.frame.restore(trial) {
                    calls += 1;
                    let value = model.evaluate(trial, parameters)?;
                    if value > self.threshold {
                        position.iter_mut().zip(&*direction).for_each(|(x, along)| *x += t * along);
                        unit.copy_from_slice(trial);
                        log_likelihood = value;
                        break;
                    }
                }
                if t < 0.0 { low = t } else { high = t }
            }
        }
        Ok((log_likelihood, calls))
    }
}
