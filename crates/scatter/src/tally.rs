//! Sums over particles, by initial orbit and by the binary's separation.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::Error;
use crate::grid::{Batch, ECCENTRICITY_EDGES, Shell, centre_of};
use crate::particle::{Fate, Gain, Particle};
use crate::settings::Settings;

/// Energies are summed as whole multiples of this over R. Whole numbers add exactly, in any order.
pub(crate) const ENERGY_UNIT: f64 = 1e-4;
/// Products of two energies are whole multiples of this many squared units, which keeps the text short.
pub(crate) const PRODUCT_UNIT: f64 = 100.0;
/// Counts that are weighted by cos i are whole multiples of this.
pub(crate) const COSINE_UNIT: f64 = 1e-2;

/// What is summed. A `…Cos` is the sum before it, weighted by the initial cos i, which is all that rotation needs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Column {
    Work,
    WorkCos,
    WorkSquared,
    /// The work times that in the next bin outwards.
    WorkLagged,
    Energy,
    EnergyCos,
    Captured,
    CapturedCos,
    Ejected,
    EjectedCos,
    Left,
    LeftCos,
    AccretionWork,
    AccretionWorkCos,
    AccretionWorkSquared,
    Accreted,
    AccretedCos,
}

pub(crate) type Sums = [i64; Column::AccretedCos as usize + 1];

/// The particles of one shell and one bin of eccentricity.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cell {
    pub(crate) particles: u64,
    /// By the bin of the separation. None is all zeros.
    pub(crate) sums: BTreeMap<usize, Sums>,
}

impl Cell {
    fn add(&mut self, bin: usize, sums: &Sums) {
        let total = self.sums.entry(bin).or_default();
        total.iter_mut().zip(sums).for_each(|(total, term)| *total += term);
        if total.iter().all(|&sum| sum == 0) {
            self.sums.remove(&bin);
        }
    }
}

/// The results of some batches of one experiment: a checkpoint, a shard or a finished run.
///
/// It is saved with `to_string`, and read with `parse`.
#[derive(Clone, Debug, PartialEq)]
pub struct Tally {
    settings: Settings,
    pub(crate) batches: BTreeMap<Shell, BTreeSet<u32>>,
    /// By the shell and the bin of eccentricity.
    pub(crate) cells: BTreeMap<(Shell, usize), Cell>,
    pub(crate) steps: u64,
    pub(crate) lost: u64,
}

impl Tally {
    /// An empty tally.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        settings.validate()?;
        Ok(Self { settings, batches: BTreeMap::new(), cells: BTreeMap::new(), steps: 0, lost: 0 })
    }

    /// Its experiment.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Whether it holds this batch.
    pub fn contains(&self, batch: Batch) -> bool {
        self.batches.get(&batch.shell).is_some_and(|numbers| numbers.contains(&batch.number))
    }

    /// The number of particles that were followed.
    pub fn particles(&self) -> u64 {
        self.cells.values().map(|cell| cell.particles).sum()
    }

    /// The steps that they took.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The particles whose integration failed. Their gains until then are counted.
    pub fn lost(&self) -> u64 {
        self.lost
    }

    /// Adds other batches of the same experiment. The result is that of one run, whatever the order.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        if self.settings != other.settings {
            return Err(Error::Merge(format!(
                "one has {:?}, and the other {:?}",
                self.settings, other.settings
            )));
        }
        for (&shell, numbers) in &other.batches {
            if let Some(number) = numbers.iter().find(|&&number| self.contains(shell.batch(number))) {
                return Err(Error::Merge(format!("both hold batch {number} of shell {}", shell.0)));
            }
        }
        self.add(other);
        Ok(())
    }

    pub(crate) fn add(&mut self, other: &Self) {
        for (&shell, numbers) in &other.batches {
            self.batches.entry(shell).or_default().extend(numbers);
        }
        for (&key, cell) in &other.cells {
            let total = self.cells.entry(key).or_default();
            total.particles += cell.particles;
            cell.sums.iter().for_each(|(&bin, sums)| total.add(bin, sums));
        }
        self.steps += other.steps;
        self.lost += other.lost;
    }

    /// A tally for the particles of one batch to be recorded in.
    pub(crate) fn for_batch(&self, batch: Batch) -> Self {
        let batches = BTreeMap::from([(batch.shell, BTreeSet::from([batch.number]))]);
        Self { settings: self.settings, batches, cells: BTreeMap::new(), steps: 0, lost: 0 }
    }

    pub(crate) fn record(&mut self, shell: Shell, particle: &Particle, fate: Fate) {
        let cos = particle.elements.cos_inclination;
        let eccentricity =
            ECCENTRICITY_EDGES.partition_point(|&edge| edge < particle.elements.circularity2) - 1;
        let cell = self.cells.entry((shell, eccentricity)).or_default();
        cell.particles += 1;
        self.steps += particle.steps;

        let in_units = |bin: usize, energy: f64| energy * centre_of(bin) / ENERGY_UNIT;
        for (bin, gain) in particle.gains.iter().enumerate().filter(|(_, gain)| **gain != Gain::default()) {
            let [work, energy, accretion] =
                [gain.work, gain.energy, gain.accretion].map(|gain| in_units(bin, gain));
            let before = particle.gains.get(bin + 1).map_or(0.0, |gain| in_units(bin + 1, gain.work));
            let mut sums = Sums::default();
            for (column, value) in [
                (Column::Work, work),
                (Column::WorkCos, work * cos),
                (Column::WorkSquared, work * work / PRODUCT_UNIT),
                (Column::WorkLagged, work * before / PRODUCT_UNIT),
                (Column::Energy, energy),
                (Column::EnergyCos, energy * cos),
                (Column::AccretionWork, accretion),
                (Column::AccretionWorkCos, accretion * cos),
                (Column::AccretionWorkSquared, accretion * accretion / PRODUCT_UNIT),
            ] {
                sums[column as usize] = value.round() as i64;
            }
            cell.add(bin, &sums);
        }

        let mut count = |bin: usize, column: Column, weighted: Column| {
            let mut sums = Sums::default();
            sums[column as usize] = 1;
            sums[weighted as usize] = (cos / COSINE_UNIT).round() as i64;
            cell.add(bin, &sums);
        };
        if let Some(bin) = particle.accreted {
            count(bin, Column::Accreted, Column::AccretedCos);
        }
        let bin = particle.bin;
        match fate {
            Fate::Captured => count(bin, Column::Captured, Column::CapturedCos),
            Fate::Ejected => count(bin, Column::Ejected, Column::EjectedCos),
            Fate::Left => count(bin, Column::Left, Column::LeftCos),
            Fate::Lost => self.lost += 1,
        }
    }
}
