"""Finds the Wiener filter, quantised for the least squared error plus lambda times bits, from sums of products.

All arithmetic is plain IEEE addition, multiplication and division in a fixed order, so every CPU agrees.
"""

from vcodec.encoder.filters.alf.covariance import sum_index
from vcodec.jit import Int8, Ptr, Struct, array, clip, floor_log2, inline, kernel, local

_MOST_TAPS = 12
_ONE = 128.0  # a coefficient of 1.0
_RIDGE = 1.0  # regularises the equations
_CLIP_BITS = 2  # of a clipping index
_REFINEMENTS = 8  # the most moves after rounding, for each tap


class Filter(Struct):
    """One filter, as an APS signals it."""

    taps: Ptr[Int8] = array(_MOST_TAPS)  # the coefficients, in units of 1/128
    levels: Ptr[Int8] = array(_MOST_TAPS)  # the clipping index of each


class Design(Struct):
    """What kind of filter to find."""

    tap_count: int
    level_count: int  # clipping levels to choose from; 1 without clipping
    powers_of_two: bool  # coefficients are 0 or signed powers of two, as in CC-ALF
    lambda_: float


class _System(Struct):
    """The normal equations for one choice of clipping levels, in units of 1/128, and their LDL' factors."""

    matrix: Ptr[Ptr[float]] = array(_MOST_TAPS, _MOST_TAPS)  # the autocorrelation of the taps' inputs
    target: Ptr[float] = array(_MOST_TAPS)  # their cross-correlation with the error
    lower: Ptr[Ptr[float]] = array(_MOST_TAPS, _MOST_TAPS)  # L
    reduced: Ptr[float] = array(_MOST_TAPS)  # the target, with L and D divided out


@inline
def _feature(design: Design, one: Filter, tap: int) -> int:
    return 1 + one.levels[tap] * design.tap_count + tap


@inline
def _tap_bits(design: Design, value: int) -> int:
    return (3 if design.powers_of_two else 2 * floor_log2(abs(value) + 1) + 1) + (value != 0)


@kernel
def filter_bits(design: Design, one: Filter) -> int:
    bits = _CLIP_BITS * design.tap_count * (design.level_count > 1)
    for tap in range(design.tap_count):
        bits += _tap_bits(design, one.taps[tap])
    return bits


@kernel
def error_change(design: Design, sums: Ptr[int], one: Filter) -> float:
    """Return what a filter adds to the squared error, rounding aside."""
    change = 0.0
    for i in range(design.tap_count):
        if one.taps[i]:
            own = _feature(design, one, i)
            half = float(one.taps[i] * sums[sum_index(own, own)]) / 2 - _ONE * sums[sum_index(own, 0)]
            for j in range(i):
                half += float(one.taps[j] * sums[sum_index(own, _feature(design, one, j))])
            change += one.taps[i] * half
    return change * 2 / (_ONE * _ONE)


@kernel
def _factor(system: _System, design: Design, sums: Ptr[int], one: Filter) -> float:
    """Set up and factor the equations, and return the change in error that their exact solution makes."""
    inverse, scaled, forward = local(float, _MOST_TAPS), local(float, _MOST_TAPS), local(float, _MOST_TAPS)
    change = 0.0
    for i in range(design.tap_count):
        own = _feature(design, one, i)
        row = system.matrix[i]
        lower = system.lower[i]
        for j in range(i + 1):
            row[j] = system.matrix[j][i] = sums[sum_index(own, _feature(design, one, j))] / (_ONE * _ONE)
        system.target[i] = sums[sum_index(own, 0)] / _ONE
        pivot = row[i]
        rest = system.target[i]
        for j in range(i):
            value = row[j]
            earlier = system.lower[j]
            for k in range(j):
                value -= scaled[k] * earlier[k]
            scaled[j] = value
            lower[j] = value * inverse[j]
            pivot -= value * lower[j]
            rest -= lower[j] * forward[j]
        inverse[i] = 1 / (max(pivot, 0.0) + row[i] / (1 << 20) + _RIDGE / _ONE)
        forward[i] = rest
        system.reduced[i] = rest * inverse[i]
        change -= rest * system.reduced[i]
    return change


