//! The [test of a fit](super::super::goodness) in LISA's three channels.

use darkdress_response::{Moment, Pattern};
use darkdress_units::{Frequency, Time};

use super::super::bins::combined;
use super::super::goodness::{self, Resolved};
use super::Channels;
use super::course::amplitudes;
use super::zeros::is_near_zero;
use crate::likelihood::Template;

/// Where a channel's factor has a square below this, a window's leakage can pass for a glitch.
const AT_ZERO: f64 = 0.02;

/// The p-value of a template at its own place.
pub(super) fn p_value(channels: &Channels, template: &Template) -> Option<f64> {
    let ((trial, orientation, shift), course) = (channels.placed(template), &channels.received.course);
    let observed = &channels.combined.tree.basis.observed;
    let (mut resolved, (tdi, _)) = (Resolved::new(&channels.combined, &trial, shift)?, observed.response?);
    let frequency = |bin: usize| Frequency::hertz(resolved.bins.bins[bin].frequency);
    let references: Vec<Moment> = resolved.bins.bins.iter().map(|bin| course.moment(bin.frequency)).collect();
    let own = references.iter().enumerate().map(|(bin, reference)| {
        let (f, turn) = (frequency(bin), std::f64::consts::TAU);
        let slowing =
            resolved.differences[bin] * f.in_hertz() * observed.signal.chirp().newtonian_curvature(f);
        let timescale = (reference.timescale().in_seconds() + slowing / turn).max(0.0);
        Moment::new(
            f,
            reference.time() + Time::seconds(resolved.phase[bin][1] / turn),
            Time::seconds(timescale),
        )
    });
    let [mut patterns, mut before] = [(); 2].map(|()| vec![Pattern::default(); references.len()]);
    orientation.patterns(&own.collect::<Vec<_>>(), &mut patterns).ok()?;
    course.orientation.patterns(&references, &mut before).ok()?;
    let doppler =
        patterns.iter().zip(&before).map(|(own, before)| before.doppler_phase() - own.doppler_phase());
    let doppler = resolved.bins.through(&doppler.collect::<Vec<_>>());
    resolved.phase = combined([&resolved.phase, &doppler], &[1.0, 1.0]);

    let (amplitudes, snr) = (amplitudes(orientation), channels.combined.data.overlap);
    let of_channel = |channel: usize| {
        resolved.terms(&channels.received.strips[channel], snr, |bin| {
            let is_at_zero =
                is_near_zero(tdi, channel, Frequency::hertz(resolved.bins.bins[bin].frequency), AT_ZERO);
            (!is_at_zero).then(|| patterns[bin].envelope(amplitudes)[channel])
        })
    };
    goodness::p_value((0..3).flat_map(of_channel).collect())
}
