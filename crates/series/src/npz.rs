//! NumPy's `.npz` archives: a named array for each column, or one array with them all.
//!
//! The arrays are unpacked into a temporary file, since a deflated one can be read only from its start.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};

use zip::ZipArchive;

use crate::Error;
use crate::columns::{KINDS, MICHELSON, aliases, choices, fallbacks, kind_among};
use crate::grid::Shape;
use crate::npy::Header;
use crate::rows::{Group, Rows};
use crate::series::Contents;

/// The first bytes of a ZIP archive, and of an empty one.
pub(crate) const MAGICS: [&[u8; 4]; 2] = [b"PK\x03\x04", b"PK\x05\x06"];
/// The bytes that are unpacked at a time.
const BLOCK: usize = 1 << 20;

type Archive = ZipArchive<BufReader<File>>;

/// An array of an archive.
struct Array {
    /// Its place there.
    index: usize,
    name: String,
    header: Header,
}

pub(crate) fn open(file: File) -> Result<Contents, Error> {
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    let arrays = list(&mut archive)?;
    let mut copy = tempfile::tempfile().map_err(no_room)?;
    if let [only] = &arrays[..]
        && only.header.shape.len() == 2
    {
        let (groups, shape) = only.header.rows(0)?;
        unpack(&mut archive, only, &mut copy)?;
        return Ok(Contents::new(Rows::File(copy.into(), groups), shape));
    }

    let Some(kind) = kind_among(&KINDS, |column| !holders(&arrays, column).is_empty())? else {
        let found: Vec<String> = arrays.iter().map(Array::label).collect();
        return Err(Error::Format(format!(
            "the archive holds {}, but needs arrays named {}, as from np.savez(file, time=t, strain=h); beside frequency, a complex strain, or complex a, e and t, stand for their parts",
            found.join(", "),
            choices()
        )));
    };
    let mut used: Vec<&Array> =
        kind.iter().map(|column| holder(&arrays, column)).collect::<Result<_, _>>()?;
    // A complex array holds two columns.
    used.dedup_by_key(|array| array.index);
    let count = used[0].length()?;
    let shape = Shape::new(&[count, kind.len() as u64])?;
    let mut groups = Vec::new();
    for array in &used {
        let length = array.length()?;
        if length != count {
            let (name, first) = (&array.name, &used[0].name);
            return Err(Error::Format(format!(
                "{name} has {length} values and {first} has {count}, but all must be of one length"
            )));
        }
        groups.push(array.column(count, copy.stream_position()?)?);
        unpack(&mut archive, array, &mut copy)?;
    }
    if groups.iter().map(|group| group.width).sum::<usize>() != kind.len() {
        let found: Vec<String> = used.iter().map(|array| array.label()).collect();
        let cause = "give each channel either as one complex array or as its two parts";
        return Err(Error::Format(format!("the archive mixes {}; {cause}", found.join(", "))));
    }

    let unused = arrays.iter().filter(|array| used.iter().all(|own| own.index != array.index));
    let unused: Vec<&str> = unused.map(|array| &array.name[..]).collect();
    let warning = (!unused.is_empty()).then(|| format!("these arrays are not used: {}", unused.join(", ")));
    let rows = Rows::File(copy.into(), groups);
    Ok(Contents { rows, shape, is_michelson: kind == MICHELSON, warnings: warning.into_iter().collect() })
}

/// The arrays of an archive, of which there must be one at least.
fn list(archive: &mut Archive) -> Result<Vec<Array>, Error> {
    let mut arrays = Vec::new();
    for index in 0..archive.len() {
        let file = archive.by_index(index).map_err(damaged)?;
        let path = file.name().map_err(damaged)?;
        let name = path.rsplit('/').next().and_then(|name| name.strip_suffix(".npy"));
        // macOS packs a hidden namesake with each file.
        let Some(name) = name.filter(|name| !name.starts_with('.')).map(String::from) else {
            continue;
        };
        let length = file.size();
        let header = Header::read(file, length).map_err(|cause| match cause {
            Error::Io(cause) => damaged(cause),
            _ => Error::Format(format!("in {name}, {cause}")),
        })?;
        arrays.push(Array { index, name, header });
    }
    if arrays.is_empty() {
        let cause =
            "this is a ZIP archive with no .npy array in it; unpack a table, and save a spreadsheet as CSV";
        return Err(Error::Format(cause.into()));
    }
    Ok(arrays)
}

