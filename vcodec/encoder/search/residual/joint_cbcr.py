"""Chooses the mode of joint Cb-Cr coding (JCCR), and computes the one residual that stands for both."""

from vcodec.jit import Int16, Int32, Ptr, kernel
from vcodec.jit.simd import dot_pairs, load, madd, splat, store, total, widen

_ONE = 1 << 10


@kernel
def joint_error(cb: Ptr[Int16], cr: Ptr[Int16], count: int, negative: bool, any_mode: bool) -> tuple[int, int]:
    """Return the best TuCResMode, which is 2 unless `any_mode`, and the squared error that it cannot avoid."""
    cb_squares = cr_squares = cross = widen(splat(0, Int32, 2))
    for index in range(0, count, 4):
        first, second = load(cb, index, 4), load(cr, index, 4)
        cb_squares += widen(dot_pairs(first, first))
        cr_squares += widen(dot_pairs(second, second))
        cross += widen(dot_pairs(first, second))
    cb_energy, cr_energy = total(cb_squares), total(cr_squares)
    product = -total(cross) if negative else total(cross)
    mode, error = 2, (cb_energy + cr_energy - 2 * product) >> 1
    uneven_error = (max(cb_energy, cr_energy) + 4 * min(cb_energy, cr_energy) - 4 * product) // 5
    if any_mode and uneven_error < error:
        return 1 if cb_energy > cr_energy else 3, uneven_error
    return mode, error


@kernel
def mix_chroma(cb: Ptr[Int16], cr: Ptr[Int16], count: int, negative: bool, mode: int, mixed: Ptr[Int16]) -> None:
    """Write the least-squares joint residual of a mode."""
    own, other = (_ONE // 2, _ONE // 2) if mode == 2 else (4 * _ONE // 5, 2 * _ONE // 5)
    other = -other if negative else other
    cb_weight, cr_weight = (other, own) if mode == 3 else (own, other)
    for index in range(0, count, 4):
        store(mixed, index, (madd(load(cb, index, 4), cb_weight, load(cr, index, 4), cr_weight) + _ONE // 2) >> 10)
