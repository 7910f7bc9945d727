//! A two-dimensional array of numbers, read a block of rows at a time.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

/// How a file stores a number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Element {
    /// 4 or 8.
    pub(crate) bytes: usize,
    pub(crate) is_big_endian: bool,
    pub(crate) is_integer: bool,
}

impl Element {
    pub(crate) const NATIVE: Self =
        Self { bytes: 8, is_big_endian: cfg!(target_endian = "big"), is_integer: false };

    fn decode<'a>(self, bytes: &[u8], values: impl Iterator<Item = &'a mut f64>) {
        fn fill<'a, const N: usize>(
            bytes: &[u8],
            values: impl Iterator<Item = &'a mut f64>,
            number: impl Fn([u8; N]) -> f64,
        ) {
            values.zip(bytes.as_chunks().0).for_each(|(value, own)| *value = number(*own));
        }
        match (self.is_integer, self.bytes, self.is_big_endian) {
            (false, 8, false) => fill(bytes, values, f64::from_le_bytes),
            (false, 8, true) => fill(bytes, values, f64::from_be_bytes),
            (false, _, false) => fill(bytes, values, |own| f32::from_le_bytes(own).into()),
            (false, _, true) => fill(bytes, values, |own| f32::from_be_bytes(own).into()),
            (true, 8, false) => fill(bytes, values, |own| i64::from_le_bytes(own) as f64),
            (true, 8, true) => fill(bytes, values, |own| i64::from_be_bytes(own) as f64),
            (true, _, false) => fill(bytes, values, |own| i32::from_le_bytes(own).into()),
            (true, _, true) => fill(bytes, values, |own| i32::from_be_bytes(own).into()),
        }
    }
}

/// Neighbouring columns that a file stores row after row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group {
    /// The position of its first number.
    pub(crate) start: u64,
    pub(crate) element: Element,
    /// The number of its columns.
    pub(crate) width: usize,
}

#[derive(Debug)]
pub(crate) enum Rows {
    Memory(Arc<[f64]>),
    /// A file, and its columns from left to right.
    File(Mutex<File>, Vec<Group>),
}

impl Rows {
    /// Fills `values` with rows of this width, from the row at `first`.
    pub(crate) fn read(&self, first: usize, width: usize, values: &mut [f64]) -> io::Result<()> {
        match self {
            Self::Memory(all) => values.copy_from_slice(&all[first * width..][..values.len()]),
            Self::File(file, groups) => {
                let (mut file, mut column) = (file.lock().unwrap_or_else(PoisonError::into_inner), 0);
                for group in groups {
                    let size = group.width * group.element.bytes;
                    let mut bytes = vec![0; values.len() / width * size];
                    file.seek(SeekFrom::Start(group.start + first as u64 * size as u64))?;
                    file.read_exact(&mut bytes)?;
                    if group.width == width {
                        group.element.decode(&bytes, values.iter_mut());
                    } else {
                        let own = values.chunks_mut(width).flat_map(|row| &mut row[column..][..group.width]);
                        group.element.decode(&bytes, own);
                    }
                    column += group.width;
                }
            }
        }
        Ok(())
    }
}
