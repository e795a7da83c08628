from typing import Any, Sequence

from numpy.typing import ArrayLike, NDArray

__version__: str


class Error(Exception):
    ...


class InputError(Error, ValueError):
    ...


class ToolError(Error):
    ...


class Scaling:
    def __init__(
        self, scaling: str | None, window: int | None, rounding: str | None, seed: int | None
    ) -> None: ...

    def after(self, products: int) -> Scaling: ...


class Unit:
    arguments: list[str]
    format: str
    mode: int
    has_modes: bool
    gives_integers: bool

    def __init__(self, format: str, options: Sequence[tuple[str, str]], mode: str) -> None: ...

    def multiply(
        self, a: NDArray[Any], b: NDArray[Any], product: NDArray[Any], scaling: Scaling, jobs: int,
        start: NDArray[Any] | None, exact: NDArray[Any] | None,
    ) -> bool: ...

    def write_replay(
        self, folder: bytes, a: NDArray[Any], b: NDArray[Any], scaling: Scaling, bench_rows: int
    ) -> None: ...


def quantize(
    format: str, values: NDArray[Any], rounded: NDArray[Any], scaling: Scaling, jobs: int
) -> None: ...


def qsnr(format: str, values: NDArray[Any], scaling: Scaling, jobs: int) -> dict[str, Any]: ...
def load(tensor: bytes) -> tuple[ArrayLike, list[str]]: ...
