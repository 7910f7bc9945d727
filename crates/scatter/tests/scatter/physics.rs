//! Fresh runs against what is known of them.

use std::f64::consts::{PI, TAU};

use darkdress_scatter::{Estimate, Gravity, Halo, Quantity, Settings, Shell, Tally};

use crate::{batches, run, sped_up, spike};

/// The fraction of a spike with γ = 7/3 that is slower than a circular orbit: I_½(3/2, γ − ½).
const SLOW_FRACTION: f64 = 0.58;
/// So small a q²N that the halo barely changes.
const FRESH: f64 = 3e-3;

fn fresh_halo(mass_ratio: f64, batches_per_shell: u32) -> Tally {
    let mut settings = sped_up(mass_ratio, FRESH);
    settings.gravity = Gravity::Newtonian;
    // Orbits far from the separation that is measured need few particles.
    run(
        settings,
        &[batches(10.0, 45.0, 0..batches_per_shell), batches(6.0, 120.0, 0..batches_per_shell / 4)].concat(),
    )
}

/// Chandrasekhar's friction has the yield 2π q²N ξ ln Λ.
fn coulomb_logarithm(tally: &Tally) -> (f64, f64) {
    let Estimate { value, error, .. } = tally.measure(Quantity::Yield, &spike(), 25.0, 0.3).unwrap();
    (value / (TAU * FRESH * SLOW_FRACTION), error / (TAU * FRESH * SLOW_FRACTION))
}

/// This inspiral has 30 orbits in an e-fold. Slower ones have more friction, as `docs/three-body.md` records.
#[test]
fn a_fresh_halo_gives_chandrasekhars_friction_and_the_capture_cross_section() {
    let tally = fresh_halo(0.01, 80);
    // Λ = b_max/(qR), and the companion's pull reaches about as far as its orbit.
    let (logarithm, error) = coulomb_logarithm(&tally);
    println!("ln Λ = {logarithm} ± {error}");
    assert!(error < 0.35 && (logarithm - 100.0_f64.ln()).abs() < 1.0, "ln Λ = {logarithm} ± {error}");

    // The cross-section 16π q²/v² gives 8π q²N ⟨v₂/v⟩/R, and the mean over this spike's velocities is 0.94.
    let expected = 8.0 * PI * FRESH * 0.94 / 25.0 * (0.5 * 0.3 * 0.3_f64).exp();
    let Estimate { value, error, .. } = tally.measure(Quantity::Accreted, &spike(), 25.0, 0.3).unwrap();
    println!("accreted {value} ± {error}, for {expected}");
    assert!(
        error < 0.2 * expected && (value - expected).abs() < 3.0 * error,
        "{value} ± {error} for {expected}"
    );
}

#[test]
fn the_energy_gained_is_the_sum_of_frequency_times_angular_momentum() {
    for gravity in [Gravity::Precession, Gravity::Schwarzschild] {
        let mut settings = sped_up(0.01, 0.1);
        settings.gravity = gravity;
        let tally = run(settings, &batches(25.0, 400.0, 0..4));
        let measure = |quantity| tally.measure(quantity, &spike(), 100.0, 0.5).unwrap().value;
        let (work, energy) = (measure(Quantity::Yield), measure(Quantity::EnergyYield));
        assert!(work > 0.1 && (energy / work - 1.0).abs() < 0.02, "{energy} is not {work}");
        assert_eq!(tally.lost(), 0);
    }
}

/// The density is found from the time that each orbit spends near r = 1.
#[test]
fn weights_from_a_distribution_function_are_those_of_the_spike() {
    let tally = run(sped_up(0.01, 0.01), &batches(10.0, 200.0, 0..1));
    for (gamma, beta) in [(7.0 / 3.0, 0.0), (1.75, 0.4), (2.5, -1.0)] {
        let weight = move |a: f64, e: f64| a.powf(3.0 - gamma) * (1.0 - e * e).powf(-beta);
        // An orbit spends (1 − e cos u) du/π at r = a(1 − e cos u). With e = sin θ, no weight is singular.
        let angles = |end: f64| (0..400).map(move |index| (f64::from(index) + 0.5) * end / 400.0);
        let mut density = 0.0;
        for (e, de2) in angles(0.5 * PI).map(|angle| (angle.sin(), (2.0 * angle).sin() * 0.5 * PI / 400.0)) {
            let stretches = angles(PI).map(|anomaly| 1.0 - e * anomaly.cos());
            density += stretches.map(|stretch| weight(1.0 / stretch, e) * stretch).sum::<f64>() * de2
                / (400.0 * 4.0 * PI);
        }
        let by_hand = Halo::new(weight, move |r| density * r.powf(-gamma));
        let measure = |halo: &Halo| tally.measure(Quantity::Yield, halo, 50.0, 0.25).unwrap().value;
        let ratio = measure(&by_hand) / measure(&Halo::spike(gamma, beta).unwrap());
        assert!((ratio - 1.0).abs() < 2e-3, "γ = {gamma}, β = {beta}: {ratio}");
    }
}

/// The reference has Y = 0.187 ± 0.007, with about half of the particles captured.
#[test]
fn a_short_run_has_the_references_yield() {
    let tally = run(Settings::new(0.01), &[batches(40.0, 130.0, 0..2), batches(25.0, 400.0, 0..1)].concat());
    let Estimate { value, error, .. } = tally.measure(Quantity::Yield, &spike(), 100.0, 0.25).unwrap();
    assert!(error < 0.035 && (value - 0.187).abs() < 3.0 * error, "{value} ± {error}");
    let fates = tally.fates(&spike(), Shell::covering(40.0, 130.0).unwrap()).unwrap();
    assert!((fates.captured - 0.5).abs() < 0.12 && fates.left < 0.15, "{fates:?}");
}

#[test]
#[ignore = "takes a minute"]
fn the_stated_error_is_the_scatter_between_seeds() {
    let estimates: Vec<Estimate> = (0..100)
        .map(|seed| {
            let mut settings = sped_up(0.01, 0.05);
            settings.seed = seed;
            run(settings, &batches(12.0, 200.0, 0..2)).measure(Quantity::Yield, &spike(), 50.0, 0.25).unwrap()
        })
        .collect();
    let mean = estimates.iter().map(|estimate| estimate.value).sum::<f64>() / 100.0;
    let scatter = estimates.iter().map(|estimate| (estimate.value - mean).powi(2)).sum::<f64>() / 99.0;
    let stated = estimates.iter().map(|estimate| estimate.error.powi(2)).sum::<f64>() / 100.0;
    println!("scatter over stated error: {}", (scatter / stated).sqrt());
    assert!(((scatter / stated).sqrt() - 1.0).abs() < 0.2, "{scatter} is not {stated}");
}
