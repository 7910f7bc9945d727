"""Posteriors and Bayes factors."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, plain, read_table, thread_count
from ._base import Versioned, warn
from ._effect import Effect
from ._result import OPTIONAL, Drawn, Files, Result, filled, members
from ._system import Model, System, setup_of

# The settings that may change when a run is resumed.
_BUDGETS = {"max_calls", "max_seconds"}
_SHARED_PRIORS = ("chirp_mass_prior", "log10_q_prior")
_PERIODS = {"longitude": math.tau, "polarisation": math.pi, "coalescence_phase": math.tau}
_PAPERS_LOG10_Q = [-3.5, -2.5]
_OF_TEMPLATES = ("model", "template_model", "gravity", "template_gravity")


class Sampling(TypedDict, total=False):
    """The keyword arguments that `infer` and `compare` share."""

    sampler: Literal["nested", "importance", "mcmc"] | None
    effective_samples: int | None
    log_evidence_error: float | None
    max_calls: int | None
    max_seconds: float | None
    seed: int | None
    prior: Mapping[str, Any] | Iterable[str] | None
    fix: Mapping[str, float | None] | Iterable[str] | None
    prior_gamma: ArrayLike | None
    prior_rho6: ArrayLike | None
    log_uniform_rho6: bool
    prior_chirp_mass: ArrayLike | None
    prior_log10_q: ArrayLike | None
    default_priors: Literal["adaptive", "paper"] | None


@dataclass(frozen=True)
class Quantiles(Versioned):
    """One parameter's median and 95% interval, the signal's own value, and the ends of the prior.

    An angle's interval is in one piece, and may pass an end of its prior. `measured` is False if the
    interval is only the prior's, and None in a result of 0.2.0 or before.
    """

    q025: float
    median: float
    q975: float
    truth: float | None
    prior: tuple[float, float] | None
    measured: bool | None = None


@dataclass(frozen=True, eq=False, repr=False)
class _Run(Result):
    _unrecorded = ("samples", "_checkpoint", "_exports")

    snr: float
    likelihood_calls: int
    converged: bool
    log_evidence: float | None
    samples: dict[str, Array]
    _checkpoint: bytes | None
    matched_snr: float | None = field(default=None, kw_only=True, metadata=OPTIONAL)
    log_noise_evidence: float | None = field(default=None, kw_only=True, metadata=OPTIONAL)
    extrinsic: str | None = field(default=None, kw_only=True, metadata=OPTIONAL)
    extrinsic_priors: list[str] | None = field(default=None, kw_only=True, metadata=OPTIONAL)
    goodness_of_fit: dict[str, float] | None = field(default=None, kw_only=True, metadata=OPTIONAL)

    @classmethod
    def _loaded(cls, values: dict[str, Any], folder: Path) -> Self:
        file = folder / "run.checkpoint"
        # The sampler's state follows a line of JSON.
        state = file.read_bytes().partition(b"\n")[2] if file.is_file() and not values["converged"] else None
        settings = values["settings"] | {"seed": values["seed"]}
        # A record names its default priors only if they are adaptive.
        is_adaptive = settings.setdefault("default_priors", "paper") == "adaptive"
        if is_adaptive and settings.get("prior_log10_q") == _PAPERS_LOG10_Q:
            # That is only the default, written out.
            del settings["prior_log10_q"]
        return cls._of({"samples": {}} | values | {"settings": settings, "_checkpoint": state})

    @classmethod
    def _of(cls, values: dict[str, Any]) -> Self:
        """The result that has these values, in the forms that JSON gives them."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False, repr=False)
