//! Chebyshev series on an interval.

use std::f64::consts::PI;

/// A function on an interval, as a sum of Chebyshev polynomials.
#[derive(Clone, Debug, PartialEq)]
pub struct Chebyshev {
    centre: f64,
    half_width: f64,
    coefficients: Vec<f64>,
}

impl Chebyshev {
    /// The `count` Chebyshev nodes (of the first kind) from `a` to `b`.
    pub fn nodes(a: f64, b: f64, count: usize) -> impl ExactSizeIterator<Item = f64> {
        (0..count).map(move |k| 0.5 * (a + b) + 0.5 * (b - a) * node(k, count))
    }

    /// Fills `out` with T₀(x), T₁(x), and so on.
    pub fn polynomials(x: f64, out: &mut [f64]) {
        let (mut current, mut previous) = (1.0, x);
        for value in out {
            *value = current;
            (current, previous) = (2.0 * x * current - previous, current);
        }
    }

    /// The series that takes `values` at the [nodes](Self::nodes).
    pub fn through(a: f64, b: f64, values: &[f64]) -> Self {
        let count = values.len();
        let mut coefficients = vec![0.0; count];
        let mut polynomials = vec![0.0; count];
        for (k, value) in values.iter().enumerate() {
            Self::polynomials(node(k, count), &mut polynomials);
            polynomials[0] = 0.5;
            for (c, t) in coefficients.iter_mut().zip(&polynomials) {
                *c += 2.0 / count as f64 * value * t;
            }
        }
        Self { centre: 0.5 * (a + b), half_width: 0.5 * (b - a), coefficients }
    }

    /// The series that agrees with `f` at `count` nodes.
    pub fn fit(a: f64, b: f64, count: usize, f: impl FnMut(f64) -> f64) -> Self {
        Self::through(a, b, &Self::nodes(a, b, count).map(f).collect::<Vec<_>>())
    }

    /// The coefficients of T₀, T₁, and so on.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The value at `x`, by Clenshaw's recurrence.
    pub fn value(&self, x: f64) -> f64 {
        let t = (x - self.centre) / self.half_width;
        let step = |(b1, b2): (f64, f64), c: &f64| (2.0 * t * b1 - b2 + c, b1);
        let (b0, b1) = self.coefficients.iter().rev().fold((0.0, 0.0), step);
        b0 - t * b1
    }

    /// The integral from the start of the interval, as a series.
    pub fn integral(&self) -> Self {
        let c = |k: usize| self.coefficients.get(k).copied().unwrap_or(0.0);
        let mut coefficients = vec![0.0; self.coefficients.len() + 1];
        for k in 1..coefficients.len() {
            let below = if k == 1 { 2.0 * c(0) } else { c(k - 1) };
            coefficients[k] = self.half_width * (below - c(k + 1)) / (2 * k) as f64;
            coefficients[0] += if k % 2 == 1 { coefficients[k] } else { -coefficients[k] };
        }
        Self { coefficients, ..*self }
    }
}

fn node(k: usize, count: usize) -> f64 {
    -(PI * (k as f64 + 0.5) / count as f64).cos()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn converges_geometrically() {
        let error = |count| (Chebyshev::fit(1.0, 4.0, count, f64::ln).value(2.2) - 2.2_f64.ln()).abs();
        assert!(error(8) < 1e-4 && error(16) < 1e-8 && error(32) < 1e-14);
    }

    #[test]
    fn integrates_from_either_end() {
        for (a, b) in [(0.5, 2.0), (2.0, 0.5)] {
            let integral = Chebyshev::fit(a, b, 20, f64::cos).integral();
            assert!((integral.value(1.3) - (1.3_f64.sin() - a.sin())).abs() < 1e-14);
        }
    }
}
