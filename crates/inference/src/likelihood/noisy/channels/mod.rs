//! The likelihood of LISA's three channels.
//!
//! Each channel is a strip along the reference's [`course`]. A template's [`overlap`] with them is summed on a [`walk`]
//! through a tree of [`patch`]es, with the response at the times when that template has each frequency. Distance and
//! phase are removed as for one channel. The time moves the response, so a sampler draws it with the four angles, in a
//! [`placement`] that a [`regression`] centres on the [`modes`] of the two hemispheres. For a single template,
//! [`timing`] removes it.
//! A series gets into the strips by [`demodulation`], and a [`sighting`] moves the reference onto the signal in it.

mod antenna;
mod course;
mod degeneracies;
mod demodulation;
mod goodness;
mod guesses;
mod modes;
mod overlap;
mod patch;
mod placement;
mod regression;
mod sighting;
mod timing;
mod walk;
mod zeros;

use std::f64::consts::TAU;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

pub(super) use course::Course;
use course::Strips;
use darkdress_effects::Prior;
use darkdress_numerics::InstructionSet;
use darkdress_response::{Orientation, Tdi};
use darkdress_waveform::{Complex64, Inspiral};
pub(super) use demodulation::Demodulation;
use modes::Mode;
use overlap::Overlap;
use patch::Patch;
pub(crate) use placement::{Placement, Reach};
use regression::Regression;
pub(super) use sighting::Sighting;
use walk::{Care, Walk};
pub(super) use zeros::Run;

use super::data::{Contents, Data};
use super::{Noisy, Trial};
use crate::interval::Interval;
use crate::likelihood::{
    Basis, Effort, FastLikelihood, Metric, ModeGuess, Nodes, Reference, Template, zeros,
};
use crate::{Error, Extrinsic};

/// The error in ln L allowed on each cell. Those of a few dozen add in quadrature, and most are far smaller.
const CELL_TOLERANCE: f64 = 0.002;
/// The part of the amplitude that each cell may miss, where only ⟨h|h⟩ is wanted.
const SIZE_TOLERANCE: f64 = 0.01;
/// A sampler leaves out the top of the band that holds this much of SNR². What remains is the exact likelihood of
/// the other data, and that tail only adds ripples in time, which the posterior averages out.
const UNSAMPLED: f64 = 0.006;

/// A source's longitude, latitude, inclination, polarisation and time of coalescence.
pub(crate) type Place = [f64; 5];

/// The data, which every basis shares.
struct Received {
    strips: Strips,
    course: Course,
    /// Those of the reference, once a sampler needs them.
    modes: OnceLock<[Mode; 2]>,
}

/// The likelihood of three channels, on the nodes of one basis.
pub(crate) struct Channels {
    /// The one channel that they make for the reference's orientation. It holds the priors, and what is known of the data.
    pub(in crate::likelihood) combined: Arc<Noisy>,
    received: Arc<Received>,
    /// One for each root, and the sum of their weights.
    patches: Vec<Patch>,
    weight: f64,
    sampled_roots: usize,
    ceiling: f64,
    itself: Weak<Self>,
    /// The same data on the last other nodes that a single template needed.
    other: Mutex<Option<Arc<Channels>>>,
}

/// `base` with these four angles, which keeps its orbit phase.
fn angles(base: Orientation, [longitude, latitude, inclination, polarisation]: [f64; 4]) -> Orientation {
    let own =
        Orientation::new(longitude.rem_euclid(TAU), latitude, inclination, polarisation.rem_euclid(TAU));
    own.and_then(|own| own.with_orbit_phase(base.orbit_phase())).unwrap_or(base)
}

/// `base` at another place on the sky.
fn moved(base: Orientation, longitude: f64, latitude: f64) -> Orientation {
    angles(base, [longitude, latitude, base.inclination(), base.polarisation()])
}

/// A place's projection on the ecliptic, in which the Doppler phase is linear.
fn projection(place: Orientation) -> [f64; 2] {
    [place.longitude().cos(), place.longitude().sin()].map(|part| part * place.latitude().cos())
}

impl Channels {
    /// The signal, plus noise of `scale` times the channels' amplitude.
    pub(in crate::likelihood) fn drawn(
        basis: &Arc<Basis>,
        (tdi, orientation): (Tdi, Orientation),
        extrinsic: Extrinsic,
        seed: u64,
        scale: f64,
    ) -> Result<Arc<Self>, Error> {
        let observed = &basis.observed;
        let course = Course::coalescing(observed, extrinsic.time(), orientation)?;
        let (strips, energy) = course.drawn(observed, tdi, seed, scale)?;
        let strip = course.combined(&strips)?;
        let overlap = strip.overlap(observed)?;
        let contents =
            Contents { strip, shift: 0.0, overlap, has_noise: scale > 0.0, energy, warnings: Vec::new() };
        let data = Data::new(contents, observed, Arc::clone(observed), extrinsic)?;
        let received = Received { strips, course, modes: OnceLock::new() };
        Ok(Self::new(Arc::new(data), Arc::new(received), Arc::clone(basis)))
    }

