//! Simulated templates, interpolated between a few hundred runs.

use darkdress_halo::Workspace;
use darkdress_numerics::{Chebyshev, Matrix};
use darkdress_waveform::{Inspiral, StaticDress};
use rayon::prelude::*;

use crate::likelihood::{MAX_NODES, Nodes};
use crate::priors::Interval;
use crate::progress::{Observer, report};
use crate::templates::Templates;
use crate::{Error, Feedback, Likelihood, Parameters, Stage};

/// The most nodes along one axis, and the most terms in all.
pub(super) const MAX_DEGREE: usize = 40;
const MAX_TERMS: usize = 768;

/// A box of parameters, in the order of [`Parameters::to_array`], and the nodes along each side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Grid {
    pub(super) ranges: [Interval; 4],
    pub(super) counts: [usize; 4],
    /// Whether the nodes of ρ₆ are spaced in its logarithm.
    pub(super) logarithmic: bool,
}

impl Grid {
    pub(super) fn size(&self) -> usize {
        self.counts.iter().product()
    }

    /// The density below which a logarithmic axis turns linear, so that it can reach zero.
    fn knee(&self, axis: usize) -> Option<f64> {
        (self.logarithmic && axis == 1).then(|| 1e-6 * self.ranges[axis].high)
    }

    /// Where a value lies along an axis, from −1 to 1.
    fn coordinate(&self, axis: usize, value: f64) -> f64 {
        let range = self.ranges[axis];
        let part = self.knee(axis).map_or(range.part(value), |knee| {
            ((value - range.low) / (range.low + knee)).ln_1p() / (range.width() / (range.low + knee)).ln_1p()
        });
        2.0 * Interval::new(0.0, 1.0).clamp(part) - 1.0
    }

    /// The values at an axis's nodes.
    fn nodes(&self, axis: usize) -> Vec<f64> {
        let range = self.ranges[axis];
        let at = |part: f64| {
            self.knee(axis).map_or(range.at(part), |knee| {
                range.low
                    + (range.low + knee) * (part * (range.width() / (range.low + knee)).ln_1p()).exp_m1()
            })
        };
        Chebyshev::nodes(0.0, 1.0, self.counts[axis]).map(at).collect()
    }

    /// The position along each axis of an entry. The mass ratio changes slowest, as runs that share
    /// it share their scattering operator.
    fn position(&self, mut entry: usize) -> [usize; 4] {
        self.counts.map(|count| {
            let along = entry % count;
            entry /= count;
            along
        })
    }
}

/// ln D, at the likelihood's frequencies, as a Chebyshev series in the four parameters.
///
/// Outside its box D is held at the nearest edge, and only the static friction goes on changing.
pub(crate) struct Table {
    /// The degree along each axis of the terms that were kept.
    terms: Vec<[u8; 4]>,
    /// A row for each frequency, and a column for each term.
    coefficients: Matrix,
    /// Added to ln D at each frequency.
    offsets: Nodes,
    pub(super) grid: Grid,
    /// For each axis, the size in standard deviations of the terms of highest degree.
    pub(super) last_terms: [f64; 4],
    /// The size of the constant term.
    pub(super) first_term: f64,
    /// The implicit solves that its simulations took.
    pub(super) solves: usize,
}

impl Table {
    pub(super) fn new(
        feedback: &Feedback,
        likelihood: &Likelihood,
        grid: Grid,
        observer: &mut Observer<'_>,
    ) -> Result<Self, Error> {
        let (mut entries, solves) = simulate(feedback, likelihood, grid, observer)?;
        let mut stride = 1;
        for count in grid.counts {
            for first in (0..grid.size()).filter(|entry| entry / stride % count == 0) {
                for node in 0..entries[0].len() {
                    let line: Vec<f64> = (0..count).map(|k| entries[first + k * stride][node]).collect();
                    for (k, value) in Chebyshev::through(-1.0, 1.0, &line).coefficients().iter().enumerate() {
                        entries[first + k * stride][node] = *value;
                    }
                }
            }
            stride *= count;
        }

        // A change in ln D changes δ by ε/(1 + ε)² times as much, and ε is largest at the highest density.
        let basis = likelihood.basis();
        let metric = basis.metric(Interval::new(0.0, 1.0 - (1.0 / likelihood.ceiling()).min(0.05)));
        let middle = Parameters::from_array(grid.ranges.map(|range| range.at(0.5)));
        let (binary, spike) = Parameters { density: grid.ranges[1].high, ..middle }.system()?;
        let mut gains = vec![0.0; entries[0].len()];
        StaticDress::new(binary, spike).friction_ratios(basis.log_frequencies(), &mut gains);
        for (gain, log_depletion) in gains.iter_mut().zip(&entries[0]) {
            let ratio = *gain * log_depletion.exp();
            *gain = ratio / (1.0 + ratio).powi(2);
        }
        let size = |entry: &Vec<f64>| {
            let change: Vec<f64> = entry.iter().zip(&gains).map(|(term, gain)| term * gain).collect();
            let mut whitened = vec![0.0; change.len()];
            metric.multiply(&change, &mut whitened);
            whitened.iter().map(|x| x * x).sum::<f64>().sqrt()
        };
        let sizes: Vec<f64> = entries.iter().map(size).collect();
        let last_terms = std::array::from_fn(|axis| {
            let is_last = |entry: &usize| grid.position(*entry)[axis] + 1 == grid.counts[axis];
            (0..grid.size()).filter(is_last).map(|entry| sizes[entry]).fold(0.0, f64::max)
        });

        let mut kept: Vec<usize> =
            (0..grid.size()).filter(|&entry| entry == 0 || sizes[entry] > 5e-5).collect();
        kept.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
        kept.truncate(MAX_TERMS);
        Ok(Self {
            terms: kept.iter().map(|&entry| grid.position(entry).map(|degree| degree as u8)).collect(),
            coefficients: Matrix::from_fn(entries[0].len(), kept.len(), |node, term| {
                entries[kept[term]][node]
            }),
            offsets: [0.0; MAX_NODES],
            grid,
            last_terms,
            first_term: sizes[0],
            solves: solves.iter().sum(),
        })
    }

