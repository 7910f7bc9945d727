//! The priors on the intrinsic parameters.

use crate::{Error, Parameter};

/// A closed range of one parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Interval {
    pub(crate) fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    pub(crate) fn width(self) -> f64 {
        self.high - self.low
    }

    pub(crate) fn clamp(self, value: f64) -> f64 {
        value.max(self.low).min(self.high)
    }

    pub(crate) fn contains(self, value: f64) -> bool {
        value >= self.low && value <= self.high
    }

    /// The value that lies `part` of the way along.
    pub(crate) fn at(self, part: f64) -> f64 {
        self.clamp(self.low + part * self.width())
    }

    /// How far along `value` lies, from 0 to 1.
    pub(crate) fn part(self, value: f64) -> f64 {
        (value - self.low) / self.width()
    }
}

/// Independent priors, each uniform over a range. The default is the paper's.
///
/// | Parameter | Default range |
/// | --- | --- |
/// | γ | 2.25 to 2.5 |
/// | ρ₆ | 0 to 2.88e18 M☉/pc³ |
/// | ℳ | Around the signal's, wide enough for the posterior and for the best vacuum template |
/// | log₁₀ q | −3.5 to −2.5 |
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Priors {
    pub(crate) slope: Interval,
    pub(crate) density: Interval,
    pub(crate) chirp_mass: Option<Interval>,
    pub(crate) log_mass_ratio: Interval,
    log_uniform_density: bool,
}

impl Default for Priors {
    fn default() -> Self {
        Self {
            slope: Interval::new(2.25, 2.5),
            density: Interval::new(0.0, 2.88e18),
            chirp_mass: None,
            log_mass_ratio: Interval::new(-3.5, -2.5),
            log_uniform_density: false,
        }
    }
}

impl Priors {
    /// Makes a parameter uniform from `low` to `high`, in the unit that [`Parameter`] states.
    pub fn uniform(mut self, parameter: Parameter, low: f64, high: f64) -> Result<Self, Error> {
        let range = Interval::new(low, high);
        let (valid, allowed) = match parameter {
            Parameter::Slope => (low > 0.5 && high < 3.0, "0.5 to 3, without touching either"),
            Parameter::Density => (low >= 0.0 && high <= 1e40, "0 to 1e40 M☉/pc³"),
            Parameter::ChirpMass => (low >= 1e-15 && high <= 1e15, "1e-15 to 1e15 M☉"),
            Parameter::LogMassRatio => (low >= -12.0 && high < 0.0, "−12 to just below 0"),
        };
        if !(valid && range.width() > 1e-12 * low.abs()) {
            return Err(Error::Prior { parameter, low, high, allowed });
        }
        match parameter {
            Parameter::Slope => self.slope = range,
            Parameter::Density => (self.density, self.log_uniform_density) = (range, false),
            Parameter::ChirpMass => self.chirp_mass = Some(range),
            Parameter::LogMassRatio => self.log_mass_ratio = range,
        }
        Ok(self)
    }

    /// Makes ρ₆ uniform in its logarithm, from `low` to `high` in M☉/pc³.
    pub fn log_uniform_density(self, low: f64, high: f64) -> Result<Self, Error> {
        let parameter = Parameter::Density;
        if !(low > 0.0) {
            return Err(Error::Prior { parameter, low, high, allowed: "the positive densities" });
        }
        Ok(Self { log_uniform_density: true, ..self.uniform(parameter, low, high)? })
    }

    /// A parameter's range. It is `None` for a chirp mass that is left to the analysis.
    pub fn range(&self, parameter: Parameter) -> Option<(f64, f64)> {
        let ranges = [Some(self.slope), Some(self.density), self.chirp_mass, Some(self.log_mass_ratio)];
        ranges[parameter as usize].map(|range| (range.low, range.high))
    }

    /// Whether a parameter is uniform in its logarithm.
    pub fn is_log_uniform(&self, parameter: Parameter) -> bool {
        parameter == Parameter::Density && self.log_uniform_density
    }
}
