"""Warnings, and the form of every pickle."""

import warnings
from collections.abc import Iterable
from typing import Any

PICKLE_FORMAT = 1


class ModelWarning(UserWarning):
    """A model is used outside its valid range, or a result is provisional."""


def warn(messages: Iterable[str]) -> None:
    """Warn at the line that called the public function."""
    for message in messages:
        warnings.warn(message, ModelWarning, stacklevel=3)


class Versioned:
    """An object that pickles as plain data, after a format version."""

    def _state(self) -> dict[str, Any]:
        return dict(vars(self))

    def _restore(self, state: dict[str, Any]) -> None:
        vars(self).update(state)

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return PICKLE_FORMAT, self._state()

    def __setstate__(self, saved: tuple[int, dict[str, Any]]) -> None:
        if saved[0] != PICKLE_FORMAT:
            raise ValueError(f"this darkdress cannot read pickles of format {saved[0]}; use a later release")
        self._restore(saved[1])
