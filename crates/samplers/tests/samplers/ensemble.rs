//! Posteriors and diagnostics from ensemble MCMC.

use std::f64::consts::{PI, TAU};

use darkdress_samplers::{EnsembleRun, EnsembleSampler, Marginal, Moves, Prior, Status};

use crate::problems::*;

fn mean(run: &EnsembleRun, f: impl Fn(&[f64]) -> f64) -> f64 {
    let samples = run.samples();
    samples.iter().map(|x| f(x)).sum::<f64>() / samples.len() as f64
}

/// Points that are scattered by up to `width` around `centre`.
pub(crate) fn ball(count: u32, centre: &[f64], width: f64) -> Vec<Vec<f64>> {
    let point = |i| {
        centre.iter().zip(1..).map(|(x, axis)| x + width * f64::from(i * i * axis + axis).sin()).collect()
    };
    (0..count).map(point).collect()
}

#[test]
fn every_move_samples_a_correlated_gaussian() {
    for (moves, d) in
        [(Moves::Mixed, 1), (Moves::Mixed, 12), (Moves::Stretch, 4), (Moves::DifferentialEvolution, 4)]
    {
        let problem = gaussian(d);
        let run = problem.ensemble().moves(moves).effective_samples(8000).run().unwrap();
        assert_eq!(run.status(), Status::Converged);
        assert!(run.effective_samples() >= 8000.0 && run.burn_in() <= run.steps() / 2);
        assert!(run.split_r_hat().iter().all(|r_hat| (1.0..1.05).contains(r_hat)));
        assert!((0.2..0.8).contains(&run.acceptance()) && run.stuck_walkers().is_empty());
        assert!((mean(&run, square) / d as f64 - 1.0).abs() < 0.05, "{moves:?}");
        assert!((mean(&run, &problem.log_likelihood) / d as f64 + 0.5).abs() < 0.025, "{moves:?}");
        assert!((run.quantile(0, 0.025).unwrap() + 1.96).abs() < 0.1);
    }
}

#[test]
fn effective_samples_predict_the_scatter_of_the_mean() {
    let problem = gaussian(3);
    let square_error = |seed| {
        let run = problem.ensemble().seed(seed).run().unwrap();
        let kept = run.chain().skip(run.burn_in() / run.thinning() * run.walkers());
        let count = kept.len() as f64;
        (kept.map(|x| x[0]).sum::<f64>() / count).powi(2) * run.effective_samples()
    };
    let spread = ((0..100).map(square_error).sum::<f64>() / 100.0).sqrt();
    assert!((0.8..1.25).contains(&spread), "{spread}");
}

#[test]
fn hard_shapes_are_unbiased() {
    let moment = |power| integrate(-10.0, 10.0, 10_000, |x| x.powi(power) * rosenbrock_marginal(x));
    let run = rosenbrock().ensemble().effective_samples(5000).run().unwrap();
    assert!((mean(&run, |x| x[0]) - moment(1) / moment(0)).abs() < 0.045);
    let run = island().ensemble().effective_samples(5000).run().unwrap();
    assert!((mean(&run, square) - 2.0).abs() < 0.09);
    let run = plateau().ensemble().effective_samples(5000).run().unwrap();
    assert!((mean(&run, |x| f64::from(square(x) < 1.0)) - 10.0 * PI / (36.0 + 9.0 * PI)).abs() < 0.025);
}

#[test]
fn walkers_cross_between_modes_and_around_circles() {
    let peak = |x: f64, centre: f64| (-0.5 * ((x - centre) / 0.01).powi(2)).exp();
    let prior =
        Prior::new([Marginal::uniform(0.0, 1.0).unwrap(), Marginal::periodic(0.0, TAU).unwrap()]).unwrap();
    let log_likelihood =
        |x: &[f64]| (peak(x[0], 0.3) + 3.0 * peak(x[0], 0.7)).ln() + 20.0 * (x[1] - 0.1).cos();
    let run = EnsembleSampler::new(prior, log_likelihood).effective_samples(5000).run().unwrap();
    assert_eq!(run.status(), Status::Converged);
    assert!((mean(&run, |x| f64::from(x[0] < 0.5)) - 0.25).abs() < 0.025);
    assert!(mean(&run, |x| (x[1] - 0.1).sin()).abs() < 0.012);
}

#[test]
fn burn_in_covers_a_poor_start() {
    let problem = gaussian(3);
    for centre in [0.0, 9.0] {
        let run = problem.ensemble().start(ball(21, &[centre; 3], 1e-8)).run().unwrap();
        assert_eq!((run.status(), run.walkers()), (Status::Converged, 21));
        assert!((mean(&run, square) - 3.0).abs() < 0.3, "{run:?}");
    }
}

