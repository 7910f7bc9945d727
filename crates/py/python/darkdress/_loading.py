"""Reading a saved result, whether Python or the command wrote it."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NoReturn

from . import _core
from ._arguments import FilePath
from ._base import warn
from ._data import Coverage
from ._effect import Effect, Sum, terms_of
from ._evolve import Evolution
from ._sampling import BayesFactor, Measurement
from ._summary import Summary
from ._system import ARGUMENTS, System
from ._waveform import Waveform

_FORMAT_VERSION = 1
# Without LISA's channels, these belong to a waveform and not to its system.
_OF_WAVEFORMS = {"inclination", "coalescence_time", "coalescence_phase"}
_KINDS: dict[str, type[Summary | Waveform | Evolution | Measurement | BayesFactor | Coverage]] = {
    "summary": Summary,
    "waveform": Waveform,
    "evolve": Evolution,
    "infer": Measurement,
    "compare": BayesFactor,
    "coverage": Coverage,
}


class AbsentSystem(System):
    """Stands for the system of a loaded result whose input files are gone. Using it raises ValueError."""

    def __init__(self, cause: str) -> None:
        self._cause = cause

    def __getattr__(self, name: str) -> NoReturn:
        if name in (
            "_setup",
            "_values",
            "_settings",
            "_files",
            "_noise",
            "_effects",
            "_rows",
        ) or not name.startswith("_"):
            raise ValueError(f"system: {self._cause}")
        raise AttributeError(name)

    def __repr__(self) -> str:
        return f"<no System: {self._cause}>"

    def _state(self) -> dict[str, Any]:
        return {"cause": self._cause}

    def _restore(self, state: dict[str, Any]) -> None:
        self._cause = state["cause"]


def load(path: FilePath, effects: Iterable[Effect] = ()) -> Any:
    """The result in a folder that `save` or the command's `--out` wrote, or in its `result.json`.

    It is a `Summary`, `Waveform`, `Evolution`, `Measurement`, `BayesFactor` or `Coverage`. The system's
    input files are looked for in the folder, and then where the run found them. If one is gone or has
    changed, the numbers still load, with a warning, but the result's `system` cannot be used. So it is if
    the run had an `Effect` that is not among `effects`, since a record holds only its name.
    """
    file = Path(path) / "result.json" if os.path.isdir(path) else Path(path)
    if not file.exists():
        _core.recover(file.parent)
    try:
        record = json.loads(file.read_bytes())
        if record["format_version"] > _FORMAT_VERSION:
            raise ValueError(f"its format is version {record['format_version']}; use a later release")
        if record["command"] not in _KINDS:
            raise ValueError(f"it is from `{record['command']}`, not one of {', '.join(_KINDS)}")
        is_averaged_wave = record["command"] == "waveform" and record["settings"].get("response") != "tdi"
        names = set(ARGUMENTS) - (_OF_WAVEFORMS if is_averaged_wave else set())
        names.update(*record.get("python_effects", {}).values())
        of_system = {k: v for k, v in record["settings"].items() if k in names}
        system = _system(of_system, record, file.parent, {effect.name: effect for effect in effects})
        settings = {k: v for k, v in record["settings"].items() if k not in names}
        result = _KINDS[record["command"]]._loaded(
            record | {"system": system, "settings": settings}, file.parent
        )
    except KeyError as error:
        raise ValueError(f"{file}: this is not a whole result of darkdress, since it lacks {error}") from None
    except (ValueError, TypeError, AttributeError) as error:
        raise ValueError(f"{file}: this cannot be loaded as a result: {error}") from None
    if isinstance(system, AbsentSystem):
        warn([system._cause])
    return result


def _system(
    settings: dict[str, Any], record: dict[str, Any], folder: Path, effects: dict[str, Effect]
) -> System:
    if missing := record.get("python_effects", {}).keys() - effects.keys():
        return AbsentSystem(f"the run's model has the Python effect {min(missing)}; pass it in `effects`")

    def with_effects(model: str) -> Sum:
        return Sum.of(*(effects.get(term, term) for term in terms_of(model)))

    settings |= {name: with_effects(settings[name]) for name in settings.keys() & {"model", "template_model"}}
    settings["against"] = [with_effects(model) for model in settings.get("against", [])] or None
    # The first release's Python wrote no hashes, and kept every input among the folder's files.
    kept = {k: None for k, v in settings.items() if isinstance(v, str) and _name(v) in record["files"]}
    for name, fingerprint in (kept | record.get("inputs", {})).items():
        places = (folder / _name(settings[name]), Path(settings[name]))
        found = (each for each in places if each.is_file() and fingerprint in (None, _hash(name, each)))
        if (place := next(found, None)) is None:
            cause = f"the run's {name} {settings[name]} is gone or has changed; put a copy in {folder}"
            return AbsentSystem(cause)
        settings[name] = place
    try:
        return System(**settings)
    except OSError as error:
        # A pipe leaves no hash.
        return AbsentSystem(f"an input of the run can't be read: {error}")


def _name(path: str) -> str:
    """A file's name, even if another operating system wrote its path."""
    return path.replace("\\", "/").rpartition("/")[2]


def _hash(name: str, path: Path) -> Any:
    return json.loads(_core.header(("summary", json.dumps({name: str(path)}), "{}")))["inputs"].get(name)
