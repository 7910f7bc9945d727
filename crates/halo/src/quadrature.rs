//! The Gauss–Legendre rules that the solver shares.

use std::sync::LazyLock;

use darkdress_numerics::GaussLegendre;

/// Six points, for short panels.
pub(crate) static SHORT: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(6));

/// Sixteen points, which integrate a power law over a factor of four to rounding.
pub(crate) static LONG: LazyLock<GaussLegendre> = LazyLock::new(|| GaussLegendre::new(16));
