//! The crate as its users see it.

mod bad_data;
mod corner;
mod formats;
mod layout;

use darkdress_plot::{Axis, Drawing, Figure, Panel};

fn axes() -> Panel {
    Panel::new(Axis::linear("x"), Axis::linear("y"))
}

fn draw(panel: Panel) -> Drawing {
    Figure::new(panel).draw().unwrap()
}

/// A decoded PNG.
struct Picture {
    width: usize,
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    fn of(drawing: &Drawing) -> Self {
        let mut reader = png::Decoder::new(std::io::Cursor::new(drawing.png())).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        Self { width, pixels: bytes.as_chunks().0.to_vec() }
    }

    /// The colour at a place given in points.
    fn at(&self, x: f64, y: f64) -> [u8; 3] {
        let [column, row] = [x, y].map(|v| (v * 300.0 / 72.0) as usize);
        self.pixels[row * self.width + column]
    }
}

fn numbers(text: &str) -> Vec<f64> {
    text.split(|c: char| !c.is_ascii_digit() && c != '.' && c != '-')
        .filter_map(|word| word.parse().ok())
        .collect()
}

/// Each label in the SVG, with the start of its baseline.
fn labels(drawing: &Drawing) -> Vec<(String, [f64; 2])> {
    let svg = drawing.svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let label = |node: roxmltree::Node| {
        let place = numbers(node.attribute("transform").unwrap());
        (node.children().filter_map(|span| span.text()).collect(), [place[0], place[1]])
    };
    document.descendants().filter(|node| node.has_tag_name("text")).map(label).collect()
}

fn place_of(drawing: &Drawing, text: &str) -> [f64; 2] {
    labels(drawing).into_iter().find(|label| label.0 == text).unwrap_or_else(|| panic!("no label {text}")).1
}
