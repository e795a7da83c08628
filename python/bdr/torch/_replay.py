"""Saving a layer's real operands for the generated RTL."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import nn

from .._native import InputError
from ._arithmetic import Product, to_array
from ._layers import Forward


def _record(model: nn.Module, layer: str, inputs: tuple[Any, ...]) -> list[Product]:
    """The layer's forward products, one for each matrix of a stack."""
    module = dict(model.named_modules(remove_duplicate=False)).get(layer)
    if module is None:
        raise InputError(f"no layer is named {layer!r}; see bdr.torch.layers(model)")
    forward = module.forward
    if not isinstance(forward, Forward) or forward.arithmetic is None:
        raise InputError(f"the layer {layer!r} runs in FP32; convert it first")
    products: list[Product] = []
    forward.recorded = products
    try:
        with torch.no_grad():
            model(*inputs)
    finally:
        forward.recorded = None
    return [product._replace(a=a, b=b) for product in products if product.a.numel()
            for a, b in (zip(product.a, product.b) if product.a.dim() == 3 else [product[2:]])]


def save_layer(
    model: nn.Module, layer: str, inputs: Any, folder: str | os.PathLike[str], *,
    product: int = 0, bench_rows: int = 16,
) -> dict[str, Any]:
    """Runs a converted model on `inputs`, a tensor or a tuple, and saves one product of a layer.

    `folder` gets the operands' code files in `a/` and `b/`, the result before any bias in `c.npy`,
    and the unit in `rtl/`, whose bench runs the first `bench_rows` rows of a against those of b.
    `product` picks among the layer's own products, in the order that they run; each group or head
    counts as one. Returns their number, the sizes, and the unit's command-line `arguments`
    and `mode`.
    """
    if bench_rows < 1:
        raise InputError(f"bench_rows must be 1 or more, not {bench_rows}")
    products = _record(model, layer, inputs if isinstance(inputs, tuple) else (inputs,))
    if not -len(products) <= product < len(products):
        raise InputError(f"the layer {layer!r} ran {len(products)} products of its own, so it has "
                         f"no product {product}; see bdr.torch.layers(model)")
    chosen = products[product]
    a, b = to_array(chosen.a.contiguous()), to_array(chosen.b.contiguous())
    chosen.unit.write_replay(os.fsencode(folder), a, b, chosen.scaling, bench_rows)
    np.save(Path(folder, "c.npy"), to_array(chosen.compute()))
    return {"arguments": chosen.unit.arguments, "mode": chosen.unit.mode, "m": len(a), "n": len(b),
            "k": a.shape[1], "products": len(products)}
