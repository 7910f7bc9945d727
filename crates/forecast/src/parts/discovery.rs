//! Where in (m₁, ρ₆) a dress can be told from vacuum.

use darkdress_figures::geometric;
use darkdress_pipelines::Preset;
use darkdress_plot::{Axis, Color, Dash, Drawing, Field, Figure, Map, Series};
use darkdress_report::{Check, Claim, Context, Picture, Section, Table};
use darkdress_runs::Error;
use darkdress_runs::text::figures;

use crate::analysis::{Analysis, DECISIVE, sampling};
use crate::systems::{self, PRIMARIES};
use crate::words;

pub(super) const INTRODUCTION: &str = "A companion of 1.4 M☉ circles each primary in a spike with γ = 7/3, at the distance \
    where its last five years have an SNR of 15 with the paper's noise curve. The halo is the paper's analytic one, and there \
    is no noise. The dress is weighed against vacuum twice: with relativity and a spin of 0.5, and with the paper's Newtonian \
    gravity. With relativity the prior on the mass ratio holds both posteriors. The paper's model has the paper's decade, \
    moved with m₁. The ladder shows how accretion, \
    the real response and a gas disc change the answer.";

/// The map's ρ₆, in M☉/pc³. It holds both thresholds at every mass, and ends before vacuum fits so poorly that it is slow.
const DENSITIES: (f64, f64) = (1e13, 2e16);
/// The quick form's, which bracket the threshold so closely that it needs no search.
const QUICK_DENSITIES: [f64; 3] = [1e13, 3e15, 7e15];
/// The paper's model is cheap, and its threshold is sought between these without a map.
const PAPER_BRACKET: [f64; 2] = [1e12, 1e15];
/// The ρ₆ above which the paper's text says that the Bayes factor is decisive.
const STATED_DENSITY: f64 = 1e14;
/// Only the evidence is wanted.
const SAMPLES: usize = 100;
/// A vacuum that needs more calls matches so poorly that the dress wins by far.
const MAX_CALLS: u64 = 80_000;

/// One signal against vacuum.
#[derive(Clone)]
struct Point {
    node: (f64, f64),
    bayes_factor: f64,
    run: Analysis,
}

impl Point {
    fn new(context: &Context<'_>, node: (f64, f64), is_relativistic: bool) -> Result<Self, Error> {
        let (name, mut system) = if is_relativistic {
            ("relativistic", systems::relativistic())
        } else {
            ("paper", systems::benchmark(Preset::Astro))
        };
        let run: Analysis = context.step(&format!("{name}-{}", systems::key(node)), || {
            let mut sampling = sampling(context, SAMPLES, MAX_CALLS);
            systems::place(&mut system, &mut sampling, node)?;
            Analysis::compare(context, &system, &sampling)
        })?;
        Ok(Self { node, bayes_factor: run.against("vacuum")?.bayes_factor, run })
    }
}

pub(super) fn compute(context: &Context<'_>) -> Result<Section, Error> {
    let primaries = geometric(PRIMARIES.0, PRIMARIES.1, context.pick(2, 5));
    let densities = context.pick(QUICK_DENSITIES.to_vec(), geometric(DENSITIES.0, DENSITIES.1, 8));
    let grid = context
        .map(&systems::nodes(&primaries, &densities), 0.0..0.6, |&node| Point::new(context, node, true))?;
    let columns = context.map(&primaries, 0.6..1.0, |&primary| {
        let mut points = Vec::new();
        let mut at = |rho6, is_relativistic| {
            let point = Point::new(context, (primary, rho6), is_relativistic)?;
            points.push(point.clone());
            Ok(point.bayes_factor)
        };
        let column = grid.iter().filter(|point| point.node.0 == primary);
        let column: Vec<_> = column.map(|point| (point.node.1, point.bayes_factor)).collect();
        let ours = threshold(&column, context.pick(0, 2), |rho6| at(rho6, true))?;
        let ends = [
            (PAPER_BRACKET[0], at(PAPER_BRACKET[0], false)?),
            (PAPER_BRACKET[1], at(PAPER_BRACKET[1], false)?),
        ];
        let paper = threshold(&ends, context.pick(3, 4), |rho6| at(rho6, false))?;
        Ok((ours, paper, points))
    })?;
    let (ours, paper): (Vec<f64>, Vec<f64>) = columns.iter().map(|column| (column.0, column.1)).unzip();

    let figure = Picture::new(
        "discovery",
        figure(&primaries, &densities, &grid, [&ours, &paper])?,
        "The Bayes factor for a dress against vacuum, with relativity and spin. A dress is discovered above the solid line, \
         where BF = 100. The dashed line is the same threshold in the paper's Newtonian model, and the dotted one is the \
         round figure that the paper states for its benchmark's masses. The star is the astrophysical benchmark.",
    );
    let heads = ["Threshold ρ₆ [M☉/pc³]", "The same in the paper's model", "Their ratio"];
    let table = (0..primaries.len()).fold(Table::new("Where BF = 100", &heads), |table, k| {
        table.row(&format!("m₁ = {:.1e} M☉", primaries[k]), 2, [ours[k], paper[k], ours[k] / paper[k]])
    });
    // The authors' Bayes factors cross 100 at these densities for γ = 2.5 and 2.25, and 7/3 lies between.
    let published = Claim::between(1.3e13, 3.6e13);
    let check = Check::new(
        "The paper's threshold in ρ₆, at the benchmark's masses",
        "The authors' runs",
        published,
        paper[0],
    );
    let all = grid.iter().chain(columns.iter().flat_map(|column| &column.2));
    Ok(Section {
        findings: findings(&primaries, &ours, &paper, &grid),
        checks: vec![check.unit("M☉/pc³")],
        tables: vec![table],
        figures: vec![figure],
        warnings: words::gather(all.map(|point| (systems::label(point.node), &point.run.warnings[..]))),
    })
}

