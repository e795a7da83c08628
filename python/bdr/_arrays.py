"""The model, on NumPy arrays. The work runs without the GIL."""

from __future__ import annotations

import math
import os
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._options import make_unit, take_scaling


def _real(values: ArrayLike, dtype: type, order: Any = "K") -> NDArray[Any]:
    """A copy only if the type or the order is another."""
    array = np.asarray(values)
    if not np.can_cast(array.dtype, np.float64, "same_kind"):
        raise _native.InputError(f"an array of {array.dtype} holds no real numbers")
    with np.errstate(over="ignore"):
        array = array.astype(dtype, order, copy=False)
    return array if array.flags.aligned else array.copy()


def _block_axis_last(values: ArrayLike, axis: int) -> NDArray[np.float32]:
    array = np.atleast_1d(values)
    if not -array.ndim <= axis < array.ndim:
        raise _native.InputError(f"--axis must be in {-array.ndim}..{array.ndim - 1}, not {axis}")
    return _real(np.moveaxis(array, axis, -1), np.float32, "C")


def _matrix(values: ArrayLike) -> NDArray[np.float32]:
    array = np.atleast_1d(_real(values, np.float32))
    return array.reshape(math.prod(array.shape[:-1]), array.shape[-1])


def _scaling_only(options: dict[str, Any]) -> _native.Scaling:
    scaling = take_scaling(options)
    if options:
        raise _native.InputError(
            f"there is no option {min(options)!r} here; "
            "the quantizer takes scaling, window, rounding and seed")
    return scaling


def quantize(
    x: ArrayLike, format: str, axis: int = -1, *, jobs: int = 0, **options: Any
) -> NDArray[np.float32]:
    """The values that `x` has in `format`, with blocks along `axis`, as `bdr quantize` gives them.

    `options` are `scaling`, `window`, `rounding` and `seed`. `jobs=0` uses all processors.
    """
    x = np.asarray(x)
    values = _block_axis_last(x, axis)
    rounded = np.empty_like(values)
    _native.quantize(format, values, rounded, _scaling_only(options), jobs)
    return np.moveaxis(rounded, -1, axis).reshape(x.shape)


def matmul(
    a: ArrayLike, b: ArrayLike, format: str, r: int | None = None, *,
    format_b: str | None = None, c: ArrayLike | None = None, mode: int | str | None = None,
    jobs: int = 0, **options: Any,
) -> NDArray[Any]:
    """a [M,K] times b [N,K] transposed, as the unit computes it and `bdr matmul` gives it.

    M and N count all axes but the last. `r` defaults to 64, or to the block size if that is larger.
    Each dot product starts from its value in `c` [M,N]. `options` are any other unit option, and
    those of `quantize`. The result is float32; with `result="int32"` it is int32, or float64 if
    any software scale is not 1. With a list of formats such as "mx9+mx6@2", `mode` is the one to
    run in, by name or index; it defaults to the first.
    """
    scaling = take_scaling(options)
    unit = make_unit(format, format_b, {"r": r, "mode": mode, **options})
    a, b = _matrix(a), _matrix(b)
    product = np.empty((len(a), len(b)), np.float32)
    start = None if c is None else _real(c, np.float64, "C")
    if start is not None and start.shape != product.shape:
        raise _native.InputError(
            f"C is {list(start.shape)}, but the result is {list(product.shape)}; "
            "give it that shape")
    exact = np.empty(product.shape, np.float64) if unit.gives_integers else None
    scaled = unit.multiply(a, b, product, scaling, jobs, start, exact)
    if exact is None:
        return product
    return exact if scaled else exact.astype(np.int32)


def qsnr(
    x: ArrayLike, format: str, axis: int = -1, *, jobs: int = 0, **options: Any
) -> dict[str, Any]:
    """How faithfully `format` holds the vectors along `axis`, with the keys of `bdr qsnr --json`.

    `qsnr_db` is the mean over the vectors. `options` are those of `quantize`; as in the command,
    scaling defaults to "delayed".
    """
    return _native.qsnr(format, _block_axis_last(x, axis), _scaling_only(options), jobs)


def load(tensor: str | os.PathLike[str]) -> NDArray[np.float32]:
    """Reads a tensor as the commands do: a file, or `model.safetensors:tensor.name`."""
    values, notes = _native.load(os.fsencode(tensor))
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return np.asarray(values)
