//! Growing and refining a table until it serves the whole posterior.

use darkdress_waveform::Inspiral;
use rayon::prelude::*;

use super::table::{Grid, MAX_DEGREE, Table};
use crate::likelihood::Effort;
use crate::preparation::prepare;
use crate::priors::Interval;
use crate::progress::Observer;
use crate::templates::Templates;
use crate::{Error, Feedback, Likelihood, Parameters, Priors};

/// The largest error in ln L that is accepted at the pilot's draws.
const TOLERANCE: f64 = 0.02;
/// The most implicit solves in all tables together, which is about half a minute's work for one core.
const MOST_SOLVES: usize = 2_500_000;

impl Table {
    /// Starts from a box around the signal, and checks the table against fresh simulations.
    ///
    /// The box grows wherever the posterior leaves it. While the table is too coarse, the box closes in
    /// on the posterior if there is room to, and otherwise gets more nodes.
    pub(crate) fn covering_posterior(
        feedback: &Feedback,
        likelihood: &Likelihood,
        priors: Priors,
        observer: &mut Observer<'_>,
    ) -> Result<Self, Error> {
        feedback.check_priors(priors)?;
        let mut grid = first_grid(likelihood, priors, feedback.is_custom());
        let (mut round, mut solves) = (0, 0);
        // The error before the last round, if all that the round did was to add nodes.
        let mut before_refining = f64::INFINITY;
        loop {
            let mut table = Self::new(feedback, likelihood, grid, observer)?;
            let inside = |point: &Parameters| {
                grid.ranges.iter().zip(point.to_array()).all(|(range, x)| range.contains(x))
            };
            let truth = likelihood.signal().truth().filter(inside);
            if let Some(truth) = truth {
                table.anchor(
                    &truth,
                    likelihood.basis().log_frequencies(),
                    &simulate(feedback, likelihood, &truth)?,
                );
            }
            let prepared = prepare(likelihood, &table, priors, observer)?;
            let likely: Vec<Parameters> =
                prepared.pilot.significant().map(|draw| draw.parameters).chain(truth).collect();
            let checked: Vec<Parameters> =
                likely.iter().copied().filter(inside).step_by(likely.len() / 48 + 1).collect();
            let error = table_error(&table, feedback, likelihood, &checked)?;
            // An error that more nodes don't lower is the solver's own roughness.
            let coarse = error > TOLERANCE && error < 0.7 * before_refining;

            let limits = [priors.slope, priors.density, prepared.chirp_mass, priors.log_mass_ratio];
            let mut next = moved(grid, &likely, limits, coarse && round < 3);
            let narrower = |axis: usize| next.ranges[axis].width() < grid.ranges[axis].width();
            if coarse {
                for axis in coarsest_axes(&table).filter(|&axis| !narrower(axis)).collect::<Vec<_>>() {
                    next.counts[axis] = (next.counts[axis] + next.counts[axis].div_ceil(3)).min(MAX_DEGREE);
                }
            }
            before_refining = if next.ranges == grid.ranges { error } else { f64::INFINITY };
            round += 1;
            solves += table.solves;
            // Templates that can't match the signal don't repay a long search.
            let best = prepared.pilot.draws[0].log_likelihood;
            let most_rounds = if best > 0.5 * likelihood.ceiling() { 10 } else { 3 };
            if next == grid
                || solves + table.solves / grid.size() * next.size() > MOST_SOLVES
                || round >= most_rounds
            {
                drop(prepared);
                return Ok(table);
            }
            grid = next;
        }
    }
}

/// ε at the likelihood's frequencies, from a fresh simulation.
fn simulate(feedback: &Feedback, likelihood: &Likelihood, point: &Parameters) -> Result<Vec<f64>, Error> {
    let ((binary, spike), log_frequencies) = (point.system()?, likelihood.basis().log_frequencies());
    let mut ratios = vec![0.0; log_frequencies.len()];
    feedback
        .inspiral(binary, spike, likelihood.signal().band())?
        .friction_ratios(log_frequencies, &mut ratios);
    Ok(ratios)
}