/// The ρ₆ above which every pair of ρ₆ and log₁₀ BF in a rising `column` is decisive, or NaN if no pair brackets it.
///
/// The bracket is halved in ln ρ₆ so many times. log₁₀ BF is then close to linear in ρ₆ across it.
fn threshold(
    column: &[(f64, f64)],
    halvings: usize,
    mut at: impl FnMut(f64) -> Result<f64, Error>,
) -> Result<f64, Error> {
    let below = column.iter().rposition(|point| point.1 <= DECISIVE);
    let Some(&[mut low, mut high]) = below.and_then(|k| column.get(k..k + 2)) else {
        return Ok(f64::NAN);
    };
    for _ in 0..halvings {
        let rho6 = (low.0 * high.0).sqrt();
        let middle = (rho6, at(rho6)?);
        *(if middle.1 > DECISIVE { &mut high } else { &mut low }) = middle;
    }
    Ok(low.0 + (high.0 - low.0) * (DECISIVE - low.1) / (high.1 - low.1))
}

fn findings(primaries: &[f64], ours: &[f64], paper: &[f64], grid: &[Point]) -> Vec<String> {
    let at = |k: usize| match ours[k].is_finite() {
        true => format!("above ρ₆ = {} M☉/pc³ for m₁ = {:.0e} M☉", figures(ours[k], 2), primaries[k]),
        false => format!("from a density outside the map for m₁ = {:.0e} M☉", primaries[k]),
    };
    let (least, most) = words::extremes(ours.iter().zip(paper).map(|(ours, paper)| ours / paper));
    let mut findings = vec![format!(
        "With relativity and spin, a dress at an SNR of 15 is told from vacuum {}, and {}. Across those masses it takes \
         {} to {} times the density that the paper's Newtonian model needs, and at least {} M☉/pc³.",
        at(0),
        at(primaries.len() - 1),
        figures(least, 2),
        figures(most, 2),
        figures(words::extremes(ours.iter().copied()).0, 2),
    )];
    let rough: Vec<f64> =
        grid.iter().filter(|point| !point.run.converged).map(|point| point.bayes_factor).collect();
    if !rough.is_empty() {
        let (least, most) = words::extremes(rough.iter().copied());
        findings.push(format!(
            "At {} of the map's {} nodes a run spent its calls before it converged. Their values of log₁₀ BF, from \
             {least:.1} to {most:.1}, are rough.",
            rough.len(),
            grid.len()
        ));
    }
    findings
}

fn figure(
    primaries: &[f64],
    densities: &[f64],
    grid: &[Point],
    [ours, paper]: [&[f64]; 2],
) -> Result<Drawing, Error> {
    let values: Vec<f64> = grid.iter().map(|point| point.bayes_factor).collect();
    let line =
        |values, label, dash| Series::line(primaries, values).label(label).color(Color::BLACK).dash(dash);
    let stated = vec![STATED_DENSITY; primaries.len()];
    let panel = systems::map_panel()
        .map(Map::new(Field::new(primaries, densities, &values)?, Axis::linear("log_{10} BF against vacuum")))
        .series(line(ours, "With relativity", Dash::Solid).color(Color::RED).width(2.0))
        .series(line(paper, "The paper's model", Dash::Dashed))
        .series(line(&stated, "The paper's text", Dash::Dotted));
    Ok(Figure::new(panel).panel_size(280.0, 230.0).draw()?)
}

#[cfg(test)]
mod tests {
    use super::threshold;

    #[test]
    fn the_threshold_is_the_last_crossing_if_there_is_one() {
        let square = |rho6: f64| Ok(rho6 * rho6 / 200.0);
        let found = threshold(&[(0.1, 3.0), (1.0, 0.005), (100.0, 50.0)], 5, square).unwrap();
        assert!((found / 20.0 - 1.0).abs() < 0.01, "{found}");
        for outside in [0.0, 3.0] {
            assert!(threshold(&[(1.0, outside), (2.0, outside)], 5, square).unwrap().is_nan());
        }
    }
}
