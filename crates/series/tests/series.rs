//! Series as files hold them, against transforms that are summed term by term.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use darkdress_detector::Detector;
use darkdress_series::inference::system::{Binary, Spike};
use darkdress_series::inference::{Extrinsic, Likelihood, Model, Signal, Window};
use darkdress_series::{Averaged, Channels, Domain, Error, Grid, Series, Simulation};
use darkdress_units::{Frequency, Length, Mass, Time};
use darkdress_waveform::Complex64;
use tempfile::NamedTempFile;

fn go_on(_: f64) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

fn opened(contents: impl AsRef<[u8]>) -> Result<Series, Error> {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    Series::open(&file)
}

fn npy(header: &str, body: &[u8]) -> Vec<u8> {
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), body].concat()
}

fn archive(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/{name}.npz", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn bins(series: &Series) -> Result<Vec<Complex64>, Error> {
    let mut all = Vec::new();
    series.spectrum(Frequency::hertz(1.0), go_on)?.each_block(go_on, |values| {
        all.extend_from_slice(values);
        Ok(())
    })?;
    Ok(all)
}

fn rows(simulation: &Simulation) -> Vec<f64> {
    let mut all = Vec::new();
    let take = |rows: &[f64]| {
        all.extend_from_slice(rows);
        Ok(())
    };
    simulation.each_block(take).unwrap();
    all
}

#[test]
fn every_way_to_store_an_array_gives_the_same_bins() {
    let header =
        |kind, order| format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': (2, 3), }}\n");
    let files = [
        npy(&header("<f8", "False"), [1.0, 2.0, 3.0, 1.5, 4.0, 5.0].map(f64::to_le_bytes).as_flattened()),
        npy(&header(">f4", "True"), [1.0, 1.5, 2.0, 4.0, 3.0, 5.0].map(f32::to_be_bytes).as_flattened()),
        b"frequency,re,im\n1,2,3\n1.5,4,5\n".to_vec(),
        b"f,re,im\n1,2,3\n1.5,4,5\n".to_vec(),
        "\u{feff}Imag;Real;f [mHz]\r\n3;2;1000\r\n5,0;4,0;1500\r\n".into(),
    ];
    let later = [2, 3].map(|version| {
        let (header, body) = (header("<f8", "False"), [1.0, 2.0, 3.0, 1.5, 4.0, 5.0].map(f64::to_le_bytes));
        let length = (header.len() as u32).to_le_bytes();
        [b"\x93NUMPY", &[version, 0][..], &length, header.as_bytes(), body.as_flattened()].concat()
    });
    for file in files.into_iter().chain(later).chain(["parts", "complex", "rows", "zip64"].map(archive)) {
        let series = opened(file).unwrap();
        assert_eq!(series.grid(), Grid::new(Domain::Frequency, 1.0, 0.5, 2).unwrap());
        assert_eq!(bins(&series).unwrap(), [Complex64::new(2.0, 3.0), Complex64::new(4.0, 5.0)]);
    }
}

#[test]
fn an_archive_names_its_channels_and_what_is_not_used() {
    let [xyz, aet] = ["xyz", "aet"].map(|name| opened(archive(name)).unwrap());
    assert_eq!((xyz.grid(), xyz.channels()), (Grid::new(Domain::Time, 0.0, 1.0, 100).unwrap(), 3));
    let [xyz, aet] = [xyz, aet].map(|series| bins(&series).unwrap());
    assert!(xyz.iter().zip(&aet).all(|(own, numpys)| (own - numpys).norm() < 1e-12));
    assert!(aet.iter().any(|bin| bin.norm() > 10.0));
    assert_eq!(opened(archive("complex")).unwrap().warnings(), ["these arrays are not used: note"]);
}

#[test]
fn a_damaged_archive_is_never_misread() {
    for whole in ["parts", "zip64"].map(archive) {
        let expected = bins(&opened(&whole).unwrap()).unwrap();
        for place in 0..whole.len() {
            let mut changed = whole.clone();
            changed[place] ^= 0x11;
            let read = opened(changed).and_then(|series| bins(&series));
            assert!(read.ok().is_none_or(|bins| bins == expected), "byte {place}");
            assert!(opened(&whole[..place]).is_err(), "{place} bytes");
        }
    }
}

