"""Turning what users pass into plain settings and flat arrays. The Rust code checks their ranges."""

import math
import numbers
import os
import reprlib
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._units import without_unit

Array: TypeAlias = NDArray[np.float64]
FilePath: TypeAlias = str | os.PathLike[str]

_WORDS = {"preset", "model", "template_model", "gravity", "template_gravity", "sampler"}
_WORDS |= {"friction", "template_friction", "response", "extrinsic"}
# These are a word or a number.
_REACHES = {"b_max", "template_b_max"}
_SWITCHES = {"accretion", "template_accretion", "source_frame", "log_uniform_rho6"}
_SWITCHES |= {"no_signal", "time_domain"}
_COUNTS = {"points", "effective_samples", "max_calls", "seed", "noise_seed", "injections"}
_LISTS = {"frequencies", "snapshots", "prior_gamma", "prior_rho6", "prior_chirp_mass", "prior_log10_q"}
# The bytes that are read at a time.
_BLOCK = 1 << 20


def real(name: str, values: ArrayLike) -> Array:
    """A new array of doubles, in the argument's unit. What a cast would lose, such as a mask, is refused."""
    numbers_only = without_unit(name, values)
    try:
        array = np.asarray(numbers_only)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    # Python's integers go beyond 64 bits, as densities do.
    is_real = array.dtype.kind in "iuf" or (
        array.dtype.kind == "O" and all(isinstance(value, numbers.Real) for value in array.flat)
    )
    if not is_real:
        raise TypeError(f"{name}: the value is {reprlib.repr(values)}, but must be real")
    return array.astype(np.float64, order="C")


def finite(name: str, values: ArrayLike) -> Array:
    """As `real`, but without NaN or infinity."""
    array = real(name, values)
    if not np.isfinite(array).all():
        raise ValueError(f"{name}: a value is {array[~np.isfinite(array)][0]}, but must be finite")
    return array


def number(name: str, value: Any) -> float:
    """One finite number, which may be text such as "7/3"."""
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    if isinstance(value, str):
        try:
            value = Fraction(value) if "/" in value else float(value)
        except (ValueError, ZeroDivisionError):
            raise ValueError(f"{name}: the value is {value!r}, but must be a number") from None
    array = finite(name, value)
    if array.ndim:
        raise TypeError(f"{name}: the value is {reprlib.repr(value)}, but must be one number")
    return float(array)


def count(name: str, value: Any, least: int = 0, most: int = 2**64 - 1) -> int:
    """A whole number, which may be written as 1e6."""
    given = int(value) if isinstance(value, numbers.Integral) else number(name, value)
    if given != int(given) or not least <= given <= most:
        raise ValueError(f"{name}: the value is {value!r}, but must be a whole number from {least} to {most}")
    return int(given)


def thread_count(threads: int | None) -> int:
    """The number of threads, or 0 for all cores."""
    return 0 if threads is None else count("threads", threads, 1, 1024)


def paired(names: tuple[str, str], first: ArrayLike, second: ArrayLike) -> tuple[Array, Array]:
    """The two columns of a table."""
    x, y = real(names[0], first), real(names[1], second)
    if x.ndim != 1 or x.shape != y.shape:
        shapes = f"the shapes are {x.shape} and {y.shape}"
        raise ValueError(f"{', '.join(names)}: {shapes}, but must be flat and of one length")
    return x, y


def plain(given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that are set, as JSON can hold them."""
    settings: dict[str, Any] = {}
    for name, value in given.items():
        if value is None:
            continue
        if name in _WORDS:
            if not isinstance(value, str):
                raise TypeError(f"{name}: the value is {value!r}, but must be a string")
            settings[name] = str(value)
        elif name == "tdi_generation":
            settings[name] = str(value)
        elif name in _SWITCHES:
            if not isinstance(value, bool | np.bool_):
                raise TypeError(f"{name}: the value is {value!r}, but must be True or False")
            # Unset, the templates' switch follows the signal's.
            if value or name == "template_accretion":
                settings[name] = bool(value)
        elif name in _REACHES and isinstance(value, str):
            settings[name] = str(value)
        elif name in _COUNTS:
            settings[name] = count(name, value)
        elif name == "against":
            settings[name] = _models(name, value)
        elif name in ("prior", "fix"):
            settings[name] = _choices(name, value)
        elif name in _LISTS:
            settings[name] = finite(name, value).ravel().tolist()
        else:
            settings[name] = number(name, value)
    return settings


def _models(setting: str, given: Any) -> list[str]:
    """The names of a list of models, which may be written as one with commas."""
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise TypeError(f"{setting}: the value is {reprlib.repr(given)}, but must be a list of models")
    return [name for text in names for name in text.split(",")]


def _choices(setting: str, given: Any) -> list[str]:
    """`prior` or `fix` as the command's words, from those words or from a mapping by parameter."""
    if not isinstance(given, Mapping):
        words = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
        if not all(isinstance(word, str) for word in words):
            raise TypeError(f"{setting}: the value is {reprlib.repr(given)}, but must be a dict, or strings")
        return [str(word) for word in words]
    if setting == "fix":
        return [name if value is None else f"{name}={number(name, value)!r}" for name, value in given.items()]
    return [_prior(name, value) for name, value in given.items()]


def _prior(name: str, given: Any) -> str:
    low, high, is_log = prior_range(name, given)
    return f"{name}={low!r}:{high!r}" + ":log" * is_log


def prior_range(name: str, given: Any) -> tuple[float, float, bool]:
    """The ends of a prior, and whether it is uniform in the logarithm."""
    parts = list(given) if np.iterable(given) and not isinstance(given, str) else []
    is_log = len(parts) == 3 and isinstance(parts[2], str) and parts[2] == "log"
    if len(parts) != 2 + is_log:
        forms = '(low, high) or (low, high, "log")'
        raise ValueError(f"prior: that of {name} is {reprlib.repr(given)}, but must be {forms}")
    # A column keeps its unit only as a whole.
    ends = finite(name, given) if hasattr(given, "unit") else [number(name, end) for end in parts[:2]]
    return float(ends[0]), float(ends[1]), is_log


def read_file(path: FilePath) -> bytes:
    """All of a file, unless it is larger than the table reader takes."""
    with open(os.fspath(path), "rb") as file:
        if os.fstat(file.fileno()).st_size <= _core.SIZE_LIMIT:
            # A read sets aside all that it is asked for, and a pipe has no size to ask for.
            contents = bytearray()
            while len(contents) <= _core.SIZE_LIMIT:
                if not (block := file.read(_BLOCK)):
                    return bytes(contents)
                contents += block
    raise ValueError(f"{os.fspath(path)}: the file is larger than the limit of {_core.SIZE_LIMIT >> 20} MiB")


def read_table(path: FilePath) -> dict[str, Array]:
    """The columns of a CSV file that darkdress wrote."""
    with open(path, encoding="utf-8") as file:
        names = file.readline().strip().split(",")
        rows = np.loadtxt(file, delimiter=",", ndmin=2)
    return dict(zip(names, rows.T.copy(), strict=True))


def table(columns: Mapping[str, Array], header: bool = True) -> bytes:
    """An input that was given as arrays, as CSV from which every number is read back exactly."""
    rows = zip(*(column.ravel().tolist() for column in columns.values()), strict=True)
    lines = [",".join(columns)] * header + [",".join(map(repr, row)) for row in rows]
    return "".join(f"{line}\n" for line in lines).encode()
