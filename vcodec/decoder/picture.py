"""A picture on its way through the decoder."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from vcodec.decoder.assembly import CodedSlice
from vcodec.decoder.left_out import LeftOut
from vcodec.decoder.messages import PictureMessages
from vcodec.decoder.timing import PictureTimes
from vcodec.syntax.layout import Layout
from vcodec.syntax.nal import NalType

INTACT = -2  # below every picture number, and below the -1 of a picture that is missing ahead of the first


class Reference(NamedTuple):
    """An active entry of a reference picture list."""

    picture: Picture
    long_term: bool


@dataclass(eq=False, slots=True, weakref_slot=True)
class Picture:
    """A picture's headers and its state in the DPB. Its samples are kept apart, by the `Pipeline`.

    A generated reference picture (8.3.4) has only a number, a POC and a layout.
    """

    number: int  # in decoding order
    poc: int  # PicOrderCntVal
    layout: Layout
    nal_type: int = NalType.TRAIL  # of the picture as a whole: see `picture_type`
    temporal_id: int = 0
    slices: list[CodedSlice] = field(default_factory=list)
    nal_types: set[int] = field(default_factory=set)  # NAL unit types; several where subpictures mix them
    references: list[list[list[Reference]]] = field(default_factory=list)  # the active ones, by slice and list
    messages: PictureMessages = field(default_factory=PictureMessages)
    size: int = 0  # in bytes
    units: tuple[int, int] = (0, 0)  # `first_slice_unit` and `last_unit` of its PictureUnit

    starts_sequence: bool = False  # a CLVSS picture: IRAP or GDR, with NoOutputBeforeRecoveryFlag 1
    not_output: LeftOut | None = None  # why PictureOutputFlag is 0
    exact: bool = True  # false where part of it may come from missing references: GDR and RASL at the start
    skipped: bool = False  # in a sublayer that is not wanted: it keeps its place in time, but is not decoded
    latency: int = 0  # PicLatencyCount (C.5.2.3)

    fps: Fraction | None = None  # the rate of the output
    times: PictureTimes = PictureTimes()

    error: str | None = None  # what is wrong with this picture itself, or that it is missing
    latest_damage: int = INTACT  # the number of the latest damaged picture among this and those it descends from
    refreshed_at: int = INTACT + 1  # damage ahead of this picture number has been swept out by a GDR period

    @property
    def output(self) -> bool:
        """Whether PictureOutputFlag is 1."""
        return self.not_output is None

    @property
    def name(self) -> str:
        return f"picture {self.number} (POC {self.poc})"

    def release_syntax(self) -> None:
        """Let go of the slices and the references, or else each picture would keep all its ancestors alive."""
        self.slices, self.references = [], []

    @property
    def is_good(self) -> bool:
        """Whether no damage reaches the picture, its own or through inter prediction. Valid once it is settled."""
        return self.latest_damage < self.refreshed_at