#[test]
fn a_run_of_zeros_is_a_gap_and_a_single_zero_is_not() {
    let with = |header: &str, places: &dyn Fn(usize, usize) -> bool, value: &str| {
        let cell = |row: usize, channel: usize| match places(row, channel) {
            true => value.into(),
            false => ((row * (channel + 1)) as f64).cos().to_string(),
        };
        let cells =
            |row| (0..header.matches(',').count()).map(|channel| cell(row, channel)).collect::<Vec<_>>();
        let lines: String = (0..400).map(|row| format!("{row},{}\n", cells(row).join(","))).collect();
        bins(&opened(format!("{header}\n{lines}")).unwrap()).unwrap()
    };
    for header in ["time,strain", "time,a,e,t", "time,x,y,z"] {
        let last = header.matches(',').count() - 1;
        let padding = |row: usize, _| !(30..350).contains(&row);
        let in_one_channel = |row: usize, channel| channel == last && (200..202).contains(&row);
        for places in [&padding as &dyn Fn(usize, usize) -> bool, &in_one_channel] {
            let in_all = |row, _| places(row, last);
            assert_eq!(with(header, places, "-0.0"), with(header, &in_all, "nan"), "{header}");
        }
        // This value is too small to change any sum.
        let single = |row: usize, _| row % 50 == 7;
        assert_eq!(with(header, &single, "0"), with(header, &single, "1e-300"), "{header}");
    }
    let [without_t, whole] = [2, 3].map(|absent| with("time,a,e,t", &|_, channel| channel == absent, "0"));
    assert!(without_t.chunks(3).zip(whole.chunks(3)).all(|(own, whole)| own[..2] == whole[..2]));
}

#[test]
fn t_is_the_time_unless_it_is_a_channel() {
    for (header, channels) in [("t,h", 1), ("t,X,Y,Z", 3), ("time,A,E,T", 3)] {
        let values = ",1".repeat(channels);
        let series = opened(format!("{header}\n2{values}\n7{values}\n")).unwrap();
        assert_eq!(
            (series.grid(), series.channels()),
            (Grid::new(Domain::Time, 2.0, 5.0, 2).unwrap(), channels)
        );
    }
}

