//! Reducing a frequency series to a strip, a block of bins at a time.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use darkdress_detector::Band;
use darkdress_units::{Frequency, Time};
use darkdress_waveform::{Complex64, Strain};

use super::Noisy;
use super::candidate::{self, Found};
use super::channels::{Course, Demodulation, Run, Sighting};
use super::data::{Contents, Data};
use super::level::Levels;
use super::moments::{Block, Moments};
use super::spread::Spread;
use super::strip::{Envelope, Strip};
use super::track::{Exposure, Track};
use crate::interval::Interval;
use crate::likelihood::Observed;
use crate::{DataFault, Error, Extrinsic, Likelihood, Warning};

/// The bins whose strain is worked out together. They stay in the cache.
const BLOCK: usize = 4096;
/// With fewer bins in the band than this, a sum over them says nothing of a chirp.
const FEWEST_BINS: usize = 64;
/// Data that hold less than the first part of the candidate's SNR² are refused, and less than the second are remarked on.
const HEARD: (f64, f64) = (0.05, 0.99);
/// Above this times the curve's power the data are refused, and below the second they count as free of noise.
const EXTREME_POWER: (f64, f64) = (10.0, 0.01);
/// Below this frequency in Hz, T holds almost none of a signal, and a real detector's noise is far above its ideal.
const T_MATTERS: f64 = 0.05;

/// A frequency series on its way to becoming a [`Likelihood`]. Its memory does not depend on the number of bins.
#[must_use]
pub struct Reduction<'a> {
    likelihood: Likelihood,
    extrinsic: Extrinsic,
    /// The candidate, in the part of its band that the data cover.
    observed: Arc<Observed>,
    strain: Strain,
    exposure: Option<(Exposure<'a>, Track)>,
    first: f64,
    step: f64,
    /// The positions of the bins that count, and of the next to come.
    bins: Range<usize>,
    next: usize,
    /// One for each channel.
    moments: Vec<Moments>,
    /// For LISA's three channels.
    demodulation: Option<Demodulation>,
    /// The part of the candidate's SNR² in the bins that count.
    covered: f64,
    warnings: Vec<Warning>,
}

impl<'a> Reduction<'a> {
    pub(crate) fn new(
        likelihood: Likelihood,
        extrinsic: Extrinsic,
        (first, step, count): (f64, f64, usize),
        exposure: Option<Exposure<'a>>,
    ) -> Result<Self, Error> {
        let whole = Arc::clone(&likelihood.observed);
        if !(first.is_finite() && step > 0.0 && step.is_finite()) {
            return Err(DataFault::Grid { first, step }.into());
        }
        let hertz = |band: Band| Interval::new(band.start().in_hertz(), band.end().in_hertz());
        let band = |span: Interval| Band::new(Frequency::hertz(span.low), Frequency::hertz(span.high)).ok();
        let within =
            |outer: Interval, own: Interval| Interval::new(outer.clamp(own.low), outer.clamp(own.high));
        let wave = whole.response.map(|_| whole.signal.at_barycentre(Time::seconds(extrinsic.time()), 0.0));
        let wave = wave.transpose()?;
        let channels = whole.response.zip(wave.as_ref());
        let channels = channels
            .map(|((tdi, orientation), wave)| darkdress_response::Signal::new(tdi, wave, orientation));
        let channels = channels.transpose()?;
        let snr_in = |span: Interval| match &channels {
            Some(channels) => channels.snr_in(band(span)?).ok(),
            None => whole.signal.snr_in(&*whole.noise, band(span)?).ok(),
        };
        // The Doppler shift moves the band's ends.
        let signal = hertz(whole.band);
        let signal = channels.as_ref().map_or(signal, |channels| within(signal, hertz(channels.band())));
        let total = snr_in(signal).unwrap_or(whole.snr);
        let part =
            |span: Interval| if span == signal { 1.0 } else { (snr_in(span).unwrap_or(0.0) / total).powi(2) };
        let mut warnings = Vec::new();
        let mut note = |fault: DataFault, heard: f64| match heard < HEARD.0 {
            true => Err(Error::Data(fault)),
            false => {
                warnings.push(Warning::Data(fault));
                Ok(())
            }
        };

        let held = Interval::new(first, first + step * (count as f64 - 1.0));
        let mut span = within(signal, Interval::new(held.low - step, held.high + step));
        if span != signal {
            let heard = part(span);
            note(
                DataFault::Band { data: (held.low, held.high), signal: (signal.low, signal.high), heard },
                heard,
            )?;
        }
        let mut observed_span = span;
        let track = exposure.as_ref().map(|_| Track::new(&whole, extrinsic.time())).transpose()?;
        if let Some((exposure, track)) = exposure.as_ref().zip(track.as_ref()) {
            span = within(
                span,
                Interval::new(track.frequency_at(exposure.span.low), track.frequency_at(exposure.span.high)),
            );
            let (heard, times) = (part(span), track.times());
            if heard < HEARD.1 * part(observed_span) {
                let data = (exposure.span.low, exposure.span.high);
                note(DataFault::Time { data, signal: (times.low, times.high), heard }, heard)?;
                observed_span = span;
            }
        }
        let position = |f: f64| (((f - first) / step).max(0.0) as usize).min(count);
        let bins = position(span.low + step * (1.0 - 1e-6))..position(span.high + step);
        let covered = band(observed_span).filter(|_| bins.len() >= FEWEST_BINS);
        let covered =
            covered.ok_or(DataFault::FewBins { bins: bins.len(), step, signal: (span.low, span.high) })?;

        let observed = Arc::new(Observed { band: covered, ..(*whole).clone() });
        let source = whole.signal.source().coalescing(Time::seconds(extrinsic.time()), extrinsic.phase())?;
        let demodulation = whole.response.map(|(tdi, orientation)| {
            Course::coalescing(&observed, extrinsic.time(), orientation)
                .map(|course| Demodulation::new(course, tdi))
        });
        Ok(Self {
            strain: Strain::new(whole.signal.inspiral(), source, covered.start(), covered.end())?,
            exposure: exposure.zip(track),
            moments: (0..likelihood.channel_count()).map(|_| Moments::new(&observed)).collect(),
            demodulation: demodulation.transpose()?,
            covered: part(span),
            next: 0,
            likelihood,
            extrinsic,
            observed,
            first,
            step,
            bins,
            warnings,
        })
    }

