//! The interface of a noise curve.

use std::sync::Arc;

use darkdress_units::Frequency;

use crate::{Band, Error};

/// A detector's noise, as a function of frequency.
pub trait NoiseCurve: Send + Sync {
    /// The one-sided power spectral density in 1/Hz, or [`f64::INFINITY`] where there is no
    /// sensitivity.
    fn psd(&self, frequency: Frequency) -> f64;

    /// The band outside which there is no sensitivity, if there is one.
    fn range(&self) -> Option<Band> {
        None
    }

    /// The frequencies, in rising order, at which the curve has a kink, a step or a narrow line.
    ///
    /// Quadrature starts a new panel at each, so that it cannot step over a feature.
    fn breakpoints(&self) -> &[Frequency] {
        &[]
    }
}

macro_rules! forward {
    ($($pointer:ty),+) => {$(
        impl<T: NoiseCurve + ?Sized> NoiseCurve for $pointer {
            #[inline]
            fn psd(&self, frequency: Frequency) -> f64 {
                (**self).psd(frequency)
            }

            fn range(&self) -> Option<Band> {
                (**self).range()
            }

            fn breakpoints(&self) -> &[Frequency] {
                (**self).breakpoints()
            }
        }
    )+};
}

forward!(&T, Box<T>, Arc<T>);

/// The curve's value, refused if it would poison an integral.
pub(crate) fn checked_psd(noise: &(impl NoiseCurve + ?Sized), frequency: Frequency) -> Result<f64, Error> {
    let value = noise.psd(frequency);
    if value > 0.0 { Ok(value) } else { Err(Error::Noise { frequency, value }) }
}
