//! The fast path for ₂F₁(1, b; 1 + b; z).

use std::f64::consts::PI;

use crate::error::{Error, require};
use crate::hypergeometric::hyp2f1_one_above;

/// ₂F₁(1, b; 1 + b; z), which for b > 0 is b ∫₀¹ t^(b−1)/(1 − zt) dt.
///
/// It is fast for b > −1 and any z ≤ 0, whether or not b is near an integer. Other arguments
/// take the way of [`hyp2f1`](crate::hyp2f1).
pub fn hyp2f1_unit(b: f64, z: f64) -> Result<f64, Error> {
    require(b.abs() <= 1e100, "b", b, "from −1e100 to 1e100")?;
    if !(b > -1.0 && z <= 0.0 && z.is_finite()) {
        return hyp2f1_one_above(b, z);
    }
    let value = if b.abs() < 1e-100 {
        1.0
    } else if b < 0.0 {
        1.0 + b / (1.0 + b) * (z * positive(1.0 + b, -z))
    } else {
        positive(b, -z)
    };
    if value.is_finite() { Ok(value) } else { Err(Error::Overflow) }
}

/// The function at z = −x, for b > 0.
fn positive(b: f64, x: f64) -> f64 {
    if x <= 3.0 { near(b, x) } else { far(b, x) }
}

/// Gauss's continued fraction, all of whose terms are positive.
fn near(b: f64, x: f64) -> f64 {
    // The last two convergents are p/q, and `gap` is their difference times both denominators.
    let (mut p, mut q) = ([0.0, 1.0], [1.0, 1.0]);
    let (mut gap, mut n) = (1.0, 0.0);
    while gap > 1e-16 * p[1] * q[0] {
        let middle = b + 2.0 * n + 1.0;
        let odd = x * (b + n) * (b + n) / ((b + 2.0 * n) * middle);
        let even = x * (n + 1.0) * (n + 1.0) / (middle * (middle + 1.0));
        for pair in [&mut p, &mut q] {
            pair[0] = pair[1] + odd * pair[0];
            pair[1] = pair[0] + even * pair[1];
        }
        gap *= odd * even;
        n += 1.0;
    }
    p[1] / q[1]
}

/// b [π x^(−b)/sin πb + Σ_{k≥1} (−x)^(−k)/(k − b)], with the two poles at integer b joined.
fn far(b: f64, x: f64) -> f64 {
    let nearest = b.round();
    let offset = b - nearest;
    let ratio = -1.0 / x;
    // The sum is kept multiplied by x, so that it cannot underflow.
    let (mut sum, mut power, mut k) = (0.0, -1.0_f64, 1.0);
    while power.abs() > 1e-17 {
        if k != nearest {
            sum += power / (k - b);
        }
        power *= ratio;
        k += 1.0;
    }
    if nearest == 0.0 {
        return PI * b / (PI * b).sin() * x.powf(-b) + b * sum / x;
    }
    if nearest <= k + 1.0 {
        let log = x.ln();
        let change = (-offset * log).exp_m1();
        let slope = if offset == 0.0 { -log } else { change / offset };
        sum -= ratio.powi(nearest as i32 - 1) * ((1.0 + change) * cosecant_excess(offset) + slope);
    }
    b * sum / x
}

/// π/sin πe − 1/e, for |e| ≤ ½.
fn cosecant_excess(e: f64) -> f64 {
    let t = PI * e;
    // (t − sin t)/t³, by its Taylor series.
    let series =
        (2..=11).rev().fold(1.0, |sum, k| 1.0 - sum * (t * t / f64::from(2 * k * (2 * k + 1)))) / 6.0;
    PI * t * series / (1.0 - t * t * series)
}
