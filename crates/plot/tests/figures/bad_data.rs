use darkdress_plot::{
    Axis, Contours, Corner, Dash, Drawing, Error, Field, Figure, Map, Note, Panel, Parameter, Posterior,
    Series,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{axes, draw, numbers};

#[test]
fn errors_name_the_problem() {
    let panel = |panel: Panel| Figure::new(panel).draw().unwrap_err();
    let corner = |posterior| {
        Corner::new([Parameter::new("a").bounds(0.0, 1.0)]).posterior(posterior).draw().unwrap_err()
    };
    let log = || Panel::new(Axis::log("x"), Axis::linear("y"));
    for (error, expected) in [
        (panel(axes()), "the axis \"x\" has nothing to draw"),
        (panel(log().series(Series::line(&[0.0, -1.0], &[1.0, 2.0]))), "positive on a log scale"),
        (
            panel(axes().series(Series::line(&[1.0], &[]).label("run"))),
            "y of the series \"run\" has 0 values, but needs 1",
        ),
        (panel(Panel::new(Axis::log("x").limits(0.0, 1.0), Axis::linear("y"))), "runs from 0.0 to 1.0"),
        (Figure::grid(1, []).draw().unwrap_err(), "the number of panels"),
        (Field::new(&[0.0, 1.0, 0.5], &[0.0, 1.0], &[0.0; 6]).unwrap_err(), "x[2] is 0.5"),
        (Field::new(&[0.0, 1.0], &[0.0, 1.0], &[0.0; 3]).unwrap_err(), "has 3 values, but needs 4"),
        (corner(Posterior::new([[0.5], [1.5]])), "\"a\" in sample 1 of \"posterior 1\" is 1.5"),
        (corner(Posterior::new([[f64::NAN]])), "is NaN"),
        (corner(Posterior::new([[0.5, 0.5]])), "has 2 values, but needs 1"),
        (corner(Posterior::new([[0.5]]).weights(&[-1.0])), "weight 0"),
        (corner(Posterior::new([[0.5]]).weights(&[0.0])), "samples with weight"),
    ] {
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn a_bad_point_breaks_the_line() {
    let series = Series::line(&[1.0, 2.0, 3.0, 4.0, 5.0], &[1.0, 2.0, -1.0, 4.0, 5.0]);
    let svg = draw(Panel::new(Axis::linear("x"), Axis::log("y")).series(series)).svg();
    let line = svg.lines().find(|line| line.contains("#0072b2")).unwrap();
    assert_eq!([line.matches('M').count(), line.matches('L').count()], [2, 2]);
}

fn extreme(random: &mut ChaCha8Rng) -> f64 {
    const VALUES: [f64; 14] = [
        f64::NAN,
        f64::INFINITY,
        f64::MIN,
        1e300,
        -1e300,
        5e-324,
        1e-300,
        0.0,
        -1.0,
        1.0,
        1.0 + 1e-15,
        1.0 + 1e-12,
        2.0,
        5e15,
    ];
    VALUES[random.random_range(0..VALUES.len())]
}

/// Whether there is a drawing. If there is, every path must lie on its page.
fn is_sound(result: Result<Drawing, Error>, raster: bool) -> bool {
    let Ok(drawing) = result else { return false };
    let page = drawing.width().max(drawing.height());
    assert!(page < 1000.0);
    for line in drawing.svg().lines().filter(|line| line.starts_with("<path")) {
        assert!(!line.contains("NaN") && !line.contains("inf"), "{line}");
        assert!(numbers(line.split('"').nth(1).unwrap()).iter().all(|v| (0.0..=page).contains(v)), "{line}");
    }
    assert!(!raster || (drawing.png().len() > 100 && drawing.pdf().len() > 100));
    true
}

#[test]
fn extreme_panels_draw_or_fail_cleanly() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let mut drawn = 0;
    for case in 0..1500 {
        let [x, y, z] = [(); 3].map(|()| {
            let axis = if random.random() { Axis::log("a") } else { Axis::linear("a") };
            if random.random_bool(0.3) { axis.limits(extreme(random), extreme(random)) } else { axis }
        });
        let [a, b, c, d] = [(); 4].map(|()| [(); 4].map(|()| extreme(random)));
        let mut panel = Panel::new(x, y)
            .series(Series::line(&a, &b).dash(Dash::Dotted).label("s"))
            .note(Note::arrow(a[0], b[0], "n"));
        match (case % 3, Field::new(&c[..2], &c[2..], &d)) {
            (0, Ok(field)) => {
                panel = panel
                    .map(Map::new(field.clone(), z))
                    .contours(Contours::linear(field).levels(&[0.0, 1.5]))
            }
            (1, _) => panel = panel.series(Series::vertical(c[0])).shade([d[0], d[1]], [d[2], d[3]]),
            _ => {}
        }
        drawn += usize::from(is_sound(Figure::new(panel).panel_size(80.0, 60.0).draw(), case % 20 == 0));
    }
    assert!(drawn > 500, "{drawn}");
}

#[test]
fn degenerate_posteriors_draw_or_fail_cleanly() {
    let random = &mut ChaCha8Rng::seed_from_u64(2);
    let plot = |posterior| {
        Corner::new([Parameter::new("a"), Parameter::new("b").truth(1.0)]).posterior(posterior).draw()
    };
    let mut drawn = 0;
    for case in 0..300 {
        let samples: Vec<_> = (0..1 + case % 5).map(|_| [extreme(random), extreme(random)]).collect();
        let weights: Vec<_> =
            samples.iter().map(|_| if case % 2 == 0 { 1.0 } else { extreme(random).abs() }).collect();
        drawn += usize::from(is_sound(plot(Posterior::new(samples).weights(&weights)), case % 40 == 0));
    }
    assert!(drawn > 50, "{drawn}");
    let shapes: [fn(f64) -> [f64; 2]; 4] =
        [|t| [t, 2.0 * t], |t| [t, 1.0], |t| [t.round(), (3.0 * t).round()], |t| [t, (1.569 * t).tan()]];
    for shape in shapes {
        assert!(is_sound(plot(Posterior::new((0..2000).map(|i| shape(f64::from(i).sin())))), false));
    }
}
