"""How systems and results show themselves, and come back from a folder."""

import json
import pickle
import shutil

import numpy as np
import pytest
from conftest import QUICK, data
from numpy.testing import assert_array_equal, assert_equal

import darkdress as dd


@pytest.fixture(scope="module")
def results(astro, posterior, bayes_factor):
    return [
        dd.summary(astro),
        dd.waveform(astro),
        dd.evolve(astro, snapshots=[4, 1]),
        posterior,
        bayes_factor,
    ]


def numbers(result):
    """What a result must keep in a folder."""
    unsaved = {"system", "settings"} | ({"samples"} if isinstance(result, dd.BayesFactor) else set())
    return {name: value for name, value in data(result).items() if name not in unsaved}


def test_a_system_shows_its_values_and_exposes_its_settings():
    system = dd.System(preset="pbh", redshift=0.1, source_frame=True, detector="taiji")
    assert repr(system).startswith(
        "System(m1=1000, m2=1.4, rho6=5.345e+15, gamma=2.25, redshift=0.1, source_"
    )
    assert (system.years, system.model, system.detector, system.plateau) == (5, "dynamic", "taiji", None)
    assert (system.settings["m1"], system.m1) == pytest.approx((1000, 1100))
    for copy in (dd.System(**system.settings), eval(repr(system), vars(dd))):
        assert copy == system and hash(copy) == hash(system)
        assert numbers(dd.summary(copy)) == numbers(dd.summary(system))
    with pytest.raises(AttributeError, match="replace"):
        system.years = 3
    assert "years" in dir(system) and not hasattr(system, "yaers")


def test_the_mission_s_length_sets_the_foreground(command, tmp_path):
    system, noise = dd.System(m1=1e5, m2=100, model="vacuum", mission_years=1), dd.Noise(mission_years=1)
    # Eq. 14 and Table 1 of arXiv:1803.01944, with the instrument's noise.
    assert system.noise.psd(2.5e-3) == pytest.approx(5.747841270e-39, rel=1e-6, abs=0)
    assert system.noise == pickle.loads(pickle.dumps(noise)) != dd.Noise()
    assert system.replace(mission_years=None, detector=noise) == system
    result = dd.summary(system)
    assert result.snr < dd.summary(system.replace(mission_years=4)).snr
    result.save(tmp_path)
    assert command("rerun", tmp_path)["snr"] == dd.summary(dd.load(tmp_path).system).snr == result.snr
    for detector in ("taiji", dd.Noise.from_arrays([1e-3, 1], [1e-20, 1e-20], "asd")):
        with pytest.raises(ValueError, match="^mission_years: "):
            system.replace(detector=detector)


def test_results_have_short_reprs(astro, results):
    for result in [*results, dd.strain(astro, np.linspace(0.1, 1, 500)), results[2].snapshots[0]]:
        assert len(repr(result)) < 450 and "\n" not in repr(result)
    assert "snr=15," in repr(results[0]) and "200 values of frequency" in repr(results[1])
    assert "chirp_mass=19.38" in repr(results[3]) and "log10_bayes_factor=" in repr(results[4])


def test_results_convert_to_data_frames(astro, results):
    summary, wave, run, posterior, bayes_factor = results
    assert summary.to_dataframe()["snr"].tolist() == [summary.snr]
    assert bayes_factor.to_dataframe()["log10_bayes_factor"].tolist() == [bayes_factor.log10_bayes_factor]
    for result in (wave, run, run.snapshots[0], dd.waveform(astro, 1), dd.strain(astro, [[0.1, 1]])):
        frame = result.to_dataframe()
        assert frame.shape[1] >= 3
        assert_equal(dict(frame.items()), {name: np.ravel(getattr(result, name)) for name in frame})
    assert_array_equal(posterior.to_dataframe()["rho6"], posterior.samples["rho6"])


def test_results_draw_their_figures(astro, results, tmp_path):
    held = dd.evolve(astro, hold_radius=1e-8, snapshots=[0.001])
    for result, text in zip(
        [*results[1:4], held], ["lisa-paper", "Friction", "log", "Undisturbed"], strict=True
    ):
        assert result._repr_png_().startswith(b"\x89PNG")
        result.figure().save(tmp_path / "figure.csv", overwrite=True)
        assert text in (tmp_path / "figure.csv").read_text(encoding="utf-8")
    with pytest.raises(FileExistsError):
        held.figure().save(tmp_path / "figure.csv")
    with pytest.raises(ValueError, match="png, pdf"):
        held.figure().save(tmp_path / "figure.jpg")


