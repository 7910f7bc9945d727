//! Bad input is refused, with its cause.

use std::fmt::Debug;
use std::sync::atomic::{AtomicU32, Ordering};

use darkdress_samplers::{EnsembleSampler, Error, Marginal, NestedSampler, Prior};

use crate::ensemble::ball;
use crate::problems::gaussian;

#[track_caller]
pub(crate) fn assert_refused(result: Result<impl Debug, Error>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

fn both(prior: Prior, log_likelihood: impl Fn(&[f64]) -> f64 + Sync) -> [Error; 2] {
    let nested = NestedSampler::new(prior.clone(), &log_likelihood).run().unwrap_err();
    [nested, EnsembleSampler::new(prior, &log_likelihood).run().unwrap_err()]
}

#[test]
fn nan_and_infinity_are_errors_that_give_the_point() {
    let problem = gaussian(2);
    for bad in [f64::NAN, f64::INFINITY] {
        // The bad patch is so small that only a run's later stages find it.
        let in_patch = |x: &[f64]| x[0].abs() < 0.05 && x[1].abs() < 0.05;
        for error in
            both(problem.prior.clone(), |x| if in_patch(x) { bad } else { (problem.log_likelihood)(x) })
        {
            let Error::Likelihood { point, .. } = &error else { panic!("{error}") };
            assert!(in_patch(point));
            assert!(error.to_string().contains(&format!("{bad} at {point:?}")));
        }
    }
}

#[test]
fn a_transform_must_set_every_parameter() {
    for error in both(Prior::from_transform(2, |u, x| x[0] = u[0]).unwrap(), |_| 0.0) {
        assert!(matches!(error, Error::Transform { .. }), "{error}");
    }
}

#[test]
fn a_likelihood_that_is_zero_everywhere_is_an_error() {
    for error in both(Prior::unit_cube(1).unwrap(), |_| f64::NEG_INFINITY) {
        assert!(matches!(error, Error::NoSupport { allowed: 0, .. }), "{error}");
    }
}

#[test]
fn a_likelihood_that_keeps_falling_is_an_error() {
    let calls = AtomicU32::new(0);
    let falling = |_: &[f64]| -f64::from(calls.fetch_add(1, Ordering::Relaxed));
    assert_refused(
        NestedSampler::new(Prior::unit_cube(1).unwrap(), falling).slice_steps(1).run(),
        "the same value",
    );
}

#[test]
fn bad_priors_are_refused() {
    assert_refused(Marginal::uniform(1.0, 1.0), "1.0 to 1.0");
    assert_refused(Marginal::uniform(f64::MIN, f64::MAX), "finite");
    assert_refused(Marginal::periodic(0.0, f64::NAN), "NaN");
    assert_refused(Marginal::log_uniform(0.0, 1.0), "positive");
    assert_refused(Marginal::normal(f64::INFINITY, 1.0), "mean");
    assert_refused(Marginal::normal(0.0, -1.0), "deviation");
    assert_refused(Prior::new([]), "parameters is 0");
    assert_refused(Prior::unit_cube(usize::MAX), "from 1 to 1000");
    assert_refused(Prior::unit_cube(2).unwrap().periodic(2), "axis is 2");
}

#[test]
fn bad_settings_are_refused() {
    let problem = gaussian(2);
    assert_refused(problem.nested().live_points(3).run(), "live points is 3");
    assert_refused(problem.nested().live_points(usize::MAX).run(), "live points");
    assert_refused(problem.nested().effective_samples(0).run(), "samples is 0");
    assert_refused(problem.nested().log_evidence_error(f64::NAN).run(), "ln Z is NaN");
    assert_refused(problem.nested().tolerance(0.0).run(), "tolerance is 0");
    assert_refused(problem.nested().slice_steps(0).run(), "steps is 0");
    assert_refused(problem.ensemble().walkers(5).run(), "walkers is 5");
    assert_refused(problem.ensemble().effective_samples(usize::MAX).run(), "samples");
    assert_refused(problem.ensemble().thinning(0).run(), "thinning is 0");
}

#[test]
fn bad_starts_are_refused() {
    let problem = gaussian(2);
    let with = |walker: &[f64]| [ball(7, &[0.0, 0.0], 1.0), vec![walker.to_vec()]].concat();
    assert_refused(
        problem.ensemble().start(with(&[11.0, 0.0])).run(),
        "walker 7 cannot start at [11.0, 0.0]",
    );
    assert_refused(problem.ensemble().start(with(&[f64::NAN, 0.0])).run(), "outside the prior");
    assert_refused(problem.ensemble().start(with(&[0.0])).run(), "each parameter");
    assert_refused(problem.ensemble().start(with(&[0.0, 0.0])).walkers(10).run(), "starting points is 8");
    assert_refused(
        problem.ensemble().start((0..8).map(|i| [f64::from(i), 0.3 * f64::from(i)])).run(),
        "do not span",
    );
    assert_refused(problem.ensemble().start((0..8).map(|i| [f64::from(i), 0.3])).run(), "do not span");

    let walled =
        EnsembleSampler::new(problem.prior.clone(), |x| if x[0] > 4.0 { f64::NEG_INFINITY } else { 0.0 });
    assert_refused(walled.start(with(&[5.0, 0.0])).run(), "likelihood is zero");
    let custom =
        EnsembleSampler::new(Prior::from_transform(2, |u, x| x.copy_from_slice(u)).unwrap(), |_| 0.0);
    assert_refused(custom.start(with(&[0.0, 0.0])).run(), "start_in_unit_cube");
}
