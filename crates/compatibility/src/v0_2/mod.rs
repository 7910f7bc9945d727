//! What release 0.2.0 added to the API.

pub mod calibration;
pub mod detector;
pub mod effects;
pub mod facade;
pub mod figures;
pub mod files;
pub mod forecast;
pub mod gravity;
pub mod halo;
pub mod inference;
pub mod numerics;
pub mod paper;
pub mod pipelines;
pub mod plot;
pub mod report;
pub mod response;
pub mod runs;
pub mod samplers;
pub mod scan;
pub mod series;
pub mod system;
pub mod waveform;
