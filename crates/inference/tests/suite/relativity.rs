//! Relativistic signals and templates, with the spin sampled.

use darkdress_detector::Detector;
use darkdress_effects::Values;
use darkdress_inference::{
    Feedback, Hypothesis, Inference, Likelihood, Model, Posterior, Status, Warning, Window,
};
use darkdress_system::Gravity;
use darkdress_units::Time;
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::*;

fn spinning(model: &Model, system: [f64; 4], spin: f64, window: Window, snr: f64) -> Likelihood {
    let at = |distance| signal_under(Gravity::relativistic(spin).unwrap(), model, system, distance, window);
    Likelihood::new(at(at(1.0).snr(&Detector::Lisa).unwrap() / snr), Detector::Lisa).unwrap()
}

#[test]
fn the_posterior_meets_the_reference_table() {
    let table = rows(include_str!("../data/relativistic-posterior.csv"));
    assert_eq!(table.len(), 5);
    let likelihood = observed_spinning(&Model::default(), &table[0]);
    let hypothesis = with_reference_priors(Hypothesis::new(Model::default()), &table[0]);
    let posterior = Inference::of(&likelihood, hypothesis).posterior().unwrap();
    assert!(posterior.likelihood_calls() < 120_000, "{} calls", posterior.likelihood_calls());
    assert!(matches!(posterior.warnings(), [Warning::ErrorFromPrior { unmeasured: "gamma", .. }]));
    table.iter().for_each(|row| assert_quantiles(&posterior, row, 0.08));
    assert!((posterior.log_evidence().unwrap() - numbers::<1>(&table[0][8..])[0]).abs() < 0.3);
}

#[test]
fn the_evidences_of_vacuum_and_the_dress_meet_the_reference_table() {
    let table = rows(include_str!("../data/evidence.csv"));
    assert_eq!(table.len(), 8);
    for signal in table.chunks(3) {
        let likelihood = observed_spinning(&Model::default(), &signal[0]);
        let hypothesis = with_reference_priors(Hypothesis::new(Model::default()), &signal[0]);
        let comparison = Inference::of(&likelihood, hypothesis).effective_samples(500).compare().unwrap();
        assert_eq!(comparison.status(), Status::Converged);
        for assessment in comparison.assessments() {
            // The benchmark's vacuum has no row, and a test of its own below.
            let Some(row) = signal.iter().find(|row| row[8] == assessment.name) else { continue };
            let [expected] = numbers(&row[9..]);
            println!(
                "{}: {} for {expected}, at {}",
                assessment.name, assessment.log_evidence, assessment.best
            );
            assert!((assessment.log_evidence - expected).abs() < 0.4);
        }
    }
}

/// ln Z of vacuum templates as a plain sum over a grid, which is bent to follow the samples.
fn grid_evidence(likelihood: &Likelihood, vacuum: &Hypothesis, posterior: &Posterior) -> f64 {
    let column = |name| {
        let values = posterior.column(name).unwrap();
        DVector::from_iterator(
            posterior.equal_weight_indices().len(),
            posterior.equal_weight_indices().iter().map(|&k| values[k]),
        )
    };
    let (ratios, spins, masses) = (column("log10_q"), column("spin"), column("chirp_mass"));
    let (middle, spread) = (ratios.mean(), ratios.variance().sqrt());
    // A cubic in the mass ratio, and a line in what that leaves of the spin.
    let terms = |x: f64, rest: f64| DVector::from_vec(vec![1.0, x, x * x, x * x * x, rest]);
    let regression = |values: &DVector<f64>, rests: &DVector<f64>| {
        let design =
            DMatrix::from_fn(values.len(), 5, |k, n| terms((ratios[k] - middle) / spread, rests[k])[n]);
        let coefficients = design.clone().svd(true, true).solve(values, 1e-12).unwrap();
        (values - design * &coefficients, coefficients)
    };
    let (spin_rests, of_spin) = regression(&spins, &(&spins * 0.0));
    let spin_spread = spin_rests.variance().sqrt();
    let (mass_rests, of_mass) = regression(&masses, &(spin_rests / spin_spread));
    let mass_spread = mass_rests.variance().sqrt();

    let steps = || (-7..=7).map(|k| 0.7 * f64::from(k));
    let mut sum = 0.0;
    for (x, y, z) in steps().flat_map(|x| steps().flat_map(move |y| steps().map(move |z| (x, y, z)))) {
        let values = Values::new()
            .with("log10_q", middle + spread * x)
            .with("spin", of_spin.dot(&terms(x, 0.0)) + spin_spread * y)
            .with("chirp_mass", of_mass.dot(&terms(x, y)) + mass_spread * z);
        let template = vacuum.template(&values, likelihood.signal().band()).unwrap();
        sum += likelihood.log_likelihood(&*template).unwrap().exp();
    }
    let volume: f64 = posterior.sampled().map(|(_, prior)| prior.range().1 - prior.range().0).product();
    (sum * 0.7_f64.powi(3) * spread * spin_spread * mass_spread / volume).ln()
}

