//! The likelihood of data with noise: ln L = ⟨h|d⟩ − ⟨h|h⟩/2, marginalised or maximised.
//!
//! The data are kept as a [`strip`] along a reference waveform, which is drawn or comes from the [`reduction`] of a
//! series and a search near the [`candidate`]. The noise-free likelihood of that reference says where in time a
//! template's peak lies, and whether it can matter. If so, the template becomes a [`wave`] on a tree of [`cell`]s,
//! whose weights come from the [`butterfly`]. Then [`distance`] and [`times`] remove the extrinsic parameters.

mod bins;
mod butterfly;
mod candidate;
mod cell;
mod channels;
mod data;
mod distance;
mod ending;
mod goodness;
mod ladder;
mod level;
mod moments;
mod polynomial;
mod reduction;
mod rule;
mod secondary;
mod spread;
mod strip;
mod sub_bands;
mod times;
mod track;
mod wave;

use std::f64::consts::TAU;
use std::sync::{Arc, Mutex, PoisonError};

pub(super) use channels::Channels;
pub(crate) use channels::{Place, Placement, Reach};
use darkdress_units::Frequency;
use darkdress_waveform::Inspiral;
pub use reduction::Reduction;
pub use track::Exposure;

use super::filon::Difference;
use super::search::{self, Peak};
use super::{Basis, Effort, FastLikelihood, Metric, ModeGuess, Nodes, Reference, Template, zeros};
use crate::chirp::Chirp;
use crate::interval::Interval;
use crate::{Error, Extrinsic, Warning};
use cell::Tree;
use data::{Contents, Data};
use ending::Ending;
use secondary::Secondary;
use strip::Strip;
use times::{Look, Profile};
use wave::Series;

/// Above this match², the noise-free search has found the peak itself, and not an estimate of it.
const DOMINANT: f64 = 0.6;
/// The noise that a template does not share with the reference raises its |z| by less than this many standard deviations.
const LUCK: f64 = 2.5;
/// Above this |z|, no peak of the noise at another time adds to the likelihood.
const OUTSTANDING: f64 = 8.0;
/// A template whose z²/2 can't come this near to the reference's needs no search of other times.
const OUT_OF_CONTENTION: f64 = 35.0;

/// The likelihood of one data set, on the nodes of one basis.
pub(crate) struct Noisy {
    data: Arc<Data>,
    tree: Tree,
    /// The candidate's ending, as a sampler's templates have theirs, and as it really is.
    endings: [Ending; 2],
    ceiling: f64,
    /// The same data on the last other nodes that a single template needed.
    other: Mutex<Option<Arc<Noisy>>>,
}

/// A template, ready to meet the data.
struct Trial {
    difference: Nodes,
    power: Nodes,
    /// Its F₂₂ over the reference's at the nodes, or nothing.
    loudness: Nodes,
    /// Its amplitude over the envelope's has this factor too, from its chirp mass.
    growth: f64,
    /// Its ending, less the candidate's.
    ending: Ending,
}

impl Trial {
    /// From δ at the nodes.
    fn new(basis: &Basis, difference: &[f64], loudness: Nodes, growth: f64, ending: Ending) -> Self {
        let shapes = difference.iter().zip(&basis.reference.shapes);
        let mut power: Nodes =
            shapes.map(|(own, shape)| (shape.pace + own) * shape.loss * shape.flux_22).collect();
        power.iter_mut().zip(&loudness).for_each(|(power, loudness)| *power *= loudness);
        Self { difference: basis.series(difference), power: basis.series(&power), loudness, growth, ending }
    }

    /// One with the reference's masses and ending.
    fn near(basis: &Basis, difference: &[f64]) -> Self {
        Self::new(basis, difference, Nodes::new(), 1.0, Ending { time: 0.0, phase: 0.0 })
    }

    fn series(&self) -> Series<'_> {
        Series { difference: &self.difference, power: &self.power }
    }
}

impl Noisy {
    /// The signal, plus noise of `scale` times the curve's amplitude.
    pub(super) fn drawn(
        basis: &Arc<Basis>,
        extrinsic: Extrinsic,
        seed: u64,
        scale: f64,
    ) -> Result<Self, Error> {
        let observed = &basis.observed;
        let (strip, energy) = Strip::drawn(observed, seed, scale)?;
        let overlap = strip.overlap(observed)?;
        let contents =
            Contents { strip, shift: 0.0, overlap, has_noise: scale > 0.0, energy, warnings: Vec::new() };
        Ok(Self::new(
            Arc::new(Data::new(contents, observed, Arc::clone(observed), extrinsic)?),
            Arc::clone(basis),
        ))
    }

