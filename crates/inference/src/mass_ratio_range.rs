//! The prior on the mass ratio, when the user leaves it open.
//!
//! It starts as the paper's decade, or a decade around a system outside that. A hypothesis whose posterior may lie
//! beyond is searched once more, under a far wider prior, and the range grows to hold what that finds.

use darkdress_effects::parameters::{CHIRP_MASS, LOG10_Q, RHO6};
use darkdress_effects::{Prior, Values};

use crate::Hypothesis;
use crate::feedback::MASS_RATIOS;
use crate::interval::Interval;
use crate::marginal::End;
use crate::preparation::Prepared;
use crate::sheet::MEANINGFUL;
use crate::space::covering;

/// ℳ in M☉ and log₁₀ q of the paper's benchmarks, which have 1000 and 1.4 M☉.
const BENCHMARK: (f64, f64) = (19.389, -2.854);
/// A candidate for those is within this of ln ℳ and of log₁₀ q.
const NEARLY: f64 = 0.005;
/// ρ₆ of both benchmarks, and of candidates for them, in M☉/pc³.
const BENCHMARK_DENSITIES: Interval = Interval { low: 5.2e15, high: 5.6e15 };
/// The values of log₁₀ q for templates that are not simulated. Equal masses are no binary's here.
const ANALYTIC: Interval = Interval { low: -12.0, high: -0.01 };
/// No range reaches more decades than these below and above the first. The environments' models need a light companion.
const REACH: (f64, f64) = (2.0, 1.0);
/// A range holds a posterior if no more than this part of it lies in the second part of the range at either end, or beyond.
const EDGE: (f64, f64) = (0.005, 0.05);
/// Templates that recover less than this part of the signal's ln L may have a better mode outside their priors.
const POOR_FIT: f64 = 0.7;
/// The second search has missed the posterior if it finds less evidence than the first by this much in ln Z.
const MISSED: f64 = 2.0;
/// An end that moves is a multiple of this, and at least the second number beyond the posterior. Rounding makes
/// the range the same on every processor, and for most candidates.
const STEP: (f64, f64) = (0.25, 0.1);
/// An end that a sampler's posterior presses on moves by this.
const LONG_STEP: f64 = 0.5;

/// Whether this is the paper's own analysis: a Newtonian spike, around the masses of its benchmarks.
///
/// A start that `is_candidate` for data may have any mass ratio in the paper's prior, since the data seldom tell those apart.
pub(crate) fn is_benchmark(hypothesis: &Hypothesis, start: &Values, is_candidate: bool) -> bool {
    hypothesis.is_newtonian_spike() && has_benchmark_masses(start, is_candidate)
}

fn has_benchmark_masses(start: &Values, is_candidate: bool) -> bool {
    let is_near = |log_q: f64| match LOG10_Q.prior.filter(|_| is_candidate) {
        Some(papers) => papers.contains(log_q),
        None => (log_q - BENCHMARK.1).abs() < NEARLY,
    };
    start.get(CHIRP_MASS.name).is_some_and(|mass| (mass / BENCHMARK.0).ln().abs() < NEARLY)
        && start.get(LOG10_Q.name).is_some_and(is_near)
}

/// Whether a search under wider priors could find far better templates. The signal's own ln L is `ceiling`.
pub(crate) fn fits_poorly(prepared: &Prepared, ceiling: f64) -> bool {
    let best = prepared.pilot.draws.iter().map(|draw| draw.log_likelihood).fold(0.0, f64::max);
    // A table of simulations is right only near its own posterior, so it can't find a distant one.
    best < POOR_FIT * ceiling && prepared.simulator.is_none()
}

/// The range of log₁₀ q that several hypotheses share.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct MassRatioRange {
    range: Interval,
    /// The widest that it may become.
    allowed: Interval,
}

