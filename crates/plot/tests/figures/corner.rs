use darkdress_plot::{Corner, Drawing, Parameter, Posterior};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::labels;

type Point = [f64; 2];

const MASSES: [f64; 3] = [0.68, 0.95, 0.997];
const FREE: Point = [f64::NEG_INFINITY, f64::INFINITY];

/// Points that `shape` makes from pairs of standard normals, within the bounds.
fn sample(seed: u64, count: usize, shape: fn(f64, f64) -> Point, bounds: [Point; 2]) -> Vec<Point> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let all = std::iter::repeat_with(|| shape(random.sample(StandardNormal), random.sample(StandardNormal)));
    all.filter(|point| (0..2).all(|k| point[k] > bounds[k][0] && point[k] < bounds[k][1]))
        .take(count)
        .collect()
}

fn plot(posterior: Posterior, bounds: [Point; 2]) -> Drawing {
    Corner::new(bounds.map(|[low, high]| Parameter::new("p").bounds(low, high)))
        .posterior(posterior)
        .draw()
        .unwrap()
}

/// The part, x, y and value of each CSV row of one kind.
fn rows(drawing: &Drawing, kind: &str) -> Vec<[f64; 4]> {
    let csv = drawing.csv();
    let cells = csv.lines().map(|line| line.split(',').collect::<Vec<_>>());
    cells
        .filter(|cells| cells[1] == kind)
        .map(|cells| [3, 6, 7, 8].map(|i| cells[i].parse().unwrap_or(f64::NAN)))
        .collect()
}

/// The edges of each region's outlines.
fn regions(drawing: &Drawing) -> [Vec<[Point; 2]>; 3] {
    let rows = rows(drawing, "region");
    MASSES.map(|mass| {
        let joined = rows
            .windows(2)
            .filter(|pair| pair[0][0] == pair[1][0] && pair[0][3] == mass && pair[1][3] == mass);
        joined.map(|pair| [0, 1].map(|i| [pair[i][1], pair[i][2]])).collect()
    })
}

fn contains(edges: &[[Point; 2]], [x, y]: Point) -> bool {
    let crossed = |[a, b]: &&[Point; 2]| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    edges.iter().filter(crossed).count() % 2 == 1
}

fn area(edges: &[[Point; 2]]) -> f64 {
    edges.iter().map(|[a, b]| (a[0] - b[0]) * (a[1] + b[1]) / 2.0).sum::<f64>().abs()
}

/// Checks the regions from `count` samples against fresh ones, to 3.5 standard errors of the two draws.
fn check_mass(name: &str, drawing: &Drawing, count: f64, fresh: &[Point]) {
    for (edges, mass) in regions(drawing).iter().zip(MASSES) {
        let found = fresh.iter().filter(|&&point| contains(edges, point)).count() as f64 / fresh.len() as f64;
        let error = (mass * (1.0 - mass) * (1.0 / count + 1.0 / fresh.len() as f64)).sqrt();
        println!("{name}, {count} samples: {found:.4}");
        assert!((found - mass).abs() < 3.5 * error, "{name}: {found} for {mass}");
    }
}

#[test]
fn regions_hold_their_mass_and_keep_within_the_bounds() {
    let check = |name: &str, shape: fn(f64, f64) -> Point, bounds: [Point; 2]| {
        let fresh = sample(1, 30_000, shape, bounds);
        for count in [5_000, 50_000] {
            let drawing = plot(Posterior::new(sample(2, count, shape, bounds)), bounds);
            check_mass(name, &drawing, count as f64, &fresh);
            for point in regions(&drawing).iter().flatten().flatten() {
                assert!((0..2).all(|k| point[k] >= bounds[k][0] && point[k] <= bounds[k][1]));
            }
        }
    };
    check("round", |a, b| [a, b], [FREE; 2]);
    check("quadrant", |a, b| [a, b], [[0.0, f64::INFINITY]; 2]);
    check("needle", |a, b| [19.389 + 1e-3 * a, 5e15 + 1e15 * (a + 1e-3 * b)], [FREE; 2]);
    check("cut banana", |a, b| [a, a + 0.3 * a * a + 0.02 * b], [[-1.2, 9.0], [-9.0, 2.0]]);
    check("sideways banana", |a, b| [a * a + 0.05 * b, a], [FREE; 2]);
    check("funnel", |a, b| [a, b * (0.7 * a).exp()], [FREE; 2]);
    check("two modes", |a, b| [a, 0.4 * b + 3.0 * f64::from(a > 0.3)], [FREE; 2]);
    check("ring", |a, b| [(9.0 * a).sin(), (9.0 * a).cos()].map(|v| v * (1.0 + 0.1 * b)), [FREE; 2]);
}

