//! A posterior in the formats of other tools.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Chains, Folder, Header, bilby};
use crate::Error;

/// The files of a posterior, and last its figures.
const POSTERIOR_FILES: [&str; 10] = [
    "posterior.csv",
    "bilby_result.json",
    "getdist.txt",
    "getdist.paramnames",
    "getdist.ranges",
    "getdist.properties.ini",
    "nested_dead-birth.txt",
    "nested.paramnames",
    "corner",
    "sky-map",
];

impl Chains {
    /// Writes the posterior into a folder for other tools, and lists the files.
    ///
    /// Unless `overwrite` is set, it writes nothing if any of them exists.
    pub fn export(&self, folder: impl AsRef<Path>, overwrite: bool) -> Result<Vec<PathBuf>, Error> {
        let path = folder.as_ref();
        let [files @ .., _, _] = POSTERIOR_FILES;
        let mut folder = Folder::open(path, &files, overwrite)?;
        write(self, &mut folder, None)?;
        Ok(folder.files().iter().map(|file| path.join(file)).collect())
    }
}

impl Folder {
    /// The names that [`posterior`](Self::posterior) may write, for [`create`](Self::create).
    pub const POSTERIOR: &[&str] = &POSTERIOR_FILES;

    /// Writes the files of [`Chains::export`], the corner plot and any sky map. If a figure can't be drawn, it
    /// adds to the `warnings`.
    pub fn posterior(
        &mut self,
        chains: &Chains,
        header: &Header,
        warnings: &mut Vec<String>,
    ) -> Result<(), Error> {
        let [.., corner, sky_map] = POSTERIOR_FILES;
        write(chains, self, Some(header))?;
        chains.sky_map().into_iter().try_for_each(|map| self.figure(sky_map, map, warnings))?;
        self.figure(corner, chains.figure(), warnings)
    }
}

fn write(chains: &Chains, folder: &mut Folder, header: Option<&Header>) -> Result<(), Error> {
    chains.check()?;
    let [csv, bilby, chain, chain_names, ranges, properties, dead_birth, dead_birth_names, ..] =
        POSTERIOR_FILES;
    let (parameters, label) = (&chains.parameters, label(folder.path()));
    let names = |file: &mut dyn Write| {
        parameters.iter().try_for_each(|each| writeln!(file, "{} {}", each.name, each.notation().symbol))
    };

    let columns = chains.columns(&chains.equal_weight);
    folder.columns(csv, &columns.iter().map(|(name, values)| (*name, &values[..])).collect::<Vec<_>>())?;
    folder.write(bilby, |file| Ok(serde_json::to_writer(file, &bilby::result(chains, &label, header))?))?;

    folder.write(chain, |file| {
        chains.weighted().into_iter().try_for_each(|k| {
            let leading = [chains.weights[k], -chains.log_likelihoods[k]];
            write_numbers(file, leading.into_iter().chain(parameters.iter().map(|each| each.values[k])))
        })
    })?;
    folder.write(chain_names, |file| names(file))?;
    folder.write(ranges, |file| {
        let mut ranges = parameters.iter().filter_map(|each| Some((each, each.prior?)));
        ranges.try_for_each(|(each, (low, high))| {
            let mark = if each.is_periodic() { " periodic" } else { "" };
            writeln!(file, "{} {low:e} {high:e}{mark}", each.name)
        })
    })?;
    // Without this file, GetDist takes the rows for a raw Markov chain, whose start may be cut as burn-in.
    // GetDist treats all independent, weighted samples as those of nested sampling.
    let sampler = if chains.sampler == "mcmc" { "mcmc" } else { "nested" };
    folder
        .write(properties, |file| writeln!(file, "sampler = {sampler}\nburn_removed = T\nlabel = {label}"))?;

    if !chains.dead_birth.is_empty() {
        folder.write(dead_birth, |file| {
            chains.dead_birth.iter().try_for_each(|row| write_numbers(file, row.iter().copied()))
        })?;
        folder.write(dead_birth_names, |file| names(file))?;
    }
    Ok(())
}

/// The run's name in legends: its folder's, without what LaTeX or an INI file would act on.
fn label(folder: &Path) -> String {
    let folder = folder.canonicalize().unwrap_or_default();
    let name = folder.file_name().map_or("darkdress".into(), |name| name.to_string_lossy());
    name.replace(|c: char| !c.is_alphanumeric() && !" .+-".contains(c), "-")
}

/// Writes one line of numbers with spaces between them.
#[doc(hidden)]
pub fn write_numbers(file: &mut impl Write, numbers: impl IntoIterator<Item = f64>) -> io::Result<()> {
    let numbers: Vec<String> = numbers.into_iter().map(|number| format!("{number:e}")).collect();
    writeln!(file, "{}", numbers.join(" "))
}
