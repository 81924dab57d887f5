"""Runs SAO and ALF over a deblocked picture of one slice, choosing each from the output of the filter before."""

from functools import partial

from vcodec.coding.filters.setup import set_slice_filters
from vcodec.coding.filters.stage import ALF, SAO, filter_steps
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.picture import CB, Planes, Y
from vcodec.config.coding import Filters
from vcodec.encoder.filters.alf.search import AlfSearch
from vcodec.encoder.filters.alf.survey import Steps, Survey
from vcodec.encoder.filters.parallel_pass import ParallelPass
from vcodec.encoder.filters.sao import choose_sao
from vcodec.encoder.filters.sao_statistics import SaoStatistics, gather_statistics
from vcodec.encoder.stream.alf_sets import FilterSets
from vcodec.jit import allocate
from vcodec.syntax.aps import Aps
from vcodec.syntax.parameter_sets import SliceAps
from vcodec.syntax.slice_header import SliceHeader
from vcodec.threads.scheduler import Task


def _chroma_weight(coded: CodedPicture, qp: int) -> float:
    """Return the weight of chroma's error, as in the block search: it doubles for every 3 QP that chroma is finer."""
    sps = coded.sps
    chroma_qp = sps.chroma_qp_table[0][qp + sps.qp_bd_offset] + coded.ctus[0].slice.chroma_qp_offset[0]
    return round(2 ** ((qp - chroma_qp) / 3), 4) if sps.component_count > 1 else 1.0


class FilterSearch:
    """The SAO and ALF search of a picture. `run` filters in place, and records its choices in the CTUs and the slice.

    After it, the slice header has the filters' switches, and `aps` is the new ALF APS to send, if any.
    """

    def __init__(
        self,
        effort: Filters,
        parallel: ParallelPass,
        coded: CodedPicture,
        source: Planes,
        header: SliceHeader,
        lambda_: float,
    ) -> None:
        self._effort = effort
        self._parallel = parallel
        self._coded = coded
        self._source = source
        self._header = header
        self._lambdas = lambda_, lambda_ / _chroma_weight(coded, header.qp)
        self.aps: Aps | None = None

    def run(self, sets: FilterSets, temporal_id: int) -> Task:
        sps = self._header.layout.sps
        if sps.sao_enabled_flag:
            yield from self._run_sao()
        used = (yield from self._choose_alf(sets, temporal_id)) if sps.alf_enabled_flag else SliceAps()
        set_slice_filters(self._coded.ctus[0].slice.filters, self._header, used)
        if self._header.alf.enabled_flag:
            yield from self._apply(ALF)
        self._parallel.close()

    def _run_sao(self) -> Task:
        header = self._header
        count = self._header.layout.ctu_count
        found = allocate(SaoStatistics, 3 * count)
        yield from self._parallel.share(count, partial(gather_statistics, found, self._coded, self._source))
        components = choose_sao(self._coded, found, *self._lambdas)
        header.sao_luma_used_flag, header.sao_chroma_used_flag = bool(components >> Y & 1), bool(components >> CB)
        if components:
            yield from self._apply(SAO)

    def _choose_alf(self, sets: FilterSets, temporal_id: int) -> Steps[SliceAps]:
        sps = self._header.layout.sps
        effort = self._effort
        survey = Survey(self._parallel, self._coded, self._source, effort.alf_clipping)
        search = AlfSearch(effort, self._coded, survey, *self._lambdas)
        new_id = sets.new_id if temporal_id < effort.alf_sublayers else None
        yield from sets.wait()
        self._header.alf, used, data = yield from search.choose(sets.usable(), new_id, sps.ccalf_enabled_flag)
        sets.publish(data)
        self.aps = Aps(data, sets.new_id, sps.chroma_format_idc > 0) if data else None
        return used

    def _apply(self, step: int) -> Task:
        def filter_rows(start: int, end: int) -> None:
            for row in range(start, end):
                filter_steps(self._coded, row, step)

        return self._parallel.share(self._coded.pps.height_in_ctbs, filter_rows)
