//! The search near a candidate in three channels.
//!
//! The channels are combined for one orientation, and searched as a single one is. If the signal that turns up has
//! another orientation, or lies a little off on the sky, the search is repeated with that.

use std::f64::consts::PI;
use std::sync::Arc;

use super::super::candidate::{self, Found};
use super::super::data::{Contents, Data};
use super::super::spread::Spread;
use super::super::strip::{Envelope, Strip};
use super::modes::Mode;
use super::{Channels, Course, Received, Strips, angles};
use crate::likelihood::{Basis, Effort, Observed};
use crate::{Error, Extrinsic};

/// The candidate's orientation stays unless another gains this much in ln L. Noise alone gives half of four.
const WORTHWHILE: f64 = 6.0;

/// Three strips, and what was found in them.
pub(in super::super) struct Sighting {
    strips: Strips,
    course: Course,
    /// The strip that they make on that course.
    combined: Strip,
    pub(in super::super) spread: Spread,
    pub(in super::super) found: Found,
}

impl Sighting {
    /// Searches strips that are counted from the candidate on this course, and came from bins of this width.
    pub(in super::super) fn new(
        candidate: &Arc<Observed>,
        (strips, course): (Strips, Course),
        extrinsic: &Extrinsic,
        bin: f64,
    ) -> Result<Self, Error> {
        let mut best = Self::on(candidate, strips, course, (bin, true))?;
        // One of the two circular polarisations holds at least half of any wave's power. Both are always tried, since
        // the wrong one can find a weaker copy of the signal, which LISA's turning puts a few cycles a year away.
        let own = best.course.orientation;
        for inclination in [0.0, PI] {
            let course = best.course.turned(angles(own, [own.longitude(), own.latitude(), inclination, 0.0]));
            let (combined, spread, found) = search(candidate, &best.strips, &course, (bin, true))?;
            if found.is_signal && 0.5 * (found.overlap.powi(2) - best.found.overlap.powi(2)) > WORTHWHILE {
                best = Self { course, combined, spread, found, ..best };
            }
        }
        if best.found.is_signal { best.turned(candidate, extrinsic, bin) } else { Ok(best) }
    }

    fn on(
        candidate: &Arc<Observed>,
        strips: Strips,
        course: Course,
        how: (f64, bool),
    ) -> Result<Self, Error> {
        let (combined, spread, found) = search(candidate, &strips, &course, how)?;
        Ok(Self { strips, course, combined, spread, found })
    }

    /// This sighting, or a louder one with the orientation that its waveform prefers.
    fn turned(self, candidate: &Arc<Observed>, extrinsic: &Extrinsic, bin: f64) -> Result<Self, Error> {
        let Self { strips, course, combined, spread, found } = self;
        let contents = Contents {
            strip: combined,
            shift: 0.0,
            overlap: found.overlap,
            has_noise: true,
            energy: 0.0,
            warnings: Vec::new(),
        };
        let data = Arc::new(Data::new(contents, candidate, Arc::clone(candidate), extrinsic.clone())?);
        let received = Arc::new(Received { strips, course, modes: Default::default() });
        let basis = Arc::new(Basis::resolving_signal(&Arc::new(Observed {
            snr: found.overlap,
            ..(**candidate).clone()
        }))?);
        let channels = Channels::new(Arc::clone(&data), Arc::clone(&received), basis);

        let ((trial, shift), own) = (found.trial(&channels.combined.tree.basis), received.course.orientation);
        let before = channels.overlap(&trial, own, shift, Effort::bounded(0.0)).of(own.amplitudes()).0.norm();
        let [south, north] =
            Mode::both(&channels, &trial, received.course.displaced(found.offset.sky), shift);
        let best = if south.log_mean > north.log_mean { south } else { north };
        drop(channels);
        let (Some(Received { mut strips, course, .. }), Some(data)) =
            (Arc::into_inner(received), Arc::into_inner(data))
        else {
            return Err(Error::NoTemplate);
        };
        if found.offset.sky == [0.0; 2] && 0.5 * (best.overlap * best.overlap - before * before) < WORTHWHILE
        {
            return Ok(Self { strips, course, combined: data.strip, spread, found });
        }
        let turned = course.turned(best.orientation);
        turned.adopt(&mut strips, &course)?;
        Self::on(candidate, strips, turned, (bin, false))
    }

    /// The likelihood, with the strips counted from what was found. `contents` is given its strip, shift and overlap.
    pub(in super::super) fn likelihood(
        self,
        candidate: Arc<Observed>,
        extrinsic: Extrinsic,
        contents: impl FnOnce(Strip, f64, f64) -> Contents,
    ) -> Result<(Arc<Basis>, Arc<Channels>), Error> {
        let Self { mut strips, course: before, found, .. } = self;
        let (basis, shift) = found.recentre(&candidate, &mut strips)?;
        let course = Course::new(&basis.observed, before.end() - shift / (2.0 * PI), before.orientation)?;
        course.adopt(&mut strips, &before)?;
        let strip = course.combined(&strips)?;
        let overlap = strip.overlap(&basis.observed)?;
        let data = Data::new(contents(strip, shift, overlap), &basis.observed, candidate, extrinsic)?;
        let received = Received { strips, course, modes: Default::default() };
        Ok((Arc::clone(&basis), Channels::new(Arc::new(data), Arc::new(received), basis)))
    }
}

/// Searches the strip that a course makes of bins of this width, and the sky nearby if that is free.
fn search(
    candidate: &Arc<Observed>,
    strips: &Strips,
    course: &Course,
    (bin, is_sky_free): (f64, bool),
) -> Result<(Strip, Spread, Found), Error> {
    let combined = course.combined(strips)?;
    let spread = Spread::new(&combined, &Envelope::new(candidate)?);
    let found = candidate::search(candidate, (&combined, &spread), bin, |bins| {
        if is_sky_free { course.doppler_phases(bins) } else { Vec::new() }
    })?;
    Ok((combined, spread, found))
}