    /// Takes the next bins, in 1/Hz, with NumPy's Fourier sign and t = 0 as their origin. A NaN is left out.
    ///
    /// For a likelihood [in LISA's channels](Likelihood::in_channels), each bin is A, E and T side by side.
    pub fn add(&mut self, values: &[Complex64]) -> Result<(), Error> {
        let (start, width) = (self.next, self.moments.len());
        if !values.len().is_multiple_of(width) {
            return Err(DataFault::Ragged(values.len()).into());
        }
        self.next += values.len() / width;
        if let Some(k) = values.iter().position(|value| value.is_infinite()) {
            return Err(DataFault::Infinite(self.frequency(start + k / width)).into());
        }
        let end = self.bins.end.min(self.next);
        for first in (self.bins.start.max(start)..end).step_by(BLOCK) {
            self.add_block(
                first,
                &values[width * (first - start)..width * (end.min(first + BLOCK) - start)],
            )?;
        }
        Ok(())
    }

    fn frequency(&self, bin: usize) -> f64 {
        self.first + self.step * bin as f64
    }

    fn noise_share(&self) -> f64 {
        self.exposure.as_ref().map_or(1.0, |(own, _)| own.noise_share)
    }

    fn add_block(&mut self, first: usize, values: &[Complex64]) -> Result<(), Error> {
        let bins = first..first + values.len() / self.moments.len();
        let frequencies: Vec<Frequency> = bins.map(|bin| Frequency::hertz(self.frequency(bin))).collect();
        let (strains, envelope) = (self.strain.averaged(&frequencies), Envelope::new(&self.observed)?);
        let (share, exposure) = (self.noise_share(), self.exposure.as_ref());
        let block = Block {
            frequencies: &frequencies,
            step: self.step,
            strains: &strains,
            exposure: exposure.map(|own| &own.0),
        };
        let Some(demodulation) = &mut self.demodulation else {
            let time = |f: f64| exposure.map_or(0.0, |(_, track)| track.time_at(f));
            self.moments[0]
                .add(&block, values, |f| [envelope.squares(f).0.sqrt(), envelope.weight(f), time(f)]);
            return Ok(());
        };
        let channels = demodulation.reduce(&block, values, share)?;
        for (channel, values) in channels.iter().enumerate() {
            demodulation.add(&mut self.moments[channel], channel, (&block, values), &envelope);
        }
        Ok(())
    }

    /// Adds the bins that were held back near the channels' zeros, if the signal explains them. Warns of the others.
    fn add_held_back(&mut self) -> Result<(), Error> {
        let Some(demodulation) = &mut self.demodulation else { return Ok(()) };
        let (envelope, (runs, lost)) = (Envelope::new(&self.observed)?, demodulation.zeros.verdict());
        for Run { channel, frequencies, strains, values, .. } in &runs {
            let exposure = self.exposure.as_ref().map(|own| &own.0);
            let block = Block { frequencies, step: self.step, strains, exposure };
            demodulation.add(&mut self.moments[*channel], *channel, (&block, values), &envelope);
        }
        self.covered *= 1.0 - lost;
        if 1.0 - lost < HEARD.0 {
            return Err(DataFault::Zeros(lost).into());
        }
        self.warnings.extend((1.0 - lost < HEARD.1).then_some(Warning::Data(DataFault::Zeros(lost))));
        Ok(())
    }

