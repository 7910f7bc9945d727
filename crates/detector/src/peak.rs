//! The global maximum of |z(x)|, where z(x) = Σ pₖ e^(2πikx).
//!
//! FFTs give z at twice the Nyquist rate, from which it can be interpolated anywhere at a cost that
//! does not grow with the number of terms. A bound on its curvature then limits how far |z| can rise
//! between two known values. Intervals that could still hold the maximum are halved, until none is
//! left. Newton's method on the sum itself gives the last digits.

use std::f64::consts::{PI, SQRT_2, TAU};

use num_complex::Complex64;
use rustfft::FftPlanner;

/// A peak is passed over only if it is not higher than the chosen one by this fraction.
const TOLERANCE: f64 = 1e-11;
/// Samples on each side in an interpolation, whose error is about e^(−π REACH/4).
const REACH: i64 = 36;
/// Terms between fresh sines and cosines, in a run of phase factors.
const BLOCK: usize = 128;

/// The x in [−½, ½] at which |z| is largest, and z there. The sum of |pₖ| must be at most about 1.
pub(crate) fn highest_peak(terms: &[Complex64]) -> (f64, Complex64) {
    let (centre, moment) = spread(terms);
    let samples = Samples::new(terms);
    let spacing = 1.0 / samples.count() as f64;
    // The second derivative, per sample squared, of z with its mean frequency taken out.
    let curvature = moment * (TAU * spacing).powi(2);
    let x = samples.search(curvature) * spacing;
    let (x, value) = polish(terms, centre, x - x.round(), spacing);
    (x - x.round(), value)
}

/// The mean index weighted by |pₖ|, and Σ |pₖ| (k − mean)².
fn spread(terms: &[Complex64]) -> (f64, f64) {
    let sizes = || terms.iter().enumerate().map(|(k, term)| (k as f64, size(*term)));
    let (total, first) = sizes().fold((0.0, 0.0), |(a, b), (k, size)| (a + size, b + k * size));
    let centre = if total > 0.0 { first / total } else { 0.0 };
    (centre, sizes().map(|(k, size)| size * (k - centre).powi(2)).sum())
}

/// The modulus, without the cost of guarding against overflow.
fn size(value: Complex64) -> f64 {
    value.norm_sqr().sqrt()
}

/// Calls `visit` with each k and pₖ e^(2πikx).
fn rotate(terms: &[Complex64], x: f64, mut visit: impl FnMut(usize, Complex64)) {
    let turn = |k: usize| {
        let k = k as f64;
        Complex64::cis(TAU * k.mul_add(x, -(k * x).round()))
    };
    let factors: [Complex64; BLOCK] = std::array::from_fn(turn);
    for (block, first) in terms.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
        let base = turn(first);
        for (offset, (term, factor)) in block.iter().zip(&factors).enumerate() {
            visit(first + offset, term * (base * factor));
        }
    }
}

/// Newton's method on |z|², from near its maximum. Returns x and z(x).
fn polish(terms: &[Complex64], centre: f64, mut x: f64, spacing: f64) -> (f64, Complex64) {
    let mut best = (x, Complex64::ZERO);
    for _ in 0..4 {
        let mut sums = [Complex64::ZERO; 3];
        let mut partial = sums;
        rotate(terms, x, |k, term| {
            let offset = k as f64 - centre;
            partial[0] += term;
            partial[1] += term * offset;
            partial[2] += term * (offset * offset);
            if (k + 1) % BLOCK == 0 || k + 1 == terms.len() {
                for (sum, part) in sums.iter_mut().zip(&mut partial) {
                    *sum += std::mem::take(part);
                }
            }
        });
        let [z, first, second] = sums;
        if size(z) < size(best.1) * (1.0 - 1e-13) {
            break;
        }
        best = (x, z);
        let bend = (z.conj() * second).re - first.norm_sqr();
        let step = -(z.conj() * first).im / (TAU * bend);
        if !(bend > 0.0 && step.abs() > 1e-10 * spacing && x + step != x) {
            break;
        }
        x += step;
    }
    best
}

/// z at evenly spaced x, times a phase factor that centres its spectrum on zero.
struct Samples {
    /// The even samples, followed by the odd ones.
    values: Vec<Complex64>,
    /// The Gaussian window at whole distances from −REACH + 1 to REACH, with the sinc's sign.
    window: Vec<f64>,
}

/// An interval of the search, in samples, with |z| at its ends.
struct Interval {
    start: f64,
    heights: [f64; 2],
}