/// The largest difference in ln L between the table and fresh simulations.
pub(crate) fn table_error(
    table: &Table,
    feedback: &Feedback,
    likelihood: &Likelihood,
    points: &[Parameters],
) -> Result<f64, Error> {
    let basis = likelihood.basis();
    let difference = |point: &Parameters| {
        let mut ratios = vec![0.0; basis.log_frequencies().len()];
        table.friction_ratios(point, basis.log_frequencies(), &mut ratios).ok_or(Error::NoTemplate)?;
        let fast = basis.log_likelihood(point.chirp_mass, &ratios, Effort::bounded(0.3));
        // A template that matches nothing of the signal does so whatever its details.
        if fast < 0.3 {
            return Ok(0.0);
        }
        Ok((basis.log_likelihood(
            point.chirp_mass,
            &simulate(feedback, likelihood, point)?,
            Effort::bounded(0.3),
        ) - fast)
            .abs())
    };
    points.par_iter().map(difference).try_reduce(|| 0.0, |a, b| Ok(a.max(b)))
}

/// Friction in a power law is linear in ρ₆. In any other halo it need not be, so D is `logarithmic` in it.
fn first_grid(likelihood: &Likelihood, priors: Priors, logarithmic: bool) -> Grid {
    let signal = likelihood.signal();
    let binary = signal.inspiral().binary();
    let around = |prior: Interval, centre: f64, width: f64| {
        let low = (centre - 0.5 * width).min(prior.high - width).max(prior.low);
        Interval::new(low, prior.clamp(low + width))
    };
    let slope = signal.truth().map_or(priors.slope.at(0.5), |truth| truth.slope);
    let density = signal.truth().map_or(0.0, |truth| truth.density);
    // D depends on ρ₆ and ℳ only weakly. Along the sheet, ℳ moves by a part of what friction mimics.
    let chirp_mass = binary.chirp_mass().in_solar();
    let shift = (0.3 * (1.0 - likelihood.basis().signal_shares()[0]).abs()).clamp(1e-5, 0.1);
    Grid {
        ranges: [
            around(priors.slope, slope, 0.25),
            around(
                priors.density,
                density,
                if logarithmic { 0.5 * density } else { 2.0 * density }.max(1e13),
            ),
            Interval::new(chirp_mass * (1.0 - shift), chirp_mass * (1.0 + shift)),
            around(priors.log_mass_ratio, binary.mass_ratio().log10(), 1.0),
        ],
        counts: [6, 3, 2, 12],
        logarithmic,
    }
}

/// A grid whose box holds all of `points`, with room to spare on the sides that had to move.
fn moved(mut grid: Grid, points: &[Parameters], limits: [Interval; 4], may_shrink: bool) -> Grid {
    for (axis, range) in grid.ranges.iter_mut().enumerate() {
        let values = points.iter().map(|point| point.to_array()[axis]);
        let (least, most) =
            values.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), value| (a.min(value), b.max(value)));
        let (before, spare) = (range.width(), 0.4 * (most - least));
        let shrinks = may_shrink && points.len() > 20 && most - least < 0.35 * before;
        if least < range.low || shrinks {
            let lowest = if axis == 1 && grid.logarithmic { 0.3 * least } else { f64::NEG_INFINITY };
            range.low = (least - spare).max(lowest).max(limits[axis].low);
        }
        if most > range.high || shrinks {
            range.high = (most + spare).min(limits[axis].high);
        }
        // γ and q need nodes in keeping with their ranges; the weak axes are left to refinement.
        if axis == 0 || axis == 3 {
            let count = grid.counts[axis] as f64 * (range.width() / before).powf(0.3);
            grid.counts[axis] = (count.round() as usize).clamp(5, MAX_DEGREE);
        }
    }
    grid
}

/// The axes whose series have converged least.
fn coarsest_axes(table: &Table) -> impl Iterator<Item = usize> {
    // The next term is smaller than the last by about the mean ratio of successive terms.
    let next: [f64; 4] = std::array::from_fn(|axis| {
        let (last, count) = (table.last_terms[axis], table.grid.counts[axis]);
        last * (last / table.first_term).powf(1.0 / (count - 1) as f64)
    });
    let worst = next.into_iter().fold(0.0, f64::max);
    (0..4).filter(move |&axis| next[axis] > 0.1 * worst || next[axis] > 0.003)
}
