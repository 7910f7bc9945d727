//! The peak of the likelihood in each hemisphere.
//!
//! The Doppler phase is the same at ±β, so the far side of the ecliptic has a mirror image of the source. Its antenna
//! patterns differ, which moves its peak by many standard deviations and usually lowers it.

use std::f64::consts::{FRAC_PI_2, PI};

use darkdress_effects::Prior;
use darkdress_response::Orientation;
use darkdress_waveform::Complex64;

use super::super::{Trial, log_sum};
use super::course::amplitudes;
use super::overlap::Overlap;
use super::regression::Regression;
use super::{Channels, angles, moved};
use crate::interval::Interval;
use crate::likelihood::Effort;
use crate::sheet::{CORE, Stretch, Tails};

/// A climb's first step in radians of root-mean-square phase, its last in standard deviations, and its most sweeps.
const CLIMB: (f64, f64, usize) = (0.4, 0.2, 60);
/// The points along cos ι and along ψ of the grid that finds them, and the times that it closes in.
const GRID: (usize, usize) = (32, 4);

/// One hemisphere's peak, for one template.
#[derive(Clone, Copy)]
pub(super) struct Mode {
    /// Its place on the sky, with the mean ι and ψ there.
    pub(super) orientation: Orientation,
    pub(super) shift: f64,
    /// The amplitudes that fit best, and their |z|.
    pub(super) amplitudes: [Complex64; 2],
    pub(super) overlap: f64,
    /// The standard deviations of cos ι and of ψ.
    pub(super) spreads: [f64; 2],
    /// ln L, averaged over ι and ψ.
    pub(super) log_mean: f64,
}

impl Mode {
    /// The peaks in the south and in the north, near this place and this shift.
    pub(super) fn both(channels: &Channels, trial: &Trial, own: Orientation, shift: f64) -> [Self; 2] {
        let first = Self::new(channels, trial, own, shift);
        let at = first.orientation;
        let image =
            angles(at, [at.longitude(), -at.latitude(), PI - at.inclination(), PI - at.polarisation()]);
        let mirror = Self::new(channels, trial, image, first.shift);
        if own.latitude().is_sign_negative() { [first, mirror] } else { [mirror, first] }
    }

    /// Climbs |z| with the four amplitudes free, in steps along which it falls equally fast.
    pub(super) fn new(channels: &Channels, trial: &Trial, start: Orientation, shift: f64) -> Self {
        let forecast = Regression::new(channels, start, amplitudes(start), Interval::new(0.0, 1.0))
            .forecast(&trial.difference);
        let step = |outward: f64, eastward: f64| {
            [outward, eastward, forecast.shift_at([outward, eastward]).0 - forecast.shift_at([0.0; 2]).0]
        };
        let directions = [
            step(forecast.outward.1, forecast.eastward[1] * forecast.outward.1),
            step(0.0, forecast.eastward[2]),
            [0.0, 0.0, forecast.shift_at([0.0; 2]).1],
        ];
        let place = |[outward, eastward, _]: [f64; 3]| {
            let outward = start.latitude().cos() + outward;
            let latitude = outward.hypot(eastward).min(1.0).acos().copysign(start.latitude());
            moved(start, start.longitude() + eastward.atan2(outward), latitude)
        };
        let look = |offsets: [f64; 3]| {
            let overlap = channels.overlap(trial, place(offsets), shift + offsets[2], Effort::bounded(0.0));
            (overlap.of(overlap.best()).0.norm(), offsets, overlap)
        };
        let (mut best, mut length) = (look([0.0; 3]), CLIMB.0 * channels.combined.tree.basis.observed.snr);
        for _ in 0..CLIMB.2 {
            let before = best.0;
            for (direction, length) in directions.iter().flat_map(|own| [(own, length), (own, -length)]) {
                let there = std::array::from_fn(|k| best.1[k] + length * direction[k]);
                // Beyond the ecliptic's rim a step changes only the shift, which has its own direction.
                if (start.latitude().cos() + there[0]).hypot(there[1]) <= 1.0 + forecast.outward.1 {
                    let other = look(there);
                    best = if other.0 > best.0 { other } else { best };
                }
            }
            length *= if best.0 > before { 1.0 } else { 0.5 };
            if length < CLIMB.1 {
                break;
            }
        }
        Self::at(channels, trial, &best.2, place(best.1), shift + best.1[2])
    }

