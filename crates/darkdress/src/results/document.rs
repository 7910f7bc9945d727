//! Reading a whole TOML or JSON file, however an editor has saved it.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::de::DeserializeOwned;

use crate::Error;

const SIZE_LIMIT: u64 = 512 << 20;

/// An error in a file that the user gave.
pub(super) fn fault(path: &Path, cause: impl Display) -> Error {
    Error::input(&[], format_args!("{}: {cause}", path.display()))
}

/// A file's text, from UTF-8 or UTF-16 with or without a byte-order mark, or else from Windows-1252.
pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    let file = File::open(path).map_err(|cause| fault(path, cause))?;
    let too_large = || fault(path, "the file is larger than the limit of 512 MiB");
    if file.metadata().is_ok_and(|metadata| metadata.len() > SIZE_LIMIT) {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes).map_err(|cause| fault(path, cause))?;
    if bytes.len() as u64 > SIZE_LIMIT {
        return Err(too_large());
    }
    let encoding = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).unwrap_or(match bytes[..] {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(&bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    });
    let text = encoding.decode(&bytes).0;
    Ok(text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n"))
}

/// Reads a JSON file that should be `what`.
pub(crate) fn read_json<T: DeserializeOwned>(path: &Path, what: &str) -> Result<T, Error> {
    parse_json(path, &read_text(path)?, what)
}

pub(crate) fn parse_json<T: DeserializeOwned>(path: &Path, text: &str, what: &str) -> Result<T, Error> {
    serde_json::from_str(text).map_err(|cause| match cause.is_eof() {
        true => fault(path, format_args!("the file is cut short, and is not {what}: {cause}")),
        false => fault(path, format_args!("this is not {what}: {cause}")),
    })
}

/// Refuses a format that is newer than this release.
pub(super) fn check_version(path: &Path, version: u64) -> Result<(), Error> {
    match version {
        1..=super::record::FORMAT_VERSION => Ok(()),
        _ => Err(fault(
            path,
            format_args!("this release cannot read format version {version}; use a later one"),
        )),
    }
}
