//! Roots and minima of a function of one variable, within a bracket.
//!
//! These take any closure and allocate nothing, so they can sit inside a likelihood.

/// A root of `f` between `a` and `b`, to within `tolerance`, or `None` if `f` has one sign at both.
///
/// Regula falsi with the Illinois rule, which bisects when the bracket shrinks too slowly.
pub fn find_root(mut a: f64, mut b: f64, tolerance: f64, mut f: impl FnMut(f64) -> f64) -> Option<f64> {
    let (mut fa, mut fb) = (f(a), f(b));
    if fa == 0.0 {
        return Some(a);
    }
    if !(fb == 0.0 || fa * fb.signum() < 0.0) {
        return None;
    }
    let mut earlier_width = f64::INFINITY;
    for step in 0..400 {
        let width = (b - a).abs();
        if fb == 0.0 || width <= tolerance {
            break;
        }
        let mut x = b - fb * (b - a) / (fb - fa);
        let stalled = step % 4 == 0 && width > 0.5 * std::mem::replace(&mut earlier_width, width);
        if stalled || !(x > a.min(b) && x < a.max(b)) {
            x = 0.5 * (a + b);
        }
        let fx = f(x);
        if fx.is_nan() {
            return None;
        }
        if fx.signum() == fb.signum() {
            fa *= 0.5;
        } else {
            (a, fa) = (b, fb);
        }
        (b, fb) = (x, fx);
    }
    Some(b)
}

/// A local minimum `(x, f(x))` between `a` and `b`, to within `tolerance`, by golden-section search.
pub fn find_minimum(mut a: f64, mut b: f64, tolerance: f64, mut f: impl FnMut(f64) -> f64) -> (f64, f64) {
    const GOLDEN: f64 = 0.381_966_011_250_105_1;
    let mut x = a + GOLDEN * (b - a);
    let mut fx = f(x);
    for _ in 0..200 {
        if (b - a).abs() <= tolerance {
            break;
        }
        // Keep `b` as the farther end, and probe towards it.
        if (b - x).abs() < (x - a).abs() {
            (a, b) = (b, a);
        }
        let probe = x + GOLDEN * (b - x);
        let value = f(probe);
        if value < fx || fx.is_nan() {
            (a, x, fx) = (x, probe, value);
        } else {
            b = probe;
        }
    }
    (x, fx)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_roots_of_easy_and_steep_functions() {
        let mut calls = 0;
        let root = find_root(0.0, 2.0, 1e-14, |x| {
            calls += 1;
            x * x - 2.0
        });
        assert!((root.unwrap() - 2.0_f64.sqrt()).abs() < 1e-14 && calls < 20, "{calls} calls");
        let steep = find_root(-5.0, 700.0, 1e-12, |x| x.exp() - 3.0).unwrap();
        assert!((steep - 3.0_f64.ln()).abs() < 1e-11);
        assert_eq!(find_root(1.0, 2.0, 1e-9, |x| x), None);
        assert_eq!(find_root(-1.0, 2.0, 1e-9, |_| f64::NAN), None);
    }

    #[test]
    fn finds_minima_inside_and_at_an_end() {
        assert!((find_minimum(2.0, 5.0, 1e-7, f64::cos).0 - std::f64::consts::PI).abs() < 1e-6);
        assert!((find_minimum(2.0, 5.0, 1e-7, |x| -x).0 - 5.0).abs() < 1e-6);
    }
}
