//! Snapshots, and the conservation of mass and energy.

use std::f64::consts::PI;

use darkdress_halo::{Moment, Simulation, Snapshot, Warning};
use darkdress_numerics::GaussLegendre;
use darkdress_units::constants::GRAVITATIONAL_CONSTANT as G;
use darkdress_units::{Length, Time};

use crate::{assert_close, benchmark, benchmark_system, simulation};

const RADIUS: Length = Length::parsecs(1e-8);

fn held(simulation: &Simulation, orbits: &[f64]) -> Vec<Snapshot> {
    let period = benchmark_system().0.orbital_period(RADIUS);
    simulation.hold(RADIUS, &Vec::from_iter(orbits.iter().map(|&count| period * count))).unwrap()
}

#[test]
fn an_undisturbed_spike_gains_what_the_orbit_loses() {
    assert!(held(&benchmark(), &[0.0])[0].energy_imbalance().abs() < 1e-3);
    for (m2, factor, least) in
        [(1e-3, 1e3, 0.0), (1.4, 26.7, 0.0), (1.4, 26.7, 3e5), (10.0, 10.0, 0.0), (1.0, 4.0, 0.0)]
    {
        let simulation = simulation(1e3, m2, 1e15, 2.4).coulomb_factor(factor);
        let halo = &held(&simulation.min_impact_parameter(Length::meters(least)), &[0.0])[0];
        // The kicks sum to ½ ln(1 + Λ²), where the paper's friction has ln Λ.
        let right_angle = RADIUS.in_meters() * m2 / (1e3 + m2);
        let excluded = 0.5 * (least / right_angle).powi(2).ln_1p();
        let expected = (0.5 * (factor * factor).ln_1p() - excluded) / (factor.ln() - excluded);
        assert_close(halo.heating_power() / halo.friction_power(), expected, 1e-3);
    }
}

#[test]
fn a_snapshot_at_the_start_is_the_initial_spike() {
    let (binary, spike) = benchmark_system();
    let halo = &held(&benchmark(), &[0.0])[0];
    for radius in [0.01, 0.5, 1.0, 2.1, 30.0, 1e3].map(|factor| RADIUS * factor) {
        assert_close(halo.density(radius) / spike.density(radius), 1.0, 1e-6);
        assert_close(halo.slow_density(radius) / spike.density(radius), spike.slow_fraction(), 2e-3);
    }
    // f = ρ Ψ^(−γ) Γ(γ + 1)/Γ(γ − ½) (2π)^(−3/2) E^(γ−3/2).
    let potential = G * binary.primary().in_kilograms() / RADIUS.in_meters();
    let scale = spike.density(RADIUS).in_kilograms_per_m3() * 2.953_42 / (2.0 * PI * potential).powf(1.5);
    for band in halo.distribution() {
        let integral = |power: f64| {
            ((band.upper / potential).powf(power) - (band.lower / potential).powf(power)) / power
        };
        assert_close(band.distribution, scale * integral(-2.0 / 3.0) / integral(-1.5), 1e-5);
        assert_close(band.distribution, band.initial_distribution, 1e-12);
    }
}

#[test]
fn a_held_orbit_conserves_mass_and_accounts_for_energy() {
    let snapshots = held(&benchmark(), &[4e4, 0.0, 1e3]);
    let [late, start, early] = &snapshots[..] else { panic!() };
    assert!(start.depletion() > early.depletion() && early.depletion() > 10.0 * late.depletion());
    assert_close(late.age() / early.age(), 40.0, 1e-12);
    assert!(late.mass_defect().abs() < 1e-13 && late.warnings().is_empty());

    // The same accounts, from the bands alone, which leave out a little that is barely bound.
    let (mut lost, mut gained) = (0.0, late.ejected_energy().in_joules());
    for (before, after) in start.distribution().iter().zip(late.distribution()) {
        lost += (before.mass - after.mass).in_solar();
        gained += (before.mass - after.mass).in_kilograms() * 0.5 * (after.lower + after.upper);
    }
    assert!((1.0..1.06).contains(&(lost / late.ejected_mass().in_solar())));
    // Placing each band's mass at its middle is good to a fraction of its 5% width.
    assert_close(gained, late.energy_gained().in_joules(), 5e-3);

    // And from the density: the mass that left the neighbourhood was not destroyed.
    let shell = |log_radius: f64| {
        let radius = RADIUS * log_radius.exp();
        let change = start.density(radius) - late.density(radius);
        4.0 * PI * radius.in_parsecs().powi(3) * change.in_solar_per_pc3()
    };
    let rule = GaussLegendre::new(8);
    let missing: f64 =
        (-24..17).map(|i| rule.integrate(0.25 * f64::from(i), 0.25 * f64::from(i + 1), shell)).sum();
    assert_close(missing, lost, 5e-3);
}

#[test]
fn a_hold_too_long_to_resolve_says_so() {
    let halo = &held(&benchmark(), &[1e13])[0];
    assert!(matches!(halo.warnings()[..], [Warning::Inaccurate { .. }]));
    assert!(halo.depletion() < 1e-9 && halo.mass_defect().abs() < 1e-12);
}

#[test]
fn snapshots_follow_the_inspiral() {
    for (m2, imbalance) in [(1.4, 0.059), (10.0, 0.20)] {
        let run = simulation(1e3, m2, 5.448e15, 7.0 / 3.0).run().unwrap();
        let states = [run.first(), run.last()];
        let snapshots = run.snapshots(&states.map(|state| Moment::Radius(state.radius))).unwrap();
        for (halo, state) in snapshots.iter().zip(states) {
            assert_close(halo.effective_density() / state.effective_density, 1.0, 2e-4);
            assert_close(halo.friction_power() / state.friction_power, 1.0, 2e-4);
            assert!(halo.mass_defect().abs() < 1e-12 && halo.ejected_mass().is_positive());
        }
        assert_close((snapshots[1].age() - snapshots[0].age()) / Time::years(5.0), 1.0, 1e-5);
        assert_close(snapshots[0].energy_imbalance(), imbalance, 0.02);
    }
}

#[test]
fn a_smallest_impact_parameter_conserves_mass_too() {
    let (binary, _) = benchmark_system();
    let simulation = benchmark().min_impact_parameter(Length::meters(15e3));
    let run = simulation.start_radius(binary.isco_radius() * 2.0).run().unwrap();
    let halo = &run.snapshots(&[Moment::BeforeMerger(Time::ZERO)]).unwrap()[0];
    assert_close(halo.depletion(), run.last().depletion, 3e-4);
    assert!(halo.mass_defect().abs() < 1e-12 && halo.energy_imbalance().abs() < 5e-3);
}