/// The arrays that have the surest name for a column.
fn holders<'a>(arrays: &'a [Array], column: &str) -> Vec<&'a Array> {
    let has = |name: &str| arrays.iter().any(|array| array.name.eq_ignore_ascii_case(name));
    // Beside A and E, t is the third channel, unless there is a T as well.
    let t_is_time = !(has("a") && has("e")) || arrays.iter().any(|array| array.name == "T");
    let named = |column: &str, is_complex: bool| {
        let called = |names: &[&str]| {
            let is_called = |array: &&Array| {
                let name = if array.name == "t" && t_is_time { "time" } else { &array.name };
                array.header.is_complex() == is_complex
                    && names.iter().any(|own| own.eq_ignore_ascii_case(name))
            };
            Some(arrays.iter().filter(is_called).collect::<Vec<_>>()).filter(|found| !found.is_empty())
        };
        called(&[&[column], aliases(column)].concat()).or_else(|| called(fallbacks(column)))
    };
    let whole = match column {
        "re" | "im" => Some("strain"),
        _ => column.split_once('_').map(|(channel, _)| channel),
    };
    named(column, false).or_else(|| named(whole?, true)).unwrap_or_default()
}

/// The array that holds a column, which some array does.
fn holder<'a>(arrays: &'a [Array], column: &str) -> Result<&'a Array, Error> {
    match holders(arrays, column)[..] {
        [array] => Ok(array),
        ref several => {
            let names: Vec<&str> = several.iter().map(|array| &array.name[..]).collect();
            Err(Error::Format(format!("{} could each be {column}; keep one", names.join(" and "))))
        }
    }
}

impl Array {
    fn label(&self) -> String {
        format!("{} ({})", self.name, if self.header.is_complex() { "complex" } else { "real" })
    }

    /// The number of its entries, which lie along one axis.
    fn length(&self) -> Result<u64, Error> {
        match self.header.shape[..] {
            [count] | [count, 1] | [1, count] => Ok(count),
            ref shape => Err(Error::Format(format!(
                "{} has the shape {shape:?}, but must be flat, with a value for each sample",
                self.name
            ))),
        }
    }

    /// Its `count` entries, once it is unpacked at `offset`.
    fn column(&self, count: u64, offset: u64) -> Result<Group, Error> {
        let Self { name, header, .. } = self;
        let group = header.entries(offset).ok_or_else(|| {
            Error::Format(format!("{name} holds {:?}, but must hold float64 or complex128", header.kind))
        })?;
        let checked = header.check_length(count * (group.width * group.element.bytes) as u64);
        checked.map(|()| group).map_err(|cause| Error::Format(format!("in {name}, {cause}")))
    }
}

/// Appends an array's `.npy` file. Reading it to its end tests its checksum.
fn unpack(archive: &mut Archive, array: &Array, copy: &mut File) -> Result<(), Error> {
    let file = archive.by_index(array.index).map_err(damaged)?;
    let (promised, mut found, mut block) = (file.size(), 0, vec![0; BLOCK]);
    let mut file = file.take(promised + 1);
    while let length @ 1.. = file.read(&mut block).map_err(damaged)? {
        copy.write_all(&block[..length]).map_err(no_room)?;
        found += length as u64;
    }
    if found == promised { Ok(()) } else { Err(damaged(format_args!("{} has the wrong size", array.name))) }
}

fn damaged(cause: impl Display) -> Error {
    Error::Format(format!(
        "the .npz archive is truncated, damaged or of an unknown kind ({cause}); copy it again, or write it with np.savez"
    ))
}

fn no_room(cause: io::Error) -> Error {
    let text =
        format!("cannot unpack the archive into a temporary file: {cause}; set TMPDIR to a folder with room");
    io::Error::new(cause.kind(), text).into()
}
