//! A posterior in the formats of other tools.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use darkdress_inference::{Parameter, Parameters};
use serde_json::{Map, Value, json};

use super::{Folder, Header};
use crate::{Error, Measurement};

pub(crate) const POSTERIOR_FILES: [&str; 7] = [
    "posterior.csv",
    "bilby_result.json",
    "getdist.txt",
    "getdist.paramnames",
    "getdist.ranges",
    "nested_dead-birth.txt",
    "nested.paramnames",
];

/// The level at which PolyChord's format has a point born from the whole prior.
const LOG_ZERO: f64 = -1e30;

impl Measurement {
    /// Writes the posterior into a folder for other tools, and lists the files.
    ///
    /// | File | Read it with |
    /// | --- | --- |
    /// | `posterior.csv` | Anything. The samples have equal weights. |
    /// | `bilby_result.json` | `bilby.read_in_result("FOLDER/bilby_result.json")` |
    /// | `getdist.txt`, `.paramnames`, `.ranges` | `getdist.loadMCSamples("FOLDER/getdist")` |
    /// | `nested_dead-birth.txt`, `nested.paramnames` | `anesthetic.read_chains("FOLDER/nested")`, after nested sampling |
    ///
    /// Unless `overwrite` is set, it writes nothing if any of them exists.
    pub fn export(&self, folder: impl AsRef<Path>, overwrite: bool) -> Result<Vec<PathBuf>, Error> {
        let path = folder.as_ref();
        let mut folder = Folder::open(path, &POSTERIOR_FILES, overwrite)?;
        self.save(&mut folder, None)?;
        Ok(folder.files().iter().map(|file| path.join(file)).collect())
    }

    pub(crate) fn save(&self, folder: &mut Folder, header: Option<&Header>) -> Result<(), Error> {
        let [csv, bilby, chain, chain_names, chain_ranges, dead_birth, dead_birth_names] = POSTERIOR_FILES;
        let posterior = &self.posterior;
        let (parameters, samples) = (posterior.parameters(), posterior.samples());
        let values = |sample: Parameters| parameters.iter().map(move |&parameter| sample.value(parameter));
        let names = |file: &mut dyn Write| {
            parameters.iter().try_for_each(|&parameter| writeln!(file, "{parameter} {}", latex(parameter)))
        };

        let columns = self.equal_weight_columns();
        folder
            .columns(csv, &columns.iter().map(|(name, values)| (*name, &values[..])).collect::<Vec<_>>())?;
        folder.write(bilby, |file| Ok(serde_json::to_writer(file, &self.bilby_result(columns, header))?))?;

        folder.write(chain, |file| {
            let mut weighted = (0..samples.len()).filter(|&k| posterior.weights()[k] > 0.0);
            weighted.try_for_each(|k| {
                let leading = [posterior.weights()[k], -posterior.log_likelihoods()[k]];
                write_numbers(file, leading.into_iter().chain(values(samples[k])))
            })
        })?;
        folder.write(chain_names, |file| names(file))?;
        folder.write(chain_ranges, |file| {
            let mut ranges = parameters.iter().filter_map(|&p| Some((p, posterior.priors().range(p)?)));
            ranges.try_for_each(|(parameter, (low, high))| writeln!(file, "{parameter} {low:e} {high:e}"))
        })?;

        if !posterior.dead_birth().is_empty() {
            folder.write(dead_birth, |file| {
                posterior.dead_birth().iter().try_for_each(|point| {
                    write_numbers(
                        file,
                        values(point.parameters).chain([point.level, point.birth_level.max(LOG_ZERO)]),
                    )
                })
            })?;
            folder.write(dead_birth_names, |file| names(file))?;
        }
        Ok(())
    }

