"""The memory bandwidth of inter prediction: luma samples fetched from references for each one predicted.

Every vector counts as fractional, as it does for hardware, and nothing is cached between blocks.
"""

from vcodec.coding.counts.fetches import Fetches
from vcodec.coding.hooks import count_fetches
from vcodec.coding.inter.bdof import uses_bdof
from vcodec.coding.inter.dmvr import BLOCK, uses_dmvr
from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.neighbours import enter_ctu, map_index
from vcodec.coding.state.blocks import MERGE_GPM, MERGE_SUBBLOCK, MODE_INTER, CodingUnit
from vcodec.coding.state.context import CodedPicture, Context
from vcodec.jit import Ptr, Struct, inline, kernel, local

_GROUP = 8
"""Sub-blocks fetch together in squares of this size."""


class _Tally(Struct):
    """The fields of `Fetches`, as a kernel adds them up."""

    fetched: int
    predicted: int
    worst: float


@inline
def _fetched_per_list(cu: CodingUnit, side: int) -> int:
    """Return what one list reads for a unit that is cut into blocks of at most `side`."""
    width, height = min(cu.width, side), min(cu.height, side)
    return (width + 7) * (height + 7) * (cu.width * cu.height // (width * height))


@inline
def _standard_fetches(context: Context, cu: CodingUnit) -> int:
    """Return the luma samples that the standard's prediction of an inter unit fetches."""
    if cu.merge == MERGE_SUBBLOCK and not cu.affine:
        lists = 0
        for y in range(cu.y, cu.y + cu.height, _GROUP):
            for x in range(cu.x, cu.x + cu.width, _GROUP):
                lists += 1 + is_bi(context.coded.motion[map_index(context.coded, x, y)])
        return lists * (_GROUP + 7) * (_GROUP + 7)
    side = _GROUP if cu.affine else BLOCK if uses_dmvr(context, cu) or uses_bdof(context, cu) else 128
    return _fetched_per_list(cu, side) * (1 + (cu.merge == MERGE_GPM or is_bi(cu.motion)))


@kernel
def unit_fetches(context: Context, cu: CodingUnit) -> int:
    """Return the luma samples that an inter unit fetches."""
    fetched: Ptr[int] = local(int, 2)
    fetched[0], fetched[1] = _standard_fetches(context, cu), 0
    if context.sps.extensions:
        count_fetches(context, cu, fetched)
    return fetched[0] + fetched[1]


@kernel
def _count(coded: CodedPicture, tally: _Tally) -> None:
    context = local(Context)
    for address in range(coded.pps.width_in_ctbs * coded.pps.height_in_ctbs):
        enter_ctu(context, coded, address)
        for index in range(context.ctu.unit_count):
            cu = context.ctu.units[index]
            if cu.pred_mode == MODE_INTER:
                fetched = unit_fetches(context, cu)
                area = cu.width * cu.height
                tally.fetched, tally.predicted = tally.fetched + fetched, tally.predicted + area
                if fetched > tally.worst * area:
                    tally.worst = fetched / area


def picture_fetches(coded: CodedPicture) -> Fetches:
    """Count the fetches of a picture. Every CTU must be complete, with its motion derived."""
    tally = _Tally()
    _count(coded, tally)
    return Fetches(tally.fetched, tally.predicted, tally.worst)
