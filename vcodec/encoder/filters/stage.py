"""Runs SAO and ALF over a deblocked picture of one slice, choosing each from the output of the filter before."""

from vcodec.coding.filters.setup import set_slice_filters
from vcodec.coding.filters.stage import ALF, SAO, filter_steps
from vcodec.coding.scheduler import NOTHING, Task
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.picture import CB, Planes, Y
from vcodec.config.coding import Filters
from vcodec.encoder.filter_sets import FilterSets
from vcodec.encoder.filters.alf.search import AlfSearch
from vcodec.encoder.filters.sao import choose_sao
from vcodec.syntax.aps import Aps
from vcodec.syntax.parameter_sets import SliceAps
from vcodec.syntax.slice_header import SliceHeader


def _chroma_weight(coded: CodedPicture, qp: int) -> float:
    """Chroma's error counts as in the search for blocks: twice for every three QP that it is finer than luma."""
    sps = coded.sps
    chroma_qp = sps.chroma_qp_table[0][qp + sps.qp_bd_offset] + coded.ctus[0].slice.chroma_qp_offset[0]
    return round(2 ** ((qp - chroma_qp) / 3), 4) if sps.component_count > 1 else 1.0


class FilterSearch:
    """`run` filters in place and records its choices in the CTUs, the slice and its header.

    After it, `aps` is the parameter set to send before the slice, if there is a new one.
    """

    def __init__(
        self, effort: Filters, coded: CodedPicture, source: Planes, header: SliceHeader, lambda_: float
    ) -> None:
        self._effort, self._coded, self._source, self._header = effort, coded, source, header
        self._lambdas = lambda_, lambda_ / _chroma_weight(coded, header.qp)
        self.aps: Aps | None = None

    def run(self, sets: FilterSets, temporal_id: int) -> Task:
        coded, header, sps, used = self._coded, self._header, self._header.layout.sps, SliceAps()
        if sps.sao_enabled_flag:
            components = choose_sao(coded, self._source, *self._lambdas)
            header.sao_luma_used_flag, header.sao_chroma_used_flag = bool(components >> Y & 1), bool(components >> CB)
            if components:
                yield from self._apply(SAO)
        if sps.alf_enabled_flag:
            search = AlfSearch(self._effort, coded, self._source, *self._lambdas, sps.ccalf_enabled_flag)
            trains = temporal_id < self._effort.alf_sublayers
            yield from sets.wait()
            header.alf, used, data = search.choose(sets.usable(), sets.new_id if trains else None)
            sets.publish(data)
            self.aps = Aps(data, sets.new_id, sps.chroma_format_idc > 0) if data else None
        set_slice_filters(coded.ctus[0].slice.filters, header, used)
        if header.alf.enabled_flag:
            yield from self._apply(ALF)

    def _apply(self, step: int) -> Task:
        for row in range(self._coded.pps.height_in_ctbs):
            yield NOTHING
            filter_steps(self._coded, row, step)
