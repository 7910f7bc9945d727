//! The inclination and the polarisation that give a short signal's channels from another place on the sky.
//!
//! Antenna patterns that change little leave long ridges on the sky, along which ι and ψ move by many standard deviations.

use darkdress_response::{Moment, Orientation, Pattern};
use darkdress_waveform::Complex64;
use nalgebra::{Matrix2, Vector2};

/// The points of the band on which the patterns are compared.
pub(super) const POINTS: usize = 8;
/// Keeps the matrix regular where LISA sees only one polarisation.
const RIDGE: f64 = 1e-4;

/// A signal at points that each stand for an equal part of its SNR².
pub(super) struct Antenna {
    pub(super) moments: [Moment; POINTS],
    /// The factor that whitens each channel, and the whitened signal. The sum of its squares is SNR².
    pub(super) sizes: [[f64; 3]; POINTS],
    pub(super) waves: [[Complex64; 3]; POINTS],
}

impl Antenna {
    /// The best cos ι and ψ at a place, each with its standard deviation.
    pub(super) fn angles(&self, place: Orientation) -> Option<[(f64, f64); 2]> {
        let mut patterns = [Pattern::default(); POINTS];
        place.patterns(&self.moments, &mut patterns).ok()?;
        // The wave is a sum of two circular ones, whose amplitudes go as (1 ± cos ι)² e^(±2iψ).
        let (mut products, mut overlaps) = (Matrix2::<Complex64>::zeros(), Vector2::<Complex64>::zeros());
        for ((pattern, sizes), waves) in patterns.iter().zip(&self.sizes).zip(&self.waves) {
            for channel in 0..3 {
                let (plus, cross) = (pattern.plus()[channel], pattern.cross()[channel] * Complex64::I);
                let circular = Vector2::new(plus - cross, plus + cross).map(|own| own * sizes[channel]);
                products += circular.conjugate() * circular.transpose();
                overlaps += circular.conjugate() * waves[channel];
            }
        }
        let covariance = (products + Matrix2::identity() * (products.trace() * RIDGE)).try_inverse()?;
        let amplitudes = covariance * overlaps;
        let [right, left] = [0, 1].map(|k| (amplitudes[k].norm_sqr() + 0.25 * covariance[(k, k)].re).sqrt());
        let ratio = (left / right).sqrt();
        let cosine = (1.0 - ratio) / (1.0 + ratio);
        let deviation =
            0.25 * (covariance[(0, 0)].re / (right * right) + covariance[(1, 1)].re / (left * left)).sqrt();
        let polarisation = 0.25 * (amplitudes[0] * amplitudes[1].conj()).arg();
        Some([(cosine, (1.0 - cosine * cosine) * deviation), (polarisation, deviation)])
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use darkdress_units::{Frequency, Time};

    use super::*;

    #[test]
    fn a_loud_signal_gives_its_own_angles_back() {
        let place = Orientation::new(2.0, -0.3, 1.1, 0.5).unwrap();
        let moments = std::array::from_fn(|k| {
            Moment::new(
                Frequency::hertz(2e-3 + 1e-4 * k as f64),
                Time::seconds(2e5 * k as f64),
                Time::seconds(1e6),
            )
        });
        let mut patterns = [Pattern::default(); POINTS];
        place.patterns(&moments, &mut patterns).unwrap();
        let waves = patterns.map(|own| own.envelope(place.amplitudes()).map(|wave| wave * 1e5));
        let [cosine, polarisation] =
            Antenna { moments, sizes: [[1e5; 3]; POINTS], waves }.angles(place).unwrap();
        assert!(
            (cosine.0 - 1.1_f64.cos()).abs() < 5e-3
                && (polarisation.0.rem_euclid(FRAC_PI_2) - 0.5).abs() < 5e-3
        );
    }
}
