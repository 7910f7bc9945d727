use darkdress_plot::{Axis, Contours, Field, Figure, Note, Panel, Series, Text};

use crate::{Picture, axes, draw, labels, place_of};

#[test]
fn the_legend_keeps_off_the_data() {
    let place = |y: &[f64]| {
        let x: Vec<f64> = (0..y.len()).map(|i| i as f64).collect();
        let drawing = draw(axes().series(Series::line(&x, y).label("key")));
        (place_of(&drawing, "key"), place_of(&drawing, "x"))
    };
    let (key, middle) = place(&[1.0, 0.0]);
    assert!(key[0] > middle[0] && key[1] < 30.0);
    let (key, middle) = place(&[0.0, 1.0]);
    assert!(key[0] < middle[0] && key[1] < 30.0);
    let (key, label) = place(&[0.0, 1.0].repeat(20));
    assert!(key[1] > label[1]);
}

#[test]
fn notes_on_one_point_keep_apart() {
    let point = axes().series(Series::points(&[1.0], &[1.0]));
    let drawing = draw(point.note(Note::beside(1.0, 1.0, "aa")).note(Note::beside(1.0, 1.0, "bb")));
    let (a, b) = (place_of(&drawing, "aa"), place_of(&drawing, "bb"));
    assert!((a[0] - b[0]).abs() > 10.0 || (a[1] - b[1]).abs() > 9.0);
}

#[test]
fn each_level_that_is_reached_has_one_label() {
    let field = Field::from_function(&[0.0, 1.0], &[0.0, 1.0], |x, _| x).unwrap();
    let drawing = draw(
        axes()
            .contours(Contours::linear(field).level(0.5, "first").level(0.51, "second").level(2.0, "never")),
    );
    let count = |text| labels(&drawing).iter().filter(|label| label.0 == text).count();
    assert_eq!(["first", "second", "never"].map(count), [1, 1, 0]);
    assert!((place_of(&drawing, "first")[1] - place_of(&drawing, "second")[1]).abs() > 14.0);
}

#[test]
fn no_ink_reaches_the_edge_of_the_page() {
    let long = Text::literal(&"Wide ".repeat(2000));
    let panel = Panel::new(Axis::log(long.clone()), Axis::linear("*f*^{a^{b^c}}_{gj}\nsecond line"))
        .title(long.clone())
        .series(Series::line(&[1e-100, 1e100], &[-19.387, -19.392]).label(long.clone()));
    let drawing = Figure::new(panel).title(long).draw().unwrap();
    assert!(drawing.width() < 300.0);
    let picture = Picture::of(&drawing);
    let height = picture.pixels.len() / picture.width;
    for (i, pixel) in picture.pixels.iter().enumerate() {
        let inner = (8..picture.width - 8).contains(&(i % picture.width))
            && (8..height - 8).contains(&(i / picture.width));
        assert!(inner || *pixel == [255; 3]);
    }
}
