//! A series, and its reduction to a likelihood.

use std::fs::File;
use std::io::{Read, Seek};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use darkdress_inference::{Extrinsic, Likelihood};
use darkdress_units::Frequency;

use crate::grid::Shape;
use crate::rows::Rows;
use crate::{Error, Grid, Spectrum, npy, npz, table};

/// The rows that are read at a time.
pub(crate) const BLOCK: usize = 1 << 15;
/// A time or a frequency may miss the even grid by this part of a step, which moves a phase by under 0.01 rad.
const UNEVEN: f64 = 1e-3;

pub(crate) type Observer<'a> = dyn FnMut(f64) -> ControlFlow<()> + 'a;

/// What a reader finds in a file.
pub(crate) struct Contents {
    pub(crate) rows: Rows,
    pub(crate) shape: Shape,
    /// Whether the channels are X, Y and Z.
    pub(crate) is_michelson: bool,
    /// What the reader assumed or skipped.
    pub(crate) warnings: Vec<String>,
}

impl Contents {
    /// Those of an array whose columns have no names.
    pub(crate) fn new(rows: Rows, shape: Shape) -> Self {
        Self { rows, shape, is_michelson: false, warnings: Vec::new() }
    }
}

/// A file, by what its first bytes say it is.
enum Format {
    Npy(File),
    Npz(File),
    Table,
}

impl Format {
    fn of(path: &Path) -> Result<Self, Error> {
        // A pipe can be read only once, so it is left to the reader of tables.
        if !path.is_file() {
            return Ok(Self::Table);
        }
        let (mut file, mut start) = (File::open(path)?, Vec::new());
        file.by_ref().take(npy::MAGIC.len() as u64).read_to_end(&mut start)?;
        file.rewind()?;
        Ok(if !start.is_empty() && npy::MAGIC.starts_with(&start) {
            Self::Npy(file)
        } else if npz::MAGICS.iter().any(|magic| start.starts_with(*magic)) {
            Self::Npz(file)
        } else {
            Self::Table
        })
    }
}

/// A detector's data at evenly spaced times or frequencies. Threads may share it.
///
/// NaN marks a gap. In a time series, so do two or more exact zeros in a row, in any channel that has other values too.
#[derive(Debug)]
pub struct Series {
    rows: Rows,
    grid: Grid,
    channels: usize,
    /// Whether the channels are stored as X, Y and Z.
    pub(crate) is_michelson: bool,
    warnings: Vec<String>,
}

