//! A tree search for the peaks of |z|, among waveforms whose phase is linear in a few coordinates.
//!
//! A fit to part of the band predicts the phase only a little beyond it. So the band is widened rung by rung, each
//! peak is tried with several phases at the new end, and the best are kept. Noise makes peaks that follow only part
//! of the signal, so the ladder is then climbed again from other parts of the band, until no peak is higher.

use std::ops::Range;

use darkdress_waveform::Complex64;
use nalgebra::DMatrix;
use rayon::prelude::*;

use super::bins::Phase;
use super::sub_bands::SubBands;

/// The most coordinates.
pub(super) const MOST: usize = 10;
/// A rung widens the band until the phase at its new end is this uncertain, in radians.
const EXTRAPOLATION: f64 = 1.5;
/// It adds at least the first number to SNR², since less tells no phases apart, and at most the second part of it.
const GAIN: (f64, f64) = (1.0, 0.5);
/// The phases that are tried at the new end are this many radians apart, which Newton's method bridges. They reach
/// this many standard deviations, in at most this many steps each way.
const TRIALS: (f64, f64, i32) = (2.0, 3.0, 3);
/// A rung keeps at most this many peaks, and none whose score is this far below the best.
const BEAM: (usize, f64) = (64, 12.0);
/// Two waveforms are one peak if a signal that is one would lose less than this in ln L to the other.
const SAME: f64 = 2.5;
/// The steps of Newton's method on a rung, and on the whole band.
const STEPS: (usize, usize) = (2, 8);
/// Newton's method ends when a step would gain less than this. A step may lose this part of the score, as the tables do.
const SETTLED: (f64, f64) = (0.02, 1e-4);
/// The search starts again from this many windows, each with this part of SNR², and from this many peaks.
const WINDOWS: (u32, f64, usize) = (5, 0.3, 3);
/// It does so at most this many times, and while the best score gains the second number.
const REGROWTH: (usize, f64) = (4, 1.0);

/// A value for each coordinate.
pub(super) type Vector = [f64; MOST];

#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub(super) at: Vector,
    /// z²/2, less half of the prior's χ².
    pub(super) score: f64,
    /// z².
    pub(super) power: f64,
}

/// The waveforms of a search.
pub(super) struct Ladder<'a> {
    sub_bands: &'a SubBands<'a>,
    /// In each sub-band, the phase and its slope at the origin, and what each coordinate adds to them.
    origin: Phase,
    shapes: Vec<[Vector; 2]>,
    count: usize,
    /// The inverse variance of each coordinate's Gaussian prior.
    precisions: Vector,
}

/// A stretch of the band, and what a signal there would say of the coordinates.
pub(super) struct Rung {
    range: Range<usize>,
    weight: f64,
    /// That signal's SNR² in the stretch.
    power: f64,
    /// The mean of each coordinate's phase, which the wave's own phase takes up.
    means: Vector,
    pub(super) covariance: DMatrix<f64>,
}

fn dot(a: &Vector, b: &Vector) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Rung {
    fn times_covariance(&self, vector: &Vector) -> Vector {
        let (count, mut product) = (self.covariance.nrows(), [0.0; MOST]);
        for (sum, column) in product.iter_mut().zip(self.covariance.as_slice().chunks(count)) {
            *sum = column.iter().zip(vector).map(|(a, b)| a * b).sum();
        }
        product
    }
}

impl<'a> Ladder<'a> {
    /// Each shape is a phase in the sub-bands, with the standard deviation of its prior. There are at most [`MOST`].
    pub(super) fn new(sub_bands: &'a SubBands<'a>, origin: Phase, shapes: &[(Phase, f64)]) -> Self {
        let row = |band: usize, part: usize| {
            std::array::from_fn(|k| shapes.get(k).map_or(0.0, |shape| shape.0[band][part]))
        };
        Self {
            shapes: (0..origin.len()).map(|band| [row(band, 0), row(band, 1)]).collect(),
            precisions: std::array::from_fn(|k| shapes.get(k).map_or(0.0, |shape| shape.1.powi(-2))),
            count: shapes.len(),
            sub_bands,
            origin,
        }
    }

