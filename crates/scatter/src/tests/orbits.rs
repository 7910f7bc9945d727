//! The scalar integrator against exact results, and against another method.

use std::f64::consts::{PI, TAU};

use crate::binary::Binary;
use crate::kepler::Kepler;
use crate::leapfrog::{Constants, Segment, State};
use crate::particle::state_at;
use crate::real::{cross, dot, moved, scaled};
use crate::schwarzschild::{apocentre, areal_radius, isotropic_radius};
use crate::settings::{Gravity, Settings};

/// A mass ratio that has no effect.
const NO_COMPANION: f64 = 1e-20;

fn norm(vector: [f64; 3]) -> f64 {
    dot(vector, vector).sqrt()
}

/// One particle, in one segment that never ends.
struct Flight {
    state: State<f64>,
    segment: Segment<f64>,
    constants: Constants,
}

impl Flight {
    /// Around a binary that does not shrink.
    fn new(settings: Settings, radius: f64, position: [f64; 3], velocity: [f64; 3]) -> Self {
        let binary = Binary::new(&settings);
        let segment = Segment {
            radius_rate: 0.0,
            frequency_rate: 0.0,
            indirect_rate: 0.0,
            ..binary.segment(radius, false)
        };
        let state = state_at(position, velocity, 0.0, &segment, &binary);
        Self { state, segment, constants: Constants::new(&settings) }
    }

    /// From the apocentre of an orbit around the primary alone.
    fn alone(gravity: Gravity, step: f64, a: f64, e: f64) -> Self {
        let settings = Settings { gravity, step, ..Settings::new(NO_COMPANION) };
        let (apocentre, momentum) = (a * (1.0 + e), (a * (1.0 - e * e) + 2.0 * settings.precession()).sqrt());
        Self::new(settings, 4.0 * a, [apocentre, 0.0, 0.0], [0.0, momentum / apocentre, 0.0])
    }

    fn step(&mut self) {
        self.state.step(self.state.geometry(&self.segment, &self.constants), &self.segment, &self.constants);
    }

    /// The mean azimuth from one apocentre to the next, less a turn.
    fn precession(mut self, orbits: usize) -> f64 {
        let outward = |state: &State<f64>| dot(state.position(), state.velocity());
        let (mut azimuth, mut passed) = (0.0, 0);
        loop {
            let before = self.state;
            self.step();
            let (from, to) = (before.position(), self.state.position());
            let angle = cross(from, to)[2].atan2(dot(from, to));
            azimuth += angle;
            passed += usize::from(outward(&before) > 0.0 && outward(&self.state) <= 0.0);
            if passed == orbits {
                let beyond = outward(&self.state) / (outward(&self.state) - outward(&before));
                return (azimuth - beyond * angle) / orbits as f64 - TAU;
            }
        }
    }
}

#[test]
fn kepler_orbits_are_exact_and_on_time() {
    for e in [0.0, 0.5, 0.9, 0.999] {
        let (a, mut flight) = (100.0, Flight::alone(Gravity::Newtonian, 1.0, 100.0, e));
        let mut anomaly = PI;
        for _ in 0..5000 {
            flight.step();
            let State { x, y, clock, .. } = flight.state;
            let (cos, sin) = (e - x / a, -y / (a * (1.0 - e * e).sqrt()));
            assert!((cos.hypot(sin) - 1.0).abs() < 1e-9, "e = {e}: off the ellipse");
            anomaly += (sin.atan2(cos) - anomaly).rem_euclid(TAU);
            let time = (anomaly - e * sin - PI) * a.powf(1.5);
            assert!((clock / time - 1.0).abs() < 2e-4, "e = {e}: the clock says {clock}, and Kepler {time}");
        }
    }
}

#[test]
fn precession_is_einsteins_in_a_weak_field() {
    let (a, e) = (5000.0, 0.6);
    let found = Flight::alone(Gravity::Precession, 0.25, a, e).precession(200);
    assert!((found / (6.0 * PI / (a * (1.0 - e * e))) - 1.0).abs() < 3e-3, "{found}");
}

#[test]
fn precession_converges_at_second_order_down_to_the_loss_cone() {
    for (a, e) in [(30.0, 0.3), (100.0, 0.7), (1000.0, 0.994)] {
        let exact = TAU * ((1.0_f64 + 6.0 / (a * (1.0 - e * e))).sqrt() - 1.0);
        let error =
            |step| (Flight::alone(Gravity::Precession, step, a, e).precession(500) / exact - 1.0).abs();
        let (usual, fine) = (error(1.0), error(0.25));
        assert!(usual < 0.03 && fine < usual / 10.0, "a = {a}: {usual}, then {fine}");
    }
}