    fn new(data: Arc<Data>, basis: Arc<Basis>) -> Self {
        let (inspiral, top) = (data.candidate.signal.inspiral(), data.candidate.band.end().in_hertz());
        let last =
            basis.reference.last_nodes().map(|u| (u, inspiral.friction_ratio(Frequency::hertz(u.exp()))));
        let endings = [
            Ending::extrapolated(inspiral.binary(), top, last),
            Ending::new(inspiral.binary(), top, |logs, ratios| inspiral.friction_ratios(logs, ratios)),
        ];
        let own = Trial::near(&basis, &zeros(basis.reference.count()));
        let mut noisy = Self {
            tree: Tree::new(basis, &data.strip),
            data,
            endings,
            ceiling: 0.0,
            other: Mutex::default(),
        };
        // Others divide by it, so it is positive even for pure noise.
        noisy.ceiling = noisy.value(&own, Effort::bounded(0.0)).max(1.0);
        noisy
    }

    fn top(&self) -> f64 {
        self.data.candidate.band.end().in_hertz()
    }

    fn trial(&self, template: &Template) -> Trial {
        let basis = &*self.tree.basis;
        let (nodes, ratios) = (basis.reference.last_nodes(), template.last_ratios);
        let ending =
            Ending::extrapolated(template.binary, self.top(), [(nodes[0], ratios[0]), (nodes[1], ratios[1])]);
        let difference = basis.reference.difference(template);
        Trial::new(
            basis,
            &difference,
            template.loudness.clone(),
            template.growth,
            ending.less(self.endings[0]),
        )
    }

    /// The peak that a template has without noise, and a bound on its |z| with noise.
    fn guide(&self, trial: &Trial, floor: f64) -> (Peak, f64) {
        let difference =
            Difference { basis: &self.tree.basis, series: &trial.difference, loudness: &trial.loudness };
        let peak = search::maximise(difference, Effort::bounded(floor));
        // An estimate can be three times too low, but by much less once most of the signal is in step.
        let is_estimate = floor.is_infinite() && peak.power <= DOMINANT;
        let most =
            if is_estimate { (3.0 * peak.power).min(DOMINANT.max(1.3 * peak.power)) } else { peak.power };
        let luck = if self.data.has_noise { LUCK * (1.0 - most).sqrt() } else { 0.0 };
        (peak, self.data.overlap * most.sqrt() + luck)
    }

    /// An estimate of ln L, from the size of the overlap at its peak.
    fn estimate(&self, trial: &Trial, z: f64) -> f64 {
        let data = &*self.data;
        if !data.extrinsic.is_marginalised() {
            return 0.5 * z * z;
        }
        let part = (TAU.sqrt() * data.deviation() / data.shifts(trial).width()).min(1.0);
        let peak = data.loudness(trial.growth * data.spread.norm.sqrt()).log_mean(z) + part.ln();
        log_sum([peak, data.background].into_iter())
    }

    /// Where to look for a template's peak, or else an estimate of an ln L that is below the floor.
    fn look(&self, trial: &Trial, effort: Effort) -> Result<Look, f64> {
        let check = |(peak, most): (Peak, f64)| match self.estimate(trial, most) < effort.floor {
            true => Err(self.estimate(trial, self.data.overlap * peak.power.sqrt())),
            false => Ok(peak),
        };
        let mut peak = check(self.guide(trial, f64::INFINITY))?;
        if peak.power <= DOMINANT {
            peak = check(self.guide(trial, 0.0))?;
        }
        Ok(Look { peak, depth: effort.depth(), is_wide: false, offset: 0.5 })
    }

    fn value(&self, trial: &Trial, effort: Effort) -> f64 {
        self.look(trial, effort)
            .map_or_else(|estimate| estimate, |look| Profile::new(self, trial, look).value())
    }

    /// ln L of any inspiral, on the nodes of `basis`. It looks at all times, if those could matter.
    pub(super) fn log_likelihood_of(
        &self,
        basis: &Arc<Basis>,
        inspiral: &dyn Inspiral,
    ) -> Result<f64, Error> {
        if !Arc::ptr_eq(basis, &self.tree.basis) {
            let mut last = self.other.lock().unwrap_or_else(PoisonError::into_inner);
            last.take_if(|other| !Arc::ptr_eq(basis, &other.tree.basis));
            let other =
                Arc::clone(last.get_or_insert_with(|| Arc::new(Self::new(self.data.clone(), basis.clone()))));
            drop(last);
            return other.log_likelihood_of(basis, inspiral);
        }
        let trial = self.trial_of(inspiral)?;
        let look = self.look(&trial, Effort::exact()).map_err(|_| Error::NoTemplate)?;
        let near = Profile::new(self, &trial, look);
        let (z, best) = (near.loudest().max(LUCK), self.data.overlap);
        let is_plain = z > OUTSTANDING && look.peak.power > DOMINANT;
        let is_hopeless = 0.5 * (best * best - z.max(0.7 * OUTSTANDING).powi(2)) > OUT_OF_CONTENTION;
        let is_done = is_plain || (is_hopeless && self.data.shifts(&trial).contains(look.peak.shift));
        Ok(if is_done {
            near.value()
        } else {
            Profile::new(self, &trial, Look { is_wide: true, ..look }).value()
        })
    }