#[test]
fn the_best_vacuum_template_is_found_far_from_the_least_squares_fit() {
    let row = &rows(include_str!("../data/evidence.csv"))[6];
    let likelihood = observed_spinning(&Model::default(), row);
    let vacuum = with_reference_priors(Hypothesis::new(Model::Vacuum), row);
    let inference = Inference::of(&likelihood, vacuum.clone()).effective_samples(500);
    // This is the ln L at ℳ = 19.434706, log₁₀ q = −3.173768 and χ = 0.463684 from a separate code, with
    // pybhpt's fluxes and a plain sum over 400,000 frequencies. The fit to the whole band has only 37.
    let best = inference.best_vacuum().unwrap();
    assert!(
        (best.log_likelihood - 90.785).abs() < 0.02 && (best.chirp_mass.in_solar() - 19.4347).abs() < 2e-4
    );
    let grid = grid_evidence(&likelihood, &vacuum, &inference.posterior().unwrap());
    assert!((best.log_evidence - grid).abs() < 0.3, "{} is not {grid}", best.log_evidence);
}

#[test]
fn newtonian_templates_agree_with_the_dense_path_on_a_relativistic_signal() {
    let likelihood = spinning(&Model::default(), ASTRO, 0.0, Window::default(), 15.0);
    let hypothesis = Hypothesis::new(Model::default());
    let inference =
        Inference::of(&likelihood, hypothesis.clone()).effective_samples(200).log_evidence_error(0.3);
    let posterior = inference.posterior().unwrap();
    assert_eq!(posterior.status(), Status::Converged);
    assert!(worst_difference(&likelihood, &hypothesis, &posterior, 1) < 0.01);
}

#[test]
fn a_stopped_comparison_resumes_each_of_its_runs() {
    let likelihood = spinning(&Model::default(), [1e3, 1.4, 1e15, 2.3], 0.5, Window::default(), 15.0);
    let hypothesis = Hypothesis::new(Model::default()).relativistic(true);
    let inference = Inference::of(&likelihood, hypothesis).effective_samples(100).log_evidence_error(0.5);
    let whole = inference.compare().unwrap();
    assert_eq!(whole.checkpoint(), None);
    // Vacuum needs fewer calls than the dress, so this budget leaves one run finished and one not.
    let calls = whole.assessments()[1].posterior.as_ref().unwrap().likelihood_calls() - 1500;
    let stopped = inference.clone().max_calls(calls).compare().unwrap();
    let statuses = stopped.assessments().iter().map(|own| own.posterior.as_ref().unwrap().status());
    assert_eq!(statuses.collect::<Vec<_>>(), [Status::BudgetSpent, Status::Converged]);
    let checkpoint = stopped.checkpoint().unwrap();
    assert!(inference.clone().resume(checkpoint).compare().unwrap() == whole);
    assert!(inference.resume(&checkpoint[..checkpoint.len() - 9]).compare().is_err());
}

/// m₁ from 1e3 to 1e6, any spin, SNR from 10 to 100, and a third of the windows ending before merger.
fn random_system(model: &Model, random: &mut ChaCha8Rng) -> Likelihood {
    let spin = random.random_range(-0.99..0.99);
    let mut decades = |low: f64, high: f64| 10_f64.powf(random.random_range(low..high));
    let m1 = decades(3.0, 6.0);
    let m2 = decades(0.0, 2.0).min(3e-3 * m1);
    let system = [m1, m2, decades(13.0, 17.0), decades(0.353, 0.397)];
    let (snr, end) = (decades(1.0, 2.0), decades(-2.0, 1.0));
    let end = if random.random_ratio(1, 3) { end } else { 0.0 };
    println!("{system:?}, spin {spin:.3}, SNR {snr:.1}, ends {end:.3} years early");
    spinning(model, system, spin, Window::new(Time::years(5.0), Time::years(end)).unwrap(), snr)
}

/// The largest difference between the two paths, over templates spread down to 30 below the peak.
fn worst_difference(
    likelihood: &Likelihood,
    hypothesis: &Hypothesis,
    posterior: &Posterior,
    count: usize,
) -> f64 {
    let values = posterior.log_likelihoods();
    let peak = values.iter().copied().fold(0.0, f64::max);
    let difference = |k: usize| {
        let level = peak - 30.0 * (k as f64 / count as f64).powi(2);
        let nearest = (0..values.len())
            .min_by(|&a, &b| (values[a] - level).abs().total_cmp(&(values[b] - level).abs()));
        let template =
            hypothesis.template(&posterior.sample(nearest.unwrap()).unwrap(), likelihood.signal().band());
        let template = template.unwrap();
        let dense = likelihood.dense_log_likelihood(&*template).unwrap();
        let sampled = if peak - level < 5.0 { values[nearest.unwrap()] } else { dense };
        (likelihood.log_likelihood(&*template).unwrap() - dense).abs().max((sampled - dense).abs())
    };
    (0..=count).map(difference).fold(0.0, f64::max)
}

