//! The API of `darkdress-plot` 0.1.0.

use std::fmt::{Debug, Display};
use std::ops::Add;

use darkdress_plot::*;

use crate::{Threadsafe, Unwinds};

functions! {
    Axis::linear(label: impl Into<Text>) -> Axis;
    Axis::log(label: impl Into<Text>) -> Axis;
    Axis::limits(this: Axis, start: f64, end: f64) -> Axis;
    Axis::ticks[T: Into<Text>](this: Axis, ticks: impl IntoIterator<Item = (f64, T)>) -> Axis;
    Colormap::color(this: Colormap, fraction: f64) -> Color;
    Contours::linear(field: Field) -> Contours;
    Contours::log(field: Field) -> Contours;
    Contours::level(this: Contours, value: f64, label: impl Into<Text>) -> Contours;
    Contours::levels(this: Contours, values: &[f64]) -> Contours;
    Contours::name(this: Contours, name: impl Into<Text>) -> Contours;
    Contours::color(this: Contours, color: Color) -> Contours;
    Contours::dash(this: Contours, dash: Dash) -> Contours;
    Contours::width(this: Contours, width: f64) -> Contours;
    Corner::new(parameters: impl IntoIterator<Item = Parameter>) -> Corner;
    Corner::posterior(this: Corner, posterior: Posterior) -> Corner;
    Corner::title(this: Corner, title: impl Into<Text>) -> Corner;
    Corner::draw(this: &Corner) -> Result<Drawing, Error>;
    Drawing::width(this: &Drawing) -> f64;
    Drawing::height(this: &Drawing) -> f64;
    Drawing::svg(this: &Drawing) -> String;
    Drawing::pdf(this: &Drawing) -> Vec<u8>;
    Drawing::png(this: &Drawing) -> Vec<u8>;
    Drawing::csv(this: &Drawing) -> String;
    Field::new(x: &[f64], y: &[f64], values: &[f64]) -> Result<Field, Error>;
    Field::from_function(x: &[f64], y: &[f64], value: impl FnMut(f64, f64) -> f64) -> Result<Field, Error>;
    Figure::new(panel: Panel) -> Figure;
    Figure::grid(columns: usize, panels: impl IntoIterator<Item = Panel>) -> Figure;
    Figure::panel_size(this: Figure, width: f64, height: f64) -> Figure;
    Figure::title(this: Figure, title: impl Into<Text>) -> Figure;
    Figure::draw(this: &Figure) -> Result<Drawing, Error>;
    Map::new(field: Field, axis: Axis) -> Map;
    Map::colormap(this: Map, colormap: Colormap) -> Map;
    Note::beside(x: f64, y: f64, text: impl Into<Text>) -> Note;
    Note::arrow(x: f64, y: f64, text: impl Into<Text>) -> Note;
    Note::centered(x: f64, y: f64, text: impl Into<Text>) -> Note;
    Note::color(this: Note, color: Color) -> Note;
    Panel::new(x: Axis, y: Axis) -> Panel;
    Panel::title(this: Panel, title: impl Into<Text>) -> Panel;
    Panel::top_axis(this: Panel, axis: Axis) -> Panel;
    Panel::series(this: Panel, series: Series) -> Panel;
    Panel::map(this: Panel, map: Map) -> Panel;
    Panel::contours(this: Panel, contours: Contours) -> Panel;
    Panel::shade(this: Panel, x: [f64; 2], y: [f64; 2]) -> Panel;
    Panel::note(this: Panel, note: Note) -> Panel;
    Parameter::new(label: impl Into<Text>) -> Parameter;
    Parameter::truth(this: Parameter, value: f64) -> Parameter;
    Parameter::bounds(this: Parameter, low: f64, high: f64) -> Parameter;
    Parameter::limits(this: Parameter, low: f64, high: f64) -> Parameter;
    Posterior::new[S: AsRef<[f64]>](samples: impl IntoIterator<Item = S>) -> Posterior;
    Posterior::weights(this: Posterior, weights: &[f64]) -> Posterior;
    Posterior::label(this: Posterior, label: impl Into<Text>) -> Posterior;
    Posterior::color(this: Posterior, color: Color) -> Posterior;
    Series::line(x: &[f64], y: &[f64]) -> Series;
    Series::points(x: &[f64], y: &[f64]) -> Series;
    Series::horizontal(y: f64) -> Series;
    Series::vertical(x: f64) -> Series;
    Series::label(this: Series, label: impl Into<Text>) -> Series;
    Series::name(this: Series, name: impl Into<Text>) -> Series;
    Series::color(this: Series, color: Color) -> Series;
    Series::dash(this: Series, dash: Dash) -> Series;
    Series::width(this: Series, width: f64) -> Series;
    Series::marker(this: Series, marker: Marker) -> Series;
    Series::marker_size(this: Series, size: f64) -> Series;
    Text::literal(text: &str) -> Text;
    Text::number(value: f64, digits: usize) -> Text;
}

const_functions! {
    Color::rgb(red: u8, green: u8, blue: u8) -> Color;
}

constants! {
    Color::BLACK: Color;
    Color::WHITE: Color;
    Color::GREY: Color;
    Color::BLUE: Color;
    Color::ORANGE: Color;
    Color::GREEN: Color;
    Color::RED: Color;
    Color::PURPLE: Color;
    Color::SKY: Color;
    Color::YELLOW: Color;
}

built! {
    Colormap::Viridis;
    Colormap::Cividis;
    Colormap::Magma;
    Dash::Solid;
    Dash::Dashed;
    Dash::Dotted;
    Dash::DashDot;
    Error::Length { what: String, found: usize, expected: usize };
    Error::NoData(String);
    Error::Limits { what: String, start: f64, end: f64, need: &'static str };
    Error::Value { what: String, value: f64, need: &'static str };
    Marker::Dot;
    Marker::Circle;
    Marker::Star;
    Marker::Cross;
    Marker::Plus;
    Marker::Square;
    Marker::Diamond;
    Marker::Triangle;
}

implements! {
    Axis: [Clone + Debug + Threadsafe + Unwinds];
    Color: [Clone + Copy + Debug + Eq + PartialEq + Threadsafe + Unwinds];
    Colormap: [Clone + Copy + Debug + Default + Eq + PartialEq + Threadsafe + Unwinds];
    Contours: [Clone + Debug + Threadsafe + Unwinds];
    Corner: [Clone + Debug + Threadsafe + Unwinds];
    Dash: [Clone + Copy + Debug + Default + Eq + PartialEq + Threadsafe + Unwinds];
    Drawing: [Clone + Debug + Threadsafe + Unwinds];
    Error: [Clone + Debug + Display + PartialEq + Threadsafe + Unwinds + std::error::Error];
    Field: [Clone + Debug + Threadsafe + Unwinds];
    Figure: [Clone + Debug + Threadsafe + Unwinds];
    Map: [Clone + Debug + Threadsafe + Unwinds];
    Marker: [Clone + Copy + Debug + Default + Eq + PartialEq + Threadsafe + Unwinds];
    Note: [Clone + Debug + Threadsafe + Unwinds];
    Panel: [Clone + Debug + Threadsafe + Unwinds];
    Parameter: [Clone + Debug + Threadsafe + Unwinds];
    Posterior: [Clone + Debug + Threadsafe + Unwinds];
    Series: [Clone + Debug + Threadsafe + Unwinds];
    Text: [Add<&'static str, Output = Text> + Clone + Debug + Default + Display + From<&'static str> + From<String> +
        PartialEq + Threadsafe + Unwinds];
}