#[test]
fn each_fault_of_a_file_is_named() {
    let header = |kind, shape| format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': {shape}}}");
    let cases = [
        (npy(&header("<f8", "(9, 2)"), &[0; 100]), "truncated"),
        (b"\x93NUM".to_vec(), "truncated"),
        (b"\x93NUMPY\x04\x00\0\0\0\0".to_vec(), "version 4.0"),
        (b"\x93NUMPY\x01\x01\0\0\0\0".to_vec(), "version 1.1"),
        (archive("parts")[..300].to_vec(), "truncated"),
        (archive("unnamed"), "holds arr_0 (real), arr_1 (complex), but needs arrays named time, strain"),
        (archive("ragged"), "strain has 3 values and time has 2"),
        (archive("complex-in-time"), "time (real), strain (complex), but needs"),
        (archive("ambiguous"), "time and t could each be time"),
        (npy(&header("<f8", "(2000000000, 2)"), &[]), "8.5 years at 4 Hz"),
        (npy(&header("<f8", "(2, 9)"), &[0; 144]), "transpose"),
        (npy(&header("<c16", "(2, 2)"), &[0; 64]), "float64"),
        (b"time,strain\n0,1\n1,1\n2,1\n4,1\n5,1\n".to_vec(), "uneven: time is 4 in row 4"),
        (b"time,strain\n0,1\n1,inf\n2,1\n".to_vec(), "not a finite number"),
        (b"time,strain\n2,1\n1,1\n".to_vec(), "sort the rows"),
        (b"time,plus\n1,1\n2,1\n".to_vec(), "time, strain; or frequency, re, im"),
    ];
    for (file, expected) in cases {
        let message = opened(file).and_then(|series| bins(&series)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    let infinite = Series::from_rows([0.0, 1.0, 1.0, f64::INFINITY].into(), 2).unwrap();
    assert!(matches!(bins(&infinite), Err(Error::Infinite(2))));
}

#[test]
fn three_channels_are_transformed_as_a_plain_sum_does() {
    // The pulses vanish long before the tapers, and the times don't start at zero.
    let times = || (0..990).map(|k| 7.3 + 0.05 * f64::from(k));
    let pulse = |t: f64, f: f64| (-0.25 * (t - 30.0).powi(2)).exp() * (TAU * f * t).cos();
    let lines = times().map(|t| format!("{t},{:e},{:e},{:e}\n", pulse(t, 1.0), pulse(t, 1.2), pulse(t, 3.0)));
    let series = opened("time,X,Y,Z\n".to_owned() + &lines.collect::<String>()).unwrap();
    let step = series.spectrum(Frequency::hertz(1.0), go_on).unwrap().bins().1.in_hertz();
    for (bin, values) in bins(&series).unwrap().chunks(3).enumerate().step_by(5) {
        let sum =
            |f| times().map(|t| 0.05 * pulse(t, f) * Complex64::cis(-TAU * step * bin as f64 * t)).sum();
        let [x, y, z]: [Complex64; 3] = [1.0, 1.2, 3.0].map(sum);
        let expected = [(z - x) / 2_f64.sqrt(), (x - 2.0 * y + z) / 6_f64.sqrt(), (x + y + z) / 3_f64.sqrt()];
        assert!(
            values.iter().zip(expected).all(|(own, expected)| (own - expected).norm() < 1e-9),
            "bin {bin}"
        );
    }
}

/// White noise of the densities 1, 2 and 3 per Hz.
struct White;

impl Channels for White {
    fn count(&self) -> usize {
        3
    }

    fn signal(&self, _: &[Frequency], _: &mut [Complex64]) -> Result<(), Error> {
        Ok(())
    }

    fn psd(&self, _: &[Frequency], values: &mut [f64]) {
        values.iter_mut().zip([1.0, 2.0, 3.0].into_iter().cycle()).for_each(|(value, own)| *value = own);
    }
}

#[test]
fn each_channel_has_its_own_noise_in_either_domain() {
    // A sample has the variance S/(2Δt), and each part of a bin S/(4Δf).
    for (domain, unit, parts) in [(Domain::Time, 5.0, 1), (Domain::Frequency, 2.5, 2)] {
        let file = NamedTempFile::new().unwrap();
        let simulation = Simulation::new(White, Grid::new(domain, 1.0, 0.1, 40_000).unwrap()).noise(1);
        simulation.write(file.as_file(), go_on).unwrap();
        assert_eq!(Series::open(&file).unwrap().channels(), 3);
        let (rows, width) = (rows(&simulation), domain.width(3));
        for (a, b) in (1..width).flat_map(|a| (1..=a).map(move |b| (a, b))) {
            let mean = rows.chunks(width).map(|row| row[a] * row[b]).sum::<f64>() / 40_000.0 / unit;
            let expected = if a == b { a.div_ceil(parts) as f64 } else { 0.0 };
            assert!((mean - expected).abs() < 0.08, "{domain}, columns {a} and {b}: {mean}");
        }
    }
}

#[test]
fn a_gap_is_taken_out_of_the_templates_too() {
    let binary = Binary::new(Mass::solar(1e5), Mass::solar(100.0)).unwrap();
    let window = Window::new(Time::years(0.1), Time::years(0.001)).unwrap();
    let spike = Spike::primordial(binary.primary()).unwrap();
    let within =
        |window| Signal::new(&Model::default(), binary, spike, Length::megaparsecs(1e3), window).unwrap();
    let signal = within(window);
    let plain = || Likelihood::new(signal.clone(), Detector::Lisa).unwrap();
    let simulation = |count| {
        let channels = Averaged::new(&signal, (Time::seconds(5e6), 1.0), Detector::Lisa).unwrap();
        Simulation::new(channels, Grid::new(Domain::Time, 1.7e6, 8.0, count).unwrap())
    };
    assert!(matches!(simulation(200_000).each_block(|_| Ok(())), Err(Error::Uncovered { .. })));
    let whole = rows(&simulation(420_000));
    for gap in [0..0, 100_000..200_000] {
        let mut rows = whole.clone();
        gap.clone().for_each(|k| rows[2 * k + 1] = f64::NAN);
        // What is left is the signal in the band outside the gap, whose tapers each hide about 50 cycles.
        let taper = 50.0 / signal.band().start().in_hertz();
        let lost =
            within(Window::new(Time::seconds(8e5 + 2.0 * taper), Time::seconds(1.7e6 - taper)).unwrap());
        let lost = if gap.is_empty() { 0.0 } else { lost.snr(&Detector::Lisa).unwrap() };
        let expected = 0.5 * (plain().snr().powi(2) - lost * lost);

        let extrinsic = Extrinsic::maximised().coalescing(Time::seconds(5e6), 0.0).unwrap();
        let likelihood = Series::from_rows(rows.into(), 2).unwrap().reduce(plain(), extrinsic).unwrap();
        let value = likelihood.log_likelihood(signal.inspiral()).unwrap();
        assert!((value / expected - 1.0).abs() < 1e-3, "{value} is not {expected}");
        assert_eq!(likelihood.warnings().iter().any(|own| own.to_string().contains("gaps")), !gap.is_empty());
    }
}
