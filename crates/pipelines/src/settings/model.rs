//! The names of models and of gravities.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use darkdress_effects::parameters::{CHIRP_MASS, LOG10_Q, SPIKE, SPIN};
use darkdress_effects::{Declaration, Effect, Tabulated, built_in};
use darkdress_inference::Extrinsic;
use darkdress_units::Frequency;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::halo::{OF_SIGNAL, OF_TEMPLATES};
use super::numbers::Number;

/// The models of the dark matter, of which a sum has one.
const HALOS: [(ModelName, &str); 4] = [
    (ModelName::Vacuum, "vacuum"),
    (ModelName::Static, "static"),
    (ModelName::Dynamic, "dynamic"),
    (ModelName::Feedback, "feedback"),
];

/// The name of the effect whose rows come from a file.
pub(super) const TABULATED: &str = "tabulated";

/// The most effects of the caller's own in one model. A hypothesis has room for nine parameters in all.
const MOST_OWN: usize = 4;

/// The columns that stand beside the parameters in results, or that bilby, GetDist and anesthetic add to them.
#[rustfmt::skip]
const OUTPUT_COLUMNS: [&str; 11] = [
    "log_likelihood", "log_prior", "weights", "weight", "logL", "logL_birth", "nlive", "row", "snr", "status", "message",
];

/// Above this Jaro similarity, a name is most likely a slip for the other.
const SIMILAR: f64 = 0.75;

/// Every effect that can be added to the dark matter. A table of zeros stands in for the user's.
pub(super) static EFFECTS: LazyLock<Vec<Arc<dyn Effect>>> = LazyLock::new(|| {
    let zeros = Tabulated::new([1.0, 2.0].map(|f| (Frequency::hertz(f), 0.0)));
    let mut effects = built_in();
    effects.retain(|effect| HALOS.iter().all(|halo| halo.1 != effect.name()));
    effects.extend(zeros.ok().map(|table| Arc::new(table) as Arc<dyn Effect>));
    effects
});

/// How the binary would chirp in vacuum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum GravityName {
    /// Kepler's orbits and the quadrupole formula, as in the paper.
    Newtonian,
    /// Kerr's orbits and Teukolsky's fluxes, with the primary's spin.
    Relativistic,
}

/// A waveform model. Any but the first four is parsed from its name, as in `"feedback+disc".parse()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelName {
    /// No dark matter.
    Vacuum,
    /// A spike that never changes.
    Static,
    /// The paper's fit to an evolving spike.
    Dynamic,
    /// A simulation of the evolving spike.
    Feedback,
    /// One of those, with other effects added.
    Sum(Terms),
}

/// The terms of a [sum](ModelName::Sum). Their order does not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Terms {
    /// The position among the models of the dark matter.
    halo: usize,
    /// A bit for each effect.
    effects: u64,
    /// The caller's own effects, in the order of their names.
    own: [Option<Own>; MOST_OWN],
}

/// An effect that is not built in. It equals only itself.
#[derive(Clone, Copy, Debug)]
struct Own(&'static Arc<dyn Effect>);

impl PartialEq for Own {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(self.0, other.0)
    }
}

impl Eq for Own {}

// Settings were released with these traits, and reading an effect's names changes nothing in it.
impl UnwindSafe for Own {}
impl RefUnwindSafe for Own {}

