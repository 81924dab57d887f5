"""What a stream holds: the facts behind vcinfo."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from vcodec.decoder.frames import format_of
from vcodec.decoder.picture import Picture
from vcodec.decoder.playback import Sublayer, sublayers
from vcodec.decoder.reader import Decode, Event, Output, StreamReader
from vcodec.errors import StreamError
from vcodec.media import VideoFormat
from vcodec.media.bitstream import read_stream
from vcodec.media.files import StrPath, input_name
from vcodec.syntax.levels import level_name
from vcodec.syntax.nal import NalType
from vcodec.syntax.original_rate import SourceRate
from vcodec.syntax.slice_header import SliceType
from vcodec.syntax.sps import Sps
from vcodec.syntax.tools import enabled_tools


@dataclass
class PictureInfo:
    """What vcinfo lists for one coded picture."""

    number: int  # in decoding order
    poc: int
    nal_type: str  # such as "CRA", or "CRA+TRAIL" where its subpictures mix types
    slice_type: str  # the most general among its slices: "B", then "P", then "I"
    temporal_id: int
    qp: int  # of its first slice
    bytes: int  # of its whole picture unit
    slices: int  # how many
    references: list[list[int]]  # POCs of the active references of its first slice that has any, by list
    frame: int | None = None  # in output order; None if it is not output


@dataclass(frozen=True)
class RateStretch:
    """A run of frames with one original rate, or with none stated."""

    first_frame: int  # in output order
    rate: SourceRate | None

    @property
    def fps(self) -> Fraction | None:
        return self.rate.fps if self.rate else None


@dataclass
class StreamInfo:
    """The description of a whole stream. The format, profile and level are those of the first picture."""

    format: VideoFormat
    profile: str
    tier: str
    level: str
    sublayers: list[Sublayer]  # at the coded rate
    sublayers_at_original_rate: list[Sublayer] = field(default_factory=list)
    stretches: list[RateStretch] = field(default_factory=list)  # a new one wherever the original rate changes
    tools: dict[str, bool] = field(default_factory=dict)  # whether any picture's headers enable each tool
    sei: Counter[str] = field(default_factory=Counter)  # how many SEI messages of each name
    pictures: list[PictureInfo] = field(default_factory=list)  # in decoding order
    frames: int = 0  # how many pictures are output
    tool_usage: dict[str, float] | None = None  # share of the luma samples
    fetched_per_sample: dict[str, float] | None = None  # reference samples for each one predicted: mean and worst
    damage: list[str] = field(default_factory=list)  # a message for each cause

    @property
    def original_rate(self) -> SourceRate | None:
        """The first original rate that the stream states."""
        return next((stretch.rate for stretch in self.stretches if stretch.rate), None)

    @property
    def fps(self) -> Fraction | None:
        return self.format.fps

    @property
    def original_fps(self) -> Fraction | None:
        return self.original_rate.fps if self.original_rate else None

    @property
    def bytes(self) -> int:
        return sum(picture.bytes for picture in self.pictures)

    @property
    def bit_rate(self) -> float | None:
        return float(8 * self.bytes * self.fps / len(self.pictures)) if self.fps else None

    def to_json(self) -> dict[str, Any]:
        """Return the description as JSON data. Rates are strings such as "30000/1001", or null."""
        rate = self.original_rate
        format = self.format
        return {
            "width": format.width,
            "height": format.height,
            "pix_fmt": format.pix_fmt,
            "bit_depth": format.bit_depth,
            "sample_aspect": _text(format.sample_aspect),
            "color": {name: getattr(value, "__dict__", value) for name, value in vars(format.color).items()},
            "profile": self.profile,
            "tier": self.tier,
            "level": self.level,
            "frames": self.frames,
            "bytes": self.bytes,
            "bit_rate": self.bit_rate,
            "fps": _text(self.fps),
            "original_fps": _text(self.original_fps),
            "scale": _text(rate.scale) if rate else None,
            "other_fps": [str(fps) for fps in rate.other_fps] if rate else [],
            "segments": [
                {"first_frame": stretch.first_frame, "original_fps": _text(stretch.fps)}
                for stretch in self.stretches
                if rate
            ],
            "sublayers": [self._sublayer_json(sublayer) for sublayer in self.sublayers],
            "tools": self.tools,
            "tool_usage": self.tool_usage,
            "fetched_per_sample": self.fetched_per_sample,
            "sei": dict(self.sei),
            "damage": self.damage,
            "pictures": [vars(picture) for picture in self.pictures],
        }

    def _sublayer_json(self, coded: Sublayer) -> dict[str, Any]:
        original = next((one for one in self.sublayers_at_original_rate if one.temporal_id == coded.temporal_id), None)
        return {
            "temporal_id": coded.temporal_id,
            "fps": _text(coded.fps),
            "level": level_name(coded.level_idc),
            "original_fps": _text(original.fps) if original else None,
            "original_level": level_name(original.level_idc) if original else None,
        }


def _text(ratio: Fraction | None) -> str | None:
    return None if ratio is None else str(ratio)


def describe_stream(
    source: StrPath | bytes,
    *,
    tool_usage: bool = True,
    threads: int | None = None,
    on_picture: Callable[[], None] = lambda: None,
) -> StreamInfo:
    """Describe a file or Annex B bytes. Only `tool_usage` needs the pictures decoded; the rest is in the headers."""
    with stream_chunks(source) as chunks:
        if not tool_usage:
            return _describe_headers(StreamReader().read_all(chunks), on_picture)
        from vcodec.api.usage import UsageCounter  # the one part that loads kernels

        with UsageCounter(threads) as counter:
            info = _describe_headers(StreamReader().read_all(counter.watch(chunks)), on_picture)
    info.tool_usage = counter.shares()
    info.damage = counter.damage
    info.fetched_per_sample = counter.fetches.per_sample()
    return info


@contextmanager
def stream_chunks(source: StrPath | bytes) -> Iterator[Iterator[bytes]]:
    """Open a stream as chunks of Annex B bytes. A StreamError raised meanwhile gains the name of its file."""
    if isinstance(source, bytes):
        yield iter([source])
        return
    try:
        with closing(read_stream(source)) as chunks:
            yield chunks
    except StreamError as error:
        raise type(error)(f"{input_name(source)}: {error}") from None


def _describe_headers(events: Iterator[Event], on_picture: Callable[[], None]) -> StreamInfo:
    info: StreamInfo | None = None
    damage: list[str] = []
    rows: dict[int, PictureInfo] = {}
    for event in events:
        if isinstance(event, Decode):
            picture = event.picture
            info = info or _start(picture)
            rows[picture.number] = _note_picture(info, picture)
            damage += _damage(picture)
            on_picture()
        elif isinstance(event, Output):
            assert info
            rows[event.picture.number].frame = info.frames
            _note_rate(info, event.picture.times.rate, event.picture.layout.sps)
            info.frames += 1
        else:
            damage.append(str(event))
    if info is None:
        raise StreamError(damage[0] if damage else "no picture can be decoded")
    info.damage = list(dict.fromkeys(damage))
    return info


def _start(picture: Picture) -> StreamInfo:
    sps = picture.layout.sps
    tier = "High" if sps.ptl.general_tier_flag else "Main"
    level = level_name(sps.ptl.general_level_idc)
    profile = sps.ptl.profile_name + (", extended" if sps.extension_header else "")
    return StreamInfo(format_of(picture), profile, tier, level, sublayers(sps, picture.messages.rate, "coded"))


def _note_picture(info: StreamInfo, picture: Picture) -> PictureInfo:
    headers = [one.header for one in picture.slices]
    for tool, enabled in enabled_tools(headers).items():
        info.tools[tool] = enabled or info.tools.get(tool, False)
    info.sei.update(picture.messages.names)
    lists = max(picture.references, key=any, default=[])
    row = PictureInfo(
        picture.number,
        picture.poc,
        "+".join(NalType(one).name for one in sorted(picture.nal_types, reverse=True)),
        SliceType(min(header.slice_type for header in headers)).name,
        picture.temporal_id,
        headers[0].qp,
        picture.size,
        len(headers),
        [[entry.picture.poc for entry in entries] for entries in lists],
    )
    info.pictures.append(row)
    return row


def _note_rate(info: StreamInfo, rate: SourceRate | None, sps: Sps) -> None:
    last = info.stretches[-1].rate if info.stretches else None
    if not info.stretches or (last and last.fps) != (rate and rate.fps):
        info.stretches.append(RateStretch(info.frames, rate))
    if rate and rate != last and rate.fps == info.original_fps:  # a later message may ask for a higher level
        stated = sublayers(sps, rate, "original")
        info.sublayers_at_original_rate = max(
            info.sublayers_at_original_rate, stated, key=lambda ones: [one.level_idc for one in reversed(ones)]
        )


def _damage(picture: Picture) -> list[str]:
    references = (entry.picture for lists in picture.references for entries in lists for entry in entries)
    missing = [other.error for other in references if other.error and not other.size]
    return missing + ([f"{picture.name} is damaged: {picture.error}"] if picture.error else [])
