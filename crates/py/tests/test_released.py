"""Programs and files of the releases keep working."""

import inspect
import json
import lzma
import operator
import pickle
from pathlib import Path

import numpy as np
import pytest
from conftest import QUICK
from numpy.testing import assert_allclose

import darkdress as dd

RELEASED = Path(__file__).parent / "released"
SECOND = RELEASED / "0.2"
APIS = [json.loads((folder / "api.json").read_text()) for folder in (RELEASED, SECOND)]
KINDS = {"KEYWORD_ONLY": "keyword", "POSITIONAL_OR_KEYWORD": "positional", "VAR_KEYWORD": "rest"}


def law(frequency, strength=1e-3, index=-2.0):
    """The effect of the released files. Their pickles name this function."""
    return strength * (frequency / 0.01) ** index


EFFECT = dd.Effect(law, {"index": (-4, -0.5), "strength": (-1, 1)})


def assert_attributes(objects):
    by_class = {type(each).__name__: each for each in objects}
    for api in APIS:
        for kind, names in api["attributes"].items():
            assert [name for name in names if not hasattr(by_class[kind], name)] == []


@pytest.mark.parametrize(("name", "released"), [call for api in APIS for call in api["calls"].items()])
def test_released_calls_keep_their_arguments(name, released):
    arguments = inspect.signature(operator.attrgetter(name)(dd)).parameters.values()
    now = [
        f"{KINDS[each.kind.name]} {each.name}" + ("" if each.default is each.empty else f"={each.default!r}")
        for each in arguments
        if each.name != "self"
    ]
    positional = [each for each in released if each.startswith("positional")]
    assert now[: len(positional)] == positional
    assert set(released) <= set(now)
    assert all("=" in each or each.startswith("rest") for each in set(now) - set(released))


@pytest.mark.filterwarnings("ignore::darkdress.ModelWarning")
def test_released_names_and_attributes_exist(astro, posterior, bayes_factor):
    assert all(set(api["names"]) <= set(dd.__all__) for api in APIS)
    run = dd.evolve(astro, snapshots=1)
    test = dd.coverage(dd.System(model="vacuum"), injections=2, effective_samples=100)
    objects = [astro.replace(model="dynamic" + EFFECT), EFFECT, astro.noise, dd.Likelihood(astro)]
    objects += [dd.summary(astro), dd.waveform(astro), dd.strain(astro, 1), run, run.snapshots[0]]
    objects += [posterior, posterior.parameters["rho6"], bayes_factor, bayes_factor.hypotheses["vacuum"]]
    objects += [dd.channels(dd.System(response="tdi"), 0.1), test, test.parameters["chirp_mass"]]
    assert_attributes(objects)


@pytest.mark.parametrize("function", [dd.infer, dd.compare])
def test_released_sampling_keywords_are_taken(astro, function):
    keywords = dict.fromkeys(keyword for api in APIS for keyword in api["sampling"])
    assert function(astro, **keywords | QUICK).converged


def test_released_pickles_open_draw_and_save(tmp_path):
    summary, wave, posterior = pickle.loads(lzma.decompress((RELEASED / "results.pickle.xz").read_bytes()))
    assert dd.summary(summary.system).snr == pytest.approx(summary.snr)
    assert_allclose(dd.waveform(wave.system, [0.1, 1]).dephasing, wave.dephasing)
    assert posterior.information is None and "chirp_mass=19.38899" in repr(posterior)
    assert posterior._repr_png_().startswith(b"\x89PNG")
    posterior.save(tmp_path)
    assert dd.load(tmp_path).to_dataframe().equals(posterior.to_dataframe())


def test_released_folders_load(tmp_path):
    posterior = dd.load(RELEASED / "command-infer")
    rho6 = posterior.parameters["rho6"]
    assert rho6.q025 < np.median(posterior.samples["rho6"]) < rho6.q975 and rho6.prior == (0, 2.88e18)
    assert posterior.system == dd.System()
    assert posterior._repr_png_().startswith(b"\x89PNG")

    wave = dd.load(RELEASED / "command-waveform")
    assert_allclose(wave.dephasing, dd.waveform(wave.system, **wave.settings).dephasing, atol=1e-6)

    run = dd.load(RELEASED / "command-evolve/result.json")
    now = dd.evolve(run.system, **run.settings)
    assert_allclose(run.depletion, now.depletion, rtol=run.system.accuracy)
    assert_allclose(run.snapshots[0].radii, now.snapshots[0].radii, rtol=1e-3)
    assert_allclose(run.snapshots[0].density, now.snapshots[0].density, rtol=run.system.accuracy)

    summary = dd.load(RELEASED / "python-summary")
    assert dd.summary(summary.system).snr == pytest.approx(summary.snr)
    for number, result in enumerate([posterior, wave, run, summary]):
        result.save(tmp_path / str(number))
        assert dd.load(tmp_path / str(number)).to_dataframe().equals(result.to_dataframe())


@pytest.mark.filterwarnings("ignore::darkdress.ModelWarning")
def test_a_pickle_of_every_class_of_the_second_release_works(tmp_path):
    old = pickle.loads(lzma.decompress((SECOND / "objects.pickle.xz").read_bytes()))
    assert_attributes(old.values())
    assert all(repr(each) for each in old.values())
    assert old["System"] == dd.System(model="dynamic" + EFFECT, strength=2e-3, spin=0.5)
    assert (old["Effect"], old["Noise"]) == (EFFECT, dd.Noise("lisa", mission_years=1))
    assert dd.summary(old["System"]).snr == pytest.approx(old["Summary"].snr)
    assert_allclose(dd.channels(old["Channels"].system, [0.01]).a, old["Channels"].a, rtol=1e-3)
    # The release's own value, on the data that the pickle holds.
    likelihood = old["Likelihood"]
    assert likelihood(chirp_mass=likelihood.system.chirp_mass) == pytest.approx(14158.735, abs=0.02)

    assert old["Measurement"]._repr_png_().startswith(b"\x89PNG")
    for name in ["Summary", "Waveform", "Evolution", "Measurement", "BayesFactor", "Coverage"]:
        old[name].save(tmp_path / name)
        table = old[name].to_dataframe()
        assert dd.load(tmp_path / name, [EFFECT]).to_dataframe()[table.columns].equals(table)


def test_folders_of_the_second_release_load():
    posterior = dd.load(SECOND / "command-infer")
    assert posterior.system.response == "tdi" and not posterior.converged
    assert posterior.parameters["longitude"].truth == 1 and "latitude" in posterior.samples
    assert dd.load(SECOND / "command-coverage").parameters["distance"].credible_levels.shape == (2,)
    summary = dd.load(SECOND / "python-effect", [EFFECT])
    assert dd.summary(summary.system).dephasing_cycles == pytest.approx(summary.dephasing_cycles, rel=1e-4)
