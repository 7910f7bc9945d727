//! The API of `darkdress-runs` 0.2.0, as `list_api.py` wrote it.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display, Formatter};
use std::io::Write;
use std::ops::ControlFlow;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};

use darkdress_files::{AtomicFile, CsvWriter, TableError, WriteError};
use darkdress_inference::Posterior;
use darkdress_plot::Drawing;
use darkdress_runs::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::{Threadsafe, Unwinds};

read! {
    Checkpoint { header: Header, state: Vec<u8> };
    Header { program_version: String, command: String, seed: u64, settings: Map<String, Value>, inputs: BTreeMap<String,
        String> };
    Progress { stage: &'static str, fraction: f64 };
}

constants! {
    DEFAULT_SEED: u64;
    RESULT_FILE: &str;
    Folder::POSTERIOR: &[&str];
}

casts! {
    ErrorKind { Input = 0, Cancelled = 1, Failure = 2 };
}

functions! {
    document::check_version(path: &Path, version: u64) -> Result<(), Error>;
    document::parse_json[T: DeserializeOwned](path: &Path, text: &str, what: &str) -> Result<T, Error>;
    document::read_json[T: DeserializeOwned](path: &Path, what: &str) -> Result<T, Error>;
    document::read_text(path: &Path) -> Result<String, Error>;
    exclusive(both: bool, settings: [&'static str; 2]) -> Result<(), Error>;
    flag(setting: &str) -> String;
    go_on(answer: ControlFlow<()>) -> Result<(), Error>;
    require(valid: bool, setting: &'static str, value: impl Debug, allowed: impl Display) -> Result<(), Error>;
    text::arrays(out: &mut Formatter<'_>, arrays: &[(&str, &[f64])], most: usize) -> std::fmt::Result;
    text::columns[R: AsRef<[String]>](out: &mut Formatter<'_>, rows: &[R]) -> std::fmt::Result;
    text::figures(value: impl Into<Option<f64>>, count: usize) -> String;
    text::quantity(value: impl Into<Option<f64>>, unit: &str) -> String;
    text::section['a](out: &mut Formatter<'_>, title: &str, lines: impl IntoIterator<Item = (&'a str, String)>) ->
        std::fmt::Result;
    write_json(out: impl Write, value: &impl Serialize) -> std::io::Result<()>;
    Chains::new(posterior: &Posterior, log_noise_evidence: f64, truth: impl Fn(&str) -> Option<f64>, warnings:
        &[String]) -> Chains;
    Chains::figure(this: &Chains) -> Result<Drawing, Error>;
    Chains::sky_map(this: &Chains) -> Option<Result<Drawing, Error>>;
    Chains::export(this: &Chains, folder: impl AsRef<Path>, overwrite: bool) -> Result<Vec<PathBuf>, Error>;
    Checkpoint::new(header: Header, state: Vec<u8>) -> Checkpoint;
    Checkpoint::write(this: &Checkpoint, path: &Path) -> Result<(), Error>;
    Checkpoint::read(path: &Path) -> Result<Checkpoint, Error>;
    Error::kind(this: &Error) -> ErrorKind;
    Error::settings(this: &Error) -> &[&'static str];
    Error::cause(this: &Error) -> &str;
    Error::input(settings: &[&'static str], cause: impl Display) -> Error;
    Error::failure(cause: impl Display) -> Error;
    Error::cancelled(cause: impl Display) -> Error;
    Error::blaming(this: Error, settings: &[&'static str]) -> Error;
    Error::renaming(this: Error, setting: &str, other: &'static str) -> Error;
    Folder::check(path: &Path, names: &[&str], overwrite: bool) -> Result<(), Error>;
    Folder::open(path: &Path, names: &[&str], overwrite: bool) -> Result<Folder, Error>;
    Folder::create(path: impl AsRef<Path>, names: &[&str], overwrite: bool) -> Result<Folder, Error>;
    Folder::create_for(header: &Header, path: &Path, names: &[&str], overwrite: bool) -> Result<Folder, Error>;
    Folder::add(this: &mut Folder, name: &str, contents: &[u8]) -> Result<(), Error>;
    Folder::finish(this: Folder, header: &Header, result: &impl Serialize) -> Result<Vec<String>, Error>;
    Folder::files(this: &Folder) -> &[String];
    Folder::write(this: &mut Folder, name: &str, contents: impl FnOnce(&mut AtomicFile) -> std::io::Result<()>) ->
        Result<(), Error>;
    Folder::csv(this: &mut Folder, name: &str, header: &[&str], rows: impl FnOnce(&mut CsvWriter<&mut AtomicFile>) ->
        std::io::Result<()>) -> Result<(), Error>;
    Folder::columns(this: &mut Folder, name: &str, columns: &[(&str, &[f64])]) -> Result<(), Error>;
    Folder::figure(this: &mut Folder, name: &str, drawing: Result<Drawing, impl Display>, warnings: &mut Vec<String>) ->
        Result<(), Error>;
    Folder::record(this: &mut Folder, name: &str, header: &Header, result: &impl Serialize) -> Result<(), Error>;
    Folder::posterior(this: &mut Folder, chains: &Chains, header: &Header, warnings: &mut Vec<String>) -> Result<(),
        Error>;
    Progress::new(stage: &'static str, fraction: f64) -> Progress;
    Header::new(command: &str, seed: u64) -> Header;
    Header::with(this: Header, settings: &impl Serialize) -> Result<Header, Error>;
    Header::parse(path: &Path, text: &str) -> Result<Header, Error>;
    Header::difference(this: &Header, saved: &Header, free: &[&str]) -> Option<String>;
    Header::identity(this: &Header, free: &[&str]) -> String;
    Record::new['a, T](header: &'a Header, result: &'a T, files: &'a [String]) -> Record<'a, T>;
}

implements! {
    Chains: [Clone + Debug + Default + PartialEq + Serialize + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    Checkpoint: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    Error: [Clone + Debug + Display + Eq + From<TableError> + From<WriteError> + From<darkdress_effects::Error> +
        From<darkdress_halo::Error> + From<darkdress_inference::Error> + From<darkdress_plot::Error> +
        From<darkdress_response::Error> + From<darkdress_series::Error> + From<darkdress_system::Error> +
        From<darkdress_waveform::Error> + PartialEq + Threadsafe + Unwinds + std::error::Error];
    ErrorKind: [Clone + Copy + Debug + Eq + PartialEq + Threadsafe + Unwinds];
    Folder: [Debug + Threadsafe + Unwinds];
    Header: [Clone + Debug + PartialEq + Serialize + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    Progress: [Clone + Copy + Debug + From<darkdress_inference::Progress> + PartialEq + Threadsafe + Unwinds];
    Record<'static, T>: [Unpin] for [T];
    Record<'static, T>: [Debug] for [T: Debug];
    Record<'static, T>: [Unwinds] for [T: RefUnwindSafe];
    Record<'static, T>: [Serialize] for [T: Serialize];
    Record<'static, T>: [Send + Sync] for [T: Sync];
}
