//! Where a posterior in LISA's channels may have modes: at the [degenerate](super::degeneracies) places on the sky, and
//! at the [peaks that noise makes](super::super::secondary), in either hemisphere.

use std::sync::Arc;

use darkdress_effects::Prior;
use rayon::prelude::*;

use super::super::Trial;
use super::super::bins::Bins;
use super::super::secondary::Secondary;
use super::course::amplitudes;
use super::degeneracies::{self, SkyPeak};
use super::modes::Mode;
use super::regression::Regression;
use super::{Channels, Placement};
use crate::interval::Interval;
use crate::likelihood::{FastLikelihood, ModeGuess, Nodes, Template};

/// The most peaks of the noise that are followed, since each takes a climb on the sky.
const MOST_SECONDARIES: usize = 12;
/// A mirror image this far below its source in ln L holds nothing of the evidence.
const DEPTH: f64 = 8.0;

/// The arguments are those of [`FastLikelihood::guess_modes`].
pub(super) fn all(
    channels: &Arc<Channels>,
    best: &Template,
    family: &dyn Fn() -> Vec<Nodes>,
    kept: [Interval; 2],
) -> Vec<ModeGuess> {
    let mut peaks =
        is_sky_free(channels).then(|| degeneracies::peaks(channels)).flatten().unwrap_or_default();
    let broad = peaks.len();
    if channels.combined.has_secondaries() {
        let widths = peaks.first().map_or([1.0; 2], |own| own.widths);
        peaks.extend(of_noise(channels, best, &family(), widths));
    }
    let guess = |(position, SkyPeak { mode, difference, widths })| {
        let (is_broad, kept) = if position < broad { (true, kept[0]) } else { (false, kept[1]) };
        let regression = Regression::within(channels, (mode.orientation, mode.amplitudes), kept, widths);
        let metric = Arc::new(channels.basis().at_nodes(&regression.whitening, 1.0));
        let origin = channels.basis().series(&difference);
        ModeGuess {
            placement: Some(Placement::around(channels.clone(), mode, regression, origin)),
            difference,
            metric,
            is_broad,
        }
    };
    peaks.into_par_iter().enumerate().map(guess).collect()
}

fn is_sky_free(channels: &Channels) -> bool {
    channels.priors()[..2].iter().all(|prior| !matches!(prior, Prior::Fixed(_)))
}

fn of_noise(channels: &Channels, best: &Template, family: &[Nodes], widths: [f64; 2]) -> Vec<SkyPeak> {
    let (course, difference) = (&channels.received.course, channels.reference().difference(best));
    let own = course.orientation;
    let forecast = Regression::within(channels, (own, amplitudes(own)), Interval::new(0.0, 1.0), widths)
        .forecast(&channels.basis().series(&difference));
    let (outward, eastward) = (forecast.outward.0, forecast.east_at(forecast.outward.0));
    let (sine, cosine) = own.longitude().sin_cos();
    let best = Secondary {
        difference,
        shift: forecast.shift_at([outward, eastward]).0,
        sky: [outward * cosine - eastward * sine, outward * sine + eastward * cosine],
    };
    let doppler =
        |bins: &Bins<'_>| if is_sky_free(channels) { course.doppler_phases(bins) } else { Vec::new() };
    let mut peaks = channels.combined.secondaries(&best, family, doppler);
    peaks.truncate(MOST_SECONDARIES);

    let [south, north] = channels.modes().map(|mode| mode.log_mean);
    let has_mirror =
        if own.latitude().is_sign_negative() { north > south - DEPTH } else { south > north - DEPTH };
    let climb = |Secondary { difference, shift, sky }| {
        let (trial, place) = (Trial::near(channels.basis(), &difference), course.displaced(sky));
        let modes = match has_mirror {
            true => Mode::both(channels, &trial, place, shift).to_vec(),
            false => vec![Mode::new(channels, &trial, place, shift)],
        };
        modes.into_iter().map(move |mode| SkyPeak { mode, difference: difference.clone(), widths })
    };
    peaks.into_par_iter().flat_map_iter(climb).collect()
}
