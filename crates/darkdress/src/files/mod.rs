//! Writing files: whole or not at all, as CSV, and as NumPy arrays.

mod atomic;
mod csv;
mod npy;

pub use atomic::save_file;
pub(crate) use atomic::{AtomicFile, WriteError, write_atomically};
pub(crate) use csv::is_formula;
pub(crate) use csv::{CsvCell, CsvWriter};
pub(crate) use npy::write_npy;
