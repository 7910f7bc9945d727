//! The band, cut into cells on which the phase difference is a cubic.

use std::f64::consts::PI;
use std::sync::LazyLock;

use darkdress_numerics::{Chebyshev, GaussLegendre, Matrix};
use darkdress_units::Frequency;
use darkdress_waveform::{Inspiral, Vacuum};
use nalgebra::DMatrix;

use super::Basis;

/// The positive nodes of the four-point Gauss rule. Cells are sampled at x = ± these.
pub(super) const GAUSS_NODES: [f64; 2] = [0.339_981_043_584_856_26, 0.861_136_311_594_052_6];
/// The number of points at which Ψ″ is sampled on a cell.
const SAMPLES: usize = 8;
/// The noise curve is sampled at least this often in all, and between all its breakpoints.
const NOISE_SAMPLES: usize = 4096;

/// What the likelihood knows of each cell before it sees a template.
///
/// On a cell, f = reference + offset + half_width × x, with x from −1 to 1.
pub(super) struct Cells {
    pub(super) count: usize,
    pub(super) offsets: Vec<f64>,
    pub(super) half_widths: Vec<f64>,
    /// Each cell's part of SNR².
    pub(super) weights: Vec<f64>,
    /// The cubic that best fits the weight, at x = +node₀, −node₀, +node₁ and −node₁. Its mean is the cell's weight.
    pub(super) node_weights: [Vec<f64>; 4],
    /// The size of what that cubic leaves out.
    pub(super) roughness: Vec<f64>,
    /// The square of the weight's relative slope.
    pub(super) steepness: Vec<f64>,
    /// The square of the phase slope at which a cell without curvature falls out of step.
    pub(super) reach: Vec<f64>,
    /// One over the signal's own P₂ coefficient. Power goes as Ψ″, so this gives a template's amplitude.
    pub(super) inverse_curvatures: Vec<f64>,
    /// From the series of δ to the Legendre coefficients of ΔΨ: P₀ for all cells, then P₁, P₂ and P₃.
    pub(super) phases: Matrix,
    /// From the series of δ to the slope of a straight line through ΔΨ.
    pub(super) line_fit: Vec<f64>,
    /// The spread of frequencies that the line is fitted to.
    pub(super) bandwidth: f64,
    /// The same numbers as `phases`, row after row; kept for the first level only.
    rows: Vec<f64>,
}

impl Cells {
    pub(super) fn new(basis: &Basis, count: usize) -> Self {
        let edges = edges(basis, count);
        let centres: Vec<f64> = edges.windows(2).map(|edge| 0.5 * (edge[0] + edge[1])).collect();
        let half_widths: Vec<f64> = edges.windows(2).map(|edge| 0.5 * (edge[1] - edge[0])).collect();
        let moments = weight_moments(basis, &edges);
        let weights: Vec<f64> = moments.iter().map(|m| m[0]).collect();
        let at = |x: f64| moments.iter().map(|m| dot(&m[..4], &legendre(x))).collect();
        let [inner, outer] = GAUSS_NODES;

        // The faint high-frequency tail falls out of step first, and would drag a line fit away.
        let mut tail = 1.0;
        let tapered = weights.iter().map(|weight| {
            tail -= weight;
            weight / (1.0 + (0.02 / (tail + 0.5 * weight).max(1e-12)).powi(3))
        });
        let tapered: Vec<f64> = tapered.collect();
        let reference = dot(&tapered, &centres) / tapered.iter().sum::<f64>();
        let offsets: Vec<f64> = centres.iter().map(|f| f - reference).collect();
        let spread: f64 =
            (0..count).map(|j| tapered[j] * (offsets[j].powi(2) + half_widths[j].powi(2) / 3.0)).sum();

        let terms = basis.log_frequencies().len();
        let (rows, inverse_curvatures) = phase_rows(basis, &edges);
        let row = |order: usize, cell: usize, term: usize| rows[(order * count + cell) * terms + term];
        let covariance =
            |j: usize, term: usize| offsets[j] * row(0, j, term) + half_widths[j] / 3.0 * row(1, j, term);
        let line_fit =
            (0..terms).map(|term| (0..count).map(|j| tapered[j] * covariance(j, term)).sum::<f64>() / spread);
        let half_band = 0.5 * (edges[count] - edges[0]);
        Self {
            count,
            node_weights: [at(inner), at(-inner), at(outer), at(-outer)],
            roughness: moments.iter().map(|m| m[4].abs() + m[5].abs()).collect(),
            steepness: moments.iter().map(|m| (m[1] / m[0].max(1e-300)).powi(2)).collect(),
            reach: (0..count).map(|j| (2.0 * half_widths[j] / centres[j].min(half_band)).powi(2)).collect(),
            inverse_curvatures,
            phases: Matrix::from_fn(4 * count, terms, |row, term| rows[row * terms + term]),
            line_fit: line_fit.collect(),
            bandwidth: spread.sqrt(),
            rows: if count <= 32 { rows } else { Vec::new() },
            offsets,
            half_widths,
            weights,
        }
    }

