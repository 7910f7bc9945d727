//! Both benchmarks, as each piece of physics is added.

mod rung;
mod text;

use darkdress_pipelines::{Preset, Setup, summary};
use darkdress_plot::{Axis, Color, Dash, Drawing, Figure, Marker, Panel, Series};
use darkdress_report::{Check, Claim, Context, Picture, Section, Table};
use darkdress_runs::Error;

use crate::analysis::{Analysis, DECISIVE, Rival, SECOND_CODE, sampling};
use crate::words;
use rung::Rung;

pub(super) const INTRODUCTION: &str = "Each benchmark is 1000 and 1.4 M☉ at 76 Mpc, seen for its last five years. Each rung \
    changes one thing of an earlier rung, in the signal and in the templates alike. A Bayes factor (BF) is for the dress, \
    and is decisive above 100. The priors are the paper's, widened to lower mass ratios if a fit needs that, with \
    spins from -0.99 to 0.99, and discs with Σ₀ times the squared \
    Mach number up to 1e12 kg/m². An error is half the width of the central 95% interval, over the median. A parameter is \
    “not measured” if that interval spans 80% of its prior. The primordial γ lies on the edge of its prior, which narrows \
    its intervals. The quick form has only the astrophysical benchmark's first rungs.";

const BENCHMARKS: [(Preset, &str); 2] = [(Preset::Astro, "astrophysical"), (Preset::Pbh, "primordial")];
/// The rungs of the quick form, which are the cheapest.
const QUICK_RUNGS: usize = 3;
/// Far more than any rung needs, so that it only stops a run that goes wrong.
const MAX_CALLS: u64 = 600_000;

/// One benchmark on one rung.
struct Outcome {
    rung: Rung,
    dress: Analysis,
    vacuum: Rival,
    disc: Rival,
    /// The cycles that the dress takes from the observed band.
    dephasing: f64,
    /// In LISA's channels, what the sky-averaged curve of the same instrument gives.
    averaged_snr: Option<f64>,
}

/// One benchmark on every rung, in their order.
struct Ladder<'a> {
    name: &'static str,
    outcomes: &'a [Outcome],
}

impl Ladder<'_> {
    fn on(&self, rung: Rung) -> Option<&Outcome> {
        self.outcomes.iter().find(|outcome| outcome.rung == rung)
    }
}

pub(super) fn compute(context: &Context<'_>) -> Result<Section, Error> {
    let benchmarks = context.pick(&BENCHMARKS[..1], &BENCHMARKS);
    let rungs = context.pick(&Rung::ALL[..QUICK_RUNGS], Rung::ALL);
    let cases: Vec<_> =
        benchmarks.iter().flat_map(|own| rungs.iter().map(move |&rung| (own, rung))).collect();
    // One benchmark at a time, since a run in LISA's channels holds over 200 MB.
    let (mut outcomes, share) = (Vec::new(), 1.0 / benchmarks.len() as f64);
    for (k, &benchmark) in benchmarks.iter().enumerate() {
        let span = k as f64 * share..(k + 1) as f64 * share;
        outcomes.extend(context.map(rungs, span, |&rung| climb(context, benchmark, rung))?);
    }
    let ladders: Vec<Ladder<'_>> = (benchmarks.iter().zip(outcomes.chunks(rungs.len())))
        .map(|(&(_, name), outcomes)| Ladder { name, outcomes })
        .collect();
    let warnings = cases.iter().zip(&outcomes).map(|(((_, name), rung), outcome)| {
        (format!("{name}, rung {}", rung.number()), &outcome.dress.warnings[..])
    });
    let figure = Picture::new(
        "ladder",
        figure(&ladders)?,
        "The ladder. The dashed lines mark a decisive Bayes factor. Each bar is a 95% interval with its median, and the dotted lines are the true values. \
         The axis of γ spans its prior.",
    );
    Ok(Section {
        findings: text::findings(&ladders),
        checks: checks(&ladders),
        tables: ladders.iter().map(table).collect(),
        figures: vec![figure],
        warnings: words::gather(warnings),
    })
}

fn climb(context: &Context<'_>, (preset, name): (Preset, &str), rung: Rung) -> Result<Outcome, Error> {
    // The two benchmarks are nearly one signal, so each gets a noise of its own.
    let system = rung.system(preset, context.seed().wrapping_mul(2).wrapping_add(preset as u64))?;
    // An interval's end is good to 2% of its width with 1,000 samples, which the checks need, and to 4% with 300.
    let samples = match rung {
        Rung::Paper | Rung::Simulated => context.pick(1_500, 3_000),
        Rung::Noise | Rung::Response => 300,
        _ => context.pick(300, 2_000),
    };
    let dress: Analysis = context.step(&format!("{name}-{}", rung.number()), || {
        Analysis::compare(context, &system, &sampling(context, samples, MAX_CALLS))
    })?;
    let signal = summary(&Setup::new(&system)?)?;
    Ok(Outcome {
        rung,
        vacuum: dress.against("vacuum")?,
        disc: dress.against("disc")?,
        dress,
        dephasing: signal.dephasing_cycles,
        averaged_snr: signal.averaged_snr,
    })
}

