from os import PathLike
from pathlib import Path
from typing import Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "SIZE_LIMIT",
    "VERSION",
    "Likelihood",
    "Measurement",
    "Noise",
    "Setup",
    "compare",
    "infer",
    "write",
]

_Path: TypeAlias = str | PathLike[str]
_Array: TypeAlias = NDArray[np.float64]
_Arrays: TypeAlias = dict[str, _Array]
_Outcome: TypeAlias = tuple[str, _Arrays, bytes | None]

SIZE_LIMIT: int
VERSION: str

@final
class Noise:
    @staticmethod
    def named(name: str) -> tuple[Noise, str]: ...
    @staticmethod
    def tabulated(frequencies: _Array, values: _Array, kind: str) -> Noise: ...
    @staticmethod
    def read(path: _Path, kind: str, column: int) -> tuple[_Array, _Array]: ...
    def psd(self, frequencies: _Array) -> _Array: ...

@final
class Setup:
    def __new__(cls, settings: str, noise: Noise) -> Self: ...
    def settings(self) -> str: ...
    def values(self) -> list[tuple[str, float]]: ...
    def summary(self) -> str: ...
    def waveform(self, settings: str, frequencies: _Array, threads: int) -> tuple[_Arrays, list[str]]: ...
    def strain(
        self, frequencies: _Array, inclination: float, time: float, phase: float
    ) -> tuple[list[NDArray[np.complex128]], list[str]]: ...
    def evolve(self, settings: str, radii: _Array | None) -> tuple[str, _Arrays, list[_Arrays]]: ...

@final
class Likelihood:
    def __new__(cls, setup: Setup) -> Self: ...
    def one(self, template: list[float]) -> float: ...
    def many(self, templates: _Array, dense: bool, threads: int) -> _Array: ...

@final
class Measurement:
    def export(self, folder: _Path) -> list[Path]: ...

def infer(
    setup: Setup, settings: str, checkpoint: bytes | None, threads: int
) -> tuple[_Outcome, Measurement]: ...
def compare(setup: Setup, settings: str, checkpoint: bytes | None, threads: int) -> _Outcome: ...
def write(path: _Path, contents: bytes, overwrite: bool) -> None: ...
