"""One Gauss-Newton step toward the affine motion that turns a prediction into its target.

The error is modelled as gx * dx + gy * dy, with the prediction's gradients gx and gy. Each of dx and dy is linear in
1, x and y, which makes six unknowns.
"""

from vcodec.jit import Int8, Int16, Int32, Ptr, Sample, clear, inline, kernel, local, table
from vcodec.jit.simd import dot_pairs, load, ramp, select, splat, store

_UNKNOWNS = 6
_ROW = _UNKNOWNS + 1
_BANDS = 4
_LARGEST_STEP = 64.0

# Each model's parameters in terms of the six unknowns. Four parameters are two shifts, a zoom and a rotation.
_BASES = table(
    Int8,
    [
        [(1, 0, 0, 0, 0, 0), (0, 0, 0, 1, 0, 0), (0, 1, 0, 0, 0, 1), (0, 0, -1, 0, 1, 0), (0,) * 6, (0,) * 6],
        [[int(row == column) for column in range(6)] for row in range(6)],
    ],
)
# Where the product of two of 1, x and y lies among the moments 1, x, y, xx, xy and yy.
_MOMENT = table(Int8, [(0, 1, 2), (1, 3, 4), (2, 4, 5)])


@inline
def _sum_strip(
    target: Ptr[Sample], stride: int, luma: Ptr[Sample], width: int, x: int, top: int, bottom: int, sums: Ptr[Int32]
) -> None:
    """Sum gx gx, gx gy, gy gy, gx e and gy e down 16 columns, in pairs. Gradients are doubled."""
    columns = ramp(Int16, 16) + x
    inside = (columns > 0) & (columns < width - 1)
    xx = xy = yy = xe = ye = splat(0, Int32, 8)
    for y in range(top, bottom):
        at = y * width + x
        gx = select(inside, load(luma, at + 1, 16) - load(luma, at - 1, 16), 0)
        gy = select(inside, load(luma, at + width, 16) - load(luma, at - width, 16), 0)
        error = load(target, y * stride + x, 16) - load(luma, at, 16)
        xx, xy, yy = xx + dot_pairs(gx, gx), xy + dot_pairs(gx, gy), yy + dot_pairs(gy, gy)
        xe, ye = xe + dot_pairs(gx, error), ye + dot_pairs(gy, error)
    store(sums, 0, xx)
    store(sums, 8, xy)
    store(sums, 16, yy)
    store(sums, 24, xe)
    store(sums, 32, ye)


@kernel
def _sum_moments(
    target: Ptr[Sample], stride: int, luma: Ptr[Sample], width: int, height: int, moments: Ptr[int]
) -> None:
    """Write six moments of each of the five products, with positions taken from the block's centre."""
    sums = local(Int32, 40)
    band = height // _BANDS
    clear(moments, 30)
    for top in range(0, height, band):
        y = top + (band - height) // 2
        for left in range(0, width, 16):
            _sum_strip(target, stride, luma, width, left, max(top, 1), min(top + band, height - 1), sums)
            for product in range(5):
                plain = by_x = by_xx = 0
                for quad in range(4):
                    x = left + 4 * quad + 2 - width // 2
                    value = sums[8 * product + 2 * quad] + sums[8 * product + 2 * quad + 1]
                    plain, by_x, by_xx = plain + value, by_x + value * x, by_xx + value * x * x
                of = moments + 6 * product
                of[0], of[1], of[2] = of[0] + plain, of[1] + by_x, of[2] + plain * y
                of[3], of[4], of[5] = of[3] + by_xx, of[4] + by_x * y, of[5] + plain * y * y


@kernel
def _build_equations(moments: Ptr[int], affine: int, equations: Ptr[float]) -> None:
    """Write the normal equations of the least-squares fit, with their right side in the last column."""
    basis = _BASES[affine - 1]
    count = 2 * affine + 2
    for row in range(count):
        for column in range(_ROW):
            equations[row * _ROW + column] = 0.0
        for i in range(_UNKNOWNS):
            if basis[row][i]:
                equations[row * _ROW + _UNKNOWNS] += float(2 * basis[row][i] * moments[6 * (3 + i // 3) + i % 3])
                for column in range(count):
                    term = 0
                    for j in range(_UNKNOWNS):
                        term += basis[column][j] * moments[6 * (i // 3 + j // 3) + _MOMENT[i % 3][j % 3]]
                    equations[row * _ROW + column] += float(basis[row][i] * term)
        # A little damping keeps flat blocks, whose equations say nothing, where they are.
        equations[row * _ROW + row] += 1.0 + equations[row * _ROW + row] / 256.0


@kernel
def _solve(equations: Ptr[float], count: int) -> None:
    """Solve by Gauss-Jordan elimination, into the last column. The matrix is positive definite: no pivoting."""
    for pivot in range(count):
        source = equations + pivot * _ROW
        inverse = 1.0 / source[pivot]
        for column in range(_ROW):
            source[column] *= inverse
        for row in range(count):
            if row != pivot:
                factor = equations[row * _ROW + pivot]
                for column in range(_ROW):
                    equations[row * _ROW + column] -= factor * source[column]


@kernel
def fit_affine(
    target: Ptr[Sample], stride: int, luma: Ptr[Sample], width: int, height: int, affine: int, steps: Ptr[Int32]
) -> None:
    """Write how far x and y of three control points should move, in 1/16 samples. Both sides are at least 16."""
    moments = local(int, 30)
    equations = local(float, _UNKNOWNS * _ROW)
    _sum_moments(target, stride, luma, width, height, moments)
    _build_equations(moments, affine, equations)
    _solve(equations, 2 * affine + 2)
    for point in range(3):
        x, y = (width if point == 1 else 0) - width // 2, (height if point == 2 else 0) - height // 2
        for axis in range(2):
            step = 0.0
            for row in range(2 * affine + 2):
                terms = _BASES[affine - 1][row] + 3 * axis
                step += equations[row * _ROW + _UNKNOWNS] * float(terms[0] + terms[1] * x + terms[2] * y)
            step = min(max(step, -_LARGEST_STEP), _LARGEST_STEP)
            steps[2 * point + axis] = int(16.0 * step + (0.5 if step > 0.0 else -0.5))
