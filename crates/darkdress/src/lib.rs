//! Simulate, detect and measure dark matter around inspiralling black holes.

mod files;
mod table;

pub use files::{AtomicFile, CsvCell, CsvWriter, NpyElement, WriteError, write_atomically, write_npy};
pub use table::{Column, ColumnUnit, Row, Table, TableError, read_density_profile, read_noise_curve};
