"""Input that is easily misread, and saving that fails."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import darkdress as dd

pytestmark = pytest.mark.filterwarnings("ignore::darkdress.ModelWarning")
PRIORS = {"a": (0, 1e-3)}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it sets the limits of a process")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_an_archive_gives_what_its_rows_do(save, tmp_path):
    rows = dd.simulate(dd.System(noise_seed=1, distance=30), frequency_step=1e-4)
    f, d = rows[:, 0], rows[:, 1] + 1j * rows[:, 2]
    save(tmp_path / "data.npz", f=f, h=d)
    expected = dd.Likelihood(dd.System(data=rows))()
    assert expected > 100
    with np.load(tmp_path / "data.npz") as archive:
        for data in (tmp_path / "data.npz", archive, {"frequency": f, "strain": d}):
            assert dd.Likelihood(dd.System(data=data))() == expected
    for columns in ({"time": f, "strain": d}, {"frequency": f, "strain": d.real}):
        with pytest.raises(TypeError, match="a time series must be real"):
            dd.System(data=columns)


def in_a_band(frequency):
    if frequency.min() < 0.01:
        raise ValueError("out of range")
    return frequency


@pytest.mark.parametrize(
    "function",
    [
        lambda f, a: a * f[0] / f,
        lambda f, a: a * f / f.max(),
        lambda f, a: a * np.cumsum(f),
        lambda f, a: a * np.gradient(f),
        lambda f, a: a * np.sort(f),
        lambda f, a: a * np.linspace(1, 2, f.size),
        lambda f, a: a * in_a_band(f) / f.mean(),
    ],
)
def test_a_function_that_is_not_element_wise_is_refused(function):
    with pytest.raises(ValueError, match="effect is not element-wise"):
        dd.Effect(function, PRIORS)


@pytest.mark.parametrize(
    "function",
    [
        lambda f, a: a / in_a_band(f),
        lambda f, a: np.divide(a, f, out=f),
        lambda f, a: (a / f).astype(np.float32).astype(float),
        lambda f, a: a * np.sqrt(f - 0.01) ** 2 / (f - 0.01) / f,
        lambda f, a: np.array([a / each for each in f]),
    ],
)
def test_one_that_is_element_wise_is_not(function):
    own = dd.System(model=dd.Effect(function, PRIORS, amplitudes="a"), a=1e-4)
    same = dd.System(model="power-law", power_law_amplitude=1e-2, power_law_index=-1)
    assert dd.waveform(own, 0.1).dephasing == pytest.approx(dd.waveform(same, 0.1).dephasing, rel=1e-5)


@pytest.mark.parametrize("name", ["log_prior", "log_likelihood", "weights", "logL", "snr"])
def test_a_parameter_is_not_named_like_a_column_of_the_results(name):
    with pytest.raises(ValueError, match=f"the name {name} is taken by a column"):
        dd.Effect(lambda f, **_: 0 * f, {name: (0, 1)})


@on_linux
def test_a_small_file_needs_little_memory(tmp_path):
    (tmp_path / "effect.txt").write_text("1e-3 1e-1\n10 1e-9\n")
    script = """import resource, sys, darkdress as dd
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**30, used + 2**30))
dd.System(model="tabulated", effect_table=sys.argv[1])"""
    subprocess.run([sys.executable, "-c", script, tmp_path / "effect.txt"], check=True)


@on_linux
def test_a_save_that_fails_at_any_size_leaves_the_old_result(tmp_path):
    old, new = (
        dd.waveform(dd.System(model="tabulated", effect_table=([1e-3, 10], [top, 1e-9])), points=3)
        for top in (0.1, 0.2)
    )
    sizes = sorted(path.stat().st_size for path in new.save(tmp_path / "run"))
    old.save(tmp_path / "run", overwrite=True)
    before = contents(tmp_path / "run")
    script = """import pickle, resource, sys
result = pickle.load(sys.stdin.buffer)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]), int(sys.argv[2])))
result.save(sys.argv[1], overwrite=True)"""
    for size in sizes:
        line = [sys.executable, "-c", script, tmp_path / "run", str(size - 1)]
        done = subprocess.run(line, input=pickle.dumps(new), capture_output=True)
        assert b"OSError: cannot write" in done.stderr and contents(tmp_path / "run") == before
    # The record must hash the new copy of the table, and not the one that it replaces.
    new.save(tmp_path / "run", overwrite=True)
    assert dd.load(tmp_path / "run").system == new.system != old.system


def test_saving_keeps_the_runs_own_data_and_stays_out_of_a_scan(command, tmp_path):
    command("simulate", "--frequency-step", 1e-3, "--out", tmp_path / "data")
    result = dd.summary(dd.System(data=tmp_path / "data/data.npy"))
    result.save(tmp_path / "data", overwrite=True)
    assert contents(tmp_path / "data").keys() == {"data.npy", "result.json"}
    command("scan", "--grid", "m2=1,2", "--out", tmp_path / "scan")
    with pytest.raises(FileExistsError, match="holds a scan"):
        result.save(tmp_path / "scan")
