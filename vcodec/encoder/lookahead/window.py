"""Holds frames back until enough of what follows them has been analysed, and hands them on in coding order."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import cached_property

from vcodec.config import Config
from vcodec.encoder.gop import GROUP_SIZE, Structure
from vcodec.encoder.lookahead.analysis import analyse
from vcodec.encoder.lookahead.propagation import importances, nearest_references
from vcodec.encoder.lookahead.pyramid import Plane, planes_of, pyramid_of
from vcodec.encoder.lookahead.source_picture import SourcePicture
from vcodec.encoder.rate.picture_qp import cascade_qp
from vcodec.media.frame import Frame
from vcodec.threads.scheduler import DONE, NOTHING, Scheduler, Task

_FIRST_ROUGH_RANK = 4  # from here on references are near and matter little, so large blocks will do
_SCENE_CUT_PERCENT = 92
"""A picture of sublayer 0 whose references leave more than this of its intra cost shows another scene."""


class _Pyramid:
    """A frame's luma pyramid, built at first use and freed with the last task that uses it."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame

    @cached_property
    def levels(self) -> list[Plane]:
        return pyramid_of(planes_of(self._frame, [0])[0])


class Window:
    """The look-ahead's queue of frames.

    Give it frames with `add` and, after the last, `close`. After each, call `analyse_new`, then `release`.
    """

    def __init__(self, config: Config, structure: Structure, scheduler: Scheduler, expected_qp: float) -> None:
        self._config = config
        self._structure = structure
        self._scheduler = scheduler
        self._expected_qp = expected_qp
        self._frames: dict[int, Frame] = {}
        self._groups: deque[list[SourcePicture]] = deque()
        # pictures to analyse after a group before it is released
        self._depth = GROUP_SIZE if structure.is_hierarchical else 0
        self.frame_count = 0
        self.is_closed = False

    def add(self, frame: Frame) -> None:
        self._frames[self.frame_count] = frame
        self.frame_count += 1

    def close(self) -> None:
        self.is_closed = True

    def analyse_new(self) -> list[SourcePicture]:
        """Plan and analyse the groups that are complete, and return their pictures."""
        pictures = []
        while self._structure.next_index < self.frame_count and (
            self.is_closed or self._structure.next_group_end() <= self.frame_count
        ):
            group = [
                SourcePicture(plan, self._frames[plan.index]) for plan in self._structure.next_group(self.frame_count)
            ]
            self._start_analysis(group)
            self._groups.append(group)
            pictures += group
        for picture in pictures:
            self._scheduler.wait(picture.analysed)
        return pictures

    def analyse_all(self, frames: Iterable[Frame]) -> Iterator[SourcePicture]:
        """Run a whole video through, for its analysis alone."""
        for frame in frames:
            self.add(frame)
            yield from self.analyse_new()
            self.release()
        self.close()
        yield from self.analyse_new()

    def release(self) -> list[SourcePicture]:
        """Return the pictures that need wait no longer."""
        released = []
        while self._groups and (self.is_closed or self._pictures_after_first_group() >= self._depth):
            if self._structure.is_hierarchical:
                self._weigh_first_group()
            group = self._groups.popleft()
            first_needed = max(picture.plan.index for picture in group) - self._config.lookahead.mctf_frames
            self._frames = {index: frame for index, frame in self._frames.items() if index >= first_needed}
            released += group
        return released

    def held(self) -> list[SourcePicture]:
        """Return the analysed pictures that have not been released, in coding order."""
        return [picture for group in self._groups for picture in group]

    def _pictures_after_first_group(self) -> int:
        return sum(map(len, self._groups)) - len(self._groups[0])

    def _start_analysis(self, group: list[SourcePicture]) -> None:
        pyramids = {index: _Pyramid(frame) for index, frame in self._frames.items()}
        for picture in group:
            references = [pyramids[index] for index in nearest_references(picture.plan)]
            self._scheduler.add(self._analyse(picture, pyramids[picture.plan.index], references))

    def _analyse(self, picture: SourcePicture, pyramid: _Pyramid, references: list[_Pyramid]) -> Task:
        yield NOTHING
        plan = picture.plan
        qp = cascade_qp(self._config, self._expected_qp, picture.plan)
        levels = [reference.levels for reference in references]
        picture.analysis = analysis = analyse(pyramid.levels, levels, qp, roughly=plan.rank >= _FIRST_ROUGH_RANK)
        may_be_cut = self._config.lookahead.scene_cuts and self._structure.is_hierarchical and plan.temporal_id == 0
        if may_be_cut and not plan.is_intra and 100 * analysis.texture_cost > _SCENE_CUT_PERCENT * analysis.intra_cost:
            picture.plan = plan.as_intra()
        picture.analysed.value = DONE

    def _weigh_first_group(self) -> None:
        """Give the pictures of the oldest group their importance, and their neighbours for the temporal filter."""
        lookahead = self._config.lookahead
        weights = importances([(picture.plan, picture.analysis) for picture in self.held()])
        for picture in self._groups[0]:
            index = picture.plan.index
            if lookahead.propagation:
                picture.importance = weights[index]
            near = range(index - lookahead.mctf_frames, index + lookahead.mctf_frames + 1)
            picture.neighbours = [(at - index, self._frames[at]) for at in near if at != index and at in self._frames]