/// The mean of a function of an angle from 0 to π.
fn mean(function: impl Fn(f64) -> f64) -> f64 {
    (0..2000).map(|point| function(PI * (f64::from(point) + 0.5) / 2000.0)).sum::<f64>() / 2000.0
}

/// Cutler, Kennefick and Poisson (1994) give dφ/dχ and dt/dχ on the orbit r = p/(1 + e cos χ).
#[test]
fn geodesics_have_schwarzschilds_precession_period_and_action() {
    for (p, e) in [(30.0_f64, 0.3_f64), (11.0, 0.8), (100.0, 0.6)] {
        let sweep = |chi: f64| (p / (p - 6.0 - 2.0 * e * chi.cos())).sqrt();
        let (energy2, momentum2) =
            (((p - 2.0).powi(2) - 4.0 * e * e) / (p * (p - 3.0 - e * e)), p * p / (p - 3.0 - e * e));
        let radius = |chi: f64| p / (1.0 + e * chi.cos());
        let period = TAU
            * mean(|chi| sweep(chi) * radius(chi).powi(3) / (radius(chi) - 2.0))
            * (energy2 / momentum2).sqrt();
        let start = isotropic_radius(p / (1.0 - e));
        let settings = Settings { gravity: Gravity::Schwarzschild, step: 0.1, ..Settings::new(NO_COMPANION) };
        let flight =
            || Flight::new(settings, 4.0 * start, [start, 0.0, 0.0], [0.0, momentum2.sqrt() / start, 0.0]);
        assert!((1.0 - 2.0 * flight().state.binding - energy2).abs() < 1e-12);
        let precession = flight().precession(20);
        assert!((precession / (TAU * (mean(sweep) - 1.0)) - 1.0).abs() < 1e-3, "p = {p}: {precession}");

        let (mut flight, mut action) = (flight(), 0.0);
        while flight.state.clock < 0.75 * period
            || dot(flight.state.position(), flight.state.velocity()) > 0.0
        {
            let before = flight.state;
            flight.step();
            let radial =
                |state: &State<f64>| dot(state.position(), state.velocity()) / norm(state.position());
            action += 0.5
                * (radial(&before) + radial(&flight.state))
                * (norm(flight.state.position()) - norm(before.position()));
        }
        assert!(
            (flight.state.clock / period - 1.0).abs() < 0.01,
            "p = {p}: {} is not {period}",
            flight.state.clock
        );
        assert!(
            (areal_radius(apocentre(action / TAU, momentum2)) * (1.0 - e) / p - 1.0).abs() < 1e-3,
            "p = {p}"
        );
    }
}

/// The potential as the manual states it, for q = 0.01.
fn potential(x: [f64; 3], companion: [f64; 3], softening: f64) -> f64 {
    let (r, d) = (norm(x), norm(moved(x, -1.0, companion)).hypot(softening));
    -1.0 / r - 3.0 / (r * r) - 0.01 / d + 0.01 * dot(x, companion) / norm(companion).powi(3)
}

/// Over orbits of many tilts that cross the companion's: the root mean square and the greatest change of the Jacobi
/// constant, over |Φ|, and the closest approach.
fn jacobi_errors(step: f64) -> (f64, f64, f64) {
    let (radius, mut closest, mut errors) = (100.0_f64, f64::INFINITY, Vec::new());
    let frequency = (1.01 / radius.powi(3) + 6.0 / radius.powi(4)).sqrt();
    for tilt in 0..20 {
        let (sin, cos) = (0.15 * f64::from(tilt)).sin_cos();
        let settings = Settings { step, ..Settings::new(0.01) };
        let mut flight = Flight::new(settings, radius, [-110.0, 0.0, 0.0], [0.0, -0.08 * cos, 0.08 * sin]);
        let mut first = None;
        while flight.state.clock * frequency < 128.0 * TAU
            && (10.0..400.0).contains(&norm(flight.state.position()))
        {
            let State { phase, binding, .. } = flight.state;
            let (x, v) = (flight.state.position(), flight.state.velocity());
            let companion = scaled(radius, [(TAU * phase).cos(), (TAU * phase).sin(), 0.0]);
            let (depth, turning) = (potential(x, companion, 0.05), frequency * cross(x, v)[2]);
            let jacobi = 0.5 * dot(v, v) + depth - turning;
            let first = *first.get_or_insert(jacobi);
            assert!((binding + turning + first).abs() < 1e-12, "the carried energy must keep it to rounding");
            errors.push((jacobi - first) / depth);
            closest = closest.min(norm(moved(x, -1.0, companion)));
            flight.step();
        }
    }
    let squares = errors.iter().map(|error| error * error);
    ((squares.clone().sum::<f64>() / errors.len() as f64).sqrt(), squares.fold(0.0, f64::max).sqrt(), closest)
}

