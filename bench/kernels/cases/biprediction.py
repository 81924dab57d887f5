"""What combines two predictions: means, weights, masks, optical flow and bilateral matching."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vcodec.dsp.bdof import average_with_flow
from vcodec.dsp.blend import average, blend_masked, mix_samples, slope_mask, weigh
from vcodec.dsp.dmvr import SEARCH_STRIDE, centre_cost, interpolate_bilinear, mirrored_costs
from vcodec.dsp.interpolate import INTERMEDIATE_OFFSET
from vcodec.tables.interpolation import REGULAR
from vcodec_bench.kernels import Case
from vcodec_bench.kernels.cases.interpolation import (
    ORIGIN,
    SIDE,
    Numbers,
    Samples,
    bordered,
    gradients,
    interpolated,
    noise,
)


def _stored(values: Numbers) -> Samples:
    return np.ascontiguousarray(values - INTERMEDIATE_OFFSET, np.int16)


def rounded(sums: Numbers, shift: int, bit_depth: int) -> Numbers:
    return ((sums + (1 << (shift - 1))) >> shift).clip(0, (1 << bit_depth) - 1)


def _blend_cases(rng: np.random.Generator, width: int, height: int, bit_depth: int) -> Iterator[Case]:
    a, b = rng.integers(-16000, 33000, (2, height, width))
    mask = rng.integers(0, 9, a.shape, np.int16)
    own, other = rng.integers(0, 1 << bit_depth, (2, height, width), np.int16)
    out, pair, shift = np.zeros(a.shape, np.int16), (_stored(a), _stored(b)), 14 - bit_depth
    block, slope = (out, width, width, height), np.add.outer(-4 * np.arange(height), 16 * np.arange(width))
    for name, kernel, arguments, reference in (
        ("average", average, (*pair, *block, bit_depth), lambda: rounded(a + b, shift + 1, bit_depth)),
        (
            "weigh",
            weigh,
            (*pair, *block, 255, -127, 64 << shift, shift + 7, bit_depth),
            lambda: rounded(255 * a - 127 * b, shift + 7, bit_depth),
        ),
        (
            "blend by mask",
            blend_masked,
            (*pair, mask, width, *block, bit_depth),
            lambda: rounded(a * mask + b * (8 - mask), shift + 3, bit_depth),
        ),
        ("slope mask", slope_mask, (-9, 16, -4, out, width, height), lambda: ((slope - 9) >> 3).clip(0, 8)),
        ("mix", mix_samples, (own, width, other, width, width, height, 3), lambda: (own + 3 * other + 2) >> 2),
    ):
        timed = bit_depth == 10 and width in (4, 16, 64)
        yield Case(
            f"{name} {width}x{height}", kernel, arguments, out.size, reference, own if name == "mix" else out, timed
        )


def _window_sums(terms: Numbers) -> Numbers:
    sums: Numbers = sliding_window_view(np.pad(terms, 1, "edge"), (6, 6))[::4, ::4].sum((2, 3))
    return sums


def _flow(numerator: Numbers, denominator: Numbers) -> Numbers:
    return np.where(denominator > 0, (numerator >> np.log2(denominator.clip(1)).astype(int)).clip(-15, 15), 0)


def optical_flow(first: Numbers, second: Numbers, bit_depth: int) -> Numbers:
    """Return the BDOF prediction from two predictions with a border."""
    (first_x, first_y), (second_x, second_y) = gradients(first), gradients(second)
    first, second = first[1:-1, 1:-1], second[1:-1, 1:-1]
    across, down, difference = (first_x + second_x) >> 1, (first_y + second_y) >> 1, (first >> 4) - (second >> 4)
    flow_x = _flow(_window_sums(-np.sign(across) * difference) << 2, _window_sums(abs(across)))
    coupling = (flow_x * _window_sums(np.sign(down) * across)) >> 1
    flow_y = _flow((_window_sums(-np.sign(down) * difference) << 2) - coupling, _window_sums(abs(down)))
    flow_x, flow_y = (flow.repeat(4, 0).repeat(4, 1) for flow in (flow_x, flow_y))
    offset = flow_x * (first_x - second_x) + flow_y * (first_y - second_y)
    return rounded(first + second + offset, 15 - bit_depth, bit_depth)


def _flow_case(plane: Samples, size: tuple[int, int], bit_depth: int, timed: bool) -> Case:
    vectors, out = ((3, 9), (12, 5)), np.zeros(size[::-1], np.int16)
    blocks = [bordered(plane, interpolated(plane, size, at, REGULAR, bit_depth), at, bit_depth) for at in vectors]
    first, second = (
        (_stored(block[1:-1, 1:-1]), plane[ORIGIN + (y >> 3) :, ORIGIN + (x >> 3) :], SIDE)
        for block, (x, y) in zip(blocks, vectors, strict=True)
    )
    return Case(
        f"BDOF {size[0]}x{size[1]}",
        average_with_flow,
        (*first, *second, out, size[0], *size, bit_depth),
        out.size,
        lambda: optical_flow(blocks[0], blocks[1], bit_depth),
        out,
        timed,
    )


def bilinear(window: Samples, fraction_x: int, fraction_y: int, bit_depth: int) -> Numbers:
    """Return 10-bit samples, one row and one column fewer than `window` has."""
    samples = window.astype(np.int64)
    across = samples[:, :-1] * (16 - fraction_x) + samples[:, 1:] * fraction_x
    down = samples[:-1, :-1] * (16 - fraction_y) + samples[1:, :-1] * fraction_y
    if not (fraction_x and fraction_y):
        return rounded(down if fraction_y else across[:-1], bit_depth - 6, 10)
    across = rounded(across, bit_depth - 6, 10)
    return rounded(across[:-1] * (16 - fraction_y) + across[1:] * fraction_y, 4, 10)


def matching_costs(first: Numbers, second: Numbers, size: tuple[int, int]) -> Numbers:
    a, b = (sliding_window_view(area, size[::-1])[:5, :5, ::2] for area in (first, second))
    costs: Numbers = abs(a - b[::-1, ::-1]).sum((2, 3))
    return costs


def _bilinear_case(plane: Samples, at: tuple[int, int], bit_depth: int) -> Case:
    out = np.zeros((20, SEARCH_STRIDE), np.int16)
    return Case(
        "bilinear 20x20",
        interpolate_bilinear,
        (plane, SIDE, out, 20, *at, bit_depth),
        400,
        lambda: bilinear(plane[:21, :21], *at, bit_depth),
        out[:, :20],
        timed=bit_depth == 10 and all(at),
    )


def _matching_cases(rng: np.random.Generator, size: tuple[int, int]) -> Iterator[Case]:
    a, b = rng.integers(0, 1024, (2, 20, SEARCH_STRIDE))
    arguments, costs = (a.astype(np.int16), b.astype(np.int16), *size), np.zeros((5, 5), np.int32)
    name, samples = f"{size[0]}x{size[1]}", size[0] * size[1]
    yield Case(f"DMVR cost {name}", centre_cost, arguments, samples, lambda: matching_costs(a, b, size)[2, 2])
    yield Case(
        f"DMVR 25 costs {name}", mirrored_costs, (*arguments, costs), samples, lambda: matching_costs(a, b, size), costs
    )


def cases(rng: np.random.Generator) -> Iterator[Case]:
    sizes = ((16, 16), (16, 8), (8, 16))
    for bit_depth in (8, 10):
        for width in (2, 4, 8, 16, 64):
            yield from _blend_cases(rng, width, width, bit_depth)
        for size, contrast in product(sizes, (0, 3, 6)):
            yield _flow_case(noise(rng, bit_depth) >> contrast, size, bit_depth, bit_depth == 10 and not contrast)
        for at in product((0, 5), (0, 11)):
            yield _bilinear_case(noise(rng, bit_depth), at, bit_depth)
    for size in sizes:
        yield from _matching_cases(rng, size)