    /// The rung on these sub-bands, for a signal that has this SNR² in the whole band.
    pub(super) fn rung(&self, range: Range<usize>, whole_power: f64) -> Rung {
        /// This part is added to the diagonal, so that rounding leaves the matrix positive.
        const RIDGE: f64 = 1e-12;
        let each = || self.sub_bands.each[range.clone()].iter().zip(&self.shapes[range.clone()]);
        let weight: f64 = each().map(|own| own.0.weight).sum();
        let means: Vector = std::array::from_fn(|k| {
            each().map(|(band, shape)| band.weight * shape[0][k]).sum::<f64>() / weight
        });
        let information = DMatrix::from_fn(self.count, self.count, |i, j| {
            let terms =
                each().map(|(band, [own, _])| band.weight * (own[i] - means[i]) * (own[j] - means[j]));
            let sum = terms.sum::<f64>() * whole_power / self.sub_bands.weight;
            if i == j { sum * (1.0 + RIDGE) + self.precisions[i] } else { sum }
        });
        let covariance = information.cholesky().map(|factor| factor.inverse());
        Rung {
            covariance: covariance.unwrap_or_else(|| DMatrix::zeros(self.count, self.count)),
            power: whole_power * weight / self.sub_bands.weight,
            range,
            weight,
            means,
        }
    }

    pub(super) fn whole(&self, power: f64) -> Rung {
        self.rung(0..self.origin.len(), power)
    }

    fn turn(&self, at: &Vector, band: usize) -> Complex64 {
        Complex64::cis(self.origin[band][0] + dot(&self.shapes[band][0], at))
    }

    /// The score at a point, and its gradient.
    pub(super) fn look(&self, rung: &Rung, at: Vector) -> (Peak, Vector) {
        let (mut sum, mut moments) = (Complex64::ZERO, [[0.0; MOST]; 2]);
        for band in rung.range.clone() {
            let [phases, slopes] = &self.shapes[band];
            let term =
                self.sub_bands.each[band].at(self.origin[band][1] + dot(slopes, &at)) * self.turn(&at, band);
            sum += term;
            for k in 0..MOST {
                moments[0][k] += term.re * phases[k];
                moments[1][k] += term.im * phases[k];
            }
        }
        let pulls: Vector = std::array::from_fn(|k| self.precisions[k] * at[k]);
        let gradient = std::array::from_fn(|k| {
            (sum.im * moments[0][k] - sum.re * moments[1][k]) / rung.weight - pulls[k]
        });
        let power = sum.norm_sqr() / rung.weight;
        (Peak { at, score: 0.5 * (power - dot(&pulls, &at)), power }, gradient)
    }

    /// Takes up to `steps` steps of Newton's method, with the curvature that the rung's signal has.
    fn polished(&self, rung: &Rung, (mut peak, mut gradient): (Peak, Vector), steps: usize) -> Peak {
        /// A peak that is fainter than the rung's signal is flatter. Its steps are longer by up to this factor.
        const LONGEST: f64 = 1.5;
        for _ in 0..steps {
            let (step, length) = (rung.times_covariance(&gradient), (rung.power / peak.power).min(LONGEST));
            if !(0.5 * length * dot(&step, &gradient) > SETTLED.0) {
                break;
            }
            let next = self.look(rung, std::array::from_fn(|k| peak.at[k] + length * step[k]));
            if !(next.0.score > peak.score - SETTLED.1 * peak.power) {
                break;
            }
            (peak, gradient) = next;
        }
        peak
    }

    /// The top of the peak on which a point lies.
    pub(super) fn top(&self, rung: &Rung, at: Vector) -> Peak {
        self.polished(rung, self.look(rung, at), STEPS.1)
    }

    /// The best of some peaks, each once, from the highest down.
    pub(super) fn distinct(&self, rung: &Rung, mut peaks: Vec<Peak>) -> Vec<Peak> {
        peaks.sort_by(|a, b| b.score.total_cmp(&a.score));
        let least = peaks.first().map_or(0.0, |best| best.score - BEAM.1);
        let (mut kept, mut waves) = (Vec::new(), Vec::<Vec<Complex64>>::new());
        for peak in peaks.into_iter().take_while(|peak| peak.score >= least) {
            let part = |band: usize| (self.sub_bands.each[band].weight / rung.weight).sqrt();
            let wave: Vec<_> =
                rung.range.clone().map(|band| self.turn(&peak.at, band) * part(band)).collect();
            let loss = |other: &Vec<Complex64>| {
                let overlap: Complex64 = wave.iter().zip(other).map(|(a, b)| a * b.conj()).sum();
                0.5 * rung.power * (1.0 - overlap.norm_sqr())
            };
            if waves.iter().all(|other| loss(other) > SAME) {
                kept.push(peak);
                waves.push(wave);
            }
            if kept.len() == BEAM.0 {
                break;
            }
        }
        kept
    }

