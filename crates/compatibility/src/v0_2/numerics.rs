//! The API of `darkdress-numerics` 0.2.0, as `list_api.py` wrote it.

use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};

use darkdress_numerics::*;

use crate::any;

casts! {
    InstructionSet { Scalar = 0, Neon = 1, Avx2 = 2, Avx512 = 3 };
}

functions! {
    Kernel::run[V: Lanes, This: Kernel](this: This, lanes: V) -> This::Output;
    Lanes::splat[This: Lanes](this: This, value: f64) -> This;
    Lanes::load[This: Lanes](this: This, values: &[f64]) -> This;
    Lanes::store[This: Lanes](this: This, values: &mut [f64]);
    Lanes::times_plus[This: Lanes](this: This, factor: This, term: This) -> This;
    Lanes::if_below[This: Lanes](this: This, limit: f64, below: This, otherwise: This) -> This;
    Lanes::abs[This: Lanes](this: This) -> This;
    Lanes::sqrt[This: Lanes](this: This) -> This;
    Lanes::exp[This: Lanes](this: This) -> This;
    Lanes::ln[This: Lanes](this: This) -> This;
    Lanes::round[This: Lanes](this: This) -> This;
    Lanes::sum[This: Lanes](this: This) -> f64;
    Lanes::polynomial[This: Lanes](this: This, coefficients: &[f64]) -> This;
    Lanes::sin_cos[This: Lanes](this: This) -> (This, This);
    dot(a: &[f64], b: &[f64]) -> f64;
    legendre[const N: usize](x: f64) -> [f64; N];
}

implements! {
    This: [Copy + Neg<Output = This> + Add<Output = This> + Sub<Output = This> + Mul<Output = This> + Div<Output = This>
        + Add<f64, Output = This> + Sub<f64, Output = This> + Mul<f64, Output = This>] for [This: Lanes];
}

const _: () = {
    fn _read<This: Kernel>() -> bool {
        This::PAIRED
    }
};

/// A user's `Kernel` with only what is required.
#[derive(Debug)]
pub struct LeastKernel;

impl Kernel for LeastKernel {
    type Output = ();
    fn run<V: Lanes>(self, _: V) -> Self::Output {
        any()
    }
}

/// A user's `Kernel` with every method.
#[derive(Debug)]
pub struct FullestKernel;

impl Kernel for FullestKernel {
    type Output = ();
    const PAIRED: bool = false;
    fn run<V: Lanes>(self, _: V) -> Self::Output {
        any()
    }
}

const _: () = {
    fn _read<This: Lanes>() -> usize {
        This::WIDTH
    }
};
