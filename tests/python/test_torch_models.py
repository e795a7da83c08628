"""Converting whole models, and refusing what cannot be emulated."""

import copy
import importlib
import pickle
import subprocess
from collections import OrderedDict
from pathlib import Path

import numpy as np
import pytest

import bdr
import references
from references import SETTINGS, assert_same_bits, torch, with_gradients

nn, F = torch.nn, torch.nn.functional
checkpoint = importlib.import_module("torch.utils.checkpoint").checkpoint


class Gram(nn.Module):
    def forward(self, x):
        return x @ x.T


@pytest.fixture
def model():
    torch.manual_seed(0)
    return nn.Sequential(OrderedDict(
        body=nn.Sequential(nn.Linear(20, 24), nn.ReLU(inplace=True)), head=nn.Linear(24, 6),
        gram=Gram()))


@pytest.fixture
def x():
    return torch.randn(5, 20, generator=torch.Generator().manual_seed(2)).requires_grad_()


def test_layers_can_be_left_out_and_are_listed(model, x):
    hidden = model.head(references.linear(x, *model.body[0].parameters()).relu())
    inputs = [x, model.body[0].weight, model.head.weight]
    expected = with_gradients(references.stacked(hidden, hidden.T), inputs)
    assert bdr.torch.convert(model, exclude="h*", **SETTINGS) is model
    with bdr.torch.emulate("fp8"):  # The layers' own settings win, in both passes.
        assert_same_bits(with_gradients(model(x), inputs), expected)
    formats = dict(activations="mx6", weights="mx4", backward="mx9")
    assert bdr.torch.layers(model) == {
        "body.0": dict(type="Linear", **formats, products=1),
        "head": dict(type="Linear", **dict.fromkeys(formats, "fp32"), products=0),
        "gram": dict(type="Gram", **formats, products=1),
    }


def test_weights_and_backward_default_to_the_format(model, x):
    layer = bdr.torch.convert(model.body[0], "mx4")
    dy = torch.randn(5, 24)
    assert_same_bits(torch.autograd.grad(layer(x), [x], dy),
                     [references.matmul(dy, layer.weight.T, "mx4")])
    assert_same_bits([layer(x)], [references.matmul(x, layer.weight, "mx4") + layer.bias])


def test_an_fp32_backward_pass_is_pytorchs_own(model, x):
    layer = model.body[0]
    inputs = [x, *layer.parameters()]
    expected = with_gradients(layer(x), inputs)[1:]
    with bdr.torch.emulate("mx4", backward="fp32"):
        assert_same_bits(with_gradients(layer(x), inputs)[1:], expected)


def test_converting_keeps_state_and_can_be_copied_and_undone(model, x):
    state, fp32 = model.state_dict(keep_vars=True), model(x)
    y = bdr.torch.convert(model, "mx4")(x)
    assert [*map(id, model.state_dict(keep_vars=True).values())] == [*map(id, state.values())]
    assert list(model.state_dict()) == list(state)
    copies = copy.deepcopy(model), pickle.loads(pickle.dumps(model))
    assert_same_bits([bdr.torch.convert(model, "fp32")(x)], [fp32])
    nn.init.zeros_(model.head.weight)
    assert_same_bits([other(x) for other in copies], [y, y])


@pytest.mark.parametrize("name", ["SGD", "AdamW", "Adagrad"])
def test_any_optimizer_trains_it(name, model, x):
    optimizer = getattr(torch.optim, name)(model.parameters(), lr=0.02)  # Made before converting.
    bdr.torch.convert(model, "mx9")

    def loss():
        optimizer.zero_grad()
        value = F.mse_loss(model(x), torch.eye(5))
        value.backward()
        return value

    losses = [float(optimizer.step(loss)) for _ in range(40)]
    assert losses[-1] < losses[0] / 2


def test_second_derivatives_run_on_the_unit(x):
    with bdr.torch.emulate("mx4"):
        y = x @ x.T
    dy = torch.randn(5, 5, requires_grad=True)
    dx, = torch.autograd.grad(y, x, dy, create_graph=True)
    ddy, = torch.autograd.grad(dx, dy, torch.ones_like(dx))
    half = references.matmul(torch.ones_like(x), x, "mx4")
    assert torch.equal(ddy, half + half.T)


def test_elementwise_work_can_be_bf16(model, x):
    def rounded(values):
        return values.bfloat16().float()

    layer, norm = model.body[0], nn.LayerNorm(24)
    hidden = rounded(norm(rounded(references.linear(x, *layer.parameters()))))
    expected = with_gradients(rounded(rounded(F.gelu(hidden)) + hidden), [x, layer.weight])
    before = layer.weight.clone()
    with bdr.torch.emulate(elementwise="bf16", **SETTINGS):
        hidden = norm(F.linear(x, layer.weight.T.contiguous().T, layer.bias))
        y = F.gelu(hidden) + hidden
        total = torch.ones(1)
        total += 2.0**-10
    assert_same_bits(with_gradients(y, [x, layer.weight]), expected)
    assert total.item() == 1 and torch.equal(layer.weight, before)


