//! Priors, as maps from the unit cube to the parameters.

use std::f64::consts::{SQRT_2, TAU};
use std::fmt;
use std::sync::Arc;

use crate::error::{Error, require, require_within};

const MAX_DIMENSIONS: usize = 1000;

/// The prior of one parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marginal(Shape);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Uniform { low: f64, high: f64 },
    LogUniform { low: f64, high: f64, log_low: f64, log_range: f64 },
    Normal { mean: f64, deviation: f64 },
    Periodic { low: f64, high: f64 },
}

impl Marginal {
    /// Uniform from `low` to `high`.
    pub fn uniform(low: f64, high: f64) -> Result<Self, Error> {
        check_range(low, high)?;
        Ok(Self(Shape::Uniform { low, high }))
    }

    /// Uniform in the logarithm, from `low` > 0 to `high`.
    pub fn log_uniform(low: f64, high: f64) -> Result<Self, Error> {
        check_range(low, high)?;
        require(low > 0.0, "the lower end of a log-uniform prior", low, "positive")?;
        Ok(Self(Shape::LogUniform { low, high, log_low: low.ln(), log_range: high.ln() - low.ln() }))
    }

    /// Normal, with this mean and standard deviation. It reaches 8 deviations from the mean.
    pub fn normal(mean: f64, deviation: f64) -> Result<Self, Error> {
        require(mean.is_finite(), "the mean of a normal prior", mean, "finite")?;
        let valid = deviation > 0.0 && deviation.is_finite();
        require(valid, "the deviation of a normal prior", deviation, "positive and finite")?;
        Ok(Self(Shape::Normal { mean, deviation }))
    }

    /// Uniform on a circle, such as an angle: `high` is the same place as `low`.
    pub fn periodic(low: f64, high: f64) -> Result<Self, Error> {
        check_range(low, high)?;
        Ok(Self(Shape::Periodic { low, high }))
    }

    fn quantile(&self, u: f64) -> f64 {
        match self.0 {
            Shape::Uniform { low, high } | Shape::Periodic { low, high } => {
                (low + u * (high - low)).min(high)
            }
            Shape::LogUniform { low, high, log_low, log_range } => {
                (log_low + u * log_range).exp().clamp(low, high)
            }
            Shape::Normal { mean, deviation } => mean + deviation * normal_quantile(u),
        }
    }

    fn cumulative(&self, x: f64) -> f64 {
        match self.0 {
            Shape::Uniform { low, high } => (x - low) / (high - low),
            Shape::Periodic { low, high } => ((x - low) / (high - low)).rem_euclid(1.0),
            Shape::LogUniform { log_low, log_range, .. } => (x.ln() - log_low) / log_range,
            Shape::Normal { mean, deviation } => normal_cumulative((x - mean) / deviation),
        }
    }
}

impl fmt::Display for Marginal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Shape::Uniform { low, high } => write!(f, "uniform({low:?}, {high:?})"),
            Shape::LogUniform { low, high, .. } => write!(f, "log-uniform({low:?}, {high:?})"),
            Shape::Normal { mean, deviation } => write!(f, "normal({mean:?}, {deviation:?})"),
            Shape::Periodic { low, high } => write!(f, "periodic({low:?}, {high:?})"),
        }
    }
}

fn check_range(low: f64, high: f64) -> Result<(), Error> {
    let valid = low < high && (high - low).is_finite();
    require(valid, "the range of a prior", format_args!("{low:?} to {high:?}"), "finite and increasing")
}

fn normal_cumulative(x: f64) -> f64 {
    0.5 * libm::erfc(-x / SQRT_2)
}

/// Abramowitz and Stegun's 26.2.23, polished by two steps of Halley's method.
fn normal_quantile(u: f64) -> f64 {
    let tail = u.min(1.0 - u).max(1e-300);
    let t = (-2.0 * tail.ln()).sqrt();
    let mut x = (2.515517 + t * (0.802853 + t * 0.010328))
        / (1.0 + t * (1.432788 + t * (0.189269 + t * 0.001308)))
        - t;
    for _ in 0..2 {
        let newton = (normal_cumulative(x) - tail) * TAU.sqrt() * (0.5 * x * x).exp();
        x -= newton / (1.0 + 0.5 * x * newton);
    }
    if u < 0.5 { x } else { -x }
}

