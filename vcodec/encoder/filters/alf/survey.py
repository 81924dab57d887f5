"""The passes over a picture that the search needs: sums to train on, and what filters do to the squared error."""

from collections.abc import Callable, Generator
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.filters import AlfFilters, AlfLumaSet
from vcodec.coding.state.picture import CB, CR, Planes
from vcodec.encoder.filters.alf.cross import gather_cross, measure_cross
from vcodec.encoder.filters.alf.diamonds import gather_chroma, gather_luma, measure_chroma, measure_luma
from vcodec.encoder.filters.alf.training import CHROMA, CROSS, LUMA
from vcodec.encoder.filters.parallel_pass import ParallelPass
from vcodec.jit import Ref, allocate, pointer
from vcodec.syntax.aps.alf import CLASSES, CROSS_TAPS
from vcodec.threads.scheduler import Need

T = TypeVar("T")
Steps = Generator[Need, None, T]
"""A part of a task that has a result."""
Table = NDArray[np.int64]


class Survey:
    """Gathers covariance statistics (`*_sums`) and measures changes in squared error (`*_changes`), on all threads.

    A table has a row for each CTU, or for each CTU's Cb and then each CTU's Cr; `luma_sums` has one a class.
    """

    def __init__(self, parallel: ParallelPass, coded: CodedPicture, source: Planes, clipping: bool) -> None:
        self._parallel = parallel
        self._picture = coded, source
        self._clipping = clipping
        self.ctu_count = coded.pps.width_in_ctbs * coded.pps.height_in_ctbs

    def _fill(self, kernel: Callable[..., None], table: Table, *arguments: Any) -> Steps[Table]:
        yield from self._parallel.share(self.ctu_count, partial(kernel, pointer(table), *self._picture, *arguments))
        return table

    def luma_sums(self, chosen: NDArray[np.bool_]) -> Steps[Table]:
        parts = []

        def gather(start: int, end: int) -> None:
            sums = LUMA.new_sums(CLASSES, self._clipping)
            levels = LUMA.level_count(self._clipping)
            gather_luma(pointer(sums), *self._picture, pointer(chosen), levels, start, end)
            parts.append(sums)

        yield from self._parallel.share(self.ctu_count, gather)
        return sum(parts[1:], parts[0])

    def luma_changes(self, sets: list[AlfLumaSet], sampled: bool = False) -> Steps[Table]:
        changes = np.zeros((self.ctu_count, len(sets)), np.int64)
        addresses = allocate(Ref[AlfLumaSet], len(sets))
        for i, one in enumerate(sets):
            addresses[i] = one
        if sets:
            yield from self._fill(measure_luma, changes, addresses, len(sets), sampled)
        return changes

    def _fill_chroma(self, kernel: Callable[..., None], table: Table, argument: Any) -> Steps[Table]:
        for component, rows in zip((CB, CR), np.split(table, 2), strict=True):
            yield from self._fill(kernel, rows, component, argument)
        return table

    def chroma_sums(self) -> Steps[Table]:
        sums = CHROMA.new_sums(2 * self.ctu_count, self._clipping)
        return self._fill_chroma(gather_chroma, sums, CHROMA.level_count(self._clipping))

    def chroma_changes(self, aps: AlfFilters) -> Steps[Table]:
        return self._fill_chroma(measure_chroma, np.zeros((2 * self.ctu_count, aps.chroma_count), np.int64), aps)

    def cross_sums(self, component: int, chroma_aps: AlfFilters) -> Steps[Table]:
        return self._fill(gather_cross, CROSS.new_sums(self.ctu_count, False), component, chroma_aps)

    def cross_changes(self, component: int, chroma_aps: AlfFilters, taps: list[list[int]]) -> Steps[Table]:
        changes = np.zeros((self.ctu_count, len(taps)), np.int64)
        filters = np.zeros((len(taps), 8), np.int16)
        filters[:, :CROSS_TAPS] = taps
        return self._fill(measure_cross, changes, component, chroma_aps, pointer(filters), len(taps))
