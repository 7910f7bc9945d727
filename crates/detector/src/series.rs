//! A waveform sampled on a uniform grid of frequencies.

use darkdress_units::Frequency;
use num_complex::Complex64;

use crate::{Band, Error};

/// Complex strain h̃(f) in 1/Hz, at evenly spaced frequencies.
///
/// The Fourier convention is that of LAL, PyCBC and NumPy: h̃(f) = ∫ h(t) e^(−2πift) dt.
#[derive(Clone, Debug, PartialEq)]
pub struct FrequencySeries {
    start: Frequency,
    step: Frequency,
    end: Frequency,
    values: Vec<Complex64>,
}

impl FrequencySeries {
    /// The series whose sample k is at `start` + k `step`. The start may be 0 Hz.
    pub fn new(start: Frequency, step: Frequency, values: Vec<Complex64>) -> Result<Self, Error> {
        check_count(values.len())?;
        let end = start + step * (values.len() - 1) as f64;
        if !(start.is_non_negative() && step.is_positive() && end.is_positive()) {
            return Err(Error::Grid { start, step });
        }
        Self { start, step, end, values }.checked()
    }

    /// Samples a waveform at `count` frequencies, from one end of a band to the other.
    pub fn from_fn(
        band: Band,
        count: usize,
        waveform: impl FnMut(Frequency) -> Complex64,
    ) -> Result<Self, Error> {
        check_count(count)?;
        let (start, end) = (band.start(), band.end());
        let mut series = Self { start, step: (end - start) / (count - 1) as f64, end, values: Vec::new() };
        series.values = (0..count).map(|index| series.frequency(index, count)).map(waveform).collect();
        series.checked()
    }

    /// The first frequency.
    pub fn start(&self) -> Frequency {
        self.start
    }

    /// The spacing of the frequencies.
    pub fn step(&self) -> Frequency {
        self.step
    }

    /// The frequency of each sample.
    pub fn frequencies(&self) -> impl ExactSizeIterator<Item = Frequency> + DoubleEndedIterator {
        (0..self.values.len()).map(|index| self.frequency(index, self.values.len()))
    }

    /// The samples.
    pub fn values(&self) -> &[Complex64] {
        &self.values
    }

    /// Whether every sample of another series is at this one's frequency, to within rounding.
    pub(crate) fn shares_grid(&self, other: &Self) -> bool {
        let slack = 1e-14 * self.end.in_hertz();
        let close = |a: Frequency, b: Frequency| (a - b).in_hertz().abs() <= slack;
        self.values.len() == other.values.len()
            && close(self.start, other.start)
            && close(self.end, other.end)
    }

    /// The last frequency is exact, so that rounding cannot take it past the end of a signal.
    fn frequency(&self, index: usize, count: usize) -> Frequency {
        if index + 1 == count { self.end } else { self.start + self.step * index as f64 }
    }

    fn checked(self) -> Result<Self, Error> {
        match self.values.iter().position(|value| !value.is_finite()) {
            Some(index) => Err(Error::Waveform(self.frequency(index, self.values.len()))),
            None => Ok(self),
        }
    }
}

fn check_count(count: usize) -> Result<(), Error> {
    if (2..=1 << 28).contains(&count) { Ok(()) } else { Err(Error::SampleCount(count)) }
}
