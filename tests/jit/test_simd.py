"""Each vector operation equals its NumPy form."""

import numpy as np
import pytest

from vcodec.jit import Const, Int16, Int32, Ptr, clip, inline, kernel
from vcodec.jit.simd import (
    add_saturated,
    butterfly,
    concatenate,
    dot_pairs,
    evens,
    gather,
    interleave,
    largest,
    load,
    load_rows,
    madd,
    mask_bits,
    maximum,
    minimum,
    narrow,
    odds,
    part,
    permute,
    ramp,
    reinterpret,
    reverse,
    saturate,
    select,
    shift_right_unsigned,
    shuffle,
    smallest,
    splat,
    spread,
    store,
    store_rows,
    store_where,
    swap_lanes,
    tile,
    total,
    transpose,
    widen,
    widen_unsigned,
)


def rotated(lane, lanes):
    return (lane + 3) % lanes + lanes


@inline
def everything(source: Ptr[Int16], out: Ptr[Int32], n: Const) -> None:
    a, b = load(source, 0, n), load(source, n, n)
    store(out, 0, (abs(a) - b * 3 >> 2) ^ ~a & (b | 5) << 1)
    store(out, n, select((a < b) & ~(a == 0), minimum(a, 9), maximum(-a, b)))
    store(out, 2 * n, madd(a, 3, b, -7) + madd(a, b, b, 2))
    store(out, 3 * n, concatenate(dot_pairs(a, b), reinterpret(a, Int32)))
    store(out, 4 * n, interleave(odds(a), evens(b)))
    store(out, 5 * n, saturate(widen(a) * 5) + narrow(widen_unsigned(b) >> 3))
    store(out, 6 * n, add_saturated(a, b) + shift_right_unsigned(a, 4) + clip(b, -100, 100))
    store(out, 7 * n, reverse(a) + tile(part(b, 1, 2), n // 2) + spread(part(b, 0, 2), n // 2))
    store(out, 8 * n, transpose(a, 2) + swap_lanes(b, 1) + butterfly(a, 2) + shuffle(a, b, rotated, n))
    store(out, 9 * n, permute(load(source, 0, 8), b) + gather(source, a & 7) + ramp(Int16, n) + splat(4, Int16, n))
    store_rows(out + 10 * n, n // 2, load_rows(source, n, n // 2, 2), 2)
    store_where(out, 11 * n, a, b > 0)
    out[12 * n] = total(widen(a)) + 2 * smallest(a) + 3 * largest(a) + a[1] + (mask_bits(a > b) & 15)


@kernel
def run(source: Ptr[Int16], out: Ptr[Int32], lanes: int) -> None:
    if lanes == 4:
        everything(source, out, 4)
    elif lanes == 16:
        everything(source, out, 16)
    else:
        everything(source, out, 64)


@pytest.mark.parametrize("n", [4, 16, 64])
def test_operations_equal_numpy(n):
    source = np.random.default_rng(n).integers(-32767, 32768, 2 * n, dtype=np.int16)
    a, b, lane = source[:n], source[n:], np.arange(n, dtype=np.int16)
    wide_a, wide_b = a.astype(np.int32), b.astype(np.int32)
    partner = a[lane ^ 2]
    expected = [
        (abs(a) - b * 3 >> 2) ^ ~a & (b | 5) << 1,
        np.where((a < b) & (a != 0), np.minimum(a, 9), np.maximum(-a, b)),
        wide_a * 3 - wide_b * 7 + wide_a * wide_b + wide_b * 2,
        np.concatenate([(wide_a * wide_b).reshape(-1, 2).sum(1), a.view(np.int32)]),
        np.stack([a[1::2], b[::2]], 1).ravel(),
        np.clip(wide_a * 5, -32768, 32767).astype(np.int16) + (b.view(np.uint16) >> 3).astype(np.int16),
        np.clip(wide_a + b, -32768, 32767).astype(np.int16)
        + (a.view(np.uint16) >> 4).astype(np.int16)
        + b.clip(-100, 100),
        a[::-1] + np.tile(b[1:3], n // 2) + np.repeat(b[:2], n // 2),
        a.reshape(2, -1).T.ravel() + b[lane ^ 1] + np.where(lane & 2, partner - a, partner + a) + np.roll(b, -3),
        source[b & 7] + source[a & 7] + lane + 4,
        np.concatenate([a[: n // 2], b[: n // 2]]),
        np.where(b > 0, a, 0),
    ]
    out = np.zeros(12 * n + 1, np.int32)
    run(source, out, n)
    np.testing.assert_array_equal(out[:-1].reshape(12, n), expected)
    assert out[-1] == wide_a.sum() + 2 * wide_a.min() + 3 * wide_a.max() + a[1] + (a > b)[:4] @ [1, 2, 4, 8]
