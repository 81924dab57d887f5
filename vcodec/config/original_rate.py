"""The keys that state the rate at which a video was shot, when it is coded at another."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from vcodec.config.keys import key
from vcodec.errors import ConfigError
from vcodec.media.format import MAX_RATIO_TERM


@dataclass(frozen=True)
class _Rate:
    """An original rate, stated in one of three ways."""

    fps: Fraction | None = key(None, "the rate at which the video was shot", one_of="rate")
    scale: Fraction | None = key(None, "or: original rate / coded rate", one_of="rate")
    interval: Fraction | None = key(None, "or: seconds between pictures when shot", one_of="rate")

    @property
    def is_stated(self) -> bool:
        return (self.fps or self.scale or self.interval) is not None

    def resolve(self, coded_fps: Fraction, path: str) -> Fraction:
        """Return the rate in frames a second; the coded one if none is stated. `path` names the key in errors."""
        rate = self.fps or (1 / self.interval if self.interval else coded_fps * (self.scale or 1))
        if max(rate.numerator, rate.denominator) > MAX_RATIO_TERM:
            raise ConfigError(f"{path}.scale gives a rate of {rate}, whose terms do not fit in 32 bits")
        return rate


@dataclass(frozen=True)
class RateSegment(_Rate):
    """The original rate from one frame on."""

    first_frame: int = key(0, "the first coded frame that has this rate", 0)


@dataclass(frozen=True)
class OriginalRate(_Rate):
    """The rate at which the video was shot, for slow motion and time lapse."""

    segments: tuple[RateSegment, ...] = key((), "where the rate changes: first_frame, and fps, scale or interval")
    other_fps: tuple[Fraction, ...] = key((), "further rates that a player may offer")
    levels: bool = key(True, "write the level that each temporal sublayer needs at the original rate")
    every_picture: bool = key(False, "repeat the messages in every access unit")

    def __post_init__(self) -> None:
        starts = [segment.first_frame for segment in self.segments]
        if any(later <= earlier for earlier, later in pairwise(starts)):
            raise ConfigError(f"original_rate.segments must rise in first_frame, not {starts}")
        for index, segment in enumerate(self.segments):
            if not segment.is_stated:
                raise ConfigError(f"original_rate.segments[{index}] needs fps, scale or interval")
        if self.is_stated and 0 in starts:
            raise ConfigError("original_rate and original_rate.segments[0] both give the rate of frame 0; keep one")
        if self.other_fps and not (self.is_stated or self.segments):
            raise ConfigError("original_rate.other_fps needs the original rate too: set original_rate.fps")

    def rates(self, coded_fps: Fraction) -> list[tuple[int, Fraction]]:
        """Return (first frame, original rate) for each segment, from frame 0; nothing if no rate is stated."""
        stretches = [
            (segment.first_frame, segment.resolve(coded_fps, f"original_rate.segments[{index}]"))
            for index, segment in enumerate(self.segments)
        ]
        if self.is_stated or (stretches and stretches[0][0] > 0):
            stretches.insert(0, (0, self.resolve(coded_fps, "original_rate")))
        return stretches
