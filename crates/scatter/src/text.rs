//! A tally as text. The crate's README defines the format.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use crate::error::Error;
use crate::grid::{BINS, ECCENTRICITY_EDGES, SHELLS, Shell};
use crate::settings::{Gravity, Settings};
use crate::tally::{Cell, Sums, Tally};

const NAME: &str = "darkdress-scatter";
/// It changes with the bins, the columns or the way particles are drawn, since old batches then can't be added to.
const VERSION: u32 = 1;
/// More batches in a shell than a year of one core gives. It bounds the memory that a damaged file can ask for.
const MAX_BATCHES: usize = 1 << 26;
const GRAVITIES: [(&str, Gravity); 3] = [
    ("newtonian", Gravity::Newtonian),
    ("precession", Gravity::Precession),
    ("schwarzschild", Gravity::Schwarzschild),
];

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settings = self.settings();
        writeln!(out, "{NAME} {VERSION}")?;
        writeln!(out, "mass_ratio {}", settings.mass_ratio)?;
        writeln!(out, "simulated_mass_ratio {}", settings.simulated_mass_ratio)?;
        let (gravity, _) =
            GRAVITIES.iter().find(|(_, gravity)| *gravity == settings.gravity).ok_or(fmt::Error)?;
        writeln!(out, "gravity {gravity}")?;
        writeln!(out, "max_diffusion {}", settings.max_diffusion)?;
        writeln!(out, "max_adiabaticity {}", settings.max_adiabaticity)?;
        writeln!(out, "start {}\nstep {}\nseed {}", settings.start, settings.step, settings.seed)?;
        writeln!(out, "steps {}\nlost {}", self.steps, self.lost)?;
        for (&shell, numbers) in &self.batches {
            write!(out, "shell {}", shell.0)?;
            let numbers: Vec<u32> = numbers.iter().copied().collect();
            for run in numbers.chunk_by(|a, b| a + 1 == *b) {
                write!(out, " {}-{}", run[0], run[run.len() - 1])?;
            }
            writeln!(out)?;
            for ((_, eccentricity), cell) in self.cells.range((shell, 0)..=(shell, usize::MAX)) {
                writeln!(out, "cell {eccentricity} {}", cell.particles)?;
                for (bin, sums) in &cell.sums {
                    write!(out, "{bin}")?;
                    let length = sums.iter().rposition(|&sum| sum != 0).map_or(0, |last| last + 1);
                    sums[..length].iter().try_for_each(|sum| write!(out, " {sum}"))?;
                    writeln!(out)?;
                }
            }
        }
        writeln!(out, "end {}", self.checksum())
    }
}

impl Tally {
    /// The sum of the counts and the sums, which shows a lost line or a changed digit.
    fn checksum(&self) -> u32 {
        let batches = self.batches.values().map(|numbers| numbers.len() as u32);
        let particles = self.cells.values().map(|cell| cell.particles as u32);
        let sums = self.cells.values().flat_map(|cell| cell.sums.values().flatten()).map(|&sum| sum as u32);
        batches.chain(particles).chain(sums).fold(0, u32::wrapping_add)
    }
}

struct Reader<'a> {
    lines: std::str::Lines<'a>,
    line: usize,
}

impl<'a> Reader<'a> {
    fn error(&self, problem: impl Into<String>) -> Error {
        Error::Text { line: self.line, problem: problem.into() }
    }

