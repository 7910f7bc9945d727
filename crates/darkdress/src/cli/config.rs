//! Flags that come from a file: a TOML configuration, or the recorded settings of a run.

use std::any::TypeId;
use std::ffi::OsString;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};
use darkdress_pipelines::{GravityName, ModelName, ResponseName, SamplingSettings, SystemSettings};
use darkdress_runs::document::read_text;
use darkdress_runs::{Error, Header, RESULT_FILE, flag};
use darkdress_scan::MANIFEST_FILE;
use serde::Deserialize;
use serde_json::Value;

/// Flags that displace each other, as some of a system's do: one side, once given, makes a file's other side void.
const ALTERNATIVES: [(&[&str], &[&str]); 5] = [
    (&["coulomb_factor"], &["b_max"]),
    (&["frequencies"], &["points"]),
    (&["stop_radius"], &["stop_frequency"]),
    (&["frequency_step"], &["time_domain", "sample_rate"]),
    (&["grid"], &["catalogue"]),
];

/// What a record holds in place of its preset.
const OF_PRESETS: [&str; 8] = ["m1", "m2", "rho6", "rho_sp", "gamma", "host_slope", "distance", "redshift"];

/// The setting that a sampler's record lacks if it has the paper's default priors.
const DEFAULT_PRIORS: &str = "default_priors";
/// What makes a recorded run that of another binary, if it is changed.
const OF_BINARY: [&str; 10] = [
    "grid",
    "catalogue",
    "m1",
    "m2",
    "source_frame",
    "spin",
    "gravity",
    "template_gravity",
    "model",
    "template_model",
];

/// The settings of one file.
#[derive(Debug)]
pub(super) struct Layer {
    path: PathBuf,
    /// Each key with the words of its value. Later entries override earlier ones.
    entries: Vec<(String, Vec<String>)>,
    pub(super) recorded: Option<Header>,
    /// Whether it is a result, from which another run may start. A checkpoint is of one run only.
    is_result: bool,
}

impl Layer {
    /// Reads a saved result, given as its file or its folder.
    pub(super) fn of_result(path: &Path) -> Result<Self, Error> {
        let inside = [RESULT_FILE, MANIFEST_FILE, "results.json"].map(|name| path.join(name));
        let path = inside.iter().find(|file| file.is_file()).map_or(path, PathBuf::as_path);
        Self::of_record(path, &read_text(path)?)
    }

    fn of_record(path: &Path, text: &str) -> Result<Self, Error> {
        let header = Header::parse(path, text)?;
        // A scan records the model of a row without a plateau. Rows with one have a default of their own.
        let varied = serde_json::from_str::<Value>(text).map(|record| record["varied"].clone());
        let is_open = varied
            .is_ok_and(|names| names.as_array().is_some_and(|names| names.contains(&"plateau".into())))
            && header.settings.get("model").is_some_and(|model| model == "dynamic");
        Ok(Self { is_result: true, ..Self::of_header(path, header) }.without(if is_open {
            &["model"]
        } else {
            &[]
        }))
    }

    pub(super) fn of_header(path: &Path, header: Header) -> Self {
        fn words(value: &Value) -> Vec<String> {
            match value {
                Value::Null => Vec::new(),
                Value::String(text) => vec![text.clone()],
                Value::Array(values) => values.iter().flat_map(words).collect(),
                other => vec![other.to_string()],
            }
        }
        // A prior that was only written out must stay a default, which relativity may move.
        let is_default = |key: &str, value: &Value| {
            Vec::<f64>::deserialize(value).is_ok_and(|range| SamplingSettings::is_default_prior(key, &range))
        };
        let settings = header
            .settings
            .iter()
            .filter(|(key, value)| !is_default(key, value))
            .map(|(key, value)| (key.clone(), words(value)));
        let has = |key| header.settings.contains_key(key);
        let has_papers = has("sampler") && !has(DEFAULT_PRIORS) && header.command != "coverage";
        let priors = has_papers.then(|| (DEFAULT_PRIORS.into(), vec!["paper".into()]));
        let entries =
            settings.chain(priors).chain([("seed".into(), vec![header.seed.to_string()])]).collect();
        Self { path: path.to_owned(), entries, recorded: Some(header), is_result: false }
    }

