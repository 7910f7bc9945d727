//! The API of `darkdress-files` 0.2.0, as `list_api.py` wrote it.

use std::fmt::{Debug, Display};
use std::io::{ErrorKind, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use darkdress_detector::{NoiseKind, TabulatedNoise};
use darkdress_files::*;
use darkdress_units::{Density, Length};
use num_complex::Complex64;

use crate::{Threadsafe, Unwinds};

built! {
    CsvCell::Number(f64);
    CsvCell::Integer(u64);
    CsvCell::Text(&'static str);
    CsvCell::Empty;
}

casts! {
    Frame { Source = 0, Detector = 1 };
}

read! {
    NoiseFile { curve: TabulatedNoise, warnings: Vec<String> };
    Pair { line: usize, x: f64, y: f64 };
    Pairs { rows: Vec<Pair>, warnings: Vec<String> };
    ProfileFile { points: Vec<(Length, Density)>, frame: Option<Frame>, warnings: Vec<String> };
}

constants! {
    TABLE_SIZE_LIMIT: u64;
}

functions! {
    is_formula(text: &str) -> bool;
    read_density_profile(path: impl AsRef<Path>) -> Result<Vec<(Length, Density)>, TableError>;
    read_noise_curve(path: impl AsRef<Path>, kind: NoiseKind, column: usize) -> Result<TabulatedNoise, TableError>;
    read_text(path: impl AsRef<Path>) -> std::io::Result<String>;
    save_file(path: impl AsRef<Path>, contents: &[u8], overwrite: bool) -> std::io::Result<()>;
    write_atomically(path: impl AsRef<Path>, contents: impl FnOnce(&mut AtomicFile) -> std::io::Result<()>) ->
        Result<(), WriteError>;
    write_npy[T: NpyElement](out: impl Write, shape: &[usize], values: &[T]) -> std::io::Result<()>;
    Column::required(name: &str) -> Column;
    Column::optional(name: &str) -> Column;
    Column::aliases(this: Column, aliases: &[&str]) -> Column;
    Column::fallbacks(this: Column, names: &[&str]) -> Column;
    Column::unit(this: Column, symbol: &str) -> Column;
    Column::in_either_frame(this: Column) -> Column;
    TableError::path(this: &TableError) -> &Path;
    TableError::line(this: &TableError) -> Option<usize>;
    TableError::cause(this: &TableError) -> &str;
    Table::open(path: impl AsRef<Path>, columns: &[Column]) -> Result<Table, TableError>;
    Table::has(this: &Table, name: &str) -> bool;
    Table::ignored_columns(this: &Table) -> impl Iterator<Item = &str>;
    Table::frame(this: &Table, name: &str) -> Option<Frame>;
    Table::warnings(this: &Table) -> Vec<String>;
    Row::line(this: &Row) -> usize;
    Row::number(this: &Row, name: &str) -> Result<f64, TableError>;
    Row::optional_number(this: &Row, name: &str) -> Result<Option<f64>, TableError>;
    Row::text['t](this: &'t Row, name: &str) -> Option<&'t str>;
    Row::check(this: &Row) -> Result<(), TableError>;
    Row::encoding_is_assumed(this: &Row) -> bool;
    Row::error(this: &Row, cause: impl Display) -> TableError;
    NoiseFile::read(path: impl AsRef<Path>, kind: NoiseKind, column: usize) -> Result<NoiseFile, TableError>;
    Pairs::read(path: impl AsRef<Path>, columns: [Column; 2]) -> Result<Pairs, TableError>;
    ProfileFile::read(path: impl AsRef<Path>) -> Result<ProfileFile, TableError>;
    WriteError::kind(this: &WriteError) -> ErrorKind;
    AtomicFile::create(path: impl AsRef<Path>) -> Result<AtomicFile, WriteError>;
    AtomicFile::create_new(path: impl AsRef<Path>) -> Result<AtomicFile, WriteError>;
    AtomicFile::commit(this: AtomicFile) -> Result<(), WriteError>;
    CsvWriter::new[W: Write](out: W) -> CsvWriter<W>;
    CsvWriter::write_comment[W: Write](this: &mut CsvWriter<W>, text: &str) -> std::io::Result<()>;
    CsvWriter::write_row['a, W: Write](this: &mut CsvWriter<W>, cells: impl IntoIterator<Item = impl Into<CsvCell<'a>>>)
        -> std::io::Result<()>;
    CsvWriter::into_inner[W: Write](this: CsvWriter<W>) -> W;
}

implements! {
    AtomicFile: [Debug + Threadsafe + Unwinds + Write];
    Column: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    Complex64: [NpyElement];
    CsvCell<'static>: [Clone + Copy + Debug + From<&'static str> + From<f64> + From<usize> + PartialEq + Threadsafe +
        Unwinds];
    CsvCell<'static>: [From<Option<T>>] for [T: Into<CsvCell<'static>>];
    CsvWriter<W>: [Debug] for [W: Debug];
    CsvWriter<W>: [RefUnwindSafe] for [W: RefUnwindSafe];
    CsvWriter<W>: [Send] for [W: Send];
    CsvWriter<W>: [Sync] for [W: Sync];
    CsvWriter<W>: [Unpin] for [W: Unpin];
    CsvWriter<W>: [UnwindSafe] for [W: UnwindSafe];
    Frame: [Clone + Copy + Debug + Eq + PartialEq + Threadsafe + Unwinds];
    NoiseFile: [Clone + Debug + Threadsafe + Unwinds];
    Pair: [Clone + Copy + Debug + PartialEq + Threadsafe + Unwinds];
    Pairs: [Clone + Debug + Threadsafe + Unwinds];
    ProfileFile: [Clone + Debug + Threadsafe + Unwinds];
    Row: [Clone + Debug + Threadsafe + Unwinds];
    Table: [Debug + Iterator<Item = Result<Row, TableError>> + Threadsafe + Unwinds];
    TableError: [Clone + Debug + Display + Eq + PartialEq + Threadsafe + Unwinds + std::error::Error];
    WriteError: [Debug + Display + Threadsafe + std::error::Error];
    f64: [NpyElement];
}

const _: () = {
    fn _call<T: NpyElement>(out: impl Write, shape: &[usize]) -> std::io::Result<()> {
        write_npy_header::<T>(out, shape)
    }
};