class Measurement(Drawn, _Run):
    """The result of `infer`. Its `save` also writes CSV, bilby, GetDist and anesthetic files.

    Attributes:
        parameters: The `Quantiles` of each sampled parameter, by name.
        fixed: The value of each that was fixed, if any was.
        modes: The posterior's peaks, heaviest first, each with "weight", "log_likelihood" and "best_fit".
        sky: With LISA's channels, "area_50" and "area_90" in square degrees, and the "northern_share".
        upper_limits: The 95% limit on the size of each amplitude that is zero in the signal, if there is any.
        samples: Samples of equal weight, by the names of the sampled parameters,
            and their "log_likelihood". `to_dataframe` gives them as a table.
        effective_samples: The number of independent samples that the run is worth.
        log_evidence, log_evidence_error: ln Z relative to pure noise, unless the sampler is "mcmc".
        information: The posterior's Kullback–Leibler divergence from the prior in nats, likewise.
        converged: Whether the run met its targets. If not, all of this is provisional.
        diagnostics: The sampler's checks of itself, by name.
        matched_snr, log_noise_evidence: With noise or data, their SNR in the matched filter, and −⟨d|d⟩/2.
        extrinsic, extrinsic_priors: How distance, phase and time were then removed, and under which priors.
        goodness_of_fit: With data, the "p_value" of the best template's residuals.
    """

    _command = "infer"

    parameters: dict[str, Quantiles]
    effective_samples: float
    log_evidence_error: float | None
    sampler: Literal["nested", "importance", "mcmc"]
    diagnostics: dict[str, float]
    # A result from a folder, or from a pickle of the first release, has the files in place of their source.
    _exports: _core.Chains | Files
    information: float | None = field(default=None, kw_only=True)
    fixed: dict[str, float] | None = field(default=None, kw_only=True, metadata=OPTIONAL)
    modes: list[dict[str, Any]] | None = field(default=None, kw_only=True, metadata=OPTIONAL)
    sky: dict[str, float] | None = field(default=None, kw_only=True, metadata=OPTIONAL)
    upper_limits: dict[str, float] | None = field(default=None, kw_only=True, metadata=OPTIONAL)

    @classmethod
    def _of(cls, values: dict[str, Any]) -> Self:
        parameters = {
            name: filled(Quantiles, each | {"prior": each["prior"] and tuple(each["prior"])})
            for name, each in values["parameters"].items()
        }
        return filled(cls, values | {"parameters": parameters} | ({} if parameters else {"_exports": {}}))

    @classmethod
    def _loaded(cls, values: dict[str, Any], folder: Path) -> Self:
        samples = read_table(folder / "posterior.csv") if values["parameters"] else {}
        files = (file for file in folder.iterdir() if file.name in values["files"])
        exports = {
            file.name: file.read_bytes() for file in sorted(files) if not file.name.startswith("input-")
        }
        return super()._loaded(values | {"samples": samples, "_exports": exports}, folder)

    def _columns(self) -> dict[str, Any]:
        return self.samples

    def _headlines(self) -> list[str]:
        intervals = [f"{name}={_interval(each)}" for name, each in self.parameters.items()]
        return intervals + super()._headlines()

    def _tables(self) -> Files | _core.Chains:
        return self._exports

    def _drawing(self) -> _core.Drawing:
        if isinstance(self._exports, _core.Chains):
            return self._exports.figure()
        parameters = [
            {"name": name, "values": values.tolist(), "prior": known.prior, "truth": known.truth}
            | _turn(name, known)
            for name, values in self.samples.items()
            if (known := self.parameters.get(name))
        ]
        levels = list(self.samples.get("log_likelihood", []))
        chains = {"parameters": parameters, "weights": [1] * len(levels), "log_likelihoods": levels}
        return _core.Chains(json.dumps(chains)).figure()

    def _state(self) -> dict[str, Any]:
        exports = self._exports
        return super()._state() | {
            "_exports": exports.json() if isinstance(exports, _core.Chains) else exports
        }

    def _restore(self, state: dict[str, Any]) -> None:
        exports = state["_exports"]
        super()._restore(state | {"_exports": _core.Chains(exports) if isinstance(exports, str) else exports})


def _turn(name: str, known: Quantiles) -> dict[str, tuple[float, float]]:
    """For an angle, the period around its interval, in which a figure shows it."""
    middle, period = (known.q025 + known.q975) / 2, _PERIODS.get(name)
    return {"turn": (middle - period / 2, middle + period / 2)} if period else {}


