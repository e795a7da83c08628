import json
import os
import subprocess
import sys
import threading
import tracemalloc

import numpy as np
import pytest

import bdr


def samples(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape).astype(np.float32)


def assert_same_bits(actual, expected):
    assert (actual.dtype, actual.shape) == (expected.dtype, expected.shape)
    assert actual.tobytes() == expected.tobytes()


@pytest.mark.parametrize("line, options", [
    ("mx9", {}),
    ("mx6 --b mx4 -r 32 -f 12", dict(format_b="mx4", r=32, f=12)),
    ("mxfp8_e4m3:rule=rceil --align exponent", dict(align="exponent")),
    ("nvfp4", {}),
    ("fp16 --like h100", dict(like="h100")),
    ("fp8 --scaling delayed --window 2", dict(scaling="delayed", window=2)),
    ("mxfp4 --rounding stochastic --seed 7", dict(rounding="stochastic", seed=7)),
    ("int8 --result int32", dict(result="int32")),
    ("int8 --result int32 --scaling none", dict(result="int32", scaling="none")),
    ("bf16 --c c.npy --backpressure", dict(c=samples(5, 7), backpressure=True)),
    ("mx9+mx6@2 --mode mx6 --tile 2x2 --interleave 3 --load-on-valid",
     dict(mode="mx6", tile="2x2", interleave=3, load_on_valid=True)),
])
def test_matmul_equals_the_command(line, options, command, tmp_path):
    a, b = 9 * samples(5, 150, seed=1), samples(7, 150, seed=2)
    for name, values in dict(a=a, b=b, c=samples(5, 7)).items():
        np.save(tmp_path / name, values)
    format, *flags = line.split()
    assert command("matmul", format, "a.npy", "b.npy", "-o", "y.npy", *flags).returncode == 0
    assert_same_bits(bdr.matmul(a, b, format, **options), np.load(tmp_path / "y.npy"))


def test_a_mode_is_its_formats_own_unit():
    a, b = samples(5, 150, seed=1), samples(7, 150, seed=2)
    for mode, format, r in (None, "mx9", 16), (1, "mx6", 32), ("mx4", "mx4", 64):
        assert_same_bits(bdr.matmul(a, b, "mx9+mx6@2+mx4@4", r=16, f=8, mode=mode),
                         bdr.matmul(a, b, format, r=r, f=8))
    with pytest.raises(bdr.InputError, match="has no mode '1'"):
        bdr.matmul(a, b, "mx9", mode=1)


@pytest.mark.parametrize("format", ["mx6", "nvfp4", "int4"])
@pytest.mark.parametrize("axis", [-1, 0, 1])
def test_quantize_equals_the_command(format, axis, command, tmp_path):
    x = samples(20, 3, 40)
    np.save(tmp_path / "x", x)
    assert command("quantize", format, "x.npy", "-o", "y.npy", f"--axis={axis}").returncode == 0
    assert_same_bits(bdr.quantize(x, format, axis), np.load(tmp_path / "y.npy"))


@pytest.mark.parametrize("format", ["mx6", "fp8_e4m3"])
@pytest.mark.parametrize("rounding", ["nearest", "stochastic"])
def test_qsnr_equals_the_command(format, rounding, command, tmp_path):
    x = samples(50, 64)
    np.save(tmp_path / "x", x)
    output = command("qsnr", format, "--input", "x.npy", "--rounding", rounding, "--json").stdout
    assert bdr.qsnr(x, format, rounding=rounding).items() <= json.loads(output)[0].items()


@pytest.mark.parametrize("arrange", [
    np.asfortranarray,
    lambda x: x[::-1, ::-1].copy()[::-1, ::-1],
    lambda x: np.repeat(x, 2, 1)[:, ::2],
    lambda x: np.pad(x, 3)[3:-3, 3:-3],
    lambda x: np.frombuffer(b"." + x.tobytes(), np.float32, offset=1).reshape(x.shape),
    lambda x: x.astype(">f4"),
    lambda x: x.astype(np.float16),
    lambda x: x.astype(np.float64, "F"),
    lambda x: x.astype(np.longdouble),
    lambda x: x.tolist(),
])
def test_layout_and_type_do_not_matter(arrange):
    x = samples(37, 50).astype(np.float16).astype(np.float32)
    assert_same_bits(bdr.quantize(arrange(x), "mx4"), bdr.quantize(x, "mx4"))
    assert_same_bits(bdr.matmul(arrange(x), arrange(x), "mx4"), bdr.matmul(x, x, "mx4"))
    assert bdr.qsnr(arrange(x), "mx4") == bdr.qsnr(x, "mx4")