/// The second code's values for the first two rungs, each with the tolerance that its own sampling allows.
fn checks(ladders: &[Ladder<'_>]) -> Vec<Check> {
    let paper = [
        (35.4, [5.004e15, 5.544e15, 6.666e15], [2.257, 2.339, 2.382]),
        (34.86, [4.915e15, 5.850e15, 6.962e15], [2.251, 2.272, 2.300]),
    ];
    let mut checks = Vec::new();
    for (ladder, (bayes_factor, rho6, gamma)) in ladders.iter().zip(paper) {
        let (name, first) = (ladder.name, &ladder.outcomes[0]);
        let claim = Claim::within(bayes_factor, 0.5);
        checks.push(Check::new(
            format!("Rung 1, {name}, log₁₀ BF"),
            SECOND_CODE,
            claim,
            first.vacuum.bayes_factor,
        ));
        checks.extend(first.dress.rho6.checks(&format!("Rung 1, {name}, ρ₆"), rho6, 0.06));
        checks.extend(first.dress.gamma.checks(&format!("Rung 1, {name}, γ"), gamma, 0.06));
    }
    if let Some(Outcome { dress, .. }) = ladders[0].on(Rung::Simulated) {
        checks.extend(dress.rho6.checks("Rung 2, astrophysical, ρ₆", [5.184e15, 5.554e15, 6.464e15], 0.08));
        checks.extend(dress.gamma.checks("Rung 2, astrophysical, γ", [2.256, 2.344, 2.401], 0.08));
    }
    checks
}

fn table(ladder: &Ladder<'_>) -> Table {
    let columns = [
        "Changes rung",
        "SNR",
        "Dephasing [cycles]",
        "log₁₀ BF against vacuum",
        "log₁₀ BF against a disc",
        "Error on ρ₆",
        "Error on γ",
    ];
    ladder.outcomes.iter().fold(
        Table::new(format!("The {} benchmark", ladder.name), &columns),
        |table, own| {
            let Outcome { rung, dress, .. } = own;
            let plain = |value| (value, String::new());
            let base =
                rung.base().map_or(plain(f64::NAN), |base| (base.number() as f64, base.number().to_string()));
            let factors = [own.vacuum, own.disc].map(|rival| {
                // The error is rounded up, so that none reads as zero.
                let error = (100.0 * rival.error).ceil() / 100.0;
                (rival.bayes_factor, format!("{:.2} ± {error:.2}", rival.bayes_factor))
            });
            let errors = [dress.rho6, dress.gamma]
                .map(|interval| (interval.percent_error().unwrap_or(f64::NAN), words::error(interval)));
            let name = format!(
                "{}: {}{}",
                rung.number(),
                rung.name(),
                if dress.converged { "" } else { " (not converged)" }
            );
            table.worded_row(
                &name,
                [&[base, plain(dress.snr), plain(own.dephasing)][..], &factors, &errors].concat(),
            )
        },
    )
}

fn figure(ladders: &[Ladder<'_>]) -> Result<Drawing, Error> {
    let rungs: Vec<Rung> = ladders[0].outcomes.iter().map(|outcome| outcome.rung).collect();
    let rows = |is_named: bool| {
        let tick = |rung: &Rung| {
            let number = rung.number();
            (number as f64, if is_named { format!("{}  {number}", rung.name()) } else { number.to_string() })
        };
        Axis::linear("").limits(rungs.len() as f64 + 0.6, 0.4).ticks(rungs.iter().map(tick))
    };
    let [vacuum, disc] =
        ["vacuum", "a disc"].map(|rival| Axis::linear(format!("log_{{10}} BF against {rival}")));
    let ratios = ladders.iter().zip(BENCHMARKS).flat_map(|(ladder, (preset, _))| {
        let ends = ladder.outcomes.iter().flat_map(|own| [own.dress.rho6.low, own.dress.rho6.high]);
        ends.map(move |end| end / preset.spike().0)
    });
    let density = Axis::linear("*ρ*_6 over its true value").limits(0.0, 1.1 * words::extremes(ratios).1);
    let mut panels = [
        Panel::new(vacuum, rows(true)).series(Series::vertical(DECISIVE)),
        Panel::new(disc, rows(false)).series(Series::vertical(DECISIVE)),
        Panel::new(density, rows(true)).series(Series::vertical(1.0).dash(Dash::Dotted)),
        Panel::new(Axis::linear(darkdress_figures::SLOPE).limits(2.24, 2.51), rows(false)),
    ];
    let styles = [(Color::BLUE, Marker::Dot, -0.14), (Color::RED, Marker::Circle, 0.14)];
    for ((ladder, (preset, _)), (color, marker, offset)) in ladders.iter().zip(BENCHMARKS).zip(styles) {
        let (rho6, gamma) = preset.spike();
        let heights: Vec<f64> = rungs.iter().map(|rung| rung.number() as f64 + offset).collect();
        let points = |value: &dyn Fn(&Outcome) -> f64| {
            let values: Vec<f64> = ladder.outcomes.iter().map(value).collect();
            Series::points(&values, &heights).name(ladder.name).color(color).marker(marker)
        };
        let bars = |panel: Panel, ends: &dyn Fn(&Analysis) -> [f64; 2]| {
            ladder.outcomes.iter().zip(&heights).fold(panel, |panel, (own, &height)| {
                let name = format!("{}, rung {}", ladder.name, own.rung.number());
                panel.series(Series::line(&ends(&own.dress), &[height; 2]).name(name).color(color))
            })
        };
        let [vacuum, disc, density, slope] = panels;
        panels = [
            vacuum.series(points(&|own| own.vacuum.bayes_factor)),
            disc.series(points(&|own| own.disc.bayes_factor).label(ladder.name)),
            bars(density, &|own| [own.rho6.low / rho6, own.rho6.high / rho6])
                .series(points(&|own| own.dress.rho6.median / rho6)),
            bars(slope, &|own| [own.gamma.low, own.gamma.high])
                .series(points(&|own| own.dress.gamma.median))
                .series(Series::vertical(gamma).color(color).dash(Dash::Dotted)),
        ];
    }
    Ok(Figure::grid(2, panels).panel_size(170.0, 160.0).draw()?)
}
