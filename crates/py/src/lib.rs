//! `darkdress._core`, the private extension module of the Python package.
//!
//! The package's Python code has the public names, and turns its arguments into JSON settings and
//! flat arrays. This module runs the pipelines on them, and returns JSON and arrays.

mod convert;
mod likelihood;
mod noise;
mod sampling;
mod setup;
mod work;

#[pyo3::pymodule]
mod _core {
    use std::path::PathBuf;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        likelihood::Likelihood,
        noise::Noise,
        sampling::{Measurement, compare, infer},
        setup::Setup,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const SIZE_LIMIT: u64 = darkdress::TABLE_SIZE_LIMIT;

    /// Writes a whole file, or nothing.
    #[pyfunction]
    fn write(py: Python<'_>, path: PathBuf, contents: &[u8], overwrite: bool) -> PyResult<()> {
        Ok(py.detach(|| darkdress::save_file(path, contents, overwrite))?)
    }
}
