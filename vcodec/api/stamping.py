"""Adds, changes or removes the original rate of a stream without touching its pictures."""

import mmap
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, groupby, pairwise
from typing import IO

from vcodec.api.description import stream_chunks
from vcodec.config.original_rate import OriginalRate
from vcodec.decoder.reader import Decode, Output, StreamReader
from vcodec.errors import ConfigError, StreamError
from vcodec.media.bitstream import StreamWriter, check_stream_name
from vcodec.media.files import StrPath, check_outputs
from vcodec.media.format import DEFAULT_FPS
from vcodec.syntax.extended import rate_units
from vcodec.syntax.nal import RANDOM_ACCESS_TYPES, START_CODE, NalType, NalUnit
from vcodec.syntax.original_rate import RateMessages, sublayer_spacing
from vcodec.syntax.sei import read_sei, sei_nal, write_sei
from vcodec.syntax.sei.source_timing import is_rate_message
from vcodec.syntax.sps import Sps

_UNIT_START = re.compile(b"\0?" + START_CODE)


@dataclass(slots=True)
class _Place:
    """Where a picture lies in the stream, and what the rate messages and a container need to know of it."""

    sps: Sps
    nal_type: int
    mixes_types: bool  # its subpictures have different NAL unit types
    temporal_id: int
    size: int  # in bytes
    first_slice_unit: int  # this and the next are ordinals of NAL units, as in `PictureUnit`
    last_unit: int
    frame: int  # in output order; for a picture that is not output, that of the next one

    @property
    def is_sync(self) -> bool:
        """Whether a container marks the picture as a sync sample."""
        return self.nal_type in RANDOM_ACCESS_TYPES


def stamp_rate(
    source: StrPath | bytes, output: StrPath, rate: OriginalRate | None, *, coded_fps: Fraction | None = None
) -> int:
    """Copy a stream with `rate` in place of any original rate that it has. Returns the number of pictures.

    `coded_fps` is for a stream that does not state its own rate. The levels follow from the measured bit rates.
    """
    check_stream_name(output)
    check_outputs([] if isinstance(source, bytes) else [source], [output])
    with tempfile.TemporaryFile() as spool:
        with stream_chunks(source) as chunks:
            places = _locate_pictures(_spooled(chunks, spool))
        timing = places[0].sps.timing
        is_extended = any(place.sps.extension_header for place in places)
        inserts = _rate_units(places, rate, coded_fps) if rate else {}
        fps = timing.fps if timing else coded_fps or DEFAULT_FPS
        with (
            mmap.mmap(spool.fileno(), 0, access=mmap.ACCESS_READ) as stream,
            StreamWriter(output, fps, marks_sync=any(place.mixes_types for place in places)) as writer,
        ):
            ends = {place.last_unit: place for place in places[:-1]}
            pending = []
            for index, unit in enumerate(_raw_units(stream)):
                for sei in inserts.get(index, ()):
                    sei.layer_id = 0 if is_extended else unit.partition(START_CODE)[2][0] & 63
                    pending.append(sei.to_annex_b())
                pending.append(_without_rate(unit, is_extended))
                if index in ends:
                    writer.write(b"".join(pending), ends[index].frame, ends[index].is_sync)
                    pending.clear()
            writer.write(b"".join(pending), places[-1].frame, places[-1].is_sync)
    return len(places)


def _spooled(chunks: Iterator[bytes], spool: IO[bytes]) -> Iterator[bytes]:
    """Pass the chunks on and keep a copy, as a pipe can be read only once."""
    for chunk in chunks:
        spool.write(chunk)
        yield chunk
    spool.flush()


def _locate_pictures(chunks: Iterator[bytes]) -> list[_Place]:
    places: dict[int, _Place] = {}
    frames = 0
    for event in StreamReader().read_all(chunks):
        if isinstance(event, Decode):
            picture = event.picture
            if picture.error:
                raise StreamError(f"{picture.name} is damaged: {picture.error}")
            facts = (
                picture.layout.sps,
                picture.nal_type,
                len(picture.nal_types) > 1,
                picture.temporal_id,
                picture.size,
            )
            places[picture.number] = _Place(*facts, *picture.units, frames)
        elif isinstance(event, Output):
            places[event.picture.number].frame = frames
            frames += 1
        else:
            raise event
    if not places:
        raise StreamError("no picture can be decoded")
    return list(places.values())


def _rate_units(places: list[_Place], rate: OriginalRate, coded_fps: Fraction | None) -> dict[int, list[NalUnit]]:
    """The SEI NAL units to insert, by the ordinal of the unit that each precedes.

    They go ahead of a picture header, as FFmpeg loses a picture that has one between its header and its slices.
    """
    units = {}
    for _, group in groupby(places, key=lambda place: id(place.sps)):
        run = list(group)
        sps = run[0].sps
        fps = sps.timing.fps if sps.timing else coded_fps
        if fps is None:
            raise ConfigError("the stream does not state its coded rate; give that too (--coded-fps)")
        messages = RateMessages(rate, sps, fps, spacing=_measured_spacing(run))
        for place in run:
            messages.count(place.temporal_id, place.size)
        for place in run:
            if found := messages.of_picture(place.frame, place.nal_type, place.temporal_id):
                units[place.first_slice_unit] = [sei_nal(found, place.temporal_id)]
                units[place.first_slice_unit] += rate_units(sps.extension_header, found, place.temporal_id)
    return units


def _measured_spacing(places: list[_Place]) -> list[int]:
    """The commonest step between frames for each choice of sublayers; a first or last group may be irregular."""
    spacing = sublayer_spacing(places[0].sps)
    for top in reversed(range(len(spacing))):
        frames = sorted({place.frame for place in places if place.temporal_id <= top})
        steps = Counter(later - earlier for earlier, later in pairwise(frames))
        if steps:
            spacing[top] = max(steps, key=lambda step: (steps[step], step))
        elif top < len(spacing) - 1:
            spacing[top] = 2 * spacing[top + 1]
    return spacing


def _raw_units(stream: mmap.mmap) -> Iterator[bytes]:
    """The stream cut ahead of each NAL unit, with every byte kept, and with the units counted as the splitter does."""
    start = 0
    has_unit = False
    for first, after in pairwise(chain(_UNIT_START.finditer(stream), [None])):
        assert first
        if not stream[first.end() : after.start() if after else len(stream)].strip(b"\0"):
            continue
        if has_unit:
            yield stream[start : first.start()]
            start = first.start()
        has_unit = True
    yield stream[start:]


def _without_rate(unit: bytes, is_extended: bool) -> bytes:
    """Return a NAL unit without its original-rate messages; nothing if it holds no others."""
    prefix, _, body = unit.partition(START_CODE)
    if is_extended and body[1:2] and body[1] >> 3 == NalType.EXTENDED_RATE:
        return b""
    if body[1:2] and body[1] >> 3 == NalType.PREFIX_SEI:
        try:
            nal = NalUnit.parse(body.rstrip(b"\0"))
            messages = read_sei(nal.rbsp)
        except StreamError:
            return unit
        if any(map(is_rate_message, messages)):
            kept = [message for message in messages if not is_rate_message(message)]
            nal.rbsp = write_sei(kept)
            return prefix + START_CODE + nal.to_bytes() if kept else b""
    return unit
