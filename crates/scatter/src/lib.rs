#![doc = include_str!("../README.md")]

mod binary;
mod error;
mod grid;
mod halo;
mod kepler;
mod lanes;
mod leapfrog;
mod particle;
mod real;
mod run;
mod sample;
mod schwarzschild;
mod settings;
mod tally;
#[cfg(test)]
mod tests;
mod text;
mod yields;

pub use error::Error;
pub use grid::{Batch, Shell};
pub use halo::Halo;
pub use settings::{Gravity, Settings};
pub use tally::Tally;
pub use yields::{Estimate, Fates, Quantity};
