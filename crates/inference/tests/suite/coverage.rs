//! P–P tests: each true value should lie at a uniformly random level of its posterior.

use darkdress_detector::Detector;
use darkdress_effects::Prior;
use darkdress_inference::response::{Orientation, Tdi};
use darkdress_inference::{Coverage, Extrinsic, Hypothesis, Likelihood, Model, Signal, Status, Window};
use darkdress_system::Gravity;
use darkdress_units::Time;
use rayon::prelude::*;

use crate::common::{ASTRO, signal, signal_under};

/// A right analysis falls below this in one test of a hundred.
const SUSPECT: f64 = 0.01;

fn around(signal: Signal, hypothesis: Hypothesis) -> Coverage {
    Coverage::new(&Likelihood::new(signal, Detector::Lisa).unwrap(), hypothesis, &Extrinsic::marginalised())
        .unwrap()
}

/// The combined p-value of the first injections, all of which must converge.
fn p_value(coverage: &Coverage, count: u64) -> f64 {
    // One faint source in a hundred needs more than the default budget in LISA's channels.
    let run = |number| coverage.injection_with(number, |own| own.max_calls(2_000_000).posterior()).unwrap();
    let runs: Vec<_> = (1..=count).into_par_iter().map(run).collect();
    assert!(runs.iter().all(|run| run.status == Status::Converged));
    let both = |(name, _)| {
        let levels: Vec<f64> = runs.iter().map(|run| run.credible_levels.get(name).unwrap()).collect();
        let both = [Coverage::p_value(&levels), Coverage::width_p_value(&levels)];
        let held = levels.iter().filter(|level| (*level - 0.5).abs() < 0.475).count();
        println!("{name}: {both:.4?}, and {held} in the 95% interval");
        both
    };
    Coverage::combined_p_value(&runs[0].credible_levels.iter().flat_map(both).collect::<Vec<_>>())
}

#[test]
fn intervals_cover_unless_the_noise_is_stronger_than_they_assume() {
    const COUNT: u64 = 200;
    let window = Window::new(Time::years(0.1), Time::ZERO).unwrap();
    let central = signal(&Model::Vacuum, [1e5, 100.0, 0.0, 2.3], 3000.0, window);
    let mass = central.inspiral().binary().chirp_mass().in_solar();
    let masses = Prior::Uniform(mass * (1.0 - 2e-4), mass * (1.0 + 2e-4));
    let coverage = around(central, Hypothesis::new(Model::Vacuum).prior("chirp_mass", masses).unwrap());
    assert!(p_value(&coverage, COUNT) > SUSPECT);
    assert!(p_value(&coverage.noise_scale(1.3), COUNT) < SUSPECT);
}

#[test]
#[ignore = "takes many minutes"]
fn intervals_cover_for_2000_dynamic_injections() {
    let central = signal(&Model::default(), ASTRO, 76.0, Window::default());
    assert!(p_value(&around(central, Hypothesis::new(Model::default())), 2000) > SUSPECT);
}

#[test]
#[ignore = "takes many minutes"]
fn intervals_cover_for_200_relativistic_feedback_injections() {
    let (gravity, model) = (Gravity::relativistic(0.3).unwrap(), Model::Feedback(Default::default()));
    let central = signal_under(gravity, &model, ASTRO, 50.0, Window::default());
    assert!(p_value(&around(central, Hypothesis::new(model).relativistic(true)), 200) > SUSPECT);
}

#[test]
#[ignore = "takes many minutes"]
fn intervals_cover_for_100_injections_in_lisas_channels() {
    let signal =
        signal_under(Gravity::relativistic(0.3).unwrap(), &Model::default(), ASTRO, 76.0, Window::default());
    let (tdi, extrinsic) = (Tdi::new(Detector::Lisa).unwrap(), Extrinsic::marginalised());
    let central = Likelihood::in_channels(
        signal,
        tdi,
        Orientation::new(1.0, 0.5, 1.0, 0.0).unwrap(),
        extrinsic.clone(),
    );
    let coverage =
        Coverage::new(&central.unwrap(), Hypothesis::new(Model::default()).relativistic(true), &extrinsic);
    assert!(p_value(&coverage.unwrap(), 100) > SUSPECT);
}
