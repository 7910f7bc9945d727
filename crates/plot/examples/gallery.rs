//! Draws one figure of each kind, from synthetic data, into the folder given as the argument.

use std::path::PathBuf;

use darkdress_plot::{
    Axis, Color, Colormap, Contours, Corner, Dash, Drawing, Error, Field, Figure, Map, Marker, Note, Panel,
    Parameter, Posterior, Series, Text,
};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

type Draw = fn() -> Result<Drawing, Error>;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: gallery FOLDER")?);
    std::fs::create_dir_all(&folder)?;
    let figures: [(&str, Draw); 10] = [
        ("dephasing", dephasing),
        ("scaling", scaling),
        ("snr", snr),
        ("discoverability", discoverability),
        ("corner", corner),
        ("overlay", overlay),
        ("edge", edge),
        ("six", six),
        ("one", one),
        ("awkward", awkward),
    ];
    for (name, draw) in figures {
        let start = std::time::Instant::now();
        let drawing = draw()?;
        let drawn = start.elapsed();
        let files = [
            ("svg", drawing.svg().into_bytes()),
            ("pdf", drawing.pdf()),
            ("png", drawing.png()),
            ("csv", drawing.csv().into_bytes()),
        ];
        println!("{name}: laid out in {drawn:.0?}, encoded in {:.0?}", start.elapsed() - drawn);
        for (extension, bytes) in files {
            std::fs::write(folder.join(name).with_extension(extension), bytes)?;
        }
    }
    Ok(())
}

fn linear(start: f64, end: f64, count: u32) -> Vec<f64> {
    (0..count).map(|i| start + (end - start) * f64::from(i) / f64::from(count - 1)).collect()
}

fn geometric(start: f64, end: f64, count: u32) -> Vec<f64> {
    linear(start.ln(), end.ln(), count).into_iter().map(f64::exp).collect()
}

fn curve(x: &[f64], y: impl Fn(f64) -> f64) -> Series {
    Series::line(x, &x.iter().copied().map(y).collect::<Vec<_>>())
}

fn dephasing() -> Result<Drawing, Error> {
    let f = geometric(0.01, 4.0, 500);
    let fixed = |f: f64| 3.0 * f.powf(-3.7) / (1.0 + (0.015 / f).powi(2));
    let dynamic = |f: f64| 3.0 * f.powf(-3.7) / (1.0 + (0.3 / f).powf(1.7));
    let left = Panel::new(Axis::log("*f* [Hz]"), Axis::log("Φ_V − Φ_D [rad]"))
        .top_axis(Axis::log("*r*_2 [pc]").limits(1.66e-8, 3.06e-10))
        .series(curve(&f, fixed).label("Static").color(Color::ORANGE).dash(Dash::Dashed))
        .series(curve(&f, dynamic).label("Dynamic").color(Color::ORANGE))
        .series(curve(&f, |f| 0.8 * dynamic(f)).label("Analytic fit").dash(Dash::DashDot).width(1.0))
        .note(Note::arrow(0.3, dynamic(0.3), "*f*_b"));
    let r = geometric(3e-10, 3e-8, 300);
    let initial = |r: f64| 5.4e15 * (r / 1e-6).powf(-7.0 / 3.0);
    let depleted = |r: f64| initial(r) / (1.0 + (r / 2e-9).powf(2.5));
    let right = Panel::new(Axis::log("*r*_2 [pc]"), Axis::log("*ρ*_{eff} [M☉ pc⁻³]"))
        .series(curve(&r, |r| 0.4 * initial(r) + 0.6 * depleted(r)).label("All particles"))
        .series(curve(&r, |r| 0.58 * depleted(r)).label("*v* < *v*_{circ}").color(Color::RED))
        .series(curve(&r, initial).color(Color::BLUE).dash(Dash::Dotted))
        .series(
            curve(&r[130..], |r| 0.2 * initial(r) * (r / 2e-9).powf(-2.5))
                .label("∝ *r*^{-*γ*_e} *ρ*_{DM}")
                .color(Color::BLACK)
                .dash(Dash::Dashed)
                .width(0.8),
        )
        .series(Series::vertical(1e-8))
        .note(Note::beside(1e-8, 1e23, "5 years"));
    let energy = Panel::new(Axis::log("*r*_2 [pc]"), Axis::log("*Ė* [erg s^{-1}]"))
        .series(curve(&r, |r| 1e42 * (r / 1e-8).powi(-5)).label("*Ė*_{GW}").color(Color::BLACK))
        .series(curve(&r, |r| 1e25 * initial(r) * r.sqrt()).label("*Ė*_{DF}, static").dash(Dash::Dashed))
        .series(curve(&r, |r| 1e25 * depleted(r) * r.sqrt()).label("*Ė*_{DF}, dynamic"));
    Figure::grid(3, [left, right, energy]).draw()
}

