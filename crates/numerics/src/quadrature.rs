//! Gauss–Legendre quadrature, plain and adaptive.

use std::num::NonZeroUsize;
use std::sync::LazyLock;

/// A Gauss–Legendre rule on [−1, 1].
#[derive(Clone, Debug)]
pub struct GaussLegendre {
    points: Vec<(f64, f64)>,
}

impl GaussLegendre {
    /// The rule with `count` nodes (at least one), exact for polynomials of degree below 2 × `count`.
    pub fn new(count: usize) -> Self {
        let rule = gauss_quad::GaussLegendre::new(NonZeroUsize::new(count).unwrap_or(NonZeroUsize::MIN));
        let mut points = rule.as_node_weight_pairs().to_vec();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { points }
    }

    /// The nodes and weights for the interval from `a` to `b`, in that order.
    pub fn on(&self, a: f64, b: f64) -> impl ExactSizeIterator<Item = (f64, f64)> {
        let (centre, half) = (0.5 * (a + b), 0.5 * (b - a));
        self.points.iter().map(move |&(x, w)| (centre + half * x, half * w))
    }

    /// The integral of `f` from `a` to `b`.
    pub fn integrate(&self, a: f64, b: f64, mut f: impl FnMut(f64) -> f64) -> f64 {
        self.on(a, b).map(|(x, w)| w * f(x)).sum()
    }
}

/// The integral of `f` from `a` to `b`, to a relative `tolerance`.
///
/// The interval is bisected wherever rules of 11 and 16 nodes disagree, so the result for a smooth
/// `f` is far better than asked. The work is bounded, and a NaN from `f` comes back as NaN.
pub fn integrate(a: f64, b: f64, tolerance: f64, mut f: impl FnMut(f64) -> f64) -> f64 {
    const MAX_SPLITS: usize = 2000;
    static RULES: LazyLock<[GaussLegendre; 2]> = LazyLock::new(|| [11, 16].map(GaussLegendre::new));

    struct Panel {
        ends: (f64, f64),
        value: f64,
        error: f64,
    }
    let mut panel = |a: f64, b: f64| {
        let value = RULES[1].integrate(a, b, &mut f);
        Panel { ends: (a, b), value, error: (value - RULES[0].integrate(a, b, &mut f)).abs() }
    };

    let mut panels = vec![panel(a, b)];
    for _ in 0..MAX_SPLITS {
        let size: f64 = panels.iter().map(|p| p.value.abs()).sum();
        let worst = (0..panels.len()).max_by(|&i, &j| panels[i].error.total_cmp(&panels[j].error));
        let Some(worst) = worst.filter(|&i| panels[i].error > tolerance * size) else { break };
        let (a, b) = panels.swap_remove(worst).ends;
        panels.extend([panel(a, 0.5 * (a + b)), panel(0.5 * (a + b), b)]);
    }
    panels.iter().map(|p| p.value).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_is_exact_to_its_degree() {
        let value = GaussLegendre::new(4).integrate(1.0, 3.0, |x| x.powi(7));
        assert!((value - 820.0).abs() < 1e-11);
    }

    #[test]
    fn bisection_copes_with_kinks_and_reversed_limits() {
        assert!((integrate(-1.0, 2.0, 1e-12, f64::abs) - 2.5).abs() < 1e-10);
        assert!((integrate(30.0, 0.0, 1e-10, |x| (-x).exp()) + 1.0).abs() < 1e-12);
        assert!(integrate(0.0, 1.0, 1e-10, |_| f64::NAN).is_nan());
    }
}