impl Series {
    /// Opens a `.npy` array, a `.npz` archive of named columns, or a [table](darkdress_files::Table) with a header.
    ///
    /// The rows of a `.npy` array are not read yet.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(match Format::of(path.as_ref())? {
            Format::Npy(file) => npy::open(file)?,
            Format::Npz(file) => npz::open(file)?,
            Format::Table => table::open(path.as_ref())?,
        })
    }

    /// A series in memory, row after row, whose width says what it holds, as in a `.npy` file.
    pub fn from_rows(values: Arc<[f64]>, width: usize) -> Result<Self, Error> {
        let shape = Shape::new(&[values.len().checked_div(width).unwrap_or(0) as u64, width as u64])?;
        if shape.count * width != values.len() {
            return Err(Error::Format(format!("{} numbers don't make whole rows of {width}", values.len())));
        }
        Self::new(Contents::new(Rows::Memory(values), shape))
    }

    fn new(Contents { rows, shape, is_michelson, warnings }: Contents) -> Result<Self, Error> {
        let Shape { domain, channels, count } = shape;
        let mut row = vec![0.0; domain.width(channels)];
        let mut place = |position: usize| rows.read(position, row.len(), &mut row).map(|()| row[0]);
        let (first, last) = (place(0)?, place(count - 1)?);
        let grid = Grid::new(domain, first, (last - first) / (count - 1) as f64, count as u64);
        Ok(Self {
            rows,
            grid: grid.map_err(|_| Error::NotRising { domain, first, last })?,
            channels,
            is_michelson,
            warnings,
        })
    }

    /// A hash of a file, which tells data sets apart and is the same in every release.
    ///
    /// A pipe has none. Nor has a file that would be refused for its size, so that the refusal comes at once.
    pub fn fingerprint(path: impl AsRef<Path>) -> Option<u64> {
        /// The odd number nearest to 2⁶⁴ over the golden ratio, whose product spreads each bit upwards.
        const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
        let (path, mut block) = (path.as_ref(), Vec::new());
        let length = path.metadata().ok().filter(|file| file.is_file())?.len();
        match Format::of(path).ok()? {
            Format::Npy(file) => drop(npy::open(file).ok()?),
            Format::Table if length > darkdress_files::TABLE_SIZE_LIMIT => return None,
            Format::Table | Format::Npz(_) => {}
        }
        let (mut file, mut hash) = (File::open(path).ok()?, length);
        while file.by_ref().take(8 * BLOCK as u64).read_to_end(&mut block).ok()? > 0 {
            block.resize(block.len().next_multiple_of(8), 0);
            let mix = |hash: u64, word: &[u8; 8]| {
                (hash ^ u64::from_le_bytes(*word)).wrapping_mul(SPREAD).rotate_left(29)
            };
            hash = block.as_chunks().0.iter().fold(hash, mix);
            block.clear();
        }
        Some(hash)
    }

    /// Its times or frequencies.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// 1 for the inclination-averaged strain, and 3 for LISA's A, E and T.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// What the reader of a table or an archive assumed or skipped.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Its bins, for an analysis from the frequency `lowest` up.
    ///
    /// A time series is read and tapered now. The observer is told the part that has been read, and can cancel.
    pub fn spectrum(
        &self,
        lowest: Frequency,
        mut observer: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Spectrum<'_>, Error> {
        Spectrum::new(self, lowest, &mut observer)
    }

    /// The likelihood of the series near a candidate. See [`Likelihood::reduction`] for how near that must be.
    pub fn reduce(&self, candidate: Likelihood, extrinsic: Extrinsic) -> Result<Likelihood, Error> {
        self.reduce_with(candidate, extrinsic, |_| ControlFlow::Continue(()))
    }

    /// The same, with an observer that is told the part that has been read, and can cancel.
    pub fn reduce_with(
        &self,
        candidate: Likelihood,
        extrinsic: Extrinsic,
        mut observer: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Likelihood, Error> {
        if self.channels != candidate.channel_count() {
            let width = self.grid.domain.width(self.channels);
            return Err(if self.channels == 1 { Error::OneChannel(width) } else { Error::Channels(width) });
        }
        let spectrum = self.spectrum(candidate.signal().band().start(), &mut observer)?;
        let mut reduction = candidate.reduction(spectrum.bins(), spectrum.exposure(), extrinsic)?;
        spectrum.each_block(observer, |values| Ok(reduction.add(values)?))?;
        Ok(reduction.finish()?)
    }

    /// Hands over all rows in order, once they are known to be evenly spaced and free of infinities.
    pub(crate) fn each_block(
        &self,
        observer: &mut Observer<'_>,
        mut take: impl FnMut(&[f64]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (grid, width) = (self.grid, self.grid.domain.width(self.channels));
        let rounding = 4.0 * f64::EPSILON * grid.first.abs().max(grid.at(grid.count - 1).abs());
        let mut values = vec![0.0; BLOCK * width];
        // A missing row puts all others off the grid, so the one that is named is where the error jumps most.
        let (mut is_uneven, mut before, mut worst) = (false, 0.0, (0.0, 0, 0.0));
        for first in (0..grid.count).step_by(BLOCK) {
            observer(first as f64 / grid.count as f64).continue_value().ok_or(Error::Cancelled)?;
            let values = &mut values[..BLOCK.min(grid.count - first) * width];
            self.rows.read(first, width, values)?;
            for (position, row) in (first..).zip(values.chunks(width)) {
                if row.iter().any(|value| value.is_infinite()) {
                    return Err(Error::Infinite(position + 1));
                }
                let miss = if row[0].is_nan() { f64::MAX } else { row[0] - grid.at(position) };
                is_uneven |= miss.abs() > UNEVEN * grid.step + rounding;
                if (miss - before).abs() > worst.0 * (1.0 + UNEVEN) {
                    worst = ((miss - before).abs(), position, row[0]);
                }
                before = miss;
            }
            if !is_uneven {
                take(values)?;
            }
        }
        let (_, position, found) = worst;
        match is_uneven {
            true => Err(Error::Uneven {
                domain: grid.domain,
                row: position + 1,
                found,
                expected: grid.at(position),
            }),
            false => Ok(()),
        }
    }
}