REFUSED_LAYERS = [
    (nn.LSTM(4, 4), (3, 2, 4)), (nn.GRU(4, 4), (3, 2, 4)), (nn.RNN(4, 4), (3, 2, 4)),
    (nn.LSTMCell(4, 4), (2, 4)), (nn.Conv3d(2, 2, 2), (1, 2, 3, 3, 3)),
    (nn.ConvTranspose1d(2, 2, 2), (1, 2, 3)), (nn.ConvTranspose2d(2, 2, 2), (1, 2, 3, 3)),
    (torch.jit.trace(nn.Linear(4, 4), torch.ones(2, 4)), (2, 4)),
]
GRADIENT_MODES = [torch.enable_grad, torch.no_grad, torch.inference_mode]


@pytest.mark.parametrize("layer, shape", REFUSED_LAYERS)
def test_a_layer_that_is_not_emulated_is_refused_or_left_out(layer, shape):
    model, x = nn.Sequential(nn.Identity(), layer), torch.randn(shape)
    expected = model(x)
    for mode in GRADIENT_MODES:
        with pytest.raises(bdr.torch.UnsupportedError), mode(), bdr.torch.emulate("mx4"):
            model(x)
    with pytest.raises(bdr.torch.UnsupportedError, match=r"exclude=\['1'\]"):
        bdr.torch.convert(model, "mx4")
    assert "forward" not in vars(model)
    assert_same_bits(bdr.torch.convert(model, "mx4", exclude=["1"])(x)[:1], expected[:1])


@pytest.mark.parametrize("mode", GRADIENT_MODES)
@pytest.mark.parametrize("function", [
    lambda x: torch.matrix_power(x, 2),
    lambda x: torch.linalg.multi_dot([x, x, x]),
    lambda x: torch.matrix_exp(x),
    lambda x: torch.cdist(x, x),
    lambda x: F.bilinear(x, x, x[None]),
    lambda x: x.clone().addmm_(x, x),
    lambda x: x.cfloat() @ x.cfloat(),
    lambda x: x.to_sparse() @ x,
    lambda x: torch.ops.aten.mm.default(x, x),
    lambda x: torch.conv_tbc(x[None], x[None], x[0]),
])
def test_a_product_that_is_not_emulated_is_refused(function, mode):
    x = torch.randn(4, 4)
    with mode(), bdr.torch.emulate("mx4"):
        with pytest.raises(bdr.torch.UnsupportedError, match="is not emulated"):
            function(x)
        with bdr.torch.emulate("fp32"):
            allowed = function(x)
    assert torch.equal(allowed, function(x))


def test_an_exception_ends_emulation(model, x):
    expected = x @ x.T
    with pytest.raises(bdr.InputError):
        bdr.torch.convert(model, "mx4")(x.T)
    assert torch.equal(x @ x.T, expected)


@pytest.mark.parametrize("reentrant", [False, True])
def test_checkpointing_repeats_the_same_products_or_is_refused(reentrant, model, x):
    with bdr.torch.emulate("mx4"), pytest.raises(bdr.torch.UnsupportedError, match="checkpoint"):
        checkpoint(model, x, use_reentrant=reentrant)
    expected = torch.autograd.grad(bdr.torch.convert(model, "mx4")(x).sum(), x)
    with bdr.torch.emulate("mx9"):
        checkpoint(model, x, use_reentrant=reentrant).sum().backward()
    assert_same_bits([x.grad], expected)


def test_a_handwritten_backward_pass_is_refused(x):
    class Square(torch.autograd.Function):
        @staticmethod
        def forward(ctx, x):
            return x @ x.T

    with bdr.torch.emulate("mx4"), pytest.raises(bdr.torch.UnsupportedError, match="Function"):
        Square.apply(x)


@pytest.mark.parametrize("options, message", [
    (dict(format="mx10"), "mx10"),
    (dict(format="mx9", weights="mxfp4"), "mxfp4"),
    (dict(format="mx9", backward="mx10"), "mx10"),
    (dict(format="fp32", weights="mx4"), "means no unit"),
    (dict(format="mx9", format_b="mx4"), "as weights"),
    (dict(format="mx9", elementwise="fp16"), "fp32, bf16"),
    (dict(format="mx9", scaling="most"), "most"),
    (dict(format="mx9", exclude=["haed"]), "no layer is named 'haed'"),
    (dict(format="mx9", exclude=["*.out_proj"]), "both or neither"),
])
def test_bad_settings_are_refused_at_once(options, message):
    with pytest.raises(bdr.InputError, match=message):
        bdr.torch.convert(nn.TransformerEncoderLayer(4, 2, 4), **options)