def _interval(each: Quantiles) -> str:
    """The median and the distances to the ends of the 95% interval, to the figures that those warrant."""
    width = each.q975 - each.q025
    figures = 2 + math.ceil(math.log10(max(1, abs(each.median) / width))) if width > 0 else 4
    return f"{each.median:.{figures}g} -{each.median - each.q025:.2g} +{each.q975 - each.median:.2g}"


@dataclass(frozen=True)
class Explanation(Versioned):
    """One hypothesis of a comparison. Its evidence is None if its run stopped before it had a sample.

    Attributes:
        log_evidence, log_evidence_error: ln Z, relative to pure noise.
        information: What the width of its priors costs ln Z.
        log10_bayes_factor, log10_bayes_factor_error: For the templates against it. They have none themselves.
        log10_occam_factor: The part of that which is the priors' width.
        best_fit, log_likelihood: Its best template's parameters by name, and ln L.
        snr_loss, dephasing_cycles: The fraction of the signal-to-noise ratio that this loses, and its cycles
            less the signal's.
        chirp_mass_bias, m1_bias, m2_bias: Its masses less the signal's, in M☉.
        frequency, unexplained_phase: Its phase less the signal's in rad, after the best shifts in time and
            phase, against the frequency in Hz.
    """

    log_evidence: float | None
    log_evidence_error: float | None
    information: float | None
    log10_bayes_factor: float | None
    log10_bayes_factor_error: float | None
    log10_occam_factor: float | None
    log_likelihood: float | None
    snr_loss: float | None
    dephasing_cycles: float | None
    chirp_mass_bias: float | None
    m1_bias: float | None
    m2_bias: float | None
    best_fit: dict[str, float]
    converged: bool
    frequency: Array = field(compare=False, repr=False)
    unexplained_phase: Array = field(compare=False, repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class BayesFactor(Drawn, _Run):
    """The result of `compare`.

    Attributes:
        log10_bayes_factor, log10_bayes_factor_error: For the dress. They are None before any sample.
        log_evidence, vacuum_log_evidence: ln Z of each, relative to pure noise.
        vacuum_chirp_mass: That of the best vacuum template, in M☉. Its `_bias` is that less the
            signal's, and its `_width` is the vacuum posterior's standard deviation.
        vacuum_log_likelihood, vacuum_dephasing_cycles, vacuum_snr_loss: That template's ln L, its cycles
            less the signal's, and the fraction of the signal-to-noise ratio that it loses.
        chirp_mass_prior, log10_q_prior: The ends of the priors that all models share. The first is in M☉.
        hypotheses: The `Explanation` by the templates, by vacuum and by each other rival, under its name.
        samples: The dress's posterior, as in `Measurement`. It is not saved.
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
    log10_q_prior: tuple[float, float] | None = field(default=None, kw_only=True, metadata=OPTIONAL)
    # A result of the first release has none.
    hypotheses: dict[str, Explanation] | None = field(default=None, kw_only=True, metadata=OPTIONAL)

    @classmethod
    def _of(cls, values: dict[str, Any]) -> Self:
        priors = {name: tuple(values[name]) for name in _SHARED_PRIORS if values.get(name)}
        hypotheses = {
            name: filled(Explanation, {k: np.array(v) if isinstance(v, list) else v for k, v in each.items()})
            for name, each in values.get("hypotheses", {}).items()
        }
        return filled(cls, values | priors | {"hypotheses": hypotheses or None})

    def _headlines(self) -> list[str]:
        rivals = [
            f"against {name}: {each.log10_bayes_factor:.4g}"
            for name, each in (self.hypotheses or {}).items()
            if name != "vacuum" and each.log10_bayes_factor is not None
        ]
        return [line for line in super()._headlines() if not line.startswith("vacuum_")] + rivals

    def _tables(self) -> Files:
        return {"hypotheses.csv": self._hypotheses().csv()} if self.hypotheses else {}

    def _drawing(self) -> _core.Drawing:
        return self._hypotheses().figure()

    def _hypotheses(self) -> _core.Hypotheses:
        if not self.hypotheses:
            raise ValueError("this result is from a release that kept no hypotheses; run it again")
        values = {name: members(each) for name, each in self.hypotheses.items()}
        return _core.Hypotheses(json.dumps(values, default=np.ndarray.tolist))


def infer(
    system: System,
    *,
    resume: Measurement | None = None,
    threads: int | None = None,
    **sampling: Unpack[Sampling],
) -> Measurement:
    """Sample the posterior of the templates' parameters, such as γ, ρ₆, the chirp mass and the mass ratio.

    Args:
        sampler: "nested" or "importance", which also give the evidence, or "mcmc". The default
            is "nested" for the paper's analysis, and "importance" for any other.
        effective_samples: The least number wanted; 5000 by default.
        log_evidence_error: The largest error of ln Z; 0.1 by default.
        max_calls, max_seconds: Budgets. A run that spends one warns, and is not `converged`.
        resume: Such a run, to go on from. Only the budgets may differ.
        seed: 0 by default. Results do not depend on `threads`, which is all cores by default.
        prior: The (low, high) or (low, high, "log") of any sampled parameter, by its name. The defaults
            are the paper's, with ranges of the chirp mass and the mass ratio that hold the posterior.
        fix: The names of parameters to hold at the signal's values, or a dict of values to hold them at.
        prior_gamma, prior_rho6, prior_chirp_mass, prior_log10_q: Other ways to give a (low, high).
        log_uniform_rho6: Makes the prior on ρ₆ uniform in its logarithm.
        default_priors: "paper" keeps the default prior on the mass ratio from adapting to the posterior.
    """
    setup, settings = setup_of(system), sampling_settings(sampling)
    checkpoint = _checkpoint(resume, Measurement, system, settings)
    outcome, exports = _core.infer(setup, json.dumps(settings), checkpoint, thread_count(threads))
    values = _values(system, settings, *outcome)
    warn(values["warnings"])
    return Measurement._of(values | {"_exports": exports})


def compare(
    system: System,
    *,
    against: Model | Effect | Sequence[Model | Effect] | None = None,
    resume: BayesFactor | None = None,
    threads: int | None = None,
    **sampling: Unpack[Sampling],
) -> BayesFactor:
    """The Bayes factor of the templates against vacuum and any other rivals, and the best fit of each.

    `against` lists the rivals, in place of the system's. The other arguments are those of `infer`, but the
    sampler cannot be "mcmc". A prior may be on a parameter of any of the models.
    """
    if against is not None and isinstance(system, System):
        system = system.replace(against=against)
    setup, settings = setup_of(system), sampling_settings(sampling)
    checkpoint = _checkpoint(resume, BayesFactor, system, settings)
    outcome = _core.compare(setup, json.dumps(settings), checkpoint, thread_count(threads))
    values = _values(system, settings, *outcome)
    warn(values["warnings"])
    return BayesFactor._of(values)


def sampling_settings(sampling: Mapping[str, Any]) -> dict[str, Any]:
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
        raise ValueError(
            f"resume: that run {'has finished' if run.converged else 'was saved without its state'}"
        )
    # The run goes on under the priors that it had, and its record must say so.
    if settings.get("default_priors") is None and "default_priors" in run.settings:
        settings["default_priors"] = run.settings["default_priors"]
    now, before = _identity(run._command, system, settings), _identity(run._command, run.system, run.settings)
    changed = sorted(
        name for name in (now.keys() | before.keys()) - _BUDGETS if now.get(name) != before.get(name)
    )
    if changed:
        raise ValueError(f"resume: that run had another {changed[0]}; restore it, or start anew")
    return run._checkpoint


def _identity(command: str, system: System, settings: dict[str, Any]) -> dict[str, Any]:
    """What decides a run's result, whether it was given or left to its default."""
    # Which priors are defaults depends on the templates.
    templates = {name: system.settings.get(name) for name in _OF_TEMPLATES}
    header = json.loads(_core.header((command, json.dumps(templates), json.dumps(settings)), system._terms()))
    return dict(header["settings"], seed=header["seed"], system=system)


def _values(
    system: System, settings: dict[str, Any], text: str, samples: dict[str, Array], checkpoint: bytes | None
) -> dict[str, Any]:
    return dict(json.loads(text), system=system, settings=settings, samples=samples, _checkpoint=checkpoint)
