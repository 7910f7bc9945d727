"""Posteriors in bilby, GetDist and anesthetic."""

import json
import pickle
import re

import anesthetic
import bilby
import getdist
import numpy as np
import pytest
from conftest import QUICK
from numpy.testing import assert_allclose

import darkdress as dd

NAMES = ["gamma", "rho6", "chirp_mass", "log10_q"]


@pytest.fixture(scope="module", params=["command", "command, mcmc", "python"])
def saved(request, command, posterior, tmp_path_factory):
    """A folder with a posterior, and its record."""
    folder = tmp_path_factory.mktemp("posterior")
    if request.param == "python":
        pickle.loads(pickle.dumps(posterior)).save(folder)
    else:
        flags = ["--sampler", "mcmc", "--log-uniform-rho6", "--prior-rho6", "1e15,1e17"]
        command("infer", "--effective-samples", 2000, "--out", folder, *flags * ("mcmc" in request.param))
    return folder, json.loads((folder / "result.json").read_text())


def check_medians(record, median):
    for name in NAMES:
        own = record["parameters"][name]
        assert median(name) == pytest.approx(own["median"], abs=0.04 * (own["q975"] - own["q025"]))


def test_numpy_reads_the_posterior(saved):
    folder, record = saved
    samples = np.genfromtxt(folder / "posterior.csv", delimiter=",", names=True)
    check_medians(record, lambda name: np.median(samples[name]))


def test_bilby_reads_the_result(saved):
    folder, record = saved
    result = bilby.read_in_result(str(folder / "bilby_result.json"))
    check_medians(record, lambda name: result.posterior[name].median())
    assert result.search_parameter_keys == NAMES
    assert result.injection_parameters["gamma"] == 7 / 3
    log_prior = result.priors.ln_prob({name: result.posterior[name].to_numpy() for name in NAMES}, axis=0)
    assert_allclose(result.posterior["log_prior"], log_prior, rtol=1e-10)
    if record["sampler"] == "nested":
        assert result.log_bayes_factor == record["log_evidence"]
        assert result.log_noise_evidence == pytest.approx(-(record["snr"] ** 2) / 2)
        assert result.log_evidence == pytest.approx(result.log_bayes_factor + result.log_noise_evidence)
        assert result.information_gain == record["information"]
        assert result.log_evidence_err == record["log_evidence_error"]


def test_getdist_reads_the_chain(saved):
    folder, record = saved
    chain = getdist.loadMCSamples(str(folder / "getdist"), no_cache=True, settings={"ignore_rows": 0.3})
    rows = np.loadtxt(folder / "getdist.txt")
    assert chain.weights.sum() == pytest.approx(1) and chain.numrows > 0.9 * np.sum(rows[:, 0] > 1e-30)
    assert (chain.sampler, chain.label) == (record["sampler"], folder.name)
    assert chain.getParamNames().list() == NAMES
    check_medians(record, lambda name: chain.confidence(name, 0.5))
    assert (chain.getLower("gamma"), chain.getUpper("gamma")) == (2.25, 2.5)
    assert -chain.loglikes.min() == pytest.approx(record["snr"] ** 2 / 2, abs=0.5)


def test_anesthetic_recomputes_the_evidence(saved):
    folder, record = saved
    if record["sampler"] == "mcmc":
        assert not (folder / "nested_dead-birth.txt").exists() and record["information"] is None
        return
    run = anesthetic.read_chains(str(folder / "nested"))
    assert run.logZ() == pytest.approx(record["log_evidence"], abs=0.02)
    assert run.logZ(100).std() == pytest.approx(record["log_evidence_error"], rel=0.5)
    check_medians(record, lambda name: run[name].median())


def test_the_information_is_that_of_quadrature():
    system = dd.System(model="vacuum")
    run = dd.infer(system, prior_chirp_mass=(19.38, 19.40), log_evidence_error=0.03)
    mass = run.parameters["chirp_mass"]
    grid = mass.median + (mass.q975 - mass.q025) * np.linspace(-3, 3, 2001)
    likelihood = np.exp(dd.Likelihood(system)(chirp_mass=grid))
    share = likelihood / likelihood.sum()
    density = share / (grid[1] - grid[0])
    assert run.information == pytest.approx(np.sum(share * np.log(density * 0.02)), abs=0.1)


