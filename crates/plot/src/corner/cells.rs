//! The panels of a corner plot.

use super::posterior::{Parameter, Samples};
use super::regions::{Column, MASSES, regions};
use crate::canvas::{Canvas, Pen};
use crate::color::Color;
use crate::geometry::{Path, Point, simplify};
use crate::output::Table;
use crate::panel::legend::Symbol;
use crate::scale::{Frame, Scale};
use crate::style::{Dash, Marker};
use crate::text::Text;
use crate::ticks::{common_exponent, fixed};
use crate::typeset::Block;

const QUANTILES: [f64; 3] = [0.025, 0.5, 0.975];

pub(super) const TRUTH: Pen = Pen { color: Color::hex(0x202020), width: 0.6, dash: Dash::Solid };

/// One posterior.
#[derive(Debug)]
pub(super) struct Layer {
    pub samples: Samples,
    pub name: String,
    pub color: Color,
}

impl Layer {
    pub(super) fn pen(&self) -> Pen {
        Pen::solid(self.color, 1.2)
    }
}

pub(super) fn quantile_pen(color: Color) -> Pen {
    Pen { color, width: 0.6, dash: Dash::Dashed }
}

/// Of each region's fill, innermost first. They add up where the regions nest.
pub(super) fn opacities(layers: usize) -> [f64; 3] {
    if layers == 1 { [0.6, 0.3, 0.14] } else { [0.45, 0.22, 0.1] }
}

/// Draws a line up (`axis` 0) or across (`axis` 1) the frame, if `value` is in view.
fn rule(canvas: &mut Canvas, frame: Frame, axis: usize, value: f64, pen: Pen) {
    let ends = [0.0, 1.0].map(|t| {
        frame.at(if axis == 0 { [frame.x.fraction(value), t] } else { [t, frame.y.fraction(value)] })
    });
    canvas.stroke(Path::of_lines(frame.reach().clip(&ends)), pen);
}

/// The densities of parameter `k`, with their quantiles and titles.
pub(super) fn diagonal(
    parameter: &Parameter,
    k: usize,
    layers: &[Layer],
    frame: Frame,
    font_size: f64,
) -> (Canvas, Vec<Table>) {
    let (mut canvas, mut tables) = (Canvas::new(), Vec::new());
    let mut record = |kind, series: &str, rows| {
        tables.push(Table {
            kind,
            series: series.into(),
            part: 1,
            labels: [parameter.axis.label.to_string(), "probability density".into()],
            rows,
        })
    };
    let curves: Vec<_> = layers
        .iter()
        .map(|layer| layer.samples.marginals[k].density(frame.x.sorted(), parameter.bounds))
        .collect();
    let peak = curves.iter().flatten().map(|point| point[1]).fold(1e-300, f64::max);
    let frame = Frame { y: Scale { log: false, start: 0.0, end: 1.1 }, ..frame };
    let mut titles = Vec::new();
    for (layer, curve) in layers.iter().zip(&curves) {
        let line = simplify(
            &curve.iter().map(|&[x, y]| frame.area().nearest(frame.place([x, y / peak]))).collect::<Vec<_>>(),
        );
        if let (Some(first), Some(last)) = (line.first(), line.last()) {
            let floor = [[last[0], frame.size[1]], [first[0], frame.size[1]]];
            canvas.fill(Path::of_polygon(&[&line[..], &floor].concat()), layer.color, 0.14);
        }
        canvas.stroke(Path::of_lines([line]), layer.pen());
        let quantiles = QUANTILES.map(|p| layer.samples.marginals[k].quantile(p));
        quantiles.iter().for_each(|&value| rule(&mut canvas, frame, 0, value, quantile_pen(layer.color)));
        record("density", &layer.name, curve.iter().map(|&[x, y]| [x, y, f64::NAN]).collect());
        record(
            "quantile",
            &layer.name,
            quantiles.iter().zip(QUANTILES).map(|(&x, p)| [x, f64::NAN, p]).collect(),
        );
        let color = if layers.len() == 1 { Color::BLACK } else { layer.color.mix(Color::BLACK, 0.2) };
        titles.push((summary(&parameter.axis.label, quantiles), color));
    }
    if let Some(truth) = parameter.truth {
        rule(&mut canvas, frame, 0, truth, TRUTH);
        record("truth", "truth", vec![[truth, f64::NAN, f64::NAN]]);
    }
    for (i, (title, color)) in titles.iter().rev().enumerate() {
        // A long title runs on to the right, where the plot is empty.
        let block = Block::fitted(title, font_size, 1.6 * frame.size[0]);
        let left = ((frame.size[0] - block.width) / 2.0).max(0.0);
        let bottom = if i == 0 { -3.0 } else { canvas.bounds.top - 2.0 };
        canvas.text(block, [left, bottom], [0.0, 1.0], 0.0, *color);
    }
    (canvas, tables)
}

