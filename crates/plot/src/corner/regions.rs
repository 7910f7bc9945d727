//! Highest-density regions of two parameters.

use super::marginal::{Marginal, convolve, effective_count, gaussian};
use super::ridge::{NODES, Ridge};
use crate::geometry::{Point, Rect};
use crate::grid::{Grid, spaced};

/// The probabilities that the regions enclose.
pub(super) const MASSES: [f64; 3] = [0.68, 0.95, 0.997];

/// The share of the weight at each end that may fall off the grid.
const TAIL: f64 = 1e-4;

/// Kernel widths, in units of Scott's rule. The wider ones take over where samples are sparse.
const WIDTHS: [f64; 3] = [3.0, 1.7, 0.9];

/// A kernel has half the say when it covers this many samples.
const ENOUGH: f64 = 40.0;

/// One parameter's samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct Column<'a> {
    pub values: &'a [f64],
    pub marginal: &'a Marginal,
    pub bounds: [f64; 2],
}

/// Evenly spaced nodes that cover a marginal, with room for the kernel.
#[derive(Clone, Copy, Debug)]
struct Ruler {
    start: f64,
    step: f64,
    /// The samples' spread, in steps.
    scale: f64,
    /// The spread that sets the kernel's width, in steps.
    kernel: f64,
}

impl Ruler {
    fn new(marginal: &Marginal) -> Self {
        let spread = marginal.spread();
        // A few far outliers must not coarsen the grid; they are too few to be in any region.
        let low = marginal.quantile(TAIL).max(marginal.quantile(1e-3) - 2.0 * spread) - spread;
        let high = marginal.quantile(1.0 - TAIL).min(marginal.quantile(1.0 - 1e-3) + 2.0 * spread) + spread;
        let step = (high - low) / (NODES - 1) as f64;
        let [scale, kernel] = [spread, marginal.kernel_spread()].map(|own| (own / step).max(1.0));
        Self { start: low, step, scale, kernel }
    }

    fn place(self, value: f64) -> f64 {
        (value - self.start) / self.step
    }

    fn value(self, place: f64) -> f64 {
        self.start + place * self.step
    }
}

/// The samples, straightened along one of the two parameters.
struct Straightened {
    along: Ruler,
    /// The centre and spread by which the other parameter is standardised.
    across: [f64; 2],
    ridge: Ridge,
    points: Vec<Point>,
    weights: Vec<f64>,
    /// The mean logarithm of the ridge's spread: lower is thinner.
    thickness: f64,
}

impl Straightened {
    fn new(x: Column<'_>, y: Column<'_>, weights: &[f64], count: f64) -> Self {
        let along = Ruler::new(x.marginal);
        let across = [y.marginal.quantile(0.5), y.marginal.spread()];
        let all = x.values.iter().zip(y.values).map(|(&x, &y)| [along.place(x), (y - across[0]) / across[1]]);
        let on_grid = |[x, y]: Point| (0.0..(NODES - 1) as f64).contains(&x) && y.abs() < 100.0;
        let (points, weights): (Vec<Point>, Vec<f64>) =
            all.zip(weights.iter().copied()).filter(|(point, _)| on_grid(*point)).unzip();
        let ridge = Ridge::fit(&points, &weights, along.scale, count);
        let thickness = points.iter().zip(&weights).map(|(point, w)| w * ridge.spread(point[0]).ln()).sum();
        Self { along, across, ridge, points, weights, thickness }
    }
}

/// For each of `MASSES`, the closed outlines of the smallest region that holds it.
///
/// The weights are positive and sum to 1. A parameter that never varies has no regions.
pub(super) fn regions(x: Column<'_>, y: Column<'_>, weights: &[f64]) -> [Vec<Vec<Point>>; 3] {
    if [x, y]
        .iter()
        .any(|column| !(column.marginal.spread() > 1e-14 * column.marginal.quantile(0.5).abs().max(1e-280)))
    {
        return Default::default();
    }
    let count = effective_count(weights.iter().copied());
    let (direct, swapped) =
        (Straightened::new(x, y, weights, count), Straightened::new(y, x, weights, count));
    let regions = if direct.thickness <= swapped.thickness {
        outlines(&direct, [x.bounds, y.bounds], count)
    } else {
        let mut regions = outlines(&swapped, [y.bounds, x.bounds], count);
        regions.iter_mut().flatten().flatten().for_each(|point| point.reverse());
        regions
    };
    let [[left, right], [top, bottom]] = [x, y].map(|column| column.marginal.support(column.bounds));
    let support = Rect { left, top, right, bottom };
    regions.map(|outlines| {
        outlines
            .into_iter()
            .map(|outline| support.clip_outline(outline))
            .filter(|outline| !outline.is_empty())
            .collect()
    })
}

