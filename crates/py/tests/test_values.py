"""Independent reference values, and the forms that arguments may take."""

from fractions import Fraction
from importlib import metadata, resources

import numpy as np
import pytest
from conftest import QUICK, ROOT, reference, system_of
from numpy.testing import assert_allclose, assert_array_equal

import darkdress as dd

uncalibrated = pytest.mark.filterwarnings("ignore::darkdress.ModelWarning")


@uncalibrated
def test_waveforms_match_the_reference():
    for row in reference("waveform", "waveform.csv"):
        wave = dd.waveform(system_of(row, model=row["model"]), row["frequency"])
        for name in ("phase_to_merger", "time_to_merger", "amplitude"):
            assert_allclose(getattr(wave, name), row[name], rtol=1e-10)


@uncalibrated
def test_simulations_match_the_reference():
    for row in reference("halo", "feedback.csv")[::3]:
        run = dd.evolve(system_of(row), row["frequency"])
        wave = dd.waveform(system_of(row, model="feedback"), [row["frequency"], row["f_start"]])
        assert_allclose([run.depletion[0], run.f_b_fit], [row["depletion"], row["f_b_fit"]], rtol=3e-3)
        assert_allclose([run.dephasing[0], wave.dephasing[0]], row["dephasing"], rtol=3e-3, atol=0.01)


@uncalibrated
def test_likelihoods_match_the_reference():
    for row in reference("inference", "likelihood.csv"):
        system = system_of(row, distance=row["distance"], template_model=row["template_model"])
        template = {name: row[f"template_{name}"] for name in ("gamma", "rho6", "chirp_mass", "log10_q")}
        assert dd.Likelihood(system)(**template) == pytest.approx(row["log_likelihood"], abs=0.01)


def test_the_posterior_matches_the_reference(posterior):
    for row in reference("inference", "posterior.csv")[:4]:
        found, expected = posterior.parameters[row["parameter"]], [row["q025"], row["median"], row["q975"]]
        width = row["q975"] - row["q025"]
        assert_allclose([found.q025, found.median, found.q975], expected, rtol=0, atol=0.06 * width)
        assert np.median(posterior.samples[row["parameter"]]) == pytest.approx(found.median, abs=0.03 * width)
    assert posterior.converged


def test_a_bayes_factor_matches_the_reference():
    row = reference("inference", "bayes-factor.csv")[3]
    result = dd.compare(system_of(row, distance=row["distance"]), effective_samples=500)
    assert result.log10_bayes_factor == pytest.approx(row["log10_bayes_factor"], abs=0.15)
    assert result.vacuum_chirp_mass_bias == pytest.approx(row["vacuum_chirp_mass_bias"], rel=0.01)
    assert result.vacuum_log_likelihood == pytest.approx(row["vacuum_log_likelihood"], abs=0.03)


def test_batches_equal_single_calls(astro):
    likelihood = dd.Likelihood(astro)
    densities, slopes = (
        astro.rho6 * np.linspace(0.9999, 1.0001, 6)[::2],
        astro.gamma + np.array([[0], [1e-6]]),
    )
    expected = [[likelihood(gamma, rho6) for rho6 in densities] for gamma in slopes[:, 0]]
    for threads in (1, 3):
        assert_array_equal(likelihood(slopes, densities, threads=threads), expected)
    assert likelihood(rho6=[]).shape == (0,)
    assert likelihood(rho6=5448 * 10**12) == pytest.approx(likelihood.snr**2 / 2)
    assert likelihood(rho6=densities[0], dense=True) == pytest.approx(expected[0][0], abs=0.01)
    simulated = dd.Likelihood(astro.replace(model="feedback"))
    assert simulated() == pytest.approx(simulated.snr**2 / 2)


def test_a_stopped_run_resumes_to_the_same_result(astro):
    with pytest.warns(dd.ModelWarning):
        stopped = dd.infer(astro, max_calls=3000, threads=1, **QUICK)
    assert not stopped.converged
    with pytest.raises(ValueError, match="another seed"):
        dd.infer(astro, resume=stopped, seed=5, **QUICK)
    assert dd.infer(astro, resume=stopped, **QUICK).parameters == dd.infer(astro, **QUICK).parameters


