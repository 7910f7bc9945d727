//! A noise curve given as a table.

use std::fmt;
use std::str::FromStr;

use darkdress_units::Frequency;

use crate::{Band, Error, NoiseCurve};

/// The quantity that a table of noise holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NoiseKind {
    /// `asd`: the amplitude spectral density √S, in 1/√Hz.
    Asd,
    /// `psd`: the one-sided power spectral density S, in 1/Hz.
    Psd,
    /// `hc`: the characteristic strain √(fS).
    CharacteristicStrain,
}

impl NoiseKind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Asd, Self::Psd, Self::CharacteristicStrain];

    /// The name that is displayed and parsed.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Asd => "asd",
            Self::Psd => "psd",
            Self::CharacteristicStrain => "hc",
        }
    }

    /// Whether a curve of this kind can have this smallest value.
    ///
    /// Only the most sensitive point is judged: a curve's walls and lines may be of any height.
    pub(crate) fn admits(self, smallest: f64) -> bool {
        match self {
            Self::Asd | Self::CharacteristicStrain => (1e-28..1e-9).contains(&smallest),
            Self::Psd => (1e-56..1e-28).contains(&smallest),
        }
    }

    fn log_psd(self, frequency: Frequency, value: f64) -> f64 {
        match self {
            Self::Asd => 2.0 * value.ln(),
            Self::Psd => value.ln(),
            Self::CharacteristicStrain => 2.0 * value.ln() - frequency.in_hertz().ln(),
        }
    }
}

impl fmt::Display for NoiseKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

impl FromStr for NoiseKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL.iter().find(|kind| kind.name().eq_ignore_ascii_case(name));
        known.copied().ok_or_else(|| Error::UnknownKind(name.to_owned()))
    }
}

/// A noise curve that is a power law between given points, and has no sensitivity outside them.
#[derive(Clone, Debug, PartialEq)]
pub struct TabulatedNoise {
    frequencies: Vec<Frequency>,
    values: Vec<f64>,
    segments: Vec<Segment>,
    kind: NoiseKind,
    range: Band,
}

/// The power law from one point to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Segment {
    log_psd: f64,
    slope: f64,
}

#[derive(Clone, Copy)]
struct Point {
    row: usize,
    frequency: Frequency,
    value: f64,
}

impl TabulatedNoise {
    /// The curve through `(frequency, value)` points, in rising or falling order.
    ///
    /// Tables made by an FFT begin at 0 Hz and are often padded with zeros or infinities. Such
    /// points are dropped from both ends, as are exact repeats. An infinite value inside the table
    /// is a notch, with no sensitivity up to the points on either side.
    ///
    /// The smallest value must be from 1e-28 to 1e-9 for an ASD or a characteristic strain, and from
    /// 1e-56 to 1e-28 for a PSD. Size cannot tell the first two apart. [`Error::row`] gives the
    /// index of a point that is refused.
    pub fn new(points: impl IntoIterator<Item = (Frequency, f64)>, kind: NoiseKind) -> Result<Self, Error> {
        let mut points = checked(points)?;
        put_in_rising_order(&mut points)?;
        let points = without_padding(&points)?;
        if let Some(best) = points.iter().min_by(|a, b| a.value.total_cmp(&b.value))
            && !kind.admits(best.value)
        {
            return Err(Error::TableKind { row: best.row, stated: kind, smallest: best.value });
        }
        let segments = points.windows(2).map(|pair| {
            let [low, high] = [pair[0], pair[1]].map(|p| kind.log_psd(p.frequency, p.value));
            let width = ((pair[1].frequency - pair[0].frequency) / pair[0].frequency).ln_1p();
            if (low + high).is_finite() {
                Segment { log_psd: low, slope: (high - low) / width }
            } else {
                Segment { log_psd: f64::INFINITY, slope: 0.0 }
            }
        });
        Ok(Self {
            frequencies: points.iter().map(|point| point.frequency).collect(),
            values: points.iter().map(|point| point.value).collect(),
            segments: segments.collect(),
            kind,
            range: Band::new(points[0].frequency, points[points.len() - 1].frequency)?,
        })
    }

    /// The points in use, in rising order. With [`kind`](Self::kind) they rebuild the curve exactly.
    pub fn points(&self) -> impl ExactSizeIterator<Item = (Frequency, f64)> {
        self.frequencies.iter().copied().zip(self.values.iter().copied())
    }

    /// The quantity that the points hold.
    pub fn kind(&self) -> NoiseKind {
        self.kind
    }
}

impl NoiseCurve for TabulatedNoise {
    fn psd(&self, frequency: Frequency) -> f64 {
        if !self.range.contains(frequency) {
            return f64::INFINITY;
        }
        let index = self.frequencies[1..self.segments.len()].partition_point(|&f| f <= frequency);
        let Segment { log_psd, slope } = self.segments[index];
        (log_psd + slope * (frequency / self.frequencies[index]).ln()).exp()
    }

    fn range(&self) -> Option<Band> {
        Some(self.range)
    }

    fn breakpoints(&self) -> &[Frequency] {
        &self.frequencies
    }
}

/// Numbers the points, and leaves out those at 0 Hz.
fn checked(points: impl IntoIterator<Item = (Frequency, f64)>) -> Result<Vec<Point>, Error> {
    let mut kept = Vec::new();
    let mut late_zero = None;
    for (row, (frequency, value)) in points.into_iter().enumerate() {
        if !frequency.is_non_negative() {
            return Err(Error::TableFrequency { row, frequency });
        }
        if frequency == Frequency::ZERO {
            late_zero = kept.last().map(|last: &Point| (row, last.frequency));
            continue;
        }
        if let Some((row, previous)) = late_zero {
            return Err(Error::TableOrder { row, frequency: Frequency::ZERO, previous });
        }
        if !(value >= 0.0) {
            return Err(Error::TableValue { row, value });
        }
        kept.push(Point { row, frequency, value });
    }
    Ok(kept)
}

fn put_in_rising_order(points: &mut Vec<Point>) -> Result<(), Error> {
    points.dedup_by(|a, b| a.frequency == b.frequency && a.value == b.value);
    // The majority decides the direction, so that the error names the point that is astray.
    let rises = points.windows(2).filter(|pair| pair[0].frequency < pair[1].frequency).count();
    let rising = 2 * rises + 1 >= points.len();
    for pair in points.windows(2) {
        let (previous, Point { row, frequency, .. }) = (pair[0].frequency, pair[1]);
        if frequency == previous {
            return Err(Error::TableRepeat { row, frequency });
        }
        if (previous < frequency) != rising {
            return Err(Error::TableOrder { row, frequency, previous });
        }
    }
    if !rising {
        points.reverse();
    }
    Ok(())
}

/// The points from the first real value to the last.
fn without_padding(points: &[Point]) -> Result<&[Point], Error> {
    let is_real = |point: &Point| point.value > 0.0 && point.value.is_finite();
    let inner = match (points.iter().position(is_real), points.iter().rposition(is_real)) {
        (Some(first), Some(last)) if first < last => &points[first..=last],
        (first, _) => return Err(Error::TooFewPoints(usize::from(first.is_some()))),
    };
    match inner.iter().find(|point| point.value == 0.0) {
        Some(&Point { row, value, .. }) => Err(Error::TableValue { row, value }),
        None => Ok(inner),
    }
}