    /// Reads a configuration for the command `name`: its top-level keys, and those under `[name]`.
    pub(super) fn of_config(path: &Path, program: &Command, name: &str) -> Result<Self, Error> {
        let text = read_text(path)?;
        if text.trim_start().starts_with('{') {
            return Self::of_record(path, &text);
        }
        let mut layer = Self { path: path.to_owned(), entries: Vec::new(), recorded: None, is_result: false };
        if text.trim().is_empty() {
            return Err(layer.fault("the file is empty"));
        }
        let table: toml::Table =
            text.parse().map_err(|cause: toml::de::Error| layer.fault(cause.to_string().trim_end()))?;
        let (sections, keys): (Vec<_>, Vec<_>) = table.iter().partition(|(_, value)| value.is_table());
        layer.entries = layer.words_of(keys)?;
        for (section, keys) in sections {
            let Some(command) = program.find_subcommand(section) else {
                let hint = suggestion(section, program.get_subcommands().map(Command::get_name));
                return Err(layer.fault(format_args!("[{section}] is no command{hint}")));
            };
            let entries = layer.words_of(keys.as_table().into_iter().flatten())?;
            entries.iter().try_for_each(|(key, _)| layer.find(key, command, program).map(drop))?;
            layer.entries.extend(entries.into_iter().filter(|_| section == name));
        }
        Ok(layer)
    }

    /// Leaves out some settings.
    pub(super) fn without(mut self, keys: &[&str]) -> Self {
        self.entries.retain(|(key, _)| !keys.contains(&key.as_str()));
        self
    }

    /// The words that this file adds to a command line, for whatever that leaves open.
    pub(super) fn words(
        &self,
        program: &Command,
        name: &str,
        so_far: &ArgMatches,
    ) -> Result<Vec<OsString>, Error> {
        let command = program.find_subcommand(name).unwrap_or(program);
        let is_given = |id: &&str| {
            so_far.ids().any(|known| known == id) && so_far.value_source(id) == Some(ValueSource::CommandLine)
        };
        let (alternatives, chosen) = (SystemSettings::alternatives(), chosen_priors(so_far));
        let is_void = |id: &str| {
            let displaces =
                |given: &[&str], other: &[&str]| other.contains(&id) && given.iter().any(is_given);
            // These hold a value for each of several parameters, and only some of those may be overridden.
            (is_given(&id) && !["prior", "fix"].contains(&id))
                || alternatives
                    .iter()
                    .any(|&(one, other)| displaces(&[one], &[other]) || displaces(&[other], &[one]))
                || self.is_of_other_model(id, so_far)
                || is_of_other_response(id, name, so_far)
                || (id == DEFAULT_PRIORS && self.is_of_other_binary(so_far))
                || (id == "log_uniform_rho6"
                    && chosen.iter().any(|(setting, name)| name == "rho6" && setting != "prior_rho6"))
                || ALTERNATIVES.iter().any(|(one, other)| displaces(one, other) || displaces(other, one))
                || (self.recorded.is_some() && displaces(&["preset"], &OF_PRESETS))
        };
        let (mut words, mut seen) = (Vec::new(), Vec::new());
        for (key, values) in self.entries.iter().rev() {
            let flag = self.find(key, command, program)?;
            let id = flag.get_id().as_str();
            if !is_void(id) && !seen.contains(&id) {
                let is_open = |value: &&String| {
                    SamplingSettings::parameter_of(id, value)
                        .is_none_or(|name| chosen.iter().all(|given| given.1 != name))
                };
                words.extend(self.spell(
                    flag,
                    key,
                    &values.iter().filter(is_open).cloned().collect::<Vec<_>>(),
                )?);
            }
            seen.push(id);
        }
        Ok(words)
    }

    /// Whether this is a result whose masses, gravity or models the command line changes, so that its priors may not suit.
    fn is_of_other_binary(&self, so_far: &ArgMatches) -> bool {
        let is_changed = |id: &&str| {
            let Some(given) = so_far.try_get_raw(id).ok().flatten().and_then(Iterator::last) else {
                return false;
            };
            let (given, own) = (given.to_string_lossy(), self.entries.iter().find(|entry| entry.0 == *id));
            let is_same =
                |own: &String| *own == given || own.parse::<f64>().is_ok_and(|own| given.parse() == Ok(own));
            so_far.value_source(id) == Some(ValueSource::CommandLine)
                && !own.is_some_and(|own| own.1.iter().all(is_same))
        };
        self.is_result && OF_BINARY.iter().any(is_changed)
    }

    /// Whether a setting belongs to a gravity or a model that the command line has replaced.
    fn is_of_other_model(&self, id: &str, so_far: &ArgMatches) -> bool {
        if id == "spin" {
            return so_far.try_get_one("gravity").is_ok_and(|given| given == Some(&GravityName::Newtonian));
        }
        let given = |id| Some(so_far.try_get_many::<ModelName>(id).ok()??.copied().collect::<Vec<_>>());
        let own = |id| {
            let words = &self.entries.iter().rfind(|entry| flag(&entry.0) == flag(id))?.1;
            words.iter().flat_map(|word| word.split(',')).map(|name| name.parse().ok()).collect()
        };
        let models = ["model", "template_model", "against"];
        // Left open, the signal's model is feedback if the halo's physics needs that.
        let is_open = given("model").or_else(|| own("model")).is_none();
        ModelName::is_optional(id)
            && !(is_open && ModelName::Feedback.takes(id))
            && models.into_iter().any(|model| given(model).is_some())
            && !models
                .into_iter()
                .filter_map(|model| given(model).or_else(|| own(model)))
                .flatten()
                .any(|model| model.takes(id))
    }

