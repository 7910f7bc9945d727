//! The beta function, complete and incomplete.

use std::f64::consts::TAU;

use crate::error::{Error, require};
use crate::gamma::{STIRLING_FROM, scaled_gamma, small_gamma};

/// The beta function B(a, b) = Γ(a) Γ(b)/Γ(a + b), for a and b from 1e-100 to 1e100.
pub fn beta(a: f64, b: f64) -> Result<f64, Error> {
    check_shapes(a, b)?;
    if a + b < STIRLING_FROM {
        return Ok(small_beta(a, b));
    }
    let exponent = -a * (b / a).ln_1p() - b * (a / b).ln_1p();
    Ok(scaled_exp(1.0 / peak_height(a, b), exponent))
}

/// The incomplete beta function B_x(a, b) = ∫₀ˣ t^(a−1) (1 − t)^(b−1) dt, for 0 ≤ x ≤ 1.
pub fn incomplete_beta(x: f64, a: f64, b: f64) -> Result<f64, Error> {
    let point = Point::new(x, a, b)?;
    if x > 0.0 && point.is_in_lower_tail() {
        // The product of the other branch would be 0 × B where only I_x underflows.
        return Ok(scaled_exp(point.fraction()?, point.log_powers()));
    }
    Ok(regularized_beta(x, a, b)? * beta(a, b)?)
}

/// The regularised incomplete beta function I_x(a, b) = B_x(a, b)/B(a, b), for 0 ≤ x ≤ 1.
pub fn regularized_beta(x: f64, a: f64, b: f64) -> Result<f64, Error> {
    let point = Point::new(x, a, b)?;
    let value = if x == 0.0 || x == 1.0 {
        x
    } else if point.is_in_lower_tail() {
        point.lower_tail()?
    } else if b < 0.1 {
        point.beyond_the_turn()?
    } else {
        1.0 - point.mirrored().lower_tail()?
    };
    if value.is_nan() { Err(Error::Accuracy) } else { Ok(value.clamp(0.0, 1.0)) }
}

fn check_shapes(a: f64, b: f64) -> Result<(), Error> {
    require((1e-100..=1e100).contains(&a), "a", a, "from 1e-100 to 1e100")?;
    require((1e-100..=1e100).contains(&b), "b", b, "from 1e-100 to 1e100")
}

fn small_beta(a: f64, b: f64) -> f64 {
    small_gamma(a) * small_gamma(b) / small_gamma(a + b)
}

/// The largest value of x^a (1 − x)^b/B(a, b), which is at x = a/(a + b).
fn peak_height(a: f64, b: f64) -> f64 {
    (a * b / (TAU * (a + b))).sqrt() * scaled_gamma(a + b) / (scaled_gamma(a) * scaled_gamma(b))
}

/// factor × e^exponent, even where the exponential alone underflows.
fn scaled_exp(factor: f64, exponent: f64) -> f64 {
    if exponent > -700.0 {
        return factor * exponent.exp();
    }
    let root = (0.5 * exponent).exp();
    factor * root * root
}

/// The arguments of an incomplete beta function, with y = 1 − x. The smaller of x and y is exact.
#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
    a: f64,
    b: f64,
}

impl Point {
    fn new(x: f64, a: f64, b: f64) -> Result<Self, Error> {
        require((0.0..=1.0).contains(&x), "x", x, "from 0 to 1")?;
        check_shapes(a, b)?;
        Ok(Self { x, y: 1.0 - x, a, b })
    }

    /// The point whose I is 1 minus this one's.
    fn mirrored(self) -> Self {
        Self { x: self.y, y: self.x, a: self.b, b: self.a }
    }

    /// Whether x is below the turn (a + 1)/(a + b + 2), where the continued fraction is fast.
    fn is_in_lower_tail(self) -> bool {
        self.lambda() > self.x - self.y
    }

    /// λ = a − (a + b)x, free of cancellation.
    fn lambda(self) -> f64 {
        let Self { x, y, a, b } = self;
        let sum = a + b;
        if sum < STIRLING_FROM {
            return a * y - b * x;
        }
        let lost = a.min(b) - (sum - a.max(b));
        if x <= y { sum.mul_add(-x, a) - lost * x } else { sum.mul_add(y, -b) + lost * y }
    }

    /// ln(x^a y^b).
    fn log_powers(self) -> f64 {
        let Self { x, y, a, b } = self;
        if x == y {
            -(a + b) * std::f64::consts::LN_2
        } else if x < y {
            a * x.ln() + b * (-x).ln_1p()
        } else {
            a * (-y).ln_1p() + b * y.ln()
        }
    }

