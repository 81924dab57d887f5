"""What a kernel case is, and how the cases are found."""

import importlib
import pkgutil
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vcodec_bench.kernels import cases

MARGIN = 16


@dataclass(frozen=True)
class Case:
    """One call of a kernel. `reference()` gives what `output` must then hold or, without one, the kernel's result."""

    name: str
    kernel: Callable[..., Any]
    arguments: tuple[Any, ...]
    samples: int
    reference: Callable[[], Any]
    output: NDArray[Any] | Sequence[NDArray[Any]] | None = None
    timed: bool = True

    def matches_reference(self) -> bool:
        """Run both forms once. The reference goes first, so that a kernel may work in place."""
        expected = self.reference()
        several = isinstance(self.output, list | tuple)
        wanted = [np.array(each) for each in (expected if several else [expected])]
        result = self.kernel(*self.arguments)
        found = (
            self.output if isinstance(self.output, list | tuple) else [result if self.output is None else self.output]
        )
        return len(wanted) == len(found) and all(map(np.array_equal, wanted, found))


def random_samples(rng: np.random.Generator, height: int, width: int, bit_depth: int = 10) -> NDArray[np.int16]:
    """Return a block in the middle of a larger plane of noise, so that a kernel may read around it."""
    plane = rng.integers(0, 1 << bit_depth, (height + 2 * MARGIN, -(-width // 32) * 32 + 2 * MARGIN), dtype=np.int16)
    return plane[MARGIN : MARGIN + height, MARGIN : MARGIN + width]


def stride_of(block: NDArray[Any]) -> int:
    return int(block.strides[0] // block.itemsize)


def case_modules() -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(cases.__path__))


def load_cases(module: str, seed: int = 0) -> Iterator[Case]:
    yield from importlib.import_module(f"{cases.__name__}.{module}").cases(np.random.default_rng(seed))
