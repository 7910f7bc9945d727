//! The API of release 0.1.0.

pub mod calibration;
pub mod detector;
pub mod facade;
pub mod halo;
pub mod inference;
pub mod numerics;
pub mod plot;
pub mod samplers;
pub mod special;
pub mod system;
pub mod units;
pub mod waveform;
