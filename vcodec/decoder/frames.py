"""The frames that the decoder gives out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vcodec.decoder.picture import Picture
from vcodec.decoder.timing import PictureTimes
from vcodec.media import Frame, VideoFormat
from vcodec.syntax.presentation import video_format


@dataclass(frozen=True, eq=False)
class DecodedFrame(Frame):
    """An output picture, cropped to its conformance window.

    Its planes are read-only, as later pictures may be predicted from them. They stay valid while they are held.
    """

    poc: int
    temporal_id: int
    times: PictureTimes


def format_of(picture: Picture) -> VideoFormat:
    return video_format(picture.layout, picture.messages.notes, picture.fps)


def cropped_frame(picture: Picture, planes: Sequence[NDArray[np.int16]]) -> DecodedFrame:
    """Crop a picture's planes to the conformance window."""
    format = format_of(picture)
    window = picture.layout.conf_win
    sps = picture.layout.sps
    cropped = []
    for component, (plane, (rows, columns)) in enumerate(zip(planes, format.plane_shapes, strict=True)):
        left = window.left_offset * (1 if component else sps.sub_width_c)
        top = window.top_offset * (1 if component else sps.sub_height_c)
        part = plane[top : top + rows, left : left + columns].view(np.uint16).astype(format.sample_type, copy=False)
        part.flags.writeable = False
        cropped.append(part)
    return DecodedFrame(tuple(cropped), format, picture.poc, picture.temporal_id, picture.times)