#[test]
fn the_jacobi_constant_survives_close_encounters() {
    let (usual, fine) = (jacobi_errors(1.0), jacobi_errors(0.25));
    assert!(usual.2 < 1.0 && fine.2 < 1.0, "no encounter turned a particle by a right angle");
    assert!(usual.0 < 2e-3 && usual.1 < 0.04, "{usual:?}");
    assert!(fine.0 < 2e-4 && fine.1 < 4e-3, "{fine:?}");
}

/// The classical Runge–Kutta method with small steps, and forces from differences of the potential.
fn runge_kutta(mut x: [f64; 3], mut v: [f64; 3], segment: &Segment<f64>, duration: f64) -> [f64; 3] {
    let force = |x: [f64; 3], time: f64| {
        let angle = time * (segment.frequency + 0.5 * time * segment.frequency_rate);
        let companion = scaled(segment.radius + time * segment.radius_rate, [angle.cos(), angle.sin(), 0.0]);
        let at = |shift, axis| potential(moved(x, shift, axis), companion, segment.softening2.sqrt());
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
            .map(|axis| (at(-1e-4, axis) - at(1e-4, axis)) / 2e-4)
    };
    let (count, h) = (20_000, duration / 20_000.0);
    for time in (0..count).map(|step| f64::from(step) * h) {
        let first = force(x, time);
        let second = force(moved(moved(x, 0.5 * h, v), h * h / 8.0, first), time + 0.5 * h);
        let third = force(moved(moved(x, h, v), 0.5 * h * h, second), time + h);
        x = moved(moved(x, h, v), h * h / 6.0, moved(first, 2.0, second));
        v = moved(v, h / 6.0, moved(moved(first, 4.0, second), 1.0, third));
    }
    x
}

#[test]
fn an_encounter_with_a_shrinking_binary_converges_to_runge_kutta() {
    let (position, velocity) = ([95.0, 35.0, 1.0], [0.02, -0.08, 0.01]);
    let miss = |step| {
        let settings = Settings { step, max_diffusion: 0.02, ..Settings::new(0.01) };
        let mut flight = Flight::new(settings, 100.0, position, velocity);
        flight.segment = Binary::new(&settings).segment(100.0, false);
        while flight.state.clock < flight.segment.duration {
            flight.step();
        }
        norm(moved(
            flight.state.position(),
            -1.0,
            runge_kutta(position, velocity, &flight.segment, flight.state.clock),
        ))
    };
    let (usual, fine) = (miss(1.0), miss(0.1));
    assert!(usual < 3.0 && fine < 0.03, "{usual}, then {fine}");
}

#[test]
fn a_kepler_arc_ends_where_the_leapfrog_does() {
    let (position, velocity) = ([400.0, 50.0, -30.0], [0.05, 0.02, 0.01]);
    let mut flight =
        Flight::new(Settings { step: 0.02, ..Settings::new(NO_COMPANION) }, 1e3, position, velocity);
    while norm(flight.state.position()) > 360.0 {
        flight.step();
    }
    let angular_momentum = cross(position, velocity);
    let orbit =
        Kepler { position, energy: -flight.state.binding, angular_momentum, mass: 1.0, precession: 3.0 };
    let (time, end, speed) = orbit.fall_to(norm(flight.state.position()));
    assert!((time / flight.state.clock - 1.0).abs() < 1e-5);
    assert!(norm(moved(end, -1.0, flight.state.position())) < 0.01);
    assert!(norm(moved(speed, -1.0, flight.state.velocity())) < 1e-6);
}

#[test]
fn the_binary_shrinks_by_peters_formula_until_a_cap_acts() {
    let binary = Binary::new(&Settings::new(1e-3));
    let time = 5.0 / 256.0 * (60.0_f64.powi(4) - 30.0_f64.powi(4)) / (1e-3 * 1.001);
    assert!((binary.after(60.0, time).0 / 30.0 - 1.0).abs() < 1e-3);

    let orbits_in_an_e_fold = |settings: &Settings, clear| {
        let segment = Binary::new(settings).segment(1000.0, clear);
        -segment.frequency * segment.radius / (TAU * segment.radius_rate)
    };
    let sped_up = Settings { simulated_mass_ratio: 1e-2, max_diffusion: 1e3, ..Settings::new(1e-4) };
    for (found, expected) in [
        (orbits_in_an_e_fold(&binary.settings, false), 2e6),
        (orbits_in_an_e_fold(&binary.settings, true), 2e5),
        (orbits_in_an_e_fold(&sped_up, false), 0.0124 * 1000.0_f64.powf(2.5) / 1e-4 * 1e-4 * 2.0),
    ] {
        assert!((found / expected - 1.0).abs() < 0.015, "{found} is not {expected}");
    }
}
