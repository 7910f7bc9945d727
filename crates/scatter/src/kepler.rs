//! Orbits in the potential −M/r − k/r², whose radial motion is Kepler's with L² − 2k in place of L².

use std::f64::consts::{PI, TAU};

use crate::real::{cross, dot, moved, scaled};

/// The least L² − 2k. Orbits below it plunge, but far from the centre they are as good as radial.
const LEAST_RADIAL_MOMENTUM2: f64 = 1e-6;

/// The orbit through one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kepler {
    pub(crate) position: [f64; 3],
    pub(crate) energy: f64,
    pub(crate) angular_momentum: [f64; 3],
    pub(crate) mass: f64,
    /// The coefficient k.
    pub(crate) precession: f64,
}

impl Kepler {
    fn radial_momentum2(&self) -> f64 {
        (dot(self.angular_momentum, self.angular_momentum) - 2.0 * self.precession)
            .max(LEAST_RADIAL_MOMENTUM2)
    }

    fn eccentricity(&self) -> f64 {
        (1.0 + 2.0 * self.energy * self.radial_momentum2() / self.mass.powi(2)).max(0.0).sqrt()
    }

    pub(crate) fn pericentre(&self) -> f64 {
        self.radial_momentum2() / (self.mass * (1.0 + self.eccentricity()))
    }

    /// Infinite if the orbit is not bound.
    pub(crate) fn apocentre(&self) -> f64 {
        if self.energy < 0.0 { -self.mass / self.energy - self.pericentre() } else { f64::INFINITY }
    }

    /// The time and the azimuth between the apocentre of a bound orbit and a radius, and the radial speed there.
    fn below_apocentre(&self, radius: f64) -> (f64, f64, f64) {
        let (a, e) = (-0.5 * self.mass / self.energy, self.eccentricity());
        let anomaly = ((1.0 - radius / a) / e).clamp(-1.0, 1.0).acos();
        let time = (PI - anomaly + e * anomaly.sin()) * (a.powi(3) / self.mass).sqrt();
        // √((1 − e)/(1 + e)), in a form that keeps its digits for a radial orbit.
        let flattening = (self.radial_momentum2() / (self.mass * a)).sqrt() / (1.0 + e);
        let true_anomaly = 2.0 * flattening.atan2((0.5 * anomaly).tan());
        let advance = (dot(self.angular_momentum, self.angular_momentum) / self.radial_momentum2()).sqrt();
        (time, (true_anomaly * advance) % TAU, (self.mass * a).sqrt() * e * anomaly.sin() / radius)
    }

    /// The time in which an outgoing, bound particle passes its apocentre and falls to `radius`, and its position and
    /// velocity then.
    pub(crate) fn fall_to(&self, radius: f64) -> (f64, [f64; 3], [f64; 3]) {
        let start = dot(self.position, self.position).sqrt();
        let (rise_time, rise_angle, _) = self.below_apocentre(start);
        let (fall_time, fall_angle, speed) = self.below_apocentre(radius);
        let momentum = dot(self.angular_momentum, self.angular_momentum).sqrt().max(f64::MIN_POSITIVE);
        let outward = scaled(1.0 / start, self.position);
        let forward = scaled(1.0 / momentum, cross(self.angular_momentum, outward));
        let (sin, cos) = (rise_angle + fall_angle).sin_cos();
        let direction = moved(scaled(cos, outward), sin, forward);
        let velocity =
            moved(scaled(-speed, direction), 1.0 / radius, cross(self.angular_momentum, direction));
        (rise_time + fall_time, scaled(radius, direction), velocity)
    }
}
