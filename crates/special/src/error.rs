//! Why a function has no value to give.

/// An argument outside a function's domain, or a value that cannot be given to full accuracy.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is outside the function's domain.
    #[error("{name} is {value}, but must be {allowed}")]
    Domain {
        /// The argument's name.
        name: &'static str,
        /// Its value.
        value: f64,
        /// What it may be.
        allowed: &'static str,
    },
    /// The function has a pole or diverges here.
    #[error("the function is infinite at these arguments")]
    Singular,
    /// The value is too large for an `f64`.
    #[error("the function's value is too large for a 64-bit float")]
    Overflow,
    /// No method reaches the promised accuracy.
    #[error(
        "the function cannot be evaluated to a relative 1e-12 here: the parameters are too large, or the value is zero"
    )]
    Accuracy,
}

pub(crate) fn require(
    holds: bool,
    name: &'static str,
    value: f64,
    allowed: &'static str,
) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Domain { name, value, allowed }) }
}
