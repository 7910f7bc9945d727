//! How loud a signal is, from its amplitude alone.

use darkdress_units::{Frequency, Length};

use crate::noise::checked_psd;
use crate::quadrature::integrate;
use crate::{Band, Error, NoiseCurve};

/// The optimal signal-to-noise ratio √(4 ∫ |h̃|²/S df) over a band, to a relative 1e-6.
///
/// `amplitude` gives |h̃(f)| in 1/Hz. It is called only inside the band, where it should be smooth:
/// end the band where the signal ends. The result is zero if the band is outside the curve's range.
pub fn snr(
    noise: &(impl NoiseCurve + ?Sized),
    band: Band,
    mut amplitude: impl FnMut(Frequency) -> f64,
) -> Result<f64, Error> {
    let Some(band) = band.intersect(noise.range().unwrap_or(band)) else {
        return Ok(0.0);
    };
    let power = integrate(band, noise.breakpoints(), |frequency| {
        let h = amplitude(frequency);
        if !h.is_finite() {
            return Err(Error::Waveform(frequency));
        }
        Ok(h * h / checked_psd(noise, frequency)?)
    })?;
    Ok(2.0 * power.sqrt())
}

/// The luminosity distance at which a source's signal-to-noise ratio falls to `threshold`.
///
/// `amplitude` is the source's at `distance`, as for [`snr`]. Its detector-frame masses stay fixed.
pub fn horizon_distance(
    noise: &(impl NoiseCurve + ?Sized),
    band: Band,
    amplitude: impl FnMut(Frequency) -> f64,
    distance: Length,
    threshold: f64,
) -> Result<Length, Error> {
    if !distance.is_positive() {
        return Err(Error::Distance(distance));
    }
    if !(threshold > 0.0 && threshold.is_finite()) {
        return Err(Error::Threshold(threshold));
    }
    Ok(distance * (snr(noise, band, amplitude)? / threshold))
}
