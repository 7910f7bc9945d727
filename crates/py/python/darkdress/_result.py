"""What results share: where they came from, and how they are saved."""

import errno
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import numpy as np

from . import _core
from ._arguments import FilePath
from ._base import Versioned
from ._system import System

T = TypeVar("T")

FORMAT_VERSION = 1
RECORD = "result.json"


def filled(kind: type[T], values: Mapping[str, Any]) -> T:
    """A dataclass, from those of `values` that are its fields."""
    assert is_dataclass(kind)
    return kind(**{each.name: values[each.name] for each in fields(kind)})


@dataclass(frozen=True, eq=False)
class Result(Versioned):
    """The result of a pipeline."""

    _command: ClassVar[str]
    # The fields that the record leaves out.
    _unrecorded: ClassVar[tuple[str, ...]] = ()

    system: System
    settings: dict[str, Any] = field(repr=False)
    warnings: list[str]

    def save(self, out: FilePath, *, overwrite: bool = False) -> list[Path]:
        """Save this in a folder, and list the files. `darkdress rerun FOLDER` computes it again.

        `result.json` has the numbers, settings, seed and versions. Beside it go the result's tables and
        the system's input files. Unless `overwrite` is set, an existing file raises FileExistsError
        and nothing is written.
        """
        folder = Path(out).absolute()
        settings, files = self.system._record(folder)
        settings = {
            k: v for k, v in self._flags(settings).items() if v is not None and v is not False and v != []
        }
        files |= self._tables()
        record = {
            "format_version": FORMAT_VERSION,
            "program_version": _core.VERSION,
            "command": self._command,
            "seed": settings.pop("seed", 0),
            "settings": settings,
            **_members(self, ("system", "settings", *self._unrecorded)),
            "files": list(files),
        }
        # The record goes last, so a folder that has it is complete.
        files[RECORD] = f"{json.dumps(record, indent=2, default=_encoded)}\n".encode()
        for path in (folder / name for name in files if not overwrite):
            if path.exists():
                raise FileExistsError(
                    errno.EEXIST, "Choose another folder, or pass overwrite=True", str(path)
                )
        folder.mkdir(parents=True, exist_ok=True)
        stale = _listed(folder / RECORD) - files.keys()
        if overwrite:
            (folder / RECORD).unlink(missing_ok=True)
        for name, contents in files.items():
            _core.write(folder / name, contents, overwrite)
        for name in stale:
            (folder / name).unlink(missing_ok=True)
        return [folder / name for name in files]

    def _flags(self, of_system: dict[str, Any]) -> dict[str, Any]:
        return of_system | self.settings

    def _tables(self) -> dict[str, bytes]:
        return {}


def _listed(record: Path) -> set[str]:
    """The files that an earlier run lists as its own."""
    try:
        names = json.loads(record.read_bytes())["files"]
        return {name for name in names if name == os.path.basename(name) and record.with_name(name).is_file()}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _members(value: Any, without: tuple[str, ...] = ()) -> dict[str, Any]:
    return {each.name: getattr(value, each.name) for each in fields(value) if each.name not in without}


def _encoded(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray) else _members(value)
