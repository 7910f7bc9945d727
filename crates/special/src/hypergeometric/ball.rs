//! Numbers of about 31 digits that carry a bound on their own error.
//!
//! The midpoint is a double-double, with the algorithms of Joldes, Muller and Popescu (2017).

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The relative error of one operation: 8 × 2⁻¹⁰⁶.
const ROUNDING: f64 = 2.0 * f64::EPSILON * f64::EPSILON;
/// Below this size the low word underflows, and errors are absolute.
const TINY: f64 = 1e-290;

/// A number within `radius` of `high + low`. After an overflow, the radius is infinite or NaN.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ball {
    pub(super) high: f64,
    pub(super) low: f64,
    pub(super) radius: f64,
}

impl Ball {
    pub(super) const ZERO: Self = Self::exact(0.0);
    pub(super) const ONE: Self = Self::exact(1.0);
    pub(super) const UNKNOWN: Self = Self { high: 0.0, low: 0.0, radius: f64::INFINITY };
    const LN_2: Self = Self { high: std::f64::consts::LN_2, low: 2.319_046_813_846_299_6e-17, radius: 1e-33 };

    pub(super) const fn exact(value: f64) -> Self {
        Self { high: value, low: 0.0, radius: 0.0 }
    }

    /// An upper bound on the magnitude.
    pub(super) fn bound(self) -> f64 {
        self.high.abs() + self.radius
    }

    pub(super) fn widened(self, error: f64) -> Self {
        Self { radius: self.radius + error, ..self }
    }

    pub(super) fn is_zero(self) -> bool {
        self.bound() == 0.0
    }

    /// n, if this is exactly −n for a whole n ≥ 0.
    pub(super) fn degree(self) -> Option<f64> {
        (self.is_short() && self.high <= 0.0 && self.high.fract() == 0.0).then_some(-self.high)
    }

    /// Whether this is exactly one `f64`. Sums and products of two such numbers are exact.
    fn is_short(self) -> bool {
        self.low == 0.0 && self.radius == 0.0
    }

    fn times_power_of_two(self, power: i32) -> Self {
        let [high, low, radius] = [self.high, self.low, self.radius].map(|x| libm::scalbn(x, power));
        Self { high, low, radius: radius + underflow(high) }
    }

    /// The mantissa, from ½ to 1 in size, and the logarithm of the remaining power of two.
    pub(super) fn split(self) -> (Self, Self) {
        let (_, power) = libm::frexp(self.high);
        (self.times_power_of_two(-power), Self::LN_2 * f64::from(power))
    }

    /// (eˣ − 1)/x.
    pub(super) fn exp_slope(self) -> Self {
        if !(self.bound() < 0.4) {
            return (self.exp() - 1.0) / self;
        }
        let (mut term, mut sum, mut k) = (Self::ONE, Self::ONE, 1.0);
        while term.bound() > 1e-33 {
            k += 1.0;
            term = term * self / k;
            sum = sum + term;
        }
        sum.widened(1e-33)
    }

    pub(super) fn exp(self) -> Self {
        if self.high + self.radius < -750.0 {
            return Self::ZERO.widened(underflow(0.0));
        }
        let power = (self.high / Self::LN_2.high).round();
        let rest = self - Self::LN_2 * power;
        if !(rest.bound() < 0.4) {
            return Self::UNKNOWN;
        }
        (rest * rest.exp_slope() + 1.0).times_power_of_two(power as i32)
    }

    /// The logarithm of a positive number, by one correction to the `f64` value.
    pub(super) fn ln(self) -> Self {
        let (mantissa, log_scale) = self.split();
        let guess = mantissa.high.ln();
        let excess = mantissa * Self::exact(-guess).exp() - 1.0;
        let remainder = if excess.bound() < 0.5 { excess.bound().powi(3) } else { f64::INFINITY };
        (excess - excess * excess * 0.5 + guess + log_scale).widened(remainder)
    }
}

fn underflow(value: f64) -> f64 {
    if value.abs() < TINY { 1e-320 } else { 0.0 }
}

/// The rounded sum, and what the rounding lost.
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let part = sum - a;
    (sum, (a - (sum - part)) + (b - part))
}

/// The same where |a| ≥ |b|.
fn ordered_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    (sum, b - (sum - a))
}

impl From<f64> for Ball {
    fn from(value: f64) -> Self {
        Self::exact(value)
    }
}

impl Neg for Ball {
    type Output = Self;
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low, ..self }
    }
}

impl<T: Into<Self>> Add<T> for Ball {
    type Output = Self;
    fn add(self, other: T) -> Self {
        let other = other.into();
        let (high, lost) = two_sum(self.high, other.high);
        let (low, least) = two_sum(self.low, other.low);
        let (high, lost) = ordered_sum(high, lost + low);
        let (high, low) = ordered_sum(high, lost + least);
        let rounding = if self.is_short() && other.is_short() { 0.0 } else { 0.5 * ROUNDING };
        Self { high, low, radius: self.radius + other.radius + rounding * high.abs() }
    }
}

impl<T: Into<Self>> Sub<T> for Ball {
    type Output = Self;
    fn sub(self, other: T) -> Self {
        self.add(-other.into())
    }
}

impl<T: Into<Self>> Mul<T> for Ball {
    type Output = Self;
    fn mul(self, other: T) -> Self {
        let other = other.into();
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        let product = self.high * other.high;
        let lost = self.high.mul_add(other.high, -product);
        let (high, low) = ordered_sum(product, lost + (self.high * other.low + self.low * other.high));
        let rounding = if self.is_short() && other.is_short() { 0.0 } else { ROUNDING };
        let inherited = self.radius * other.bound() + other.radius * self.high.abs();
        Self { high, low, radius: inherited + rounding * high.abs() + underflow(high) }
    }
}

impl<T: Into<Self>> Div<T> for Ball {
    type Output = Self;
    fn div(self, other: T) -> Self {
        let other = other.into();
        let least = other.high.abs() - other.radius;
        if !(least > 0.0) {
            return Self::UNKNOWN;
        }
        if self.is_zero() {
            return self;
        }
        let quotient = self.high / other.high;
        let rest = (-quotient).mul_add(other.high, self.high) + (self.low - quotient * other.low);
        let (high, low) = ordered_sum(quotient, rest / other.high);
        let exact = rest == 0.0 && self.is_short() && other.is_short();
        let rounding = if exact { 0.0 } else { 2.0 * ROUNDING };
        let inherited = (self.radius + underflow(self.high) + high.abs() * other.radius) / least;
        Self { high, low, radius: inherited + rounding * high.abs() + underflow(high) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_holds_zero(ball: Ball, widest: f64) {
        assert!(ball.high.abs() <= ball.radius && ball.radius < widest, "{ball:?}");
    }

    #[test]
    fn identities_hold_within_the_radius() {
        for x in [1e-200, 1e-9, 0.3, 1.0, 7.1, 1e250].map(|x| Ball::exact(x) / 3.0) {
            assert_holds_zero(x.ln().exp() / x - 1.0, 1e-27);
            assert_holds_zero((x * 7.0).ln() - x.ln() - Ball::exact(7.0).ln(), 1e-27);
        }
        let e = Ball { high: std::f64::consts::E, low: 1.445_646_891_729_250_2e-16, radius: 1e-32 };
        assert_holds_zero(Ball::ONE.exp() - e, 1e-29);
    }
}
