"""Posteriors and Bayes factors."""

import json
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypedDict, Unpack

from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, plain, thread_count
from ._base import Versioned, warn
from ._result import Result, filled
from ._system import System, setup_of

# The settings that may change when a run is resumed.
_BUDGETS = {"max_calls", "max_seconds"}


class Sampling(TypedDict, total=False):
    """The keyword arguments that `infer` and `compare` share."""

    sampler: Literal["nested", "mcmc"] | None
    effective_samples: int | None
    log_evidence_error: float | None
    max_calls: int | None
    max_seconds: float | None
    seed: int | None
    prior_gamma: ArrayLike | None
    prior_rho6: ArrayLike | None
    log_uniform_rho6: bool
    prior_chirp_mass: ArrayLike | None
    prior_log10_q: ArrayLike | None


@dataclass(frozen=True)
class Quantiles(Versioned):
    """One parameter's median and 95% interval, the signal's own value, and the ends of the prior."""

    q025: float
    median: float
    q975: float
    truth: float | None
    prior: tuple[float, float] | None


@dataclass(frozen=True, eq=False)
class _Run(Result):
    _unrecorded = ("samples", "_checkpoint", "_exports")

    snr: float
    likelihood_calls: int
    converged: bool
    log_evidence: float | None
    samples: dict[str, Array] = field(repr=False)
    _checkpoint: bytes | None = field(repr=False)


@dataclass(frozen=True, eq=False)
class Measurement(_Run):
    """The result of `infer`. Its `save` also writes CSV, bilby, GetDist and anesthetic files.

    Attributes:
        parameters: The `Quantiles` of gamma, rho6, chirp_mass and log10_q, by name.
        samples: Samples of equal weight, by the same names, and their "log_likelihood".
        effective_samples: The number of independent samples that the run is worth.
        log_evidence, log_evidence_error: ln Z relative to pure noise, from nested sampling.
        converged: Whether the run met its targets. If not, all of this is provisional.
        diagnostics: The sampler's checks of itself, by name.
    """

    _command = "infer"

    parameters: dict[str, Quantiles]
    effective_samples: float
    log_evidence_error: float | None
    sampler: Literal["nested", "mcmc"]
    diagnostics: dict[str, float]
    # The Rust result cannot be pickled, so a pickle holds the files that it writes.
    _exports: _core.Measurement | dict[str, bytes] = field(repr=False)

    def _tables(self) -> dict[str, bytes]:
        if isinstance(self._exports, dict):
            return self._exports
        with tempfile.TemporaryDirectory() as folder:
            return {path.name: path.read_bytes() for path in self._exports.export(folder)}

    def _state(self) -> dict[str, Any]:
        return super()._state() | {"_exports": self._tables()}


@dataclass(frozen=True, eq=False)
class BayesFactor(_Run):
    """The result of `compare`.

    Attributes:
        log10_bayes_factor, log10_bayes_factor_error: For the dress. They are None before any sample.
        log_evidence, vacuum_log_evidence: ln Z of each, relative to pure noise.
        vacuum_chirp_mass: That of the best vacuum template, in M☉. Its `_bias` is that less the
            signal's, and its `_width` is the vacuum posterior's standard deviation.
        vacuum_log_likelihood, vacuum_dephasing_cycles, vacuum_snr_loss: That template's ln L, its cycles
            less the signal's, and the fraction of the signal-to-noise ratio that it loses.
        chirp_mass_prior: The ends of the prior that both models share, in M☉.
        samples: The dress's posterior, as in `Measurement`.
        converged: Whether the run met its targets. If not, the Bayes factor is provisional.
    """

    _command = "compare"

    log10_bayes_factor: float | None
    log10_bayes_factor_error: float | None
    vacuum_log_evidence: float
    vacuum_chirp_mass: float
    vacuum_chirp_mass_bias: float
    vacuum_chirp_mass_width: float
    vacuum_log_likelihood: float
    vacuum_dephasing_cycles: float
    vacuum_snr_loss: float
    chirp_mass_prior: tuple[float, float] | None


def infer(
    system: System,
    *,
    resume: Measurement | None = None,
    threads: int | None = None,
    **sampling: Unpack[Sampling],
) -> Measurement:
    """Sample the posterior of γ, ρ₆, the chirp mass and the mass ratio.

    Args:
        sampler: "nested" (the default), which also gives the evidence, or "mcmc".
        effective_samples: The least number wanted; 5000 by default.
        log_evidence_error: The largest error of ln Z; 0.1 by default.
        max_calls, max_seconds: Budgets. A run that spends one warns, and is not `converged`.
        resume: Such a run, to go on from. Only the budgets may differ.
        seed: 0 by default. Results do not depend on `threads`, which is all cores by default.
        prior_gamma, prior_rho6, prior_chirp_mass, prior_log10_q: The (low, high) of uniform priors;
            by default the paper's, with a range of chirp masses that holds the posterior.
        log_uniform_rho6: Makes the prior on ρ₆ uniform in its logarithm.
    """
    setup, settings = setup_of(system), _settings(sampling)
    checkpoint = _checkpoint(resume, Measurement, system, settings)
    outcome, exports = _core.infer(setup, json.dumps(settings), checkpoint, thread_count(threads))
    values = _values(system, settings, *outcome)
    values["parameters"] = {
        name: filled(Quantiles, each | {"prior": each["prior"] and tuple(each["prior"])})
        for name, each in values["parameters"].items()
    }
    warn(values["warnings"])
    return filled(Measurement, values | {"_exports": exports if values["parameters"] else {}})


def compare(
    system: System,
    *,
    resume: BayesFactor | None = None,
    threads: int | None = None,
    **sampling: Unpack[Sampling],
) -> BayesFactor:
    """The Bayes factor of a dress against vacuum, and the best vacuum template.

    The arguments are those of `infer`, but the sampler must be nested.
    """
    setup, settings = setup_of(system), _settings(sampling)
    checkpoint = _checkpoint(resume, BayesFactor, system, settings)
    outcome = _core.compare(setup, json.dumps(settings), checkpoint, thread_count(threads))
    values = _values(system, settings, *outcome)
    values["chirp_mass_prior"] = values["chirp_mass_prior"] and tuple(values["chirp_mass_prior"])
    warn(values["warnings"])
    return filled(BayesFactor, values)


def _settings(sampling: Mapping[str, Any]) -> dict[str, Any]:
    if unknown := sampling.keys() - Sampling.__annotations__.keys():
        known = ", ".join(Sampling.__annotations__)
        raise TypeError(f"there is no argument {min(unknown)!r}; those of the sampler are {known}")
    return plain(sampling)


def _checkpoint(run: _Run | None, kind: type, system: System, settings: dict[str, Any]) -> bytes | None:
    if run is None:
        return None
    if type(run) is not kind:
        raise TypeError(f"resume: the value is a {type(run).__name__}, but must be a {kind.__name__}")
    if run._checkpoint is None:
        raise ValueError("resume: that run has finished")
    names = (settings.keys() | run.settings.keys()) - _BUDGETS
    changed = sorted(name for name in names if settings.get(name) != run.settings.get(name))
    if changed or system != run.system:
        raise ValueError(
            f"resume: that run had another {(changed or ['system'])[0]}; restore it, or start anew"
        )
    return run._checkpoint


def _values(
    system: System, settings: dict[str, Any], text: str, samples: dict[str, Array], checkpoint: bytes | None
) -> dict[str, Any]:
    return dict(json.loads(text), system=system, settings=settings, samples=samples, _checkpoint=checkpoint)
