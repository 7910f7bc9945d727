//! The search near a candidate, which moves the reference onto the signal in the data.
//!
//! It assumes no hypothesis. Of the [polynomial](super::polynomial)'s terms, the constant one is the chirp mass. It is
//! scanned together with the time in the first half of SNR². The best peaks there go up a [ladder](super::ladder) to the
//! whole band, with and without the other terms.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use darkdress_system::{Binary, Corrections};
use darkdress_units::Frequency;
use darkdress_waveform::Inspiral;
use rayon::prelude::*;

use super::Trial;
use super::bins::{Bin, Bins, Phase};
use super::ladder::{Ladder, MOST, Peak, Rung, Vector};
use super::polynomial::{Excess, Offset, Polynomials, TERMS, unit};
use super::spread::Spread;
use super::strip::Strip;
use super::sub_bands::SubBands;
use crate::likelihood::{Basis, Observed};
use crate::{Error, Signal};

/// Over all times and chirp masses, pure noise stays below this |z| in all but about one data set in a thousand.
pub(super) const FOUND: f64 = 6.7;
/// The root-mean-square phase that each term may add, in radians, once those before it are fitted. The first is scanned
/// so far each way, and the others have Gaussian priors. A change of the environment or the spin leaves about a fifth
/// as much for each further term.
const PHASES: [f64; TERMS] = [100.0, 5.0, 1.5, 0.5, 0.2, 0.1];
/// The prior on the Doppler phase, along each axis of the ecliptic, in radians of root-mean-square phase and on the sky.
const SKY: (f64, f64) = (2.0, 0.1);
/// The time is scanned this many seconds each way, if the strip and the series hold that much.
const TIMES: f64 = 5000.0;
/// The most radians of root-mean-square phase that the time adds, which bounds the work for a very wide band.
const MOST_TIME_PHASE: f64 = 3000.0;
/// The scan covers this part of SNR², in steps of this many radians, and hands on this many points.
const SCAN: (f64, f64, usize) = (0.5, 0.5, 200);
/// With so many sub-bands, the end of the scan in chirp mass bends the phase by 0.05 rad across each.
const SUB_BANDS: usize = 96;
/// The candidate stays the reference unless another gains this much in ln L. Noise alone gives half for each term.
const WORTHWHILE: f64 = 6.0;
/// The search ignores the roots at the top of the band that hold less than this part of SNR².
const FAINT_TAIL: f64 = 5e-4;
/// No term of the scan changes Ψ″ by more than the first part, and no other's deviation by more than the second.
/// Only a signal of very few cycles gets near them.
const MOST_EXCESS: (f64, f64) = (0.2, 0.02);
/// The ladder's rungs, and the sampler's coordinates, are chosen for a signal at least this loud.
pub(super) const FAINTEST: f64 = 8.0;

/// The best waveform near the candidate.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub(super) offset: Offset,
    /// Whether it stands out of the noise.
    pub(super) is_signal: bool,
    /// Its |z| without the faint tail, and the ⟨h|h⟩ of the whole signal that this implies.
    pub(super) overlap: f64,
    pub(super) energy: f64,
    /// How far above the candidate's it would start its band, in Hz, and its SNR² in each Hz there.
    start: (f64, f64),
    /// The SNR² between its ISCO and the candidate's.
    end: f64,
    /// How far the time was scanned each way, in seconds.
    pub(super) reach: f64,
}

/// The standard deviation of a coordinate's prior.
fn deviation(polynomials: &Polynomials, coordinate: usize) -> f64 {
    let Offset { excess, sky, .. } = polynomials.offset(&unit(coordinate));
    match coordinate {
        0 => MOST_TIME_PHASE,
        1 => PHASES[0].min(MOST_EXCESS.0 / excess.largest()),
        2..=TERMS => PHASES[coordinate - 1].min(MOST_EXCESS.1 / excess.largest()),
        _ => SKY.0.min(SKY.1 / sky[0].hypot(sky[1])),
    }
}