    fn new(data: Arc<Data>, received: Arc<Received>, basis: Arc<Basis>) -> Arc<Self> {
        let roots = received.strips[0].roots.iter().enumerate();
        let patches: Vec<Patch> =
            roots.map(|(k, root)| Patch::new(&basis, &received, k, 0..root.leaves.len())).collect();
        Arc::new_cyclic(|itself| {
            let mut channels = Self {
                weight: patches.iter().map(|patch| patch.weight).sum(),
                sampled_roots: data.spread.roots_within(UNSAMPLED / data.snr().powi(2)),
                combined: Arc::new(Noisy::new(data, basis)),
                ceiling: 0.0,
                itself: itself.clone(),
                other: Mutex::default(),
                received,
                patches,
            };
            let (trial, orientation) = (channels.own_trial(), channels.received.course.orientation);
            let overlap = channels.overlap(&trial, orientation, 0.0, Effort::bounded(0.0));
            // Others divide by it, so it is positive even for pure noise.
            channels.ceiling = channels.value(&trial, &overlap, orientation).max(1.0);
            channels
        })
    }

    /// The reference, as a template.
    fn own_trial(&self) -> Trial {
        Trial::near(self.basis(), &zeros(self.reference().count()))
    }

    fn priors(&self) -> [Prior; 5] {
        self.combined.data.extrinsic.place_priors()
    }

    fn modes(&self) -> &[Mode; 2] {
        self.received
            .modes
            .get_or_init(|| Mode::both(self, &self.own_trial(), self.received.course.orientation, 0.0))
    }

    fn overlap(&self, trial: &Trial, orientation: Orientation, shift: f64, effort: Effort) -> Overlap {
        self.overlap_on(InstructionSet::current(), trial, orientation, shift, effort)
    }

    fn overlap_on(
        &self,
        set: InstructionSet,
        trial: &Trial,
        orientation: Orientation,
        shift: f64,
        effort: Effort,
    ) -> Overlap {
        let data = &*self.combined.data;
        let care = Care {
            roots: if effort.is_bounded() { self.sampled_roots } else { data.cuts[0].roots },
            variance: (CELL_TOLERANCE / data.snr()).powi(2) * self.weight,
            depth: effort.depth(),
        };
        Overlap::new(set, Walk::new(self, trial.series(), orientation.sight(), shift, care), self.weight)
    }

    /// √⟨h|h⟩ to about a per cent, without following the phase.
    fn size(&self, trial: &Trial, orientation: Orientation, shift: f64) -> f64 {
        let care =
            Care { roots: self.sampled_roots, variance: SIZE_TOLERANCE.powi(2) * self.weight, depth: 0 };
        let walk = Walk::new(self, trial.series(), orientation.sight(), shift, care);
        Overlap::new(InstructionSet::current(), walk, self.weight).of(course::amplitudes(orientation)).1
    }

    /// ln L from an overlap, with distance and phase removed.
    fn value(&self, trial: &Trial, overlap: &Overlap, orientation: Orientation) -> f64 {
        let (data, (z, size)) = (&*self.combined.data, overlap.of(course::amplitudes(orientation)));
        match data.extrinsic.is_marginalised() {
            true => data.loudness(trial.growth * size).log_mean(z.norm_sqr().sqrt()),
            false => 0.5 * z.norm_sqr(),
        }
    }

    /// A sampler's template, its orientation and its shift. One with no place has the reference's.
    fn placed(&self, template: &Template) -> (Trial, Orientation, f64) {
        let (trial, own) = (self.combined.trial(template), self.received.course.orientation);
        let Some([longitude, latitude, inclination, polarisation, time]) = template.place else {
            return (trial, own, 0.0);
        };
        let shift = self.combined.data.shift_at(&trial, time);
        (trial, angles(own, [longitude, latitude, inclination, polarisation]), shift)
    }

    /// ln L of any inspiral on the nodes of `basis`, at a time of coalescence or with that removed.
    pub(in crate::likelihood) fn log_likelihood_of(
        &self,
        basis: &Arc<Basis>,
        inspiral: &dyn Inspiral,
        orientation: Orientation,
        time: Option<f64>,
    ) -> Result<f64, Error> {
        if !Arc::ptr_eq(basis, &self.combined.tree.basis) {
            let mut last = self.other.lock().unwrap_or_else(PoisonError::into_inner);
            last.take_if(|other| !Arc::ptr_eq(basis, &other.combined.tree.basis));
            let other = Arc::clone(last.get_or_insert_with(|| self.moved_to(Arc::clone(basis))));
            drop(last);
            return other.log_likelihood_of(basis, inspiral, orientation, time);
        }
        let trial = self.combined.trial_of(inspiral)?;
        let Some(time) = time else { return Ok(timing::log_likelihood(self, &trial, orientation)) };
        let overlap =
            self.overlap(&trial, orientation, self.combined.data.shift_at(&trial, time), Effort::exact());
        Ok(self.value(&trial, &overlap, orientation))
    }