/// Each run must converge, reach the peak, hold the true spin, and agree with the dense likelihood.
fn check_random_systems(seeds: std::ops::Range<u64>, effective_samples: usize, templates: usize) {
    let mut failures = Vec::new();
    for seed in seeds {
        let model = if seed % 4 == 3 { Model::Static } else { Model::default() };
        let likelihood = random_system(&model, &mut ChaCha8Rng::seed_from_u64(seed));
        let hypothesis = Hypothesis::new(model).relativistic(true);
        let inference = Inference::of(&likelihood, hypothesis.clone()).effective_samples(effective_samples);
        let posterior = inference.log_evidence_error(0.2).posterior().unwrap();
        let best = posterior.log_likelihoods().iter().copied().fold(0.0, f64::max);
        let shortfall = 0.5 * likelihood.snr().powi(2) - best;
        let spin = likelihood.signal().values().get("spin").unwrap();
        let [low, high] = [1e-4, 1.0 - 1e-4].map(|p| posterior.column_quantile("spin", p).unwrap());
        let (calls, difference) =
            (posterior.likelihood_calls(), worst_difference(&likelihood, &hypothesis, &posterior, templates));
        let doubts = |warning: &&Warning| {
            use Warning::*;
            matches!(
                warning,
                NotConverged(_) | UnevenInsertion(_) | RoughTemplates(_) | ChirpMassEdge | PoorFit(_)
            )
        };
        let doubts: Vec<_> = posterior.warnings().iter().filter(doubts).collect();
        let good = doubts.is_empty() && shortfall < 0.5 && (low..high).contains(&spin) && difference < 0.01;
        println!(
            "  seed {seed}: {good}, {calls} calls, shortfall {shortfall:.3}, difference {difference:.4}, {doubts:?}"
        );
        // Below ln Z = 10 the whole prior counts, and the peak takes several times the calls to find.
        let most_calls = if posterior.log_evidence().unwrap() < 10.0 { 600_000 } else { 300_000 };
        failures.extend((!good || calls > most_calls).then_some(seed));
    }
    assert_eq!(failures, []);
}

#[test]
fn random_systems_converge_and_agree_with_the_dense_path() {
    check_random_systems(0..8, 500, 3);
}

#[test]
#[ignore = "takes minutes"]
fn many_random_systems_converge_and_agree_with_the_dense_path() {
    check_random_systems(100..200, 1000, 6);
}

#[test]
fn simulated_templates_stay_close_to_fresh_simulations() {
    let model = Model::Feedback(Feedback::default());
    let likelihood = spinning(&model, ASTRO, 0.5, Window::default(), 15.0);
    let hypothesis = Hypothesis::new(model).relativistic(true);
    let posterior = Inference::of(&likelihood, hypothesis).effective_samples(500).posterior().unwrap();
    assert!(matches!(posterior.warnings(), [Warning::ErrorFromPrior { unmeasured: "gamma", .. }]));
    assert!(posterior.table_error().unwrap() < 0.05);
    assert!(posterior.log_likelihoods().iter().any(|&value| value > 0.5 * 15.0 * 15.0 - 0.2));
}

#[test]
fn a_template_ends_at_its_own_isco() {
    let likelihood = spinning(&Model::Vacuum, [1e6, 10.0, 0.0, 2.3], 0.9, Window::default(), 50.0);
    let signal = likelihood.signal();
    let hypothesis = Hypothesis::new(Model::Vacuum).relativistic(true);
    for spin in [0.899_999, 0.900_001] {
        let template =
            hypothesis.template(&signal.values().clone().with("spin", spin), signal.band()).unwrap();
        assert_eq!(template.binary().isco_frequency() < signal.band().end(), spin < 0.9);
        let (fast, dense) =
            (likelihood.log_likelihood(&*template), likelihood.dense_log_likelihood(&*template));
        let (fast, dense) = (fast.unwrap(), dense.unwrap());
        assert!((fast - dense).abs() < 0.01 && fast > 1000.0 && fast < 1249.9, "{fast} and {dense}");
    }
}

#[test]
fn warns_near_the_hole_and_of_higher_harmonics_only_where_they_matter() {
    let warnings = |system| {
        let likelihood = spinning(&Model::Static, system, 0.9, Window::default(), 20.0);
        [likelihood.signal().warnings().to_vec(), likelihood.signal().detector_warnings(&Detector::Lisa)]
            .concat()
    };
    assert_eq!(warnings(ASTRO), []);
    // Five years before its merger, this one is already inside 11 GM/c².
    let heavy = warnings([1e6, 10.0, 1e16, 2.3]);
    assert!(
        matches!(heavy[..], [Warning::NearTheHole(1.0), Warning::HigherHarmonics(part)] if part > 0.9),
        "{heavy:?}"
    );
}
