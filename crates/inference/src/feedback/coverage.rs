//! Growing and refining a table until it serves the whole posterior.

use darkdress_waveform::Inspiral;
use rayon::prelude::*;

use super::table::{Grid, MAX_DEGREE, Table};
use crate::preparation::{Prepared, prepare};
use crate::priors::Interval;
use crate::progress::Observer;
use crate::templates::Templates;
use crate::{Error, Feedback, Likelihood, Parameters, Priors};

/// The largest error in ln L that is accepted at the pilot's draws.
const TOLERANCE: f64 = 0.02;
/// The most simulations in one table.
const MOST_RUNS: usize = 5000;

impl Table {
    /// Starts from a box around the signal. It grows the box wherever the posterior leaves it, and
    /// adds nodes until the table agrees with fresh simulations.
    pub(crate) fn covering_posterior(
        feedback: &Feedback,
        likelihood: &Likelihood,
        priors: Priors,
        observer: &mut Observer<'_>,
    ) -> Result<Self, Error> {
        feedback.check_priors(priors)?;
        let mut table = Self::new(feedback, likelihood, first_grid(likelihood, priors), observer)?;
        for _ in 0..8 {
            let prepared = prepare(likelihood, &table, priors, observer)?;
            let likely: Vec<Parameters> = prepared.pilot.significant().map(|draw| draw.parameters).collect();
            let mut grid = grown(table.grid, &likely, &prepared, priors);
            let checked: Vec<Parameters> = likely.iter().step_by(likely.len() / 24 + 1).copied().collect();
            if grid == table.grid && table_error(&table, feedback, likelihood, &checked)? > TOLERANCE {
                grid = refined(&table);
            }
            if grid == table.grid || grid.size() > MOST_RUNS {
                break;
            }
            table = Self::new(feedback, likelihood, grid, observer)?;
        }
        Ok(table)
    }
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
        let (binary, spike) = point.system()?;
        let mut ratios = vec![0.0; basis.log_frequencies().len()];
        table.friction_ratios(point, basis.log_frequencies(), &mut ratios).ok_or(Error::NoTemplate)?;
        let fast = basis.log_likelihood(point.chirp_mass, &ratios, 0.3);
        // A template that matches nothing of the signal does so whatever its details.
        if fast < 0.3 {
            return Ok(0.0);
        }
        feedback
            .inspiral(binary, spike, likelihood.signal().band())?
            .friction_ratios(basis.log_frequencies(), &mut ratios);
        Ok((basis.log_likelihood(point.chirp_mass, &ratios, 0.3) - fast).abs())
    };
    points.par_iter().map(difference).try_reduce(|| 0.0, |a, b| Ok(a.max(b)))
}

fn first_grid(likelihood: &Likelihood, priors: Priors) -> Grid {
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
            around(priors.density, density, (2.0 * density).max(1e13)),
            Interval::new(chirp_mass * (1.0 - shift), chirp_mass * (1.0 + shift)),
            around(priors.log_mass_ratio, binary.mass_ratio().log10(), 1.0),
        ],
        counts: [6, 3, 2, 10],
    }
}

/// A grid whose box holds all of `points`, with room to spare on the sides that had to move.
fn grown(mut grid: Grid, points: &[Parameters], prepared: &Prepared<'_>, priors: Priors) -> Grid {
    let limits = [priors.slope, priors.density, prepared.chirp_mass, priors.log_mass_ratio];
    for (axis, range) in grid.ranges.iter_mut().enumerate() {
        let values = points.iter().map(|point| point.to_array()[axis]);
        let (least, most) =
            values.fold((range.low, range.high), |(a, b), value| (a.min(value), b.max(value)));
        let (before, spare) = (range.width(), 0.25 * (most - least));
        if least < range.low {
            range.low = (least - spare).max(limits[axis].low);
        }
        if most > range.high {
            range.high = (most + spare).min(limits[axis].high);
        }
        // γ and q need nodes in proportion to their ranges; the weak axes are left to refinement.
        if axis == 0 || axis == 3 {
            let count = grid.counts[axis] as f64 * (range.width() / before).sqrt();
            grid.counts[axis] = (count.round() as usize).min(MAX_DEGREE);
        }
    }
    grid
}

/// A grid with more nodes along the axes whose series have converged least.
fn refined(table: &Table) -> Grid {
    // The next term is smaller than the last by about the mean ratio of successive terms.
    let next: [f64; 4] = std::array::from_fn(|axis| {
        let (last, count) = (table.last_terms[axis], table.grid.counts[axis]);
        last * (last / table.first_term).powf(1.0 / (count - 1) as f64)
    });
    let worst = next.into_iter().fold(0.0, f64::max);
    let mut grid = table.grid;
    for (count, next) in grid.counts.iter_mut().zip(next) {
        if next > 0.1 * worst || next > 0.003 {
            *count = (*count + count.div_ceil(3)).min(MAX_DEGREE);
        }
    }
    grid
}
