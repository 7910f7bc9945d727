//! The scattering operator along an inspiral, and its reuse between runs.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::kernel::Kernel;
use crate::mesh::Mesh;
use crate::operator::Operator;
use crate::polynomial::{Modes, cubic_weights};

/// A mesh with its operator, which depends on the separation only if b_min is above zero.
#[derive(Debug)]
pub(crate) struct Scattering {
    pub(crate) mesh: Mesh,
    /// The weights of ρ_eff/ψ³.
    pub(crate) slow_weights: Vec<Modes>,
    kernel: Kernel,
    panels: usize,
    /// b_min over the ISCO radius.
    least_impact: f64,
    /// The spacing in depth of the operators that are built.
    spacing: f64,
    built: BTreeMap<i64, Arc<Operator>>,
}

impl Scattering {
    pub(crate) fn new(kernel: Kernel, mesh: Mesh, level: u32, least_impact: f64) -> Self {
        Self {
            slow_weights: mesh.density_weights(1.0, kernel.threshold),
            mesh,
            kernel,
            panels: 2 << level,
            least_impact,
            spacing: 0.25 / f64::from(1 << level),
            built: BTreeMap::new(),
        }
    }

    /// The operator at exactly this depth.
    fn build(&self, depth: f64) -> Operator {
        let kicks = self.kernel.kicks(self.least_impact * depth.exp(), self.panels);
        Operator::new(&self.kernel, &self.mesh, &kicks)
    }

    /// The operator at a depth, interpolated if it varies.
    pub(crate) fn at(&mut self, depth: f64) -> Arc<Operator> {
        if self.least_impact == 0.0 {
            return self.node(0);
        }
        let cell = (depth / self.spacing).floor();
        let shares = cubic_weights(depth / self.spacing - cell);
        let cell = cell as i64;
        self.built.retain(|node, _| (node - cell).abs() <= 4);
        let parts = [-1, 0, 1, 2].map(|offset| self.node(cell + offset));
        Arc::new(Operator::blend(parts.each_ref().map(Arc::as_ref), shares))
    }

    fn node(&mut self, node: i64) -> Arc<Operator> {
        if let Some(operator) = self.built.get(&node) {
            return Arc::clone(operator);
        }
        let operator = Arc::new(self.build(node as f64 * self.spacing));
        self.built.insert(node, Arc::clone(&operator));
        operator
    }
}

/// Keeps the scattering operator between runs that share a mass ratio and Λ.
///
/// It changes no result. Give each thread its own.
#[derive(Debug, Default)]
pub struct Workspace {
    levels: BTreeMap<u32, Scattering>,
}

impl Workspace {
    /// An empty workspace.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn window(&mut self, kernel: Kernel, level: u32, least: f64) -> &mut Scattering {
        self.levels.retain(|_, kept| kept.kernel == kernel && kept.least_impact == least);
        let new = || Scattering::new(kernel, Mesh::window(&kernel, level), level, least);
        self.levels.entry(level).or_insert_with(new)
    }
}
