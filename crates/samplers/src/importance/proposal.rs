//! Chooses what a half draws from next, from the points of the other half.

use super::estimate::Estimate;
use super::fit::{Cluster, Guides};
use super::half::{Half, log_prior};
use super::mixture::{Component, Distances, Mixture, nearest};
use crate::statistics::log_add;

/// The points that were lately live get this part of the live points' weight. They keep a mode that lags in the climb from being lost.
const RECENT_SHARE: f64 = 0.22;
/// Yet they are drawn at most this densely, against the live points.
const RECENT_DENSITY: f64 = 0.08;
/// This many of the heaviest points, and one more for each dimension, are cut down to one weight, so that no few points make the fit.
const CLIPPED: usize = 10;
/// The fit follows this power of the weights. Above 1 it leans towards places that have had too few draws.
const LEAN: f64 = 1.25;
/// In more dimensions than this the power is 1.
///
/// With a lean, a half draws less where the other drew more, which is around its own heavy points. So their weights, and ln Z,
/// come out too high. That bias grows with the d² parameters of a component, and is a quarter of the error in ten dimensions.
const MOST_LEANING_DIMENSIONS: usize = 10;
/// The most points of a fit. More would cost time, and not make it better.
const MOST_GUIDES: f64 = 1000.0;
/// A component whose points get too low a density has its share raised by this power of the lack, so that it catches up.
const CATCH_UP: f64 = 1.5;
/// The ln of that lack counts up to this, either way.
const MOST_LACK: f64 = 2.0;
/// This part of the weight is added to the components in equal shares, so that the smallest are still drawn from.
const EQUAL_SHARE: f64 = 0.5;
/// At most this many points get a patch of their own, if they weigh this many times what the fit allowed them.
const PATCHES: (usize, f64) = (4, 2.0);
/// The largest share of a patch.
const PATCH_SHARE: f64 = 0.08;
/// ln of a patch's volume, in volumes of its point: room for a few points, as what they lack is not known more finely.
const PATCH_ROOM: f64 = 2.0;
/// ln √(2πe): for each dimension, the ln of the volume that a unit normal distribution fills.
const NORMAL_ENTROPY: f64 = 1.418_938_533_204_672_7;
/// Each scout surrounds so many of the best points. They reach into necks that are too thin to hold a live point.
const SCOUTED: [usize; 3] = [64, 16, 4];
/// The share of each scout, which is wasted on most problems.
const SCOUT_SHARE: f64 = 0.04;
/// A scout is wider than its points by this over the dimension, which gives it ten to twenty times their volume.
const SCOUT_REACH: f64 = 3.0;
/// A scout is pulled towards the nearest shape as if by this many points, which is little, since a neck has another.
const SCOUT_PULL: f64 = 0.3;

/// The indices of the `count` largest values, from the largest down.
fn largest(values: &[f64], count: usize) -> Vec<usize> {
    let order = |a: &usize, b: &usize| values[*b].total_cmp(&values[*a]).then(a.cmp(b));
    let mut indices: Vec<usize> = (0..values.len()).collect();
    if count < indices.len() {
        indices.select_nth_unstable_by(count, order);
        indices.truncate(count);
    }
    indices.sort_unstable_by(order);
    indices
}

/// A half's points, weighted as the next draws should lie.
///
/// They follow the posterior up to the level of the live points. Above it ln L is taken to be the peak's, so they fill
/// that contour evenly. Early on this is the contour of nested sampling, and by the end it is the posterior.
struct Aim<'a> {
    half: &'a Half,
    d: usize,
    log_weights: Vec<f64>,
}

impl<'a> Aim<'a> {
    fn new(half: &'a Half, d: usize, &Estimate { peak, level, recent_level, .. }: &Estimate) -> Self {
        let points = || half.log_likelihoods.iter().copied().zip(half.log_volumes.iter().copied());
        let log_volume = |low: f64, high: f64| {
            let between = points().filter(|&(value, _)| value > low && value <= high);
            between.map(|(_, log_volume)| log_volume).fold(f64::NEG_INFINITY, log_add)
        };
        let log_recent = (RECENT_SHARE.ln() + log_volume(level, peak) - log_volume(recent_level, level))
            .min(RECENT_DENSITY.ln());
        let log_height = |value: f64| match value {
            _ if value > level => 0.0,
            _ if value > recent_level => log_recent.max(value - peak),
            _ => value - peak,
        };
        Self {
            half,
            d,
            log_weights: points().map(|(value, log_volume)| log_height(value) + log_volume).collect(),
        }
    }

