//! Writing files: whole or not at all, as CSV, and as NumPy arrays.

mod atomic;
mod csv;
mod npy;

pub use atomic::{AtomicFile, WriteError, write_atomically};
pub(crate) use csv::is_formula;
pub use csv::{CsvCell, CsvWriter};
pub use npy::{NpyElement, write_npy};
