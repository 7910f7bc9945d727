//! One parameter's posterior, set against its prior.

use darkdress_effects::Prior;

use crate::interval::Interval;

/// A parameter is not measured if its 95% interval holds more of the prior than this. The prior's own holds 0.95.
const FILLS_PRIOR: f64 = 0.8;
/// Narrow modes can lie far apart. So it is measured too if half of this many equal parts of the prior hold less of
/// the posterior than the second number.
const EXCLUDED_HALF: (usize, f64) = (10, 0.05);
/// The posterior's density at an end is taken over the first of these parts of it, and that further in up to the second.
const TAIL: (f64, f64) = (0.05, 0.25);
/// An end cuts the posterior if the first density is above this part of the second, as it is two standard deviations
/// from a Gaussian's mean. The 95% interval has then lost a sixth of its reach on that side.
const CUT: f64 = 1.0 / 3.0;
/// It must also have samples right there: this part of it must be nearer to the end than the second number
/// times the width of that inner stretch. A flat posterior that drops to nothing near the end is not cut.
const TOUCH: (f64, f64) = (0.002, 0.15);
/// The posterior piles up at an end if this part of it lies in the second part of the prior.
const PILE: (f64, f64) = (0.2, 0.05);

/// One end of a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Low,
    High,
}

impl End {
    pub(crate) const BOTH: [Self; 2] = [Self::Low, Self::High];

    pub(crate) fn of(self, range: Interval) -> f64 {
        if self == Self::Low { range.low } else { range.high }
    }
}

/// Weighted samples of one parameter.
pub(crate) struct Marginal {
    prior: Prior,
    /// In rising order: the part of the prior below each sample, and the part of the posterior up to it.
    steps: Vec<(f64, f64)>,
}

impl Marginal {
    /// From values and their weights. It is `None` if none has any weight.
    pub(crate) fn new(samples: impl IntoIterator<Item = (f64, f64)>, prior: Prior) -> Option<Self> {
        let weighted = samples.into_iter().filter(|sample| sample.1 > 0.0);
        let mut steps: Vec<_> = weighted.map(|(value, weight)| (part_below(prior, value), weight)).collect();
        steps.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (total, mut sum) = (steps.iter().map(|step| step.1).sum::<f64>(), 0.0);
        for step in &mut steps {
            sum += step.1;
            step.1 = sum / total;
        }
        (!steps.is_empty()).then_some(Self { prior, steps })
    }

    /// The part of the prior that lies below this part of the posterior.
    pub(crate) fn prior_below(&self, probability: f64) -> f64 {
        self.steps[self.steps.partition_point(|step| step.1 < probability).min(self.steps.len() - 1)].0
    }

    /// The part of the posterior that lies below this part of the prior.
    fn posterior_below(&self, part: f64) -> f64 {
        self.steps[..self.steps.partition_point(|step| step.0 <= part)].last().map_or(0.0, |step| step.1)
    }

    /// The part of the prior that lies between an end and this part of the posterior.
    pub(crate) fn gap(&self, end: End, probability: f64) -> f64 {
        match end {
            End::Low => self.prior_below(probability),
            End::High => 1.0 - self.prior_below(1.0 - probability),
        }
    }

    /// The value that leaves this part of the posterior towards an end.
    pub(crate) fn quantile(&self, end: End, probability: f64) -> f64 {
        self.prior.quantile(self.prior_below(if end == End::Low { probability } else { 1.0 - probability }))
    }

    /// Whether the data rule out a good part of the prior.
    pub(crate) fn is_measured(&self) -> bool {
        let (count, most) = EXCLUDED_HALF;
        let below = |k: usize| self.posterior_below(k as f64 / count as f64);
        let mut parts: Vec<f64> = (0..count).map(|k| below(k + 1) - below(k)).collect();
        parts.sort_by(f64::total_cmp);
        self.prior_below(0.975) - self.prior_below(0.025) < FILLS_PRIOR
            || parts[..count / 2].iter().sum::<f64>() < most
    }

    /// Whether the posterior has not died away at this end.
    pub(crate) fn is_cut(&self, end: End) -> bool {
        let [outer, inner] = [TAIL.0, TAIL.1].map(|probability| self.gap(end, probability));
        TAIL.0 * (inner - outer) >= CUT * (TAIL.1 - TAIL.0) * outer
            && self.gap(end, TOUCH.0) <= TOUCH.1 * (inner - outer)
    }

    /// Whether it is cut there, and several times denser than the prior.
    pub(crate) fn is_piled_up(&self, end: End) -> bool {
        self.is_cut(end) && self.gap(end, PILE.0) < PILE.1
    }
}

/// The inverse of [`Prior::quantile`].
fn part_below(prior: Prior, value: f64) -> f64 {
    let map: fn(f64) -> f64 = match prior {
        Prior::LogUniform(..) => f64::ln,
        Prior::Sine(..) => f64::cos,
        Prior::Cosine(..) => f64::sin,
        _ => |x| x,
    };
    let (low, high) = prior.range();
    Interval::new(map(low), map(high)).part(map(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The posterior that this likelihood gives, on a grid.
    fn under(prior: Prior, likelihood: impl Fn(f64) -> f64) -> Marginal {
        let values = (0..4000).map(|k| prior.quantile((f64::from(k) + 0.5) / 4000.0));
        Marginal::new(values.map(|value| (value, likelihood(value))), prior).unwrap()
    }

    fn gaussian(x: f64) -> f64 {
        (-0.5 * x * x).exp()
    }

    #[test]
    fn a_gaussian_is_cut_within_two_standard_deviations() {
        for (high, is_cut, is_piled_up) in
            [(-1.0, true, true), (1.0, true, true), (1.9, true, false), (2.6, false, false)]
        {
            let own = under(Prior::Uniform(-20.0, high), gaussian);
            assert!(own.is_measured() && !own.is_cut(End::Low));
            assert_eq!((own.is_cut(End::High), own.is_piled_up(End::High)), (is_cut, is_piled_up), "{high}");
        }
    }

    #[test]
    fn no_prior_is_a_measurement_and_two_narrow_modes_are() {
        for prior in [Prior::Uniform(1.0, 2.0), Prior::LogUniform(1.0, 1e6), Prior::Sine(0.0, 3.0)] {
            let own = under(prior, |_| 1.0);
            assert!(!own.is_measured() && own.is_cut(End::Low) && !own.is_piled_up(End::Low), "{prior}");
            assert!((own.quantile(End::High, 0.3) / prior.quantile(0.7) - 1.0).abs() < 0.01, "{prior}");
        }
        assert!(!under(Prior::Uniform(0.0, 1.0), |x| f64::from(x < 0.95)).is_cut(End::High));
        assert!(under(Prior::Cosine(-1.57, 1.57), |x| gaussian((x.abs() - 1.2) / 0.01)).is_measured());
    }
}