impl MassRatioRange {
    /// The first range of these hypotheses, which holds the starting point.
    ///
    /// A start that `is_candidate` for data is no benchmark, since the result must not depend on it.
    pub(crate) fn first(hypotheses: &[Hypothesis], start: &Values, is_candidate: bool) -> Self {
        let is_simulated = hypotheses.iter().any(|own| own.environment().halo.is_some());
        let allowed = if is_simulated { MASS_RATIOS } else { ANALYTIC };
        // With relativity the benchmarks keep the paper's upper end, which is that of its calibration. The lower one
        // must still give way to the best vacuum template.
        let is_dense = start.get(RHO6.name).is_some_and(|density| BENCHMARK_DENSITIES.contains(density));
        let above =
            if is_dense && !is_candidate && has_benchmark_masses(start, false) { 0.0 } else { REACH.1 };
        let (papers, start) = (LOG10_Q.prior.unwrap_or(Prior::Fixed(0.0)), start.get(LOG10_Q.name));
        let range = Interval::of(start.and_then(|start| covering(&LOG10_Q, papers, start)).unwrap_or(papers));
        // A start that no template can have is left for those to refuse.
        let allowed = if start.is_none_or(|start| allowed.contains(start)) { allowed } else { range };
        let widest = Interval::new(range.low - REACH.0, range.high + above);
        Self { range, allowed: Self { range, allowed }.with(widest).range }.with(range)
    }

    pub(crate) fn with(self, Interval { low, high }: Interval) -> Self {
        Self { range: Interval::new(self.allowed.clamp(low), self.allowed.clamp(high)), ..self }
    }

    pub(crate) fn prior(self) -> Prior {
        Prior::Uniform(self.range.low, self.range.high)
    }

    pub(crate) fn widest(self) -> Self {
        self.with(self.allowed)
    }

    /// This range, a long step further at one end.
    pub(crate) fn beyond(self, end: End) -> Self {
        let further = end.of(self.range) + if end == End::Low { -LONG_STEP } else { LONG_STEP };
        self.with(self.range.joined(Interval::new(further, further)))
    }

    /// The least range that holds both.
    pub(crate) fn joined(self, other: Self) -> Self {
        self.with(self.range.joined(other.range))
    }

    /// The range of a second search, if a first one in this range calls for it. The signal's own ln L is `ceiling`.
    pub(crate) fn to_search(self, first: &Prepared, ceiling: f64) -> Option<Self> {
        let space = first.target.space();
        let marginal = first.marginal(space.chirp_mass + 1)?;
        // Newtonian gravity sees q only through the environment. Its tails are long, and if it is free no range holds it.
        let is_reached = |end| match space.is_relativistic {
            true => marginal.gap(end, EDGE.0) < EDGE.1,
            false => marginal.is_measured() && marginal.is_cut(end),
        };
        let [low, high] = End::BOTH.map(|end| {
            let is_open =
                fits_poorly(first, ceiling) || (first.pilot.log_evidence > MEANINGFUL && is_reached(end));
            end.of(if is_open { self.allowed } else { self.range })
        });
        Some(self.with(Interval::new(low, high))).filter(|wide| *wide != self)
    }

    /// This range, grown to hold the posterior that the second search found.
    pub(crate) fn holding(self, first: &Prepared, second: &Prepared) -> Self {
        let space = second.target.space();
        let index = space.chirp_mass + 1;
        let log_integral = |own: &Prepared| {
            let volume = own.target.space().range(index).width() * own.target.chirp_mass_range().width();
            own.pilot.log_evidence + volume.ln()
        };
        let is_found =
            second.pilot.log_evidence > MEANINGFUL && log_integral(second) > log_integral(first) - MISSED;
        let Some(marginal) = second.marginal(index).filter(|_| is_found) else { return self };
        let [low, high] = [(End::Low, -1.0), (End::High, 1.0)].map(|(end, outwards)| {
            let (own, tail) = (end.of(self.range), marginal.quantile(end, EDGE.0));
            let is_held = outwards * (own - tail) > EDGE.1 * self.range.width();
            // If even the wide prior cuts a Newtonian posterior, the priors' volume draws it there, and not the data.
            if is_held || (!space.is_relativistic && marginal.is_cut(end)) {
                return own;
            }
            let spare = (0.5 * (tail - marginal.quantile(end, 0.5)).abs()).max(STEP.1);
            outwards * STEP.0 * ((outwards * tail + spare) / STEP.0).ceil()
        });
        let searched = Self { allowed: space.range(index), ..self };
        self.joined(searched.with(Interval::new(low, high)))
    }
}
