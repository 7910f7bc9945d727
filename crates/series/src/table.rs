//! A series in a text table. It is copied to a temporary binary file, since its step is known only at its end.

use std::io::{BufWriter, Write};
use std::path::Path;

use darkdress_files::{Column, Table};

use crate::Error;
use crate::columns::{KINDS, MICHELSON, aliases, choices, fallbacks, kind_among};
use crate::grid::Shape;
use crate::rows::{Element, Group, Rows};
use crate::series::Contents;

/// What spreadsheets and data frames write for a missing value, beside nothing at all.
const MISSING: [&str; 7] = ["nan", "-nan", "+nan", "na", "n/a", "#n/a", "null"];

fn column(name: &str, has_channel_t: bool) -> Column {
    let column = Column::optional(name).aliases(aliases(name)).fallbacks(fallbacks(name));
    match name {
        "time" => column.aliases(if has_channel_t { &[] } else { &["t"] }).unit("s"),
        "frequency" => column.unit("Hz"),
        _ => column,
    }
}

/// The table, if it has the columns of any of these kinds, and those columns.
fn open_as(
    path: &Path,
    kinds: &[&'static [&'static str]],
) -> Result<Option<(Table, &'static [&'static str])>, Error> {
    let mut names = kinds.concat();
    let has_channel_t = names.contains(&"t");
    names.sort_unstable();
    names.dedup();
    let table = Table::open(path, &names.iter().map(|name| column(name, has_channel_t)).collect::<Vec<_>>())?;
    Ok(kind_among(kinds, |name| table.has(name))?.map(|kind| (table, kind)))
}

pub(crate) fn open(path: &Path) -> Result<Contents, Error> {
    // Beside one channel, or X, Y and Z, t is the time. A pipe can't be opened again, so there it never is.
    let single = if path.is_file() { open_as(path, &KINDS[..2]) } else { Ok(None) };
    let found = match single {
        Ok(None) => match open_as(path, &KINDS)? {
            None if path.is_file() => open_as(path, &[MICHELSON]).ok().flatten(),
            found => found,
        },
        Err(error) => Some(open_as(path, &KINDS[2..]).ok().flatten().ok_or(error)?),
        Ok(found) => found,
    };
    let Some((mut table, names)) = found else {
        return Err(Error::Format(format!("the table needs a header with the columns {}", choices())));
    };

    let (mut out, mut count, mut values) = (BufWriter::new(tempfile::tempfile()?), 0, vec![0.0; names.len()]);
    for row in &mut table {
        let row = row?;
        row.check()?;
        for (position, (name, value)) in names.iter().zip(&mut values).enumerate() {
            let is_gap =
                row.text(name).is_none_or(|text| MISSING.iter().any(|own| own.eq_ignore_ascii_case(text)));
            *value = if is_gap && position > 0 { f64::NAN } else { row.number(name)? };
        }
        values.iter().try_for_each(|value| out.write_all(&value.to_ne_bytes()))?;
        count += 1;
    }
    let file = out.into_inner().map_err(|error| error.into_error())?.into();
    Ok(Contents {
        rows: Rows::File(file, vec![Group { start: 0, element: Element::NATIVE, width: names.len() }]),
        shape: Shape::new(&[count, names.len() as u64])?,
        is_michelson: names == MICHELSON,
        warnings: table.warnings(),
    })
}
