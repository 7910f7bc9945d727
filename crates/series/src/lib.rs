#![doc = include_str!("../README.md")]

mod channels;
mod columns;
mod error;
mod fft;
mod gaps;
mod grid;
mod npy;
mod npz;
mod rows;
mod series;
mod simulation;
mod spectrum;
mod table;
mod window;

pub use channels::{Aet, Averaged, Channels};
pub use darkdress_files as files;
pub use darkdress_inference as inference;
pub use error::Error;
pub use grid::{Domain, Grid};
pub use series::Series;
pub use simulation::Simulation;
pub use spectrum::Spectrum;
