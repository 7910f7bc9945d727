//! Evolution of the whole halo, along a known orbit.
//!
//! Particles below the window do not affect the orbit, so an ordinary run leaves them out. Here the
//! same equation is solved on a mesh that keeps them, with accounts of mass and energy.

use std::ops::ControlFlow;
use std::sync::Arc;

use darkdress_units::{Length, Time};

use crate::inspiral::Plan;
use crate::mesh::Mesh;
use crate::model::Model;
use crate::polynomial::{Modes, measure};
use crate::radau::{NODES, Stages, Step, WEIGHTS, stage_state};
use crate::scattering::Scattering;
use crate::snapshot::{Accounts, Snapshot};
use crate::solve::{Solver, model, relative_error, vacuum_depth};
use crate::{Error, Mode, Run, Simulation, Workspace};

/// How many e-folds of binding energy below the starting orbit's potential the mesh keeps.
const OUTSKIRTS: f64 = 4.0;

/// The longest step in depth, which must be short beside the elements that carry the halo.
const LONGEST_STEP: f64 = 0.025;

/// The step at a fixed radius and level 0, as a fraction of the orbits so far.
const GROWTH: f64 = 0.4;

/// The least level of refinement of the whole halo's mesh.
const LEVEL: u32 = 2;

type Progress<'a> = &'a mut dyn FnMut(f64) -> ControlFlow<()>;

/// The halo at each of `depths` along an inspiral.
pub(crate) fn follow(run: &Run, depths: &[f64], progress: Progress<'_>) -> Result<Vec<Snapshot>, Error> {
    let (simulation, plan) = (&run.simulation, run.plan);
    if simulation.mode != Mode::Feedback {
        return Err(Error::NoFeedback);
    }
    let last = depths.iter().copied().fold(plan.start, f64::max);
    let model = model(simulation, plan.start, plan.end, last - plan.start + OUTSKIRTS + 0.1)?;
    // The start's transient leaves its mark on the outer halo, so this pass resolves it.
    let plan = Plan { settled: false, level: plan.level.max(LEVEL), ..plan };
    let curve = Solver { simulation, workspace: &mut Workspace::new(), progress }.track(&model, plan)?.curve;
    let least = (plan.start - last - OUTSKIRTS).exp();
    let mut halo =
        WholeHalo::new(&model, plan.start, Mesh::whole(&model.kernel, plan.level, least), plan.level);

    // The position, as an interval of the curve and a fraction of it.
    let (mut index, mut done) = (0, 0.0);
    in_order(depths, |depth| {
        while let Some(interval) = curve.intervals.get(index) {
            let goal = ((depth - interval.start) / interval.width).min(1.0);
            let parts = ((goal - done) * interval.width / LONGEST_STEP).ceil().max(0.0);
            let (from, part) = (done, (goal - done) / parts);
            for i in 0..parts as usize {
                if progress((interval.start - plan.start) / (last - plan.start)).is_break() {
                    return Err(Error::Cancelled);
                }
                let fractions = NODES.map(|node| from + (i as f64 + node) * part);
                halo.descend(
                    part * interval.width,
                    fractions.map(|t| interval.start + t * interval.width),
                    fractions.map(|t| curve.within(interval, t)),
                );
            }
            if goal < 1.0 {
                done = done.max(goal);
                break;
            }
            (index, done) = (index + 1, 0.0);
        }
        Ok(halo.snapshot(depth)?.with_error(run.error_estimate(), simulation.tolerance))
    })
}

/// The halo after each of `times` with the orbit held at `radius`.
pub(crate) fn hold(
    simulation: &Simulation,
    radius: Length,
    times: &[Time],
    progress: Progress<'_>,
) -> Result<Vec<Snapshot>, Error> {
    if simulation.mode != Mode::Feedback {
        return Err(Error::NoFeedback);
    }
    let depth = vacuum_depth(&simulation.binary, radius.into())?;
    let model = model(simulation, depth, depth.max(0.0), OUTSKIRTS + 0.1)?;
    let count = |&time: &Time| match time / model.period(depth) {
        orbits if (0.0..=1e30).contains(&orbits) => Ok(orbits),
        _ => Err(Error::Duration(time)),
    };
    let goals: Vec<f64> = times.iter().map(count).collect::<Result<_, _>>()?;
    let scale = 0.1 * model.depletion_orbits();
    let span = goals.iter().fold(1e-300, |span, goal| (goal / scale).ln_1p().max(span));

    let mut pass = |mesh: Mesh, level: u32| {
        let (mut halo, mut orbits) = (WholeHalo::new(&model, depth, mesh, level), 0.0);
        in_order(&goals, |goal| {
            while orbits < goal {
                if progress((orbits / scale).ln_1p() / span).is_break() {
                    return Err(Error::Cancelled);
                }
                let next = goal.min(orbits + GROWTH / f64::from(1 << level) * (orbits + scale));
                halo.step(next - orbits, [depth; 3], [1.0; 3], false);
                orbits = next;
            }
            halo.snapshot(depth)
        })
    };
    let level = simulation.level().max(LEVEL);
    let snapshots = pass(Mesh::whole(&model.kernel, level, (-OUTSKIRTS).exp()), level)?;
    if !simulation.estimate_error {
        return Ok(snapshots);
    }
    let rough = pass(Mesh::window(&model.kernel, level - 1), level - 1)?;
    let judge = |(fine, rough): (Snapshot, Snapshot)| {
        let error = relative_error(fine.depletion(), rough.depletion());
        fine.with_error(Some(error), simulation.tolerance)
    };
    Ok(snapshots.into_iter().zip(rough).map(judge).collect())
}