def run_bench(folder):
    sources = (folder / "files.f").read_text().split() + [*folder.glob("*_tb.v")]
    subprocess.run(["iverilog", "-o", "bench", *sources], cwd=folder, check=True)
    return subprocess.run(["vvp", "bench"], cwd=folder, capture_output=True, text=True).stdout


def test_each_pass_takes_a_mode_of_a_list():
    x, w, dy = torch.randn(40, 70), torch.randn(50, 70, requires_grad=True), torch.randn(40, 50)
    with bdr.torch.emulate("mx9+mx4@4", mode="mx4", backward="mx9", r=16, f=8):
        y = x @ w.T
        row = nn.functional.embedding(torch.tensor([0]), w)
    y.backward(dy)
    expected = [bdr.matmul(x, w.detach(), "mx4", r=64, f=8), bdr.quantize(w.detach()[:1], "mx4"),
                bdr.matmul(dy.T, x.T, "mx9", r=16, f=8)]
    assert_same_bits([y, row, w.grad], [torch.from_numpy(array) for array in expected])
    with pytest.raises(bdr.InputError, match="drop weights"):
        bdr.torch.emulate("mx9+mx4@4", weights="mx6")


@pytest.mark.parametrize("options, results", [(dict(interleave=3), 6), (dict(acc="port"), 12)])
def test_a_saved_layer_replays_on_a_tile(options, results, model, x, tmp_path):
    bdr.torch.convert(model, "int2+bdr:m=3,k1=4@2", mode=1, r=4, tile="2x2", style="reference",
                      **options)
    assert bdr.torch.save_layer(model, "head", x, tmp_path, bench_rows=3)["mode"] == 1
    assert f"PASS: {results} results" in run_bench(tmp_path / "rtl")
    vectors = next(tmp_path.glob("rtl/*_tb.hex")).read_text()
    c = np.load(tmp_path / "c.npy")
    assert all(f"{bits:08x}" in vectors for bits in c[:3, :3].view(np.uint32).flat)


@pytest.mark.parametrize("acc", ["internal", "port"])
def test_a_saved_layer_replays_in_its_bench(acc, model, x, tmp_path):
    bdr.torch.convert(model, "bdr:m=3,k1=4", "bdr:m=2,k1=4", r=8, acc=acc, style="reference")
    saved = bdr.torch.save_layer(model, "head", x, tmp_path, bench_rows=3)
    c = np.load(tmp_path / "c.npy")
    assert (saved["m"], saved["n"], saved["k"], saved["products"]) == (5, 6, 24, 1)
    assert_same_bits([torch.from_numpy(c) + model.head.bias], [model.head(model.body(x))])
    assert f"PASS: {9 if acc == 'internal' else 27} results" in run_bench(tmp_path / "rtl")
    vectors = next(tmp_path.glob("rtl/*_tb.hex")).read_text()
    assert all(f"{bits:08x}" in vectors for bits in c[:3, :3].view(np.uint32).flat)


def test_a_saved_layer_replays_in_verilator(model, x, tmp_path, command):
    bdr.torch.convert(model, "int4", r=4)
    saved = bdr.torch.save_layer(model, "body.0", (x,), tmp_path)
    format, *options = saved["arguments"]
    replay = command("matmul", format, "a", "b", *options, "--engine", "verilator", "-o", "rtl.npy")
    assert replay.returncode == 0, replay.stderr
    assert np.load(tmp_path / "rtl.npy").tobytes() == np.load(tmp_path / "c.npy").tobytes()


def test_each_head_of_attention_can_be_saved(tmp_path):
    layer = bdr.torch.convert(nn.MultiheadAttention(8, 2), "int4", r=4)
    x = torch.randn(3, 1, 8)
    saved = bdr.torch.save_layer(layer, "", (x, x, x), tmp_path, product=2)
    assert (saved["m"], saved["n"], saved["k"], saved["products"]) == (3, 3, 4, 6)
    for name, product, message in ("", 6, "no product 6"), ("fc", 0, "no layer is named 'fc'"):
        with pytest.raises(bdr.InputError, match=message):
            bdr.torch.save_layer(layer, name, (x, x, x), tmp_path, product=product)


def test_stories260k_has_the_independent_losses(stories_folder, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "python" / "experiments")
    stories = importlib.import_module("stories")
    model = stories.load_model(stories_folder)
    row = torch.from_numpy(np.load(stories_folder / "tokens.npy")[:1])
    assert np.allclose(model(row).detach(), np.load(stories_folder / "logits_row0.npy"), atol=1e-3)
    for name, loss, within in ("mx9", 1.3467, 0.01), ("mx6", 1.8328, 0.05), ("mx4", 4.0945, 0.05):
        ours = stories.evaluate(stories.cast(model, name, name), stories_folder)
        assert ours == pytest.approx(loss, rel=within)
