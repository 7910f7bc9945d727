//! Posteriors with several modes, against runs whose priors hold one mode each.

use std::f64::consts::FRAC_PI_2;

use darkdress_detector::Detector;
use darkdress_effects::Prior;
use darkdress_inference::response::{Orientation, Tdi};
use darkdress_inference::{Extrinsic, Hypothesis, Inference, Likelihood, Model, Posterior, Status, Window};
use darkdress_system::Gravity;
use darkdress_units::Time;

use crate::common::{ASTRO, signal, signal_under};

fn run(likelihood: &Likelihood, hypothesis: Hypothesis, seed: u64) -> Posterior {
    let posterior =
        Inference::of(likelihood, hypothesis).effective_samples(1000).seed(seed).posterior().unwrap();
    assert_eq!(posterior.status(), Status::Converged);
    posterior
}

/// Checks that each of eight parts of the sky has the weight that the evidence of a run there alone gives it.
fn checked_on_the_sky([m1, m2, years, megaparsecs]: [f64; 4], [a, b, c, d]: [f64; 4]) -> Posterior {
    let window = Window::new(Time::years(years), Time::ZERO).unwrap();
    let signal = signal(&Model::Vacuum, [m1, m2, 0.0, 2.3], megaparsecs, window);
    let (tdi, own) = (Tdi::new(Detector::LisaInstrument).unwrap(), Orientation::new(a, b, c, d).unwrap());
    let mass = signal.inspiral().binary().chirp_mass().in_solar();
    let under = |extrinsic: Extrinsic| {
        let likelihood = Likelihood::in_channels(signal.clone(), tdi, own, extrinsic).unwrap();
        let masses = Prior::Uniform(0.997 * mass, 1.003 * mass);
        run(&likelihood, Hypothesis::new(Model::Vacuum).prior("chirp_mass", masses).unwrap(), 1)
    };
    let whole = under(Extrinsic::marginalised());
    let [longitudes, latitudes] = ["longitude", "latitude"].map(|name| whole.column(name).unwrap());
    for (west, south) in (0..8).map(|k| (FRAC_PI_2 * f64::from(k / 2), FRAC_PI_2 * f64::from(k % 2 - 1))) {
        let priors = [west, south].map(|low| Prior::Uniform(low, low + FRAC_PI_2));
        let is_inside = |&k: &usize| priors[0].contains(longitudes[k]) && priors[1].contains(latitudes[k]);
        let weight: f64 = (0..longitudes.len()).filter(is_inside).map(|k| whole.weights()[k]).sum();
        if weight > 0.01 {
            let part = Extrinsic::marginalised().prior("longitude", priors[0]).unwrap();
            let part = under(part.prior("latitude", priors[1]).unwrap());
            let alone = (part.log_evidence().unwrap() - whole.log_evidence().unwrap()).exp() / 8.0;
            println!("{weight:.3} and {alone:.3}");
            assert!((weight - alone).abs() < 0.02 + 0.1 * alone, "{weight} is not {alone}");
        }
    }
    whole
}

#[test]
fn each_degenerate_place_on_the_sky_has_the_evidence_that_it_has_alone() {
    let posterior = checked_on_the_sky([1e6, 3e3, 0.1, 20_000.0], [1.0, 0.5, 1.0, 0.4]);
    // The source, its antipode and one more place. These weights are from three runs of 0.2.0, whose priors held one each.
    for (mode, (weight, longitude)) in
        posterior.modes().iter().zip([(0.616, 1.0), (0.341, 4.12), (0.043, 1.92)])
    {
        assert!(
            (mode.weight - weight).abs() < 0.04
                && (mode.best.get("longitude").unwrap() - longitude).abs() < 0.1
        );
    }
    assert!(posterior.modes().len() >= 3);
}

#[test]
#[ignore = "takes minutes"]
fn degenerate_places_have_their_evidences_for_other_sources() {
    checked_on_the_sky([1e6, 3e3, 0.2, 20_000.0], [2.6, 0.05, 0.6, 2.0]);
    checked_on_the_sky([3e6, 1e4, 0.05, 8000.0], [5.5, 0.9, 1.4, 0.2]);
    checked_on_the_sky([2e6, 5e3, 0.02, 12_000.0], [4.0, -0.9, 2.5, 1.1]);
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
