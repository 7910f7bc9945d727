//! SVG with no ids, classes or outside references, so that many can share a page.

use std::fmt::{self, Display, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::{Drawing, fingerprint, raster};
use crate::canvas::{Item, Paint};
use crate::color::Color;
use crate::font::Font;
use crate::geometry::{Path, Segment};

/// A length to a hundredth of a point.
struct Short(f64);

impl Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", (self.0 * 100.0).round() / 100.0 + 0.0)
    }
}

fn hex(Color([red, green, blue]): Color) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

pub(super) fn write(drawing: &Drawing) -> String {
    let mut out = String::new();
    document(&mut out, drawing).expect("a string accepts any text");
    out
}

fn document(out: &mut String, drawing: &Drawing) -> fmt::Result {
    let [width, height] = drawing.size;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}">"#
    )?;
    if !drawing.title.is_empty() {
        writeln!(out, "<title>{}</title>", escape(&drawing.title))?;
    }
    let used = Font::ALL.map(|font| (font, drawing.characters(font)));
    let fonts: Vec<_> =
        used.iter().filter(|(_, set)| !set.is_empty()).map(|(font, set)| (*font, font.subset(set))).collect();
    // Font names are shared by a whole HTML page, so the name depends on the glyphs.
    let family = format!("darkdress-{:016x}", fonts.iter().fold(0, |all, (_, file)| all ^ fingerprint(file)));
    out.push_str("<style>");
    for (font, file) in &fonts {
        let style = if *font == Font::Italic { "italic" } else { "normal" };
        write!(
            out,
            "@font-face{{font-family:{family};font-style:{style};src:url(data:font/ttf;base64,{})}}",
            STANDARD.encode(file)
        )?;
    }
    writeln!(out, "</style>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>")?;
    writeln!(
        out,
        r#"<g font-family="{family},STIXGeneral,'Times New Roman',serif" font-style="normal" font-weight="normal" text-rendering="geometricPrecision" stroke-linejoin="round" fill-rule="evenodd">"#
    )?;
    for item in &drawing.items {
        element(out, item)?;
    }
    writeln!(out, "</g>\n</svg>")
}

fn element(out: &mut String, item: &Item) -> fmt::Result {
    match item {
        Item::Shape { path, paint, opacity } => {
            out.push_str("<path d=\"");
            path_data(out, path)?;
            let painted = match paint {
                Paint::Fill(color) => {
                    write!(out, r#"" fill="{}""#, hex(*color))?;
                    "fill"
                }
                Paint::Stroke(pen) => {
                    write!(
                        out,
                        r#"" fill="none" stroke="{}" stroke-width="{}""#,
                        hex(pen.color),
                        Short(pen.width)
                    )?;
                    let dashes: Vec<_> =
                        pen.dash.pattern(pen.width).into_iter().map(|v| Short(v).to_string()).collect();
                    if !dashes.is_empty() {
                        write!(out, r#" stroke-dasharray="{}""#, dashes.join(" "))?;
                    }
                    "stroke"
                }
            };
            if *opacity < 1.0 {
                write!(out, r#" {painted}-opacity="{}""#, Short(*opacity))?;
            }
            writeln!(out, "/>")
        }
        Item::Text { block, origin, angle, color } => {
            write!(
                out,
                r#"<text xml:space="preserve" fill="{}" transform="translate({} {})"#,
                hex(*color),
                Short(origin[0]),
                Short(origin[1])
            )?;
            if *angle != 0.0 {
                write!(out, " rotate({})", Short(angle.to_degrees()))?;
            }
            out.push_str("\">");
            for run in &block.runs {
                let style = if run.font == Font::Italic { r#" font-style="italic""# } else { "" };
                let [x, y] = run.offset.map(Short);
                write!(
                    out,
                    r#"<tspan x="{x}" y="{y}" font-size="{}"{style}>{}</tspan>"#,
                    Short(run.size),
                    escape(&run.text)
                )?;
            }
            writeln!(out, "</text>")
        }
        Item::Image { image, area } => {
            let [x, y, width, height] = [area.left, area.top, area.width(), area.height()].map(Short);
            let data = STANDARD.encode(raster::indexed_png(image));
            writeln!(
                out,
                r#"<image x="{x}" y="{y}" width="{width}" height="{height}" preserveAspectRatio="none" xlink:href="data:image/png;base64,{data}"/>"#
            )
        }
    }
}

fn path_data(out: &mut String, path: &Path) -> fmt::Result {
    for segment in &path.0 {
        let (command, points) = match segment {
            Segment::Move(point) => ('M', std::slice::from_ref(point)),
            Segment::Line(point) => ('L', std::slice::from_ref(point)),
            Segment::Curve(points) => ('C', points.as_slice()),
            Segment::Close => ('Z', [].as_slice()),
        };
        out.push(command);
        for (i, &value) in points.as_flattened().iter().enumerate() {
            write!(out, "{}{}", if i > 0 { " " } else { "" }, Short(value))?;
        }
    }
    Ok(())
}
