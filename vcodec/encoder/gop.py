"""GOP structures: the order in which pictures are coded, their types and sublayers, and their references."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from vcodec.config import Config
from vcodec.syntax.nal import IRAP_TYPES, NalType

GROUP_SIZE = 32  # the GOP size of random access (hierarchical B)
TOP_SUBLAYER = GROUP_SIZE.bit_length() - 1
LOW_DELAY_CYCLE = 8  # the period of low delay's QP cascade
_DEFAULT_INTRA_SECONDS = 2

References = tuple[tuple[int, ...], tuple[int, ...]]  # for list 0 and list 1


@dataclass(frozen=True)
class PicturePlan:
    """How one picture is coded. Pictures are named by their index in display order."""

    index: int
    poc: int
    nal_type: NalType
    temporal_id: int = 0
    rank: int = 0  # the step of the QP cascade; 0 has the best quality
    references: References = ((), ())  # the active entries of each list
    kept: tuple[int, ...] = ()  # inactive entries: not referred to by this picture, but by later ones
    is_reference: bool = True  # a later picture may refer to it
    parent: int | None = None  # in a hierarchy, the reference that was coded last

    @property
    def is_intra(self) -> bool:
        return not self.references[0]

    @property
    def is_random_access_point(self) -> bool:
        return self.nal_type in IRAP_TYPES

    @property
    def held(self) -> set[int]:
        """The earlier pictures that stay in the decoded picture buffer."""
        return {*self.references[0], *self.references[1], *self.kept}

    def list_deltas(self) -> References:
        """The entries of the two reference picture lists, active ones first, as distances from this picture."""
        past = sorted((index for index in self.kept if index < self.index), reverse=True)
        future = sorted(index for index in self.kept if index > self.index)
        first, second = (*self.references[0], *past), (*self.references[1], *future)
        return tuple(index - self.index for index in first), tuple(index - self.index for index in second)

    def as_intra(self) -> "PicturePlan":
        """The same picture without inter prediction; it does not become a random access point."""
        return replace(self, references=((), ()), kept=tuple(sorted(self.held)))


def intra_period_of(config: Config, fps: Fraction) -> int:
    """Pictures from one random access point to the next; 0 if only the first is one."""
    if config.gop == "all-intra":
        return 1
    if config.intra_period is not None:
        return config.intra_period
    unit = GROUP_SIZE if config.gop == "random-access" else LOW_DELAY_CYCLE
    return unit * max(1, round(_DEFAULT_INTRA_SECONDS * fps / unit))


class Structure:
    """Plans a video group by group. A group (GOP) is a run of pictures that are reordered among themselves."""

    def __init__(self, config: Config, period: int) -> None:
        self.is_hierarchical = config.gop == "random-access" and period != 1
        self._candidates = config.candidates
        self._period = period
        self._key_frames = frozenset((0, *config.key_frames))
        self.next_index = 0  # of the first picture not yet planned
        self._idr = self._random_access_point = 0

    @property
    def top_sublayer(self) -> int:
        return TOP_SUBLAYER if self.is_hierarchical else 0

    @property
    def buffer_size(self) -> int:
        """The most pictures that a decoder must hold, the current one included."""
        if self.is_hierarchical:
            return TOP_SUBLAYER + 2
        return 1 if self._period == 1 else self._candidates.low_delay_references + 1

    def next_group_end(self) -> int:
        """The index after the last picture of the next group, if the video goes on that far."""
        start = self.next_index
        if start in self._key_frames or not self.is_hierarchical:
            return start + 1
        for index in range(start, start + GROUP_SIZE):
            if index in self._key_frames:
                return index
            if self._is_periodic_intra(index):
                return index + 1
        return start + GROUP_SIZE

    def next_group(self, available: int) -> list[PicturePlan]:
        """Plan the next group in coding order, cutting it short if the video has only `available` pictures."""
        start, end = self.next_index, min(self.next_group_end(), available)
        self.next_index = end
        if start in self._key_frames:
            self._idr = self._random_access_point = start
            return [PicturePlan(start, 0, NalType.IDR_N_LP)]
        ends_on_cra = self._is_periodic_intra(end - 1)
        if self.is_hierarchical:
            plans = self._hierarchy(start - 1, end - 1, ends_on_cra)
        else:
            plans = [PicturePlan(start, start - self._idr, NalType.CRA) if ends_on_cra else self._low_delay(start)]
        if ends_on_cra:
            self._random_access_point = end - 1
        return plans

    def _is_periodic_intra(self, index: int) -> bool:
        return index - self._random_access_point == self._period

    def _low_delay(self, index: int) -> PicturePlan:
        """Refer to the picture before, and to the latest ones that were coded at the best quality."""
        offset = index - self._random_access_point
        latest_best = index - 2 - (offset - 2) % LOW_DELAY_CYCLE
        best = range(latest_best, self._random_access_point - 1, -LOW_DELAY_CYCLE)
        references = (index - 1, *best[: self._candidates.low_delay_references - 1])
        rank = 0 if offset % LOW_DELAY_CYCLE == 0 else 1 + offset % 2
        return PicturePlan(index, index - self._idr, NalType.TRAIL, 0, rank, (references, references))

    def _hierarchy(self, anchor: int, last: int, ends_on_cra: bool) -> list[PicturePlan]:
        """Plan the hierarchical B pictures after `anchor`, up to `last`, which is a CRA picture if `ends_on_cra`.

        Sublayers follow the distance from `anchor`, in a short group too, so dropping one halves the rate.
        """
        older = [anchor - GROUP_SIZE] if anchor > self._random_access_point else []
        plans = []
        ancestors = [anchor]
        if ends_on_cra or last - anchor == GROUP_SIZE:
            references = ((), ()) if ends_on_cra else self._lists(last, [anchor, *older], 0)
            last_type = NalType.CRA if ends_on_cra else NalType.TRAIL
            plans.append(PicturePlan(last, last - self._idr, last_type, 0, 0, references))
            ancestors.append(last)
        ends_on_anchor = bool(plans)
        nal_type = NalType.RASL if ends_on_cra else NalType.TRAIL
        for index, layer, usable in _halves(anchor, GROUP_SIZE, last + (not ends_on_anchor), ancestors):
            references = self._lists(index, usable if max(usable) > index else usable + older, layer)
            plans.append(PicturePlan(index, index - self._idr, nal_type, layer, layer, references, parent=usable[-1]))
        needed_later = {last, anchor} if self._candidates.references > 1 and not ends_on_cra else {last}
        return _with_kept(plans, needed_later if ends_on_anchor else set())

    def _lists(self, index: int, usable: Iterable[int], layer: int) -> References:
        """Order the usable pictures by distance: list 0 has the past ones first, and list 1 the future ones."""
        count = self._candidates.top_references if layer == TOP_SUBLAYER else self._candidates.references
        nearest = sorted(usable, key=lambda other: abs(other - index))
        past, future = [other for other in nearest if other < index], [other for other in nearest if other > index]
        return tuple((past + future)[:count]), tuple((future + past)[:count])


def _halves(start: int, size: int, end: int, ancestors: list[int]) -> Iterator[tuple[int, int, list[int]]]:
    """Yield (index, sublayer, ancestors) for the pictures within (start, start + size) and before `end`."""
    if size < 2 or start + 1 >= end:
        return
    middle = start + size // 2
    if middle < end:
        yield middle, (GROUP_SIZE // size).bit_length(), ancestors
        ancestors = [*ancestors, middle]
    yield from _halves(start, size // 2, end, ancestors)
    yield from _halves(middle, size // 2, end, ancestors)


def _with_kept(plans: list[PicturePlan], needed_later: set[int]) -> list[PicturePlan]:
    """Fill in `kept` and `is_reference` of plans in coding order. `needed_later` is what the next group refers to."""
    needed = set(needed_later)
    result = []
    for plan in reversed(plans):
        is_reference = plan.index in needed
        active = plan.held
        needed.discard(plan.index)
        result.append(replace(plan, kept=tuple(sorted(needed - active)), is_reference=is_reference))
        needed |= active
    return result[::-1]


def typical_plans(config: Config) -> list[PicturePlan]:
    """One cycle of the pictures that a long video consists of, far from any random access point."""
    structure = Structure(config.updated({"key_frames": []}), period=0)
    plans: list[PicturePlan] = []
    while structure.next_index <= 2 * GROUP_SIZE:
        plans += structure.next_group(2 * GROUP_SIZE + 1)
    return plans[-(GROUP_SIZE if structure.is_hierarchical else LOW_DELAY_CYCLE) :]