def test_the_benchmark_gains_more_information_than_anesthetic_says(tmp_path):
    run = dd.infer(dd.System())
    assert run.information == pytest.approx(24.2, abs=0.3)
    run.save(tmp_path)
    assert anesthetic.read_chains(str(tmp_path / "nested")).D_KL() < 5


def test_anesthetic_plots_a_rescaled_density(posterior, tmp_path):
    posterior.save(tmp_path)
    nested, rho6 = anesthetic.read_chains(str(tmp_path / "nested")), posterior.parameters["rho6"]
    nested["rho6"] /= 1e15
    low, high = nested.plot_2d(["gamma", "rho6"]).loc["rho6", "gamma"].get_ylim()
    assert 0 < low < rho6.q025 / 1e15 and rho6.q975 / 1e15 < high < 20


@pytest.fixture(scope="module")
def fits(astro, tmp_path_factory):
    """bilby's results for two seeds, and for a louder signal under the same priors."""
    folder, fits = tmp_path_factory.mktemp("fits"), []
    louder = {"system": astro.replace(distance=60), "prior_chirp_mass": None}
    for name, given in [("first", {}), ("second_$run", {"seed": 1}), ("louder", louder)]:
        if "system" in given:
            given["prior_chirp_mass"] = (
                fits[0].priors["chirp_mass"].minimum,
                fits[0].priors["chirp_mass"].maximum,
            )
        dd.infer(**{"system": astro} | QUICK | given).save(folder / name)
        fits.append(bilby.read_in_result(str(folder / name / "bilby_result.json")))
    return fits


def test_bilby_combines_the_evidences_of_runs(fits):
    combined = bilby.core.result.ResultList(fits[:2]).combine()
    factors = [fit.log_bayes_factor for fit in fits[:2]]
    assert factors[0] != factors[1]
    assert combined.log_bayes_factor == pytest.approx(np.logaddexp(*factors) - np.log(2), abs=1e-9)


def test_bilby_refuses_to_combine_runs_on_different_data(fits):
    with pytest.raises(bilby.core.result.ResultListError, match="Inconsistent data"):
        bilby.core.result.ResultList([fits[0], fits[2]]).combine()


def test_bilby_s_legend_names_each_run(fits):
    figure = bilby.core.result.plot_multiple(fits, parameters=["gamma", "rho6"], titles=False, save=False)
    assert [text.get_text() for text in figure.axes[1].get_legend().texts] == [
        "first",
        "second--run",
        "louder",
    ]
    assert figure.axes[2].get_ylabel() == r"$\rho_6$ [$M_\odot\,\mathrm{pc}^{-3}$]"


def test_bilby_s_titles_show_each_interval(fits):
    fit = fits[0]
    figure = fit.plot_corner(save=False, **fit.meta_data["darkdress"]["corner"])
    for name, axis in zip(NAMES, figure.axes[::5], strict=True):
        numbers = re.search(r"\$\{(.*)\}_\{-(.*)\}\^\{\+(.*)\}\$$", axis.get_title()).groups()
        low, median, high = fit.posterior[name].quantile([0.16, 0.5, 0.84])
        assert_allclose(np.float64(numbers), [median, median - low, high - median], atol=0.03 * (high - low))
        assert max(map(len, numbers)) < 10


@pytest.mark.filterwarnings("ignore::darkdress.ModelWarning")
def test_angles_are_periodic_and_fixed_parameters_are_kept(tmp_path):
    system = dd.System(
        model="vacuum",
        m1=2e5,
        m2=100,
        years=0.5,
        distance=2000,
        response="tdi",
        longitude=0,
        extrinsic="marginalise",
    )
    run = dd.infer(system, fix=["distance"], effective_samples=1000)
    run.save(tmp_path)
    for result in (run, dd.load(tmp_path)):
        longitude = result.parameters["longitude"]
        assert longitude.measured
        assert (longitude.q025, longitude.q975) == pytest.approx((-0.008, 0.008), abs=1e-3)
        assert result._repr_png_().startswith(b"\x89PNG")

    fit = bilby.read_in_result(str(tmp_path / "bilby_result.json"))
    periodic = {name for name, prior in fit.priors.items() if prior.boundary == "periodic"}
    assert periodic == {"longitude", "polarisation", "coalescence_phase"}
    assert fit.fixed_parameter_keys == fit.priors.fixed_keys == ["distance"]
    assert fit.priors["distance"].peak == 2000
    assert getdist.loadMCSamples(str(tmp_path / "getdist"), no_cache=True).ranges.periodic == periodic
