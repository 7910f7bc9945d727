//! Simulated signals, fitted with simulated templates and with the paper's analytic ones.

use darkdress_inference::{Feedback, Likelihood, Model, Parameters, Posterior, Signal, Window};
use darkdress_plot::{
    Axis, Color, Colormap, Contours, Dash, Drawing, Field, Figure, Map, Marker, Panel, Series,
};
use darkdress_system::{Binary, Spike};

use super::posteriors::{PARAMETERS, half_width, quantiles, sample};
use crate::Error;
use crate::figures::{self, geometric};
use crate::reproduce::Check;
use crate::reproduce::claim::Claim;
use crate::reproduce::context::Context;
use crate::reproduce::paper::{self, ASTRO, ASTRO_RHO_SP, BENCHMARKS, Benchmark, DETECTOR, DISTANCE};
use crate::reproduce::section::{Picture, Section, Table};

pub(super) const INTRODUCTION: &str = "The paper fits its analytic model to a signal made with that same model, \
    and warns that it won't do for real data. Here the signal is the full simulation. It is fitted once with \
    simulated templates and once with analytic ones. The bias is the difference of the two medians, so that \
    the pull of the priors cancels.";

/// The SNR at which mismatches are computed. ln L is good to 0.01, so they are good to 1e-6.
const MISMATCH_SNR: f64 = 100.0;
const MISMATCH_FLOOR: f64 = 1e-6;

fn simulated() -> Model {
    Model::Feedback(Feedback::default())
}

pub(super) fn compute(context: &Context<'_>) -> Result<Section, Error> {
    let mut section = Section::default();
    for part in context.map(&BENCHMARKS, 0.0..0.8, |&benchmark| fit_both_ways(context, benchmark))? {
        section.checks.extend(part.checks);
        section.tables.extend(part.tables);
        section.figures.extend(part.figures);
        section.warnings.extend(part.warnings);
    }
    section.figures.push(Picture::new(
        "mismatch",
        mismatch_map(context)?,
        "The mismatch between the simulation and the analytic model at the same parameters, over the last \
         five years, maximised over time and phase. The spike has ρ_sp = 226 M☉/pc³ and γ = 7/3. The star is \
         the astrophysical benchmark. The analytic model was calibrated below the dashed line, q = 10^−2.5.",
    ));
    Ok(section)
}

/// ln L of a model's template at the signal's own parameters.
fn at_truth(likelihood: &Likelihood, model: &Model, spike: Spike) -> Result<f64, Error> {
    let signal = likelihood.signal();
    Ok(likelihood.log_likelihood(&*model.inspiral(signal.inspiral().binary(), spike, signal.band())?)?)
}

fn fit_both_ways(context: &Context<'_>, benchmark: Benchmark) -> Result<Section, Error> {
    let (name, spike) = (benchmark.name, benchmark.spike()?);
    let likelihood = paper::likelihood(&simulated(), spike)?;
    let truth = Parameters::of(paper::benchmark_binary()?, spike);
    let samples = context.pick(2_500, 15_000);
    let exact = sample(context, &likelihood, simulated(), samples)?;
    let analytic = sample(context, &likelihood, Model::default(), samples)?;

    let figure = Picture::new(
        &format!("simulation-{}", benchmark.key),
        figures::corner(&[("Simulated templates", &exact), ("Analytic templates", &analytic)], Some(truth))?,
        &format!("The simulated {name} benchmark, fitted with each family of templates."),
    );
    let ceiling = 0.5 * likelihood.snr().powi(2);
    let (own, fitted) =
        (at_truth(&likelihood, &simulated(), spike)?, at_truth(&likelihood, &Model::default(), spike)?);
    let best = |posterior: &Posterior| super::greatest(posterior.log_likelihoods().iter().copied());
    let scores = Table::new(format!("ln L of the simulated {name} benchmark"), &["Simulated", "Analytic"])
        .row("At the true parameters", 4, [own, fitted])
        .row("At the best sample", 4, [best(&exact), best(&analytic)]);
    let checks = vec![
        Check::new(
            format!("ln L of the true simulated template, {name}"),
            "Sec. V",
            Claim::within(ceiling, 0.01).worded("SNR²/2"),
            own,
        ),
        // A loss of 1 in ln L is about where a difference between waveforms can be measured.
        Check::new(
            format!("ln L lost by the true analytic template, {name}"),
            "Sec. VII",
            Claim::above(1.0).worded("not accurate enough"),
            ceiling - fitted,
        ),
    ];
    let warnings =
        [("simulated", &exact), ("analytic", &analytic)].into_iter().flat_map(|(family, posterior)| {
            posterior.warnings().iter().map(move |warning| format!("{name}, {family} templates: {warning}"))
        });
    let tables = vec![biases(name, truth, &exact, &analytic), scores];
    Ok(Section { checks, tables, figures: vec![figure], warnings: warnings.collect() })
}

