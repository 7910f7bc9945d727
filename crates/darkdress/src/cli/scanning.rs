//! The commands that make and join the rows of a scan.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use darkdress_pipelines::{Injections, Setup};
use darkdress_runs::{Error, ErrorKind, Record, write_json};
use darkdress_scan::{CoverageScan, Manifest, Scan, Store, Tally, write_json_rows};
use serde::Serialize;

use super::arguments::{Covering, Scanning};
use super::session::{Session, print};
use super::signals;

type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<(), Error>;

pub(super) fn scan(arguments: Scanning, session: &Session) -> Result<(), Error> {
    let Scanning { settings, resume, system, mut sampling, evolve } = arguments;
    check_resume(resume, session)?;
    sampling.seed = session.common.seed;
    let mut scan = Scan::new(session.header.clone(), &settings, system, sampling, evolve)?;
    if let Some(folder) = session.common.out.as_ref().filter(|_| !session.common.overwrite) {
        scan.match_saved(folder);
    }
    scan.manifest.warnings.iter().for_each(|warning| session.warn(warning));
    signals::catch();
    let rows = |done, sink: Sink<'_>| scan.run(done, sink, |progress| session.observe(progress));
    deliver(&scan.manifest, session.common.out.as_deref(), session, rows)
}

pub(super) fn coverage(arguments: Covering, session: &Session) -> Result<(), Error> {
    let Covering { settings, shard, resume, system, mut sampling } = arguments;
    check_resume(resume, session)?;
    sampling.seed = session.common.seed;
    let injections = Injections::new(&Setup::new(&system)?, &sampling, &settings)?;
    let scan = CoverageScan::new(session.header.clone(), injections, shard.as_deref())?;
    signals::catch();
    let rows = |done, sink: Sink<'_>| scan.run(done, sink, |progress| session.observe(progress));
    deliver(&scan.manifest, session.common.out.as_deref(), session, rows)
}

fn check_resume(resume: bool, session: &Session) -> Result<(), Error> {
    match resume && session.common.out.is_none() {
        true => Err(Error::input(&["resume"], "only a scan with --out keeps its rows; give that folder")),
        false => Ok(()),
    }
}

pub(super) fn merge(places: &[PathBuf], session: &Session) -> Result<(), Error> {
    let merge = darkdress_scan::merge(places)?;
    // Damage is found before anything is written.
    merge.run(0, |_| Ok(()))?;
    let beside =
        places.first().and_then(|place| if place.is_dir() { Some(&**place) } else { place.parent() });
    let beside = beside.filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let folder = session.common.out.as_deref().unwrap_or(beside);
    deliver(&merge.manifest, Some(folder), session, |done, sink| merge.run(done, sink))
}

/// Sends rows to a folder or to standard output, and reports on them.
fn deliver(
    manifest: &Manifest,
    folder: Option<&Path>,
    session: &Session,
    rows: impl FnOnce(u64, Sink<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    let (mut tally, mut warnings) = (Tally::default(), Vec::new());
    let (files, saved) = match folder {
        Some(folder) => {
            let mut store = Store::open(manifest, folder, session.common.overwrite)?;
            if store.kept > 0 {
                session.note(format_args!("{} of {} rows are there already", store.kept, manifest.rows()));
            }
            let but = if session.common.overwrite { " without --overwrite" } else { "" };
            rows(store.kept, &mut |lines| store.append(lines)).map_err(|error| match error.kind() {
                ErrorKind::Cancelled => {
                    Error::cancelled(format_args!("Interrupted. Run the same command again{but} to go on."))
                }
                _ => error,
            })?;
            let files = store.finish(&mut warnings)?;
            tally.add(store.rows()?)?;
            (files, Some(store.rows()?))
        }
        None if session.common.json || manifest.is_coverage() => (Vec::new(), Some(spool(rows, &mut tally)?)),
        None => (Vec::new(), stream(manifest, session, rows, &mut tally).map(|()| None)?),
    };

    session.end_progress();
    if !manifest.is_coverage() {
        warnings.extend(tally.warnings());
    }
    match saved {
        Some(rows) if manifest.is_coverage() => {
            let result = &manifest.coverage(rows, &tally)?;
            let record = Record::new(&manifest.header, result, &files);
            print(
                |out| if session.common.json { write_json(out, &record) } else { write!(out, "{result}") },
            )?;
            warnings.extend_from_slice(&result.warnings);
        }
        Some(rows) if session.common.json => {
            let warnings = &[&manifest.warnings[..], &warnings].concat();
            let report = Report { manifest, tally: &tally, warnings, files: &files };
            print(|out| write_json_rows(out, &report, &manifest.columns, rows))?;
        }
        Some(_) => print(|out| write!(out, "{tally}"))?,
        None => {}
    }
    warnings.iter().for_each(|warning| session.warn(warning));
    if let Some(folder) = folder {
        session.note(format_args!("Saved in {}: {}", folder.display(), files.join(", ")));
    }
    match manifest.shard.is_none() && tally.failed == manifest.rows() {
        true => Err(Error::input(&[], "every row failed")),
        false => Ok(()),
    }
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    manifest: &'a Manifest,
    #[serde(flatten)]
    tally: &'a Tally,
    warnings: &'a [String],
    files: &'a [String],
}

/// Keeps the rows in a temporary file, so that standard output gets one whole object or nothing.
fn spool(rows: impl FnOnce(u64, Sink<'_>) -> Result<(), Error>, tally: &mut Tally) -> Result<File, Error> {
    let fault = |cause| Error::failure(format_args!("cannot write a temporary file: {cause}"));
    let mut file = tempfile::tempfile().map_err(fault)?;
    rows(0, &mut |lines| tally.add(lines).and_then(|()| file.write_all(lines).map_err(fault)))?;
    file.rewind().map_err(fault)?;
    Ok(file)
}

/// Prints the rows as CSV, for as long as anyone reads them.
fn stream(
    manifest: &Manifest,
    session: &Session,
    rows: impl FnOnce(u64, Sink<'_>) -> Result<(), Error>,
    tally: &mut Tally,
) -> Result<(), Error> {
    let mut is_closed = false;
    let mut write = |lines: &[u8]| {
        session.without_progress(|| io::stdout().write_all(lines)).map_err(|cause| {
            is_closed = cause.kind() == io::ErrorKind::BrokenPipe;
            Error::failure(format_args!("cannot write to standard output: {cause}"))
        })
    };
    let outcome = write(manifest.header_line().as_bytes())
        .and_then(|()| rows(0, &mut |lines| write(lines).and_then(|()| tally.add(lines))));
    if is_closed { Ok(()) } else { outcome }
}
