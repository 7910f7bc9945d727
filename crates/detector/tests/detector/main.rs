//! The crate's public behaviour.

mod curves;
mod loudness;
mod matches;
mod tables;

use std::f64::consts::PI;

use darkdress_detector::{Band, NoiseCurve};
use darkdress_units::constants::{SOLAR_MASS_PARAMETER, SPEED_OF_LIGHT};
use darkdress_units::{Frequency, Length};

fn hz(value: f64) -> Frequency {
    Frequency::hertz(value)
}

fn band(start: f64, end: f64) -> Band {
    Band::new(hz(start), hz(end)).unwrap()
}

#[track_caller]
fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value / expected - 1.0).abs() <= tolerance, "{value:e} is not {expected:e}");
}

/// A user's curve, from a function of the frequency in Hz.
struct Curve(fn(f64) -> f64);

impl NoiseCurve for Curve {
    fn psd(&self, frequency: Frequency) -> f64 {
        self.0(frequency.in_hertz())
    }
}

/// The inclination-averaged Newtonian amplitude of 1000 and 1.4 M☉ at 76 Mpc.
fn benchmark() -> impl Fn(Frequency) -> f64 + Copy {
    let chirp = 1400.0_f64.powf(0.6) / 1001.4_f64.powf(0.2) * SOLAR_MASS_PARAMETER / SPEED_OF_LIGHT.powi(3);
    let distance = Length::megaparsecs(76.0).in_meters() / SPEED_OF_LIGHT;
    let scale = chirp.powf(5.0 / 6.0) / (6.0_f64.sqrt() * PI.powf(2.0 / 3.0) * distance);
    move |f| scale * f.in_hertz().powf(-7.0 / 6.0)
}