/// The best points of a grid that reaches so far each way in the time and the chirp mass, on one rung.
fn scan(ladder: &Ladder<'_>, rung: &Rung, power: f64, [times, masses]: [f64; 2]) -> Vec<Vector> {
    // The rung's covariance is the inverse of its metric, over its SNR².
    let of = |i: usize, j: usize| rung.covariance.get((i, j)).map_or(0.0, |own| own * power);
    let time_variance = of(0, 0) - if masses > 0.0 { of(0, 1).powi(2) / of(1, 1) } else { 0.0 };
    let [time_step, mass_step] = [time_variance, of(1, 1)].map(|variance| SCAN.1 * variance.sqrt());
    let steps = |reach: f64, step: f64| {
        let each_way = if step > 0.0 { (reach / step).ceil() as i32 } else { 0 };
        Vec::from_iter((-each_way..=each_way).map(|k| step * f64::from(k)))
    };
    let (times, masses) = (steps(times, time_step), steps(masses, mass_step));
    let at = |point: usize| {
        let mut at = [0.0; MOST];
        (at[0], at[1]) = (times[point % times.len()], masses[point / times.len()]);
        at
    };
    let points = (0..times.len() * masses.len()).into_par_iter();
    let mut scores: Vec<_> = points.map(|point| (ladder.look(rung, at(point)).0.power, point)).collect();
    scores.sort_by(|a, b| b.0.total_cmp(&a.0));
    scores.iter().take(SCAN.2).map(|own| at(own.1)).collect()
}

/// Searches a strip that is counted from the candidate, and came from bins of this width.
///
/// `doppler` gives the phases that a move along each axis of the ecliptic adds, if the place on the sky is searched too.
pub(super) fn search(
    observed: &Observed,
    (strip, spread): (&Strip, &Spread),
    bin: f64,
    doppler: impl FnOnce(&Bins<'_>) -> Vec<Phase>,
) -> Result<Found, Error> {
    let roots = spread.roots_within(FAINT_TAIL);
    let bins = Bins::new(strip, observed, roots)?;
    let sub_bands = SubBands::new(&bins, SUB_BANDS);
    let polynomials = Polynomials::new(&bins, &sub_bands, doppler(&bins));
    let shapes =
        polynomials.shapes.iter().enumerate().map(|(k, own)| (own.clone(), deviation(&polynomials, k)));
    let shapes: Vec<_> = shapes.collect();
    let ladder =
        |count: usize| Ladder::new(&sub_bands, vec![[0.0; 2]; sub_bands.each.len()], &shapes[..count]);

    // A narrow band tells the time so poorly that an hour would add only a few radians.
    let radian = polynomials.offset(&unit(0)).shift;
    let reach =
        (TAU * TIMES).max(10.0 * radian).min(0.7 * strip.reach()).min(PI / bin).min(MOST_TIME_PHASE * radian);
    let ([own, plain, shaped], least) = ([1, 2, shapes.len()].map(ladder), FAINTEST * FAINTEST);
    let first_half = |ladder: &Ladder<'_>| ladder.rung(sub_bands.between(0.0, SCAN.0), least);
    let seeds = scan(&plain, &first_half(&plain), SCAN.0 * least, [reach / radian, shapes[1].1]);
    let best = |ladder: &Ladder<'_>| {
        let peaks = ladder.regrown(ladder.climb(first_half(ladder), seeds.iter().copied()), &[], least);
        peaks.first().copied().unwrap_or(Peak { at: [0.0; MOST], score: 0.0, power: 0.0 })
    };
    let (moved, bent) = rayon::join(|| best(&plain), || best(&shaped));
    let times = scan(&own, &own.whole(least), least, [reach / radian, 0.0]);
    let kept = own.look(&own.whole(least), times[0]).0;
    let kept = own.top(&own.whole(kept.power.max(least)), kept.at);

    // Each further coordinate multiplies the peaks that noise has, by the width of its prior over that of a peak.
    let trials: f64 = shapes[2..].iter().map(|shape| 0.5 * (least * shape.1 * shape.1).ln_1p()).sum();
    let is_bent = bent.score > moved.score + WORTHWHILE && bent.score > 0.5 * FOUND * FOUND + trials;
    let (best, count) = if is_bent { (bent, shapes.len()) } else { (moved, 2) };
    let is_signal = best.power.max(kept.power) >= FOUND * FOUND;
    let (chosen, count) =
        if is_signal && best.score > kept.score + WORTHWHILE { (best, count) } else { (kept, 1) };

    // A loud signal feels the bend of the phase within a sub-band, so the last steps are taken on the bins themselves.
    let narrow = SubBands::new(&bins, usize::MAX);
    let shapes: Vec<_> =
        (0..count).map(|k| (narrow.mean(&polynomials.phase(&unit(k))), shapes[k].1)).collect();
    let ladder = Ladder::new(&narrow, vec![[0.0; 2]; narrow.each.len()], &shapes);
    let at = ladder.top(&ladder.whole(chosen.power.max(least)), chosen.at).at;
    // A waveform that runs backwards somewhere is no signal's.
    let at = if polynomials.offset(&at).excess.largest() < 1.0 { at } else { kept.at };
    let (offset, phase) = (polynomials.offset(&at), polynomials.phase(&at));
    let (overlap, last) = (bins.overlap(&phase), &bins.bins[bins.bins.len() - 1]);
    let density = |bin: &Bin<'_>| overlap * overlap * bin.weight / (2.0 * bin.half_width * sub_bands.weight);
    let overlap = if is_signal { overlap } else { overlap.max(best.power.sqrt()) };
    Ok(Found {
        offset,
        start: (-(phase[0][1] + offset.shift) / bins.curvature(0), density(&bins.bins[0])),
        // Ψ″ goes as ℳ^(−5/3), and the ISCO's frequency as 1/ℳ.
        end: 0.6 * offset.excess.at(last.frequency).abs() * last.frequency * density(last),
        energy: overlap * overlap / spread.parts[..roots].iter().sum::<f64>(),
        reach: reach / TAU,
        is_signal,
        overlap,
    })
}

