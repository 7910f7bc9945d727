//! The vacuum chirp, in hertz, seconds and radians, and integrals along any inspiral.

use std::cell::Cell;
use std::f64::consts::{PI, TAU};

use darkdress_numerics::integrate;
use darkdress_system::Binary;
use darkdress_units::constants::{SOLAR_MASS_PARAMETER, SPEED_OF_LIGHT as C};
use darkdress_units::{Frequency, Mass};

use crate::{Error, Inspiral};

/// Below this frequency, in Hz, an orbit takes a hundred million years.
pub(crate) const LOWEST_FREQUENCY: f64 = 1e-15;

/// Φ_V(f) = a_V f^(−5/3), and what follows from it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chirp {
    /// Gℳ/c³, in seconds.
    chirp_time: f64,
    /// a_V = (πGℳ/c³)^(−5/3) / 16.
    scale: f64,
}

impl Chirp {
    pub(crate) fn new(chirp_mass: Mass) -> Self {
        let chirp_time = chirp_mass.in_solar() * SOLAR_MASS_PARAMETER / C.powi(3);
        Self { chirp_time, scale: (PI * chirp_time).powf(-5.0 / 3.0) / 16.0 }
    }

    pub(crate) fn of(binary: Binary) -> Self {
        Self::new(binary.chirp_mass())
    }

    /// The phase left before infinite frequency.
    pub(crate) fn phase(&self, f: f64) -> f64 {
        self.scale * f.powf(-5.0 / 3.0)
    }

    /// The time left before infinite frequency.
    pub(crate) fn time(&self, f: f64) -> f64 {
        5.0 * self.phase(f) / (16.0 * PI * f)
    }

    /// The inverse of [`Self::time`].
    pub(crate) fn frequency_at(&self, time: f64) -> f64 {
        (5.0 * self.scale / (16.0 * PI * time)).powf(3.0 / 8.0)
    }

    /// Φ̈ = 12π² f^(11/3) (1 + ε) / (5 a_V).
    pub(crate) fn acceleration(&self, f: f64, friction_ratio: f64) -> f64 {
        12.0 * PI * PI * f * f * (1.0 + friction_ratio) / (5.0 * self.phase(f))
    }

    /// h₀ = 2c (Gℳ/c³)^(5/3) (πf)^(2/3) √(2π/Φ̈), in metres per hertz.
    pub(crate) fn intrinsic_amplitude(&self, f: f64, acceleration: f64) -> f64 {
        let speed_squared = (PI * self.chirp_time * f).powf(2.0 / 3.0);
        2.0 * C * self.chirp_time * speed_squared * (TAU / acceleration).sqrt()
    }
}

/// The frequency and the frequency at coalescence, if the inspiral passes through the first.
pub(crate) fn span(binary: Binary, frequency: Frequency) -> Result<(f64, f64), Error> {
    let coalescence = binary.isco_frequency();
    let (f, end) = (frequency.in_hertz(), coalescence.in_hertz());
    // A frequency that came from a radius or a logarithm may pass the end by rounding.
    if f >= LOWEST_FREQUENCY && f <= end * (1.0 + 1e-12) {
        Ok((f.min(end), end))
    } else {
        Err(Error::Frequency { frequency, coalescence })
    }
}

/// ε(f), if the phase advances there.
pub(crate) fn valid_ratio(inspiral: &(impl Inspiral + ?Sized), f: f64) -> Result<f64, Error> {
    let frequency = Frequency::hertz(f);
    let ratio = inspiral.friction_ratio(frequency);
    if ratio > -1.0 && ratio.is_finite() { Ok(ratio) } else { Err(Error::Breakdown(frequency)) }
}

/// ∫ weight(f, ε) |dΦ/df| df, between two frequencies.
pub(crate) fn over_phase(
    inspiral: &(impl Inspiral + ?Sized),
    (from, to): (f64, f64),
    weight: impl Fn(f64, f64) -> f64,
) -> Result<f64, Error> {
    let failure = Cell::new(valid_ratio(inspiral, from).err());
    let integral = integrate(0.0, (to / from).ln(), 1e-11, |u| {
        let f = from * u.exp();
        let ratio = valid_ratio(inspiral, f).unwrap_or_else(|error| {
            failure.set(failure.take().or(Some(error)));
            f64::NAN
        });
        (-5.0 / 3.0 * u).exp() * weight(f, ratio) / (1.0 + ratio)
    });
    let phase = Chirp::of(inspiral.binary()).phase(from);
    failure.take().map_or(Ok(5.0 / 3.0 * phase * integral), Err)
}

/// The time that the inspiral takes from one frequency to another.
pub(crate) fn duration(inspiral: &(impl Inspiral + ?Sized), span: (f64, f64)) -> Result<f64, Error> {
    over_phase(inspiral, span, |f, _| 1.0 / (TAU * f))
}

/// The frequency at `time` seconds before coalescence.
///
/// Newton's method on ln t against ln f, which is nearly a straight line. Each step integrates
/// only from the highest frequency known to be too late, so that nothing cancels.
pub(crate) fn frequency_before(inspiral: &(impl Inspiral + ?Sized), time: f64) -> Result<f64, Error> {
    let chirp = Chirp::of(inspiral.binary());
    let end = inspiral.binary().isco_frequency().in_hertz();
    let offset = chirp.time(end);
    let (mut early, mut late, mut late_time) = (0.0, end, 0.0);
    let mut breakdown = None;
    let mut f = chirp.frequency_at(time + offset).clamp(LOWEST_FREQUENCY.min(end), end);
    for _ in 0..200 {
        let mut next = match duration(inspiral, (f, late)) {
            Ok(extra) => {
                let t = late_time + extra;
                let slope = 8.0 / 3.0 * chirp.time(f) / (1.0 + valid_ratio(inspiral, f)?) / (t + offset);
                let step = ((t - time) / (time + offset)).ln_1p() / slope;
                if step.abs() < 1e-8 {
                    return Ok((f * step.exp()).min(end));
                }
                if t < time {
                    (late, late_time) = (f, t);
                } else {
                    (early, breakdown) = (f, None);
                }
                (f * step.clamp(-2.0, 2.0).exp()).max(LOWEST_FREQUENCY)
            }
            Err(error) => {
                (early, breakdown) = (f, Some(error));
                f
            }
        };
        if late <= LOWEST_FREQUENCY || late - early < 1e-9 * late {
            break;
        }
        if !(next > early && next < late) {
            next = (early.max(LOWEST_FREQUENCY) * late).sqrt();
        }
        f = next;
    }
    match breakdown {
        Some(error) => Err(error),
        None if early > 0.0 => Ok(f),
        None => Err(Error::TooShort(darkdress_units::Time::seconds(late_time))),
    }
}