    fn words(&mut self) -> Result<Vec<&'a str>, Error> {
        self.line += 1;
        let line = self.lines.next().ok_or_else(|| self.error("the text ends early, so it was cut short"))?;
        Ok(line.split_whitespace().collect())
    }

    fn parse<T: FromStr>(&self, word: &str) -> Result<T, Error> {
        word.parse().map_err(|_| self.error(format!("`{word}` is not a value that can stand here")))
    }

    fn index(&self, word: &str, count: usize) -> Result<usize, Error> {
        Some(self.parse(word)?)
            .filter(|&index| index < count)
            .ok_or_else(|| self.error(format!("{word} is not below {count}")))
    }

    fn value<T: FromStr>(&mut self, key: &str) -> Result<T, Error> {
        match self.words()?[..] {
            [found, value] if found == key => self.parse(value),
            _ => Err(self.error(format!("expected `{key}` and one value"))),
        }
    }

    fn gravity(&mut self) -> Result<Gravity, Error> {
        let name: String = self.value("gravity")?;
        let found = GRAVITIES.iter().find(|(known, _)| *known == name);
        found.map(|&(_, gravity)| gravity).ok_or_else(|| self.error(format!("there is no gravity `{name}`")))
    }

    fn header(&mut self) -> Result<Tally, Error> {
        let version: u32 = self.value(NAME)?;
        if version != VERSION {
            return Err(self.error(format!("it has format {version}, and this release reads only {VERSION}")));
        }
        let mut tally = Tally::new(Settings {
            mass_ratio: self.value("mass_ratio")?,
            simulated_mass_ratio: self.value("simulated_mass_ratio")?,
            gravity: self.gravity()?,
            max_diffusion: self.value("max_diffusion")?,
            max_adiabaticity: self.value("max_adiabaticity")?,
            start: self.value("start")?,
            step: self.value("step")?,
            seed: self.value("seed")?,
        })?;
        (tally.steps, tally.lost) = (self.value("steps")?, self.value("lost")?);
        Ok(tally)
    }

    fn batches(&self, ranges: &[&str]) -> Result<BTreeSet<u32>, Error> {
        let mut numbers = BTreeSet::new();
        for range in ranges {
            let bad = || self.error(format!("`{range}` is not a range of batches, such as 0-15"));
            let (first, last) = range.split_once('-').ok_or_else(bad)?;
            let (first, last): (u32, u32) = (self.parse(first)?, self.parse(last)?);
            if first > last || numbers.len() + (last - first) as usize >= MAX_BATCHES {
                return Err(bad());
            }
            numbers.extend(first..=last);
        }
        Ok(numbers)
    }
}

impl FromStr for Tally {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut reader = Reader { lines: text.trim_start_matches('\u{feff}').lines(), line: 0 };
        let mut tally = reader.header()?;
        let (mut shell, mut cell) = (None, None);
        loop {
            let repeated = match (&reader.words()?[..], shell, cell) {
                (["end", checksum], ..) => {
                    return if reader.parse::<u32>(checksum)? != tally.checksum() {
                        Err(reader.error("the checksum differs, so the text was changed"))
                    } else if reader.lines.any(|line| !line.trim().is_empty()) {
                        Err(reader.error("more follows the end; read each tally alone, and merge them"))
                    } else {
                        Ok(tally)
                    };
                }
                (["shell", index, ranges @ ..], ..) if !ranges.is_empty() => {
                    let new = Shell(reader.index(index, SHELLS)?);
                    (shell, cell) = (Some(new), None);
                    tally.batches.insert(new, reader.batches(ranges)?).is_some()
                }
                (["cell", index, particles], Some(shell), _) => {
                    let key = (shell, reader.index(index, ECCENTRICITY_EDGES.len() - 1)?);
                    cell = Some(key);
                    tally
                        .cells
                        .insert(key, Cell { particles: reader.parse(particles)?, ..Cell::default() })
                        .is_some()
                }
                ([bin, values @ ..], _, Some(key)) if values.len() <= Sums::default().len() => {
                    let mut sums = Sums::default();
                    for (sum, value) in sums.iter_mut().zip(values) {
                        *sum = reader.parse(value)?;
                    }
                    tally.cells.entry(key).or_default().sums.insert(reader.index(bin, BINS)?, sums).is_some()
                }
                _ => return Err(reader.error("expected a shell, a cell, a row of sums or the end")),
            };
            if repeated {
                return Err(reader.error("it repeats an earlier line's index"));
            }
        }
    }
}
