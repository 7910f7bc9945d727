//! The frequency bins of any series.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use darkdress_inference::Exposure;
use darkdress_inference::response::aet_from_xyz;
use darkdress_units::{Frequency, Time};
use darkdress_waveform::Complex64;

use crate::series::{BLOCK, Observer};
use crate::window::Window;
use crate::{Domain, Error, Grid, Series, gaps};

/// The bins of a [`Series`], in 1/Hz, with NumPy's Fourier sign and t = 0 as their origin.
pub struct Spectrum<'a> {
    series: &'a Series,
    bins: Grid,
    tapered: Option<Tapered>,
}

/// A time series that is ready for its transform.
struct Tapered {
    /// Each channel, padded with zeros.
    samples: Vec<Vec<f64>>,
    window: Arc<Window>,
    /// The mean of the window's square, padding included.
    noise_share: f64,
}

impl<'a> Spectrum<'a> {
    pub(crate) fn new(
        series: &'a Series,
        lowest: Frequency,
        observer: &mut Observer<'_>,
    ) -> Result<Self, Error> {
        let (grid, channels) = (series.grid(), series.channels());
        if grid.domain == Domain::Frequency {
            return Ok(Self { series, bins: grid, tapered: None });
        }
        let (bins, length) = grid.transformed(channels)?;
        let mut samples: Vec<Vec<f64>> = (0..channels).map(|_| Vec::with_capacity(length)).collect();
        series.each_block(observer, |rows| {
            for (column, samples) in (1..).zip(&mut samples) {
                samples.extend(rows.chunks(1 + channels).map(|row| row[column]));
            }
            Ok(())
        })?;
        // Gaps come first, since a sum of X, Y and Z would hide the zeros of one of them.
        gaps::mark(&mut samples);
        if let ([x, y, z], true) = (&mut samples[..], series.is_michelson) {
            for ((x, y), z) in x.iter_mut().zip(y).zip(z) {
                [*x, *y, *z] = aet_from_xyz([*x, *y, *z]);
            }
        }
        let window = Arc::new(Window::new(&samples[0], (lowest.in_hertz() * grid.step).recip()));
        let mut noise_share = 0.0;
        for samples in &mut samples {
            noise_share = window.apply(samples) / length as f64;
            samples.resize(length, 0.0);
        }
        Ok(Self { series, bins, tapered: Some(Tapered { samples, window, noise_share }) })
    }

    /// The first frequency, the step and the number of bins.
    pub fn bins(&self) -> (Frequency, Frequency, usize) {
        (Frequency::hertz(self.bins.first), Frequency::hertz(self.bins.step), self.bins.count)
    }

    /// The window of a time series, which templates must meet too.
    pub fn exposure(&self) -> Option<Exposure<'static>> {
        let (grid, tapered) = (self.series.grid(), self.tapered.as_ref()?);
        let (start, end) = (Time::seconds(grid.first), Time::seconds(grid.at(grid.count - 1)));
        let window = Arc::clone(&tapered.window);
        let weight = move |time: Time| window.at((time.in_seconds() - grid.first) / grid.step);
        Some(Exposure::new(start, end, tapered.noise_share, weight))
    }

    /// Hands over the bins in order, many at a time, with the channels of each bin side by side.
    ///
    /// The observer is told the part that is done, and can cancel.
    pub fn each_block(
        self,
        mut observer: impl FnMut(f64) -> ControlFlow<()>,
        mut take: impl FnMut(&[Complex64]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (grid, mut values) = (self.series.grid(), Vec::new());
        let Some(Tapered { samples, .. }) = self.tapered else {
            return self.series.each_block(&mut observer, |rows| {
                values.clear();
                for row in rows.chunks(grid.domain.width(self.series.channels())) {
                    values.extend(row[1..].as_chunks().0.iter().map(|&[re, im]| Complex64::new(re, im)));
                }
                take(&values)
            });
        };
        let length = samples[0].len();
        let transform = crate::fft::forward(length);
        let transformed = |mut samples: Vec<f64>| {
            let mut spectrum = transform.make_output_vec();
            let outcome = transform.process(&mut samples, &mut spectrum);
            outcome.map(|()| spectrum).map_err(|error| Error::Format(error.to_string()))
        };
        let spectra = samples.into_iter().map(transformed).collect::<Result<Vec<_>, _>>()?;
        drop(transform);
        (0..self.bins.count).step_by(BLOCK).try_for_each(|first| {
            observer(first as f64 / self.bins.count as f64).continue_value().ok_or(Error::Cancelled)?;
            values.clear();
            for bin in first..self.bins.count.min(first + BLOCK) {
                let factor = grid.turn(bin, length).conj() * grid.step;
                values.extend(spectra.iter().map(|spectrum| spectrum[bin] * factor));
            }
            take(&values)
        })
    }
}

impl fmt::Debug for Spectrum<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Spectrum").field("bins", &self.bins).finish_non_exhaustive()
    }
}
