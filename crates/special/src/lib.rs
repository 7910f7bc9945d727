//! The Gauss hypergeometric, beta and incomplete beta functions.

mod beta;
mod error;
mod gamma;
mod unit;

pub use beta::{beta, incomplete_beta, regularized_beta};
pub use error::Error;
pub use unit::hyp2f1_unit;
