//! A stopped run: one line of JSON with its header, and then the sampler's own bytes.

use std::io::Write;
use std::path::Path;

use darkdress_files::write_atomically;
use serde::{Deserialize, Serialize};

use super::Header;
use super::document::{fault, parse_json};
use crate::Error;

const SIZE_LIMIT: u64 = 16 << 30;

/// A stopped run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Checkpoint {
    /// Its settings.
    pub header: Header,
    /// The sampler's state. It is empty if the run was stopped before it began to sample.
    pub state: Vec<u8>,
    /// The [identity](Header::identity) of the result that it was told to overwrite.
    #[doc(hidden)]
    pub replaces: Option<String>,
}

#[derive(Serialize)]
struct FirstLine<'a> {
    #[serde(flatten)]
    header: &'a Header,
    #[serde(skip_serializing_if = "Option::is_none")]
    replaces: Option<&'a str>,
    state_bytes: usize,
}

impl Checkpoint {
    /// That of a run with these settings, whose sampler is in this state.
    pub fn new(header: Header, state: Vec<u8>) -> Self {
        Self { header, state, replaces: None }
    }

    /// Writes the whole file, or nothing.
    pub fn write(&self, path: &Path) -> Result<(), Error> {
        Ok(write_atomically(path, |file| {
            serde_json::to_writer(
                &mut *file,
                &FirstLine {
                    header: &self.header,
                    replaces: self.replaces.as_deref(),
                    state_bytes: self.state.len(),
                },
            )?;
            file.write_all(b"\n")?;
            file.write_all(&self.state)
        })?)
    }

    /// Reads a file that [`write`](Self::write) made.
    pub fn read(path: &Path) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Rest {
            replaces: Option<String>,
            state_bytes: usize,
        }
        let file = path.metadata().map_err(|cause| fault(path, cause))?;
        if !file.is_file() || file.len() > SIZE_LIMIT {
            return Err(fault(path, "a checkpoint is an ordinary file of at most 16 GiB"));
        }
        let mut line = std::fs::read(path).map_err(|cause| fault(path, cause))?;
        let state =
            line.split_off(line.iter().position(|&byte| byte == b'\n').map_or(line.len(), |end| end + 1));
        let truncated =
            || fault(path, "the checkpoint is truncated; use a complete copy, or start a new run");
        let line = String::from_utf8_lossy(&line);
        if !line.ends_with('\n') && (line.is_empty() || line.starts_with('{')) {
            return Err(truncated());
        }
        if !line.contains("\"state_bytes\"") {
            return Err(fault(path, "this is not a checkpoint"));
        }
        let header = Header::parse(path, &line)?;
        let Rest { replaces, state_bytes } = parse_json(path, &line, "a checkpoint")?;
        if state.len() < state_bytes { Err(truncated()) } else { Ok(Self { header, state, replaces }) }
    }
}
