//! Schwarzschild's geodesics, in a form that the leapfrog can follow.
//!
//! In isotropic coordinates, with u = 1/(2r), the momentum p of a particle with energy E and B = (1 − E²)/2 obeys
//!
//! ```text
//! p²/2 + B = U = 2u(1 + u)⁴/(1 − u)² − B(S − 1),    S = (1 + u)⁶/(1 − u)²
//! ```
//!
//! That is Newtonian motion in the potential −U, in a time λ with dt = ES dλ. Far out, U = (1 − 4B)/r + 3/r².

use std::f64::consts::PI;

use crate::real::Real;

/// Inside every orbit that comes back: the marginally bound one turns at 2.91.
pub(crate) const PLUNGE_RADIUS: f64 = 2.5;
/// Midpoints for the radial action. They resolve the pericentre of the widest orbit.
const POINTS: usize = 256;
/// Halvings of the range of e, which leave 1e-12.
const BISECTIONS: usize = 40;

/// S, for 1/r.
#[inline(always)]
pub(crate) fn dilation<T: Real>(over_r: T) -> T {
    let (one, u) = (over_r.splat(1.0), over_r * over_r.splat(0.5));
    let root = (one + u) * (one + u) * (one + u) / (one - u);
    root * root
}

/// E, for B.
#[inline(always)]
pub(crate) fn energy<T: Real>(binding: T) -> T {
    (binding.splat(1.0) - binding - binding).sqrt()
}

/// U and −(dU/dr)/r, for 1/r and B.
#[inline(always)]
pub(crate) fn central_field<T: Real>(over_r: T, binding: T) -> (T, T) {
    let (one, u) = (over_r.splat(1.0), over_r * over_r.splat(0.5));
    let (above, below) = (one / (one + u), one / (one - u));
    let dilation = dilation(over_r);
    let marginal = over_r * dilation * above * above;
    // The derivatives of the two logarithms by ln u.
    let marginal_slope = one + over_r * (above + above + below);
    let dilation_slope = over_r * (above + above + above + below);
    let slope = marginal * marginal_slope - binding * dilation * dilation_slope;
    (marginal - binding * (dilation - one), slope * over_r * over_r)
}

/// Schwarzschild's radial coordinate, for the isotropic one.
pub(crate) fn areal_radius(isotropic: f64) -> f64 {
    isotropic + 1.0 + 0.25 / isotropic
}

pub(crate) fn isotropic_radius(areal: f64) -> f64 {
    0.5 * (areal - 1.0 + (areal * (areal - 2.0)).sqrt())
}

/// The isotropic apocentre of the geodesic with this radial action and L² ≥ 16.
pub(crate) fn apocentre(radial_action: f64, momentum2: f64) -> f64 {
    // Darwin's orbit between the areal radii p/(1 ± e) has L² = p²/(p − 3 − e²).
    let latus = |e: f64| 0.5 * (momentum2 + (momentum2 * (momentum2 - 12.0 - 4.0 * e * e)).max(0.0).sqrt());
    let action = |e: f64| {
        let p = latus(e);
        let (a, third_root) = (p / (1.0 - e * e), 2.0 * p / (p - 4.0));
        let twice_binding = (p - 4.0) / (a * (p - 3.0 - e * e));
        let terms = (0..POINTS).map(|point| {
            let (sin, cos) = (PI * (point as f64 + 0.5) / POINTS as f64).sin_cos();
            let r = a * (1.0 - e * cos);
            (twice_binding * (r - third_root).max(0.0) / r).sqrt() * (a * e * sin).powi(2) / (r - 2.0)
        });
        terms.sum::<f64>() / POINTS as f64
    };
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (low + high);
        *(if action(middle) < radial_action { &mut low } else { &mut high }) = middle;
    }
    isotropic_radius(latus(low) / (1.0 - low))
}
