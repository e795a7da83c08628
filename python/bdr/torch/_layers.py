"""Converting a model's layers in place."""

from __future__ import annotations

from fnmatch import fnmatchcase
from typing import Any, Callable, Iterable, TypeVar

import torch
from torch import nn

from .._native import InputError
from ._arithmetic import FP32, Arithmetic, Product
from ._guard import UnsupportedError
from ._scope import make_arithmetic, run_with

Model = TypeVar("Model", bound=nn.Module)

_EMULATED = (nn.Linear, nn.Conv1d, nn.Conv2d, nn.MultiheadAttention, nn.Embedding, nn.EmbeddingBag)
_REFUSED = (nn.RNNBase, nn.RNNCellBase, nn.Bilinear, nn.Conv3d, nn.ConvTranspose1d,
            nn.ConvTranspose2d, nn.ConvTranspose3d, torch.jit.ScriptModule)


def _title(name: str) -> str:
    return f"the layer {name!r}" if name else "the model"


class Forward:
    """Stands in for a module's `forward`. Unlike a closure, it can be copied and pickled."""

    def __init__(self, own: Callable[..., Any], name: str, arithmetic: Arithmetic | None) -> None:
        self.__wrapped__: Callable[..., Any] = own.__wrapped__ if isinstance(own, Forward) else own
        self.title = _title(name)
        self.arithmetic = arithmetic
        self.products = 0
        self.recorded: list[Product] | None = None

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        with run_with(self.arithmetic, self.title, self._note):
            return self.__wrapped__(*args, **kwargs)

    def _note(self, product: Product) -> None:
        self.products += 1
        if self.recorded is not None:
            a, b = product.a.detach().clone(), product.b.detach().clone()
            self.recorded.append(product._replace(a=a, b=b))


def _excluded(model: nn.Module, patterns: Iterable[str]) -> set[nn.Module]:
    modules = dict(model.named_modules(remove_duplicate=False))
    excluded: set[nn.Module] = set()
    for pattern in patterns:
        matches = [module for name, module in modules.items() if fnmatchcase(name, pattern)]
        if not matches:
            raise InputError(f"no layer is named {pattern!r}; see model.named_modules()")
        excluded.update(part for module in matches for part in module.modules())
    return excluded


def _check_layer(name: str, module: nn.Module, excluded: set[nn.Module]) -> None:
    if isinstance(module, _REFUSED):
        raise UnsupportedError(
            f"{_title(name)} is a {type(module).__name__}, which is not emulated; "
            f"to run it in FP32, pass exclude=[{name!r}]")
    if isinstance(module, nn.MultiheadAttention) and module.out_proj in excluded:
        raise InputError(f"{_title(name)} runs its out_proj itself; exclude both or neither")


def convert(
    model: Model, format: str, weights: str | None = None, backward: str | None = None, *,
    exclude: str | Iterable[str] = (), elementwise: str = FP32, **options: Any,
) -> Model:
    """Makes every product in the `forward` of `model` and of its layers run on the unit.

    The model is changed in place and returned; its parameters and `state_dict` stay as they are.
    `format` is that of the activations, and the default for `weights` and for `backward`, where
    "fp32" leaves the backward pass to PyTorch. Layers whose names match a shell pattern in
    `exclude` run in FP32, with all that is in them. `elementwise="bf16"` rounds the other work.
    `options` are those of `bdr.matmul`. Converting a layer again replaces its settings.
    If `format` is a list such as "mx9+mx6@2", `mode` and `backward` each name one of its modes.
    """
    arithmetic = make_arithmetic(format, weights, backward, elementwise, options)
    excluded = _excluded(model, [exclude] if isinstance(exclude, str) else exclude)
    for name, module in model.named_modules():
        if arithmetic is not None and module not in excluded:
            _check_layer(name, module, excluded)
    for name, module in model.named_modules():
        vars(module)["forward"] = Forward(module.forward, name,
                                          None if module in excluded else arithmetic)
    return model


def layers(model: nn.Module) -> dict[str, dict[str, Any]]:
    """By name, the `type`, `activations`, `weights` and `backward` of each layer with products.

    `products` counts the forward products that the layer has run on the unit so far. A module that
    multiplies in its own `forward`, as attention often does, is listed once it has run.
    """
    listed = {}
    for name, module in model.named_modules():
        forward = module.forward if isinstance(module.forward, Forward) else None
        products = forward.products if forward else 0
        if products or isinstance(module, _EMULATED + _REFUSED):
            formats = {role: getattr(forward and forward.arithmetic, role, FP32)
                       for role in ("activations", "weights", "backward")}
            listed[name] = {"type": type(module).__name__, **formats, "products": products}
    return listed
