//! Quadrature, Chebyshev series and vector kernels for the darkdress crates.
