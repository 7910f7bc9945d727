use darkdress_plot::{Axis, Colormap, Drawing, Field, Map, Note, Panel, Series, Text};

use crate::{Picture, axes, draw, labels};

fn titled(text: Text) -> Drawing {
    draw(axes().title(text.clone()).series(Series::line(&[1.0, 2.5], &[-3.0, 5e15]).label(text)))
}

#[test]
fn users_text_stays_text_in_svg() {
    let text = "</text><script>a_b^*'\"&amp;]]>";
    let drawing = titled(Text::literal(&format!("{text}\0\u{ffff}")));
    assert!(labels(&drawing).iter().any(|label| label.0.trim() == text));
    assert!(!drawing.svg().contains("<script"));
}

#[test]
fn csv_is_exact_quoted_and_guarded() {
    assert_eq!(
        titled(Text::literal("=SUM(A1,\"b\")\n")).csv(),
        "panel,kind,series,part,x_label,y_label,x,y,value\n\
         1,line,\"'=SUM(A1,\"\"b\"\") \",1,\"x\",\"y\",1.0,-3.0,\n\
         1,line,\"'=SUM(A1,\"\"b\"\") \",1,\"x\",\"y\",2.5,5000000000000000.0,\n"
    );
    for start in ["+", "-", "@", "\t=", "\r="] {
        assert!(titled(Text::literal(start)).csv().contains("1,line,\"'"));
    }
}

#[test]
fn markup_reads_as_documented() {
    for (short, long) in [("ρ₆ [M☉ pc⁻³]", "ρ_6 [M_☉ pc^{-3}]"), ("*f*_b", "*f*_{b}"), ("*a_{b", "*a_{b}*")]
    {
        assert_eq!(Text::from(short), Text::from(long));
    }
    assert_eq!(Text::from(r"a\_b \* r^{-γ_e}^").to_string(), "a_b * r^−γ_e^");
    for (value, text) in [
        (0.0, "0"),
        (-0.01234, "−0.0123"),
        (999.9, "1000"),
        (1e10, "10^10"),
        (-2.5e-7, "−2.5×10^−7"),
        (f64::INFINITY, "∞"),
    ] {
        assert_eq!(Text::number(value, 3).to_string(), text);
    }
}

#[test]
fn svgs_share_no_names_unless_they_share_the_font() {
    let [first, second] = ["a", "b"].map(|text| titled(text.into()).svg());
    let family = |svg: &str| svg.split(['{', ';']).nth(1).unwrap().to_owned();
    assert!(family(&first).starts_with("font-family:"));
    assert_ne!(family(&first), family(&second));
    assert!(!first.contains(" id=") && !first.contains(" class="));
}

#[test]
fn output_is_reproducible() {
    let files = || {
        let drawing = draw(map([1.0, 1e4], [1.0, 2.0]).note(Note::arrow(10.0, 1.5, "*Ė*_{GW}")));
        (drawing.svg(), drawing.pdf(), drawing.png(), drawing.csv())
    };
    assert!(files() == files());
}

#[test]
fn pdf_offsets_point_at_its_objects() {
    let pdf = draw(map([1.0, 1e4], [1.0, 2.0])).pdf();
    let text = String::from_utf8_lossy(&pdf);
    let entries: Vec<_> =
        text.rsplit_once("\nxref\n").unwrap().1.lines().filter(|line| line.ends_with(" n")).collect();
    assert!(entries.len() > 10 && text.contains("/FontFile2") && text.contains("/ToUnicode"));
    for (id, entry) in (1..).zip(entries) {
        assert!(pdf[entry[..10].parse().unwrap()..].starts_with(format!("{id} 0 obj").as_bytes()));
    }
}

/// x·10^y on a coarse grid that runs backwards in y, with the node at the highest x and y missing.
fn map(x: [f64; 2], y: [f64; 2]) -> Panel {
    let value = |x: f64, y: f64| if x == 1e4 && y == 2.0 { f64::NAN } else { x * 10f64.powf(y) };
    let field = Field::from_function(&[1.0, 10.0, 100.0, 1e3, 1e4], &[2.0, 1.7, 1.2, 1.0], value).unwrap();
    Panel::new(Axis::log("x").limits(x[0], x[1]), Axis::linear("y").limits(y[0], y[1]))
        .map(Map::new(field, Axis::log("z").limits(10.0, 1e6)))
}

#[test]
fn a_map_has_the_right_colour_in_the_right_place() {
    for flipped in [false, true] {
        let drawing = draw(if flipped { map([1e4, 1.0], [2.0, 1.0]) } else { map([1.0, 1e4], [1.0, 2.0]) });
        let (svg, picture) = (drawing.svg(), Picture::of(&drawing));
        let document = roxmltree::Document::parse(&svg).unwrap();
        let image = document.descendants().find(|node| node.has_tag_name("image")).unwrap();
        let [left, top, width, height] =
            ["x", "y", "width", "height"].map(|name| image.attribute(name).unwrap().parse::<f64>().unwrap());
        let at = |s: f64, t: f64| {
            let (s, t) = if flipped { (1.0 - s, 1.0 - t) } else { (s, t) };
            picture.at(left + s * width, top + (1.0 - t) * height)
        };
        for (s, t) in [(0.1, 0.1), (0.6, 0.35), (0.3, 0.9), (0.95, 0.8)] {
            let [red, green, blue] = at(s, t);
            let shown = darkdress_plot::Color::rgb(red, green, blue);
            let level = (254.0 * (4.0 * s + t) / 5.0).round();
            assert!(
                [-1.0, 0.0, 1.0].iter().any(|slip| Colormap::Viridis.color((level + slip) / 254.0) == shown)
            );
        }
        assert_eq!(at(0.95, 0.9), [0xd9; 3]);
    }
}
