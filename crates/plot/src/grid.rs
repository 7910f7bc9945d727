//! Values on a rectilinear grid: smooth interpolation and contour lines.

use std::collections::BTreeMap;

use crate::error::{Error, check, check_length};
use crate::geometry::{Point, between};
use crate::scale::transform;

/// Values at the nodes of a rectilinear grid, for a [`Map`](crate::Map) or [`Contours`](crate::Contours).
///
/// Between nodes it is a monotone cubic along each of the panel's axes, so it never overshoots.
/// A value that is NaN or infinite, or not positive on a log scale, is missing: the cell around
/// its node is grey on a map and has no contours.
#[derive(Clone, Debug)]
pub struct Field(pub(crate) Grid);

impl Field {
    /// `values[j * x.len() + i]` belongs to `x[i]` and `y[j]`.
    ///
    /// # Errors
    /// Unless `x` and `y` each have two or more finite values that strictly rise or strictly fall,
    /// and `values` has one for each node.
    pub fn new(x: &[f64], y: &[f64], values: &[f64]) -> Result<Self, Error> {
        for (name, nodes) in [("x", x), ("y", y)] {
            check(
                nodes.len() >= 2,
                &format!("the number of a field's {name} nodes"),
                nodes.len() as f64,
                "at least 2",
            )?;
            for (i, &node) in nodes.iter().enumerate() {
                let ordered =
                    i == 0 || (node != nodes[i - 1] && (node > nodes[i - 1]) == (nodes[1] > nodes[0]));
                check(
                    node.is_finite() && ordered,
                    &format!("a field's {name}[{i}]"),
                    node,
                    "finite, with the nodes strictly rising or falling",
                )?;
            }
        }
        check_length("the field", values.len(), x.len() * y.len())?;
        let order = |nodes: &[f64]| -> Vec<usize> {
            if nodes[1] > nodes[0] { (0..nodes.len()).collect() } else { (0..nodes.len()).rev().collect() }
        };
        let (columns, rows) = (order(x), order(y));
        Ok(Self(Grid {
            x: columns.iter().map(|&i| x[i]).collect(),
            y: rows.iter().map(|&j| y[j]).collect(),
            values: rows.iter().flat_map(|j| columns.iter().map(move |i| values[j * x.len() + i])).collect(),
        }))
    }

    /// The field of `value(x, y)` at each node.
    ///
    /// # Errors
    /// As for [`Field::new`].
    pub fn from_function(
        x: &[f64],
        y: &[f64],
        mut value: impl FnMut(f64, f64) -> f64,
    ) -> Result<Self, Error> {
        let values: Vec<f64> =
            y.iter().flat_map(|&y| x.iter().map(move |&x| (x, y))).map(|(x, y)| value(x, y)).collect();
        Self::new(x, y, &values)
    }
}

/// Rows of values, with x varying fastest.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub values: Vec<f64>,
}

/// `count` values from `start` to `end` inclusive.
pub(crate) fn spaced([start, end]: [f64; 2], count: usize) -> Vec<f64> {
    (0..count).map(|i| start + (end - start) * i as f64 / (count - 1) as f64).collect()
}

impl Grid {
    /// x, y and the value at each node.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = [f64; 3]> {
        self.values
            .iter()
            .enumerate()
            .map(|(k, &value)| [self.x[k % self.x.len()], self.y[k / self.x.len()], value])
    }

    /// The grid with logarithms of x, y and the values, as `log` says for each.
    pub(crate) fn transformed(&self, log: [bool; 3]) -> Result<Self, Error> {
        for (nodes, log) in [(&self.x, log[0]), (&self.y, log[1])] {
            for &node in nodes {
                check(
                    !transform(node, log).is_nan(),
                    "a field's node",
                    node,
                    "below 1e300, and positive on a log axis",
                )?;
            }
        }
        let all = |values: &[f64], log| values.iter().map(|&v| transform(v, log)).collect();
        Ok(Self { x: all(&self.x, log[0]), y: all(&self.y, log[1]), values: all(&self.values, log[2]) })
    }

    /// The values at other nodes.
    pub(crate) fn resampled(&self, x: Vec<f64>, y: Vec<f64>) -> Self {
        let rows: Vec<_> =
            self.values.chunks(self.x.len()).map(|row| interpolate(&self.x, row, &x)).collect();
        let mut values = vec![0.0; x.len() * y.len()];
        for i in 0..x.len() {
            let column: Vec<f64> = rows.iter().map(|row| row[i]).collect();
            for (j, value) in interpolate(&self.y, &column, &y).into_iter().enumerate() {
                values[j * x.len() + i] = value;
            }
        }
        Self { x, y, values }
    }

    /// The lines on which the values cross `level`, by marching squares. A loop ends where it starts.
    pub(crate) fn contour(&self, level: f64) -> Vec<Vec<Point>> {
        let width = self.x.len();
        // An edge is a pair of nodes. Each link runs between two edges, with high ground on one side.
        let mut links = BTreeMap::new();
        for node in (0..self.y.len() - 1).flat_map(|j| j * width..(j + 1) * width - 1) {
            let corners = [node, node + 1, node + 1 + width, node + width];
            let values = corners.map(|k| self.values[k]);
            let high = values.map(|v| v >= level);
            if high == [high[0]; 4] || values.iter().any(|v| v.is_nan()) {
                continue;
            }
            let edge = |side: usize| {
                let (a, b) = (corners[side], corners[(side + 1) % 4]);
                (a.min(b), a.max(b))
            };
            // At a saddle, the mean decides whether the high corners join.
            let turns = if values.iter().sum::<f64>() >= 4.0 * level { [1, 2, 3] } else { [3, 2, 1] };
            for side in (0..4).filter(|&side| high[side] && !high[(side + 1) % 4]) {
                let exit =
                    turns.map(|turn| (side + turn) % 4).into_iter().find(|&s| !high[s] && high[(s + 1) % 4]);
                links.extend(exit.map(|exit| (edge(side), edge(exit))));
            }
        }
        let crossing = |(a, b): (usize, usize)| {
            let at = |k: usize| [self.x[k % width], self.y[k / width]];
            between(at(a), at(b), (level - self.values[a]) / (self.values[b] - self.values[a]))
        };
        let targets: std::collections::BTreeSet<_> = links.values().copied().collect();
        let (loops, open): (Vec<_>, Vec<_>) = links.keys().copied().partition(|edge| targets.contains(edge));
        let follow = |mut edge| {
            let mut line = vec![crossing(edge)];
            while let Some(next) = links.remove(&edge) {
                line.push(crossing(next));
                edge = next;
            }
            line
        };
        open.into_iter().chain(loops).map(follow).filter(|line| line.len() > 1).collect()
    }
}

