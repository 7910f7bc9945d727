//! Posteriors and evidences.

use std::ops::ControlFlow;

use darkdress_inference::{
    Error, Inference, Model, Parameter, Priors, Sampler, Stage, Status, Warning, Window,
};
use darkdress_units::Time;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::*;

#[test]
fn both_samplers_meet_the_reference_table() {
    let table = rows(include_str!("../data/posterior.csv"));
    assert_eq!(table.len(), 8);
    for benchmark in table.chunks(4) {
        let likelihood = observed(&Model::default(), numbers(&benchmark[0]));
        for sampler in [Sampler::Nested, Sampler::Ensemble] {
            let posterior =
                Inference::new(&likelihood, Model::default()).sampler(sampler).posterior().unwrap();
            // The primordial benchmark's γ is the lower end of the paper's prior.
            match posterior.warnings() {
                [] => assert_ne!(likelihood.signal().values().get("gamma"), Some(2.25)),
                [Warning::PressesOnPrior { parameter: "gamma", lower: true, .. }] => {
                    assert_eq!(likelihood.signal().values().get("gamma"), Some(2.25));
                }
                others => panic!("{others:?}"),
            }
            assert!(posterior.effective_samples() >= 5000.0);
            assert!(posterior.log_evidence_error().is_none_or(|error| error <= 0.1));
            benchmark.iter().for_each(|row| assert_quantiles(&posterior, row, 0.06));
        }
    }
}

/// Each run must converge, reach the peak, and put the truth well inside its posterior.
fn check_random_systems(seeds: std::ops::Range<u64>, effective_samples: usize) {
    let mut failures = 0;
    for seed in seeds {
        let model = if seed % 4 == 3 { Model::Static } else { Model::default() };
        let likelihood = random_system(&model, &mut ChaCha8Rng::seed_from_u64(seed));
        let posterior =
            Inference::new(&likelihood, model).effective_samples(effective_samples).posterior().unwrap();
        let best = posterior.log_likelihoods().iter().copied().fold(0.0, f64::max);
        let shortfall = 0.5 * likelihood.snr().powi(2) - best;
        let slope = likelihood.signal().truth().unwrap().value(Parameter::Slope);
        let [low, high] = [1e-4, 1.0 - 1e-4].map(|p| posterior.quantile(Parameter::Slope, p).unwrap());
        let calls = posterior.likelihood_calls();
        let good = posterior.status() == Status::Converged && shortfall < 0.5 && (low..high).contains(&slope);
        println!("seed {seed}: {good}, {calls} calls, shortfall {shortfall:.3}, {:?}", posterior.warnings());
        failures += usize::from(!good || calls > 300_000);
    }
    assert_eq!(failures, 0);
}

#[test]
fn converges_on_random_systems() {
    check_random_systems(20..28, 500);
}

#[test]
#[ignore = "takes minutes"]
fn converges_on_many_random_systems() {
    check_random_systems(300..400, 2000);
}

#[test]
fn evidence_scales_with_the_volume_of_the_prior() {
    let likelihood = observed(&Model::default(), ASTRO);
    let evidence = |priors: Result<Priors, Error>| {
        let inference =
            Inference::new(&likelihood, Model::default()).effective_samples(500).log_evidence_error(0.05);
        inference.priors(priors.unwrap()).posterior().unwrap().log_evidence().unwrap()
    };
    let paper = evidence(Ok(Priors::default()));
    let narrow = evidence(Priors::default().uniform(Parameter::Density, 0.0, 2.88e16));
    assert!((narrow - paper - 100_f64.ln()).abs() < 0.25, "{narrow} and {paper}");
    let logarithmic = evidence(Priors::default().log_uniform_density(1e12, 1e18));
    assert!((logarithmic - paper - (2.88e18 / (5.6e15 * 1e6_f64.ln())).ln()).abs() < 0.25);
}

#[test]
fn a_faint_signal_has_the_evidence_of_plain_monte_carlo_over_the_prior() {
    let (model, likelihood) = (Model::default(), at_snr(&Model::default(), ASTRO, Window::default(), 3.0));
    let posterior = Inference::new(&likelihood, model.clone()).log_evidence_error(0.05).posterior().unwrap();
    let mut random = ChaCha8Rng::seed_from_u64(5);
    let mut draw = || {
        let ranges = Parameter::DRESS.map(|parameter| posterior.priors().range(parameter).unwrap());
        let template = template(
            &model,
            parameters(ranges.map(|(low, high)| random.random_range(low..high))),
            &likelihood,
        );
        likelihood.log_likelihood(&*template).map_or(0.0, f64::exp)
    };
    let plain = ((0..4000).map(|_| draw()).sum::<f64>() / 4000.0).ln();
    assert!(
        (posterior.log_evidence().unwrap() - plain).abs() < 0.16,
        "{:?} is not {plain}",
        posterior.log_evidence()
    );
}

