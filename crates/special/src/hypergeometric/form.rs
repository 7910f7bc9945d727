//! The four equivalent forms of ₂F₁, and their continuation to arguments near 1.

use super::ball::Ball;
use super::scaled::Scaled;
use super::series::{MAX_TERMS, Series};

/// The function as (1 − z)^power ₂F₁(a, b; c; x), where x is z or z/(z − 1).
///
/// Differences of the parameters are kept beside them, each from the fewest roundings.
#[derive(Clone, Copy, Debug)]
pub(super) struct Form {
    pub(super) power: Ball,
    pub(super) series: Series,
    pub(super) x: Ball,
    /// 1 − x.
    y: Ball,
    /// Whether y is 1/(1 − z), rather than 1 − z.
    inverted: bool,
    /// c − a and c − b.
    complements: [Ball; 2],
    /// s = c − a − b. Near y = 0 the solutions go as 1 and yˢ.
    pub(super) excess: Ball,
}

impl Form {
    /// The function itself, Euler's transformation, and Pfaff's two (DLMF 15.8.1).
    pub(super) fn all(a: Ball, b: Ball, c: Ball, z: f64) -> [Self; 4] {
        let (ca, cb, y) = (c - a, c - b, Ball::ONE - z);
        let s = ca - b;
        let plain = |power, [a, b]: [Ball; 2], complements, excess| Self {
            power,
            series: Series { a, b, c },
            x: z.into(),
            y,
            inverted: false,
            complements,
            excess,
        };
        let (x, y) = (Ball::exact(-z) / y, Ball::ONE / y);
        let inverted = |form| Self { x, y, inverted: true, ..form };
        [
            plain(Ball::ZERO, [a, b], [ca, cb], s),
            plain(s, [ca, cb], [a, b], -s),
            inverted(plain(-a, [a, cb], [ca, b], b - a)),
            inverted(plain(-b, [ca, b], [a, cb], a - b)),
        ]
    }

    /// Gauss's value Γ(c) Γ(s)/(Γ(c − a) Γ(c − b)) at x = 1.
    pub(super) fn at_one(&self) -> Scaled {
        gamma_ratio([self.series.c, self.excess], self.complements)
    }

    /// The value of a series that a ends, summed from its last term (DLMF 15.8.6) so that a large x
    /// cannot overflow it.
    pub(super) fn reversed(&self) -> Option<Scaled> {
        let Series { a, b, c } = self.series;
        let n = a.degree().filter(|_| self.x.high < -1.0)?;
        let sum = Series { a, b: a + 1.0 - c, c: a + 1.0 - b }.sum(Ball::ONE / self.x);
        let last = Scaled::rising(b, n).over(Scaled::rising(c, n));
        Some(last.times(Scaled::exp((-self.x).ln() * n)).times(sum))
    }

    /// The series' value, from the two solutions around x = 1 (DLMF 15.8.4).
    ///
    /// The two terms cancel as s nears an integer. `log_base` is ln(1 − z).
    pub(super) fn connected(&self, log_base: Ball) -> Scaled {
        let (Series { a, b, c }, s) = (self.series, self.excess);
        let regular = Series { a, b, c: -s + 1.0 }.sum(self.y);
        let power = Scaled::exp(s * self.log_y(log_base));
        let singular = power.times(self.singular_series().sum(self.y));
        self.at_one().times(regular).plus(gamma_ratio([c, -s], [a, b]).times(singular))
    }

    /// The series' value for any s ≥ 0, whole or not, if y is below `anchor` and s is not huge.
    ///
    /// It is α u + β v, where u = (y/anchor)ˢ ₂F₁(c − a, c − b; 1 + s; y) and v is
    /// [`Self::second_solution`]. Gauss's value gives β, and the plain series at y = anchor gives α.
    pub(super) fn anchored(&self, log_base: Ball, anchor: f64) -> Option<Scaled> {
        if self.y.high > anchor || self.excess.high > f64::from(MAX_TERMS) {
            return None;
        }
        let (s, anchor) = (self.excess, Ball::exact(anchor));
        let beta = if s.high.round() == 0.0 {
            gamma_ratio([self.series.c, s + 1.0], self.complements).times(-Ball::ONE)
        } else {
            self.at_one()
        };
        let alpha = Scaled::from(self.series.sum(Ball::ONE - anchor))
            .plus(beta.times(-self.second_solution(anchor, Ball::ZERO)))
            .over(self.singular_series().sum(anchor));
        let log = self.log_y(log_base) - anchor.ln();
        let u = Scaled::exp(s * log).times(self.singular_series().sum(self.y));
        Some(alpha.times(u).plus(beta.times(self.second_solution(self.y, log))))
    }

    /// A solution Σ yⁿ (pₙ + qₙ L) of the hypergeometric equation that has no pole at whole s.
    ///
    /// With s = m + ε for whole m, L = (e^(ε log) − 1)/ε, where `log` is ln y plus any constant. The
    /// operator θ = y d/dy takes L to 1 + εL, and the equation θ(θ − s) v = y (θ + a)(θ + b) v then
    /// gives the recurrence. It starts from p₀ = 1, or from q₀ = 1 if m = 0.
    fn second_solution(&self, y: Ball, log: Ball) -> Ball {
        let (Series { a, b, .. }, s) = (self.series, self.excess);
        let m = s.high.round();
        let epsilon = s - m;
        let l = log * (epsilon * log).exp_slope();
        let (mut p, mut q) = if m == 0.0 { (Ball::ZERO, Ball::ONE) } else { (Ball::ONE, Ball::ZERO) };
        let mut sum = p + q * l;
        for n in (1..MAX_TERMS).map(f64::from) {
            let (a, b) = (a + (n - 1.0), b + (n - 1.0));
            let source = y * (a * b * p + (a + b + epsilon) * q);
            if n == m {
                (p, q) = (Ball::ZERO, source / m);
            } else {
                q = y * (a + epsilon) * (b + epsilon) * q / ((epsilon + n) * (n - m));
                p = (source - q * (2.0 * n - m)) / ((-s + n) * n);
            }
            sum = sum + (p + q * l);
            if !sum.bound().is_finite() {
                break;
            }
            // Each q feeds every later p, hence the square.
            let size = 4.0 * (p.bound() + q.bound() * (1.0 + l.bound()));
            let ratio = self.singular_series().tail_ratio(y.bound(), n - m - 1.0);
            let negligible = sum.radius + 1e-32 * sum.high.abs();
            if n > m + 1.0 && ratio < 1.0 && size <= negligible * (1.0 - ratio).powi(2) {
                return sum.widened(negligible);
            }
        }
        Ball::UNKNOWN
    }

    fn singular_series(&self) -> Series {
        let [a, b] = self.complements;
        Series { a, b, c: self.excess + 1.0 }
    }

    fn log_y(&self, log_base: Ball) -> Ball {
        if self.inverted { -log_base } else { log_base }
    }
}

/// Γ(p) Γ(q)/(Γ(r) Γ(s)).
fn gamma_ratio(above: [Ball; 2], below: [Ball; 2]) -> Scaled {
    let [p, q] = above.map(Scaled::reciprocal_gamma);
    let [r, s] = below.map(Scaled::reciprocal_gamma);
    r.times(s).over(p.times(q))
}