type Transform<'a> = dyn Fn(&[f64], &mut [f64]) + Send + Sync + 'a;

#[derive(Clone)]
enum Map<'a> {
    Independent(Vec<Marginal>),
    Custom(Arc<Transform<'a>>),
}

/// The prior of all parameters: a map that carries uniform points of the unit cube to draws from it.
#[derive(Clone)]
pub struct Prior<'a> {
    map: Map<'a>,
    periodic: Vec<bool>,
}

impl<'a> Prior<'a> {
    /// Independent parameters, one for each marginal.
    pub fn new(marginals: impl IntoIterator<Item = Marginal>) -> Result<Self, Error> {
        let marginals: Vec<_> = marginals.into_iter().collect();
        check_dimensions(marginals.len())?;
        let periodic = marginals.iter().map(|m| matches!(m.0, Shape::Periodic { .. })).collect();
        Ok(Self { map: Map::Independent(marginals), periodic })
    }

    /// Every parameter uniform from 0 to 1.
    pub fn unit_cube(dimensions: usize) -> Result<Self, Error> {
        check_dimensions(dimensions)?;
        Self::new(vec![Marginal::uniform(0.0, 1.0)?; dimensions])
    }

    /// Any prior: `transform(unit, parameters)` reads a point inside the unit cube, and sets every parameter.
    pub fn from_transform(
        dimensions: usize,
        transform: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'a,
    ) -> Result<Self, Error> {
        check_dimensions(dimensions)?;
        Ok(Self { map: Map::Custom(Arc::new(transform)), periodic: vec![false; dimensions] })
    }

    /// Joins the two faces of the unit cube across `axis`, counted from 0.
    pub fn periodic(mut self, axis: usize) -> Result<Self, Error> {
        require_within("the periodic axis", axis, 0..=self.dimensions() - 1)?;
        self.periodic[axis] = true;
        Ok(self)
    }

    /// The number of parameters.
    pub fn dimensions(&self) -> usize {
        self.periodic.len()
    }

    pub(crate) fn periodic_axes(&self) -> &[bool] {
        &self.periodic
    }

    pub(crate) fn transform(&self, unit: &[f64], point: &mut [f64]) -> Result<(), Error> {
        match &self.map {
            Map::Independent(marginals) => {
                for ((x, &u), marginal) in point.iter_mut().zip(unit).zip(marginals) {
                    *x = marginal.quantile(u);
                }
            }
            Map::Custom(transform) => {
                // A parameter that the transform forgets must not keep an earlier point's value.
                point.fill(f64::NAN);
                transform(unit, point);
            }
        }
        if point.iter().all(|x| x.is_finite()) {
            Ok(())
        } else {
            Err(Error::Transform { unit: unit.to_vec(), point: point.to_vec() })
        }
    }

    /// The point of the unit cube that maps to `point`. A user's transform has no known inverse.
    pub(crate) fn invert(&self, point: &[f64]) -> Option<Vec<f64>> {
        match &self.map {
            Map::Independent(marginals) => {
                Some(marginals.iter().zip(point).map(|(m, &x)| m.cumulative(x)).collect())
            }
            Map::Custom(_) => None,
        }
    }

    /// Checkpoints hold this text, so it cannot change within a format version.
    pub(crate) fn description(&self) -> String {
        let mut text = match &self.map {
            Map::Independent(marginals) => {
                marginals.iter().map(Marginal::to_string).collect::<Vec<_>>().join(" × ")
            }
            Map::Custom(_) => format!("a transform in {} dimensions", self.dimensions()),
        };
        for axis in (0..self.dimensions()).filter(|&axis| self.periodic[axis]) {
            text += &format!(", wrapped on axis {axis}");
        }
        text
    }
}

impl fmt::Debug for Prior<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Prior({})", self.description())
    }
}

fn check_dimensions(dimensions: usize) -> Result<(), Error> {
    require_within("the number of parameters", dimensions, 1..=MAX_DIMENSIONS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_normal_quantile_inverts_the_distribution_function() {
        for u in [1e-200, 1e-16, 1e-5, 0.025, 0.3, 0.5, 0.7, 0.999] {
            assert!((normal_cumulative(normal_quantile(u)) / u - 1.0).abs() < 1e-12, "{u}");
        }
        assert!((normal_quantile(0.975) - 1.959_963_984_540_054).abs() < 1e-14);
    }
}