fn outlines(samples: &Straightened, bounds: [[f64; 2]; 2], count: f64) -> [Vec<Vec<Point>>; 3] {
    let Straightened { along, across: [center, spread], ridge, points, weights, .. } = samples;
    if points.is_empty() {
        return Default::default();
    }
    let distances: Vec<f64> = points.iter().map(|&point| ridge.straighten(point)).collect();
    let ruler = Ruler::new(&Marginal::new(&distances, weights));
    if !(ruler.step > 0.0) {
        return Default::default();
    }
    let cells: Vec<_> =
        points.iter().zip(&distances).map(|(point, &d)| surrounding([point[0], ruler.place(d)])).collect();
    let mut counts = vec![0.0; NODES * NODES];
    for (cell, weight) in cells.iter().zip(weights) {
        cell.iter().for_each(|&(node, share)| counts[node] += weight * share);
    }

    // The share of each node's cell that lies within the bounds.
    let mut allowed = vec![0.0; NODES * NODES];
    let x_bounds = bounds[0].map(|bound| along.place(bound));
    for (i, offset) in (0..NODES).flat_map(|i| [-0.375, -0.125, 0.125, 0.375].map(|offset| (i, offset))) {
        let x = i as f64 + offset;
        let share = overlap(x_bounds, x, 0.125);
        let y_bounds = bounds[1].map(|bound| {
            ruler.place(ridge.straighten([x.clamp(0.0, (NODES - 1) as f64), (bound - center) / spread]))
        });
        (0..NODES).for_each(|j| allowed[j * NODES + i] += share * overlap(y_bounds, j as f64, 0.5));
    }

    let (mut density, mut own) = smooth(&counts, &allowed, [along.kernel, ruler.kernel], count);
    for node in 0..NODES * NODES {
        // Undo the stretch across the ridge, and close every outline at the grid's border.
        let (i, j) = (node % NODES, node / NODES);
        let inside = [i, j].iter().all(|k| (1..NODES - 1).contains(k));
        let factor = if inside { 1.0 / ridge.spread(i as f64) } else { 0.0 };
        density[node] *= factor;
        own[node] *= factor;
    }
    // Each sample is ranked by the density of the others, or the regions would cling to this one draw.
    let others = |(cell, weight): (&[(usize, f64); 4], &f64)| {
        let sum = |field: &[f64]| cell.iter().map(|&(node, share)| share * field[node]).sum::<f64>();
        (sum(&density) - weight * sum(&own)).max(0.5 * sum(&density))
    };
    let ranked = Marginal::new(&cells.iter().zip(weights).map(others).collect::<Vec<_>>(), weights);
    let total: f64 = weights.iter().sum();

    let nodes = spaced([0.0, (NODES - 1) as f64], NODES);
    let grid = Grid { x: nodes.clone(), y: nodes, values: density };
    let restore = |[x, y]: Point| [along.value(x), center + spread * ridge.bend(x, ruler.value(y))];
    MASSES.map(|mass| {
        let lines = grid.contour(ranked.quantile(total - mass).max(1e-12));
        lines.into_iter().map(|line| line.into_iter().map(restore).collect()).collect()
    })
}

/// The length of `range` within `reach` of `center`.
fn overlap(range: [f64; 2], center: f64, reach: f64) -> f64 {
    (range[1].min(center + reach) - range[0].max(center - reach)).max(0.0)
}

/// The four nodes around a point, and their bilinear shares, which are zero off the grid.
fn surrounding([x, y]: Point) -> [(usize, f64); 4] {
    if !(0.0..(NODES - 1) as f64).contains(&y) {
        return [(0, 0.0); 4];
    }
    let (i, j) = (x as usize, y as usize);
    let (node, s, t) = (j * NODES + i, x - i as f64, y - j as f64);
    [
        (node, (1.0 - s) * (1.0 - t)),
        (node + 1, s * (1.0 - t)),
        (node + NODES, (1.0 - s) * t),
        (node + NODES + 1, s * t),
    ]
}

/// The density at each node, and what a sample of unit weight at that node adds to it.
///
/// Dividing by the kernel's share within the bounds keeps the density from sagging at a prior's edge.
fn smooth(counts: &[f64], allowed: &[f64], scales: Point, count: f64) -> (Vec<f64>, Vec<f64>) {
    let transpose = |values: Vec<f64>| -> Vec<f64> {
        (0..NODES * NODES).map(|k| values[k % NODES * NODES + k / NODES]).collect()
    };
    let (mut density, mut own) = (vec![0.0; counts.len()], vec![0.0; counts.len()]);
    for (pass, width) in WIDTHS.into_iter().enumerate() {
        let kernels = scales.map(|scale| gaussian((width * count.powf(-1.0 / 6.0) * scale).max(0.6)));
        let peak: f64 = kernels.iter().map(|kernel| kernel[kernel.len() / 2]).product();
        let blur = |values: &[f64]| {
            transpose(convolve(&transpose(convolve(values, NODES, &kernels[1])), NODES, &kernels[0]))
        };
        let forbidden: Vec<f64> = allowed.iter().map(|share| 1.0 - share).collect();
        for (node, (sum, lost)) in blur(counts).into_iter().zip(blur(&forbidden)).enumerate() {
            let share = (1.0 - lost).max(0.1);
            let covered = count * density[node] * share / peak;
            let say = if pass == 0 { 1.0 } else { covered / (covered + ENOUGH) };
            density[node] += say * (sum / share - density[node]);
            own[node] += say * (peak / share - own[node]);
        }
    }
    (density, own)
}