    /// The move that best explains a radian more of phase in a sub-band beside a rung, and that phase's deviation.
    fn extrapolation(&self, rung: &Rung, band: usize) -> (Vector, f64) {
        let lever = std::array::from_fn(|k| self.shapes[band][0][k] - rung.means[k]);
        let direction = rung.times_covariance(&lever);
        let variance = dot(&lever, &direction).max(f64::MIN_POSITIVE);
        (direction.map(|own| own / variance), variance.sqrt())
    }

    /// The sub-bands of the next rung, and its new end. It grows at the end where the phase is better known.
    fn widened(&self, rung: &Rung) -> Option<(Range<usize>, usize)> {
        let Range { start, end } = rung.range;
        let beside = start.checked_sub(1).into_iter().chain((end < self.origin.len()).then_some(end));
        let deviation = |band: usize| self.extrapolation(rung, band).1;
        let mut last = beside.min_by(|&a, &b| deviation(a).total_cmp(&deviation(b)))?;
        let mut gain = self.sub_bands.each[last].weight / rung.weight;
        let next = |last: usize| if last < start { last.checked_sub(1) } else { Some(last + 1) };
        while let Some(band) = next(last).filter(|&band| band < self.origin.len()) {
            if gain * rung.power > GAIN.0 && (gain > GAIN.1 || deviation(band) > EXTRAPOLATION) {
                break;
            }
            (last, gain) = (band, gain + self.sub_bands.each[band].weight / rung.weight);
        }
        Some((start.min(last)..end.max(last + 1), last))
    }

    /// Takes points on one rung up to the whole band.
    pub(super) fn climb(&self, mut rung: Rung, starts: impl Iterator<Item = Vector>) -> Vec<Peak> {
        let whole_power = rung.power * self.sub_bands.weight / rung.weight;
        let mut peaks = self.distinct(&rung, starts.map(|at| self.top(&rung, at)).collect());
        while let Some((range, end)) = self.widened(&rung) {
            let (direction, deviation) = self.extrapolation(&rung, end);
            let each_way = ((TRIALS.1 * deviation / TRIALS.0) as i32).min(TRIALS.2);
            rung = self.rung(range, whole_power);
            let trials = peaks.iter().flat_map(|peak| {
                (-each_way..=each_way)
                    .map(|n| std::array::from_fn(|k| peak.at[k] + TRIALS.0 * f64::from(n) * direction[k]))
            });
            let looks: Vec<_> = trials.map(|at| self.look(&rung, at)).collect();
            // Newton's method gains less than half of the beam's depth.
            let least = looks.iter().fold(f64::NEG_INFINITY, |top, own| top.max(own.0.score)) - 1.5 * BEAM.1;
            let hopeful = looks.into_iter().filter(|own| own.0.score >= least);
            peaks = self.distinct(&rung, hopeful.map(|look| self.polished(&rung, look, STEPS.0)).collect());
        }
        self.distinct(&rung, peaks.into_iter().map(|peak| self.top(&rung, peak.at)).collect())
    }

    /// These peaks of the whole band, with those that grow from parts of the best, and of any `others`.
    ///
    /// No signal is taken for fainter than `least_power`.
    pub(super) fn regrown(&self, mut peaks: Vec<Peak>, mut others: &[Vector], least_power: f64) -> Vec<Peak> {
        for _ in 0..REGROWTH.0 {
            let Some(&best) = peaks.first() else { break };
            let power = best.power.max(least_power);
            let from_window = |window: u32| {
                let low = (1.0 - WINDOWS.1) * f64::from(window) / f64::from(WINDOWS.0 - 1);
                let rung = self.rung(self.sub_bands.between(low, low + WINDOWS.1), power);
                self.climb(
                    rung,
                    peaks.iter().take(WINDOWS.2).map(|peak| peak.at).chain(others.iter().copied()),
                )
            };
            let grown: Vec<Peak> = (0..WINDOWS.0).into_par_iter().flat_map_iter(from_window).collect();
            (peaks, others) = (self.distinct(&self.whole(power), [peaks, grown].concat()), &[]);
            if !peaks.first().is_some_and(|new| new.score > best.score + REGROWTH.1) {
                break;
            }
        }
        peaks
    }
}
