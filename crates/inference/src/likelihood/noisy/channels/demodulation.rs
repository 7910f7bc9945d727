//! Turning the bins of A, E and T into reduced channels without the candidate's Doppler phase.
//!
//! Signal and noise share [zeros](super::zeros), which this divides out.

use std::f64::consts::TAU;

use darkdress_response::Tdi;
use darkdress_units::Frequency;
use darkdress_waveform::Complex64;

use super::super::moments::{Block, Moments};
use super::super::strip::Envelope;
use super::Course;
use super::zeros::Zeros;
use crate::Error;

/// The Doppler phase is a straight line, to 1e-4 rad, over this many seconds of the orbit.
const STRAIGHT: f64 = 1e4;
/// So are the factors that hold the zeros, over this many Hz.
const FINE: f64 = 1e-6;

pub(in super::super) struct Demodulation {
    pub(in super::super) course: Course,
    tdi: Tdi,
    pub(in super::super) zeros: Zeros,
}

impl Demodulation {
    pub(in super::super) fn new(course: Course, tdi: Tdi) -> Self {
        Self { course, tdi, zeros: Zeros::new(tdi) }
    }

    /// 4/S of a reduced channel.
    fn weight(&self, channel: usize, f: f64) -> f64 {
        4.0 / self.tdi.reduced_psd(Frequency::hertz(f))[channel]
    }

    /// The time at which LISA receives a frequency, which the Doppler shift moves by up to half a day.
    fn time(&self, f: f64) -> f64 {
        /// A relative step that is far shorter than the orbit's turn, and far longer than rounding.
        const STEP: f64 = 1e-8;
        let other = self.course.inside(f * (1.0 + STEP)).unwrap_or(f * (1.0 - STEP));
        let slope =
            |[a, b]: [darkdress_response::Pattern; 2]| (b.doppler_phase() - a.doppler_phase()) / (other - f);
        self.course.moment(f).time().in_seconds() - self.course.patterns([f, other]).map_or(0.0, slope) / TAU
    }

    /// Each channel of bins that come side by side. One that is left out, or held back, is NaN.
    ///
    /// `noise_share` is the part of the noise's power that a window has left.
    pub(in super::super) fn reduce(
        &mut self,
        block: &Block<'_>,
        values: &[Complex64],
        noise_share: f64,
    ) -> Result<[Vec<Complex64>; 3], Error> {
        let Block { frequencies, step, .. } = *block;
        let (first, last) = (frequencies[0].in_hertz(), frequencies.len() - 1);
        let timescale = self.course.moment(first).timescale().in_seconds();
        let stride = (((STRAIGHT * first / timescale).min(FINE) / step) as usize).max(1);
        let slow = |k: usize| -> Result<_, Error> {
            let frequency = frequencies[k.min(last)];
            Ok((
                self.course.patterns([frequency.in_hertz()])?[0].doppler_phase(),
                self.tdi.shared_factors(frequency),
            ))
        };
        let (mut channels, mut after) = ([(); 3].map(|()| Vec::with_capacity(last + 1)), slow(0)?);
        for start in (0..=last).step_by(stride) {
            let before = std::mem::replace(&mut after, slow(start + stride)?);
            let per_bin = 1.0 / stride.min(last - start).max(1) as f64;
            let (mut turn, advance) =
                (Complex64::cis(-before.0), Complex64::cis((before.0 - after.0) * per_bin));
            for (k, row) in (0..stride as u32).zip(values[3 * start..].chunks(3)) {
                for (channel, reduced) in channels.iter_mut().enumerate() {
                    let factor =
                        before.1[channel] + (after.1[channel] - before.1[channel]) * (f64::from(k) * per_bin);
                    reduced.push(row[channel] * turn / factor);
                }
                turn *= advance;
            }
        }
        self.zeros.screen(&self.course, block, &mut channels, noise_share)?;
        Ok(channels)
    }

    /// Adds reduced bins of one channel to its moments.
    pub(in super::super) fn add(
        &self,
        moments: &mut Moments,
        channel: usize,
        (block, values): (&Block<'_>, &[Complex64]),
        envelope: &Envelope<'_>,
    ) {
        let time = |f: f64| block.exposure.map_or(0.0, |_| self.time(f));
        moments.add(block, values, |f| [envelope.squares(f).0.sqrt(), self.weight(channel, f), time(f)]);
    }
}
