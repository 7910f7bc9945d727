//! Dashes, markers and the house sizes, in points.

use std::f64::consts::PI;

use crate::geometry::{Path, Point};

pub(crate) const LABEL_SIZE: f64 = 10.0;
pub(crate) const TICK_SIZE: f64 = 9.0;
pub(crate) const NOTE_SIZE: f64 = 8.5;
pub(crate) const FRAME_WIDTH: f64 = 0.6;

/// The pattern of a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dash {
    /// Unbroken.
    #[default]
    Solid,
    /// Dashes.
    Dashed,
    /// Dots.
    Dotted,
    /// Dashes and dots in turn.
    DashDot,
}

impl Dash {
    /// Lengths of ink and gap for a line of this width.
    pub(crate) fn pattern(self, width: f64) -> Vec<f64> {
        let units: &[f64] = match self {
            Self::Solid => &[],
            Self::Dashed => &[3.8, 2.0],
            Self::Dotted => &[1.0, 1.6],
            Self::DashDot => &[5.0, 1.6, 1.0, 1.6],
        };
        units.iter().map(|unit| unit * width.max(0.8)).collect()
    }
}

/// The symbol at a data point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Marker {
    /// ●
    #[default]
    Dot,
    /// ○
    Circle,
    /// ★
    Star,
    /// ×
    Cross,
    /// \+
    Plus,
    /// ■
    Square,
    /// ◆
    Diamond,
    /// ▲
    Triangle,
}

impl Marker {
    pub(crate) fn is_filled(self) -> bool {
        !matches!(self, Self::Circle | Self::Cross | Self::Plus)
    }

    /// Adds the outline, scaled to look as heavy as a dot of diameter `size`.
    pub(crate) fn trace(self, path: &mut Path, [x, y]: Point, size: f64) {
        let corners = |count: usize, turn: f64, radii: [f64; 2]| -> Vec<Point> {
            let corner = |i: usize| {
                let (sin, cos) = (2.0 * PI * (i as f64 / count as f64 + turn)).sin_cos();
                [x + size * radii[i % 2] * sin, y - size * radii[i % 2] * cos]
            };
            (0..count).map(corner).collect()
        };
        match self {
            Self::Dot | Self::Circle => path.circle([x, y], size / 2.0),
            Self::Star => path.polygon(&corners(10, 0.0, [0.9, 0.38])),
            Self::Square => path.polygon(&corners(4, 0.125, [0.63; 2])),
            Self::Diamond => path.polygon(&corners(4, 0.0, [0.65; 2])),
            Self::Triangle => path.polygon(&corners(3, 0.0, [0.68; 2])),
            Self::Cross | Self::Plus => {
                let ends = corners(4, if self == Self::Cross { 0.125 } else { 0.0 }, [0.62; 2]);
                path.line(&[ends[0], ends[2]]);
                path.line(&[ends[1], ends[3]]);
            }
        }
    }
}
