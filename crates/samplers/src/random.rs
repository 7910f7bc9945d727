//! Random streams that depend on the task, and never on the thread that runs it.

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// One stream of random numbers.
pub(crate) struct Random(ChaCha8Rng);

impl Random {
    /// The stream of one task in one round of a run.
    pub(crate) fn new(seed: u64, round: u64, task: u64) -> Self {
        let mut key = [0; 32];
        for (bytes, word) in key.chunks_exact_mut(8).zip([seed, round, task]) {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        Self(ChaCha8Rng::from_seed(key))
    }

    /// A stream that no task of this round uses.
    pub(crate) fn aside(seed: u64, round: u64) -> Self {
        Self::new(seed, round, u64::MAX)
    }

    /// Uniform between 0 and 1, and never either.
    pub(crate) fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) * f64::EPSILON
    }

    pub(crate) fn fill_uniform(&mut self, point: &mut [f64]) {
        point.fill_with(|| self.uniform());
    }

    pub(crate) fn normal(&mut self) -> f64 {
        self.0.sample(rand_distr::StandardNormal)
    }

    /// Uniform among the integers below `count`.
    pub(crate) fn index(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    /// Two different integers below `count`.
    pub(crate) fn pair(&mut self, count: usize) -> (usize, usize) {
        let (first, second) = (self.index(count), self.index(count - 1));
        (first, second + usize::from(second >= first))
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.index(last + 1));
        }
    }
}
