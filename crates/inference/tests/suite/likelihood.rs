//! The fast likelihood against reference values and the dense path.

use darkdress_detector::{Detector, NoiseCurve, NoiseKind, TabulatedNoise};
use darkdress_inference::{Error, Inference, Likelihood, Model, Parameter, Warning, Window};
use darkdress_units::Frequency;
use darkdress_waveform::{DepletedDress, DynamicDress};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::*;

#[test]
fn both_paths_meet_the_reference_table() {
    let table = rows(include_str!("../data/likelihood.csv"));
    assert_eq!(table.len(), 29);
    for (index, row) in table.iter().enumerate() {
        let likelihood = observed(&Model::default(), numbers(row));
        let model = if row[5] == "vacuum" { Model::Vacuum } else { Model::default() };
        let template = template(&model, parameters(numbers(&row[6..])), &likelihood);
        let [expected] = numbers(&row[10..]);
        let fast = likelihood.log_likelihood(&*template).unwrap();
        assert!((fast - expected).abs() < 0.01, "row {index}: {fast} is not {expected}");
        if index % 4 == 0 {
            let dense = likelihood.dense_log_likelihood(&*template).unwrap();
            assert!((dense - expected).abs() < 0.01, "row {index}: dense {dense} is not {expected}");
        }
    }
}

/// The largest difference between the two paths, over templates spread down to 30 below the peak.
fn worst_difference(likelihood: &Likelihood, model: &Model, count: usize, random: &mut ChaCha8Rng) -> f64 {
    let inference = Inference::new(likelihood, model.clone()).effective_samples(50).log_evidence_error(1.0);
    let posterior = inference.posterior().unwrap();
    let peak = posterior.log_likelihoods().iter().copied().fold(0.0, f64::max);
    let difference = |k: usize| {
        let level = peak - 30.0 * (k as f64 + random.random::<f64>()) / count as f64;
        let samples = posterior.samples().iter().zip(posterior.log_likelihoods());
        let (sample, _) = samples.min_by(|a, b| (a.1 - level).abs().total_cmp(&(b.1 - level).abs())).unwrap();
        let template = template(model, *sample, likelihood);
        let (fast, dense) =
            (likelihood.log_likelihood(&*template), likelihood.dense_log_likelihood(&*template));
        (fast.unwrap() - dense.unwrap()).abs()
    };
    (0..count).map(difference).fold(0.0, f64::max)
}

fn check_random_systems(seeds: std::ops::Range<u64>, templates: usize) {
    let mut worst = 0.0_f64;
    for seed in seeds {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let model = if seed % 4 == 3 { Model::Static } else { Model::default() };
        let likelihood = random_system(&model, &mut random);
        let difference = worst_difference(&likelihood, &model, templates, &mut random);
        println!("seed {seed}: SNR {:.1}, difference {difference:.4}", likelihood.snr());
        worst = worst.max(difference);
    }
    assert!(worst < 0.01, "the paths differ by {worst}");
}

#[test]
fn fast_path_agrees_with_dense_on_random_systems() {
    check_random_systems(0..12, 6);
}

#[test]
#[ignore = "takes minutes"]
fn fast_path_agrees_with_dense_on_many_random_systems() {
    check_random_systems(100..220, 20);
}

#[test]
fn the_signal_itself_has_half_its_squared_snr() {
    for model in [Model::Vacuum, Model::Static, Model::default()] {
        let likelihood = observed(&model, ASTRO);
        let (own, ceiling) = (likelihood.signal().inspiral(), 0.5 * likelihood.snr().powi(2));
        assert!((likelihood.log_likelihood(own).unwrap() - ceiling).abs() < 1e-6);
        assert!((likelihood.dense_log_likelihood(own).unwrap() - ceiling).abs() < 1e-3);
    }
}

