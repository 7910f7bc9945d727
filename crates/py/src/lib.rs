//! `darkdress._core`, the private extension module of the Python package.
//!
//! The package's Python code has the public names, and turns its arguments into JSON settings and
//! flat arrays. This module runs the pipelines on them, and returns JSON and arrays.

mod channels;
mod convert;
mod data;
mod declarations;
mod effect;
mod figure;
mod likelihood;
mod noise;
mod sampling;
mod saving;
mod setup;
mod work;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        channels::{channel_figure, channels},
        data::{coverage, coverage_figure, simulate},
        declarations::{alternatives, effect_parameters, model_takes, tdi_settings, unit_of},
        effect::Effect,
        figure::Drawing,
        likelihood::Likelihood,
        noise::Noise,
        sampling::{Chains, Hypotheses, compare, infer},
        saving::{header, recover, save},
        setup::Setup,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const SIZE_LIMIT: u64 = darkdress_files::TABLE_SIZE_LIMIT;
}
