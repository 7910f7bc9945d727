//! Growing and refining a table until it serves the whole posterior.

use std::sync::Arc;

use super::grid::Grid;
use super::simulator::Simulator;
use super::sparse::Sparse;
use super::table::Table;
use super::tensor::Tensor;
use crate::Error;
use crate::pilot::some_of;
use crate::preparation::Prepared;
use crate::progress::Observer;
use crate::sampling::POOR_MATCH;
use crate::space::{Point, Space};
use crate::templates::Problem;

/// The largest error in ln L that is accepted at the pilot's draws.
const TOLERANCE: f64 = 0.02;
/// The most implicit solves in all tables together, which is about half a minute's work for one core.
const MOST_SOLVES: usize = 2_500_000;
/// An error that more nodes don't lower by this factor is the solver's own roughness.
const LEAST_GAIN: f64 = 0.7;
/// The most tables, and the most for templates that match poorly, which
/// don't repay a long search.
const MOST_ROUNDS: (usize, usize) = (10, 3);
/// With noise the pilot misses the posterior's tails, so the box reaches this many times further from the best draw.
const NOISY_REACH: f64 = 1.5;

/// A way to choose a table's simulations.
pub(super) trait Design {
    fn grid(&self) -> &Grid;

    /// The most simulations that the next table can take.
    fn runs(&self) -> usize;

    /// Whether the next table is only meant to show where the posterior lies.
    fn is_scouting(&self) -> bool {
        false
    }

    /// The next table, and the implicit solves that it took.
    fn table(&mut self, simulator: &Simulator, observer: &mut Observer<'_>) -> Result<(Table, usize), Error>;

    /// Learns from the last table, and says whether another would differ from it.
    fn revise(&mut self, attempt: &Attempt<'_>) -> bool;
}

/// How a table did.
pub(super) struct Attempt<'a> {
    /// The number of tables before it.
    pub(super) round: usize,
    /// Points that the box has to hold.
    pub(super) likely: &'a [Point],
    pub(super) space: &'a Space,
    /// Whether it missed the tolerance, and more nodes could help.
    pub(super) is_coarse: bool,
}

impl Simulator {
    /// Starts from a box around the starting point, and checks each table against fresh simulations.
    ///
    /// The box grows wherever the posterior leaves it. While the table is too coarse, the box closes in
    /// on the posterior if there is room to, and otherwise gets more nodes.
    pub(crate) fn prepare(self, observer: &mut Observer<'_>) -> Result<Prepared, Error> {
        let (space, likelihood) = (&self.problem.space, &self.problem.likelihood);
        let grid = Grid::first(space, likelihood.reference(), self.halo.is_custom());
        let mut design: Box<dyn Design> = match space.is_papers && self.halo.is_papers() {
            _ if !self.earlier.is_empty() => Box::new(Sparse::new(grid.around(&self.earlier, space))),
            true => Box::new(Tensor::new(grid)),
            false => Box::new(Sparse::new(grid)),
        };
        // The error before the last round, if all that the round did was to add nodes.
        let (mut before_refining, mut all_solves) = (f64::INFINITY, 0);
        for round in 0.. {
            let (grid, runs, is_scouting) = (design.grid().clone(), design.runs(), design.is_scouting());
            let (table, solves) = design.table(&self, observer)?;
            let problem = Problem { templates: Arc::new(table), ..self.problem.clone() };
            let prepared = Prepared::of_problem(&problem, observer)?;

            let start = Some(space.start).filter(|start| space.has_whole_start && grid.contains(start));
            let likely: Vec<Point> =
                prepared.pilot.significant().map(|draw| draw.point).chain(start).collect();
            let inside: Vec<Point> = likely.iter().copied().filter(|point| grid.contains(point)).collect();
            let error = if is_scouting { f64::INFINITY } else { self.error(&problem, &some_of(&inside))? };
            let is_coarse = error > TOLERANCE && error < LEAST_GAIN * before_refining;
            let likely =
                if likelihood.is_rugged() { spread_out(likely, prepared.target.space()) } else { likely };
            let differs =
                design.revise(&Attempt { round, likely: &likely, space: prepared.target.space(), is_coarse });
            before_refining = if *design.grid() == grid { error } else { f64::INFINITY };

            all_solves += solves;
            let is_match = prepared.pilot.draws[0].log_likelihood > POOR_MATCH * likelihood.ceiling();
            let is_spent = all_solves + solves / runs * design.runs() > MOST_SOLVES
                || round + 1 >= if is_match { MOST_ROUNDS.0 } else { MOST_ROUNDS.1 };
            if !differs || (is_spent && !is_scouting) {
                return Ok(Prepared { simulator: Some(self), ..prepared });
            }
        }
        Err(Error::NoTemplate)
    }

    /// Starts anew from a box around these samples of the posterior, under the priors that they had.
    pub(crate) fn rebuild(
        &self,
        space: &Space,
        samples: Vec<Point>,
        observer: &mut Observer<'_>,
    ) -> Result<Prepared, Error> {
        let mut again = self.clone();
        (again.problem.space, again.earlier) = (space.clone(), samples);
        // Other hypotheses may share the range.
        again.problem.space.is_chirp_mass_open = false;
        again.prepare(observer)
    }
}

/// Moves each point away from the first, within the priors.
fn spread_out(mut points: Vec<Point>, space: &Space) -> Vec<Point> {
    let Some(&best) = points.first() else { return points };
    for point in &mut points {
        for &index in &space.order {
            let further = best[index] + NOISY_REACH * (point[index] - best[index]);
            // An axis may be logarithmic, so a positive value keeps its order of magnitude.
            let least =
                if point[index] > 0.0 && space.is_amplitude(index) { 0.5 * point[index] } else { further };
            point[index] = space.range(index).clamp(further.max(least));
        }
    }
    points
}
