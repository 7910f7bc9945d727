//! One-page PDF.

use std::collections::{BTreeMap, BTreeSet};

use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};

use super::{Drawing, fingerprint};
use crate::canvas::{Image, Item, Paint};
use crate::color::Color;
use crate::font::{EM, Font};
use crate::geometry::{Path, Segment, turned};

const FONT_NAMES: [Name; 2] = [Name(b"Regular"), Name(b"Italic")];

fn deflate(data: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(data, 6)
}

fn short(value: f64) -> f32 {
    ((value * 1e3).round() / 1e3) as f32
}

fn channels(color: Color) -> [f32; 3] {
    color.0.map(|channel| short(f64::from(channel) / 255.0))
}

pub(super) fn write(drawing: &Drawing) -> Vec<u8> {
    let mut pdf = Pdf::new();
    let mut next = Ref::new(1);
    let [catalog, pages, page_id, contents, info] = [(); 5].map(|()| next.bump());
    let [width, height] = drawing.size.map(short);
    let mut images = Vec::new();
    let mut opacities = BTreeMap::new();

    let mut content = Content::new();
    content.transform([1.0, 0.0, 0.0, -1.0, 0.0, height]).set_line_join(LineJoinStyle::RoundJoin);
    content.set_fill_rgb(1.0, 1.0, 1.0).rect(0.0, 0.0, width, height).fill_nonzero();
    for item in &drawing.items {
        content.save_state();
        match item {
            Item::Shape { path, paint, opacity } => {
                if *opacity < 1.0 {
                    let name = format!("Opacity{:.0}", 100.0 * opacity);
                    content.set_parameters(Name(name.as_bytes()));
                    opacities.insert(name, short(*opacity));
                }
                shape(&mut content, path, *paint);
            }
            Item::Text { block, origin, angle, color } => {
                let [red, green, blue] = channels(*color);
                let (sin, cos) = (short(angle.sin()), short(angle.cos()));
                content.set_fill_rgb(red, green, blue).begin_text();
                for run in &block.runs {
                    let [x, y] = turned(*origin, run.offset, *angle).map(short);
                    let glyphs: Vec<u8> =
                        run.text.chars().flat_map(|c| run.font.glyph(c).0.to_be_bytes()).collect();
                    content.set_font(FONT_NAMES[run.font as usize], short(run.size));
                    content.set_text_matrix([cos, sin, sin, -cos, x, y]).show(Str(&glyphs));
                }
                content.end_text();
            }
            Item::Image { image, area } => {
                let (name, id) = (format!("Image{}", images.len()), next.bump());
                content
                    .transform([area.width(), 0.0, 0.0, -area.height(), area.left, area.bottom].map(short));
                content.x_object(Name(name.as_bytes()));
                embed_image(&mut pdf, id, image);
                images.push((name, id));
            }
        }
        content.restore_state();
    }
    pdf.stream(contents, &deflate(&content.finish())).filter(Filter::FlateDecode);

    let used = Font::ALL.map(|font| (font, drawing.characters(font)));
    let fonts: Vec<_> = used
        .iter()
        .filter(|(_, set)| !set.is_empty())
        .map(|(font, set)| (FONT_NAMES[*font as usize], embed_font(&mut pdf, &mut next, *font, set)))
        .collect();
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([page_id]).count(1);
    pdf.document_info(info).title(TextStr(&drawing.title)).producer(TextStr("darkdress-plot"));
    let mut page = pdf.page(page_id);
    page.parent(pages).media_box(Rect::new(0.0, 0.0, width, height)).contents(contents);
    let mut resources = page.resources();
    resources.fonts().pairs(fonts);
    resources.x_objects().pairs(images.iter().map(|(name, id)| (Name(name.as_bytes()), *id)));
    let mut states = resources.ext_g_states();
    for (name, &opacity) in &opacities {
        states.insert(Name(name.as_bytes())).dict().pair(Name(b"CA"), opacity).pair(Name(b"ca"), opacity);
    }
    states.finish();
    resources.finish();
    page.finish();
    pdf.finish()
}

