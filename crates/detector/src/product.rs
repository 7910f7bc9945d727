//! The noise-weighted inner product of sampled waveforms.

use darkdress_units::Frequency;
use num_complex::Complex64;

use crate::noise::checked_psd;
use crate::{Error, FrequencySeries, NoiseCurve};

/// What Gregory's rule adds to the unit weights at each end, using 1, 3, 4 or 5 samples.
///
/// The weights stay positive, so the product obeys the Cauchy–Schwarz inequality on any grid.
const END_CORRECTIONS: [&[f64]; 4] = [
    &[-0.5],
    &[-5.0 / 8.0, 1.0 / 6.0, -1.0 / 24.0],
    &[-469.0 / 720.0, 59.0 / 240.0, -29.0 / 240.0, 19.0 / 720.0],
    &[-193.0 / 288.0, 77.0 / 240.0, -7.0 / 30.0, 73.0 / 720.0, -3.0 / 160.0],
];

/// The inner product ⟨a|b⟩ = 4 Re ∫ a b*/S df of two series on one grid.
///
/// The integral runs from the first sample to the last, by Gregory's rule, whose error falls as the
/// sixth power of the step. Where the curve's range ends between two samples, the part of that cell
/// inside the range is counted to third order. The grid must resolve both a b* and the curve.
pub fn inner_product(
    noise: &(impl NoiseCurve + ?Sized),
    a: &FrequencySeries,
    b: &FrequencySeries,
) -> Result<f64, Error> {
    Weights::new(noise, a, b)?.product(a, b)
}

/// The matched-filter statistic ⟨data|template⟩/√⟨template|template⟩, at the given time and phase.
///
/// [`Match::statistic`](crate::Match::statistic) is its maximum over both.
pub fn matched_filter(
    noise: &(impl NoiseCurve + ?Sized),
    data: &FrequencySeries,
    template: &FrequencySeries,
) -> Result<f64, Error> {
    let weights = Weights::new(noise, data, template)?;
    Ok(weights.product(data, template)? / weights.norm(template)?)
}

/// The quadrature weight of each sample, times 4/S.
pub(crate) struct Weights(Vec<f64>);

impl Weights {
    pub(crate) fn new(
        noise: &(impl NoiseCurve + ?Sized),
        a: &FrequencySeries,
        b: &FrequencySeries,
    ) -> Result<Self, Error> {
        if !a.shares_grid(b) {
            return Err(Error::DifferentGrids);
        }
        let range = noise.range();
        let inside = |f: Frequency| f > Frequency::ZERO && range.is_none_or(|band| band.contains(f));
        let count = a.values().len();
        let mut weights = vec![0.0; count];
        let first = a.frequencies().enumerate().find(|&(_, f)| inside(f));
        let last = a.frequencies().enumerate().rfind(|&(_, f)| inside(f));
        let (Some((first, low)), Some((last, high))) = (first, last) else {
            return Ok(Self(weights));
        };
        let (below, above) = range.map_or((0.0, 0.0), |band| {
            let part = |cut: bool, gap: Frequency| if cut { gap / a.step() } else { 0.0 };
            (part(first > 0, low - band.start()), part(last + 1 < count, band.end() - high))
        });
        fill_rule(&mut weights[first..=last], below, above);
        for (weight, frequency) in weights.iter_mut().zip(a.frequencies()) {
            if *weight != 0.0 {
                *weight *= 4.0 * a.step().in_hertz() / checked_psd(noise, frequency)?;
            }
        }
        Ok(Self(weights))
    }

    /// Each sample's share of the complex product 4 ∫ a b*/S df.
    pub(crate) fn terms(&self, a: &FrequencySeries, b: &FrequencySeries) -> impl Iterator<Item = Complex64> {
        let pairs = a.values().iter().zip(b.values());
        self.0.iter().zip(pairs).map(|(weight, (a, b))| a * weight * b.conj())
    }

    /// √⟨a|a⟩, which must not be zero.
    pub(crate) fn norm(&self, a: &FrequencySeries) -> Result<f64, Error> {
        let power = self.product(a, a)?;
        if power.is_normal() { Ok(power.sqrt()) } else { Err(Error::NoSignal) }
    }

    fn product(&self, a: &FrequencySeries, b: &FrequencySeries) -> Result<f64, Error> {
        // Kahan's summation: a long weak tail would otherwise be rounded away.
        let (mut sum, mut lost) = (0.0, 0.0);
        for term in self.terms(a, b) {
            let addend = term.re + lost;
            let next = sum + addend;
            lost = addend - (next - sum);
            sum = next;
        }
        if sum.is_finite() { Ok(sum) } else { Err(Error::Overflow) }
    }
}

/// Weights for unit steps, over the samples and fractions of a step below and above them.
fn fill_rule(weights: &mut [f64], below: f64, above: f64) {
    let count = weights.len();
    weights.fill(1.0);
    for (index, correction) in END_CORRECTIONS[count.clamp(2, 5) - 2].iter().enumerate() {
        weights[index] += correction;
        weights[count - 1 - index] += correction;
    }
    weights[0] += below;
    weights[count - 1] += above;
    // The integrand is continued along its slope, given enough samples to keep the weights positive.
    if count >= 5 {
        for (end, next, part) in [(0, 1, below), (count - 1, count - 2, above)] {
            weights[end] += 0.5 * part * part;
            weights[next] -= 0.5 * part * part;
        }
    }
}
