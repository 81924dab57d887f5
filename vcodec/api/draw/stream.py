"""Decoding a stream while keeping each picture's coding units until it is output."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from vcodec.api.description import stream_chunks
from vcodec.api.draw.sheet import Decisions, draw_sheet
from vcodec.coding.counts.usage import TOOLS, usage_by_unit
from vcodec.coding.state.context import CodedPicture
from vcodec.decoder import DecodedFrame, Decoder
from vcodec.decoder.picture import Picture
from vcodec.media.files import StrPath
from vcodec.media.images import write_image


def draw_stream(source: StrPath | bytes, folder: Path, threads: int | None, on_picture: Callable[[], None]) -> int:
    """Write 0000.png and onwards, in output order, and return how many. Damaged pictures are left out."""
    count = 0
    with stream_chunks(source) as chunks, _Recorder(threads) as decoder:
        for frame in decoder.frames(chunks):
            sheet = draw_sheet(frame, decoder.decisions[frame.poc].popleft(), count)
            write_image(folder / f"{count:04}.png", np.asarray(sheet))
            count += 1
            on_picture()
    return count


class _Recorder(Decoder):
    """A decoder that keeps the `Decisions` of each picture that will be output."""

    def __init__(self, threads: int | None) -> None:
        super().__init__(threads, on_damage=lambda error: None)
        self.decisions: dict[int, deque[Decisions]] = defaultdict(deque)  # by POC, which a new sequence may repeat

    def frames(self, chunks: Iterator[bytes]) -> Iterator[DecodedFrame]:
        for chunk in chunks:
            yield from self.push(chunk)
        yield from self.flush()

    def _observe(self, picture: Picture, coded: CodedPicture) -> None:
        if picture.output:
            self.decisions[picture.poc].append(_decisions_of(picture, coded))


def _decisions_of(picture: Picture, coded: CodedPicture) -> Decisions:
    layout = picture.layout
    size = 1 << coded.sps.log2_ctb_size
    units, boxes = [], []
    buffer = coded.ctus[0].units  # of all the CTUs' pointers, only this one knows where the buffer ends
    for address in range(coded.pps.width_in_ctbs * coded.pps.height_in_ctbs):
        ctu = coded.ctus[address]
        first = (ctu.units.address - buffer.address) // buffer.element.size
        units.append(buffer.array[first : first + ctu.unit_count])
        boxes += [*units[-1][["x", "y", "width", "height"]].tolist(), (ctu.x, ctu.y, size, size)]
    usage = usage_by_unit(coded)
    area = layout.width * layout.height
    tools = {
        tool: (samples.sum() / area, [boxes[row] for row in np.flatnonzero(samples)])
        for tool, samples in zip(TOOLS, usage.T, strict=True)
        if samples.any()
    }
    origin = layout.conf_win.left_offset * layout.sps.sub_width_c, layout.conf_win.top_offset * layout.sps.sub_height_c
    return Decisions(np.concatenate(units), tools, size, origin)