    /// The peak whose top has this overlap, place and shift.
    pub(super) fn at(
        channels: &Channels,
        trial: &Trial,
        overlap: &Overlap,
        place: Orientation,
        shift: f64,
    ) -> Self {
        let (orientation, spreads, log_mean) = turned(channels, trial, overlap, place);
        let amplitudes = overlap.best();
        Self { orientation, shift, amplitudes, overlap: overlap.of(amplitudes).0.norm(), spreads, log_mean }
    }
}

/// `place` with the means of cos ι and ψ, their standard deviations, and ln L averaged over them.
///
/// A quarter of a turn in ψ only changes the wave's sign, so that is the period of the likelihood.
fn turned(
    channels: &Channels,
    trial: &Trial,
    overlap: &Overlap,
    place: Orientation,
) -> (Orientation, [f64; 2], f64) {
    let [_, _, inclinations, polarisations, _] = channels.priors();
    let cosines = Interval::new(inclinations.range().1.cos(), inclinations.range().0.cos());
    let (mut centres, mut spreads, mut log_mean) =
        ([0.0, polarisations.quantile(0.5)], [f64::INFINITY; 2], 0.0);
    let at = |[cosine, polarisation]: [f64; 2]| {
        angles(place, [place.longitude(), place.latitude(), cosine.acos(), polarisation])
    };
    for _ in 0..GRID.1 {
        let reach = if matches!(polarisations, Prior::Fixed(_)) { 0.0 } else { 0.5 * FRAC_PI_2 };
        let ranges = [cosines, Interval::new(centres[1] - reach, centres[1] + reach)];
        let [first, second] = [0, 1].map(|k| -> Vec<(f64, f64)> {
            let stretch = Stretch::new(ranges[k], centres[k], CORE * spreads[k], Tails::Cauchy);
            let each = (0..GRID.0).map(|n| stretch.at((n as f64 + 0.5) / GRID.0 as f64));
            if ranges[k].width() > 0.0 { each.collect() } else { vec![(ranges[k].low, 1.0)] }
        });
        let grid = first.iter().flat_map(|a| second.iter().map(move |b| ([a.0, b.0], a.1 * b.1)));
        let grid: Vec<([f64; 2], f64)> =
            grid.map(|(own, mass)| (own, channels.value(trial, overlap, at(own)) + mass.ln())).collect();
        let total = log_sum(grid.iter().map(|own| own.1));
        let weighted = || grid.iter().map(|(own, log_weight)| (own, (log_weight - total).exp()));
        let turn: Complex64 =
            weighted().map(|(own, weight)| Complex64::from_polar(weight, 4.0 * own[1])).sum();
        let cosine = cosines.clamp(weighted().map(|(own, weight)| own[0] * weight).sum());
        let variance: f64 = weighted().map(|(own, weight)| (own[0] - cosine).powi(2) * weight).sum();
        // A peak that one point of the grid holds can still be nearly a step wide.
        let steps = [0, 1].map(|k| (CORE * spreads[k]).min(ranges[k].width()) / GRID.0 as f64);
        spreads = [
            variance.sqrt().hypot(steps[0]),
            (0.25 * (-2.0 * turn.norm().min(1.0).ln()).sqrt()).hypot(steps[1]),
        ];
        (centres, log_mean) = ([cosine, 0.25 * turn.arg()], total - (grid.len() as f64).ln());
    }
    (at(centres), spreads, log_mean)
}
