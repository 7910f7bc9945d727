//! Saving results, with the command's own writer.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use darkdress_pipelines::Pipeline;
use darkdress_runs::{Error, ErrorKind, Folder, Header, staging};
use pyo3::exceptions::{PyFileExistsError, PyOSError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::{Map, Value};

use crate::convert::{exception, invalid, json, parse};
use crate::effect::{self, Effect};
use crate::sampling::Chains;
use crate::work::{brief, long};

/// A command's name, and the settings of its system and of its pipeline as JSON.
type Run = (String, String, String);

fn header_of((command, system, settings): &Run, effects: &[Effect]) -> PyResult<Header> {
    let system = effect::system(system, effects)?;
    let header = match &command[..] {
        "summary" => Pipeline::Summary.header(&system),
        "waveform" => Pipeline::Waveform(&parse(settings)?).header(&system),
        "evolve" => Pipeline::Evolve(&parse(settings)?).header(&system),
        "infer" => Pipeline::Infer(&parse(settings)?).header(&system),
        "compare" => Pipeline::Compare(&parse(settings)?).header(&system),
        "coverage" => {
            let all: Map<String, Value> = parse(settings)?;
            let (own, shared): (Map<_, _>, Map<_, _>) =
                all.into_iter().partition(|setting| matches!(&setting.0[..], "injections" | "noise_scale"));
            Pipeline::Coverage(&parse(&json(&own)?)?, &parse(&json(&shared)?)?).header(&system)
        }
        _ => return Err(invalid(format_args!("there is no pipeline {command:?}"))),
    };
    header.map_err(exception)
}

/// The header that this run's record would have, as JSON.
#[pyfunction]
#[pyo3(signature = (run, effects = Vec::new()))]
pub(crate) fn header(py: Python<'_>, run: Run, effects: Vec<Effect>) -> PyResult<String> {
    brief(py, || json(&header_of(&run, &effects)?))
}

/// A file's contents.
#[derive(FromPyObject)]
pub(crate) enum Contents {
    Bytes(PyBackedBytes),
    /// Named columns of one length, for a CSV file.
    Table(Vec<(String, Vec<f64>)>),
}

impl Contents {
    fn save(&self, name: &str, folder: &mut Folder) -> Result<(), Error> {
        match self {
            Self::Bytes(bytes) => folder.add(name, bytes),
            Self::Table(columns) => folder.columns(
                name,
                &columns.iter().map(|(name, values)| (&name[..], &values[..])).collect::<Vec<_>>(),
            ),
        }
    }
}

/// Saves `files`, the posterior's files and the record of a `result`, and gives their names.
#[pyfunction]
pub(crate) fn save(
    py: Python<'_>,
    out: PathBuf,
    run: (Run, Vec<Effect>),
    result: String,
    files: Vec<(String, Contents)>,
    chains: Option<&Chains>,
    overwrite: bool,
) -> PyResult<Vec<String>> {
    let (run, effects) = run;
    let chains = chains.map(|chains| Arc::clone(&chains.0));
    long(py, 1, move |_| {
        let mut header = header_of(&run, &effects)?;
        let mut result: Value = serde_json::from_str(&result).map_err(invalid)?;
        let own = files.iter().map(|(name, _)| &name[..]);
        let names: Vec<&str> = own.chain(chains.iter().flat_map(|_| Folder::POSTERIOR).copied()).collect();
        let mut folder = Folder::create_for(&header, &out, &names, overwrite).map_err(os_error)?;
        files.iter().try_for_each(|(name, contents)| contents.save(name, &mut folder)).map_err(os_error)?;
        // The header has hashed what the folder held before, but the run's input files are those just added.
        let added = header.settings.iter().filter_map(|(setting, value)| {
            let (name, _) = files
                .iter()
                .find(|(name, _)| value.as_str().is_some_and(|path| out.join(name) == Path::new(path)))?;
            Some((setting, folder.place().join(name)))
        });
        let hashed = Header::new("", 0).with(&added.collect::<BTreeMap<_, _>>()).map_err(exception)?;
        header.inputs.extend(hashed.inputs);
        if let Some(chains) = chains {
            let mut warnings = Vec::new();
            folder.posterior(&chains, &header, &mut warnings).map_err(os_error)?;
            if let Some(recorded) = result["warnings"].as_array_mut() {
                recorded.extend(warnings.into_iter().map(Value::from));
            }
        }
        folder.finish(&header, &result).map_err(os_error)
    })
}

/// Completes the saving of any run that was killed while it moved its files into this folder.
#[pyfunction]
pub(crate) fn recover(py: Python<'_>, folder: PathBuf) -> PyResult<()> {
    long(py, 1, move |_| staging::recover(&folder).map_err(os_error))
}

fn os_error(error: Error) -> PyErr {
    let message = error.cause().replace("add --overwrite", "pass overwrite=True");
    match error.kind() {
        ErrorKind::Input => PyFileExistsError::new_err(message),
        _ => PyOSError::new_err(message),
    }
}
