//! Arithmetic that reads the same for one `f64` and for vectors of `f32`.

use std::f64::consts::TAU;
use std::ops::{Add, Div, Mul, Sub};

/// A number, or vectors of them that are worked on lane by lane.
///
/// Code that is generic over this must be `#[inline(always)]` and free of closures: anything not inlined is compiled
/// without the wide instructions.
pub(crate) trait Real:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// `value` in every lane.
    fn splat(self, value: f64) -> Self;
    /// `self × factor + term`, fused where that is fast.
    fn times_plus(self, factor: Self, term: Self) -> Self;
    fn sqrt(self) -> Self;
    fn round(self) -> Self;
    fn max(self, other: Self) -> Self;
    /// The sine and cosine of an angle in turns, which vectors need to be from −½ to ½.
    fn sin_cos_turns(self) -> (Self, Self);
}

impl Real for f64 {
    fn splat(self, value: f64) -> Self {
        value
    }
    fn times_plus(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    fn sqrt(self) -> Self {
        self.sqrt()
    }
    fn round(self) -> Self {
        self.round()
    }
    fn max(self, other: Self) -> Self {
        self.max(other)
    }
    fn sin_cos_turns(self) -> (Self, Self) {
        (TAU * self).sin_cos()
    }
}

#[inline(always)]
pub(crate) fn dot<T: Real>(a: [T; 3], b: [T; 3]) -> T {
    a[0].times_plus(b[0], a[1].times_plus(b[1], a[2] * b[2]))
}

/// `base + factor × direction`.
#[inline(always)]
pub(crate) fn moved<T: Real>(base: [T; 3], factor: T, direction: [T; 3]) -> [T; 3] {
    [
        direction[0].times_plus(factor, base[0]),
        direction[1].times_plus(factor, base[1]),
        direction[2].times_plus(factor, base[2]),
    ]
}

pub(crate) fn scaled(factor: f64, vector: [f64; 3]) -> [f64; 3] {
    vector.map(|component| factor * component)
}

pub(crate) fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
