//! Joining shards into the rows of a single run.

use std::collections::{BTreeMap, VecDeque};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use darkdress_runs::{Error, staging};

use super::Manifest;
use super::rows::is_whole;

/// The lines that are read from a shard at a time. No file stays open, since there may be thousands.
const LINES_AT_ONCE: usize = 32;

/// A complete set of finished shards.
#[derive(Debug)]
pub struct Merge {
    /// The record that a single run would have.
    pub manifest: Manifest,
    /// Each shard's rows, in the order of their numbers.
    files: Vec<PathBuf>,
}

/// Finds the shards in some folders or files, and names any that is missing.
pub fn merge(places: &[PathBuf]) -> Result<Merge, Error> {
    let (mut first, mut finished) = (None::<(PathBuf, Manifest)>, BTreeMap::new());
    let mut started = Vec::new();
    for record in places.iter().map(|place| records(place)).collect::<Result<Vec<_>, _>>()?.concat() {
        let manifest = Manifest::read(&record)?;
        if let Some(folder) = record.parent().filter(|folder| manifest.is_being_replaced(folder)) {
            let cause = format!(
                "{} is being replaced by an unfinished shard; run that again, or delete {} to keep the old one",
                record.display(),
                manifest.staging(folder).path().display()
            );
            return Err(Error::input(&[], cause));
        }
        let (model, expected) = first.get_or_insert_with(|| (record.clone(), manifest.clone()));
        if let Some(difference) = manifest.difference(expected) {
            let (model, record) = (model.display(), record.display());
            return Err(Error::input(
                &[],
                format_args!("{model} and {record} are of two scans: {difference}"),
            ));
        }
        let (number, rows) = (manifest.shard().number, record.with_extension("csv"));
        started.push(number);
        finished.extend(rows.exists().then_some((number, rows)));
    }
    let Some((_, mut manifest)) = first else {
        let cause = "there is no shard here; give the folder of `scan --shard K/N --out DIR`";
        return Err(Error::input(&[], cause));
    };

    let count = manifest.shard().count;
    started.sort_unstable();
    let absent = (1..=count).filter(|number| !finished.contains_key(number));
    let (unfinished, missing): (Vec<u64>, Vec<u64>) =
        absent.partition(|number| started.binary_search(number).is_ok());
    let lists =
        [("missing", missing), ("unfinished", unfinished)].into_iter().filter(|list| !list.1.is_empty());
    let lists: Vec<String> = lists.map(|(state, numbers)| format!("{state}: {}", ranges(&numbers))).collect();
    if !lists.is_empty() {
        let cause =
            format!("of {count} shards, these are {}; run them, and merge again", lists.join(", and these "));
        return Err(Error::input(&[], cause));
    }
    manifest.shard = None;
    manifest.header.settings.remove("shard");
    Ok(Merge { manifest, files: finished.into_values().collect() })
}

impl Merge {
    /// Gives `sink` each row after the first `done`, in order.
    pub fn run(&self, done: u64, mut sink: impl FnMut(&[u8]) -> Result<(), Error>) -> Result<(), Error> {
        let mut readers: Vec<_> =
            self.files.iter().map(|path| Lines { path, offset: 0, ready: VecDeque::new() }).collect();
        for reader in &mut readers {
            reader.expect("the header", |line| line == self.manifest.header_line().as_bytes())?;
        }
        let mut lines = Vec::new();
        for (row, shard) in (1..=self.manifest.total_rows).zip((0..readers.len()).cycle()) {
            let line = readers[shard].expect(format_args!("row {row}"), |line| is_whole(line, row))?;
            if row > done {
                lines.extend(line);
            }
            if lines.len() > 1 << 16 {
                sink(&std::mem::take(&mut lines))?;
            }
        }
        readers.iter_mut().try_for_each(|reader| reader.expect("the end", <[u8]>::is_empty).map(drop))?;
        sink(&lines)
    }
}

/// The lines of one shard.
struct Lines<'a> {
    path: &'a Path,
    offset: u64,
    ready: VecDeque<Vec<u8>>,
}

impl Lines<'_> {
    /// The next line, which is empty at the end of the file.
    fn expect(
        &mut self,
        what: impl std::fmt::Display,
        is_right: impl Fn(&[u8]) -> bool,
    ) -> Result<Vec<u8>, Error> {
        let path = self.path.display();
        if self.ready.is_empty() {
            self.fill().map_err(|cause| Error::input(&[], format_args!("{path}: {cause}")))?;
        }
        self.ready.pop_front().filter(|line| is_right(line)).ok_or_else(|| {
            Error::input(
                &[],
                format_args!("{path} is damaged where {what} should be; run that shard with --overwrite"),
            )
        })
    }

    fn fill(&mut self) -> io::Result<()> {
        let mut file = BufReader::new(File::open(self.path)?);
        file.seek(SeekFrom::Start(self.offset))?;
        for _ in 0..LINES_AT_ONCE {
            let mut line = Vec::new();
            self.offset += file.read_until(b'\n', &mut line)? as u64;
            self.ready.push_back(line);
        }
        Ok(())
    }
}

/// The records of the shards in a folder, or of the shard that a file belongs to.
fn records(place: &Path) -> Result<Vec<PathBuf>, Error> {
    let fault = |cause| Error::input(&[], format_args!("{}: {cause}", place.display()));
    if !place.metadata().map_err(fault)?.is_dir() {
        let rows = if place.extension().is_some_and(|end| end == "partial") {
            place.with_extension("")
        } else {
            place.into()
        };
        return Ok(vec![rows.with_extension("json")]);
    }
    staging::recover(place)?;
    let is_record = |name: &str| name.starts_with("shard-") && name.ends_with(".json");
    let files = fs::read_dir(place).map_err(fault)?.flatten();
    let mut records: Vec<_> = files
        .filter(|file| file.file_name().to_str().is_some_and(is_record))
        .map(|file| file.path())
        .collect();
    records.sort();
    Ok(records)
}

/// Rising numbers as `sbatch --array` takes them, such as `2,5-7`.
fn ranges(numbers: &[u64]) -> String {
    let run = |run: &[u64]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(",")
}
