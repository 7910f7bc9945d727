//! The names of the columns of each kind of series.

use crate::Error;

/// LISA's three Michelson channels, which are turned into A, E and T.
pub(crate) const MICHELSON: &[&str] = &["time", "x", "y", "z"];
/// The columns of each kind of series.
pub(crate) const KINDS: [&[&str]; 5] = [
    &["time", "strain"],
    &["frequency", "re", "im"],
    &["time", "a", "e", "t"],
    MICHELSON,
    &["frequency", "a_re", "a_im", "e_re", "e_im", "t_re", "t_im"],
];

/// The other names of a column.
pub(crate) fn aliases(name: &str) -> &'static [&'static str] {
    match name {
        "time" => &["times"],
        "frequency" => &["frequencies", "freq", "freqs", "f"],
        "re" => &["real"],
        "im" => &["imag", "imaginary"],
        _ => &[],
    }
}

/// The names that count for a column only if nothing has a surer one.
pub(crate) fn fallbacks(name: &str) -> &'static [&'static str] {
    match name {
        "strain" => &["h", "data"],
        // The strain files of a waveform have these.
        "re" => &["averaged_re"],
        "im" => &["averaged_im"],
        _ => &[],
    }
}

/// The one of these kinds whose columns a file has, if any.
pub(crate) fn kind_among(
    kinds: &[&'static [&'static str]],
    has: impl Fn(&str) -> bool,
) -> Result<Option<&'static [&'static str]>, Error> {
    let mut found = kinds.iter().copied().filter(|kind| kind.iter().all(|name| has(name)));
    match (found.next(), found.next()) {
        (Some(one), Some(other)) => {
            let [one, other] = [one, other].map(|kind| kind.join(", "));
            Err(Error::Format(format!(
                "the file has both the columns {one} and the columns {other}; keep one set"
            )))
        }
        (kind, _) => Ok(kind),
    }
}

/// Every kind, for a message.
pub(crate) fn choices() -> String {
    KINDS.map(|kind| kind.join(", ")).join("; or ")
}