#[test]
fn sampled_vacuum_templates_agree_with_quadrature() {
    let likelihood = observed(&Model::default(), [1e3, 1.4, 1e14, 2.5]);
    let inference = Inference::new(&likelihood, Model::Vacuum);
    let (posterior, fit) = (inference.posterior().unwrap(), inference.best_vacuum().unwrap());
    assert_eq!(posterior.parameters(), [Parameter::ChirpMass]);
    assert!((posterior.log_evidence().unwrap() - fit.log_evidence).abs() < 0.35);
    let [low, high] = [0.1587, 0.8413].map(|p| posterior.quantile(Parameter::ChirpMass, p).unwrap());
    assert!((0.5 * (high - low) / fit.chirp_mass_width.in_solar() - 1.0).abs() < 0.08);
}

#[test]
fn a_resumed_run_equals_an_unbroken_one_at_any_thread_count() {
    let likelihood = observed(&Model::default(), ASTRO);
    for sampler in [Sampler::Nested, Sampler::Ensemble] {
        let inference = Inference::new(&likelihood, Model::default()).sampler(sampler).effective_samples(300);
        let stopped = inference.clone().max_calls(3000).posterior().unwrap();
        assert_eq!(stopped.warnings(), [Warning::NotConverged(Status::BudgetSpent)]);
        let resumed = inference.clone().resume(stopped.checkpoint().unwrap());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        assert!(pool.install(|| resumed.posterior()).unwrap() == inference.posterior().unwrap());

        let other = Priors::default().uniform(Parameter::Slope, 2.3, 2.4).unwrap();
        assert!(matches!(resumed.priors(other).posterior(), Err(Error::Sampler(_))));
    }
}

#[test]
fn can_be_cancelled_at_either_stage() {
    let likelihood = observed(&Model::default(), ASTRO);
    let cancelled_at = |stage| {
        let flow = |now| if now == stage { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        Inference::new(&likelihood, Model::default()).posterior_with(|progress| flow(progress.stage))
    };
    assert!(matches!(cancelled_at(Stage::Searching), Err(Error::Cancelled)));
    assert!(cancelled_at(Stage::Sampling).unwrap().checkpoint().is_some());
}

#[test]
fn warns_of_a_truth_outside_the_prior_and_of_an_uncalibrated_system() {
    let likelihood = observed(&Model::default(), [1e3, 1.4, 5e15, 2.24]);
    let posterior = Inference::new(&likelihood, Model::default()).effective_samples(200).posterior().unwrap();
    let (first, last) = posterior.warnings().split_at(2);
    assert_eq!(first, [Warning::UncalibratedSlope(2.24), Warning::TruthOutsidePrior(Parameter::Slope)]);
    assert!(matches!(last, [Warning::PressesOnPrior { parameter: "gamma", lower: true, upper: false, .. }]));
    assert!(matches!(Priors::default().uniform(Parameter::Slope, 2.5, 2.3), Err(Error::Prior { .. })));
}

#[test]
fn decades_of_density_that_are_as_good_as_vacuum_give_the_evidence_of_vacuum() {
    let likelihood = observed(&Model::default(), [1e3, 1.4, 1e12, 7.0 / 3.0]);
    let priors = Priors::default().log_uniform_density(1e-100, 1e18).unwrap();
    let comparison = Inference::new(&likelihood, Model::default())
        .priors(priors)
        .effective_samples(500)
        .compare()
        .unwrap();
    let warnings = comparison.dress().warnings();
    assert!(
        matches!(warnings, [Warning::PressesOnPrior { parameter: "rho6", upper: false, .. }]),
        "{warnings:?}"
    );
    assert!(comparison.log10_bayes_factor().abs() < 0.15, "{}", comparison.log10_bayes_factor());
}

#[test]
fn analytic_templates_warn_of_a_long_window_whatever_the_signal() {
    let window = Window::new(Time::years(20.0), Time::ZERO).unwrap();
    let likelihood = at_snr(&Model::Vacuum, ASTRO, window, 15.0);
    let posterior = Inference::new(&likelihood, Model::default()).effective_samples(100).posterior().unwrap();
    assert_eq!(posterior.warnings()[0], Warning::UncalibratedTime(Time::years(20.0)));
    assert!(posterior.warnings()[1..].iter().all(|own| matches!(own, Warning::ErrorFromPrior { .. })));
}