fn scaling() -> Result<Drawing, Error> {
    let masses = [(1.0, "10^3"), (2.0, "3×10^3"), (3.0, "10^4")];
    let mut panel =
        Panel::new(Axis::linear("*m*_1 [M☉]").ticks(masses).limits(0.5, 4.5), Axis::log("*f*_b [Hz]"));
    let (mut x, mut y) = (Vec::new(), Vec::new());
    for (place, _) in masses {
        for companion in [1.0_f64, 3.0, 10.0] {
            let middle = 4.0 * 0.2_f64.powf(place) * companion.powf(0.85);
            panel = panel.shade([place - 0.3, place + 0.3], [middle / 1.4, middle * 1.4]);
            x.extend([place - 0.18, place, place + 0.18]);
            y.extend([middle * 1.12, middle, middle / 1.15]);
            if place == 3.0 {
                panel = panel.note(Note::beside(3.3, middle, format!("*m*_2 = {companion} M☉")));
            }
        }
    }
    let scaled = |factor: f64| Series::points(&x, &y.iter().map(|y| y * factor).collect::<Vec<_>>());
    let panel = panel
        .series(scaled(1.0).label("Simulations").color(Color::BLACK).marker(Marker::Circle))
        .series(scaled(1.02).label("Empirical").color(Color::RED).marker(Marker::Cross).marker_size(3.5))
        .series(scaled(0.88).label("Analytic").color(Color::SKY).marker(Marker::Diamond).marker_size(3.0));
    Figure::new(panel).draw()
}

fn snr() -> Result<Drawing, Error> {
    let snr = Field::from_function(&geometric(5.0, 300.0, 100), &geometric(10.0, 2e3, 100), |m, d| {
        40.0 * m.powf(1.2) / (1.0 + m / 150.0) / d
    })?;
    let panel = Panel::new(Axis::log("ℳ [M☉]"), Axis::log("*d*_L [Mpc]"))
        .map(Map::new(snr.clone(), Axis::log("Signal-to-noise ratio")))
        .contours(Contours::log(snr.clone()).level(15.0, "SNR = 15").color(Color::RED).width(1.4))
        .contours(Contours::log(snr).levels(&[1.0, 3.0, 100.0]).color(Color::WHITE).width(0.5))
        .series(Series::vertical(19.4).color(Color::RED))
        .series(Series::horizontal(76.0).color(Color::RED));
    Figure::new(panel).panel_size(170.0, 160.0).draw()
}

fn discoverability() -> Result<Drawing, Error> {
    let field = |value: fn(f64) -> f64| {
        Field::from_function(&geometric(1e12, 1e16, 5), &linear(2.25, 2.5, 4), |rho, slope| {
            value(rho / 1e14 * (5.0 * (slope - 2.3) + 12.0 * (slope - 2.3).powi(2)).exp())
        })
    };
    let bayes = Contours::linear(field(|s| 2.0 * s.ln_1p().powi(2) + s.log10())?)
        .name("log_{10} BF")
        .level(0.0, "BF = 1")
        .level(2.0, "100")
        .level(10.0, "10^{10}");
    let maps = [
        ("Against the same masses", Map::new(field(|s| 300.0 * s)?, Axis::log("Δ*N*_{cycles}"))),
        (
            "Against the best vacuum fit",
            Map::new(field(|s| s.powf(0.9))?, Axis::log("Δ*N*_{cycles}").limits(0.1, 100.0)),
        ),
        (
            "Chirp-mass bias",
            Map::new(field(|s| if s > 200.0 { f64::NAN } else { 20.0 * s })?, Axis::log("Δℳ / *σ*_ℳ"))
                .colormap(Colormap::Cividis),
        ),
        (
            "Loss of signal",
            Map::new(field(|s| 80.0 * s / (8.0 + s))?, Axis::linear("SNR loss [%]"))
                .colormap(Colormap::Magma),
        ),
    ];
    let panels = maps.map(|(title, map)| {
        let benchmark = |rho, slope| Series::points(&[rho], &[slope]).color(Color::BLACK);
        Panel::new(Axis::log("*ρ*₆ [M☉ pc⁻³]"), Axis::linear("*γ*_{sp}"))
            .title(title)
            .map(map)
            .contours(bayes.clone())
            .series(benchmark(5.448e15, 7.0 / 3.0).marker(Marker::Star))
            .series(benchmark(5.345e15, 2.25))
            .note(Note::beside(5.448e15, 7.0 / 3.0, "Astro"))
    });
    Figure::grid(2, panels).panel_size(165.0, 145.0).draw()
}

/// A thin, curved ridge that two of the prior's edges cut.
fn ridge(seed: u64, count: usize, bias: f64) -> Posterior {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let (mut samples, mut weights) = (Vec::new(), Vec::new());
    while samples.len() < count {
        let [t, a, b, c] = [(); 4].map(|()| random.sample::<f64, _>(StandardNormal));
        let slope = 2.34 + 0.05 * t;
        let ratio = -2.83 + 0.2 * t + 0.015 * t * t + 0.012 * a - 0.06 * bias;
        if slope > 2.25 && ratio < -2.5 {
            let density = 5.5e15 - 3e14 * t + 1.6e14 * t * t + 5e13 * b - 7e14 * bias;
            samples.push([slope, density, 19.3887 - 1.6e-3 * t + 1e-4 * t * t + 4e-5 * c + 6e-5 * b, ratio]);
            weights.push(random.random::<f64>());
        }
    }
    Posterior::new(samples).weights(&weights)
}