#[test]
fn a_rough_template_falls_back_on_the_dense_path() {
    let likelihood = observed(&Model::Static, [1e3, 1.4, 1e13, 2.3]);
    let (binary, spike) = likelihood.signal().truth().unwrap().system().unwrap();
    let rippled = DepletedDress::new(binary, spike, |f| 1.0 + 0.03 * (90.0 * f.in_hertz().ln()).sin());
    let (fast, dense) =
        (likelihood.log_likelihood(&rippled).unwrap(), likelihood.dense_log_likelihood(&rippled).unwrap());
    assert!((fast - dense).abs() < 0.01 && dense < 0.499 * likelihood.snr().powi(2), "{fast} and {dense}");
}

#[test]
fn a_noise_curve_with_a_line_and_a_cut_is_handled() {
    let point = |k: i32| {
        let f = Frequency::hertz(0.025 * 1.01_f64.powi(k));
        (f, Detector::Lisa.psd(f) * if k == 12 { 100.0 } else { 1.0 })
    };
    let noise = TabulatedNoise::new((0..300).map(point), NoiseKind::Psd).unwrap();
    let signal = signal(&Model::default(), ASTRO, 30.0, Window::default());
    assert!(
        matches!(signal.coverage_warning(&noise), Some(Warning::SignalCut(part)) if (0.3..0.33).contains(&part))
    );
    let likelihood = Likelihood::new(signal, noise).unwrap();
    assert!(worst_difference(&likelihood, &Model::default(), 8, &mut ChaCha8Rng::seed_from_u64(1)) < 0.01);
}

#[test]
fn a_template_that_breaks_down_is_an_error_and_a_distant_one_scores_nothing() {
    let likelihood = observed(&Model::default(), ASTRO);
    let chirp_mass = likelihood.signal().truth().unwrap().value(Parameter::ChirpMass);
    let score =
        |values| likelihood.log_likelihood(&*template(&Model::default(), parameters(values), &likelihood));
    assert!(matches!(score([2.5, 1e20, chirp_mass, -3.0]), Err(Error::Waveform(_))));
    assert!(score([2.3, 1e15, 2.0 * chirp_mass, -3.0]).unwrap() < 0.01);
}

#[test]
fn a_call_near_the_peak_allocates_nothing() {
    let likelihood = observed(&Model::default(), ASTRO);
    let near = parameters([2.354008224, 5.749807471e15, 19.38817363438, -2.722374803]);
    let call = || {
        let (binary, spike) = near.system().unwrap();
        assert!(likelihood.log_likelihood(&DynamicDress::new(binary, spike).unwrap()).unwrap() > 111.0);
    };
    call();
    assert_eq!(allocation_counter::measure(call).count_total, 0);
}

#[test]
fn a_very_narrow_dip_in_the_noise_counts_as_much_as_a_wide_one_of_equal_area() {
    let score = |width: f64| {
        let smooth = |f: f64| Detector::LisaPaper.psd(Frequency::hertz(f));
        let dip = [(-1.0001, 1.0), (-1.0, 0.0), (1.0, 0.0), (1.0001, 1.0)];
        let dip =
            dip.map(|(x, level)| (0.05 * (1.0 + x * width), level + (1.0 - level) * width / (width + 0.05)));
        let mut points: Vec<_> = (0..300).map(|k| (0.01 * 1.02_f64.powi(k), 1.0)).chain(dip).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let points = points.into_iter().map(|(f, factor)| (Frequency::hertz(f), factor * smooth(f)));
        let noise = TabulatedNoise::new(points, NoiseKind::Psd).unwrap();
        let likelihood =
            Likelihood::new(signal(&Model::default(), ASTRO, 76.0, Window::default()), noise).unwrap();
        let (binary, spike) = likelihood.signal().truth().unwrap().system().unwrap();
        let denser = darkdress_system::Spike::from_rho6(spike.rho6() * 1.0005, spike.slope()).unwrap();
        likelihood.log_likelihood(&DynamicDress::new(binary, denser).unwrap()).unwrap()
    };
    assert!((score(1e-3) - score(1e-6)).abs() < 0.02, "{} and {}", score(1e-3), score(1e-6));
}
