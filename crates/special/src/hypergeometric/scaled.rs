//! Products of powers and gamma functions, whose factors may each overflow.

use super::ball::Ball;
use crate::Error;

/// The relative error bound at which a value is accepted.
pub(super) const TOLERANCE: f64 = 5e-13;

/// The coefficients B₂ₖ/(2k(2k − 1)) of Stirling's series, as fractions.
const STIRLING: [(f64, f64); 12] = [
    (1.0, 12.0),
    (-1.0, 360.0),
    (1.0, 1260.0),
    (-1.0, 1680.0),
    (1.0, 1188.0),
    (-691.0, 360_360.0),
    (1.0, 156.0),
    (-3617.0, 122_400.0),
    (43_867.0, 244_188.0),
    (-174_611.0, 125_400.0),
    (77_683.0, 5796.0),
    (-236_364_091.0, 1_506_960.0),
];
/// From here on, the series' first omitted term is below 3e-32.
const STIRLING_FROM: f64 = 25.0;
const HALF_LN_TAU: Ball =
    Ball { high: 0.918_938_533_204_672_8, low: -3.878_294_158_067_241_4e-17, radius: 1e-32 };
/// The most factors in a rising factorial.
const MAX_FACTORS: f64 = 1e5;

/// The number factor × e^log.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scaled {
    factor: Ball,
    log: Ball,
}

impl Scaled {
    pub(super) const ONE: Self = Self::exp(Ball::ZERO);

    pub(super) const fn exp(log: Ball) -> Self {
        Self { factor: Ball::ONE, log }
    }

    /// The rising factorial (x)ₙ = x (x + 1) ⋯ (x + n − 1).
    pub(super) fn rising(x: Ball, n: f64) -> Self {
        if n > MAX_FACTORS {
            return Self::exp(Ball::UNKNOWN);
        }
        (0..n as u32).fold(Self::ONE, |product, k| product.times(x + f64::from(k)))
    }

    /// 1/Γ(x), which is exactly zero at the poles of Γ.
    pub(super) fn reciprocal_gamma(x: Ball) -> Self {
        let shift = (STIRLING_FROM - x.high).ceil().max(0.0);
        let y = x + shift;
        let u = Ball::ONE / (y * y);
        let series = STIRLING.iter().rev().fold(Ball::ZERO, |sum, &(p, q)| sum * u + Ball::exact(p) / q);
        let log_gamma = (y - 0.5) * y.ln() - y + HALF_LN_TAU + series / y;
        Self::rising(x, shift).times(Self::exp(-log_gamma.widened(3e-32)))
    }

    pub(super) fn times(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self::balanced(self.factor * other.factor, self.log + other.log)
    }

    pub(super) fn over(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self::balanced(self.factor / other.factor, self.log - other.log)
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let size = |x: &Self| x.log.high + x.factor.bound().ln();
        let (large, small) = if size(&self) >= size(&other) { (self, other) } else { (other, self) };
        Self::balanced(large.factor + small.factor * (small.log - large.log).exp(), large.log)
    }

    /// The nearest `f64`, if the error bound is within the tolerance.
    pub(super) fn round(self) -> Result<f64, Error> {
        let Self { factor, log } = self;
        if factor.is_zero() {
            return Ok(0.0);
        }
        if !(factor.radius / factor.high.abs() + log.radius <= TOLERANCE && factor.high.is_finite()) {
            return Err(Error::Accuracy);
        }
        let value = if log.high.abs() < 400.0 {
            (factor * log.exp()).high
        } else {
            let root = (0.5 * log.high).exp();
            factor.high * log.low.clamp(-1.0, 1.0).exp() * root * root
        };
        if value.is_finite() { Ok(value) } else { Err(Error::Overflow) }
    }

    /// Keeps the factor far from overflow and underflow.
    fn balanced(factor: Ball, log: Ball) -> Self {
        if !factor.high.is_finite() || factor.high == 0.0 || (1e-100..1e100).contains(&factor.high.abs()) {
            return Self { factor, log };
        }
        let (factor, log_scale) = factor.split();
        Self { factor, log: log + log_scale }
    }
}

impl From<Ball> for Scaled {
    fn from(factor: Ball) -> Self {
        Self::balanced(factor, Ball::ZERO)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gamma_has_its_exact_values_to_27_digits() {
        let reciprocal = |x: f64| Scaled::reciprocal_gamma(x.into());
        let half = reciprocal(-0.5).times(reciprocal(1.5)).times(Scaled::exp(HALF_LN_TAU * 2.0));
        for (value, expected) in [(reciprocal(1.0), 1.0), (reciprocal(3.0), 0.5), (half, -2.0)] {
            let miss = value.factor * value.log.exp() - expected;
            assert!(miss.high.abs() <= miss.radius && miss.radius < 3e-27, "{miss:?}");
        }
        assert_eq!(reciprocal(-3.0).round(), Ok(0.0));
    }
}
