//! Importance nested sampling: its samples, its targets, and its stops.

use std::ops::ControlFlow;

use darkdress_samplers::{CheckpointError, Error, ImportanceRun, ImportanceSampler, Prior, Status};

use crate::problems::*;

fn assert_evidence(run: &ImportanceRun, truth: f64) {
    assert_eq!(run.status(), Status::Converged);
    assert!((run.log_evidence() - truth).abs() < 4.0 * run.log_evidence_error(), "{run:?} against {truth}");
}

#[test]
fn a_gaussian_in_ten_dimensions_has_its_quantiles_from_few_calls() {
    let problem = gaussian(10);
    let run = problem.importance().run().unwrap();
    assert_evidence(&run, problem.log_evidence);
    assert!(
        run.effective_samples() >= 5000.0 && (run.calls() as f64) < 4.0 * run.effective_samples(),
        "{run:?}"
    );
    assert_eq!(run.points().len() as u64, run.calls());
    assert!((run.log_weights().iter().map(|own| own.exp()).sum::<f64>() - 1.0).abs() < 1e-12);
    // The mean of ln L is −d/2.
    assert!((run.information() + 5.0 + problem.log_evidence).abs() < 0.1);
    for axis in 0..10 {
        for (probability, truth) in [(0.025, -1.96), (0.5, 0.0), (0.975, 1.96)] {
            assert!((run.quantile(axis, probability).unwrap() - truth).abs() < 0.15);
        }
    }
    assert_eq!(run.quantile(10, 0.5), None);
    assert!(run.has_reliable_error(), "{run:?}");
}

#[test]
fn a_deep_funnel_has_no_reliable_error() {
    let run = funnel(10).importance().live_points(200).run().unwrap();
    assert!(run.status() == Status::Converged && !run.has_reliable_error(), "{run:?}");
}

#[test]
fn two_modes_with_cores_and_haloes_keep_their_shares() {
    let problem = haloes(8);
    let run = problem.importance().run().unwrap();
    assert_evidence(&run, problem.log_evidence);
    let points: Vec<_> = run.points().collect();
    let heavier = run.resample(4000).into_iter().filter(|&index| points[index][0] > 0.0).count();
    assert!((2900..3100).contains(&heavier), "{heavier}");
}

#[test]
fn awkward_likelihoods_have_their_evidence() {
    for problem in [island(), plateau(), half(), terraces(), egg_box(), gaussian(1)] {
        assert_evidence(&problem.importance().run().unwrap(), problem.log_evidence);
    }
    let flat = ImportanceSampler::new(Prior::unit_cube(3).unwrap(), |_| -7.0).run().unwrap();
    assert_evidence(&flat, -7.0);
    // A peak of width 1e-8, under a large constant.
    let narrow = |x: &[f64]| 1e6 - 0.5e16 * ((x[0] - 0.3).powi(2) + (x[1] - 0.999).powi(2));
    let run = ImportanceSampler::new(Prior::unit_cube(2).unwrap(), narrow).run().unwrap();
    assert_evidence(&run, 1e6 + (std::f64::consts::TAU * 1e-16).ln());
}

#[test]
fn targets_are_met_with_little_to_spare() {
    let problem = rosenbrock();
    let many = problem.importance().effective_samples(40_000).run().unwrap();
    assert!((40_000.0..48_000.0).contains(&many.effective_samples()), "{many:?}");
    let precise = problem.importance().log_evidence_error(0.003).run().unwrap();
    assert!((0.002..=0.003).contains(&precise.log_evidence_error()), "{precise:?}");
    assert_evidence(&precise, problem.log_evidence);
}

#[test]
fn threads_and_stops_never_change_the_result() {
    let problem = shells(2);
    let sampler = || problem.importance().live_points(100).effective_samples(1500).seed(3);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| sampler().keep_checkpoint(true).run().unwrap())
    };
    let finished = on(1);
    assert_eq!(finished, on(3));
    let unbroken = sampler().run().unwrap();
    assert_eq!(sampler().resume(finished.checkpoint().unwrap()).run().unwrap(), unbroken);
    assert_ne!(sampler().seed(4).run().unwrap().log_evidence(), unbroken.log_evidence());

    let mut run = sampler().run_with(|_| ControlFlow::Break(())).unwrap();
    assert_eq!((run.status(), run.log_evidence()), (Status::Cancelled, f64::NEG_INFINITY));
    assert_eq!((run.log_evidence_error(), run.resample(5).len()), (f64::INFINITY, 0));
    for calls in [1, 100, 233, 1000, 1001] {
        run = sampler().resume(run.checkpoint().unwrap()).max_calls(calls).run().unwrap();
        assert_eq!((run.status(), run.calls()), (Status::BudgetSpent, calls));
        assert!(
            run.log_evidence().is_finite() && run.log_evidence_error() > 0.0 && !run.has_reliable_error(),
            "{run:?}"
        );
    }
    assert_eq!(sampler().resume(run.checkpoint().unwrap()).run().unwrap(), unbroken);
}

#[test]
fn faults_are_errors() {
    let problem = gaussian(2);
    let nested = problem.nested().max_calls(10).run().unwrap();
    let other = problem.importance().resume(nested.checkpoint().unwrap()).run();
    assert!(matches!(other, Err(Error::Checkpoint(CheckpointError::Settings { name: "the sampler", .. }))));
    let stopped = problem.importance().max_calls(700).run().unwrap();
    let changed = ImportanceSampler::new(problem.prior.clone(), |x| -square(x));
    let changed = changed.resume(stopped.checkpoint().unwrap()).run();
    assert!(matches!(changed, Err(Error::Checkpoint(CheckpointError::Likelihood { .. }))));

    assert!(matches!(problem.importance().live_points(3).run(), Err(Error::Setting { .. })));
    assert!(matches!(problem.importance().effective_samples(0).run(), Err(Error::Setting { .. })));
    let broken = ImportanceSampler::new(problem.prior.clone(), |_| f64::NAN).run();
    assert!(matches!(broken, Err(Error::Likelihood { .. })));
}

#[test]
fn a_spiky_run_leaves_a_weightless_cusp_unclimbed() {
    // A Gaussian of width 0.1, with a cusp 1/r at its middle. Its integral is 2π × 0.1 × √(π/2).
    let cusp = |x: &[f64]| {
        let radius = (x[0] - 0.5).hypot(x[1] - 0.5);
        -50.0 * radius * radius - radius.max(1e-12).ln()
    };
    let run = |is_spiky| {
        let sampler = ImportanceSampler::new(Prior::unit_cube(2).unwrap(), cusp).effective_samples(1000);
        sampler.spiky(is_spiky).run().unwrap()
    };
    let (spiky, plain) = (run(true), run(false));
    assert_evidence(&spiky, (0.1 * std::f64::consts::TAU * std::f64::consts::FRAC_PI_2.sqrt()).ln());
    assert!(spiky.calls() < plain.calls(), "{spiky:?} against {plain:?}");
}
