//! Tests of single orbits, which need the crate's inner parts.

mod lanes;
mod orbits;
