//! Flags from a TOML file.

use super::Desk;

#[test]
fn a_file_gives_flags_and_the_command_line_overrides_them() {
    let desk = Desk::new();
    desk.write("project/noise.txt", "1e-4 1e-20\n10 1e-20\n");
    let text = "m1 = 2000\ngamma = \"9/4\" # γ\nrho_sp = 2e2\nnoise-file = \"noise.txt\"\nnoise-kind = \"asd\"\n\
                [waveform]\nm1 = 3000\nfrequencies = [0.1, 1]\n[infer]\nsampler = \"mcmc\"\n";
    let typed = desk
        .json("summary --m1 2000 --gamma 9/4 --rho-sp 200 --noise-file project/noise.txt --noise-kind asd");
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    for bytes in [
        text.into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(),
        windows.into_bytes(),
    ] {
        desk.write("project/run.toml", bytes);
        assert_eq!(desk.json("summary --config project/run.toml"), typed);
    }
    let settings = &desk.json("waveform --config project/run.toml --rho6 1e15 --detector taiji")["settings"];
    assert!(settings["m1"] == 3000.0 && settings["rho_sp"].is_null() && settings["noise_file"].is_null());
    assert_eq!(settings["frequencies"], serde_json::json!([0.1, 1.0]));

    desk.write("scan.toml", "task = \"evolve\"\ngrid = [\"m2=1,2\", \"gamma=2.3\"]\nquiet = true\n");
    assert!(desk.json("scan --config scan.toml")["rows"][1]["f_b_fit"].is_number());
}

#[test]
fn mistakes_in_a_file_are_explained() {
    let desk = Desk::new();
    let cases = [
        ("gama = 2.3", "did you mean \"gamma\""),
        ("[infer]\nsamper = \"mcmc\"", "did you mean \"sampler\""),
        ("[sumary]\nm1 = 1", "did you mean \"summary\""),
        ("sampler = \"mcmc\"", "under [infer]"),
        ("m1 = \"heavy\"", "a number"),
        ("m1 = [1, 2]", "one value"),
        ("", "empty"),
        ("json = 3", "true or false"),
        ("rho_sp = 1\nrho-sp = 2", "same flag"),
        ("m1 = 1\nm2 = ", "line 2"),
    ];
    for (text, part) in cases {
        desk.write("run.toml", text);
        desk.refuses("summary --config run.toml", &["run.toml", part]);
    }
}
