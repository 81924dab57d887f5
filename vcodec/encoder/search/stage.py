"""Searches the CTUs of a picture, each row with a search of its own so that rows can run as a wavefront."""

import math
import queue
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from vcodec.coding.motion.derive import commit_motion, derive_motion, reset_history
from vcodec.coding.neighbours import begin_ctu, enter_ctu, mark_area
from vcodec.coding.partition import Node, make_root
from vcodec.coding.reconstruct import reconstruct_unit
from vcodec.coding.state.blocks import CHROMA_TREE, LUMA_TREE, MODE_IBC, MODE_INTER, CodingUnit
from vcodec.coding.state.context import CodedPicture, Context
from vcodec.coding.state.motion import History
from vcodec.coding.state.parameters import I_SLICE, Slice
from vcodec.coding.state.picture import Planes
from vcodec.config import Config
from vcodec.encoder.filters.lmcs import mapped_source
from vcodec.encoder.search.area_qp import LARGEST_OFFSET, OFFSET_STEPS, PictureQuality, set_quality
from vcodec.encoder.search.inter.motion_memory import MotionMemory, forget_motion
from vcodec.encoder.search.partition.memo import forget_visits
from vcodec.encoder.search.partition.split_features import ONE
from vcodec.encoder.search.partition.split_log import SplitLog
from vcodec.encoder.search.partition.tree import TreeSearch, search_tree
from vcodec.encoder.search.residual.level_costs import refresh_rates
from vcodec.encoder.search.screen.block_index import build_index
from vcodec.encoder.search.settings import Settings, settings_of
from vcodec.encoder.search.state import FRACTION_BITS
from vcodec.entropy.cabac import Models, initialise_models
from vcodec.jit import Ptr, allocate, assign, clear, kernel, local, null, pointer

_idle_searches: queue.LifoQueue[TreeSearch] = queue.LifoQueue()
"""Finished searches are pooled for reuse, since their memory is large and slow to touch for the first time."""


@kernel
def _reconstruct_ctu(context: Context) -> None:
    """Reconstruct the decided CTU as the decoder will, so that the search's short cuts cannot cause drift."""
    for index in range(context.ctu.unit_count):
        cu = context.ctu.units[index]
        if cu.pred_mode in (MODE_INTER, MODE_IBC):
            derive_motion(context, cu)
        commit_motion(context, cu)
        reconstruct_unit(context, cu)


@kernel
def _attach_picture(
    tree: TreeSearch,
    source: Planes,
    unmapped: Planes,
    settings: Settings,
    quality: PictureQuality,
    least_yield: int,
    log: SplitLog,
) -> None:
    """Point a search at a picture. This is a kernel because a reference that Python stored would keep it alive."""
    tree.search.source, tree.search.unmapped_source = source, unmapped
    tree.search.settings = settings
    tree.quality = quality
    tree.least_yield = least_yield
    tree.log = log


@kernel
def _start_row(tree: TreeSearch, slice_: Slice, row: int, row_models: Ptr[Models]) -> None:
    """Reset the search for a CTU row. CABAC contexts come from the start of the row above, whose end is not known."""
    coder = tree.search.coder
    if row:
        assign(coder.cabac.models, row_models[row - 1])
    else:
        initialise_models(coder.cabac.models, slice_.cabac_init_type, slice_.qp)
    clear(coder.group)
    clear(coder.palette)
    coder.group.previous_qp = coder.group.qp = slice_.qp
    reset_history(coder.context)
    forget_motion(tree.search.motion_memory)


@kernel
def _search_ctu(tree: TreeSearch, coded: CodedPicture, row: int, column: int, row_models: Ptr[Models]) -> None:
    coder = tree.search.coder
    context = tree.search.coder.context
    address = row * coded.pps.width_in_ctbs + column
    begin_ctu(coded, address)
    enter_ctu(context, coded, address)
    if column == 0:
        _start_row(tree, context.slice, row, row_models)
    root = local(Node)
    history = local(History)
    ibc_history = local(History)
    make_root(context, root)
    for kind in range(LUMA_TREE, CHROMA_TREE + 1):
        mark_area(coded, kind, root.x, root.y, root.width, root.height, null(CodingUnit))
    forget_visits(tree.memo)
    assign(history, context.history)
    assign(ibc_history, context.ibc_history)
    if context.sps.ibc:
        build_index(tree.search.block_index, context, tree.search.source)
    tree.offset = 0
    set_quality(tree.search, tree.quality, 0)
    refresh_rates(tree.search.rates, coder.cabac.models)
    search_tree(tree, root)
    context.history, context.ibc_history = history, ibc_history
    _reconstruct_ctu(context)
    if column == min(1, coded.pps.width_in_ctbs - 1):
        assign(row_models[row], coder.cabac.models)


class PictureSearch:
    """The RD search of one picture.

    `lambda_` is the SSE that one bit is worth. `qp_offsets` has a QP offset for each square of `offset_size` luma
    samples, by default for each CTU.
    """

    log: ClassVar[SplitLog | None] = None
    """Records the splits that are tried; set only while the split model is trained."""

    def __init__(
        self,
        config: Config,
        coded: CodedPicture,
        source: Planes,
        slice_: Slice,
        lambda_: float,
        qp_offsets: ArrayLike | None = None,
        offset_size: int | None = None,
    ) -> None:
        self._coded = coded
        self._source = source
        self._settings = settings_of(config)
        self._mapped = mapped_source(coded, source) if slice_.lmcs_used else source
        effort = config.partition.intra_effort if slice_.slice_type == I_SLICE else config.partition.inter_effort
        self._least_yield = round(-ONE * effort)
        self._quality = quality = PictureQuality(
            lambda_=max(round(lambda_ * 2**FRACTION_BITS), 1), sqrt_lambda=round(math.sqrt(lambda_) * 2**FRACTION_BITS)
        )
        if qp_offsets is not None:
            size = offset_size or 1 << coded.sps.log2_ctb_size
            steps = np.rint(np.multiply(qp_offsets, OFFSET_STEPS)).clip(-LARGEST_OFFSET, LARGEST_OFFSET)
            quality.offsets = pointer(np.ascontiguousarray(steps, np.int32))
            quality.offsets_stride = -(-coded.pps.width // size)
            quality.log2_offset_size = size.bit_length() - 1
        self._row_models = allocate(Models, coded.pps.height_in_ctbs)
        self._rows: dict[int, TreeSearch] = {}

    def search_ctus(self, row: int, first_column: int, end_column: int) -> None:
        """Decide and reconstruct CTUs, once those to their left and up to above right are done."""
        if first_column == 0:
            self._rows[row] = self._new_search()
        for column in range(first_column, end_column):
            _search_ctu(self._rows[row], self._coded, row, column, self._row_models)
        if end_column == self._coded.pps.width_in_ctbs:
            _idle_searches.put(self._rows.pop(row))

    def _new_search(self) -> TreeSearch:
        try:
            tree = _idle_searches.get_nowait()
        except queue.Empty:
            tree = TreeSearch()
            tree.search.motion_memory = MotionMemory()
        _attach_picture(tree, self._mapped, self._source, self._settings, self._quality, self._least_yield, self.log)  # type: ignore[arg-type]
        return tree
