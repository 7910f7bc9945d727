//! The API of `darkdress-special` 0.1.0.

use std::fmt::{Debug, Display};

use darkdress_special::*;

use crate::{Threadsafe, Unwinds};

functions! {
    beta(a: f64, b: f64) -> Result<f64, Error>;
    hyp2f1(a: f64, b: f64, c: f64, z: f64) -> Result<f64, Error>;
    hyp2f1_unit(b: f64, z: f64) -> Result<f64, Error>;
    incomplete_beta(x: f64, a: f64, b: f64) -> Result<f64, Error>;
    regularized_beta(x: f64, a: f64, b: f64) -> Result<f64, Error>;
}

built! {
    Error::Domain { name: &'static str, value: f64, allowed: &'static str };
    Error::Singular;
    Error::Overflow;
    Error::Accuracy;
}

implements! {
    Error: [Clone + Copy + Debug + Display + PartialEq + Threadsafe + Unwinds + std::error::Error];
}
