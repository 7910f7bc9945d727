//! A map for each mode of the posterior, and the partition of unity that joins them.
//!
//! Each map has a slab of the cube's first coordinate, and covers the whole prior from there. A point counts in a slab
//! with a weight that depends on its parameters alone, and the weights of all slabs add up to one. So the evidence is
//! exact however the modes were guessed, and a sampler finds each mode in the middle of a slab.

use std::sync::Arc;

use rayon::prelude::*;

use super::fit::Fitter;
use super::map::Map;
use super::{MEANINGFUL, Tails, kept};
use crate::interval::Interval;
use crate::likelihood::{ModeGuess, Need, Nodes, Reach, Template};
use crate::pilot::spread;
use crate::space::{MAX_COORDINATES, Point};

/// The fit of a narrow mode leaves out the top of the band that holds this much of ln L, or at most this part of it.
const FAINT_END: (f64, f64) = (1.5, 0.03);
/// A mode reaches to this χ², which holds a Gaussian of seven dimensions.
const REACH: f64 = 25.0;
/// The degrees of freedom of the distribution that stands for a broad mode.
const FREEDOM: f64 = 16.0;
/// Two modes are one if the top of the lower lies within this χ² of the higher.
const SAME: f64 = 8.0;
/// The most narrow modes that are fitted, and that get a map.
const MOST: (usize, usize) = (56, 32);
/// A narrow mode is dropped if its ln L is this far below the best. A broad one may be further, since it was fitted
/// for its Doppler phase alone.
const DEPTH: (f64, f64) = (8.0, 20.0);
/// Slabs go as this power of the modes' evidences, which are only guessed. None is below the second part of the widest.
const SHARES: (f64, f64) = (0.5, 0.05);
/// Beside narrow modes, the broad ones together get this part of the cube. They have the many low peaks of the flanks.
const BROAD_SHARE: f64 = 0.4;
/// The templates that span the hypothesis: their number, the part of each side of the cube that they fill, and how
/// much wider than usual their map is. They reach about 40 standard deviations.
const FAMILY: (usize, f64, f64) = (64, 0.7, 10.0);
/// The first map is fitted again if a mode's ln L is this much higher than its own, which noise alone seldom does.
const MISPLACED: f64 = 10.0;
/// A likelihood's own estimate of a template's ln L allows for noise that raises it by about this much.
const LUCK: f64 = 6.0;

struct Mode {
    map: Map,
    /// The whitened δ of its best template. A map that has all that no other claims has none.
    centre: Nodes,
    is_broad: bool,
    slab: Interval,
    /// How far the likelihood's estimate, which knows only the reference, falls short at its top.
    slack: f64,
}

/// The broad modes from the highest down, and then the narrow ones.
pub(super) struct Modes(Vec<Mode>);

impl Mode {
    fn only(map: Map) -> Self {
        Self { map, centre: Nodes::new(), is_broad: true, slab: Interval::new(0.0, 1.0), slack: 0.0 }
    }

    fn fitted(first: &Map, ModeGuess { difference, metric, placement, is_broad }: ModeGuess) -> Option<Self> {
        let problem = first.problem();
        let map = Map::new(Fitter::new(problem.clone(), Arc::clone(&metric), &difference), placement)?;
        let template = problem.template(&map.best, Need::Phase)?;
        Some(Self {
            centre: metric.whitened(&problem.likelihood.reference().difference(&template)),
            slack: (map.best_log_likelihood - problem.log_likelihood(&map.best, f64::INFINITY)).max(0.0),
            is_broad,
            ..Self::only(map)
        })
    }

    /// How far a template lies from the top, given its δ as this mode's metric whitens it.
    fn chi_squared(&self, template: &Template, whitened: &[f64]) -> f64 {
        if self.centre.is_empty() {
            return 0.0;
        }
        let of_phase: f64 = whitened.iter().zip(&self.centre).map(|(own, top)| (own - top).powi(2)).sum();
        of_phase + self.map.placement.as_ref().map_or(0.0, |placement| placement.chi_squared(template))
    }

    fn chi_squared_at(&self, point: &Point) -> f64 {
        let problem = self.map.problem();
        let own = |template| {
            let difference = problem.likelihood.reference().difference(&template);
            self.chi_squared(&template, &self.map.fitter.metric.whitened(&difference))
        };
        problem.template(point, Need::Phase).map_or(f64::INFINITY, own)
    }

    /// Its claim on a template.
    ///
    /// A narrow mode's is above 1 within its reach, and falls steeply beyond. A broad mode's is the logarithm of its
    /// likelihood as Student's distribution, so that a low and wide mode takes nothing from a high and sharp one.
    fn claim(&self, template: &Template, whitened: &[f64]) -> f64 {
        /// No claim is zero or infinite.
        const CHI_SQUARED: Interval = Interval { low: 0.1, high: 1e30 };
        let chi_squared = CHI_SQUARED.clamp(self.chi_squared(template, whitened));
        match self.is_broad {
            true => self.map.best_log_likelihood - 0.5 * FREEDOM * (chi_squared / FREEDOM).ln_1p(),
            false => (chi_squared / REACH).powi(-4),
        }
    }

