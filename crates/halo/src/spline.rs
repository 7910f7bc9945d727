//! Interpolation of a tabulated profile.

/// A natural cubic spline, continued as a straight line, so that it has two derivatives everywhere.
#[derive(Debug)]
pub(crate) struct Spline {
    points: Vec<(f64, f64)>,
    curvatures: Vec<f64>,
}

impl Spline {
    /// Through two or more points of strictly increasing abscissa.
    pub(crate) fn new(points: Vec<(f64, f64)>) -> Self {
        let count = points.len();
        let width = |i: usize| points[i + 1].0 - points[i].0;
        let slope = |i: usize| (points[i + 1].1 - points[i].1) / width(i);
        let mut curvatures = vec![0.0; count];
        let mut upper = vec![0.0; count];
        for i in 1..count - 1 {
            let pivot = 2.0 * (width(i - 1) + width(i)) - width(i - 1) * upper[i - 1];
            upper[i] = width(i) / pivot;
            let bend = 6.0 * (slope(i) - slope(i - 1));
            curvatures[i] = (bend - width(i - 1) * curvatures[i - 1]) / pivot;
        }
        for i in (1..count - 1).rev() {
            curvatures[i] -= upper[i] * curvatures[i + 1];
        }
        Self { points, curvatures }
    }

    pub(crate) fn value(&self, x: f64) -> f64 {
        let i = self.points.partition_point(|point| point.0 <= x).clamp(1, self.points.len() - 1);
        let ((x0, y0), (x1, y1)) = (self.points[i - 1], self.points[i]);
        let b = (x - x0) / (x1 - x0);
        let a = 1.0 - b;
        // The cubic t³ − t on [0, 1], and its tangents outside.
        let bow = |t: f64| {
            let inside = t.clamp(0.0, 1.0);
            inside.powi(3) - inside + (3.0 * inside * inside - 1.0) * (t - inside)
        };
        let bend = bow(a) * self.curvatures[i - 1] + bow(b) * self.curvatures[i];
        a * y0 + b * y1 + bend * (x1 - x0).powi(2) / 6.0
    }
}
