//! Computing a study's parts, or taking them from its folder.

use std::ops::ControlFlow;
use std::path::PathBuf;

use darkdress_runs::{DEFAULT_SEED, Error, ErrorKind, Header, Progress};

use super::store::Store;
use super::study::list;
use super::{Context, Part, Report, html};

/// The settings of [`run`]. Each field is the flag of the same name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings<P> {
    /// The folder for the report, the results and the figures.
    pub out: PathBuf,
    /// Whether to use coarser grids and fewer samples.
    pub quick: bool,
    /// The parts to redo, while the report takes the others from the folder. Empty means all.
    pub only: Vec<P>,
    /// The seed of all random numbers (default: 0).
    pub seed: Option<u64>,
    /// Whether to write into a folder that holds other files, to let a quick run replace a full one, and to ignore an interrupted run.
    pub overwrite: bool,
}

impl<P> Settings<P> {
    /// A full run into the folder `out`.
    pub fn new(out: impl Into<PathBuf>) -> Self {
        Self { out: out.into(), quick: false, only: Vec::new(), seed: None, overwrite: false }
    }
}

/// Computes a study, and writes `report.html`, `results.json` and `figures/` into the folder.
///
/// Each part and each of its steps is saved as it ends, and a run that finds an interrupted one with the same
/// settings goes on from there. A failed check is not an error: ask [`Report::passed`]. The `observer` is called
/// from any thread of rayon's current pool, with the name of a [`Part`] as the stage.
pub fn run<P: Part>(
    settings: &Settings<P>,
    observer: impl Fn(Progress) -> ControlFlow<()> + Sync,
) -> Result<Report<P>, Error> {
    let mut header = Header::new(P::STUDY.command, settings.seed.unwrap_or(DEFAULT_SEED));
    header.settings.insert("quick".into(), settings.quick.into());
    let mut store = Store::open(&settings.out, &P::STUDY, &header, settings.overwrite)?;
    let everything = settings.only.is_empty();
    let finished: Vec<P> = if everything { store.begin(!settings.overwrite)? } else { Vec::new() };

    let (mut sections, mut kept, mut unusable) = (Vec::new(), Vec::new(), Vec::new());
    for &part in P::ALL {
        let reusable = if everything { finished.contains(&part) } else { !settings.only.contains(&part) };
        if let Some(section) = reusable.then(|| store.load(part)).flatten() {
            kept.push(part);
            sections.push((part, section));
        } else if everything || !reusable {
            let context = Context::new(part.name(), store.steps(), settings.quick, header.seed, &observer);
            let section = context.stop_if_cancelled().and_then(|()| part.compute(&context));
            let mut section = section.map_err(|error| explain(part.name(), settings.overwrite, error))?;
            for check in &mut section.checks {
                check.part = part.name().into();
            }
            store.keep(part, &section)?;
            sections.push((part, section));
        } else if store.holds(part) {
            unusable.push(part);
        }
    }

    let mut notices = Vec::new();
    if everything && !kept.is_empty() {
        notices.push(format!("went on from an interrupted run, which had finished {}", list(&kept)));
    }
    if !unusable.is_empty() {
        notices.push(format!(
            "left out {}, which the folder holds from other settings or another version, or only in part",
            list(&unusable)
        ));
    }
    let report = Report::new(header, settings.out.clone(), &sections, &kept, notices);
    store.publish(&report, &html::page(&report, &sections))?;
    Ok(report)
}

/// The user chooses none of the systems, so no error of a part is the user's.
fn explain(part: &str, overwrite: bool, error: Error) -> Error {
    let but = if overwrite { " without --overwrite" } else { "" };
    match error.kind() {
        ErrorKind::Cancelled => Error::cancelled(format_args!(
            "interrupted during the part {part}; the finished parts are kept, and the same command{but} goes on from them"
        )),
        _ => Error::failure(format_args!("the part {part} failed: {}", error.cause())),
    }
}
