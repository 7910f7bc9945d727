//! The API of `darkdress-plot` 0.2.0, as `list_api.py` wrote it.

use std::fmt::{Debug, Display};
use std::ops::Add;

use darkdress_plot::*;

use crate::{Threadsafe, Unwinds};

casts! {
    Colormap { Viridis = 0, Cividis = 1, Magma = 2 };
    Dash { Solid = 0, Dashed = 1, Dotted = 2, DashDot = 3 };
    Marker { Dot = 0, Circle = 1, Star = 2, Cross = 3, Plus = 4, Square = 5, Diamond = 6, Triangle = 7 };
}

implements! {
    Text: [Clone + Debug + Default + Display + From<&'static str> + From<String> + PartialEq + Threadsafe + Unwinds];
    Text: [Add<T, Output = Text>] for [T: Into<Text>];
}
