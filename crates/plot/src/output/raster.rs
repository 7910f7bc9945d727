//! PNG.

use tiny_skia::{FillRule, LineJoin, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};

use super::Drawing;
use crate::canvas::{Image, Item, Paint};
use crate::color::Color;
use crate::font::EM;
use crate::geometry::{Path, Rect, Segment};

const DOTS_PER_INCH: f64 = 300.0;
const LONGEST_SIDE: f64 = 6000.0;

pub(super) fn write(drawing: &Drawing) -> Vec<u8> {
    let zoom = (DOTS_PER_INCH / 72.0).min(LONGEST_SIDE / drawing.size[0].max(drawing.size[1]));
    let [width, height] = drawing.size.map(|side| (side * zoom).round().max(1.0) as u32);
    let mut pixmap = Pixmap::new(width, height).expect("the size is bounded and not zero");
    pixmap.fill(tiny_skia::Color::WHITE);
    let page = Transform::from_scale(zoom as f32, zoom as f32);
    for item in &drawing.items {
        match item {
            Item::Shape { path, paint, opacity } => shape(&mut pixmap, path, *paint, *opacity, page),
            Item::Text { block, origin, angle, color } => {
                let frame = page
                    .pre_translate(origin[0] as f32, origin[1] as f32)
                    .pre_rotate(angle.to_degrees() as f32);
                for run in &block.runs {
                    let mut x = run.offset[0];
                    let scale = (run.size / EM) as f32;
                    for character in run.text.chars() {
                        let mut outline = Outline(PathBuilder::new());
                        run.font.face().outline_glyph(run.font.glyph(character), &mut outline);
                        if let Some(path) = outline.0.finish() {
                            let place =
                                frame.pre_translate(x as f32, run.offset[1] as f32).pre_scale(scale, -scale);
                            pixmap.fill_path(&path, &ink(*color, 1.0), FillRule::Winding, place, None);
                        }
                        x += run.size * run.font.advance(character);
                    }
                }
            }
            Item::Image { image, area } => paste(&mut pixmap, image, *area, zoom),
        }
    }
    let rgb: Vec<[u8; 3]> =
        pixmap.data().chunks_exact(4).map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
    let mut info = png::Info::with_size(width, height);
    info.color_type = png::ColorType::Rgb;
    let per_metre = (zoom * 72.0 / 0.0254).round() as u32;
    info.pixel_dims = Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter });
    encode(info, rgb.as_flattened(), 2)
}

pub(super) fn indexed_png(image: &Image) -> Vec<u8> {
    let mut info = png::Info::with_size(image.width as u32, image.height as u32);
    info.color_type = png::ColorType::Indexed;
    info.palette = Some(image.palette.as_flattened().into());
    encode(info, &image.pixels, 6)
}

fn encode(info: png::Info<'_>, data: &[u8], level: u8) -> Vec<u8> {
    let mut file = Vec::new();
    let written = png::Encoder::with_info(&mut file, info).and_then(|mut encoder| {
        encoder.set_deflate_compression(png::DeflateCompression::Level(level));
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(data)?;
        writer.finish()
    });
    written.expect("the pixels match the header, and memory accepts any bytes");
    file
}

fn ink(Color([red, green, blue]): Color, opacity: f64) -> tiny_skia::Paint<'static> {
    let mut paint = tiny_skia::Paint::default();
    paint.set_color_rgba8(red, green, blue, (255.0 * opacity).round() as u8);
    paint
}

fn shape(pixmap: &mut Pixmap, path: &Path, paint: Paint, opacity: f64, page: Transform) {
    let mut builder = PathBuilder::new();
    for segment in &path.0 {
        match *segment {
            Segment::Move([x, y]) => builder.move_to(x as f32, y as f32),
            Segment::Line([x, y]) => builder.line_to(x as f32, y as f32),
            Segment::Curve(points) => {
                let [a, b, c] = points.map(|point| point.map(|v| v as f32));
                builder.cubic_to(a[0], a[1], b[0], b[1], c[0], c[1]);
            }
            Segment::Close => builder.close(),
        }
    }
    let Some(path) = builder.finish() else { return };
    match paint {
        Paint::Fill(color) => pixmap.fill_path(&path, &ink(color, opacity), FillRule::EvenOdd, page, None),
        Paint::Stroke(pen) => {
            let dash =
                StrokeDash::new(pen.dash.pattern(pen.width).into_iter().map(|v| v as f32).collect(), 0.0);
            let stroke =
                Stroke { width: pen.width as f32, line_join: LineJoin::Round, dash, ..Stroke::default() };
            pixmap.stroke_path(&path, &ink(pen.color, opacity), &stroke, page, None);
        }
    }
}

/// Copies the nearest pixels: neighbours in a map differ too little to need blending.
fn paste(pixmap: &mut Pixmap, image: &Image, area: Rect, zoom: f64) {
    let sources = |start: f64, end: f64, count: usize, limit: u32| -> Vec<(usize, usize)> {
        let [first, last] = [start, end].map(|edge| ((edge * zoom).round() as usize).min(limit as usize));
        (first..last).map(|i| (i, (2 * (i - first) + 1) * count / (2 * (last - first)))).collect()
    };
    let columns = sources(area.left, area.right, image.width, pixmap.width());
    let rows = sources(area.top, area.bottom, image.height, pixmap.height());
    let stride = pixmap.width() as usize;
    let data = pixmap.data_mut();
    for (y, row) in rows {
        for &(x, column) in &columns {
            let color = image.palette[usize::from(image.pixels[row * image.width + column])];
            data[4 * (y * stride + x)..][..3].copy_from_slice(&color);
        }
    }
}

struct Outline(PathBuilder);

impl ttf_parser::OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
