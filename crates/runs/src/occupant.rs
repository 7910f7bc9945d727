//! The runs that keep a folder without a `result.json`, and into whose folders other runs don't write unasked.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Error;

/// The checkpoint in a run's folder.
pub const CHECKPOINT_FILE: &str = "run.checkpoint";
/// The file that marks the folder of a reproduction or a forecast.
pub const REPORT_STATE: &str = "parts/state.json";

/// A kind of run that may have a folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occupant {
    /// A scan, a P–P test or a shard of one, finished or not.
    Scan,
    /// A reproduction or a forecast.
    Report,
    /// A sampler that has left its checkpoint.
    StoppedRun,
}

impl Occupant {
    /// Refuses a folder that any of these has, unless `overwrite` is set.
    pub fn refuse(kinds: &[Self], folder: &Path, overwrite: bool) -> Result<(), Error> {
        let found = |kind: &Self| match kind {
            Self::Scan => scan_records(folder).next().map(|_| "a scan"),
            Self::Report => folder.join(REPORT_STATE).exists().then_some("a report"),
            Self::StoppedRun => folder.join(CHECKPOINT_FILE).exists().then_some("a stopped run"),
        };
        match kinds.iter().filter(|_| !overwrite).find_map(found) {
            Some(run) => Err(Error::input(
                &["out"],
                format_args!(
                    "{} holds {run}; choose another folder, or add --overwrite to write beside it",
                    folder.display()
                ),
            )),
            None => Ok(()),
        }
    }
}

/// The record of each scan or shard that has rows in a folder.
pub fn scan_records(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let files = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    files.filter(|file| {
        let name = file.file_name().and_then(|name| name.to_str()?.strip_suffix(".json"));
        name.is_some_and(|name| name == "scan" || name.starts_with("shard-"))
            && ["csv", "csv.partial"].iter().any(|rows| file.with_extension(rows).exists())
    })
}