#[test]
fn walkers_start_where_they_are_put() {
    let marginals =
        [Marginal::log_uniform(1.0, 100.0), Marginal::normal(1.0, 2.0), Marginal::periodic(0.0, 1.0)];
    let prior = Prior::new(marginals.map(Result::unwrap)).unwrap();
    let run = EnsembleSampler::new(prior, |_| 0.0).start(ball(8, &[7.0, -2.0, 1.25], 1e-9)).run().unwrap();
    let first = run.chain().next().unwrap();
    assert!(first.iter().zip([7.0, -2.0, 0.25]).all(|(a, b)| (a - b).abs() < 1e-6), "{first:?}");
    assert!((run.quantile(0, 0.5).unwrap() - 10.0).abs() < 1.5);

    let prior = Prior::from_transform(1, |u, x| x[0] = u[0] * u[0]).unwrap();
    let run = EnsembleSampler::new(prior, |_| 0.0).start_in_unit_cube(ball(8, &[0.5], 1e-9)).run().unwrap();
    assert!((run.chain().next().unwrap()[0] - 0.25).abs() < 1e-6);
}

#[test]
fn a_walker_in_a_worthless_trap_is_restarted() {
    let log_likelihood = |x: &[f64]| (-5e5 * (x[0] - 0.2).powi(2)).max(-500.0 - 5e5 * (x[0] - 0.9).powi(2));
    let mut start = ball(16, &[0.2], 1e-3);
    start[3] = vec![0.9];
    let run = EnsembleSampler::new(Prior::unit_cube(1).unwrap(), log_likelihood).start(start).run().unwrap();
    assert_eq!((run.status(), run.restarts()), (Status::Converged, 1));
    assert!(run.quantile(0, 1.0).unwrap() < 0.21);
}

#[test]
fn walkers_that_never_move_are_reported_as_stuck() {
    let cube = || Prior::unit_cube(2).unwrap();
    let pins = ball(8, &[0.5, 0.5], 0.4);
    let pinned = |x: &[f64]| if pins.iter().any(|pin| pin == x) { 0.0 } else { f64::NEG_INFINITY };
    let together = EnsembleSampler::new(cube(), |x| -square(x)).start([[0.5, 0.5]; 8]);
    for sampler in [EnsembleSampler::new(cube(), pinned).start(&pins), together] {
        let run = sampler.run().unwrap();
        assert_eq!(run.status(), Status::Stuck);
        assert_eq!(run.stuck_walkers(), Vec::from_iter(0..8));
        assert_eq!(run.autocorrelation_times(), [f64::INFINITY; 2]);
        assert_eq!(run.split_r_hat(), [f64::INFINITY; 2]);
        assert_eq!((run.effective_samples(), run.acceptance()), (0.0, 0.0));
    }

    let one_pinned = |x: &[f64]| if x == pins[5] { 1000.0 } else { 0.0 };
    let run = EnsembleSampler::new(cube(), one_pinned).start(&pins).run().unwrap();
    assert_eq!((run.status(), run.stuck_walkers()), (Status::Stuck, &[5][..]));
}

#[test]
fn a_parameter_that_the_prior_fixes_does_not_block_convergence() {
    let prior = Prior::from_transform(2, |u, x| x.copy_from_slice(&[u[0], 0.1])).unwrap();
    let run = EnsembleSampler::new(prior, |x| -x[0]).run().unwrap();
    assert_eq!((run.status(), run.quantile(1, 0.5)), (Status::Converged, Some(0.1)));
}

#[test]
fn walkers_that_stay_apart_do_not_converge() {
    let log_likelihood = |x: &[f64]| -5e9 * ((x[0] - 0.5).abs() - 0.3).powi(2);
    let start = [0.2, 0.8, 0.200_001, 0.800_001].map(|x| ball(4, &[x], 1e-5)).concat();
    let sampler = EnsembleSampler::new(Prior::unit_cube(1).unwrap(), log_likelihood).moves(Moves::Stretch);
    let run = sampler.start(start).max_calls(100_000).run().unwrap();
    assert_eq!(run.status(), Status::BudgetSpent);
    assert!(run.split_r_hat()[0] > 2.0 && run.effective_samples() < 100.0, "{run:?}");
}

#[test]
fn thinning_keeps_a_part_of_the_same_chain() {
    let problem = rosenbrock();
    let sampler = || problem.ensemble().walkers(8).effective_samples(2000).max_calls(150_000);
    let full = sampler().thinning(1).run().unwrap();
    assert_eq!(full.chain().len(), 8 * full.steps());
    assert!(
        full.chain()
            .zip(full.chain_log_likelihoods())
            .all(|(x, &value)| (problem.log_likelihood)(x) == value)
    );
    assert!(
        full.samples()
            .iter()
            .zip(full.sample_log_likelihoods())
            .all(|(x, value)| (problem.log_likelihood)(x) == value)
    );

    let rows: Vec<_> = full.chain().collect();
    for thinned in [sampler().thinning(7).run().unwrap(), sampler().run().unwrap()] {
        let every = thinned.thinning();
        assert!(every > 1 && thinned.chain().len() <= 8 * 4096);
        assert!(thinned.chain().eq(rows.chunks(8).skip(every - 1).step_by(every).flatten().copied()));
    }
}
