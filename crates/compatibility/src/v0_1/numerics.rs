//! The API of `darkdress-numerics` 0.1.0.

use std::fmt::{Debug, Display};
use std::ops::{Add, Div, Mul, Neg, Sub};

use darkdress_numerics::*;

use crate::{Threadsafe, Unwinds, any};

functions! {
    Chebyshev::nodes(a: f64, b: f64, count: usize) -> impl ExactSizeIterator<Item = f64>;
    Chebyshev::polynomials(x: f64, out: &mut [f64]);
    Chebyshev::through(a: f64, b: f64, values: &[f64]) -> Chebyshev;
    Chebyshev::fit(a: f64, b: f64, count: usize, f: impl FnMut(f64) -> f64) -> Chebyshev;
    Chebyshev::coefficients(this: &Chebyshev) -> &[f64];
    Chebyshev::value(this: &Chebyshev, x: f64) -> f64;
    Chebyshev::integral(this: &Chebyshev) -> Chebyshev;
    GaussLegendre::new(count: usize) -> GaussLegendre;
    GaussLegendre::on(this: &GaussLegendre, a: f64, b: f64) -> impl ExactSizeIterator<Item = (f64, f64)>;
    GaussLegendre::integrate(this: &GaussLegendre, a: f64, b: f64, f: impl FnMut(f64) -> f64) -> f64;
    InstructionSet::available() -> impl Iterator<Item = InstructionSet>;
    InstructionSet::current() -> InstructionSet;
    InstructionSet::make_current(this: InstructionSet);
    InstructionSet::run[K: Kernel](this: InstructionSet, kernel: K) -> K::Output;
    This::splat[This: Lanes](this: This, value: f64) -> This;
    This::load[This: Lanes](this: This, values: &[f64]) -> This;
    This::store[This: Lanes](this: This, values: &mut [f64]);
    This::times_plus[This: Lanes](this: This, factor: This, term: This) -> This;
    This::if_below[This: Lanes](this: This, limit: f64, below: This, otherwise: This) -> This;
    This::abs[This: Lanes](this: This) -> This;
    This::sqrt[This: Lanes](this: This) -> This;
    This::exp[This: Lanes](this: This) -> This;
    This::ln[This: Lanes](this: This) -> This;
    This::round[This: Lanes](this: This) -> This;
    This::sum[This: Lanes](this: This) -> f64;
    This::polynomial[This: Lanes](this: This, coefficients: &[f64]) -> This;
    This::sin_cos[This: Lanes](this: This) -> (This, This);
    Matrix::from_fn(rows: usize, columns: usize, element: impl FnMut(usize, usize) -> f64) -> Matrix;
    Matrix::multiply(this: &Matrix, vector: &[f64], product: &mut [f64]);
    find_minimum(a: f64, b: f64, tolerance: f64, f: impl FnMut(f64) -> f64) -> (f64, f64);
    find_root(a: f64, b: f64, tolerance: f64, f: impl FnMut(f64) -> f64) -> Option<f64>;
    integrate(a: f64, b: f64, tolerance: f64, f: impl FnMut(f64) -> f64) -> f64;
    map_lanes[V: Lanes](lanes: V, input: &[f64], output: &mut [f64], f: impl Fn(V) -> V);
}

constants! {
    MAX_LANES: usize;
}

built! {
    InstructionSet::Scalar;
    InstructionSet::Neon;
    InstructionSet::Avx2;
    InstructionSet::Avx512;
}

implements! {
    Chebyshev: [Clone + Debug + PartialEq + Threadsafe + Unwinds];
    GaussLegendre: [Clone + Debug + Threadsafe + Unwinds];
    InstructionSet: [Clone + Copy + Debug + Display + Eq + Ord + PartialEq + PartialOrd + Threadsafe + Unwinds];
    Matrix: [Debug + Threadsafe + Unwinds];
    f64: [Lanes];
}

/// A user's `Kernel` with only what is required.
#[derive(Debug)]
pub struct LeastKernel;

impl Kernel for LeastKernel {
    type Output = ();
    fn run<V: Lanes>(self, _: V) -> Self::Output {
        any()
    }
}

const _: () = {
    fn _read<This: Lanes>() -> usize {
        This::WIDTH
    }
};

const _: () = {
    fn _implied<This: Lanes>() {
        fn has<
            This: Copy
                + Neg<Output = This>
                + Add<Output = This>
                + Sub<Output = This>
                + Mul<Output = This>
                + Div<Output = This>
                + Add<f64, Output = This>
                + Sub<f64, Output = This>
                + Mul<f64, Output = This>,
        >() {
        }
        has::<This>();
    }
};