impl Samples {
    /// The window is exp(−DECAY d²), which balances its truncation against its spectral width.
    const DECAY: f64 = PI / (4.0 * REACH as f64);

    fn new(terms: &[Complex64]) -> Self {
        let lengths = [1, 3, 5, 9].map(|odd| odd * terms.len().div_ceil(odd).next_power_of_two());
        let length = lengths.into_iter().fold(usize::MAX, usize::min);
        let middle = terms.len() / 2;
        let mut values = vec![Complex64::ZERO; 2 * length];
        let recentre = Complex64::cis(-PI * middle as f64 / length as f64);
        rotate(terms, 0.5 / length as f64, |k, shifted| {
            let slot = if k < middle { k + length - middle } else { k - middle };
            values[slot] = terms[k];
            values[length + slot] = shifted * recentre;
        });
        FftPlanner::new().plan_fft_inverse(length).process(&mut values);
        let window = (1 - REACH..=REACH).map(|j| {
            let sign = if j % 2 == 0 { 1.0 } else { -1.0 };
            sign * (-Self::DECAY * (j * j) as f64).exp()
        });
        Self { values, window: window.collect() }
    }

    fn count(&self) -> usize {
        self.values.len()
    }

    fn get(&self, index: usize) -> Complex64 {
        self.values[index / 2 + index % 2 * (self.count() / 2)]
    }

    fn after(&self, index: usize) -> usize {
        if index + 1 == self.count() { 0 } else { index + 1 }
    }

    /// |z| strictly between two samples, by a sinc series under a Gaussian window.
    fn height(&self, position: f64) -> f64 {
        let u = position.fract();
        let mut index = (position as i64 + 1 - REACH).rem_euclid(self.count() as i64) as usize;
        // exp(−DECAY (u − j)²) is the stored window times a geometric series in j.
        let ratio = (2.0 * Self::DECAY * u).exp();
        let mut tilt = (Self::DECAY * u * (2.0 * (1 - REACH) as f64 - u)).exp();
        let mut sum = Complex64::ZERO;
        for (j, window) in (1 - REACH..).zip(&self.window) {
            sum += self.get(index) * (window * tilt / (u - j as f64));
            tilt *= ratio;
            index = self.after(index);
        }
        size(sum) * (PI * u.min(1.0 - u)).sin() / PI
    }

    /// The position of the maximum, in samples, given a bound on the second derivative.
    fn search(&self, curvature: f64) -> f64 {
        let (mut position, mut best) = (0.0, 0.0);
        for index in 0..self.count() {
            let height = size(self.get(index));
            if height > best * (1.0 + TOLERANCE) {
                (position, best) = (index as f64, height);
            }
        }
        // Bernstein's inequality is the tighter bound where the terms mostly cancel.
        let curvature = curvature.min((0.5 * PI).powi(2) * SQRT_2 * best);
        let could_win = |interval: &Interval, width: f64, best: f64| {
            let [left, right] = interval.heights;
            left.max(right) + curvature * width * width / 8.0 > best * (1.0 + 2.0 * TOLERANCE)
        };

        let mut width = 1.0;
        let mut open: Vec<Interval> = (0..self.count())
            .map(|index| Interval {
                start: index as f64,
                heights: [index, self.after(index)].map(|i| size(self.get(i))),
            })
            .filter(|interval| could_win(interval, width, best))
            .collect();
        while !open.is_empty() {
            width *= 0.5;
            let mut halves = Vec::new();
            for Interval { start, heights: [left, right] } in open {
                let middle = self.height(start + width);
                if middle > best {
                    (position, best) = (start + width, middle);
                }
                let pair = [
                    Interval { start, heights: [left, middle] },
                    Interval { start: start + width, heights: [middle, right] },
                ];
                halves.extend(pair.into_iter().filter(|half| could_win(half, width, best)));
            }
            halves.retain(|half| could_win(half, width, best));
            open = halves;
        }
        position
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolation_agrees_with_the_sum() {
        for count in [2, 7, 64, 333] {
            let terms: Vec<_> =
                (0..count).map(|k| Complex64::cis(f64::from(k * k)) / f64::from(count)).collect();
            let samples = Samples::new(&terms);
            for position in [0.5, 1.001, 2.999_999, samples.count() as f64 - 0.25] {
                let mut sum = Complex64::ZERO;
                rotate(&terms, position / samples.count() as f64, |_, term| sum += term);
                assert!((samples.height(position) - sum.norm()).abs() < 1e-13, "{count} {position}");
            }
        }
    }
}
