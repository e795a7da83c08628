"""From keyword arguments to the library's units and scaling options."""

from __future__ import annotations

import functools
import operator
from typing import Any, Mapping

from . import _native

_SCALING_KEYS = ("scaling", "window", "rounding", "seed")


def _word(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def take_scaling(options: dict[str, Any]) -> _native.Scaling:
    """Removes the quantizer's options from `options`."""
    given = {key: options.pop(key, None) for key in _SCALING_KEYS}
    for key in ("window", "seed"):
        if given[key] is not None and not 0 <= operator.index(given[key]) < 2**64:
            raise _native.InputError(f"--{key} must be in 0..2^64 - 1, not {given[key]}")
    return _native.Scaling(*given.values())


@functools.lru_cache(maxsize=256)
def _cached_unit(format: str, words: tuple[tuple[str, str], ...], mode: str) -> _native.Unit:
    return _native.Unit(format, words, mode)


def make_unit(format: str, format_b: str | None, options: Mapping[str, Any]) -> _native.Unit:
    """`options` are the unit's and `mode`. One that is None keeps its default."""
    given = {"b": format_b, **options}
    words = {key: _word(value) for key, value in given.items() if value is not None}
    mode = words.pop("mode", "0")
    return _cached_unit(format, tuple(words.items()), mode)