impl Found {
    /// How much later than the candidate it reaches the top of the band, in seconds.
    pub(super) fn delay(&self) -> f64 {
        -self.offset.shift / TAU
    }

    /// By how much ln Z may differ for a candidate that is this waveform, and so has another band than that from
    /// `start`. Bins are `step` apart from `first`.
    ///
    /// The Doppler shift moves that start too, so in LISA's channels a candidate that is off may differ by any one bin.
    pub(super) fn band_error(&self, start: f64, (first, step): (f64, f64), has_doppler: bool) -> f64 {
        /// That start is known to about a fifth of its distance.
        const MARGIN: f64 = 1.4;
        let [own, other] = [start, start + MARGIN * self.start.0].map(|f| ((f - first) / step).ceil());
        let least = f64::from(has_doppler && self.offset.excess.largest() > 0.0);
        let power = if self.is_signal {
            (own - other).abs().max(least) * step * self.start.1 + self.end
        } else {
            0.0
        };
        // Those bins add half of their SNR² to ln L, with that SNR as the noise.
        (0.25 * power * power + power).sqrt()
    }

    /// This waveform on a basis that is counted from the candidate, and its shift.
    pub(super) fn trial(&self, basis: &Basis) -> (Trial, f64) {
        (Trial::near(basis, &self.offset.excess.difference(&basis.reference)), self.offset.shift)
    }

    /// Counts the strips from this waveform, if it stands out of the noise. Gives the new reference, and its shift.
    pub(super) fn recentre(
        self,
        candidate: &Observed,
        strips: &mut [Strip],
    ) -> Result<(Arc<Basis>, f64), Error> {
        let mut reference = Observed { snr: self.overlap.max(FAINTEST), ..candidate.clone() };
        let (excess, shift) = (self.offset.excess, if self.is_signal { self.offset.shift } else { 0.0 });
        strips.par_iter_mut().for_each(|strip| strip.recentre(candidate, |f| excess.at(f), shift));
        if excess.largest() > 0.0 {
            let signal = candidate.signal.clone();
            let corrections = signal.inspiral().binary().corrections();
            reference.signal = signal.clone().following(Moved { signal, corrections, excess });
        }
        Ok((Arc::new(Basis::resolving_signal(&Arc::new(reference))?), shift))
    }
}

/// The candidate, with its Ψ″ multiplied by one plus an excess.
struct Moved {
    signal: Signal,
    corrections: Corrections,
    excess: Excess,
}

impl Inspiral for Moved {
    fn binary(&self) -> Binary {
        self.signal.inspiral().binary()
    }

    fn friction_ratio(&self, frequency: Frequency) -> f64 {
        let flux = self.corrections.at(self.binary().speed_at(frequency)).flux;
        let (ratio, part) =
            (self.signal.inspiral().friction_ratio(frequency), self.excess.at(frequency.in_hertz()));
        (ratio - flux * part) / (1.0 + part)
    }

    fn breakpoints(&self) -> Vec<Frequency> {
        self.signal.inspiral().breakpoints()
    }

    fn is_implied_everywhere(&self) -> bool {
        true
    }
}