def test_scalars_vectors_and_empty_arrays():
    assert_same_bits(bdr.quantize(0.3, "fp4_e2m1"), np.array(0.5, np.float32))
    assert bdr.quantize(np.ones((3, 0)), "mx9").shape == (3, 0)
    assert bdr.matmul([1, 2], np.ones((2, 3, 2)), "mx9").tolist() == [[3] * 6]
    assert bdr.matmul(np.ones((2, 0)), np.ones((1, 0)), "int8").tolist() == [[0], [0]]
    assert bdr.matmul(np.ones((0, 4)), np.ones((2, 4)), "mx9").shape == (0, 2)
    row = np.broadcast_to(np.float32(127), (1, 4095))
    assert_same_bits(bdr.matmul(row, row, "int8", result="int32"), np.int32([[66_048_255]]))


def test_numpy_allocates_only_the_result():
    x = samples(512, 512)
    for call, result_bytes in [(lambda: bdr.quantize(x, "mx9"), x.nbytes),
                               (lambda: bdr.quantize(x.T, "mx9", axis=0), x.nbytes),
                               (lambda: bdr.matmul(x.T, x[:1], "mx9"), 0),
                               (lambda: bdr.qsnr(x, "mx9"), 0)]:
        tracemalloc.start()
        call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < result_bytes + x.nbytes / 8


def test_other_threads_run_during_a_product():
    """With so long an interval, this thread gets the GIL back only when the other lets it go."""
    x, results = samples(1024, 1024), []
    worker = threading.Thread(target=lambda: results.append(bdr.matmul(x, x, "fp8", jobs=1)))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker.start()
        finished_first = bool(results)
    finally:
        sys.setswitchinterval(interval)
        worker.join()
    assert results and not finished_first


@pytest.mark.parametrize("line, call", [
    ("matmul mx10 x.npy x.npy", lambda x: bdr.matmul(x, x, "mx10")),
    ("matmul mx9 x.npy x.npy -r 24", lambda x: bdr.matmul(x, x, "mx9", 24)),
    ("matmul mx9 x.npy x.npy --b fp8", lambda x: bdr.matmul(x, x, "mx9", format_b="fp8")),
    ("matmul int8 x.npy x.npy", lambda x: bdr.matmul(x, x, "int8")),
    ("quantize fp8 x.npy --scaling most", lambda x: bdr.quantize(x, "fp8", scaling="most")),
    ("quantize fp8 absent.npy", lambda x: bdr.load("absent.npy")),
    ("gen mx9 -r 24", lambda x: bdr.generate("mx9", "y.npy", r=24)),
])
def test_errors_have_the_commands_message(line, call, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x = np.float32([[1, np.nan]])
    np.save("x", x)
    with pytest.raises(bdr.InputError) as caught:
        call(x)
    assert isinstance(caught.value, ValueError) and isinstance(caught.value, bdr.Error)
    assert command(*line.split(), "-o", "y.npy").stderr == f"bdr: error: {caught.value}\n"


@pytest.mark.parametrize("call, message", [
    (lambda x: bdr.matmul(x, x.T, "mx9"), "last axes must match"),
    (lambda x: bdr.matmul(x, x, "mx9", c=x), r"C is \[2, 3\]"),
    (lambda x: bdr.matmul(x, x, "mx9", latancy=3), "latancy"),
    (lambda x: bdr.matmul(x, x, "mx9", r=16.5), "16.5"),
    (lambda x: bdr.matmul(x, x, "mx9", jobs=-1), "--jobs"),
    (lambda x: bdr.quantize(x, "mx9", r=16), "no option 'r'"),
    (lambda x: bdr.quantize(x, "mx9", 2), r"--axis must be in -2\.\.1"),
    (lambda x: bdr.quantize(x, "mx9", rounding="stochastic", seed=-1), "--seed"),
    (lambda x: bdr.quantize(x * 1j, "mx9"), "no real numbers"),
    (lambda x: bdr.quantize(x.astype(str), "mx9"), "no real numbers"),
    (lambda x: bdr.qsnr(x * np.inf, "mx9"), r"\[0, 0\]"),
])
def test_bad_arguments_are_named(call, message):
    with pytest.raises(bdr.InputError, match=message):
        call(np.ones((2, 3)))


def test_works_without_pytorch():
    code = "import sys; sys.modules['torch'] = None; import bdr; print(bdr.quantize([7], 'mxfp4'))"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, env=os.environ)
    assert result.stdout == b"[6.]\n"
