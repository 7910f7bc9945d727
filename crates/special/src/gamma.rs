//! The gamma function, in the forms that the beta functions need.

use std::f64::consts::TAU;

/// Below this argument [`small_gamma`] applies, and from it on Stirling's series does.
pub(crate) const STIRLING_FROM: f64 = 12.0;

/// The Chebyshev interpolant of (1/Γ(1 + t) − 1)/t on |t| ≤ ½, in rising powers of t.
const RECIPROCAL: [f64; 16] = [
    0.5772156649015329,
    -0.6558780715202539,
    -0.042002635034095515,
    0.1665386113822915,
    -0.04219773455552084,
    -0.00962197152787899,
    0.007218943245911072,
    -0.0011651675917944975,
    -0.00021524166229467653,
    0.0001280502813722699,
    -2.01349556850396e-05,
    -1.250484796492716e-06,
    1.1335045480626792e-06,
    -2.056750434568255e-07,
    4.939580133523849e-09,
    5.1041498417163275e-09,
];

/// Γ(x) for 0 < x < [`STIRLING_FROM`], with no exponential or logarithm.
pub(crate) fn small_gamma(x: f64) -> f64 {
    let whole = (x + 0.5) as u32;
    let t = x - f64::from(whole);
    let (pairs, _) = RECIPROCAL.as_chunks::<2>();
    let series = pairs.iter().rev().fold(0.0, |sum, [even, odd]| sum * (t * t) + (even + odd * t));
    let reciprocal = 1.0 + t * series;
    if whole == 0 {
        return 1.0 / (x * reciprocal);
    }
    (1..whole).map(|k| t + f64::from(k)).product::<f64>() / reciprocal
}

/// Γ(x) divided by Stirling's approximation √(2π/x) (x/e)^x, for x > 0.
pub(crate) fn scaled_gamma(x: f64) -> f64 {
    if x < STIRLING_FROM {
        return small_gamma(x) * (x / TAU).sqrt() * x.exp() / x.powf(x);
    }
    const SERIES: [f64; 7] = [
        1.0 / 12.0,
        -1.0 / 360.0,
        1.0 / 1260.0,
        -1.0 / 1680.0,
        1.0 / 1188.0,
        -691.0 / 360_360.0,
        1.0 / 156.0,
    ];
    (SERIES.iter().rev().fold(0.0, |sum, term| sum / (x * x) + term) / x).exp()
}
