//! NumPy's `.npy` format, versions 1.0 to 3.0.

use std::fs::File;
use std::io::Read;

use crate::Error;
use crate::grid::Shape;
use crate::rows::{Element, Group, Rows};
use crate::series::Contents;

pub(crate) const MAGIC: &[u8; 6] = b"\x93NUMPY";
/// NumPy itself refuses a longer header.
const LONGEST_HEADER: u64 = 10_000;

/// The two-dimensional array in a file.
pub(crate) fn open(mut file: File) -> Result<Contents, Error> {
    let length = file.metadata()?.len();
    let (groups, shape) = Header::read(&mut file, length)?.rows(0)?;
    Ok(Contents::new(Rows::File(file.into(), groups), shape))
}

/// What a file says of its array.
#[derive(Debug)]
pub(crate) struct Header {
    /// NumPy's name for the type of an entry, such as `<f8`.
    pub(crate) kind: String,
    pub(crate) shape: Vec<u64>,
    is_by_columns: bool,
    /// The position of the first entry.
    start: u64,
    /// The length of the file.
    found: u64,
}

impl Header {
    /// Reads the start of a file whose length is `found`.
    pub(crate) fn read(mut file: impl Read, found: u64) -> Result<Self, Error> {
        let mut start = 0;
        let mut take = |count: u64| {
            start += count;
            if start > found {
                return Err(Error::Truncated { promised: start, found });
            }
            let mut bytes = vec![0; count as usize];
            file.read_exact(&mut bytes)?;
            Ok(bytes)
        };
        let damaged = || Error::Format("the header of the .npy file is damaged; save the array again".into());
        let size = match take(MAGIC.len() as u64 + 2)?.strip_prefix(MAGIC) {
            Some([1, 0]) => 2,
            Some([2 | 3, 0]) => 4,
            Some([major, minor]) => {
                return Err(Error::Format(format!(
                    "the .npy format is version {major}.{minor}, but only 1.0, 2.0 and 3.0 are known; save the array again with np.lib.format.write_array(file, array, version=(2, 0))"
                )));
            }
            _ => return Err(damaged()),
        };
        let length = take(size)?.iter().rev().fold(0, |sum, byte| sum << 8 | u64::from(*byte));
        if length > LONGEST_HEADER {
            return Err(damaged());
        }
        let text: String = take(length)?.into_iter().map(char::from).filter(|c| !c.is_whitespace()).collect();
        let text = text.replace('"', "'");
        let after = |key: &str| text.split_once(&format!("'{key}':")).map(|own| own.1).ok_or_else(damaged);

        let kind = after("descr")?.strip_prefix('\'').and_then(|own| own.split('\'').next());
        let lengths = after("shape")?.strip_prefix('(').and_then(|own| own.split_once(')'));
        let lengths = lengths.ok_or_else(damaged)?.0.split_terminator(',');
        let shape: Result<_, _> = lengths.map(|own| own.trim_end_matches('L').parse()).collect();
        Ok(Self {
            kind: kind.unwrap_or("records").into(),
            shape: shape.map_err(|_| damaged())?,
            is_by_columns: after("fortran_order")?.starts_with("True"),
            start,
            found,
        })
    }

    pub(crate) fn is_complex(&self) -> bool {
        self.kind.get(1..2) == Some("c")
    }

    /// The entries as one column, or two if they are complex, in a copy of the file that begins at `offset`.
    ///
    /// There is none for other types than floats, complex numbers and integers.
    pub(crate) fn entries(&self, offset: u64) -> Option<Group> {
        let (order, kind) = self.kind.split_at_checked(1).filter(|own| matches!(own.0, "<" | ">"))?;
        let bytes = match kind {
            "f4" | "i4" | "c8" => 4,
            "f8" | "i8" | "c16" => 8,
            _ => return None,
        };
        let element = Element { bytes, is_big_endian: order == ">", is_integer: kind.starts_with('i') };
        Some(Group { start: offset + self.start, element, width: 1 + usize::from(self.is_complex()) })
    }

    /// The columns of a two-dimensional array of floats, likewise.
    pub(crate) fn rows(&self, offset: u64) -> Result<(Vec<Group>, Shape), Error> {
        let Some(first) = self.entries(offset).filter(|own| own.width == 1 && !own.element.is_integer) else {
            return Err(Error::Format(format!(
                "the array holds {:?}, but must hold plain float64 columns, as from np.column_stack([f, d.real, d.imag])",
                self.kind
            )));
        };
        let shape = Shape::new(&self.shape)?;
        let (width, length) = (self.shape[1], self.shape[0] * first.element.bytes as u64);
        self.check_length(width * length)?;
        let groups = match self.is_by_columns {
            true => {
                (0..width).map(|column| Group { start: first.start + column * length, ..first }).collect()
            }
            false => vec![Group { width: width as usize, ..first }],
        };
        Ok((groups, shape))
    }

    /// Refuses a file in which the entries don't take this many bytes.
    pub(crate) fn check_length(&self, bytes: u64) -> Result<(), Error> {
        let (promised, found) = (self.start + bytes, self.found);
        match found.checked_sub(promised) {
            None => Err(Error::Truncated { promised, found }),
            Some(0) => Ok(()),
            Some(extra) => {
                Err(Error::Format(format!("{extra} bytes follow the array; save one array in each file")))
            }
        }
    }
}