    fn point(&self, index: usize) -> &'a [f64] {
        &self.half.points[index * self.d..][..self.d]
    }

    /// The points of the fit, with their indices. Light points are thinned evenly, and those that are left stand for the rest.
    fn guides(&self, log_cap: f64) -> (Guides, Vec<usize>) {
        let lean = if self.d <= MOST_LEANING_DIMENSIONS { LEAN } else { 1.0 };
        let weights: Vec<f64> =
            self.log_weights.iter().map(|own| (lean * (own - log_cap).min(0.0)).exp()).collect();
        let step = weights.iter().sum::<f64>() / MOST_GUIDES;
        let (mut guides, mut indices, mut owed) = (Guides::default(), Vec::new(), 0.5 * step);
        for (index, weight) in weights.into_iter().enumerate() {
            owed += weight.min(step);
            if owed >= step {
                owed -= step;
                guides.weights.push(weight.max(step));
                guides.points.extend(self.point(index));
                indices.push(index);
            }
        }
        (guides, indices)
    }

    /// The components, with shares that add up to 1 and bring the density at each one's points nearer to the aim.
    fn balanced(&self, clusters: Vec<Cluster>, guides: &Guides, indices: &[usize]) -> Vec<Component> {
        let mixture =
            Mixture::new(clusters.iter().map(|own| own.component.clone()).collect(), clusters.len());
        let mut scratch = vec![0.0; Distances::scratch(self.d)];
        let lack = |&index: &usize| {
            let (point, log_height) =
                (self.point(index), self.log_weights[index] - self.half.log_volumes[index]);
            log_height + log_prior(point) - mixture.height(point, &mut scratch).max(f64::MIN_POSITIVE).ln()
        };
        let lacks: Vec<f64> = indices.iter().map(lack).collect();
        let mean = |members: &mut dyn Iterator<Item = usize>| {
            let add =
                |(sum, total), k: usize| (sum + guides.weights[k] * lacks[k], total + guides.weights[k]);
            let (sum, total) = members.fold((0.0, 0.0), add);
            (total > 0.0).then_some(sum / total)
        };
        let usual = mean(&mut (0..lacks.len())).unwrap_or_default();
        let raise = |Cluster { mut component, members }| {
            let lack = mean(&mut members.into_iter()).map_or(0.0, |own| own - usual);
            component.share *= (CATCH_UP * lack.clamp(-MOST_LACK, MOST_LACK)).exp();
            component
        };
        let mut components: Vec<Component> = clusters.into_iter().map(raise).collect();
        let total: f64 = components.iter().map(|own| own.share).sum();
        components.iter_mut().for_each(|own| own.share /= total);
        components
    }

    /// A small component at a point that the fit made too little of. It has the shape of the nearest.
    fn patch(&self, index: usize, share: f64, components: &[Component]) -> Component {
        let (point, d) = (self.point(index), self.d as f64);
        let near = nearest(components, point);
        let log_width = self.half.log_volumes[index] - log_prior(point) + PATCH_ROOM - NORMAL_ENTROPY * d;
        near.moved(share, point, ((log_width - near.log_width) / d).exp().min(1.0))
    }

    /// Generous components around ever fewer of the best points.
    fn scouts(&self, components: &[Component]) -> Vec<Component> {
        let best = largest(&self.half.log_likelihoods, SCOUTED[0]);
        let scout = |count: usize| {
            let points =
                best.get(..count).filter(|_| count > self.d + 1)?.iter().flat_map(|&index| self.point(index));
            let guides = Guides { points: points.copied().collect(), weights: vec![1.0; count] };
            let tight = guides.whole(nearest(components, self.point(best[0])), SCOUT_PULL);
            Some(tight.moved(SCOUT_SHARE, &tight.mean, 1.0 + SCOUT_REACH / self.d as f64))
        };
        SCOUTED.into_iter().filter_map(scout).collect()
    }
}

/// The mixture that follows the points of `half`. Its fit begins with the components `start`.
pub(super) fn propose(half: &Half, start: &[Component], estimate: &Estimate) -> Mixture {
    let d = start[0].mean.len();
    let aim = Aim::new(half, d, estimate);
    let heavy = largest(&aim.log_weights, CLIPPED + d);
    let log_cap = aim.log_weights[heavy[heavy.len() - 1]];
    let (guides, indices) = aim.guides(log_cap);
    let (clusters, idle) = guides.fit(start);
    let mut components = aim.balanced(clusters, &guides, &indices);

    let (mut extra, total) = (aim.scouts(&components), guides.weights.iter().sum::<f64>());
    for &index in heavy.iter().take(PATCHES.0) {
        let weight = (LEAN * (aim.log_weights[index] - log_cap)).exp();
        if weight > PATCHES.1 {
            extra.push(aim.patch(index, ((weight - 1.0) / total).min(PATCH_SHARE), &components));
        }
    }
    // A component that has no point is drawn from once more, since the other half may have some there.
    let fitted = components.len();
    components.extend(idle.into_iter().map(|own| own.moved(0.0, &own.mean, 1.0)));
    components.iter_mut().for_each(|own| own.share += EQUAL_SHARE / fitted as f64);
    components.extend(extra);
    Mixture::new(components, fitted)
}
