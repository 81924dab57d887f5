"""The part of a PPS (7.3.2.5) that divides the picture into tiles and rectangular slices (6.5.1)."""

from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import NamedTuple

from vcodec.syntax.bits import Bits, Fields, check_range, resized
from vcodec.syntax.limits import MAX_SLICES, MAX_TILES


class CtuRect(NamedTuple):
    """A rectangle of CTUs; `right` and `bottom` are past its end."""

    left: int
    top: int
    right: int
    bottom: int


@dataclass(slots=True)
class RectSlice:
    """One signalled slice, or the run of slices that share one tile."""

    slice_width_in_tiles_minus1: int = 0
    slice_height_in_tiles_minus1: int = 0
    exp_slice_height_in_ctus_minus1: list[int] = field(default_factory=list)
    tile_idx_delta_val: int = 0


@dataclass(slots=True)
class Partition:
    """The tile and slice syntax elements of a PPS, and the boundaries derived from them."""

    log2_ctu_size_minus5: int = 2
    tile_column_width_minus1: list[int] = field(default_factory=list)  # the last one repeats
    tile_row_height_minus1: list[int] = field(default_factory=list)
    loop_filter_across_tiles_enabled_flag: bool = False
    rect_slice_flag: bool = True
    single_slice_per_subpic_flag: bool = False
    num_slices_in_pic_minus1: int = 0
    tile_idx_delta_present_flag: bool = False
    rect_slices: list[RectSlice] = field(default_factory=list)
    loop_filter_across_slices_enabled_flag: bool = False

    # Derived
    column_bounds: list[int] = field(default_factory=list)  # in CTUs, from 0 to the picture's width
    row_bounds: list[int] = field(default_factory=list)
    slice_rects: list[CtuRect] = field(default_factory=list)  # unless the slices are raster runs or subpictures


def spread(sizes_minus1: list[int], total: int, what: str) -> list[int]:
    """Return tile or slice boundaries from 0 to `total`: the explicit sizes, then the last of them repeated."""
    bounds = [0, *accumulate(size + 1 for size in sizes_minus1)]
    check_range(f"the sum of the {what} in CTUs", bounds[-1], 1, total)
    return [*bounds[:-1], *range(bounds[-1], total, sizes_minus1[-1] + 1), total]


def describe_partition(bits: Bits, partition: Partition, width: int, height: int) -> None:
    f = Fields(bits, partition, "pps_")
    log2_ctu_size = f.u("log2_ctu_size_minus5", 2, high=2) + 5
    columns, rows = -(-width >> log2_ctu_size), -(-height >> log2_ctu_size)
    explicit_columns = f.count("tile_column_width_minus1", "num_exp_tile_columns", 1, columns)
    explicit_rows = f.count("tile_row_height_minus1", "num_exp_tile_rows", 1, rows)
    for i in explicit_columns:
        f.ue("tile_column_width_minus1", 0, columns - 1, at=i)
    for i in explicit_rows:
        f.ue("tile_row_height_minus1", 0, rows - 1, at=i)
    partition.column_bounds = spread(partition.tile_column_width_minus1, columns, "tile widths")
    partition.row_bounds = spread(partition.tile_row_height_minus1, rows, "tile heights")
    tiles = (len(partition.column_bounds) - 1) * (len(partition.row_bounds) - 1)
    check_range("the number of tiles", tiles, 1, MAX_TILES)
    f.flag("loop_filter_across_tiles_enabled_flag", when=tiles > 1)
    rectangular = f.flag("rect_slice_flag", when=tiles > 1, otherwise=True)
    listed = not f.flag("single_slice_per_subpic_flag", when=rectangular) and rectangular
    last = f.ue("num_slices_in_pic_minus1", 0, MAX_SLICES - 1, when=listed)
    f.flag("tile_idx_delta_present_flag", when=last > 1)
    partition.slice_rects = []
    if listed:
        _describe_rect_slices(bits, partition)
    f.flag("loop_filter_across_slices_enabled_flag", when=not listed or last)


def _describe_rect_slices(bits: Bits, partition: Partition) -> None:
    columns, rows = len(partition.column_bounds) - 1, len(partition.row_bounds) - 1
    rects = partition.slice_rects
    last = partition.num_slices_in_pic_minus1
    tile = signalled = 0
    while len(rects) < last:
        if signalled == len(partition.rect_slices):
            partition.rect_slices.append(RectSlice())
        entry = partition.rect_slices[signalled]
        rects += _describe_rect_slice(bits, partition, signalled, tile)
        signalled += 1
        if len(rects) > last:
            break
        if partition.tile_idx_delta_present_flag:
            tile += Fields(bits, entry, "pps_").se("tile_idx_delta_val", 1 - columns * rows, columns * rows - 1)
        else:
            tile += entry.slice_width_in_tiles_minus1 + 1
            if tile % columns == 0:
                tile += entry.slice_height_in_tiles_minus1 * columns
        check_range("the first tile of a slice", tile, 0, columns * rows - 1)
    resized(partition.rect_slices, signalled, RectSlice)
    if len(rects) == last:
        xs, ys = partition.column_bounds, partition.row_bounds
        rects.append(CtuRect(xs[tile % columns], ys[tile // columns], xs[-1], ys[-1]))
    check_range("the number of slices in the PPS", len(rects), last + 1, last + 1)


def _describe_rect_slice(bits: Bits, partition: Partition, index: int, tile: int) -> list[CtuRect]:
    xs, ys = partition.column_bounds, partition.row_bounds
    y, x = divmod(tile, len(xs) - 1)
    columns_beyond, rows_beyond = len(xs) - 2 - x, len(ys) - 2 - y
    entry = partition.rect_slices[index]
    f = Fields(bits, entry, "pps_")
    width = f.ue("slice_width_in_tiles_minus1", 0, columns_beyond, when=columns_beyond) + 1
    has_height = rows_beyond and (partition.tile_idx_delta_present_flag or x == 0)
    inherited = partition.rect_slices[index - 1].slice_height_in_tiles_minus1 if rows_beyond else 0
    height = f.ue("slice_height_in_tiles_minus1", 0, rows_beyond, when=has_height, otherwise=inherited) + 1
    check_range("the height of a slice in tiles", height, 1, rows_beyond + 1)
    whole = CtuRect(xs[x], ys[y], xs[x + width], ys[y + height])
    ctu_rows = whole.bottom - whole.top
    if width > 1 or height > 1 or ctu_rows == 1:
        return [whole]
    for i in f.count("exp_slice_height_in_ctus_minus1", "num_exp_slices_in_tile", 0, ctu_rows - 1):
        f.ue("exp_slice_height_in_ctus_minus1", 0, ctu_rows - 1, at=i)
    bounds = spread(entry.exp_slice_height_in_ctus_minus1 or [ctu_rows - 1], ctu_rows, "slice heights")
    return [whole._replace(top=whole.top + top, bottom=whole.top + bottom) for top, bottom in pairwise(bounds)]
