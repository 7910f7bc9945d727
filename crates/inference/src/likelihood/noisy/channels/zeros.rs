//! The bins near the zeros that signal and noise share in LISA's channels.
//!
//! In real data the noise does not quite vanish there, because of rounding, a window's leakage or unequal arms, and
//! dividing the zeros out makes it loud. A signal can be as loud in each bin. So loud bins near a zero are held back until
//! all have come, and are left out only if they are louder than the signal's level in the whole band allows.

use darkdress_response::Tdi;
use darkdress_samplers::weighted_quantile;
use darkdress_units::{Frequency, Time};
use darkdress_waveform::Complex64;

use super::super::moments::Block;
use super::Course;
use crate::Error;

/// A channel is near a zero where its factor's square is below the first number, above the second in Hz. Below
/// that frequency the factor is small only because the arms are short.
const NEAR_ZERO: (f64, f64) = (1.0, 0.015);
/// Bins are judged in runs of this many, and a run is loud if it has the second number times the usual power.
/// Noise alone does that in one run of 1e11.
const RUN: (usize, f64) = (64, 2.0);
/// Each run away from a zero has this weight in the usual power.
const MEMORY: f64 = 0.05;
/// With the unknown polarisation, a signal's power in a channel is up to twice its mean. Fresnel's ripples add to that.
const HEADROOM: f64 = 2.5;
/// A bin is too loud if it needs noise with the first number times the usual power, which one bin in 1e6 has. Bins
/// whose factor is less than the second number times its own go with it.
const OUTLIER: (f64, f64) = (14.0, 2.0);
/// The signal's level is measured on one run in each step of this much in ln f.
const SAMPLING: f64 = 1e-3;
/// The most runs that are held back, which take 130 MB. No signal that is allowed makes so many loud.
const MOST_HELD: usize = 50_000;

/// Whether a channel's factor has a square below `square` at this frequency, because of a zero.
pub(super) fn is_near_zero(tdi: Tdi, channel: usize, frequency: Frequency, square: f64) -> bool {
    frequency.in_hertz() > NEAR_ZERO.1 && tdi.shared_factors(frequency)[channel].norm_sqr() < square
}

/// Consecutive reduced bins of one channel, with the candidate's strain in each.
pub(in super::super) struct Run {
    pub(in super::super) channel: usize,
    pub(in super::super) frequencies: Vec<Frequency>,
    pub(in super::super) strains: Vec<Complex64>,
    pub(in super::super) values: Vec<Complex64>,
    /// The power in a bin over what the noise should have: that of a unit value, the usual one, and the candidate's.
    powers: [f64; 3],
}

/// The part of the band from one frequency to the next sample's.
struct Sample {
    frequency: f64,
    /// The power in a bin of all channels beyond the noise's, and the candidate's, over what the noise should have.
    powers: [f64; 2],
    bins: f64,
}

pub(in super::super) struct Zeros {
    tdi: Tdi,
    /// Each channel's usual power in a bin, over what its noise should have.
    levels: [f64; 3],
    samples: Vec<Sample>,
    held: Vec<Run>,
}

impl Zeros {
    pub(super) fn new(tdi: Tdi) -> Self {
        Self { tdi, levels: [1.0; 3], samples: Vec::new(), held: Vec::new() }
    }

