//! What every waveform model provides.

use std::sync::Arc;

use darkdress_system::Binary;
use darkdress_units::{Frequency, Time};

use crate::chirp::{Chirp, duration, frequency_before, over_phase, span, valid_ratio};
use crate::{Error, Source};

/// A circular Newtonian inspiral that loses energy to something besides gravitational waves.
///
/// A model needs [`binary`](Self::binary) and [`friction_ratio`](Self::friction_ratio). The rest
/// comes by adaptive quadrature, to 1e-12 if ε is smooth. Phases are those of the wave, in radians,
/// and both phase and time are counted back from coalescence at the ISCO.
pub trait Inspiral: Send + Sync {
    /// The two black holes.
    fn binary(&self) -> Binary;

    /// ε(f), the power lost to friction over that lost to gravitational waves.
    ///
    /// Friction divides dΦ/df by 1 + ε. The model has broken down wherever that is not positive
    /// and finite. Templates are also asked for ε somewhat above their ISCO frequency.
    fn friction_ratio(&self, frequency: Frequency) -> f64;

    /// ε at each ln(f/Hz). Override this to vectorise a model that a sampler will call.
    fn friction_ratios(&self, log_frequencies: &[f64], ratios: &mut [f64]) {
        for (ratio, log_frequency) in ratios.iter_mut().zip(log_frequencies) {
            *ratio = self.friction_ratio(Frequency::hertz(log_frequency.exp()));
        }
    }

    /// Φ_V − Φ, the phase that friction takes from the rest of the inspiral.
    ///
    /// It keeps its relative accuracy however small it is.
    fn dephasing(&self, frequency: Frequency) -> Result<f64, Error> {
        over_phase(self, span(self.binary(), frequency)?, |_, ratio| ratio)
    }

    /// Φ(f), the phase left until coalescence.
    fn phase_to_merger(&self, frequency: Frequency) -> Result<f64, Error> {
        over_phase(self, span(self.binary(), frequency)?, |_, _| 1.0)
    }

    /// t(f), the time left until coalescence.
    fn time_to_merger(&self, frequency: Frequency) -> Result<Time, Error> {
        duration(self, span(self.binary(), frequency)?).map(Time::seconds)
    }

    /// Φ̈(f) = 2π df/dt, in rad/s².
    fn phase_acceleration(&self, frequency: Frequency) -> Result<f64, Error> {
        let (f, _) = span(self.binary(), frequency)?;
        Ok(Chirp::of(self.binary()).acceleration(f, valid_ratio(self, f)?))
    }

    /// The frequency at a time before coalescence.
    fn frequency_at(&self, time_to_merger: Time) -> Result<Frequency, Error> {
        if !time_to_merger.is_non_negative() {
            return Err(Error::Time(time_to_merger));
        }
        if time_to_merger == Time::ZERO {
            return Ok(self.binary().isco_frequency());
        }
        frequency_before(self, time_to_merger.in_seconds()).map(Frequency::hertz)
    }

    /// Ψ(f) = 2πf (t_c − t) + Φ − φ_c − π/4, the phase of h̃(f) = ∫ h(t) e^(+2πift) dt.
    fn fourier_phase(&self, frequency: Frequency, source: Source) -> Result<f64, Error> {
        let (f, end) = span(self.binary(), frequency)?;
        Ok(source.phase(f) + over_phase(self, (f, end), |later, _| 1.0 - f / later)?)
    }

    /// √(4/5) h₀(f)/D_L, the size of h̃(f) averaged over inclination, in 1/Hz.
    fn amplitude(&self, frequency: Frequency, source: Source) -> Result<f64, Error> {
        let acceleration = self.phase_acceleration(frequency)?;
        let h0 = Chirp::of(self.binary()).intrinsic_amplitude(frequency.in_hertz(), acceleration);
        Ok(h0 * source.averaged_factor())
    }
}

/// Makes a pointer to an inspiral an inspiral, with all of its own methods.
macro_rules! forward {
    (@ $($method:ident($($argument:ident: $kind:ty),*) -> $output:ty;)+) => {$(
        fn $method(&self, $($argument: $kind),*) -> $output {
            (**self).$method($($argument),*)
        }
    )+};
    ($($pointer:ty),+) => {$(
        impl<T: Inspiral + ?Sized> Inspiral for $pointer {
            forward! { @
                binary() -> Binary;
                friction_ratio(frequency: Frequency) -> f64;
                friction_ratios(log_frequencies: &[f64], ratios: &mut [f64]) -> ();
                dephasing(frequency: Frequency) -> Result<f64, Error>;
                phase_to_merger(frequency: Frequency) -> Result<f64, Error>;
                time_to_merger(frequency: Frequency) -> Result<Time, Error>;
                phase_acceleration(frequency: Frequency) -> Result<f64, Error>;
                frequency_at(time_to_merger: Time) -> Result<Frequency, Error>;
                fourier_phase(frequency: Frequency, source: Source) -> Result<f64, Error>;
                amplitude(frequency: Frequency, source: Source) -> Result<f64, Error>;
            }
        }
    )+};
}

forward!(&T, Box<T>, Arc<T>);
