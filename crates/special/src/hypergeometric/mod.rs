//! The Gauss hypergeometric function.
//!
//! Methods are tried from the cheapest up. Each carries a bound on its rounding and truncation
//! errors, and the first whose bound is tight enough gives the value.

mod ball;
mod form;
mod scaled;
mod series;

use ball::Ball;
use form::Form;
use scaled::{Scaled, TOLERANCE};

use crate::error::{Error, require};

/// The Gauss hypergeometric function ₂F₁(a, b; c; z), for real parameters and z ≤ 1.
///
/// If c is zero or a negative integer, a or b must be one too, and no lower than c. The value is
/// then the polynomial that ends at the first zero term. Otherwise that is an [`Error::Singular`],
/// as is z = 1 where the series diverges. The crate's front page gives the accuracy.
pub fn hyp2f1(a: f64, b: f64, c: f64, z: f64) -> Result<f64, Error> {
    for (name, value) in [("a", a), ("b", b), ("c", c)] {
        require(value.abs() <= 1e100, name, value, "from −1e100 to 1e100")?;
    }
    evaluate(a.into(), b.into(), c.into(), z)
}

/// ₂F₁(1, b; 1 + b; z), without rounding 1 + b.
pub(crate) fn hyp2f1_one_above(b: f64, z: f64) -> Result<f64, Error> {
    evaluate(Ball::ONE, b.into(), Ball::ONE + b, z)
}

fn evaluate(a: Ball, b: Ball, c: Ball, z: f64) -> Result<f64, Error> {
    require(z <= 1.0 && z.is_finite(), "z", z, "finite and at most 1")?;
    // If the series ends, a is the parameter that ends it.
    let length = |p: Ball| p.degree().unwrap_or(f64::INFINITY);
    let (a, b) = if length(b) < length(a) { (b, a) } else { (a, b) };
    if z == 0.0 || a.is_zero() {
        return Ok(1.0);
    }
    if length(c) < length(a) {
        return Err(Error::Singular);
    }
    let all = Form::all(a, b, c, z);
    if z == 1.0 {
        return match a.degree() {
            // The Chu–Vandermonde identity.
            Some(n) => Scaled::rising(c - b, n).over(Scaled::rising(c, n)).round(),
            None if all[0].excess.high > 0.0 => all[0].at_one().round(),
            None => Err(Error::Singular),
        };
    }
    // At a pole of Γ(c), only the forms that keep a are identities.
    let forms: &[Form] = if c.degree().is_some() { &[all[0], all[2]] } else { &all };
    match forms.iter().find_map(|form| quickly(form, z)) {
        Some(value) => Ok(value),
        None => carefully(forms, z),
    }
}

/// A short series in `f64`.
fn quickly(form: &Form, z: f64) -> Option<f64> {
    if !((-0.25..=0.8).contains(&form.x.high) || form.series.is_polynomial()) {
        return None;
    }
    let sum = form.series.quick_sum(form.x.high)?;
    let log = form.power.high * (-z).ln_1p();
    let error = sum.radius / sum.high.abs() + 3.0 * (1.0 + log.abs()) * f64::EPSILON;
    let value = sum.high * log.exp();
    (error <= 0.2 * TOLERANCE && value.is_normal()).then_some(value)
}

/// Every method in extended precision.
fn carefully(forms: &[Form], z: f64) -> Result<f64, Error> {
    let log_base = (Ball::ONE - z).ln();
    let is_short = |form: &&Form| form.series.is_polynomial() || form.x.high.abs() <= 0.5;
    let summed = |form: &Form| (form.power, Scaled::from(form.series.sum(form.x)));
    let near_one = forms
        .iter()
        .filter(|form| form.x.high > 0.25 && form.excess.high >= 0.0 && form.series.c.degree().is_none());

    let short = forms.iter().filter(is_short).map(summed);
    let connected =
        near_one.clone().filter(|form| (form.excess - form.excess.high.round()).high.abs() > 1e-15);
    let connected = connected.map(|form| (form.power, form.connected(log_base)));
    let anchored = |anchors: &'static [f64]| {
        near_one.clone().flat_map(move |form| {
            anchors.iter().filter_map(move |&anchor| Some((form.power, form.anchored(log_base, anchor)?)))
        })
    };
    let long = forms.iter().filter(|form| !is_short(form) && form.x.high.abs() < 1.0).map(summed);
    let reversed = forms[..1].iter().filter_map(|form| Some((form.power, form.reversed()?)));

    short
        .chain(reversed)
        .chain(connected)
        .chain(anchored(&[0.5, 0.25]))
        .chain(long)
        .chain(anchored(&[0.75, 0.1, 0.02, 0.002]))
        .map(|(power, value)| value.times(Scaled::exp(power * log_base)).round())
        .find(|result| *result != Err(Error::Accuracy))
        .unwrap_or(Err(Error::Accuracy))
}