@kernel
def least_change(design: Design, sums: Ptr[int], one: Filter) -> float:
    """Return the change in error from the best filter that clips as `one` does, were its taps free and exact."""
    return _factor(local(_System), design, sums, one)


@kernel
def _choose_levels(system: _System, design: Design, sums: Ptr[int], one: Filter) -> None:
    """Take the best level for all taps alike, then move each tap's up or down while that helps."""
    best, best_level = 0.0, 0
    for level in range(design.level_count):
        for tap in range(design.tap_count):
            one.levels[tap] = level
        change = _factor(system, design, sums, one)
        if change < best:
            best, best_level = change, level
    for tap in range(design.tap_count):
        one.levels[tap] = best_level
    for turn in range(2 * design.tap_count):
        tap = design.tap_count - 1 - turn % design.tap_count
        for step in range(-1, 2, 2):
            one.levels[tap] += step
            change = _factor(system, design, sums, one) if 0 <= one.levels[tap] < design.level_count else best
            if change < best:
                best = change
                break
            one.levels[tap] -= step


@inline
def _nearest(design: Design, value: float) -> int:
    """Round a coefficient to a value that can be signalled."""
    size = int(min(abs(value), 127.0) + 0.5)
    if design.powers_of_two and size:
        size = 1 << min(floor_log2(size + size // 3), 6)
    return -size if value < 0 else size


@inline
def _neighbour(design: Design, value: int, step: int) -> int:
    """Return the next value that a tap can have, up or down; the same at the end of the range."""
    if design.powers_of_two and value:
        return clip(2 * value, -64, 64) if value * step > 0 else value // 2 * (abs(value) > 1)
    return clip(value + step, -127, 127)


@inline
def _move_cost(system: _System, design: Design, slope: Ptr[float], tap: int, old: int, new: int) -> float:
    change = (new - old) * (2 * slope[tap] + (new - old) * system.matrix[tap][tap])
    return change + design.lambda_ * (_tap_bits(design, new) - _tap_bits(design, old))


@kernel
def _improve(system: _System, design: Design, one: Filter) -> bool:
    """Make the best move of one or two taps by a step, and tell whether there was one that helps."""
    count = design.tap_count
    slope = local(float, _MOST_TAPS)
    values, costs = local(int, 2 * _MOST_TAPS), local(float, 2 * _MOST_TAPS)
    for i in range(count):
        slope[i] = -system.target[i]
        for j in range(count):
            slope[i] += system.matrix[i][j] * one.taps[j]
    best, first, second = 0.0, -1, -1
    for move in range(2 * count):
        tap = move >> 1
        values[move] = _neighbour(design, one.taps[tap], 2 * (move & 1) - 1)
        costs[move] = _move_cost(system, design, slope, tap, one.taps[tap], values[move])
        if costs[move] < best:
            best, first, second = costs[move], move, move
        for other in range(2 * tap):
            both = 2 * (values[move] - one.taps[tap]) * (values[other] - one.taps[other >> 1])
            cost = costs[move] + costs[other] + both * system.matrix[tap][other >> 1]
            if cost < best:
                best, first, second = cost, move, other
    if first >= 0:
        one.taps[first >> 1], one.taps[second >> 1] = values[first], values[second]
    return first >= 0


@kernel
def train(design: Design, sums: Ptr[int], one: Filter) -> None:
    """Set `one` to a good filter for `sums`."""
    system = local(_System)
    for tap in range(design.tap_count):
        one.levels[tap] = 0
    if design.level_count > 1:
        _choose_levels(system, design, sums, one)
    _factor(system, design, sums, one)
    # Rounding during back substitution lets the later taps make up for it.
    for i in range(design.tap_count - 1, -1, -1):
        value = system.reduced[i]
        for j in range(i + 1, design.tap_count):
            value -= system.lower[j][i] * one.taps[j]
        one.taps[i] = _nearest(design, value)
    for _ in range(_REFINEMENTS * design.tap_count):
        if not _improve(system, design, one):
            break
