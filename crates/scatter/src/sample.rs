//! The particles' initial orbits.

use crate::grid::{Batch, radius_at};

/// Powers of 1/1.2207…, the real root of x⁴ = x + 1, as fractions of 2⁶⁴. Their multiples fill a cube evenly
/// (Roberts' sequence), so every cell of a tally gets its share of particles.
const STRIDES: [u64; 3] = [0xD1B5_4A32_D192_ED03, 0xABC9_8388_FB8F_AC03, 0x8CB9_2BA7_2F3D_8DD7];

/// An initial orbit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Elements {
    pub(crate) semi_major_axis: f64,
    /// 1 − e².
    pub(crate) circularity2: f64,
    pub(crate) cos_inclination: f64,
    /// The angle from the ascending node to the apocentre, in turns.
    pub(crate) apocentre_angle: f64,
    /// The companion's azimuth from that node, in turns.
    pub(crate) phase: f64,
}

/// Steele, Lea and Flood's SplitMix64, as a hash.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    value ^ (value >> 31)
}

/// A number strictly between 0 and 1.
fn fraction(bits: u64) -> f64 {
    ((bits >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
}

impl Elements {
    /// One member of a batch: uniform in ln a, e² and the direction of L.
    pub(crate) fn draw(seed: u64, batch: Batch, member: usize) -> Self {
        let stream = mix(mix(seed) ^ batch.shell.0 as u64);
        let index = u64::from(batch.number) * Batch::SIZE as u64 + member as u64;
        let even =
            |axis: usize| fraction(mix(stream ^ axis as u64).wrapping_add(STRIDES[axis].wrapping_mul(index)));
        let random = mix(mix(!stream) ^ index);
        Self {
            semi_major_axis: radius_at(batch.shell.0 as f64 + even(0)),
            circularity2: even(1),
            cos_inclination: 2.0 * even(2) - 1.0,
            apocentre_angle: fraction(random),
            phase: fraction(mix(random)) - 0.5,
        }
    }
}