/// A monotone cubic through ascending nodes. Next to a NaN, it carries on straight for half a cell.
fn interpolate(nodes: &[f64], values: &[f64], targets: &[f64]) -> Vec<f64> {
    let count = nodes.len();
    // The width and slope of the interval after node i; NaN where there is none.
    let interval = |i: usize| {
        if i < count - 1 {
            (nodes[i + 1] - nodes[i], (values[i + 1] - values[i]) / (nodes[i + 1] - nodes[i]))
        } else {
            (f64::NAN, f64::NAN)
        }
    };
    // The slope at the outer end of `near`, from the parabola through it and `far`.
    let outer = |near: (f64, f64), far: (f64, f64)| {
        let slope = near.1 + (near.1 - far.1) * near.0 / (near.0 + far.0);
        if slope.is_nan() { near.1 } else { slope.max((3.0 * near.1).min(0.0)).min((3.0 * near.1).max(0.0)) }
    };
    let slope = |i: usize| {
        let (before, after) = (interval(i.wrapping_sub(1)), interval(i));
        match (before.1.is_nan(), after.1.is_nan()) {
            (true, true) => 0.0,
            (true, false) => outer(after, interval(i + 1)),
            (false, true) => outer(before, interval(i.wrapping_sub(2))),
            _ if before.1.signum() != after.1.signum() => 0.0,
            // The parabola's slope, under Hyman's limit.
            _ => {
                let central = (before.1 * after.0 + after.1 * before.0) / (before.0 + after.0);
                central.abs().min(3.0 * before.1.abs().min(after.1.abs())).copysign(central)
            }
        }
    };
    let slopes: Vec<f64> = (0..count).map(slope).collect();
    let value = |&target: &f64| {
        let i = nodes.partition_point(|&node| node <= target).clamp(1, count - 1) - 1;
        let width = nodes[i + 1] - nodes[i];
        let t = (target - nodes[i]) / width;
        let rise = values[i + 1] - values[i];
        if rise.is_nan() {
            let near = if t < 0.5 { i } else { i + 1 };
            return values[near] + slopes[near] * (target - nodes[near]);
        }
        let (start, end) = (slopes[i] * width - rise, slopes[i + 1] * width - rise);
        values[i] + t * rise + t * (1.0 - t) * ((1.0 - t) * start - t * end)
    };
    targets.iter().map(value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolation_is_exact_for_a_parabola_and_never_overshoots() {
        let (nodes, targets) = ([1.0, 1.5, 3.0, 4.0], spaced([1.0, 4.0], 50));
        for (x, y) in targets.iter().zip(interpolate(&nodes, &nodes.map(|x| x * x), &targets)) {
            assert!((y - x * x).abs() < 1e-12);
        }
        let step = interpolate(&nodes, &[0.0, 0.01, 1.0, 1.0], &targets);
        assert!(step.windows(2).all(|pair| pair[0] <= pair[1]) && step[0] == 0.0 && step[49] == 1.0);
    }

    #[test]
    fn a_missing_node_blanks_its_own_cell_alone() {
        let values =
            interpolate(&[0.0, 1.0, 2.0, 3.0], &[0.0, 1.0, f64::NAN, 3.0], &[1.49, 1.51, 2.49, 2.51]);
        assert_eq!(values.iter().map(|v| v.is_nan()).collect::<Vec<_>>(), [false, true, true, false]);
    }

    #[test]
    fn the_contour_of_a_bowl_is_one_closed_circle() {
        let nodes = spaced([2.0, -2.0], 81);
        let lines = Field::from_function(&nodes, &nodes, |x, y| x * x + y * y).unwrap().0.contour(1.7);
        assert_eq!(lines.len(), 1);
        assert_eq!(lines[0].first(), lines[0].last());
        assert!(lines[0].iter().all(|[x, y]| (x * x + y * y - 1.7).abs() < 1e-3));
    }
}
