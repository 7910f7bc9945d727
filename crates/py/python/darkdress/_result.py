"""What results share: where they came from, and how they are shown and saved."""

import json
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias, TypeVar

import numpy as np

from . import _core
from ._arguments import Array, FilePath
from ._base import Versioned
from ._figure import Figure
from ._system import System

if TYPE_CHECKING:
    from pandas import DataFrame as _DataFrame  # type: ignore[import-untyped, import-not-found, unused-ignore]

T = TypeVar("T")
# Each file's bytes, or the columns of a table.
Files: TypeAlias = Mapping[str, bytes | Mapping[str, Array]]
# Marks a field that only some results have.
OPTIONAL = {"optional": True}


def filled(kind: type[T], values: Mapping[str, Any]) -> T:
    """A dataclass, from those of `values` that are its fields. One with a default may be absent."""
    assert is_dataclass(kind)
    names = [each.name for each in fields(kind) if each.name in values or each.default is MISSING]
    return kind(**{name: values[name] for name in names})


class Tabular(Versioned):
    """A dataclass of numbers and arrays, which has a short repr and converts to a table."""

    def to_dataframe(self) -> "_DataFrame":
        """Its arrays as the columns of a pandas table, or its numbers as one row if it has no arrays."""
        import pandas

        return pandas.DataFrame({name: np.ravel(column) for name, column in self._columns().items()})

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {', '.join(self._headlines())}>"

    def _scalars(self) -> dict[str, Any]:
        scalars = {k: v for k, v in members(self).items() if isinstance(v, float | int | str | None)}
        return {name: value for name, value in scalars.items() if not name.startswith("_")}

    def _arrays(self) -> dict[str, Any]:
        return {name: value for name, value in members(self).items() if isinstance(value, np.ndarray)}

    def _columns(self) -> dict[str, Any]:
        """The columns of `to_dataframe`."""
        return self._arrays() or {k: np.nan if v is None else v for k, v in self._scalars().items()}

    def _headlines(self) -> list[str]:
        scalars = {name: value for name, value in self._scalars().items() if value is not None}
        lines = [f"{k}={v:.4g}" if isinstance(v, float) else f"{k}={v!r}" for k, v in scalars.items()]
        if arrays := self._arrays():
            lines.append(f"{next(iter(arrays.values())).size} values of {', '.join(arrays)}")
        return lines


@dataclass(frozen=True, eq=False, repr=False)
class Result(Tabular):
    """The result of a pipeline."""

    _command: ClassVar[str]
    # The fields that the record leaves out.
    _unrecorded: ClassVar[tuple[str, ...]] = ()

    system: System
    settings: dict[str, Any]
    warnings: list[str]

    def save(self, out: FilePath, *, overwrite: bool = False) -> list[Path]:
        """Save this in a folder, and list the files. `load` reads it, and `darkdress rerun` repeats it.

        `result.json` has the numbers, settings, seed and versions. Beside it go the result's tables and
        the system's input files. Unless `overwrite` is set, an existing file raises FileExistsError
        and nothing is written. An earlier result stays until this one is wholly on the disk.
        """
        folder = Path(out).absolute()
        system, files = self.system._record(folder)
        # An array of any shape, even that of one number, is recorded as a flat list.
        settings = {k: v.ravel().tolist() if hasattr(v, "ravel") else v for k, v in self.settings.items()}
        run = (self._command, json.dumps(system), json.dumps(settings))
        values = members(self, ("system", "settings", *self._unrecorded))
        if effects := self.system._effects:
            values["python_effects"] = {name: effect.parameters for name, effect in effects.items()}
        result = json.dumps(values, default=_encoded)
        tables = self._tables()
        own, chains = ({}, tables) if isinstance(tables, _core.Chains) else (tables, None)
        contents = [(name, _contents(each)) for name, each in [*files.items(), *own.items()]]
        # This raises the kind of OSError that Python users expect.
        folder.mkdir(parents=True, exist_ok=True)
        names = _core.save(folder, (run, self.system._terms()), result, contents, chains, bool(overwrite))
        return [folder / name for name in names]

    @classmethod
    def _loaded(cls, values: dict[str, Any], folder: Path) -> Self:
        """The result whose record is in this folder, and holds these values."""
        return filled(cls, values)

    def _tables(self) -> Files | _core.Chains:
        return {}

    def _headlines(self) -> list[str]:
        return super()._headlines() + [f"{len(self.warnings)} warning(s)"] * bool(self.warnings)


class Drawn:
    """A result that has a figure."""

    def figure(self) -> Figure:
        """The figure that the command draws of this result. A notebook shows it in the result's place."""
        return Figure(self._drawing())

    def _drawing(self) -> _core.Drawing:
        raise NotImplementedError

    def _repr_png_(self) -> bytes | None:
        try:
            return self.figure()._repr_png_()
        except (ValueError, RuntimeError):
            # The notebook then shows the repr, and `figure` says what is wrong.
            return None


def members(value: Any, without: tuple[str, ...] = ()) -> dict[str, Any]:
    """The fields of a dataclass, but for those that are None where the command leaves their key out."""
    unset = [each.name for each in fields(value) if each.metadata and getattr(value, each.name) is None]
    return {
        each.name: getattr(value, each.name) for each in fields(value) if each.name not in (*without, *unset)
    }


def _contents(file: bytes | Mapping[str, Array]) -> bytes | list[tuple[str, list[float]]]:
    if isinstance(file, bytes):
        return file
    return [(name, column.ravel().tolist()) for name, column in file.items()]


def _encoded(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray) else members(value)
