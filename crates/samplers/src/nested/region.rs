//! Uniform draws from the part of the unit cube that a set of ellipsoids covers.

use super::cluster::{cover, total_log_volume};
use crate::ellipsoid::Ellipsoid;
use crate::model::inside_cube;
use crate::random::Random;

/// The unit cube, turned along its periodic axes so that its faces avoid the live points.
pub(super) struct Frame {
    /// Each periodic axis, and where the turned cube starts on it.
    origins: Vec<(usize, f64)>,
}

impl Frame {
    /// Puts the faces in the widest gaps between `points`, and moves `points` into the new frame.
    pub(super) fn fit(points: &mut [f64], periodic: &[bool]) -> Self {
        let d = periodic.len();
        let mut origins = Vec::new();
        for axis in (0..d).filter(|&axis| periodic[axis]) {
            let mut values: Vec<_> = points.chunks_exact(d).map(|point| point[axis]).collect();
            values.sort_unstable_by(f64::total_cmp);
            values.push(values[0] + 1.0);
            let gaps = values.windows(2).map(|pair| (pair[1] - pair[0], 0.5 * (pair[0] + pair[1])));
            let origin = gaps.fold((0.0, 0.0), |a, b| if b.0 > a.0 { b } else { a }).1.fract();
            for point in points.chunks_exact_mut(d) {
                point[axis] = (point[axis] - origin + 1.0).fract();
            }
            origins.push((axis, origin));
        }
        Self { origins }
    }

    /// Moves `point` back to the prior's own cube, and tells whether it is inside.
    pub(super) fn restore(&self, point: &mut [f64]) -> bool {
        if !inside_cube(point) {
            return false;
        }
        self.origins.iter().all(|&(axis, origin)| {
            point[axis] = (point[axis] + origin).fract();
            point[axis] > 0.0
        })
    }
}

/// A union of ellipsoids.
pub(super) struct Region {
    ellipsoids: Vec<Ellipsoid>,
    /// The part of the summed volume that lies in each ellipsoid and those before it.
    cumulative: Vec<f64>,
    log_summed_volume: f64,
}

impl Region {
    /// The region around `points`, the best first, which fill a volume of about exp(`log_volume`).
    pub(super) fn around(points: &[f64], d: usize, log_volume: f64) -> Self {
        Self::new(cover(points, d, log_volume))
    }

    fn new(ellipsoids: Vec<Ellipsoid>) -> Self {
        let log_summed_volume = total_log_volume(&ellipsoids);
        let mut sum = 0.0;
        let add = |ellipsoid: &Ellipsoid| {
            sum += (ellipsoid.log_volume() - log_summed_volume).exp();
            sum
        };
        Self { cumulative: ellipsoids.iter().map(add).collect(), ellipsoids, log_summed_volume }
    }

    /// ln of the volume over which attempts are spread: the ellipsoids' or the cube's, whichever is less.
    pub(super) fn log_attempt_volume(&self) -> f64 {
        self.log_summed_volume.min(0.0)
    }

    /// Tries once to draw `point`. The successes are uniform in the region's part of the cube.
    pub(super) fn attempt(&self, random: &mut Random, point: &mut [f64], scratch: &mut [f64]) -> bool {
        if self.log_summed_volume >= 0.0 {
            random.fill_uniform(point);
            return self.ellipsoids.iter().any(|ellipsoid| ellipsoid.contains(point, scratch));
        }
        let u = random.uniform();
        let chosen = self.cumulative.partition_point(|&part| part < u).min(self.ellipsoids.len() - 1);
        // Where ellipsoids overlap, the space belongs to the first of them.
        self.ellipsoids[chosen].draw_in_cube(random, point, scratch)
            && !self.ellipsoids[..chosen].iter().any(|earlier| earlier.contains(point, scratch))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_are_uniform_where_ellipsoids_overlap_or_leave_the_cube() {
        // In one dimension, these are the intervals that their two points span.
        let intervals = [[-0.1, 0.3], [0.2, 0.4], [0.25, 0.5]];
        let region = Region::new(intervals.map(|ends| Ellipsoid::around(&ends, 1)).to_vec());
        let (mut random, mut point, mut counts) = (Random::aside(0, 0), [0.0], [0; 5]);
        for _ in 0..85_000 {
            if region.attempt(&mut random, &mut point, &mut [0.0]) {
                counts[(10.0 * point[0]) as usize] += 1;
            }
        }
        assert!(counts.iter().all(|count| (9650..10_350).contains(count)), "{counts:?}");
    }
}