    /// ln Z, as if it were Gaussian, up to a constant.
    fn log_evidence(&self) -> f64 {
        let mut unit = [0.5; MAX_COORDINATES];
        let (mut point, log_mass) = self.map.locate(&unit, Tails::Cauchy, 1.0);
        let log_mass = log_mass + self.map.place(&mut point, &mut unit, Tails::Cauchy, Reach::Summit);
        self.map.best_log_likelihood + if log_mass.is_finite() { log_mass } else { 0.0 }
    }
}

/// δ at the nodes of templates around a map's best.
fn family(map: &Map) -> Vec<Nodes> {
    let problem = map.problem();
    let member = |number: usize| {
        let unit = spread(number, problem.space.order.len()).map(|part| 0.5 + FAMILY.1 * (part - 0.5));
        // A wide range of the scanned parameters lies far from the best fit, so half of the members keep to the ridge.
        let unit = std::array::from_fn::<_, MAX_COORDINATES, _>(|level| {
            let is_near = level < problem.space.scanned && number.is_multiple_of(2);
            if is_near { 0.5 + (unit[level] - 0.5) / FAMILY.2.sqrt() } else { unit[level] }
        });
        let template = problem.template(&map.locate(&unit, Tails::Cauchy, FAMILY.2).0, Need::Phase)?;
        Some(problem.likelihood.reference().difference(&template))
    };
    (1..=FAMILY.0).filter_map(member).collect()
}

/// Those of some modes that are high enough, each once, from the highest down.
fn distinct(mut modes: Vec<Mode>, least: f64) -> Vec<Mode> {
    modes.sort_by(|a, b| b.map.best_log_likelihood.total_cmp(&a.map.best_log_likelihood));
    let mut kept: Vec<Mode> = Vec::new();
    for mode in modes.into_iter().filter(|mode| mode.map.best_log_likelihood > least.max(MEANINGFUL)) {
        if kept.iter().all(|higher| higher.chi_squared_at(&mode.map.best) > SAME) {
            kept.push(mode);
        }
    }
    kept
}

/// Cuts a part of the first coordinate into a slab for each mode.
fn share(modes: &mut [Mode], whole: Interval) {
    let logs: Vec<f64> = modes.iter().map(|mode| SHARES.0 * mode.log_evidence()).collect();
    let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let widths: Vec<f64> = logs.iter().map(|log| (log - top).exp().max(SHARES.1)).collect();
    let (total, mut below) = (widths.iter().sum::<f64>(), 0.0);
    for (mode, width) in modes.iter_mut().zip(widths) {
        mode.slab = Interval::new(whole.at(below / total), whole.at((below + width) / total));
        below += width;
    }
}

impl Modes {
    /// The modes that the likelihood guesses around a first map, whose fit follows this part of SNR².
    pub(super) fn around(first: Map, followed: Interval) -> Self {
        let problem = first.problem().clone();
        let parts = [followed, kept(&problem, FAINT_END)];
        let best =
            problem.template(&first.best, Need::PhaseAndAmplitude).filter(|_| problem.space.dimensions() > 0);
        let guesses = best.map(|best| problem.likelihood.guess_modes(&best, &|| family(&first), parts));
        let (broad, narrow): (Vec<_>, Vec<_>) =
            guesses.into_iter().flatten().partition(|guess| guess.is_broad);
        let guesses: Vec<ModeGuess> = broad.into_iter().chain(narrow.into_iter().take(MOST.0)).collect();
        let modes: Vec<Mode> =
            guesses.into_par_iter().filter_map(|guess| Mode::fitted(&first, guess)).collect();

        let heights = modes.iter().map(|mode| mode.map.best_log_likelihood);
        let top = heights.fold(first.best_log_likelihood, f64::max);
        let (broad, narrow) = modes.into_iter().partition(|mode| mode.is_broad);
        let (mut broad, mut narrow) = (distinct(broad, top - DEPTH.1), distinct(narrow, top - DEPTH.0));
        narrow.sort_by_cached_key(|mode| (-1e3 * mode.log_evidence()) as i64);
        narrow.truncate(MOST.1);
        // A lone mode where the first map has its top needs no map of its own.
        let is_served = |modes: &[Mode]| matches!(modes, [only] if only.chi_squared_at(&first.best) < REACH);
        if is_served(&broad) {
            broad.clear();
        }
        if is_served(&narrow) {
            narrow.clear();
        }
        if broad.is_empty() {
            let highest =
                narrow.iter().max_by(|a, b| a.map.best_log_likelihood.total_cmp(&b.map.best_log_likelihood));
            let misplaced =
                highest.filter(|own| own.map.best_log_likelihood > first.best_log_likelihood + MISPLACED);
            let refitted = misplaced.and_then(|own| {
                let difference =
                    problem.likelihood.reference().difference(&problem.template(&own.map.best, Need::Phase)?);
                let fitter = Fitter::new(problem.clone(), Arc::clone(&first.fitter.metric), &difference);
                Map::new(fitter, problem.likelihood.placement(followed))
            });
            let slack = highest.map_or(0.0, |own| (own.slack - LUCK).max(0.0));
            broad.push(Mode { slack, ..Mode::only(refitted.unwrap_or(first)) });
        }
        let split = if narrow.is_empty() { 1.0 } else { BROAD_SHARE };
        if broad.len() + narrow.len() > 1 {
            share(&mut broad, Interval::new(0.0, split));
            share(&mut narrow, Interval::new(split, 1.0));
        }
        Self(broad.into_iter().chain(narrow).collect())
    }

