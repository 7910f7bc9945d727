#![doc = include_str!("../README.md")]

mod axis;
mod canvas;
mod color;
mod corner;
mod error;
mod figure;
mod font;
mod geometry;
mod grid;
mod output;
mod panel;
mod scale;
mod style;
mod text;
mod ticks;
mod typeset;

pub use axis::Axis;
pub use color::{Color, Colormap};
pub use corner::{Corner, Parameter, Posterior};
pub use error::Error;
pub use figure::Figure;
pub use grid::Field;
pub use output::Drawing;
pub use panel::{Contours, Map, Note, Panel, Series};
pub use style::{Dash, Marker};
pub use text::Text;
