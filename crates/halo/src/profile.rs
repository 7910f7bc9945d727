//! The halo's density before the companion disturbs it.

use std::fmt;
use std::sync::Arc;

use darkdress_system::Spike;
use darkdress_units::{Density, Length};

use crate::Error;
use crate::initial::Cusp;
use crate::spline::Spline;

/// An initial density profile. A [`Spike`] converts into one, and clones are cheap.
#[derive(Clone)]
pub struct Profile(pub(crate) Shape);

#[derive(Clone)]
pub(crate) enum Shape {
    Cusp { spike: Spike, plateau: Option<Density> },
    Function(Arc<dyn Fn(Length) -> Density + Send + Sync>),
}

impl Profile {
    /// The power law ρ₆ (r₆/r)^γ at all radii.
    pub fn power_law(spike: Spike) -> Self {
        Self(Shape::Cusp { spike, plateau: None })
    }

    /// A spike that annihilation has flattened where its density passes `plateau`.
    ///
    /// No isotropic halo around a point mass is shallower than r^(−1/2), so the cap applies to
    /// orbits: the spike's f(E) is divided by 1 + ρ_spike(Gm₁/E)/`plateau`. The density follows the
    /// spike far out, and turns over into that weakest cusp at about `plateau`.
    pub fn with_plateau(spike: Spike, plateau: Density) -> Result<Self, Error> {
        if !plateau.is_positive() {
            return Err(Error::Plateau(plateau));
        }
        Ok(Self(Shape::Cusp { spike, plateau: Some(plateau) }))
    }

    /// Any density, as a function of radius.
    ///
    /// A run samples it 64 times for each e-fold of radius, from a little inside the ISCO to far
    /// outside the orbit, and refuses it if f(E) is negative for particles that the run needs.
    pub fn from_function(density: impl Fn(Length) -> Density + Send + Sync + 'static) -> Self {
        Self(Shape::Function(Arc::new(density)))
    }

    /// A table of densities, in any order.
    ///
    /// A cubic spline of ln ρ against ln r joins the rows, and power laws continue it at both ends.
    pub fn from_table(rows: &[(Length, Density)]) -> Result<Self, Error> {
        if rows.len() < 2 {
            return Err(Error::ShortTable(rows.len()));
        }
        let refuse = |i: usize| Error::TableRow { row: i + 1, radius: rows[i].0, density: rows[i].1 };
        if let Some(i) = rows.iter().position(|(r, rho)| !(r.is_positive() && rho.is_positive())) {
            return Err(refuse(i));
        }
        let point = |i: usize| (rows[i].0.in_parsecs().ln(), rows[i].1.in_solar_per_pc3().ln());
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by(|&i, &j| point(i).0.total_cmp(&point(j).0));
        if let Some(pair) = order.windows(2).find(|pair| point(pair[0]).0 == point(pair[1]).0) {
            return Err(refuse(pair[1]));
        }
        let spline = Spline::new(order.into_iter().map(point).collect());
        Ok(Self::from_function(move |radius| {
            Density::solar_per_pc3(spline.value(radius.in_parsecs().ln()).exp())
        }))
    }

    /// The density at a radius.
    pub fn density(&self, radius: Length) -> Density {
        match &self.0 {
            Shape::Cusp { spike, plateau: None } => spike.density(radius),
            Shape::Cusp { spike, plateau } => {
                spike.density(radius) * Cusp::new(spike, *plateau, radius).density()
            }
            Shape::Function(density) => density(radius),
        }
    }

    /// The spike, if this profile is a plain power law.
    pub fn as_power_law(&self) -> Option<Spike> {
        match self.0 {
            Shape::Cusp { spike, plateau: None } => Some(spike),
            _ => None,
        }
    }
}

impl From<Spike> for Profile {
    fn from(spike: Spike) -> Self {
        Self::power_law(spike)
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = out.debug_struct("Profile");
        match &self.0 {
            Shape::Cusp { spike, plateau } => out.field("spike", spike).field("plateau", plateau).finish(),
            Shape::Function(_) => out.finish_non_exhaustive(),
        }
    }
}
