//! The API of `darkdress-scan` 0.2.0, as `list_api.py` wrote it.

use std::fmt::{Debug, Display};
use std::fs::File;
use std::io::{Read, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::{Args, FromArgMatches, ValueEnum};
use darkdress_pipelines::{CoverageReport, EvolveSettings, Injections, SamplingSettings, SystemSettings};
use darkdress_runs::{Header, Progress};
use darkdress_scan::*;
use serde::Serialize;

use crate::{Threadsafe, Unwinds};

read! {
    CoverageScan { manifest: Manifest };
    Manifest { header: Header, shard: Option<Shard>, columns: Vec<String>, warnings: Vec<String> };
    Merge { manifest: Manifest };
    Scan { manifest: Manifest };
    ScanSettings { task: Task, grid: Vec<String>, catalogue: Option<PathBuf>, shard: Option<String> };
    Store { kept: u64 };
    Tally { finished: u64, failed: u64 };
}

constants! {
    MANIFEST_FILE: &str;
}

casts! {
    Task { Summary = 0, Evolve = 1, Compare = 2, Infer = 3 };
}

functions! {
    merge(places: &[PathBuf]) -> Result<Merge, darkdress_runs::Error>;
    write_json_rows(out: &mut dyn Write, head: &impl Serialize, columns: &[String], lines: impl Read) ->
        std::io::Result<()>;
    CoverageScan::new(header: Header, injections: Injections, shard: Option<&str>) -> Result<CoverageScan,
        darkdress_runs::Error>;
    CoverageScan::run(this: &CoverageScan, done: u64, sink: impl FnMut(&[u8]) -> Result<(), darkdress_runs::Error>,
        observer: impl Fn(Progress) -> ControlFlow<()> + Sync) -> Result<(), darkdress_runs::Error>;
    Merge::run(this: &Merge, done: u64, sink: impl FnMut(&[u8]) -> Result<(), darkdress_runs::Error>) -> Result<(),
        darkdress_runs::Error>;
    Tally::add(this: &mut Tally, lines: impl Read) -> Result<(), darkdress_runs::Error>;
    Tally::warnings(this: &Tally) -> Vec<String>;
    Manifest::is_coverage(this: &Manifest) -> bool;
    Manifest::coverage(this: &Manifest, lines: impl Read, tally: &Tally) -> Result<CoverageReport,
        darkdress_runs::Error>;
    Manifest::rows(this: &Manifest) -> u64;
    Manifest::header_line(this: &Manifest) -> String;
    Store::open['a](manifest: &'a Manifest, folder: &'a Path, overwrite: bool) -> Result<Store<'a>,
        darkdress_runs::Error>;
    Store::append['a](this: &mut Store<'a>, lines: &[u8]) -> Result<(), darkdress_runs::Error>;
    Store::finish['a](this: &mut Store<'a>, warnings: &mut Vec<String>) -> Result<Vec<String>, darkdress_runs::Error>;
    Store::rows['a](this: &Store<'a>) -> Result<File, darkdress_runs::Error>;
    Scan::new(header: Header, settings: &ScanSettings, base: SystemSettings, sampling: SamplingSettings, evolve:
        EvolveSettings) -> Result<Scan, darkdress_runs::Error>;
    Scan::match_saved(this: &mut Scan, folder: &Path);
    Scan::run(this: &Scan, done: u64, sink: impl FnMut(&[u8]) -> Result<(), darkdress_runs::Error>, observer: impl
        Fn(Progress) -> ControlFlow<()> + Sync) -> Result<(), darkdress_runs::Error>;
}

implements! {
    CoverageScan: [Debug + Threadsafe];
    Manifest: [Clone + Debug + PartialEq + Serialize + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    Merge: [Debug + Threadsafe + Unwinds];
    Scan: [Debug + Threadsafe];
    ScanSettings: [Args + Clone + Debug + Default + FromArgMatches + Serialize + Threadsafe + Unwinds];
    Shard: [Clone + Copy + Debug + Eq + PartialEq + Serialize + Threadsafe + Unwinds + serde::de::DeserializeOwned];
    Store<'static>: [Debug + Threadsafe + Unwinds];
    Tally: [Clone + Debug + Default + Display + Serialize + Threadsafe + Unwinds];
    Task: [Clone + Copy + Debug + Default + Eq + PartialEq + Serialize + Threadsafe + Unwinds + ValueEnum +
        serde::de::DeserializeOwned];
}
