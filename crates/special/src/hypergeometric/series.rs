//! The hypergeometric series Σ (a)ₖ (b)ₖ/((c)ₖ k!) xᵏ, summed with a bound on its error.

use super::ball::Ball;

/// The series' parameters.
#[derive(Clone, Copy, Debug)]
pub(super) struct Series {
    pub(super) a: Ball,
    pub(super) b: Ball,
    pub(super) c: Ball,
}

pub(super) const MAX_TERMS: u32 = 100_000;

impl Series {
    pub(super) fn is_polynomial(&self) -> bool {
        self.a.degree().or(self.b.degree()).is_some()
    }

    /// The sum in plain `f64` arithmetic, if it takes few terms. The radius bounds the rounding.
    pub(super) fn quick_sum(&self, x: f64) -> Option<Ball> {
        let shifted = |p: Ball, k: f64| (p.high + k) + p.low;
        let (mut term, mut sum, mut error) = (1.0_f64, 1.0_f64, 0.0);
        for k in (0..400).map(f64::from) {
            let (a, b) = (shifted(self.a, k), shifted(self.b, k));
            if a == 0.0 || b == 0.0 {
                return Some(Ball::exact(sum).widened(error * f64::EPSILON));
            }
            let numerator = a * b * x;
            term *= numerator / (shifted(self.c, k) * (k + 1.0));
            if !(term.is_normal() && numerator.is_normal()) {
                return None;
            }
            sum += term;
            error += 7.0 * (k + 1.0) * term.abs() + 0.5 * sum.abs();
            if term.abs() < 1e-17 * sum.abs() && self.tail_ratio(x, k + 1.0) < 0.95 {
                return Some(Ball::exact(sum).widened((error + sum.abs()) * f64::EPSILON));
            }
        }
        None
    }

    /// The sum in extended precision. Its radius is infinite if the series does not converge in time.
    pub(super) fn sum(&self, x: Ball) -> Ball {
        let last = f64::from(MAX_TERMS);
        let ends = [self.a, self.b].iter().any(|p| p.degree().is_some_and(|n| n < last));
        if !ends && self.tail_ratio(x.bound(), last) >= 1.0 {
            return Ball::UNKNOWN;
        }
        let (mut term, mut sum) = (Ball::ONE, Ball::ONE);
        for k in (0..MAX_TERMS).map(f64::from) {
            let numerator = (self.a + k) * (self.b + k);
            if numerator.is_zero() {
                return sum;
            }
            term = term * (numerator * x / ((self.c + k) * (k + 1.0)));
            sum = sum + term;
            if !sum.bound().is_finite() {
                break;
            }
            let negligible = sum.radius + 1e-32 * sum.high.abs();
            if term.bound() <= negligible
                && term.bound() <= negligible * (1.0 - self.tail_ratio(x.bound(), k + 1.0))
            {
                return sum.widened(negligible);
            }
        }
        Ball::UNKNOWN
    }

    /// A bound on the ratio of each term to the one before, after term k.
    pub(super) fn tail_ratio(&self, x: f64, k: f64) -> f64 {
        let (c, one) = (self.c.high + k, 1.0 + k);
        if c < 1.0 {
            return f64::INFINITY;
        }
        // |p + j|/(q + j) is monotonic on each side of j = −p, and tends to 1.
        let most = |p: Ball, q: f64| ((p.high + k).abs() / q).max(1.0);
        x.abs() * (most(self.a, c) * most(self.b, one)).min(most(self.b, c) * most(self.a, one))
    }
}