fn shape(content: &mut Content, path: &Path, paint: Paint) {
    match paint {
        Paint::Fill(color) => {
            let [red, green, blue] = channels(color);
            content.set_fill_rgb(red, green, blue);
        }
        Paint::Stroke(pen) => {
            let [red, green, blue] = channels(pen.color);
            content.set_stroke_rgb(red, green, blue).set_line_width(short(pen.width));
            content.set_dash_pattern(pen.dash.pattern(pen.width).into_iter().map(short), 0.0);
        }
    }
    for segment in &path.0 {
        match *segment {
            Segment::Move([x, y]) => content.move_to(short(x), short(y)),
            Segment::Line([x, y]) => content.line_to(short(x), short(y)),
            Segment::Curve(points) => {
                let [a, b, c] = points.map(|point| point.map(short));
                content.cubic_to(a[0], a[1], b[0], b[1], c[0], c[1])
            }
            Segment::Close => content.close_path(),
        };
    }
    match paint {
        Paint::Fill(_) => content.fill_even_odd(),
        Paint::Stroke(_) => content.stroke(),
    };
}

fn embed_image(pdf: &mut Pdf, id: Ref, image: &Image) {
    let data = deflate(&image.pixels);
    let mut object = pdf.image_xobject(id, &data);
    object.filter(Filter::FlateDecode);
    object.width(image.width as i32).height(image.height as i32).bits_per_component(8);
    object.color_space().indexed(Name(b"DeviceRGB"), 255, image.palette.as_flattened());
}

fn embed_font(pdf: &mut Pdf, next: &mut Ref, font: Font, characters: &BTreeSet<char>) -> Ref {
    let [id, descendant, descriptor, unicode, stream] = [(); 5].map(|()| next.bump());
    let file = font.subset(characters);
    // A subset's name starts with six capitals that tell it from other subsets.
    let tag: String =
        fingerprint(&file).to_be_bytes()[..6].iter().map(|byte| char::from(b'A' + byte % 26)).collect();
    let name = format!("{tag}+DarkdressSerif-{font:?}");
    let name = Name(name.as_bytes());
    let system = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
    let glyphs: BTreeMap<u16, char> = characters.iter().rev().map(|&c| (font.glyph(c).0, c)).collect();

    pdf.type0_font(id)
        .base_font(name)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(descendant)
        .to_unicode(unicode);
    let mut cid = pdf.cid_font(descendant);
    cid.subtype(CidFontType::Type2)
        .base_font(name)
        .system_info(system)
        .font_descriptor(descriptor)
        .cid_to_gid_map_predefined(Name(b"Identity"));
    let mut widths = cid.widths();
    let mut map = UnicodeCmap::new(Name(b"Custom"), system);
    for (&glyph, &character) in &glyphs {
        widths.consecutive(glyph, [short(EM * font.advance(character))]);
        map.pair(glyph, character);
    }
    widths.finish();
    cid.finish();
    pdf.cmap(unicode, &map.finish());

    let face = font.face();
    let bounds = face.global_bounding_box();
    let mut flags = FontFlags::SERIF | FontFlags::SYMBOLIC;
    flags.set(FontFlags::ITALIC, font == Font::Italic);
    pdf.font_descriptor(descriptor)
        .name(name)
        .flags(flags)
        .bbox(Rect::new(bounds.x_min.into(), bounds.y_min.into(), bounds.x_max.into(), bounds.y_max.into()))
        .italic_angle(face.italic_angle())
        .ascent(face.ascender().into())
        .descent(face.descender().into())
        .cap_height(short(EM * font.ink('H')[3]))
        .stem_v(80.0)
        .font_file2(stream);
    pdf.stream(stream, &deflate(&file)).filter(Filter::FlateDecode).pair(Name(b"Length1"), file.len() as i32);
    id
}