fn biases(name: &str, truth: Parameters, exact: &Posterior, analytic: &Posterior) -> Table {
    let columns =
        ["True", "Simulated median", "Analytic median", "Bias", "Bias [%]", "Bias / 95% half-width"];
    let table = Table::new(format!("Bias of analytic templates, {name} benchmark"), &columns);
    PARAMETERS.into_iter().fold(table, |table, (parameter, label, digits)| {
        let [right, biased] = [exact, analytic].map(|posterior| quantiles(posterior, parameter)[1]);
        let bias = biased - right;
        let values = [truth.value(parameter), right, biased].map(|value| (value, digits));
        let sizes =
            [bias, 100.0 * bias / right.abs(), bias / half_width(exact, parameter)].map(|value| (value, 2));
        table.mixed_row(label, values.into_iter().chain(sizes))
    })
}

fn mismatch(binary: Binary) -> Result<f64, Error> {
    let spike = Spike::from_rho_sp(ASTRO_RHO_SP, ASTRO.slope, binary.primary())?;
    let signal = |model: &Model, distance| Signal::new(model, binary, spike, distance, Window::default());
    let distance = DISTANCE * (signal(&Model::Vacuum, DISTANCE)?.snr(&DETECTOR)? / MISMATCH_SNR);
    let likelihood = Likelihood::new(signal(&simulated(), distance)?, DETECTOR)?;
    let overlap = (2.0 * at_truth(&likelihood, &Model::default(), spike)?).sqrt() / likelihood.snr();
    Ok((1.0 - overlap).max(MISMATCH_FLOOR))
}

fn mismatch_map(context: &Context<'_>) -> Result<Drawing, Error> {
    let (primaries, companions) =
        (geometric(1e3, 1e5, context.pick(13, 41)), geometric(1.0, 10.0, context.pick(7, 21)));
    let pairs: Vec<(f64, f64)> =
        companions.iter().flat_map(|&m2| primaries.iter().map(move |&m1| (m1, m2))).collect();
    let values = context.map(&pairs, 0.8..1.0, |&(m1, m2)| mismatch(paper::binary(m1, m2)?))?;
    let field = Field::new(&primaries, &companions, &values)?;
    let (benchmark, limit) = (paper::benchmark_binary()?, 10_f64.powf(-2.5));
    let star = Series::points(&[benchmark.primary().in_solar()], &[benchmark.companion().in_solar()]);
    let calibrated = Series::line(&[1e3, 10.0 / limit], &[1e3 * limit, 10.0]).name("Calibrated mass ratio");
    let panel = Panel::new(Axis::log(figures::PRIMARY), Axis::log(figures::COMPANION))
        .map(Map::new(field.clone(), Axis::linear("Mismatch").limits(0.0, 1.0)).colormap(Colormap::Viridis))
        .contours(Contours::linear(field).name("Mismatch").levels(&[0.03, 0.5]).color(Color::WHITE))
        .series(calibrated.color(Color::BLACK).dash(Dash::Dashed).width(0.9))
        .series(star.name(ASTRO.name).color(Color::BLACK).marker(Marker::Star));
    Ok(Figure::new(panel).panel_size(230.0, 180.0).draw()?)
}
