//! Elements in x = E/Ψ(r₂), numbered from the most bound down.
//!
//! Their number depends on the level of refinement alone, and their edges move smoothly with the
//! kernel, so that results are smooth in the mass ratio.

use std::f64::consts::PI;

use crate::kernel::Kernel;
use crate::polynomial::{Modes, legendre};
use crate::quadrature::{LONG, SHORT};

/// The widest element, in ln x, among those that only carry particles that have left the window.
const CARRIER_WIDTH: f64 = 0.05;

/// Where the elements graded towards x = 1 meet those graded towards the threshold.
const MIDDLE: f64 = 0.72;

#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    /// In decreasing order.
    pub(crate) edges: Vec<f64>,
    /// How many elements, from the top, can scatter.
    pub(crate) active: usize,
}

impl Mesh {
    /// The energies that affect the orbit: 12 elements at level 1, and twice as many at each next.
    ///
    /// Elements crowd towards the top, x = 1 and the threshold, where the scattering rate changes
    /// abruptly. One edge lies the gentlest kick below the top, since no kick lands above that.
    pub(crate) fn window(kernel: &Kernel, level: u32) -> Self {
        let zone = |count: usize| {
            let count = (count << level).div_ceil(2);
            (0..count).map(move |i| i as f64 / count as f64)
        };
        let graded = |finest: f64, span: f64, t: f64| finest * (t * (span / finest).asinh()).sinh();
        let (reach, threshold) = (kernel.reach, kernel.threshold);
        let gap = kernel.kick_size(reach).min(0.5 * reach);
        let rim = zone(2).map(|t| kernel.top() - gap * t.powi(3));
        let fringe = zone(4).map(|t| kernel.top() - gap * (reach / gap).powf(t));
        let upper = zone(3).map(|t| 1.0 - graded(0.5 * reach, 1.0 - MIDDLE, t));
        let lower = zone(3).map(|t| threshold + graded(0.3 * reach, MIDDLE - threshold, 1.0 - t));
        let edges: Vec<f64> = rim.chain(fringe).chain(upper).chain(lower).chain([threshold]).collect();
        Self { active: edges.len() - 1, edges }
    }

    /// The window, the rest of the energies that scatter, and those below them down to `least`.
    pub(crate) fn whole(kernel: &Kernel, level: u32, least: f64) -> Self {
        let mut edges = Self::window(kernel, level).edges;
        let count = 3 << level;
        let fall = |i: i32| 0.5 - 0.5 * (PI * f64::from(i) / f64::from(count)).cos();
        edges.extend((1..=count).map(|i| kernel.threshold - kernel.reach * fall(i)));
        let active = edges.len() - 1;
        let (mut edge, mut width) = (edges[active], edges[active - 1] - edges[active]);
        while edge > least {
            width = (1.5 * width).min(CARRIER_WIDTH * edge);
            edge -= width;
            edges.push(edge);
        }
        Self { edges, active }
    }

    pub(crate) fn len(&self) -> usize {
        self.edges.len() - 1
    }

    /// An element's lower and upper edges.
    #[inline(always)]
    pub(crate) fn span(&self, element: usize) -> (f64, f64) {
        (self.edges[element + 1], self.edges[element])
    }

    /// An element's modes, as a function of x.
    #[inline(always)]
    pub(crate) fn basis(&self, element: usize) -> impl Fn(f64) -> Modes + use<> {
        let (bottom, top) = self.span(element);
        let (centre, scale) = (0.5 * (top + bottom), 2.0 / (top - bottom));
        move |x| legendre((x - centre) * scale)
    }

    /// The inverse of an element's mass matrix, which is diagonal.
    #[inline(always)]
    pub(crate) fn inverse_mass(&self, element: usize) -> Modes {
        let (bottom, top) = self.span(element);
        let scale = 1.0 / (top - bottom);
        [scale, 3.0 * scale, 5.0 * scale, 7.0 * scale]
    }

    /// The modes of a function in every element.
    pub(crate) fn project(&self, function: impl Fn(f64) -> f64) -> Vec<Modes> {
        let modes = |element| {
            let ((bottom, top), basis) = (self.span(element), self.basis(element));
            let points = SHORT.on(bottom, top);
            let moments = moments(points.map(|(x, weight)| (basis(x), weight * function(x))));
            let inverse = self.inverse_mass(element);
            std::array::from_fn(|i| moments[i] * inverse[i])
        };
        (0..self.len()).map(modes).collect()
    }

    /// ∫ n dx.
    pub(crate) fn mass(&self, state: &[Modes]) -> f64 {
        self.edges.windows(2).zip(state).map(|(edges, modes)| (edges[0] - edges[1]) * modes[0]).sum()
    }

    /// The weights of ∫ n x^(5/2) √(y − x) dx from `least` to the potential y, which is the
    /// density there of the particles above that energy.
    pub(crate) fn density_weights(&self, potential: f64, least: f64) -> Vec<Modes> {
        let weights = |element| {
            let ((bottom, top), basis) = (self.span(element), self.basis(element));
            let (bottom, top) = (bottom.max(least), top.min(potential));
            if !(top > bottom) {
                return Modes::default();
            }
            let points = LONG.on((potential - top).sqrt(), (potential - bottom).sqrt());
            moments(points.map(|(t, weight)| {
                let x = (potential - t * t).clamp(bottom, top);
                (basis(x), 2.0 * t * t * weight * x * x * x.sqrt())
            }))
        };
        (0..self.len()).map(weights).collect()
    }
}

fn moments(points: impl Iterator<Item = (Modes, f64)>) -> Modes {
    points.fold(Modes::default(), |sum, (basis, weight)| std::array::from_fn(|i| sum[i] + weight * basis[i]))
}