#[test]
fn a_thin_curved_ridge_has_the_least_possible_area() {
    // A shear keeps areas, so the exact regions have those of the Gaussian's ellipses.
    let points = sample(3, 20_000, |a, b| [a, a + 0.3 * a * a + 0.01 * b], [FREE; 2]);
    for (edges, mass) in regions(&plot(Posterior::new(points), [FREE; 2])).iter().zip(MASSES) {
        let ratio = area(edges) / (-2.0 * std::f64::consts::PI * 0.01 * (1.0 - mass).ln());
        println!("area ratio {ratio}");
        assert!((ratio - 1.0).abs() < 0.1, "{ratio} for {mass}");
    }
}

#[test]
fn no_region_strays_into_empty_space() {
    let ended = sample(4, 5_000, |a, b| [a, a + 0.05 * b], [[-9.0, 1.0], FREE]);
    let [.., outer] = regions(&plot(Posterior::new(ended), [FREE; 2]));
    assert!(contains(&outer, [0.98, 0.98]) && !contains(&outer, [1.05, 1.05]));

    let modes = sample(4, 10_000, |a, b| [a, 0.4 * b + 3.0 * f64::from(a > 0.3)], [FREE; 2]);
    let [inner, ..] = regions(&plot(Posterior::new(modes), [FREE; 2]));
    assert!((0..60).all(|i| !contains(&inner, [0.01 * f64::from(i), 1.5])));
}

#[test]
fn weights_count() {
    // Importance weights turn a Gaussian of width 2 into the standard one, with 7/16 of the samples effective.
    let points = sample(5, 40_000, |a, b| [2.0 * a, 2.0 * b], [FREE; 2]);
    let weights: Vec<f64> = points.iter().map(|[x, y]| 1e-30 * (-0.375 * (x * x + y * y)).exp()).collect();
    let drawing = plot(Posterior::new(points).weights(&weights), [FREE; 2]);
    check_mass("weighted", &drawing, 17_500.0, &sample(6, 30_000, |a, b| [a, b], [FREE; 2]));
    for (row, exact) in rows(&drawing, "quantile").iter().zip([-1.96, 0.0, 1.96]) {
        assert!((row[1] - exact).abs() < 0.04);
    }
}

#[test]
fn a_uniform_density_stays_flat_to_its_bounds_and_titles_give_its_quantiles() {
    let samples = (0..5_000).map(|i| [4e15 + 2e15 * (f64::from(i) + 0.5) / 5e3]);
    let drawing = Corner::new([Parameter::new("*ρ* [kg]").bounds(4e15, 6e15)])
        .posterior(Posterior::new(samples))
        .draw()
        .unwrap();
    let density = rows(&drawing, "density");
    assert_eq!([density[0][1], density[density.len() - 1][1]], [4e15, 6e15]);
    assert!(density.iter().all(|row| (row[2] * 2e15 - 1.0).abs() < 1e-3));
    let texts: Vec<_> = labels(&drawing).into_iter().map(|label| label.0).collect();
    for expected in ["ρ = 5.00+0.95−0.95 × 1015 kg", "ρ [1015 kg]"] {
        assert!(texts.iter().any(|text| text == expected), "{texts:?}");
    }
}