def test_any_real_array_is_accepted(astro):
    expected = dd.waveform(astro, np.array([1.0, 2.0, 3.0])).amplitude
    strided, packed = np.array([3.0, 0, 2, 0, 1])[::-2], np.array([(0, 1), (0, 2), (0, 3)], "u1,f8")["f1"]
    for given in (
        [1, 2, 3],
        range(1, 4),
        np.arange(1, 4),
        np.float32([1, 2, 3]),
        strided.astype(">f8"),
        strided,
        packed,
    ):
        assert_array_equal(dd.waveform(astro, given).amplitude, expected)
    assert_array_equal(dd.waveform(astro, np.array([[1, 3], [2, 1]]).T).amplitude, expected[[[0, 1], [2, 0]]])
    assert isinstance(dd.waveform(astro, 2).amplitude, float)
    assert dd.waveform(astro, []).amplitude.shape == (0,)
    assert dd.waveform(astro, points=7).frequency.shape == (7,)
    assert dd.System(m1=np.int32(900), gamma="7/3", plateau=10**20) == dd.System(
        m1=900.0, gamma=Fraction(7, 3), plateau=1e20
    )


def test_long_lists_equal_short_ones(astro):
    frequencies = np.geomspace(4, 0.03, 40_000)
    long, short = dd.waveform(astro, frequencies), dd.waveform(astro, frequencies[::999])
    assert_array_equal(long.frequency, frequencies)
    assert_array_equal(long.fourier_phase[::999], short.fourier_phase)


def test_strain_has_the_waveform_s_amplitude_and_phase(astro):
    f = np.geomspace(0.03, 4, 20)
    wave = dd.waveform(astro, f, coalescence_time=3, coalescence_phase=1)
    paper = dd.strain(astro, f, coalescence_time=3, coalescence_phase=1, fourier_sign="paper")
    assert_allclose(paper.averaged, wave.amplitude * np.exp(1j * wave.fourier_phase), rtol=1e-5)
    assert_array_equal(dd.strain(astro, f, coalescence_time=3, coalescence_phase=1).plus, paper.plus.conj())
    assert_array_equal(dd.strain(astro, [0, 1e-3, 10]).plus, 0)


def test_noise_is_the_same_by_name_from_a_file_and_from_arrays():
    named, f = dd.Noise("lisa-instrument"), np.geomspace(1e-4, 10, 400)
    read = dd.Noise.from_file(
        ROOT / "crates/darkdress/tests/data/noise/total-in-column-4.txt", "asd", column=4
    )
    for noise in (named, read, dd.Noise.from_arrays(f[::-1], named.psd(f[::-1]), "psd")):
        assert dd.summary(dd.System(detector=noise)).snr == pytest.approx(13.25, abs=0.02)
        assert_allclose(noise.asd([[0.01, 0.1]]), named.asd([[0.01, 0.1]]), rtol=1e-3)
    assert read.psd(100) == np.inf


def test_a_tabulated_power_law_evolves_like_the_spike(astro, tmp_path):
    r = np.geomspace(1e-11, 1e-3, 100)
    rho = astro.rho6 * (r / 1e-6) ** -astro.gamma
    np.savetxt(tmp_path / "halo.txt", np.column_stack([r, rho]))
    expected = dd.evolve(astro, [0.03, 1], snapshots=[4, 1], radii=[1e-8, 1e-5])
    for profile in ((r, rho), tmp_path / "halo.txt"):
        run = dd.evolve(astro.replace(profile=profile), [0.03, 1], snapshots=[4, 1], radii=[1e-8, 1e-5])
        assert_allclose(run.dephasing, expected.dephasing, rtol=3e-3)
        assert_allclose(run.snapshots[1].density, expected.snapshots[1].density, rtol=3e-3)


def test_a_held_orbit_depletes_the_halo(astro):
    before, soon, after = dd.evolve(astro, hold_radius=1e-8, snapshots=[0, 0.001, 0.01]).snapshots
    assert_allclose(before.density, astro.rho6 * (before.radii / 1e-6) ** -astro.gamma, rtol=3e-3)
    assert 0 < after.depletion < soon.depletion < before.depletion == pytest.approx(1, abs=3e-3)


def test_replace_displaces_alternatives():
    system = dd.System(preset="pbh", distance=10, m2=2).replace(redshift=0.1, m2=None)
    assert system == dd.System(preset="pbh", redshift=0.1) != dd.System(redshift=0.1)
    assert (system.m2, system.gamma) == pytest.approx((1.4, 2.25))
    with pytest.raises(AttributeError):
        system.m1 = 5


def test_the_wheel_has_its_licences_types_and_docstrings():
    files = {file.name: file for file in metadata.files("darkdress")}
    for name, words in [("MIT", "Permission is hereby"), ("APACHE", "Apache License"), ("FONT", "Open Font")]:
        assert words in files[f"LICENSE-{name}"].read_text()
    assert (resources.files(dd) / "py.typed").is_file()
    assert dd.__version__ == metadata.version("darkdress")
    assert all(getattr(dd, name).__doc__ for name in dd.__all__)