    fn trial_of(&self, inspiral: &dyn Inspiral) -> Result<Trial, Error> {
        let (basis, reference) = (&*self.tree.basis, &self.tree.basis.reference);
        let template = reference.at_nodes(inspiral)?;
        let (mut difference, mut loudness) = (reference.difference(&template), template.loudness);
        if crate::chirp::has_own_law(inspiral) {
            let chirp = Chirp::new(inspiral);
            let shapes = reference.log_frequencies.iter().map(|u| chirp.shape(Frequency::hertz(u.exp())));
            let each = shapes.zip(&reference.shapes);
            (difference, loudness) = each
                .map(|(own, other)| (own.pace / template.growth - other.pace, own.flux_22 / other.flux_22))
                .unzip();
        }
        let ending =
            Ending::new(inspiral.binary(), self.top(), |logs, ratios| inspiral.friction_ratios(logs, ratios));
        Ok(Trial::new(basis, &difference, loudness, template.growth, ending.less(self.endings[1])))
    }

    pub(super) fn extrinsic(&self) -> &Extrinsic {
        &self.data.extrinsic
    }

    /// ⟨d|d⟩.
    pub(super) fn energy(&self) -> f64 {
        self.data.energy
    }

    /// |z| of the waveform that the data are counted from.
    pub(super) fn overlap(&self) -> f64 {
        self.data.overlap
    }

    pub(super) fn warnings(&self) -> &[Warning] {
        &self.data.warnings
    }
}

impl FastLikelihood for Noisy {
    fn basis(&self) -> &Basis {
        &self.tree.basis
    }

    fn on(&self, basis: Basis) -> Arc<dyn FastLikelihood> {
        Arc::new(Self::new(Arc::clone(&self.data), Arc::new(basis)))
    }

    fn reference(&self) -> &Reference {
        &self.tree.basis.reference
    }

    fn ceiling(&self) -> f64 {
        self.ceiling
    }

    fn is_rugged(&self) -> bool {
        self.data.has_noise
    }

    fn baseline(&self) -> f64 {
        if self.data.extrinsic.is_marginalised() { self.data.background } else { 0.0 }
    }

    fn log_likelihood(&self, template: &Template, effort: Effort) -> f64 {
        self.value(&self.trial(template), effort)
    }

    fn roughness(&self, template: &Template) -> f64 {
        self.tree.basis.roughness(template)
    }

    fn metric(&self, kept: Interval) -> Metric {
        self.tree.basis.metric(kept)
    }

    fn guess_modes(
        &self,
        best: &Template,
        family: &dyn Fn() -> Vec<Nodes>,
        [_, kept]: [Interval; 2],
    ) -> Vec<ModeGuess> {
        if !self.has_secondaries() {
            return Vec::new();
        }
        let shift = self.guide(&self.trial(best), 0.0).0.shift;
        let best = Secondary { difference: self.reference().difference(best), shift, sky: [0.0; 2] };
        let (peaks, metric) =
            (self.secondaries(&best, &family(), |_| Vec::new()), Arc::new(self.metric(kept)));
        let guess = |own: Secondary| ModeGuess {
            difference: own.difference,
            metric: metric.clone(),
            placement: None,
            is_broad: false,
        };
        peaks.into_iter().map(guess).collect()
    }

    fn goodness_of_fit(&self, template: &Template) -> Option<f64> {
        let trial = self.trial(template);
        let look = self.look(&trial, Effort::exact()).ok()?;
        let shift = Profile::new(self, &trial, look).best_shift().unwrap_or(look.peak.shift);
        goodness::of_one_channel(self, &trial, shift)
    }

    fn draw_extrinsic(&self, template: &Template, [offset, units @ ..]: [f64; 7]) -> Option<([f64; 3], f64)> {
        let trial = self.data.extrinsic.is_marginalised().then(|| self.trial(template))?;
        // A template that was only estimated is mostly noise, and is not worth resolving.
        let look = self.look(&trial, Effort::bounded(0.0));
        let nowhere = Look { peak: Peak { shift: 0.0, power: 1.0 }, depth: 0, is_wide: false, offset };
        let profile = Profile::new(self, &trial, look.map_or(nowhere, |look| Look { offset, ..look }));
        let error =
            if look.is_ok() && self.data.has_noise { profile.wave.missed / profile.wave.norm } else { 0.0 };
        Some((profile.draw(&trial, units), profile.loudest() * error.sqrt()))
    }
}

/// ln of the sum of the exponentials.
fn log_sum(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = values.clone().fold(f64::NEG_INFINITY, f64::max);
    if top.is_finite() { top + values.map(|value| (value - top).exp()).sum::<f64>().ln() } else { top }
}

/// The position that a number from 0 to 1 picks, by these logarithms of weights.
fn choose(log_weights: &[f64], unit: f64) -> usize {
    let (total, mut left) = (log_sum(log_weights.iter().copied()), unit);
    let is_reached = |weight: &f64| {
        left -= (weight - total).exp();
        left < 0.0
    };
    log_weights.iter().position(is_reached).unwrap_or(log_weights.len() - 1)
}
