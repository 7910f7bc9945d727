//! Where to cut the circle of an angle, so that its samples can be ordered.

use std::f64::consts::{PI, TAU};

use darkdress_effects::parameters::{LONGITUDE, POLARISATION};
use darkdress_effects::{Declaration, Prior};

use crate::Extrinsic;
use crate::interval::Interval;

/// The prior's own cut stays unless another lowers the variance to this part. A flat posterior then keeps its range.
const WORTH_MOVING: f64 = 0.9;
/// A turn may be typed with three decimals.
pub(crate) const ROUNDING: f64 = 5e-3;

/// The period of an angle. The polarisation enters the wave as 2ψ, and the phase is the wave's, not the orbit's.
pub(crate) fn period(parameter: &Declaration) -> Option<f64> {
    let periods = [(LONGITUDE, TAU), (POLARISATION, PI), (Extrinsic::PARAMETERS[2], TAU)];
    periods.into_iter().find(|angle| angle.0 == *parameter).map(|angle| angle.1)
}

/// The value in a range of one period that is the same angle.
pub(crate) fn within(turn: Interval, value: f64) -> f64 {
    if turn.contains(value) { value } else { turn.low + (value - turn.low).rem_euclid(turn.width()) }
}

/// The range of one period in which these values and weights have the least variance.
///
/// The samples alone decide where the circle is cut, so credible levels stay uniform. If the prior's cut is moved,
/// the range is the one that holds `reference`.
pub(crate) fn turn(
    samples: impl Iterator<Item = (f64, f64)>,
    period: f64,
    prior: Prior,
    reference: f64,
) -> Interval {
    let range = Interval::of(prior);
    let low = range.low - 0.5 * (period - range.width()).max(0.0);
    let own = Interval::new(low, low + period);
    let mut sorted: Vec<_> = samples.map(|(value, weight)| (within(own, value) - low, weight)).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let moment = |power| sorted.iter().map(|(value, weight)| weight * value.powi(power)).sum::<f64>();
    let [total, mut first, mut second] = [0, 1, 2].map(moment);
    let variance = |first: f64, second: f64| second / total - (first / total).powi(2);
    let (mut least, mut mean) = (WORTH_MOVING * variance(first, second), None);
    // Each sample in turn goes up by a period. The last would only move them all.
    for &(value, weight) in &sorted[..sorted.len().saturating_sub(1)] {
        (first, second) = (first + weight * period, second + weight * period * (2.0 * value + period));
        if variance(first, second) < least {
            (least, mean) = (variance(first, second), Some(low + first / total));
        }
    }
    mean.map_or(own, |mean| {
        let centre = mean + period * ((reference - mean) / period).round();
        Interval::new(centre - 0.5 * period, centre + 0.5 * period)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least and the greatest of values within 0.1 of each centre, once they are in their turn.
    fn extent(centres: &[f64], period: f64, prior: Prior, reference: f64) -> [f64; 2] {
        let spread = centres.iter().flat_map(|centre| (-50..=50).map(move |k| centre + 0.002 * f64::from(k)));
        let values: Vec<f64> = spread.map(|value| value.rem_euclid(prior.range().1)).collect();
        let turn = turn(values.iter().map(|&value| (value, 1.0)), period, prior, reference);
        let turned = || values.iter().map(|&value| within(turn, value));
        [turned().fold(f64::MAX, f64::min), turned().fold(f64::MIN, f64::max)].map(|end| (1e3 * end).round())
    }

    #[test]
    fn a_mode_on_the_cut_is_joined_beside_the_reference() {
        let (whole, half) = (Prior::Uniform(0.0, TAU), Prior::Uniform(0.0, PI));
        assert_eq!(extent(&[0.0], TAU, whole, 0.0), [-100.0, 100.0]);
        assert_eq!(extent(&[0.09], TAU, whole, 0.09), [-10.0, 190.0]);
        assert_eq!(extent(&[6.2], TAU, whole, 6.2), [6100.0, 6300.0]);
        assert_eq!(extent(&[4.0], TAU, whole, 0.0), [3900.0, 4100.0]);
        assert_eq!(extent(&[0.0, 1.0], PI, half, 0.0), [-100.0, 1100.0]);
        // Under a prior of two periods, both copies of a mode are one.
        assert_eq!(extent(&[2.0, 2.0 + PI], PI, whole, 2.0), [1900.0, 2100.0]);
    }

    #[test]
    fn a_flat_posterior_keeps_the_priors_range() {
        let flat = (0..1000).map(|k| (-PI + TAU * f64::from(k) / 1000.0, 1.0));
        assert_eq!(turn(flat, TAU, Prior::Uniform(-PI, PI), 3.0), Interval::new(-PI, PI));
    }
}