/// "name = median⁺ᵘᵖ₋down unit", to two figures of the smaller error.
fn summary(label: &Text, [low, median, high]: [f64; 3]) -> Text {
    let (quantity, unit) = label.split_unit();
    let unit = if unit.is_empty() { unit } else { Text::from(" ") + unit };
    let (up, down) = (high - median, median - low);
    if !(up.max(down) > 1e-14 * median.abs().max(1e-280)) {
        return quantity + " = " + Text::number(median, 6) + unit;
    }
    let exponent = common_exponent(median.abs().max(up).max(down));
    let factor = 10f64.powi(exponent);
    let decimals = 1 - (up.min(down).max(0.1 * up.max(down)) / factor).log10().floor() as i32;
    let [median, up, down] = [median, up, down].map(|value| fixed(value / factor, decimals));
    let power = if exponent == 0 { String::new() } else { format!(" × 10^{{{exponent}}}") };
    quantity + format!(" = {median}^{{+{up}}}_{{-{down}}}{power}") + unit
}

/// The regions of a pair of parameters.
pub(super) fn joint(
    parameters: &[Parameter],
    pair: [usize; 2],
    layers: &[Layer],
    frame: Frame,
) -> (Canvas, Vec<Table>) {
    let (mut canvas, mut strokes, mut tables) = (Canvas::new(), Canvas::new(), Vec::new());
    let mut record = |kind, series: &str, part, rows| {
        tables.push(Table {
            kind,
            series: series.into(),
            part,
            labels: pair.map(|k| parameters[k].axis.label.to_string()),
            rows,
        })
    };
    for layer in layers {
        let Samples { columns, marginals, weights } = &layer.samples;
        let [x, y] = pair.map(|k| Column {
            values: &columns[k],
            marginal: &marginals[k],
            bounds: parameters[k].bounds,
        });
        for (level, outlines) in regions(x, y, weights).iter().enumerate().rev() {
            let (mut filled, mut edge) = (Path::default(), Path::default());
            for (part, outline) in (1..).zip(outlines) {
                let placed: Vec<Point> = outline.iter().map(|&point| frame.place(point)).collect();
                filled.polygon(&simplify(
                    &placed.iter().map(|&point| frame.area().nearest(point)).collect::<Vec<_>>(),
                ));
                frame.reach().clip(&placed).iter().for_each(|piece| edge.line(&simplify(piece)));
                record(
                    "region",
                    &layer.name,
                    part,
                    outline.iter().map(|&[x, y]| [x, y, MASSES[level]]).collect(),
                );
            }
            canvas.fill(filled, layer.color, opacities(layers.len())[level]);
            strokes.stroke(edge, Pen::solid(layer.color, [0.6, 0.45, 0.3][level]));
        }
    }
    canvas.place(strokes, [0.0; 2]);
    let truths = pair.map(|k| parameters[k].truth.unwrap_or(f64::NAN));
    for (axis, truth) in truths.into_iter().enumerate() {
        rule(&mut canvas, frame, axis, truth, TRUTH);
    }
    if frame.reach().contains(frame.place(truths)) {
        Symbol { marker: Marker::Square, size: 2.6, color: TRUTH.color }.draw(
            &mut canvas,
            frame.place(truths),
            false,
        );
    }
    (canvas, tables)
}