    fn moved_to(&self, basis: Arc<Basis>) -> Arc<Self> {
        Self::new(Arc::clone(&self.combined.data), Arc::clone(&self.received), basis)
    }
}

impl FastLikelihood for Channels {
    fn basis(&self) -> &Basis {
        &self.combined.tree.basis
    }

    fn on(&self, basis: Basis) -> Arc<dyn FastLikelihood> {
        self.moved_to(Arc::new(basis))
    }

    fn reference(&self) -> &Reference {
        &self.basis().reference
    }

    fn ceiling(&self) -> f64 {
        self.ceiling
    }

    fn baseline(&self) -> f64 {
        self.combined.baseline()
    }

    fn log_likelihood(&self, template: &Template, effort: Effort) -> f64 {
        let (trial, orientation, shift) = self.placed(template);
        if let Some(trials) = template.trials {
            let data = &*self.combined.data;
            let loudness = data.loudness(trial.growth * self.size(&trial, orientation, shift));
            return match (data.extrinsic.is_marginalised(), data.has_noise) {
                (true, true) => loudness.log_typical(trials),
                (true, false) => loudness.log_mean(0.0),
                (false, _) => 0.0,
            };
        }
        self.value(&trial, &self.overlap(&trial, orientation, shift, effort), orientation)
    }

    fn roughness(&self, template: &Template) -> f64 {
        self.basis().roughness(template)
    }

    fn metric(&self, kept: Interval) -> Metric {
        let own = self.received.course.orientation;
        self.basis().at_nodes(&Regression::new(self, own, course::amplitudes(own), kept).whitening, 1.0)
    }

    fn placement(&self, kept: Interval) -> Option<Placement> {
        Some(Placement::new(self.itself.upgrade()?, kept))
    }

    fn guess_modes(
        &self,
        best: &Template,
        family: &dyn Fn() -> Vec<Nodes>,
        kept: [Interval; 2],
    ) -> Vec<ModeGuess> {
        self.itself.upgrade().map_or_else(Vec::new, |itself| guesses::all(&itself, best, family, kept))
    }

    fn goodness_of_fit(&self, template: &Template) -> Option<f64> {
        goodness::p_value(self, template)
    }

    fn draw_extrinsic(
        &self,
        template: &Template,
        [turn, offset, choice, a, b, c, d]: [f64; 7],
    ) -> Option<([f64; 3], f64)> {
        let data = Some(&*self.combined.data).filter(|data| data.extrinsic.is_marginalised())?;
        let (trial, orientation, shift) = self.placed(template);
        if let Some(trials) = template.trials {
            let size = self.size(&trial, orientation, shift);
            let z = data.loudness(trial.growth * size).typical_overlap(trials, [offset, choice]);
            let z = Complex64::from_polar(z * f64::from(data.has_noise), TAU * turn);
            return Some((data.draw(&trial, (shift, z, size), [a, b, c, d]), 0.0));
        }
        let overlap = self.overlap(&trial, orientation, shift, Effort::bounded(0.0));
        let (z, size) = overlap.of(course::amplitudes(orientation));
        let error = if data.has_noise { z.norm() * overlap.missed.sqrt() } else { 0.0 };
        Some((data.draw(&trial, (shift, z, size), [a, b, c, d]), error))
    }
}

#[cfg(test)]
mod tests {
    use darkdress_detector::Detector;
    use darkdress_system::{Binary, Spike};
    use darkdress_units::{Length, Mass};

    use super::*;
    use crate::{Likelihood, Model, Signal, Window};

    #[test]
    fn every_instruction_set_agrees_with_scalar_code() {
        let binary = Binary::new(Mass::solar(1e5), Mass::solar(30.0)).unwrap();
        let spike = Spike::primordial(binary.primary()).unwrap();
        let signal = Signal::new(&Model::Static, binary, spike, Length::megaparsecs(1e3), Window::default());
        let (tdi, own) = (Tdi::new(Detector::Lisa).unwrap(), Orientation::new(1.0, 0.5, 1.0, 0.2).unwrap());
        let likelihood = Likelihood::in_channels(signal.unwrap(), tdi, own, Extrinsic::marginalised());
        let channels = likelihood.unwrap().channels.unwrap();
        let trial = Trial::near(channels.basis(), &vec![1e-6; channels.reference().count()]);
        let on = |set| {
            channels
                .overlap_on(set, &trial, moved(own, 1.01, -0.5), 30.0, Effort::exact())
                .of(own.amplitudes())
        };
        let (z, size) = on(InstructionSet::Scalar);
        for set in InstructionSet::available() {
            assert!(
                (on(set).0 - z).norm() < 1e-7 * z.norm() && (on(set).1 / size - 1.0).abs() < 1e-7,
                "{set}"
            );
        }
    }
}