    pub(super) fn first(&self) -> &Map {
        &self.0[0].map
    }

    pub(super) fn broad_count(&self) -> usize {
        self.0.partition_point(|mode| mode.is_broad)
    }

    pub(super) fn maps(&self) -> impl Iterator<Item = &Map> {
        self.0.iter().map(|mode| &mode.map)
    }

    pub(super) fn maps_mut(&mut self) -> impl Iterator<Item = &mut Map> {
        self.0.iter_mut().map(|mode| &mut mode.map)
    }

    /// The position of the mode whose slab holds this value of the first coordinate.
    fn position(&self, unit: f64) -> usize {
        self.0.partition_point(|mode| mode.slab.high <= unit).min(self.0.len() - 1)
    }

    /// How much lower than usual the floor of ln L must be in that slab.
    pub(super) fn slack(&self, unit: f64) -> f64 {
        self.0[self.position(unit)].slack
    }

    /// Each mode's claim on a point. They are equal if its template breaks down.
    fn claims(&self, point: &Point) -> Nodes {
        let problem = self.first().problem();
        let Some(template) = problem.template(point, Need::Phase) else {
            return self.0.iter().map(|_| 1.0).collect();
        };
        let difference = problem.likelihood.reference().difference(&template);
        let mut claims = Nodes::default();
        for modes in self.0.chunk_by(|a, b| Arc::ptr_eq(&a.map.fitter.metric, &b.map.fitter.metric)) {
            let whitened = modes[0].map.fitter.metric.whitened(&difference);
            claims.extend(modes.iter().map(|mode| mode.claim(&template, &whitened)));
        }
        // The broad modes share a claim of 1.
        let broad = &mut claims[..self.broad_count()];
        let top = broad.iter().copied().fold(f64::MIN, f64::max);
        broad.iter_mut().for_each(|own| *own = (own.max(f64::MIN) - top).exp().max(f64::MIN_POSITIVE));
        let total: f64 = broad.iter().sum();
        broad.iter_mut().for_each(|own| *own /= total);
        claims
    }

    /// The parameters at a point of the unit cube, and ln of the prior's mass that counts per unit of the cube there.
    ///
    /// For [`Reach::Summit`], `unit` becomes the point that gives the same parameters.
    pub(super) fn locate(&self, unit: &mut Point, tails: Tails, reach: Reach) -> (Point, f64) {
        let position = self.position(unit[0]);
        let Mode { map, slab, is_broad, .. } = &self.0[position];
        let tails = if *is_broad { tails } else { Tails::Cauchy };
        unit[0] = slab.part(unit[0]);
        let (mut point, log_mass) = map.locate(unit, tails, 1.0);
        let log_mass = log_mass + map.place(&mut point, unit, tails, reach);
        unit[0] = slab.at(unit[0]);
        if self.0.len() == 1 {
            return (point, log_mass);
        }
        let claims = self.claims(&point);
        (point, log_mass + (claims[position] / (claims.iter().sum::<f64>() * slab.width())).ln())
    }

    /// The position of the mode in which a point lies, if there are several. Flanks go to their nearest narrow mode.
    pub(super) fn label(&self, point: &Point) -> Option<usize> {
        let strongest = |claims: &[f64], among: &mut dyn Iterator<Item = usize>| {
            among.max_by(|&a, &b| claims[a].total_cmp(&claims[b]))
        };
        let count = self.broad_count();
        let claims = (self.0.len() > 1).then(|| self.claims(point))?;
        let broad = strongest(&claims, &mut (0..count))?;
        let is_inside = |&k: &usize| {
            count == 1 || strongest(&self.claims(&self.0[k].map.best), &mut (0..count)) == Some(broad)
        };
        let narrow = strongest(&claims, &mut (count..self.0.len()));
        Some(narrow.filter(is_inside).unwrap_or(broad))
    }
}
