#![doc = include_str!("../README.md")]

mod beta;
mod error;
mod gamma;
mod hypergeometric;
mod unit;

pub use beta::{beta, incomplete_beta, regularized_beta};
pub use error::Error;
pub use hypergeometric::hyp2f1;
pub use unit::hyp2f1_unit;
