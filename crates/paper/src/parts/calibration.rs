//! The break frequency of the paper's simulations, and the relations that predict it.

use darkdress_calibration::{Calibration, Campaign, Predictor, Set, System};
use darkdress_figures as figures;
use darkdress_report::{Check, Claim, Context, Picture, Section, Table};
use darkdress_runs::Error;
use darkdress_waveform::BreakRelation;

use crate::difference::Difference;

pub(super) const INTRODUCTION: &str = "Each system of the paper's grid is simulated over its last five years, \
    f_b is fitted to its dephasing, and the empirical relation is fitted to those values. γ_r stays at the \
    paper's value, because β and ζ already do all that it could. The paper's relation is good to 2%, so each \
    coefficient may move by as much as shifts f_b by 2% across the grid. A random system whose f_b lies \
    below its band has no fit, and is left out of the validation.";

const SOURCE: &str = "Sec. IV B";
const VALIDATION_SYSTEMS: usize = 200;

pub(super) fn compute(context: &Context<'_>) -> Result<Section, Error> {
    let campaign = Campaign::paper(context.seed()).map_err(Error::failure)?;
    let total = campaign.systems().len() as f64;
    let calibration = campaign.run_with(|done| context.flow(0.3 * done as f64 / total));
    context.stop_if_cancelled()?;
    let calibration = calibration.map_err(Error::failure)?;
    let figure = Picture::new(
        "break-frequency",
        figures::calibration(&calibration)?,
        "Left: f_b fitted to each simulation, with the empirical and the analytic relation. Each box is one \
         pair of masses, in which γ rises to the right; the three densities all but coincide. Right: each \
         relation's error. Compare the paper's Fig. 4.",
    );
    let mut table = Table::new("Mean error of each relation [%]", &["Calibration", "13 random systems"]);
    for (name, predictor) in [
        ("Refitted", Predictor::Refit),
        ("As published", Predictor::Paper),
        ("Analytic", Predictor::Analytic),
    ] {
        table = table.row(
            name,
            3,
            [Set::Calibration, Set::Validation].map(|set| percent_error(&calibration, predictor, set)),
        );
    }
    let held = Table::new("Held in the fit", &["Value"]).row("γ_r", 5, [calibration.relation().gamma_r()]);
    let left_out = calibration.left_out().filter(|(system, _)| system.set == Set::Calibration);
    let warnings = left_out.map(|(system, why)| format!("{system} is left out: {why}")).collect();
    let mut checks = checks(&calibration);
    checks.push(validation(context, &calibration)?);
    Ok(Section { checks, tables: vec![table, held], figures: vec![figure], warnings, ..Section::default() })
}

/// The mean error on many random systems, against the paper's on 13.
///
/// A mean of 13 scatters by about 0.6 percentage points, so the paper's is allowed two standard errors.
fn validation(context: &Context<'_>, calibration: &Calibration) -> Result<Check, Error> {
    let systems = System::validation(VALIDATION_SYSTEMS, context.seed()).map_err(Error::failure)?;
    let outcomes = Campaign::new(systems)
        .simulate_with(|done| context.flow(0.3 + 0.7 * done as f64 / VALIDATION_SYSTEMS as f64));
    context.stop_if_cancelled()?;
    let errors: Vec<f64> = (outcomes.map_err(Error::failure)?.iter())
        .filter_map(|outcome| {
            Some(calibration.predict(Predictor::Refit, &outcome.system)? / outcome.fit.ok()?.break_frequency)
        })
        .map(|ratio| 100.0 * (ratio - 1.0).abs())
        .collect();
    let count = errors.len() as f64;
    let mean = errors.iter().sum::<f64>() / count;
    let variance = errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / (count - 1.0);
    let scatter = (variance / Campaign::PAPER_VALIDATION_SYSTEMS as f64).sqrt();
    let name = format!("Mean error on {VALIDATION_SYSTEMS} validation systems");
    Ok(Check::new(name, SOURCE, Claim::at_most(2.0, 2.0 * scatter), mean).unit("%"))
}

fn percent_error(calibration: &Calibration, predictor: Predictor, set: Set) -> f64 {
    100.0 * calibration.mean_error(predictor, set).unwrap_or(f64::NAN)
}

fn checks(calibration: &Calibration) -> Vec<Check> {
    let (ours, paper) = (calibration.relation(), BreakRelation::PAPER);
    let excesses: Vec<f64> = (calibration.outcomes().iter())
        .filter(|outcome| outcome.system.set == Set::Calibration)
        .filter_map(|outcome| {
            Some(
                outcome.fit.ok()?.break_frequency / calibration.predict(Predictor::Paper, &outcome.system)?
                    - 1.0,
            )
        })
        .collect();
    let excess = 100.0 * excesses.iter().sum::<f64>() / excesses.len() as f64;
    let check = |name, claim, value| Check::new(name, SOURCE, claim, value);
    let error = |name, claim, predictor, set| {
        check(name, claim, percent_error(calibration, predictor, set)).unit("%")
    };
    // The grid spans a factor of ten in each mass and 10% in γ. β is f_b at γ_r, far outside it.
    vec![
        check("Calibration systems", Claim::exact(80.0), excesses.len() as f64)
            .corrected(Claim::exact(81.0), Difference::CalibrationRuns),
        check("α₁", Claim::within(paper.alpha1(), 0.009), ours.alpha1()),
        check("α₂", Claim::within(paper.alpha2(), 0.009), ours.alpha2()),
        check("ζ", Claim::within(paper.zeta(), 0.11), ours.zeta()),
        check("β", Claim::within_part(paper.beta().in_hertz(), 0.07), ours.beta().in_hertz()).unit("Hz"),
        check("Simulated f_b above the published relation", Claim::exact(0.0), excess)
            .unit("%")
            .corrected(Claim::within(1.9 + 0.65, 1.0), Difference::ConvergedSolver),
        error("Mean error of the empirical relation", Claim::about(2.0), Predictor::Refit, Set::Calibration),
        error(
            "Mean error of the analytic relation",
            Claim::about(6.0),
            Predictor::Analytic,
            Set::Calibration,
        ),
    ]
}