def test_saved_results_load_as_they_were(astro, results, tmp_path):
    for number, result in enumerate([*results, dd.waveform(astro, 1), dd.waveform(astro, [[0.1], [1]])]):
        result.save(tmp_path / str(number))
        loaded = pickle.loads(pickle.dumps(dd.load(tmp_path / str(number))))
        assert type(loaded) is type(result)
        assert_equal(numbers(loaded), numbers(result))
        # A simulation records the model that it ran.
        assert loaded.system == result.system.replace(model="feedback" if number == 2 else None)


def test_a_saved_folder_brings_its_input_files_when_it_moves(tmp_path):
    f, r = np.geomspace(1e-4, 10, 100), np.geomspace(1e-11, 1e-3, 100)
    noise = dd.Noise.from_arrays(f, dd.Noise().asd(f), "asd")
    system = dd.System(detector=noise, profile=(r, 5e15 * (r / 1e-6) ** -2.3))
    dd.summary(system).save(tmp_path / "before")
    folder = (tmp_path / "before").rename(tmp_path / "after")
    dd.load(folder).save(folder, overwrite=True)
    assert dd.load(folder).system == system == dd.System(**system.settings) != system.replace(years=4)


def test_python_and_the_command_save_the_same_posterior(command, tmp_path):
    own, theirs = tmp_path / "python/run", tmp_path / "command/run"
    pickle.loads(pickle.dumps(dd.infer(dd.System(), seed=2, **QUICK))).save(own)
    command(
        "infer", "--seed", 2, "--out", theirs, *(f"--{k.replace('_', '-')}={v}" for k, v in QUICK.items())
    )
    names = {path.name for path in own.iterdir()}
    assert names == {path.name for path in theirs.iterdir()}
    for name in names - {"result.json"}:
        assert (own / name).read_bytes() == (theirs / name).read_bytes(), name
    assert json.loads((own / "result.json").read_text()) == json.loads((theirs / "result.json").read_text())


def test_a_run_that_the_command_stopped_goes_on(command, tmp_path):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in QUICK.items()]
    command("infer", "--max-calls", 3000, "--out", tmp_path, *flags)
    resumed = dd.infer(dd.System(), resume=dd.load(tmp_path), **QUICK)
    assert resumed.parameters == dd.infer(dd.System(), **QUICK).parameters


def test_input_files_are_found_by_their_hashes(command, tmp_path):
    f, noise, out = np.geomspace(1e-4, 10, 100), tmp_path / "noise.txt", tmp_path / "run"
    np.savetxt(noise, np.column_stack([f, dd.Noise().asd(f)]))
    snr = command("summary", "--noise-file", noise, "--noise-kind", "asd", "--out", out)["snr"]
    assert dd.summary(dd.load(out).system).snr == snr

    shutil.copy(noise, tmp_path / "original.txt")
    np.savetxt(noise, np.column_stack([f, 2 * dd.Noise().asd(f)]))
    with pytest.warns(dd.ModelWarning, match="noise.txt is gone or has changed"):
        orphan = pickle.loads(pickle.dumps(dd.load(out)))
    assert orphan.snr == snr
    with pytest.raises(ValueError, match="^system: .*noise.txt"):
        dd.summary(orphan.system)

    shutil.copy(tmp_path / "original.txt", out / "noise.txt")
    assert dd.summary(dd.load(out).system).snr == snr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format_version": 1, "comm', "cannot be loaded"),
        ("[]", "cannot be loaded"),
        ('{"format_version": 2}', "later release"),
        ('{"format_version": 1, "command": "scan"}', "from `scan`"),
        ('{"format_version": 1, "command": "summary"}', "lacks 'settings'"),
    ],
)
def test_other_files_are_refused(tmp_path, text, message):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(ValueError, match=f"result.json: .*{message}"):
        dd.load(tmp_path)


@pytest.mark.filterwarnings("ignore::darkdress.ModelWarning")
def test_a_saved_run_keeps_its_default_priors(command, tmp_path):
    flags = ["infer", "--m1", 1e4, "--m2", 1, "--rho6", 1e13, "--effective-samples", 100, "--max-calls", 300]
    for rule, prior in [("paper", (-3.5, -2.5)), ("adaptive", (-4.5, -3.5))]:
        command(*flags, "--default-priors", rule, "--out", tmp_path / rule)
        stopped = dd.load(tmp_path / rule)
        run = dd.infer(stopped.system, resume=stopped, effective_samples=100)
        assert run.converged and run.parameters["log10_q"].prior == prior
        run.save(tmp_path / rule, overwrite=True)
        assert tuple(command("rerun", tmp_path / rule)["parameters"]["log10_q"]["prior"]) == prior