    /// I_x(a, b) up to the turn.
    fn lower_tail(self) -> Result<f64, Error> {
        let Self { x, y, a, b } = self;
        if a + b < STIRLING_FROM {
            return Ok(scaled_exp(self.short_fraction() / small_beta(a, b), self.log_powers()));
        }
        // Powers are taken relative to their peak, so that no large logarithms cancel.
        let lambda = self.lambda();
        let fall = a * log_deficit(-lambda / a, x, (a + b) / a) + b * log_deficit(lambda / b, y, (a + b) / b);
        Ok(scaled_exp(self.fraction()? * peak_height(a, b), -fall))
    }

    /// B_x(a, b)/(x^a y^b), by the even part of the continued fraction DLMF 8.17.22.
    ///
    /// It is written in terms of λ, after DiDonato and Morris (1992), and summed by Steed's method.
    fn fraction(self) -> Result<f64, Error> {
        const MAX_STEPS: u32 = 1_000_000;
        let Self { x, y, a, b } = self;
        let shift = self.lambda() + 1.0;
        let level = |n: u32| {
            let n = f64::from(n);
            let below = 1.0 / (a + (2.0 * n - 1.0));
            let shared = n * (b - n) * x * below;
            let numerator = (a + (n - 1.0)) * below * (a + b + (n - 1.0)) * x * shared;
            (numerator, n + shared + (a + n) / (a + 2.0 * n + 1.0) * (shift + n * (1.0 + y)))
        };
        let first = (a + 1.0) / (a * shift);
        let (mut ratio, mut step, mut sum) = (first, first, first);
        for depth in 1..MAX_STEPS {
            let (numerator, denominator) = level(depth);
            let carried = numerator * ratio;
            ratio = 1.0 / (denominator + carried);
            step *= -carried * ratio;
            sum += step;
            if step.abs() <= 1e-16 * sum {
                if sum > 0.125 * first {
                    return Ok(sum);
                }
                // The steps have cancelled. With the depth known, the fraction is stable from below.
                let levels = (1..=depth).rev().map(level);
                let tail = levels.fold(0.0, |tail, (above, below)| above / (below + tail));
                return Ok(first / (1.0 + first * tail));
            }
        }
        Err(Error::Accuracy)
    }

    /// The same for a + b below [`STIRLING_FROM`], where it is so short that its convergents p/q cannot
    /// overflow. Their recurrence has no division to wait for.
    fn short_fraction(self) -> f64 {
        let Self { x, y, a, b } = self;
        let shift = self.lambda() + 1.0;
        let mut below = 1.0 / (a + 1.0);
        let (mut p, mut q) = ([0.0, 1.0], [1.0, a * shift * below]);
        let (mut gap, mut n) = (1.0_f64, 0.0);
        while gap.abs() > 1e-15 * p[1] * q[0] {
            let growth = (a + n) * below * (a + b + n) * x;
            n += 1.0;
            let shared = n * (b - n) * x * below;
            below = 1.0 / (a + 2.0 * n + 1.0);
            let numerator = growth * shared;
            let denominator = n + shared + (a + n) * below * (shift + n * (1.0 + y));
            [p, q] = [p, q].map(|[older, last]| [last, denominator * last + numerator * older]);
            gap *= numerator;
        }
        p[1] / q[1]
    }

    /// I_x(a, b) for small b,, where it is too small to be found as 1 − I_y(b, a).
    ///
    /// The integral from the turn to x is added term by term, in powers of 1 − t.
    fn beyond_the_turn(self) -> Result<f64, Error> {
        let Self { y, a, b, .. } = self;
        let turn = (b + 1.0) / (a + b + 2.0);
        let log_ratio = (y / turn).ln();
        let (mut coefficient, mut sum) = (turn.powf(b), 0.0);
        for k in (0..100).map(f64::from) {
            sum -= coefficient * ((b + k) * log_ratio).exp_m1() / (b + k);
            coefficient *= (k + 1.0 - a) / (k + 1.0) * turn;
            if coefficient.abs() < 1e-20 * turn.powf(b) {
                break;
            }
        }
        Ok(Self { x: 1.0 - turn, y: turn, a, b }.lower_tail()? + sum / beta(a, b)?)
    }
}

/// u − ln(1 + u), where 1 + u is also given as the product x × scale.
fn log_deficit(u: f64, x: f64, scale: f64) -> f64 {
    if u < -0.6 {
        let product = x * scale;
        return u - if product.is_normal() { product.ln() } else { x.ln() + scale.ln() };
    }
    if u > 1.5 {
        return u - u.ln_1p();
    }
    // ln(1 + u) = 2 artanh s.
    let s = u / (2.0 + u);
    let series = (1..24).rev().fold(0.0, |sum, k| (sum + 1.0 / f64::from(2 * k + 1)) * s * s);
    s * (u - 2.0 * series)
}
