//! Globally adaptive Gauss–Kronrod quadrature in ln f.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use darkdress_units::Frequency;

use crate::{Band, Error};

/// The bound on the summed error estimates, relative to the integral.
const TOLERANCE: f64 = 1e-7;
/// The widest first panel, in ln f.
const WIDEST: f64 = 1.5;
/// Panels narrower than this, as between the points of a table, take the short rule.
const NARROW: f64 = 0.1;
const MAX_SPLITS: usize = 200_000;

/// A rule's non-negative nodes, centre first, each with three weights: Kronrod's, Gauss's, and that
/// of the antisymmetric null rule of highest degree.
///
/// The two symmetric rules can agree by chance on a ripple that neither resolves, such as LISA's. The
/// null rule sees the ripple's other phase.
type Rule = [(f64, f64, f64, f64)];

const KRONROD_7: &Rule = &[
    (0.0, 0.45091653865847414, 0.888888888888889, 0.0),
    (0.43424374934680254, 0.4013974147759622, 0.0, 0.34405597990957704),
    (0.7745966692414834, 0.26848808986833345, 0.5555555555555556, -0.4389151424621581),
    (0.9604912687080203, 0.10465622602646726, 0.0, 0.198417263059629),
];

const KRONROD_15: &Rule = &[
    (0.0, 0.20948214108472782, 0.4179591836734694, 0.0),
    (0.20778495500789848, 0.20443294007529889, 0.0, 0.08496897797496096),
    (0.4058451513773972, 0.19035057806478542, 0.3818300505051189, -0.1554454467769477),
    (0.5860872354676911, 0.1690047266392679, 0.0, 0.19813287215599926),
    (0.7415311855993945, 0.14065325971552592, 0.27970539148927664, -0.20625405374029573),
    (0.8648644233597691, 0.10479001032225019, 0.0, 0.1812856120053954),
    (0.9491079123427585, 0.06309209262997856, 0.1294849661688697, -0.12604699052602086),
    (0.9914553711208126, 0.022935322010529224, 0.0, 0.04548554819351268),
];

/// An interval of ln f with its integral. Panels are ordered by their error.
struct Panel {
    centre: f64,
    radius: f64,
    integral: f64,
    error: f64,
}

impl PartialEq for Panel {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Panel {}

impl PartialOrd for Panel {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Panel {
    fn cmp(&self, other: &Self) -> Ordering {
        self.error.total_cmp(&other.error)
    }
}

/// ∫ g(f) df over a band, for g ≥ 0 that is smooth between the breakpoints.
///
/// The integrand is never called outside the band.
pub(crate) fn integrate(
    band: Band,
    breakpoints: &[Frequency],
    mut integrand: impl FnMut(Frequency) -> Result<f64, Error>,
) -> Result<f64, Error> {
    let (start, end) = (band.start().in_hertz(), band.end().in_hertz());
    let mut panel = |centre: f64, radius: f64| -> Result<Panel, Error> {
        let rule = if 2.0 * radius < NARROW { KRONROD_7 } else { KRONROD_15 };
        let mut at = |f: f64| Ok(f * integrand(Frequency::hertz(f.clamp(start, end)))?);
        let middle = centre.exp();
        let (value, (_, kronrod, gauss, _)) = (at(middle)?, rule[0]);
        let (mut fine, mut coarse, mut odd) = (kronrod * value, gauss * value, 0.0);
        for &(node, kronrod, gauss, null) in &rule[1..] {
            let factor = (radius * node).exp();
            let (above, below) = (at(middle * factor)?, at(middle / factor)?);
            fine += kronrod * (above + below);
            coarse += gauss * (above + below);
            odd += null * (above - below);
        }
        let error = radius * (fine - coarse).abs().max(odd.abs());
        Ok(Panel { centre, radius, integral: radius * fine, error })
    };

    let mut panels = BinaryHeap::with_capacity(32);
    let mut low = start.ln();
    let inner = breakpoints.iter().map(|f| f.in_hertz()).filter(|&f| start < f && f < end);
    for high in inner.chain([end]).map(f64::ln) {
        let count = ((high - low) / WIDEST).ceil();
        let radius = 0.5 * (high - low) / count;
        for index in 0..count as u32 {
            panels.push(panel(low + f64::from(2 * index + 1) * radius, radius)?);
        }
        low = low.max(high);
    }

    let mut integral: f64 = panels.iter().map(|panel| panel.integral).sum();
    let mut error: f64 = panels.iter().map(|panel| panel.error).sum();
    let mut splits = 0;
    while error > TOLERANCE * integral
        && let Some(worst) = panels.pop()
    {
        if splits == MAX_SPLITS || worst.radius < 1e-15 {
            return Err(Error::NotConverged(Frequency::hertz(worst.centre.exp())));
        }
        splits += 1;
        integral -= worst.integral;
        error -= worst.error;
        let radius = 0.5 * worst.radius;
        for centre in [worst.centre - radius, worst.centre + radius] {
            let half = panel(centre, radius)?;
            integral += half.integral;
            error += half.error;
            panels.push(half);
        }
    }
    if integral.is_finite() { Ok(integral.max(0.0)) } else { Err(Error::Overflow) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_are_exact_to_their_degree() {
        for (rule, fine, coarse) in [(KRONROD_7, 10, 4), (KRONROD_15, 22, 12)] {
            for degree in (0..=fine).step_by(2) {
                let (mut kronrod, mut gauss) = (0.0, 0.0);
                for &(node, k, g, _) in rule {
                    let value = node.powi(degree) * if node == 0.0 { 1.0 } else { 2.0 };
                    kronrod += k * value;
                    gauss += g * value;
                }
                let exact = 2.0 / f64::from(degree + 1);
                assert!((kronrod - exact).abs() < 1e-15);
                assert!(degree > coarse || (gauss - exact).abs() < 1e-15);
                let odd: f64 = rule.iter().map(|row| row.3 * row.0.powi(degree + 1)).sum();
                assert!(degree >= coarse || odd.abs() < 1e-15);
            }
        }
    }
}
