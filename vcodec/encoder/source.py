"""The samples that the search aims for: a frame at the coded size and depth, temporally filtered where that pays."""

import numpy as np

from vcodec.coding.setup.buffers import PictureBuffer
from vcodec.encoder.lookahead.motion import MAX_BLOCK_SIZE
from vcodec.encoder.lookahead.source_picture import SourcePicture
from vcodec.encoder.lookahead.temporal_filter import TemporalFilter
from vcodec.syntax.layout import Layout
from vcodec.threads.scheduler import DONE, NOTHING, Progress, Task


class Target:
    """The original picture for the search. `buffer` holds the samples once its `tasks` have made `ready` done."""

    def __init__(self, picture: SourcePicture, layout: Layout, qp: float, filter_strength: float) -> None:
        self.buffer = PictureBuffer(layout, padding=MAX_BLOCK_SIZE)
        self.ready = Progress()
        self._picture = picture
        self._qp = qp
        self._strength = filter_strength if picture.neighbours else 0

    def tasks(self) -> list[Task]:
        if not self._strength:
            return [self._copy()]
        temporal_filter = TemporalFilter(self._picture.frame, self._picture.neighbours, self._qp, self._strength)
        matched = [Progress() for _ in self._picture.neighbours]
        matches = [_match(temporal_filter, index, done) for index, done in enumerate(matched)]
        return [*matches, self._filter(temporal_filter, matched)]

    def _copy(self) -> Task:
        yield NOTHING
        self._fill(self.buffer)
        self.ready.value = DONE

    def unfiltered(self) -> PictureBuffer:
        """Return the frame at the coded size and depth, without the temporal filter."""
        if not self._strength:
            return self.buffer
        buffer = PictureBuffer(self.buffer.layout)
        self._fill(buffer)
        return buffer

    def _fill(self, buffer: PictureBuffer) -> None:
        """Copy the frame in, repeating its last column and row up to the coded size."""
        frame = self._picture.frame.with_bit_depth(buffer.layout.sps.bit_depth)
        for samples, plane in zip(frame.planes, buffer.planes(), strict=True):
            rows, columns = samples.shape
            np.copyto(plane[:rows, :columns], samples, casting="unsafe")
            plane[:rows, columns:] = plane[:rows, columns - 1 : columns]
            plane[rows:] = plane[rows - 1]

    def _filter(self, temporal_filter: TemporalFilter, matched: list[Progress]) -> Task:
        for done in matched:
            yield done, DONE
        temporal_filter.apply(self.buffer.picture.planes, self.buffer.layout.sps.bit_depth)
        self.ready.value = DONE


def _match(temporal_filter: TemporalFilter, index: int, done: Progress) -> Task:
    yield NOTHING
    temporal_filter.match(index)
    done.value = DONE