fn parameters() -> [Parameter; 4] {
    [
        Parameter::new("*γ*_{sp}").bounds(2.25, 2.5).truth(7.0 / 3.0),
        Parameter::new("*ρ*_6 [M☉ pc^{-3}]").truth(5.54e15),
        Parameter::new("ℳ [M☉]").truth(19.3889),
        Parameter::new("log₁₀ *q*").bounds(-3.5, -2.5).truth(-2.854),
    ]
}

fn corner() -> Result<Drawing, Error> {
    Corner::new(parameters()).posterior(ridge(1, 5_000, 0.0)).draw()
}

fn overlay() -> Result<Drawing, Error> {
    Corner::new(parameters())
        .title("Two template families")
        .posterior(ridge(2, 50_000, 0.0).label("Simulated templates"))
        .posterior(ridge(3, 20_000, 1.0).label("Analytic templates"))
        .draw()
}

/// A needle whose truth lies on the prior's edge, with weights as uneven as nested sampling's.
fn edge() -> Result<Drawing, Error> {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(6);
    let (mut samples, mut weights) = (Vec::new(), Vec::new());
    for _ in 0..20_000 {
        let width = 10f64.powf(random.random());
        let [t, a, b] = [(); 3].map(|()| width * random.sample::<f64, _>(StandardNormal));
        let t = t.abs();
        samples.push([
            2.25 + 0.03 * t,
            19.389 - 1e-3 * t + 8e-5 * t * t + 5e-6 * a,
            -2.854 + 0.1 * t + 0.01 * b,
        ]);
        weights.push((-0.5 * (t * t + a * a + b * b)).exp());
    }
    Corner::new([
        Parameter::new("*γ*_{sp}").bounds(2.25, f64::INFINITY).truth(2.25),
        Parameter::new("ℳ [M☉]").truth(19.389),
        Parameter::new("log₁₀ *q*").truth(-2.854),
    ])
    .posterior(Posterior::new(samples).weights(&weights))
    .draw()
}

fn six() -> Result<Drawing, Error> {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(4);
    let samples = (0..10_000).map(|_| {
        let [a, b, c, d, e] = [(); 5].map(|()| random.sample::<f64, _>(StandardNormal));
        [
            a,
            a * a + 0.3 * b,
            1e-7 * c.abs(),
            19.389 + 1e-5 * d,
            random.random(),
            0.4 * e + if d > 0.3 { 2.0 } else { -1.0 },
        ]
    });
    let parameters = [
        Parameter::new("*a*"),
        Parameter::new("*b*"),
        Parameter::new("*c* [s]").bounds(0.0, f64::INFINITY).truth(0.0),
        Parameter::new("ℳ [M☉]"),
        Parameter::new("*u*").bounds(0.0, 1.0),
        Parameter::new("*v*"),
    ];
    Corner::new(parameters).posterior(Posterior::new(samples)).draw()
}

fn one() -> Result<Drawing, Error> {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(5);
    let samples = (0..5_000).map(|_| [19.389 + 2e-6 * random.sample::<f64, _>(StandardNormal)]);
    Corner::new([Parameter::new("ℳ [M☉]").truth(19.389)]).posterior(Posterior::new(samples)).draw()
}

fn awkward() -> Result<Drawing, Error> {
    let x = linear(19.387, 19.392, 200);
    let crowded = (0..5).fold(
        Panel::new(Axis::linear("ℳ [M☉]"), Axis::linear("*ρ*_6 [M☉ pc^{-3}]")),
        |panel, i| {
            panel
                .series(curve(&x, |x| 5e15 + 1e15 * (3e3 * x + f64::from(i)).sin()).label(format!("Run {i}")))
        },
    );
    let wide = Panel::new(Axis::log("Twenty decades"), Axis::log("Under a decade"))
        .series(
            curve(&geometric(1e-10, 1e10, 21), |x| 5.0 + 2.0 * (0.2 * x.ln()).sin()).marker(Marker::Triangle),
        )
        .series(
            Series::line(&[1e-8, 1e-4, 1.0, 1e4, 1e8], &[4.0, 4.5, f64::NAN, 6.0, -1.0]).label("With gaps"),
        );
    let constant = Panel::new(Axis::linear("Time [s]"), Axis::linear("Constant"))
        .title(Text::literal(
            "<b>my_run</b> & \"x^2\" 引力, with a title that is much too long for its panel",
        ))
        .series(Series::line(&[1e9, 1e9 + 1.0], &[3.0, 3.0]));
    let nodes = linear(-2.0, 2.0, 12);
    let hills = Field::from_function(&nodes, &nodes, |x, y| (2.0 * x).sin() * y.cos() + 0.3 * y)?;
    let bare = Panel::new(Axis::linear("*x*"), Axis::linear("*y*"))
        .contours(Contours::linear(hills).levels(&[-0.8, -0.4, 0.0, 0.4, 0.8]).color(Color::BLUE));
    Figure::grid(2, [crowded.title("No room for a legend"), wide, constant, bare])
        .title("Awkward data")
        .draw()
}
