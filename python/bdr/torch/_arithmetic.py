"""Products on a unit, with their gradients."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

import torch
from torch import Tensor

from .. import _native
from .._options import make_unit, take_scaling

FP32 = "fp32"


class Product(NamedTuple):
    """One a [M,K] times b [N,K] transposed, or a stack of them, and how it is computed."""

    unit: _native.Unit
    scaling: _native.Scaling
    a: Tensor
    b: Tensor

    def compute(self) -> Tensor:
        result = self.a.new_empty((*self.a.shape[:-1], self.b.shape[-2]), device="cpu")
        self.unit.multiply(to_array(self.a), to_array(self.b), result.numpy(), self.scaling,
                           torch.get_num_threads(), None, None)
        return result.to(self.a.device)


def to_array(tensor: Tensor) -> Any:
    return tensor.detach().cpu().resolve_neg().numpy()


class _Units(NamedTuple):
    scaling: _native.Scaling
    forward: dict[tuple[bool, bool], _native.Unit]  # By whether a and b are weights.
    backward: _native.Unit | None


class Arithmetic:
    """The formats and unit options of a model, or of a part of one."""

    def __init__(
        self, format: str, weights: str | None, backward: str | None, elementwise: str,
        options: dict[str, Any],
    ) -> None:
        if elementwise.lower() not in (FP32, "bf16"):
            raise _native.InputError(f"elementwise must be one of fp32, bf16, not {elementwise!r}")
        if "b" in options or "format_b" in options:
            raise _native.InputError("a model has no operand b; give its format as weights")
        self.activations = format
        self.weights = weights or format
        self.backward = backward or format
        self.elementwise = elementwise.lower()
        self._options = options
        self._products = 0
        self._units = self._make_units()

    def _make_units(self) -> _Units:
        options = dict(self._options)
        scaling = take_scaling(options).after(0)  # This checks them.
        formats = {False: self.activations, True: self.weights}
        own = make_unit(self.activations, None, options)
        if own.has_modes and self.weights != self.activations:
            raise _native.InputError(
                "with a list of formats, the weights are in the mode's format; drop weights")
        forward = {(a, b): make_unit(formats[a], None if formats[a] == formats[b] else formats[b],
                                     options) for a in formats for b in formats}
        if self.backward.lower() == FP32:
            return _Units(scaling, forward, None)
        if own.has_modes and self.backward != self.activations:
            backward = make_unit(self.activations, None, {**options, "mode": self.backward})
        else:
            backward = make_unit(self.backward, None, options)
        return _Units(scaling, forward, backward)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_units": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._units = self._make_units()

    def _next_scaling(self) -> _native.Scaling:
        # With one seed for all, stochastic rounding would repeat its errors at every step.
        self._products += 1
        return self._units.scaling.after(self._products - 1)

    def product(self, a: Tensor, b: Tensor, are_weights: tuple[bool, bool]) -> Product:
        return Product(self._units.forward[are_weights], self._next_scaling(), a.float(), b.float())

    def multiply(self, product: Product) -> Tensor:
        return _Multiply.apply(product.a, product.b, product, self._multiply_backward)

    def _multiply_backward(self, a: Tensor, b: Tensor) -> Tensor:
        if self._units.backward is None:
            return a @ b.mT
        return self.multiply(Product(self._units.backward, self._next_scaling(), a, b))

    def quantize_table(self, table: Tensor) -> Tensor:
        """An embedding table in the weights' format. Its gradient passes unchanged."""
        format = self._units.forward[True, True].format
        return _Quantize.apply(table.float(), format, self._next_scaling())


class _Multiply(torch.autograd.Function):
    @staticmethod
    def forward(
        ctx: Any, a: Tensor, b: Tensor, product: Product, backward: Callable[..., Tensor]
    ) -> Tensor:
        a_needs_grad, b_needs_grad = ctx.needs_input_grad[:2]
        ctx.save_for_backward(a if b_needs_grad else None, b if a_needs_grad else None)
        ctx.multiply = backward
        return product.compute()

    @staticmethod
    def backward(ctx: Any, dy: Tensor) -> tuple[Tensor | None, ...]:
        a, b = ctx.saved_tensors
        da = None if b is None else ctx.multiply(dy, b.mT)
        db = None if a is None else ctx.multiply(dy.mT, a.mT)
        return da, db, None, None


class _Quantize(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, values: Tensor, format: str, scaling: _native.Scaling) -> Tensor:
        result = values.new_empty(values.shape, device="cpu")
        _native.quantize(format, to_array(values.contiguous()), result.numpy(), scaling,
                         torch.get_num_threads())
        return result.to(values.device)

    @staticmethod
    def backward(ctx: Any, dy: Tensor) -> tuple[Tensor | None, ...]:
        return dy, None, None
