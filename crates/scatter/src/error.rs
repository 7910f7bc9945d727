//! What can go wrong.

use std::fmt;

/// Why an experiment, a halo or a saved tally was refused.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A number is outside its range.
    Range {
        /// What it stands for.
        name: &'static str,
        /// What was given.
        value: f64,
        /// What is allowed.
        allowed: String,
    },
    /// Two tallies can't be merged, for this reason.
    Merge(String),
    /// A text is not a whole tally.
    Text {
        /// Where reading stopped, counted from 1.
        line: usize,
        /// What is wrong there.
        problem: String,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Range { name, value, allowed } => write!(out, "{name} is {value}, but must be {allowed}"),
            Self::Merge(reason) => write!(out, "the tallies can't be merged: {reason}"),
            Self::Text { line, problem } => write!(out, "line {line} of the tally: {problem}"),
        }
    }
}

impl std::error::Error for Error {}

/// Refuses a value outside `low..=high`, and NaN.
pub(crate) fn check(name: &'static str, value: f64, low: f64, high: f64) -> Result<(), Error> {
    if (low..=high).contains(&value) {
        Ok(())
    } else {
        Err(Error::Range { name, value, allowed: format!("from {low} to {high}") })
    }
}