    /// Holds back the loud runs near a zero, and puts NaN in their place.
    ///
    /// `noise_share` is the part of the noise's power that a window has left.
    pub(super) fn screen(
        &mut self,
        course: &Course,
        block: &Block<'_>,
        channels: &mut [Vec<Complex64>; 3],
        noise_share: f64,
    ) -> Result<(), Error> {
        for start in (0..block.frequencies.len()).step_by(RUN.0) {
            let run = start..block.frequencies.len().min(start + RUN.0);
            let (frequencies, strains) = (&block.frequencies[run.clone()], &block.strains[run.clone()]);
            let (last, middle) =
                (frequencies[frequencies.len() - 1], frequencies[frequencies.len() / 2].in_hertz());
            let scales = self.tdi.reduced_psd(last).map(|psd| 2.0 * block.step / (noise_share * psd));
            let powers: [f64; 3] = std::array::from_fn(|k| scales[k] * mean_power(&channels[k][run.clone()]));
            // The candidate's power, averaged over its polarisation.
            let expected = || -> Result<[f64; 3], Error> {
                let ([pattern], strain) = (course.patterns([middle])?, mean_power(strains));
                let response = |k: usize| pattern.plus()[k].norm_sqr() + pattern.cross()[k].norm_sqr();
                Ok(std::array::from_fn(|k| scales[k] * strain * response(k)))
            };

            if self.samples.last().is_none_or(|own| middle > own.frequency * (1.0 + SAMPLING)) {
                let time: Time = course.moment(middle).time();
                let window = block.exposure.map_or(1.0, |own| (own.weight)(time));
                let powers =
                    [powers.iter().sum::<f64>() - 3.0, window * window * expected()?.iter().sum::<f64>()];
                self.samples.push(Sample { frequency: middle, powers, bins: 0.0 });
            }
            self.samples.last_mut().into_iter().for_each(|own| own.bins += run.len() as f64);

            for (channel, (values, power)) in channels.iter_mut().zip(powers).enumerate() {
                let usual = self.levels[channel].max(1.0);
                if power > RUN.1 * usual
                    && frequencies.iter().any(|f| is_near_zero(self.tdi, channel, *f, NEAR_ZERO.0))
                {
                    let own = &mut values[run.clone()];
                    if self.held.len() < MOST_HELD {
                        let (frequencies, strains, values) =
                            (frequencies.to_vec(), strains.to_vec(), own.to_vec());
                        let powers = [scales[channel], usual, expected()?[channel]];
                        self.held.push(Run { channel, frequencies, strains, values, powers });
                    }
                    own.fill(Complex64::new(f64::NAN, f64::NAN));
                } else if power.is_finite() {
                    self.levels[channel] += MEMORY * (power - self.levels[channel]);
                }
            }
        }
        Ok(())
    }

    /// The runs that the signal explains, and the part of its SNR² in the others.
    pub(in super::super) fn verdict(&mut self) -> (Vec<Run>, f64) {
        let samples = || self.samples.iter().filter(|own| own.powers[0].is_finite() && own.powers[1] > 0.0);
        let ratios =
            samples().map(|Sample { powers: [own, expected], bins, .. }| (own / expected, expected * bins));
        let level = weighted_quantile(ratios, 0.5).unwrap_or(0.0).max(0.0);
        let (mut kept, mut lost) = (Vec::new(), 0.0);
        for mut run in std::mem::take(&mut self.held) {
            let ([_, usual, expected], count) = (run.powers, run.values.len());
            let signal = HEADROOM * level * expected;
            // Leakage is loudest at the zero, so the bins around one that is too loud go with it.
            let factors: Vec<f64> =
                run.frequencies.iter().map(|f| self.tdi.shared_factors(*f)[run.channel].norm()).collect();
            let most = (signal.sqrt() + (OUTLIER.0 * usual).sqrt()).powi(2) / run.powers[0];
            let loud = run.values.iter().zip(&factors).filter(|own| own.0.norm_sqr() > most);
            let least = OUTLIER.1 * loud.fold(0.0, |largest, own| own.1.max(largest));
            let near = run.values.iter_mut().zip(&factors).filter(|own| *own.1 <= least);
            let cut = near.map(|own| *own.0 = Complex64::new(f64::NAN, f64::NAN)).count();

            let is_explained =
                signal > usual && run.powers[0] * mean_power(&run.values) <= RUN.1 * usual + signal;
            lost += expected * if is_explained { cut } else { count } as f64;
            kept.extend(is_explained.then_some(run));
        }
        let whole: f64 = samples().map(|own| own.powers[1] * own.bins).sum();
        (kept, (lost / whole.max(f64::MIN_POSITIVE)).min(1.0))
    }
}

/// The mean of |value|², without any that is NaN.
fn mean_power(values: &[Complex64]) -> f64 {
    let powers = values.iter().map(Complex64::norm_sqr).filter(|power| !power.is_nan());
    let (sum, count) = powers.fold((0.0, 0.0), |all, own| (all.0 + own, all.1 + 1.0));
    sum / count
}
