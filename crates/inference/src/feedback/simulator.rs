//! Fresh simulations at the points of a space, from which a table is made and by which it is checked.

use darkdress_detector::Band;
use darkdress_effects::{Effect, StaticSpike};
use darkdress_halo::Workspace;
use darkdress_units::Frequency;
use darkdress_waveform::Inspiral;
use rayon::prelude::*;

use super::grid::Grid;
use super::simulated::Simulated;
use crate::interval::Interval;
use crate::likelihood::{Effort, Metric, Need, zeros};
use crate::progress::{Observer, report};
use crate::space::Point;
use crate::target::NEAR_NOTHING;
use crate::templates::Problem;
use crate::{Environment, Error, Feedback, Parameter, Stage};

/// The values of log₁₀ q that the solver takes, with a margin for finite differences.
pub(crate) const MASS_RATIOS: Interval = Interval { low: -8.0, high: -1.4 };
/// The runs for each thread between two reports to the observer, and the fewest that share a workspace.
const BATCH: (usize, usize) = (32, 8);
/// A prior can hold effects that give the orbit so much energy that it stalls, which no run could follow. In a table's
/// runs their ε stops here, above −F at any spin. A template still takes the true ε, and breaks down if that stalls it.
const LEAST_RATIO: f64 = -0.6;
/// The least depletion that has a logarithm. A halo that is emptier has no effect.
const EMPTY: f64 = 1e-30;
/// Terms are sized on all of the band but the top that holds this much of ln L, or at most this part of it.
const FAINT_END: (f64, f64) = (1.0, 0.05);

/// Ends the tag of a checkpoint whose table is the second.
pub(crate) const REBUILT: &str = ", table rebuilt";

#[derive(Clone)]
pub(crate) struct Simulator {
    pub(super) environment: Environment,
    pub(super) halo: Feedback,
    /// Its templates are the other effects alone.
    pub(super) problem: Problem,
    band: Band,
    /// Samples of the posterior that an earlier table gave, if this one replaces it.
    pub(super) earlier: Vec<Point>,
}

/// ln D at the likelihood's frequencies, for each of some points, and the implicit solves that they took.
pub(super) struct Runs {
    pub(super) log_depletions: Vec<Vec<f64>>,
    pub(super) solves: usize,
}

/// Turns a change in ln D into the change of a template, in standard deviations.
pub(super) struct Gauge {
    metric: Metric,
    gains: Vec<f64>,
}

impl Gauge {
    pub(super) fn size(&self, change: &[f64]) -> f64 {
        self.metric.size(&change.iter().zip(&self.gains).map(|(term, gain)| term * gain).collect::<Vec<_>>())
    }
}

impl Simulator {
    /// It is an error if the prior reaches beyond the mass ratios that the solver takes.
    pub(crate) fn new(environment: &Environment, problem: Problem, band: Band) -> Result<Self, Error> {
        let range @ Interval { low, high } = problem.space.range(problem.space.chirp_mass + 1);
        if range.joined(MASS_RATIOS) != MASS_RATIOS {
            let allowed = "−8 to −1.4, for simulated templates";
            return Err(Error::Prior { parameter: Parameter::LogMassRatio, low, high, allowed });
        }
        Ok(Self {
            halo: environment.halo.clone().unwrap_or_default(),
            environment: environment.clone(),
            problem,
            band,
            earlier: Vec::new(),
        })
    }

