//! Removing the time of coalescence, by an average or a maximum over a grid of shifts.

use std::f64::consts::TAU;

use darkdress_waveform::Complex64;
use smallvec::{SmallVec, smallvec};

use super::distance::Loudness;
use super::wave::{Resolution, Wave};
use super::{Noisy, Trial, choose, log_sum};
use crate::interval::Interval;
use crate::likelihood::search::Peak;

/// The error in ln L allowed on each cell. Those of a few dozen add in quadrature, and most are far smaller.
const CELL_TOLERANCE: f64 = 0.0012;
/// The first grid reaches this many standard deviations of the time from where the peak would be without noise.
const FIRST_REACH: f64 = 4.2;
/// A grid grows by this many points at an end where ln L is still within the second number of its highest.
const GROWTH: (usize, f64) = (8, 6.5);
/// An end of the prior this many first reaches from the peak plays no part, and a grid never goes beyond the second.
const FAR: (f64, f64) = (3.0, 8.0);
/// The points in a standard deviation, where an end of the prior may cut through the peak's steep flank.
const AT_AN_END: f64 = 16.0;
/// The most products of a cell and a shift in a wide search, which is a few hundredths of a second.
const MOST_WORK: f64 = 1e7;

/// Where and how hard to look for a template's peak.
#[derive(Clone, Copy)]
pub(super) struct Look {
    /// The peak that it would have without noise.
    pub(super) peak: Peak,
    /// The most times that a root is halved.
    pub(super) depth: u32,
    /// Whether to look at all the times that the strip holds, and not only near that peak.
    pub(super) is_wide: bool,
    /// The place of the grid's points within their steps, from 0 to 1.
    pub(super) offset: f64,
}

/// A template's overlap with the data on an even grid of shifts.
pub(super) struct Profile<'a> {
    noisy: &'a Noisy,
    pub(super) wave: Wave<'a>,
    loudness: Loudness,
    /// The shifts that the prior allows.
    allowed: Interval,
    start: f64,
    step: f64,
    overlaps: SmallVec<[Complex64; 64]>,
    /// ln L at each shift.
    values: SmallVec<[f64; 64]>,
}

impl<'a> Profile<'a> {
    pub(super) fn new(noisy: &'a Noisy, trial: &Trial, look: Look) -> Self {
        let (data, centre) = (&*noisy.data, look.peak.shift);
        let (allowed, deviation) = (data.shifts(trial), data.deviation());
        // Parts of the band that are out of step put ripples on the peak, which can move its top.
        let rippled = (1.0 - look.peak.power).max(0.0).sqrt() / data.spread.bandwidth;
        let reach = (FIRST_REACH * deviation).max(rippled);
        let is_free = allowed.contains(centre - FAR.0 * reach) && allowed.contains(centre + FAR.0 * reach);
        let is_local = is_free && !look.is_wide;
        let cut = data.cuts[usize::from(is_local && data.extrinsic.is_marginalised())];
        let range = if look.is_wide { data.strip.reach().max(FAR.0 * reach) } else { FAR.0 * reach };

        let variance = (CELL_TOLERANCE / data.snr()).powi(2) * data.spread.norm;
        let resolution = Resolution { roots: cut.roots, variance, depth: look.depth, shift: centre, range };
        let wave = noisy.tree.wave(&data.strip, trial.series(), resolution);
        let loudness = data.loudness(trial.growth * wave.norm.max(f64::MIN_POSITIVE).sqrt());
        let step = match (is_free, data.extrinsic.is_marginalised()) {
            (false, _) => cut.step.min(deviation / AT_AN_END),
            (true, false) => 0.5 * cut.step.min(deviation),
            (true, true) => cut.step,
        };
        let (overlaps, values) = (SmallVec::new(), SmallVec::new());
        let mut profile = Self { noisy, wave, loudness, allowed, start: centre, step, overlaps, values };

        if is_local {
            let count = ((2.0 * reach / step) as usize).next_multiple_of(GROWTH.0 / 2).max(GROWTH.0);
            profile.start = centre + step * (look.offset - 0.5 * count as f64);
            profile.grow(count, false);
            profile.follow_flanks(Interval::new(
                allowed.clamp(centre - FAR.1 * reach),
                allowed.clamp(centre + FAR.1 * reach),
            ));
        } else if allowed.low <= centre + range && allowed.high >= centre - range {
            let range = range.min(0.5 * step * MOST_WORK / profile.wave.len() as f64).max(FAR.0 * reach);
            let span = Interval::new(allowed.clamp(centre - range), allowed.clamp(centre + range));
            let count = (span.width() / step).ceil().max(1.0);
            profile.step = span.width() / count;
            profile.start = span.low + look.offset * profile.step;
            profile.grow(count as usize, false);
        }
        profile
    }

    fn shift(&self, position: usize) -> f64 {
        self.start + self.step * position as f64
    }

