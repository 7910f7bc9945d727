//! Posteriors with several modes, against runs whose priors hold one mode each.

use std::f64::consts::PI;

use darkdress_detector::Detector;
use darkdress_effects::Prior;
use darkdress_inference::response::{Orientation, Tdi};
use darkdress_inference::{
    Extrinsic, Hypothesis, Inference, Likelihood, Model, Posterior, Signal, Status, Window,
};
use darkdress_system::Gravity;
use darkdress_units::Time;

use crate::common::{ASTRO, signal, signal_under};

fn run(likelihood: &Likelihood, hypothesis: Hypothesis, seed: u64) -> Posterior {
    let posterior =
        Inference::of(likelihood, hypothesis).effective_samples(1000).seed(seed).posterior().unwrap();
    assert_eq!(posterior.status(), Status::Converged);
    posterior
}

/// Checks that each mode of a short signal's posterior has the evidence of a small box on the sky around it.
fn sky_weights(signal: &Signal, [longitude, latitude, inclination, polarisation]: [f64; 4]) -> Vec<f64> {
    const REACH: f64 = 0.25;
    let (tdi, own) = (
        Tdi::new(Detector::LisaInstrument).unwrap(),
        Orientation::new(longitude, latitude, inclination, polarisation).unwrap(),
    );
    let mass = signal.inspiral().binary().chirp_mass().in_solar();
    let under = |extrinsic: Extrinsic| {
        let likelihood = Likelihood::in_channels(signal.clone(), tdi, own, extrinsic).unwrap();
        let masses = Prior::Uniform(0.997 * mass, 1.003 * mass);
        run(&likelihood, Hypothesis::new(Model::Vacuum).prior("chirp_mass", masses).unwrap(), 1)
    };
    let whole = under(Extrinsic::marginalised());
    let modes = whole.modes().iter().filter(|mode| mode.weight > 0.02);
    modes
        .map(|mode| {
            let [longitude, latitude] = ["longitude", "latitude"].map(|name| mode.best.get(name).unwrap());
            let around = |centre: f64| Prior::Uniform(centre - REACH, centre + REACH);
            let boxed = Extrinsic::marginalised().prior("longitude", around(longitude)).unwrap();
            let boxed = under(boxed.prior("latitude", around(latitude)).unwrap());
            let area = 2.0 * REACH * ((latitude + REACH).sin() - (latitude - REACH).sin());
            let weight =
                (boxed.log_evidence().unwrap() - whole.log_evidence().unwrap()).exp() * area / (4.0 * PI);
            assert!((mode.weight - weight).abs() < 0.015 + 0.08 * weight, "{} is not {weight}", mode.weight);
            weight
        })
        .collect()
}

#[test]
fn each_degenerate_place_on_the_sky_has_the_evidence_that_it_has_alone() {
    let window = Window::new(Time::years(0.1), Time::ZERO).unwrap();
    let signal = signal(&Model::Vacuum, [1e6, 3e3, 0.0, 2.3], 20_000.0, window);
    // The source, its antipode, and a place that is a quarter of a turn from those.
    let weights = sky_weights(&signal, [1.0, 0.5, 1.0, 0.4]);
    assert!(weights.len() == 3 && (weights.iter().sum::<f64>() - 1.0).abs() < 0.07, "{weights:?}");
}

#[test]
#[ignore = "takes a minute"]
fn degenerate_places_have_their_evidences_for_other_sources() {
    let cases = [
        ([2e6, 5e3], 0.02, 12_000.0, [4.0, -0.9, 2.5, 1.1]),
        ([1e6, 3e3], 0.2, 20_000.0, [2.6, 0.05, 0.6, 2.0]),
        ([3e6, 1e4], 0.05, 8000.0, [5.5, 0.9, 1.4, 0.2]),
    ];
    for ([m1, m2], years, megaparsecs, angles) in cases {
        let window = Window::new(Time::years(years), Time::ZERO).unwrap();
        let weights = sky_weights(&signal(&Model::Vacuum, [m1, m2, 0.0, 2.3], megaparsecs, window), angles);
        println!("{weights:.3?}");
        assert!((weights.iter().sum::<f64>() - 1.0).abs() < 0.1);
    }
}

#[test]
#[ignore = "takes a minute"]
fn the_peaks_that_noise_makes_have_the_evidence_of_their_parts_of_the_prior() {
    let signal =
        signal_under(Gravity::relativistic(0.5).unwrap(), &Model::default(), ASTRO, 80.0, Window::default());
    let likelihood =
        Likelihood::new(signal, Detector::Lisa).unwrap().with_noise(2, Extrinsic::marginalised()).unwrap();
    let spinning = Hypothesis::new(Model::default()).relativistic(true);
    let spinning = spinning.prior("chirp_mass", Prior::Uniform(19.3, 19.5)).unwrap();
    let within = |low: f64, high: f64| spinning.clone().prior("log10_q", Prior::Uniform(low, high)).unwrap();
    let whole = run(&likelihood, within(-3.5, -2.5), 1);
    assert!(whole.modes().len() > 5 && whole.modes()[0].weight < 0.4);
    for (low, high) in [(-3.5, -3.1), (-3.1, -2.8), (-2.8, -2.6), (-2.6, -2.5)] {
        let part = run(&likelihood, within(low, high), 2);
        let weight = (part.log_evidence().unwrap() - whole.log_evidence().unwrap()).exp() * (high - low);
        let [below, above] = [low, high].map(|end| whole.credible_level("log10_q", end).unwrap());
        println!("{low} to {high}: {:.3} and {weight:.3}", above - below);
        assert!((above - below - weight).abs() < 0.015 + 0.1 * weight);
    }
}