    /// What tells its checkpoints from those of another table.
    pub(crate) fn tag(&self) -> &'static str {
        if self.earlier.is_empty() { "" } else { REBUILT }
    }

    fn log_frequencies(&self) -> &[f64] {
        &self.problem.likelihood.reference().log_frequencies
    }

    fn run(&self, point: &Point, workspace: &mut Workspace) -> Result<Simulated, Error> {
        let system = self.environment.system(self.problem.space.binary(point)?, point)?;
        self.halo.inspiral(super::System { least_ratio: LEAST_RATIO, ..system }, self.band, workspace)
    }

    fn undisturbed(&self, point: &Point) -> Result<Vec<f64>, Error> {
        let mut ratios = vec![0.0; self.log_frequencies().len()];
        StaticSpike::default().friction_ratios(
            self.problem.space.binary(point)?,
            point,
            self.log_frequencies(),
            &mut ratios,
        );
        Ok(ratios)
    }

    /// Simulates each point. Neighbours that share a mass ratio share their scattering operator.
    pub(super) fn simulate(&self, points: &[Point], observer: &mut Observer<'_>) -> Result<Runs, Error> {
        let one = |workspace: &mut Workspace, point: &Point| {
            let run = self.run(point, workspace)?;
            let ratios = self.log_frequencies().iter().map(|u| run.halo_ratio(Frequency::hertz(u.exp())));
            Ok((
                ratios.zip(self.undisturbed(point)?).map(|(a, b)| (a / b).max(EMPTY).ln()).collect(),
                run.solves(),
            ))
        };
        let mut runs = Runs { log_depletions: Vec::with_capacity(points.len()), solves: 0 };
        let sharing = BATCH.1.min(points.len() / (2 * rayon::current_num_threads()));
        for batch in points.chunks(BATCH.0 * rayon::current_num_threads()) {
            report(observer, Stage::Simulating, runs.log_depletions.len() as f64 / points.len() as f64)?;
            let results = batch.par_iter().with_min_len(sharing).map_init(Workspace::new, one);
            for (logs, solves) in results.collect::<Result<Vec<(Vec<f64>, usize)>, Error>>()? {
                runs.log_depletions.push(logs);
                runs.solves += solves;
            }
        }
        Ok(runs)
    }

    /// The gauge for a box in which ln D is about `typical`.
    pub(super) fn gauge(&self, grid: &Grid, typical: &[f64]) -> Result<Gauge, Error> {
        // A change in ln D changes δ by ε/(1 + ε)² times as much, and ε is largest at the highest density.
        let mut densest = self.problem.space.start;
        for axis in &grid.0 {
            densest[axis.index] = axis.range.at(if axis.index == super::DENSITY { 1.0 } else { 0.5 });
        }
        let ratios =
            self.undisturbed(&densest)?.into_iter().zip(typical).map(|(ratio, log)| ratio * log.exp());
        let likelihood = &self.problem.likelihood;
        Ok(Gauge {
            metric: likelihood
                .metric(Interval::new(0.0, 1.0 - (FAINT_END.0 / likelihood.ceiling()).min(FAINT_END.1))),
            gains: ratios.map(|ratio| ratio / (1.0 + ratio).powi(2)).collect(),
        })
    }

    /// The largest difference in ln L between a table's templates and fresh simulations.
    pub(crate) fn error(&self, tabulated: &Problem, points: &[Point]) -> Result<f64, Error> {
        let likelihood = &tabulated.likelihood;
        let difference = |point: &Point| {
            let fast = tabulated.log_likelihood(point, NEAR_NOTHING);
            // A template that matches nothing of the signal does so whatever its details.
            if fast < NEAR_NOTHING {
                return Ok(0.0);
            }
            let (run, mut ratios) =
                (self.run(point, &mut Workspace::new())?, zeros(self.log_frequencies().len()));
            run.friction_ratios(self.log_frequencies(), &mut ratios);
            let template = tabulated.with_ratios(
                likelihood.reference(),
                (point, run.binary()),
                ratios,
                Need::PhaseAndAmplitude,
            );
            let exact = template
                .map_or(0.0, |template| likelihood.log_likelihood(&template, Effort::bounded(NEAR_NOTHING)));
            Ok((exact - fast).abs())
        };
        points.par_iter().map(difference).try_reduce(|| 0.0, |a, b| Ok(a.max(b)))
    }
}