    /// Adds points after the last, or before the first.
    fn grow(&mut self, count: usize, at_start: bool) {
        self.start -= if at_start { self.step * count as f64 } else { 0.0 };
        let place = if at_start { 0 } else { self.overlaps.len() };
        let mut overlaps: SmallVec<[Complex64; 64]> = smallvec![Complex64::ZERO; count];
        self.wave.overlaps(self.shift(place), self.step, &mut overlaps);
        let is_marginalised = self.noisy.data.extrinsic.is_marginalised();
        let value = |z: &Complex64| match is_marginalised {
            true => self.loudness.log_mean(z.norm_sqr().sqrt()),
            false => 0.5 * z.norm_sqr(),
        };
        let values: SmallVec<[f64; 64]> = overlaps.iter().map(value).collect();
        self.values.insert_from_slice(place, &values);
        self.overlaps.insert_from_slice(place, &overlaps);
    }

    /// Grows the grid until both of its ends are far below the top, or it fills `bounds`.
    fn follow_flanks(&mut self, bounds: Interval) {
        loop {
            let (count, gained) = (self.values.len(), self.step * GROWTH.0 as f64);
            let low = self.values.iter().fold(f64::NEG_INFINITY, |a, b| a.max(*b)) - GROWTH.1;
            // A ripple can hide a flank at one point, but the next one is then much higher.
            let is_high =
                |end: usize, next: usize| self.values[end] > low || self.values[next] > low + 0.5 * GROWTH.1;
            if is_high(0, 1) && bounds.contains(self.start - gained) {
                self.grow(GROWTH.0, true);
            } else if is_high(count - 1, count - 2) && bounds.contains(self.shift(count) + gained) {
                self.grow(GROWTH.0, false);
            } else {
                return;
            }
        }
    }

    /// The largest |z| on the grid.
    pub(super) fn loudest(&self) -> f64 {
        self.overlaps.iter().map(Complex64::norm_sqr).fold(0.0, f64::max).sqrt()
    }

    /// The shift of the largest |z|, by a parabola through the grid. There is none if the prior excludes the peak.
    pub(super) fn best_shift(&self) -> Option<f64> {
        let sizes: Vec<f64> = self.overlaps.iter().map(Complex64::norm_sqr).collect();
        let best = (0..sizes.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]))?;
        let beyond = match sizes.get(best.wrapping_sub(1)).zip(sizes.get(best + 1)) {
            Some((below, above)) => {
                0.5 * (above - below) / (2.0 * sizes[best] - below - above).max(f64::MIN_POSITIVE)
            }
            None => 0.0,
        };
        Some(self.shift(best) + beyond * self.step)
    }

    /// ln of what the grid, and then the rest of the prior, add to the mean likelihood.
    fn shares(&self) -> [f64; 2] {
        let part = if self.allowed.width() > 0.0 { self.step / self.allowed.width() } else { 1.0 };
        let rest = (1.0 - part * self.values.len() as f64 - 1e-9).max(0.0);
        [log_sum(self.values.iter().copied()) + part.ln(), rest.ln() + self.noisy.data.background]
    }

    /// ln L, marginalised or maximised.
    pub(super) fn value(&self) -> f64 {
        if self.noisy.data.extrinsic.is_marginalised() {
            log_sum(self.shares().into_iter())
        } else {
            self.highest()
        }
    }

    /// The largest z²/2. Each top that could still win is sampled four times more finely.
    fn highest(&self) -> f64 {
        /// Between points at half a standard deviation, and with ripples, ln L rises by less than this.
        const SLACK: f64 = 0.3;
        let best = self.values.iter().copied().fold(0.0, f64::max);
        let is_top = |&k: &usize| {
            let around = &self.values[k.saturating_sub(1)..self.values.len().min(k + 2)];
            self.values[k] > (best - SLACK).max(SLACK) && around.iter().all(|value| *value <= self.values[k])
        };
        let refined = (0..self.values.len()).filter(is_top).flat_map(|k| {
            let [low, high] = [-self.step, self.step].map(|side| self.allowed.clamp(self.shift(k) + side));
            let mut overlaps = [Complex64::ZERO; 9];
            self.wave.overlaps(low, (high - low) / 8.0, &mut overlaps);
            overlaps.map(|z| 0.5 * z.norm_sqr())
        });
        refined.fold(best, f64::max)
    }

    /// Draws the distance, time and phase. The grid's offset must have been drawn too.
    pub(super) fn draw(&self, trial: &Trial, [side, place, a, b, c, d]: [f64; 6]) -> [f64; 3] {
        let data = &*self.noisy.data;
        let (shift, z) = if choose(&self.shares(), side) == 0 {
            let position = choose(&self.values, place);
            (self.shift(position), self.overlaps[position])
        } else {
            // Elsewhere there is only noise, whose phase is anything. Later digits serve as further random numbers.
            let [turn, offset, choice] = [side * 1e6, place * 1e4, place * 1e8].map(f64::fract);
            let size = self.loudness.typical_overlap(data.trials(), [offset, choice]);
            (self.allowed.at(place), Complex64::from_polar(size * f64::from(data.has_noise), TAU * turn))
        };
        data.draw(trial, (shift, z, self.wave.norm.sqrt()), [a, b, c, d])
    }
}
