//! The stored steps of all walkers.

/// Row r holds every walker after (r + 1) · `thinning` steps.
#[derive(Clone, PartialEq)]
pub(super) struct Chain {
    pub(super) dimensions: usize,
    pub(super) walkers: usize,
    pub(super) thinning: usize,
    /// The steps that all walkers have made.
    pub(super) steps: usize,
    /// Parameters, by row and then by walker.
    pub(super) points: Vec<f64>,
    pub(super) log_likelihoods: Vec<f64>,
}

impl Chain {
    /// The number of complete rows.
    pub(super) fn rows(&self) -> usize {
        self.steps / self.thinning
    }

    pub(super) fn resize(&mut self, rows: usize) {
        self.points.resize(rows * self.walkers * self.dimensions, 0.0);
        self.log_likelihoods.resize(rows * self.walkers, 0.0);
    }

    /// Stores a walker's state after `step` steps, unless thinning drops that step.
    pub(super) fn store(&mut self, step: usize, walker: usize, point: &[f64], log_likelihood: f64) {
        if step.is_multiple_of(self.thinning) {
            let index = (step / self.thinning - 1) * self.walkers + walker;
            self.points[index * self.dimensions..][..self.dimensions].copy_from_slice(point);
            self.log_likelihoods[index] = log_likelihood;
        }
    }

    /// Drops every other row.
    pub(super) fn halve(&mut self) {
        self.thinning *= 2;
        let rows = self.rows();
        for (values, width) in
            [(&mut self.points, self.walkers * self.dimensions), (&mut self.log_likelihoods, self.walkers)]
        {
            for row in 0..rows {
                values.copy_within((2 * row + 1) * width..(2 * row + 2) * width, row * width);
            }
        }
        self.resize(rows);
    }

    /// One parameter from row `first` on, by row and then by walker.
    pub(super) fn parameter(&self, parameter: usize, first: usize) -> Vec<f64> {
        let width = self.walkers * self.dimensions;
        self.points[first * width..self.rows() * width]
            .chunks_exact(self.dimensions)
            .map(|point| point[parameter])
            .collect()
    }

    /// One walker's ln L from row `first` on.
    pub(super) fn trace(&self, walker: usize, first: usize) -> impl Iterator<Item = f64> {
        (first..self.rows()).map(move |row| self.log_likelihoods[row * self.walkers + walker])
    }

    /// The median ln L over the second half of the chain, which must have a row.
    pub(super) fn typical_log_likelihood(&self) -> f64 {
        let mut values =
            self.log_likelihoods[self.rows() / 2 * self.walkers..self.rows() * self.walkers].to_vec();
        let middle = values.len() / 2;
        *values.select_nth_unstable_by(middle, f64::total_cmp).1
    }
}
