//! Why a figure can't be drawn.

/// Data or settings that make no figure.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two lists that belong together differ in length.
    #[error("{what} has {found} values, but needs {expected}")]
    Length {
        /// The list that is too long or too short.
        what: String,
        /// Its length.
        found: usize,
        /// The length that it needs.
        expected: usize,
    },
    /// Nothing is left after skipping what can't be drawn.
    #[error("{0} has nothing to draw: give it finite values, which must be positive on a log scale")]
    NoData(String),
    /// An axis' limits or a parameter's bounds are unusable.
    #[error("{what} runs from {start:?} to {end:?}, but {need}")]
    Limits {
        /// The axis or parameter.
        what: String,
        /// The first limit.
        start: f64,
        /// The second limit.
        end: f64,
        /// What the limits must satisfy.
        need: &'static str,
    },
    /// A single value or setting is out of range.
    #[error("{what} is {value:?}, but must be {need}")]
    Value {
        /// What the value describes.
        what: String,
        /// The value.
        value: f64,
        /// What it must satisfy.
        need: &'static str,
    },
}

pub(crate) fn check_length(what: &str, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected {
        return Ok(());
    }
    Err(Error::Length { what: what.into(), found, expected })
}

pub(crate) fn check(valid: bool, what: &str, value: f64, need: &'static str) -> Result<(), Error> {
    if valid {
        return Ok(());
    }
    Err(Error::Value { what: what.into(), value, need })
}