/// Visits the goals in increasing order, and returns the results in the order given.
fn in_order<T>(goals: &[f64], mut visit: impl FnMut(f64) -> Result<T, Error>) -> Result<Vec<T>, Error> {
    let mut order: Vec<usize> = (0..goals.len()).collect();
    order.sort_by(|&i, &j| goals[i].total_cmp(&goals[j]));
    let visit = |i: usize| Ok((i, visit(goals[i])?));
    let mut results: Vec<_> = order.into_iter().map(visit).collect::<Result<_, Error>>()?;
    results.sort_by_key(|&(i, _)| i);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

struct WholeHalo {
    model: Arc<Model>,
    scattering: Scattering,
    state: Vec<Modes>,
    stages: Vec<Stages<1>>,
    accounts: Accounts,
}

impl WholeHalo {
    /// The undisturbed halo, with the orbit at the depth `start`.
    fn new(model: &Arc<Model>, start: f64, mesh: Mesh, level: u32) -> Self {
        let state = mesh.project(|x| model.initial_mass(start, x));
        let accounts = Accounts { supplied_mass: mesh.mass(&state), ..Accounts::default() };
        let scattering = Scattering::new(model.kernel, mesh, level, model.least_impact);
        Self { model: Arc::clone(model), scattering, state, stages: Vec::new(), accounts }
    }

    fn descend(&mut self, width: f64, depths: [f64; 3], depletions: [f64; 3]) {
        let rates = std::array::from_fn(|k| {
            let site = self.model.site(depths[k]);
            site.vacuum_orbits() / (1.0 + self.model.drag(&site, depletions[k]))
        });
        self.step(width, depths, rates, true);
    }

    fn step(&mut self, width: f64, depths: [f64; 3], rates: [f64; 3], moving: bool) {
        let model = &self.model;
        let operators = depths.map(|depth| self.scattering.at(depth));
        let Scattering { mesh, slow_weights, .. } = &self.scattering;
        let inflows = moving.then(|| depths.map(|depth| model.inflow(depth)));
        let step = Step { mesh, width, operators: operators.each_ref().map(Arc::as_ref), rates, inflows };
        step.solve(&self.state, &mut self.stages);

        let accounts = &mut self.accounts;
        for (stage, operator) in operators.iter().enumerate() {
            self.state = stage_state(&self.stages, stage);
            let (depth, share) = (depths[stage], width * WEIGHTS[stage]);
            let orbits = share * rates[stage];
            let tally = |weights: &[Modes]| orbits * measure(weights, &self.state);
            let seconds = model.period(depth).in_seconds();
            accounts.seconds += orbits * seconds;
            accounts.ejected_mass += tally(&operator.ejected_mass);
            accounts.ejected_energy += tally(&operator.ejected_energy) * depth.exp();
            accounts.spilled_mass += tally(&operator.spilled_mass);
            accounts.heat += tally(&operator.heating) * depth.exp();
            accounts.friction_work += model.friction_power(depth, tally(slow_weights)) * seconds;
            if let Some(inflows) = inflows {
                let [a, b, c, d] = self.state[mesh.len() - 1];
                accounts.supplied_mass += share * inflows[stage];
                accounts.spilled_mass += share * mesh.edges[mesh.len()] * (a - b + c - d);
            }
        }
    }

    fn snapshot(&mut self, depth: f64) -> Result<Snapshot, Error> {
        self.model.occupied_site(depth)?;
        let heating = measure(&self.scattering.at(depth).heating, &self.state);
        let (mesh, state) = (self.scattering.mesh.clone(), self.state.clone());
        Ok(Snapshot::new(Arc::clone(&self.model), depth, mesh, state, self.accounts, heating))
    }
}
