//! The plotted data as tidy CSV.

use std::fmt::Write;

/// The points of one series.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub kind: &'static str,
    pub series: String,
    pub part: usize,
    pub labels: [String; 2],
    /// x, y and value.
    pub rows: Vec<[f64; 3]>,
}

pub(super) fn write(panels: &[Vec<Table>]) -> String {
    let mut out = String::from("panel,kind,series,part,x_label,y_label,x,y,value\n");
    for (panel, tables) in (1..).zip(panels) {
        for Table { kind, series, part, labels, rows } in tables {
            let start = format!(
                "{panel},{kind},{},{part},{},{}",
                quote(series),
                quote(&labels[0]),
                quote(&labels[1])
            );
            for row in rows {
                out.push_str(&start);
                for value in row {
                    out.push(',');
                    if value.is_finite() {
                        let _ = write!(out, "{value:?}");
                    }
                }
                out.push('\n');
            }
        }
    }
    out
}

fn quote(text: &str) -> String {
    let formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    format!("\"{}{}\"", if formula { "'" } else { "" }, text.replace('"', "\"\""))
}