    pub(super) fn is_audible(&self) -> bool {
        self.bandwidth.is_normal()
    }

    /// The triangle R for which |R × series|² is the mean square of ΔΨ about its best straight line.
    ///
    /// `taper` scales the weight, as a function of the part of SNR² that lies at lower frequencies.
    pub(super) fn whitening(&self, taper: impl Fn(f64) -> f64) -> DMatrix<f64> {
        let terms = self.line_fit.len();
        let mut design = DMatrix::zeros(4 * self.count, terms + 2);
        let mut below = 0.0;
        for (cell, &weight) in self.weights.iter().enumerate() {
            let tapered = weight * taper(below + 0.5 * weight);
            below += weight;
            let line = [[1.0, self.offsets[cell]], [0.0, self.half_widths[cell]], [0.0; 2], [0.0; 2]];
            for (order, line) in line.iter().enumerate() {
                let row = order * self.count + cell;
                for (column, value) in line.iter().chain(&self.rows[row * terms..][..terms]).enumerate() {
                    design[(row, column)] = value * (tapered / (2 * order + 1) as f64).sqrt();
                }
            }
        }
        design.qr().r().view((2, 2), (terms, terms)).into_owned()
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn legendre(x: f64) -> [f64; 6] {
    let mut p = [1.0, x, 0.0, 0.0, 0.0, 0.0];
    for n in 2..6 {
        p[n] = ((2 * n - 1) as f64 * x * p[n - 1] - (n - 1) as f64 * p[n - 2]) / n as f64;
    }
    p
}

/// |h̃|²/S of the signal, up to a constant.
fn weight(basis: &Basis, f: f64) -> f64 {
    let frequency = Frequency::hertz(f);
    let ratio = basis.observed.signal.inspiral().friction_ratio(frequency);
    f.powf(-7.0 / 3.0) / ((1.0 + ratio) * basis.observed.noise.psd(frequency))
}

/// A cell's error goes as its weight times the fourth power of its width, so the sum is least when
/// the density of cells goes as the weight to the power 1/5. A floor keeps faint cells narrow enough.
fn edges(basis: &Basis, count: usize) -> Vec<f64> {
    const STEPS: usize = 256;
    let frequency = |step: f64| basis.span.at(step / STEPS as f64).exp();
    let density = |step: usize| frequency(step as f64 + 0.5);
    let densities: Vec<f64> = (0..STEPS).map(density).map(|f| (f * weight(basis, f)).powf(0.2)).collect();
    let floor = (0.04 * basis.span.width()).max(0.1) * densities.iter().sum::<f64>() / STEPS as f64 + 1e-300;
    let share = (densities.iter().sum::<f64>() + floor * STEPS as f64) / count as f64;

    let band = basis.observed.band;
    let mut edges = vec![band.start().in_hertz()];
    let mut below = 0.0;
    for (step, density) in densities.iter().map(|density| density + floor).enumerate() {
        while edges.len() < count && edges.len() as f64 * share <= below + density {
            edges.push(frequency(step as f64 + (edges.len() as f64 * share - below) / density));
        }
        below += density;
    }
    edges.resize(count + 1, band.end().in_hertz());
    edges
}

/// The first six Legendre coefficients of the weight on each cell, scaled so that the means add up to 1.
fn weight_moments(basis: &Basis, edges: &[f64]) -> Vec<[f64; 6]> {
    let rule = GaussLegendre::new(SAMPLES);
    let panels = NOISE_SAMPLES.div_ceil(SAMPLES * (edges.len() - 1));
    let breakpoints = basis.observed.noise.breakpoints();
    let cell = |edge: &[f64]| {
        let (centre, half) = (0.5 * (edge[0] + edge[1]), 0.5 * (edge[1] - edge[0]));
        let below = |end: f64| breakpoints.partition_point(|f| f.in_hertz() < end);
        let kinks =
            breakpoints[below(edge[0])..below(edge[1])].iter().map(|f| (f.in_hertz() - centre) / half);
        let mut ends: Vec<f64> =
            (0..=panels).map(|k| 2.0 * k as f64 / panels as f64 - 1.0).chain(kinks).collect();
        ends.sort_by(f64::total_cmp);
        ends.windows(2).flat_map(|panel| rule.on(panel[0], panel[1])).fold([0.0; 6], |sum, (x, w)| {
            let (value, p) = (half * w * weight(basis, centre + half * x), legendre(x));
            std::array::from_fn(|n| sum[n] + (2 * n + 1) as f64 * value * p[n])
        })
    };
    let moments: Vec<[f64; 6]> = edges.windows(2).map(cell).collect();
    let total: f64 = moments.iter().map(|m| m[0]).sum();
    moments.iter().map(|m| m.map(|moment| moment / total)).collect()
}

/// For g sampled at a cell's Chebyshev nodes, and G″ = g with G = G′ = 0 at x = 1: the weights that
/// give G's first four Legendre coefficients, then G(−1) and G′(−1).
static INTEGRATION: LazyLock<[[f64; 6]; SAMPLES]> = LazyLock::new(|| {
    let rule = GaussLegendre::new(SAMPLES);
    std::array::from_fn(|sample| {
        let unit: [f64; SAMPLES] = std::array::from_fn(|k| f64::from(k == sample));
        let once = Chebyshev::through(1.0, -1.0, &unit).integral();
        let twice = once.integral();
        let moment =
            |n: usize| (n as f64 + 0.5) * rule.integrate(-1.0, 1.0, |x| twice.value(x) * legendre(x)[n]);
        [moment(0), moment(1), moment(2), moment(3), twice.value(-1.0), once.value(-1.0)]
    })
});

/// The rows of [`Cells::phases`], and [`Cells::inverse_curvatures`].
fn phase_rows(basis: &Basis, edges: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let (count, terms) = (edges.len() - 1, basis.log_frequencies().len());
    let signal = basis.observed.signal.inspiral();
    let start = Frequency::hertz(edges[0]);
    let first_curvature =
        Vacuum::new(signal.binary()).phase_acceleration(start).map_or(f64::NAN, |a| 4.0 * PI * PI / a);

    let mut rows = vec![0.0; 4 * count * terms];
    let mut inverse_curvatures = vec![0.0; count];
    // Each term's phase and its slope at the top of the cell, integrated down from the top of the band.
    let mut tops = vec![(0.0, 0.0); terms];
    let mut polynomials = vec![0.0; terms];
    for cell in (0..count).rev() {
        let (centre, half) = (0.5 * (edges[cell] + edges[cell + 1]), 0.5 * (edges[cell + 1] - edges[cell]));
        let mut sums = vec![[0.0; 6]; terms];
        let mut own_curvature = 0.0;
        for (x, weights) in Chebyshev::nodes(1.0, -1.0, SAMPLES).zip(&*INTEGRATION) {
            let f = centre + half * x;
            let curvature = half * half * first_curvature * (f / edges[0]).powf(-11.0 / 3.0);
            own_curvature += weights[2] * curvature / (1.0 + signal.friction_ratio(Frequency::hertz(f)));
            Chebyshev::polynomials(2.0 * basis.span.part(f.ln()) - 1.0, &mut polynomials);
            for (sum, polynomial) in sums.iter_mut().zip(&polynomials) {
                *sum = std::array::from_fn(|n| sum[n] + weights[n] * curvature * polynomial);
            }
        }
        inverse_curvatures[cell] = 1.0 / own_curvature;
        for (term, (sum, top)) in sums.iter().zip(&mut tops).enumerate() {
            let (phase, rise) = (top.0, top.1 * half);
            for (order, line) in [phase - rise, rise, 0.0, 0.0].iter().enumerate() {
                rows[(order * count + cell) * terms + term] = line + sum[order];
            }
            *top = (phase - 2.0 * rise + sum[4], top.1 + sum[5] / half);
        }
    }
    (rows, inverse_curvatures)
}