    /// Shifts the table so that it gives `ratios` at `point`. Even a coarse table is then right nearby.
    pub(super) fn anchor(&mut self, point: &Parameters, log_frequencies: &[f64], ratios: &[f64]) {
        let mut own = vec![0.0; ratios.len()];
        self.friction_ratios(point, log_frequencies, &mut own);
        for ((offset, own), ratio) in self.offsets.iter_mut().zip(own).zip(ratios) {
            if (ratio / own).is_normal() {
                *offset += (ratio / own).ln();
            }
        }
    }
}

/// For each entry of the grid, ln D at the likelihood's frequencies, and the solves that it took.
fn simulate(
    feedback: &Feedback,
    likelihood: &Likelihood,
    grid: Grid,
    observer: &mut Observer<'_>,
) -> Result<(Vec<Vec<f64>>, Vec<usize>), Error> {
    let log_frequencies = likelihood.basis().log_frequencies();
    let nodes: [Vec<f64>; 4] = std::array::from_fn(|axis| grid.nodes(axis));
    let log_depletions = |workspace: &mut Workspace, entry: usize| {
        let position = grid.position(entry);
        let (binary, spike) =
            Parameters::from_array(std::array::from_fn(|axis| nodes[axis][position[axis]])).system()?;
        let (mut simulated, mut undisturbed) =
            (vec![0.0; log_frequencies.len()], vec![0.0; log_frequencies.len()]);
        let run = feedback.inspiral_in(binary, spike, likelihood.signal().band(), workspace)?;
        run.friction_ratios(log_frequencies, &mut simulated);
        StaticDress::new(binary, spike).friction_ratios(log_frequencies, &mut undisturbed);
        Ok((simulated.iter().zip(&undisturbed).map(|(a, b)| (a / b).max(1e-30).ln()).collect(), run.solves()))
    };
    let mut entries = Vec::with_capacity(grid.size());
    let batch = 32 * rayon::current_num_threads();
    for first in (0..grid.size()).step_by(batch) {
        report(observer, Stage::Simulating, first as f64 / grid.size() as f64)?;
        let runs = (first..grid.size().min(first + batch)).into_par_iter().with_min_len(8);
        entries.extend(runs.map_init(Workspace::new, log_depletions).collect::<Result<Vec<_>, Error>>()?);
    }
    Ok(entries.into_iter().unzip())
}

impl Templates for Table {
    fn friction_ratios(
        &self,
        parameters: &Parameters,
        log_frequencies: &[f64],
        ratios: &mut [f64],
    ) -> Option<()> {
        let mut polynomials = [[0.0; MAX_DEGREE]; 4];
        for (axis, value) in parameters.to_array().into_iter().enumerate() {
            let x = self.grid.coordinate(axis, value);
            Chebyshev::polynomials(x, &mut polynomials[axis][..self.grid.counts[axis]]);
        }
        let (mut products, mut log_depletions) = ([0.0; MAX_TERMS], [0.0; MAX_NODES]);
        for (product, degrees) in products.iter_mut().zip(&self.terms) {
            *product = (0..4).map(|axis| polynomials[axis][usize::from(degrees[axis])]).product();
        }
        self.coefficients.multiply(&products[..self.terms.len()], &mut log_depletions[..ratios.len()]);

        let (binary, spike) = parameters.system().ok()?;
        StaticDress::new(binary, spike).friction_ratios(log_frequencies, ratios);
        for ((ratio, log_depletion), offset) in ratios.iter_mut().zip(&log_depletions).zip(&self.offsets) {
            *ratio *= (log_depletion + offset).exp();
        }
        Some(())
    }
}
