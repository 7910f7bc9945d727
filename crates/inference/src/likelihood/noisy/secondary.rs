//! The peaks that noise gives the likelihood of one hypothesis.
//!
//! A template can follow most of a signal, and match the noise over the rest of the band. At an SNR of 12 such peaks
//! often hold much of the evidence, though each is too small for a sampler to find. So a [ladder](super::ladder) looks
//! for them, along the principal components of the phases of templates around the best fit.

use nalgebra::DMatrix;

use super::Noisy;
use super::bins::{Bins, Phase, combined};
use super::candidate::{FAINTEST, FOUND};
use super::ladder::{Ladder, MOST};
use super::sub_bands::SubBands;
use crate::likelihood::{Nodes, zeros};

/// The search ignores the roots at the top of the band that hold less SNR² than this.
const INAUDIBLE: f64 = 0.3;
/// With so many sub-bands, no template around the best fit has a bend in any that matters.
const SUB_BANDS: usize = 64;
/// A template whose phase is further from the best fit's than this, in radians of root mean square, says nothing of it.
const FURTHEST: f64 = 150.0;
/// A component is left out if the templates spread along it by less than this many standard deviations.
const NARROWEST: f64 = 0.3;
/// The prior on a component is this many times wider than the templates' spread.
const GENEROSITY: f64 = 1.5;
/// The prior on the time, and on the Doppler phase along each axis of the ecliptic, in radians of root mean square.
const PRIORS: (f64, f64) = (1e3, 5.0);
/// The place on the sky moves by no more than about this, in radians, so that the antenna patterns stay as they are.
const LONGEST_MOVE: f64 = 0.1;
/// A peak this far below the highest holds nothing of the evidence.
const DEPTH: f64 = 8.0;

/// A peak of the likelihood.
pub(super) struct Secondary {
    /// δ at the nodes.
    pub(super) difference: Nodes,
    pub(super) shift: f64,
    /// How far it lies from the reference's place on the sky, along the two axes of the ecliptic.
    pub(super) sky: [f64; 2],
}

impl Noisy {
    /// Whether there is a signal whose peaks may lie away from the reference: in noise, or in a user's data.
    pub(super) fn has_secondaries(&self) -> bool {
        (self.data.has_noise || self.data.extrinsic.is_candidate()) && self.data.overlap >= FOUND
    }

    /// The peaks around a waveform, from the highest down. `family` has δ at the nodes of some templates around it.
    ///
    /// `doppler` gives the phases that a move along each axis of the ecliptic adds, if the sky matters.
    pub(super) fn secondaries(
        &self,
        best: &Secondary,
        family: &[Nodes],
        doppler: impl FnOnce(&Bins<'_>) -> Vec<Phase>,
    ) -> Vec<Secondary> {
        let (basis, data) = (&*self.tree.basis, &*self.data);
        let power = data.overlap.max(FAINTEST).powi(2);
        let Ok(bins) = Bins::new(&data.strip, &basis.observed, data.spread.roots_within(INAUDIBLE / power))
        else {
            return Vec::new();
        };
        let (sub_bands, terms) = (SubBands::new(&bins, SUB_BANDS), bins.terms(basis));
        let phase = |difference: &[f64]| sub_bands.mean(&terms.phase(&basis.series(difference)));
        let (time, own) = (sub_bands.mean(&bins.of_shift(1.0)), phase(&best.difference));
        let doppler: Vec<Phase> = doppler(&bins).iter().map(|own| sub_bands.mean(own)).collect();
        let origin =
            combined([&own, &time].into_iter().chain(&doppler), &[1.0, best.shift, best.sky[0], best.sky[1]]);

        // Each phase is counted at the shift that fits it best.
        let variance = |phase: &Phase| sub_bands.covariance(phase, phase);
        let timed = |phase: &Phase| {
            let shift = -sub_bands.covariance(phase, &time) / variance(&time);
            (combined([phase, &time], &[1.0, shift]), shift)
        };
        let members =
            family.iter().map(|member| (member, timed(&combined([&phase(member), &own], &[1.0, -1.0]))));
        let members: Vec<_> =
            members.filter(|(_, (phase, _))| variance(phase) < FURTHEST * FURTHEST).collect();
        if members.is_empty() {
            return Vec::new();
        }
        let products = DMatrix::from_fn(members.len(), members.len(), |i, j| {
            sub_bands.covariance(&members[i].1.0, &members[j].1.0) / members.len() as f64
        });
        let eigen = products.symmetric_eigen();
        let mut order: Vec<usize> =
            (0..members.len()).filter(|&k| eigen.eigenvalues[k] * power > NARROWEST * NARROWEST).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        order.truncate(MOST - 1 - doppler.len());
        let scale = (members.len() as f64).sqrt().recip();
        let components: Vec<Vec<f64>> =
            order.iter().map(|&k| eigen.eigenvectors.column(k).iter().map(|x| x * scale).collect()).collect();

        let mut shapes = vec![(time.clone(), PRIORS.0 / variance(&time).sqrt())];
        let on_sky =
            |own: &Phase| (own.clone(), (PRIORS.1 / variance(&timed(own).0).sqrt()).min(LONGEST_MOVE));
        shapes.extend(doppler.iter().map(on_sky));
        shapes
            .extend(components.iter().map(|own| (combined(members.iter().map(|m| &m.1.0), own), GENEROSITY)));
        let ladder = Ladder::new(&sub_bands, origin, &shapes);
        // The posterior can be a long ridge, so the ladder starts from the members too.
        let member = |k: usize| {
            let coordinate =
                |n: usize| Some(components.get(n.checked_sub(1 + doppler.len())?)?[k] * members.len() as f64);
            std::array::from_fn(|n| coordinate(n).unwrap_or(0.0))
        };
        let (top, starts) = (ladder.top(&ladder.whole(power), [0.0; MOST]), (0..members.len()).map(member));
        let peaks = ladder.regrown(vec![top], &starts.collect::<Vec<_>>(), FAINTEST * FAINTEST);

        let least = peaks.first().map_or(0.0, |best| best.score - DEPTH);
        let secondary = |at: [f64; MOST]| {
            let (mut difference, mut shift) = (zeros(best.difference.len()), best.shift + at[0]);
            for (k, (member, (_, its_shift))) in members.iter().enumerate() {
                let part: f64 =
                    components.iter().zip(&at[1 + doppler.len()..]).map(|(own, x)| own[k] * x).sum();
                let changes = member.iter().zip(&best.difference).map(|(own, best)| own - best);
                difference.iter_mut().zip(changes).for_each(|(sum, change)| *sum += part * change);
                shift += part * its_shift;
            }
            difference.iter_mut().zip(&best.difference).for_each(|(sum, best)| *sum += best);
            let sky = std::array::from_fn(|k| best.sky[k] + if doppler.is_empty() { 0.0 } else { at[1 + k] });
            Secondary { difference, shift, sky }
        };
        peaks.iter().filter(|peak| peak.score >= least).map(|peak| secondary(peak.at)).collect()
    }
}
