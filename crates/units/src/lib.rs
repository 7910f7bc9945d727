#![doc = include_str!("../README.md")]

pub mod constants;
mod cosmology;
mod quantity;

pub use cosmology::{Cosmology, Error};
pub use quantity::{Density, Energy, Frequency, Length, Mass, Power, Time};