    /// Each parameter and ln L, for samples of equal weight.
    fn equal_weight_columns(&self) -> Vec<(&'static str, Vec<f64>)> {
        let (posterior, indices) = (&self.posterior, self.posterior.equal_weight_indices());
        let column = |&parameter: &Parameter| {
            (parameter.name(), indices.iter().map(|&k| posterior.samples()[k].value(parameter)).collect())
        };
        let log_likelihoods = indices.iter().map(|&k| posterior.log_likelihoods()[k]).collect();
        posterior.parameters().iter().map(column).chain([("log_likelihood", log_likelihoods)]).collect()
    }

    /// The arguments of `bilby.core.result.Result`, in bilby's own encoding.
    fn bilby_result(&self, mut columns: Vec<(&str, Vec<f64>)>, header: Option<&Header>) -> Value {
        let (parameters, priors) = (self.posterior.parameters(), self.posterior.priors());
        let label = |parameter| format!("${}$", latex(parameter));
        let mut prior_dict =
            json!({ "__prior_dict__": true, "__module__": "bilby.core.prior.dict", "__name__": "PriorDict" });
        let mut log_prior = vec![0.0; columns[0].1.len()];
        for (&parameter, (name, values)) in parameters.iter().zip(&columns) {
            let Some((low, high)) = priors.range(parameter) else { continue };
            let is_log = priors.is_log_uniform(parameter);
            for (sum, value) in log_prior.iter_mut().zip(values) {
                *sum -= if is_log { value * (high / low).ln() } else { high - low }.ln();
            }
            prior_dict[name] = json!({
                "__prior__": true,
                "__module__": "bilby.core.prior.analytical",
                "__name__": if is_log { "LogUniform" } else { "Uniform" },
                "kwargs": { "minimum": low, "maximum": high, "name": name, "latex_label": label(parameter) },
            });
        }
        columns.push(("log_prior", log_prior));
        let content: Map<_, _> =
            columns.into_iter().map(|(name, values)| (name.into(), values.into())).collect();
        let truths =
            self.parameters.iter().filter_map(|(&name, known)| Some((name.into(), known.truth?.into())));
        let labels: Vec<String> = parameters.iter().copied().map(label).collect();
        let mut result = json!({
            "label": "bilby",
            "outdir": ".",
            "sampler": format!("darkdress-{:?}", self.sampler).to_lowercase(),
            "search_parameter_keys": parameters.iter().map(|parameter| parameter.name()).collect::<Vec<_>>(),
            "fixed_parameter_keys": [],
            "constraint_parameter_keys": [],
            "parameter_labels": labels,
            "parameter_labels_with_unit": labels,
            "priors": prior_dict,
            "injection_parameters": truths.collect::<Map<_, _>>(),
            "posterior": { "__dataframe__": true, "content": content },
            "num_likelihood_evaluations": self.likelihood_calls,
            "use_ratio": true,
            "log_noise_evidence": 0.0,
            "meta_data": { "darkdress": { "run": header, "converged": self.converged, "warnings": self.warnings } },
            "version": concat!("darkdress=", env!("CARGO_PKG_VERSION")),
        });
        if let Some((value, error)) = self.log_evidence.zip(self.log_evidence_error) {
            for (key, value) in
                [("log_evidence", value), ("log_bayes_factor", value), ("log_evidence_err", error)]
            {
                result[key] = value.into();
            }
        }
        result
    }
}

fn latex(parameter: Parameter) -> &'static str {
    match parameter {
        Parameter::Slope => r"\gamma_\mathrm{sp}",
        Parameter::Density => r"\rho_6",
        Parameter::ChirpMass => r"\mathcal{M}",
        Parameter::LogMassRatio => r"\log_{10} q",
        _ => parameter.name(),
    }
}

/// Writes one line of numbers with spaces between them.
pub(super) fn write_numbers(file: &mut impl Write, numbers: impl IntoIterator<Item = f64>) -> io::Result<()> {
    let numbers: Vec<String> = numbers.into_iter().map(|number| format!("{number:e}")).collect();
    writeln!(file, "{}", numbers.join(" "))
}