    pub(super) fn fault(&self, cause: impl Display) -> Error {
        Error::input(&[], format_args!("{}: {cause}", self.path.display()))
    }

    fn words_of<'a>(
        &self,
        keys: impl IntoIterator<Item = (&'a String, &'a toml::Value)>,
    ) -> Result<Vec<(String, Vec<String>)>, Error> {
        let mut entries: Vec<(String, Vec<String>)> = Vec::new();
        for (key, value) in keys {
            let word = |value: &toml::Value| match value {
                toml::Value::String(text) => Ok(text.clone()),
                toml::Value::Float(number) => Ok(format!("{number:?}")),
                toml::Value::Integer(number) => Ok(number.to_string()),
                toml::Value::Boolean(switch) => Ok(switch.to_string()),
                _ => Err(self
                    .fault(format_args!("{key} must be a number, a text, true, false, or a list of them"))),
            };
            if let Some((other, _)) = entries.iter().find(|(other, _)| flag(other) == flag(key)) {
                return Err(self.fault(format_args!("{key} and {other} are the same flag; keep one")));
            }
            let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            entries.push((key.clone(), values.iter().map(word).collect::<Result<_, _>>()?));
        }
        Ok(entries)
    }

    /// The flag that a key stands for.
    fn find<'a>(&self, key: &str, command: &'a Command, program: &Command) -> Result<&'a Arg, Error> {
        let id = key.replace('-', "_");
        if let Some(flag) = settable(command).find(|flag| flag.get_id() == &id) {
            return Ok(flag);
        }
        let name = command.get_name();
        let mut owners =
            program.get_subcommands().filter(|other| settable(other).any(|flag| flag.get_id() == &id));
        let hint = match owners.next().map(Command::get_name) {
            Some(owner) => format!("; it is one of `{owner}`, so put it under [{owner}]"),
            None => suggestion(&id, settable(command).map(|flag| flag.get_id().as_str())),
        };
        Err(self.fault(format_args!("the key {key:?} is no flag of `{name}`{hint}")))
    }

    /// A key and its value, as they would be typed. A relative path starts from this file's folder.
    fn spell(&self, flag: &Arg, key: &str, values: &[String]) -> Result<Vec<OsString>, Error> {
        let bare = flag.get_long().map(|long| format!("--{long}"));
        let is_switch = !flag.get_action().takes_values();
        match values {
            [only] if only == "true" && (is_switch || key == "resume") => {
                return Ok(bare.into_iter().map(Into::into).collect());
            }
            [only] if only == "false" && (is_switch || key == "resume") => return Ok(Vec::new()),
            [_, ..] if is_switch => return Err(self.fault(format_args!("{key} must be true or false"))),
            [_, _, ..] if !matches!(flag.get_action(), ArgAction::Append) => {
                return Err(self.fault(format_args!("{key} takes one value, not a list")));
            }
            _ => {}
        }
        let word = |value: &String| {
            let mut word = OsString::from(bare.as_ref().map_or(String::new(), |bare| format!("{bare}=")));
            match self.path.parent().filter(|_| flag.get_value_parser().type_id() == TypeId::of::<PathBuf>())
            {
                Some(folder) => word.push(folder.join(value)),
                None => word.push(value),
            }
            word
        };
        Ok(values.iter().map(word).collect())
    }
}

/// Whether a setting belongs to LISA's channels, and the command line has replaced those.
fn is_of_other_response(id: &str, command: &str, so_far: &ArgMatches) -> bool {
    // The strain files have an inclination with any response.
    SystemSettings::of_tdi().any(|setting| setting == id)
        && (command, id) != ("waveform", "inclination")
        && so_far.try_get_one("response").is_ok_and(|given| given == Some(&ResponseName::Averaged))
}

/// Each parameter that a command line gives a prior or fixes, after the setting that does so.
fn chosen_priors(so_far: &ArgMatches) -> Vec<(String, String)> {
    let values = so_far.ids().flat_map(|id| {
        let values = so_far.try_get_raw(id.as_str()).ok().flatten().into_iter().flatten();
        values.map(move |value| (id.as_str(), value.to_string_lossy()))
    });
    values.filter_map(|(id, value)| Some((id.into(), SamplingSettings::parameter_of(id, &value)?))).collect()
}

fn settable(command: &Command) -> impl Iterator<Item = &Arg> {
    command.get_arguments().filter(|flag| !["help", "config"].contains(&flag.get_id().as_str()))
}

/// The end of a message that names the likeliest of the `known` words, if any is likely.
fn suggestion<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> String {
    let scored = known.map(|name| (strsim::jaro_winkler(&word.to_lowercase(), name), name));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((0.7.., name)) => format!("; did you mean {name:?}?"),
        _ => "; see --help".into(),
    }
}