impl ModelName {
    /// The name of each term that a model can have.
    pub fn terms() -> impl Iterator<Item = &'static str> {
        HALOS.iter().map(|halo| halo.1).chain(EFFECTS.iter().map(|effect| effect.name()))
    }

    /// Its dark matter alone.
    pub fn halo(self) -> Self {
        if let Self::Sum(terms) = self { HALOS[terms.halo].0 } else { self }
    }

    /// Whether only some models read this setting.
    #[doc(hidden)]
    pub fn is_optional(setting: &str) -> bool {
        setting == "effect_table"
            || is_of_halo(setting)
            || Number::named(setting).is_some_and(|number| number.is_of_effect)
    }

    /// Whether it reads this setting, which is one of those that only some models read.
    pub fn takes(self, setting: &str) -> bool {
        self.parameters().any(|parameter| parameter.name == setting)
            || (is_of_halo(setting) && self.has_halo_physics())
            || (setting == "effect_table" && self.effects().any(|effect| effect.name() == TABULATED))
    }

    /// Its other effects.
    pub(crate) fn effects(self) -> impl Iterator<Item = &'static Arc<dyn Effect>> {
        let (bits, own) =
            if let Self::Sum(terms) = self { (terms.effects, terms.own) } else { Default::default() };
        let built_in = EFFECTS.iter().enumerate().filter(move |(k, _)| bits >> k & 1 == 1);
        built_in.map(|(_, effect)| effect).chain(own.into_iter().flatten().map(|own| own.0))
    }

    /// The parameters of each term.
    pub(crate) fn parameters_by_term(self) -> impl Iterator<Item = &'static [Declaration]> {
        let spike = (self.halo() != Self::Vacuum).then_some(&SPIKE[..]);
        spike.into_iter().chain(self.effects().map(|effect| effect.parameters()))
    }

    pub(crate) fn parameters(self) -> impl Iterator<Item = &'static Declaration> {
        self.parameters_by_term().flatten()
    }

    /// Parses a model whose terms may also be these effects of the caller's own, by their names.
    ///
    /// [`SystemSettings::set_effect_value`](crate::SystemSettings::set_effect_value) gives their parameters values.
    pub fn parse_among(text: &str, effects: &[&'static Arc<dyn Effect>]) -> Result<Self, String> {
        let (mut terms, mut own) = (Terms { halo: 0, effects: 0, own: [None; MOST_OWN] }, Vec::new());
        for term in text.split('+').map(str::trim) {
            if let Some(effect) = effects.iter().find(|effect| effect.name() == term) {
                if own.contains(&Own(effect)) {
                    return Err(format!("{term} is named twice; keep one"));
                }
                check_names(effect.as_ref())?;
                own.push(Own(effect));
                continue;
            }
            let term = term.replace('_', "-");
            match Self::terms().position(|known| known == term) {
                Some(0) => {}
                Some(halo) if halo < HALOS.len() && terms.halo == 0 => terms.halo = halo,
                Some(halo) if halo < HALOS.len() => {
                    return Err(format!(
                        "{} and {term} are both models of the spike; keep one",
                        HALOS[terms.halo].1
                    ));
                }
                Some(place) if terms.effects >> (place - HALOS.len()) & 1 == 0 => {
                    terms.effects |= 1 << (place - HALOS.len())
                }
                Some(_) => return Err(format!("{term} is named twice; keep one")),
                None => return Err(unknown(&term)),
            }
        }
        if own.len() > MOST_OWN {
            return Err(format!("a model can have at most {MOST_OWN} effects of your own; join some in one"));
        }
        own.sort_by_key(|own| own.0.name());
        terms.own = std::array::from_fn(|place| own.get(place).copied());
        Ok(if terms.effects == 0 && own.is_empty() { HALOS[terms.halo].0 } else { Self::Sum(terms) })
    }
}

impl FromStr for ModelName {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse_among(text, &[])
    }
}

/// Refuses an effect with a parameter whose column could not be told from another.
fn check_names(effect: &dyn Effect) -> Result<(), String> {
    let of_source =
        [CHIRP_MASS, LOG10_Q, SPIN].into_iter().chain(Extrinsic::PARAMETERS).chain(Extrinsic::ANGLES);
    let taken: Vec<&str> = of_source.map(|own| own.name).chain(OUTPUT_COLUMNS).collect();
    match effect.parameters().iter().find(|own| taken.contains(&own.name)) {
        Some(Declaration { name, .. }) => Err(format!(
            "in {}, the name {name} is taken by a column of the results; rename that parameter",
            effect.name()
        )),
        None => Ok(()),
    }
}

fn is_of_halo(setting: &str) -> bool {
    OF_SIGNAL.contains(&setting) || OF_TEMPLATES.contains(&setting)
}

fn unknown(term: &str) -> String {
    let scored = ModelName::terms().map(|known| (strsim::jaro(known, &term.to_lowercase()), known));
    let nearest = scored.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|nearest| nearest.0 > SIMILAR);
    let hint = nearest.map_or("; choose".into(), |(_, known)| format!("; did you mean {known}? Choose"));
    let known: Vec<&str> = ModelName::terms().collect();
    format!("there is no model {term:?}{hint} among {}, or add them with +", known.join(", "))
}

impl fmt::Display for ModelName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_named = |halo: Self| halo == self.halo() && (halo != Self::Vacuum || halo == *self);
        let halo = HALOS.iter().filter(|halo| is_named(halo.0)).map(|halo| halo.1);
        out.pad(&halo.chain(self.effects().map(|effect| effect.name())).collect::<Vec<_>>().join("+"))
    }
}

impl Serialize for ModelName {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for ModelName {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(feature = "cli")]
impl clap::ValueEnum for ModelName {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Vacuum, Self::Static, Self::Dynamic, Self::Feedback]
    }

    fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
        HALOS.iter().find(|halo| halo.0 == *self).map(|halo| halo.1.into())
    }
}