    /// Checks the noise, and looks for a signal near the candidate. See [`Likelihood::warnings`] for what it found.
    pub fn finish(mut self) -> Result<Likelihood, Error> {
        if self.next < self.bins.end {
            return Err(DataFault::Short { given: self.next, needed: self.bins.end }.into());
        }
        self.add_held_back()?;
        let energies: Vec<_> = self.moments.iter().map(|own| own.energies.clone()).collect();
        let energy: f64 = energies.iter().flatten().map(|own| own.0).sum();
        let share = self.noise_share();
        let strips: Vec<Strip> = self.moments.drain(..).map(|own| own.into_strip(share)).collect();
        let spans: Vec<Interval> = strips[0].roots.iter().map(|root| root.span).collect();
        let judged = |(k, span): (usize, &Interval)| {
            let channels = energies.iter().take(if span.low < T_MATTERS { 2 } else { 3 });
            channels.fold((0.0, 0.0), |sum, own| (sum.0 + own[k].0, sum.1 + own[k].1))
        };
        let levels = Levels { energies: spans.iter().enumerate().map(judged).collect(), spans, share };
        if !energy.is_finite() {
            return Err(levels.fault(f64::INFINITY, 0..levels.spans.len()).into());
        }

        let observed = Arc::clone(&self.observed);
        match (<[Strip; 3]>::try_from(strips), self.demodulation.take()) {
            (Ok(strips), Some(Demodulation { course, .. })) => {
                self.check_gaps(&course.combined(&strips)?)?;
                let sighting = Sighting::new(&observed, (strips, course), &self.extrinsic, self.step)?;
                let has_noise = self.review(&levels, &sighting.spread, &sighting.found)?;
                let Self { likelihood, extrinsic, warnings, .. } = self;
                let contents =
                    |strip, shift, overlap| Contents { strip, shift, overlap, has_noise, energy, warnings };
                let (basis, channels) = sighting.likelihood(observed, extrinsic, contents)?;
                Ok(likelihood.with_data(basis, Arc::clone(&channels.combined), Some(channels)))
            }
            (strips, _) => {
                let mut strips = strips.map_or_else(|one| one, Vec::from);
                let spread = self.check_gaps(&strips[0])?;
                let found = candidate::search(&observed, (&strips[0], &spread), self.step, |_| Vec::new())?;
                let has_noise = self.review(&levels, &spread, &found)?;
                let Self { likelihood, extrinsic, warnings, .. } = self;
                let ((basis, shift), strip) =
                    (found.recentre(&observed, &mut strips)?, strips.swap_remove(0));
                let overlap = strip.overlap(&basis.observed)?;
                let contents = Contents { strip, shift, overlap, has_noise, energy, warnings };
                let data = Data::new(contents, &basis.observed, observed, extrinsic)?;
                Ok(likelihood.with_data(
                    Arc::clone(&basis),
                    Arc::new(Noisy::new(Arc::new(data), basis)),
                    None,
                ))
            }
        }
    }

    /// Refuses, or remarks on, a strip that lacks much of the candidate.
    fn check_gaps(&mut self, strip: &Strip) -> Result<Spread, Error> {
        let spread = Spread::new(strip, &Envelope::new(&self.observed)?);
        let heard = spread.norm / self.observed.snr.powi(2);
        if !(heard > HEARD.0) {
            return Err(DataFault::Gaps(heard).into());
        }
        self.warnings
            .extend((heard < HEARD.1 * self.covered).then_some(Warning::Data(DataFault::Gaps(heard))));
        Ok(spread)
    }

    /// Refuses, or remarks on, the noise and what was found. Says whether there is any noise.
    fn review(&mut self, levels: &Levels, spread: &Spread, found: &Found) -> Result<bool, Error> {
        let (power, fault) = levels.check(spread, found.energy);
        match fault {
            Some(fault) if power > EXTREME_POWER.0 => return Err(fault.into()),
            _ => self.warnings.extend(fault.map(Warning::Data)),
        }
        if !found.is_signal {
            self.warnings
                .push(Warning::Data(DataFault::NothingFound { loudest: found.overlap, within: found.reach }));
        } else {
            let factor = spread.norm.sqrt() / found.overlap;
            self.warnings.extend(self.extrinsic.misses(factor, &self.observed.signal, found.delay()));
        }
        self.likelihood.band_error = found.band_error(
            self.observed.band.start().in_hertz(),
            (self.first, self.step),
            self.observed.response.is_some(),
        );
        Ok(power > EXTREME_POWER.1)
    }
}

impl fmt::Debug for Reduction<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Reduction")
            .field("bins", &self.bins)
            .field("next", &self.next)
            .finish_non_exhaustive()
    }
}
