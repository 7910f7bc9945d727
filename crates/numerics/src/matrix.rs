//! A small dense matrix, laid out for fast products with a vector.

use crate::{InstructionSet, Kernel, Lanes, MAX_LANES};

/// Rows are worked on in blocks of this many, which keeps several sums in flight at once.
const BLOCK: usize = 4 * MAX_LANES;

/// A fixed matrix whose product with a vector is vectorised and allocates nothing.
#[derive(Debug)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    /// Block after block, each column after column, from `start`.
    storage: Vec<f64>,
    /// The first element on a cache line: a load across two lines costs twice as much.
    start: usize,
}

impl Matrix {
    /// The matrix with `element(row, column)`.
    pub fn from_fn(rows: usize, columns: usize, mut element: impl FnMut(usize, usize) -> f64) -> Self {
        let mut storage = vec![0.0; rows.next_multiple_of(BLOCK) * columns + MAX_LANES];
        let start = storage.as_ptr().align_offset(size_of::<[f64; MAX_LANES]>()) % MAX_LANES;
        for row in 0..rows {
            for column in 0..columns {
                let index = (row / BLOCK * columns + column) * BLOCK + row % BLOCK;
                storage[start + index] = element(row, column);
            }
        }
        Self { rows, columns, storage, start }
    }

    /// Sets `product` to this matrix times `vector`.
    ///
    /// # Panics
    /// If the lengths are not the numbers of columns and rows.
    pub fn multiply(&self, vector: &[f64], product: &mut [f64]) {
        assert_eq!((product.len(), vector.len()), (self.rows, self.columns), "wrong shape");
        InstructionSet::current().run(Product { matrix: self, vector, product });
    }
}

struct Product<'a> {
    matrix: &'a Matrix,
    vector: &'a [f64],
    product: &'a mut [f64],
}

impl Kernel for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self, lanes: V) {
        let Self { matrix, vector, product } = self;
        let (columns, _) = matrix.storage[matrix.start..].as_chunks::<BLOCK>();
        for (block, product) in product.chunks_mut(BLOCK).enumerate() {
            let mut sums = [lanes; BLOCK];
            let sums = &mut sums[..BLOCK / V::WIDTH];
            for (column, &x) in columns[block * vector.len()..].iter().zip(vector) {
                let x = lanes.splat(x);
                for (k, sum) in sums.iter_mut().enumerate() {
                    *sum = lanes.load(&column[k * V::WIDTH..]).times_plus(x, *sum);
                }
            }
            let mut spare = [0.0; BLOCK];
            let count = product.len();
            let out = if count == BLOCK { &mut *product } else { &mut spare };
            for (k, sum) in sums.iter().enumerate() {
                sum.store(&mut out[k * V::WIDTH..]);
            }
            if count < BLOCK {
                product.copy_from_slice(&spare[..count]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_gives_the_plain_product() {
        for (rows, columns) in [(1, 1), (5, 0), (32, 7), (75, 33)] {
            let element = |row: usize, column: usize| (3 * row + column * column) as f64;
            let matrix = Matrix::from_fn(rows, columns, element);
            let vector: Vec<f64> = (0..columns).map(|k| k as f64 - 2.0).collect();
            let plain = |row| (0..columns).map(|k| element(row, k) * vector[k]).sum();
            for set in InstructionSet::available() {
                let mut product = vec![f64::NAN; rows];
                set.run(Product { matrix: &matrix, vector: &vector, product: &mut product });
                assert_eq!(product, (0..rows).map(plain).collect::<Vec<f64>>(), "{set}");
            }
        }
    }
}
