//! Proposals that are built from the positions of other walkers.

use crate::random::Random;

/// Goodman and Weare's a: a stretch scales the distance to another walker by 1/a to a.
const STRETCH: f64 = 2.0;
/// The part of mixed moves that are stretches.
const STRETCH_SHARE: f64 = 0.2;

/// How the walkers of an ensemble move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Moves {
    /// Differential evolution four times in five, and otherwise a stretch.
    #[default]
    Mixed,
    /// Along the line to another walker (Goodman and Weare 2010).
    Stretch,
    /// Along the difference of two other walkers (ter Braak 2006).
    DifferentialEvolution,
}

impl Moves {
    /// Writes a move from `position` to `trial`, and gives ln of its Hastings factor.
    pub(super) fn propose(
        self,
        position: &[f64],
        others: &[f64],
        periodic: &[bool],
        random: &mut Random,
        trial: &mut [f64],
    ) -> f64 {
        let d = position.len();
        let (a, b) = random.pair(others.len() / d);
        let (a, b) = (&others[a * d..][..d], &others[b * d..][..d]);
        if self == Self::Stretch || (self == Self::Mixed && random.uniform() < STRETCH_SHARE) {
            let z = (1.0 + (STRETCH - 1.0) * random.uniform()).powi(2) / STRETCH;
            for i in 0..d {
                trial[i] = a[i] + z * (position[i] - a[i]);
            }
            return (d - 1) as f64 * z.ln();
        }

        let best_for_a_gaussian = 2.38 / (2.0 * d as f64).sqrt();
        let (kind, spread) = (random.uniform(), random.uniform());
        let scale = if kind < 0.08 {
            // The whole difference carries a walker from one mode to another.
            1.0 + 1e-3 * (spread - 0.5)
        } else if kind < 0.25 {
            // Short steps follow curved ridges, and get into narrow necks.
            best_for_a_gaussian * (-4.0 * spread).exp()
        } else {
            best_for_a_gaussian * (0.7 + 0.5 * spread)
        };
        for i in 0..d {
            let difference = a[i] - b[i];
            trial[i] = if periodic[i] {
                (position[i] + scale * (difference - difference.round())).rem_euclid(1.0)
            } else {
                position[i] + scale * difference
            };
        }
        0.0
    }
}
