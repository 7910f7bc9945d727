"""A user's arrays of data, as the rows of a series."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arguments import Array, real

_KINDS = (
    ("time", "strain"),
    ("frequency", "re", "im"),
    ("frequency", "strain"),
    ("time", "a", "e", "t"),
    ("frequency", "a", "e", "t"),
    ("frequency", "a_re", "a_im", "e_re", "e_im", "t_re", "t_im"),
)
_FORMS = (
    "give a file, an array with a row for each sample, a table with the columns of a file, the pair "
    "(times, strain), or the pair (frequencies, complex strain)"
)


def file_of(source: Any) -> Any:
    """The path of an archive that `np.load` has opened, so that it is read as the command reads it."""
    path = source.zip.filename if isinstance(source, np.lib.npyio.NpzFile) and source.zip else None
    return path if isinstance(path, str) and os.path.isfile(path) else source


def rows_of(source: Any) -> Array:
    """A new array that can't be changed, as `data.npy` would hold it."""
    if hasattr(source, "columns") or isinstance(source, Mapping):
        present = set(getattr(source, "columns", source))
        kinds = [names for names in _KINDS if present.issuperset(names)]
        if len(kinds) != 1:
            raise ValueError(f"data: the table needs the columns {'; or '.join(map(', '.join, _KINDS))}")
        rows = _stacked([source[name] for name in kinds[0]])
        # The width alone says what the rows hold.
        if rows.shape[1] not in ((2, 4) if kinds[0][0] == "time" else (3, 7)):
            raise TypeError("data: a time series must be real, and a frequency series complex or in parts")
    elif isinstance(source, tuple):
        rows = _stacked(list(source))
    else:
        rows = real("data", source)
    if rows.ndim != 2:
        raise TypeError(f"data: {_FORMS}")
    rows.flags.writeable = False
    return rows


def _stacked(columns: list[Any]) -> Array:
    """Times or frequencies and then the channels, where a complex channel becomes two columns."""
    parts = [
        part for each in columns[1:] for part in ((each.real, each.imag) if _is_complex(each) else (each,))
    ]
    if not parts:
        raise TypeError(f"data: {_FORMS}")
    if len(parts) not in (len(columns) - 1, 2 * len(columns) - 2):
        raise TypeError("data: the channels must all be real, or all be complex")
    first = real("times" if len(parts) % 2 else "frequencies", columns[0])
    arrays = [first, *(real("strain" if len(parts) % 2 else "transform", part) for part in parts)]
    if first.ndim != 1 or any(array.shape != first.shape for array in arrays):
        shapes = ", ".join(str(array.shape) for array in arrays)
        raise ValueError(f"data: the shapes are {shapes}, but must be flat and of one length")
    return np.column_stack(arrays)


def _is_complex(values: Any) -> bool:
    return hasattr(values, "imag") and bool(np.iscomplexobj(values))
