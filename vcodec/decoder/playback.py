"""The rate at which a stream is played, and the temporal sublayers that fit a player's limits at that rate."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from vcodec.errors import ConfigError, InputError
from vcodec.syntax.levels import UNLIMITED, level_name, parse_level
from vcodec.syntax.original_rate import SourceRate, level_at_rate, sublayer_spacing
from vcodec.syntax.sps import Sps

Rate = Literal["coded", "original"] | Fraction | int


class Sublayer(NamedTuple):
    """The picture rate and the level (Annex A) of the sublayers up to and including this one."""

    temporal_id: int
    fps: Fraction | None
    level_idc: int  # as general_level_idc

    def __str__(self) -> str:
        return f"level {level_name(self.level_idc)}" + (f" at {self.fps} fps" if self.fps else "")


def sublayers(sps: Sps, source: SourceRate | None, rate: Rate) -> list[Sublayer]:
    """Return what each choice of the highest sublayer takes when the stream is played at `rate`, lowest first."""
    count = sps.max_sublayers_minus1 + 1
    stated = source if source and len(source.sublayer_fps) == count else None
    if stated:
        shares = [fps / stated.fps for fps in stated.sublayer_fps]
    else:
        shares = [Fraction(1, spacing) for spacing in sublayer_spacing(sps)]
    coded = sps.timing.fps if sps.timing else None
    if not isinstance(rate, str):
        fps: Fraction | None = Fraction(rate)
    elif rate == "coded":
        fps = coded
    elif source:
        fps = source.fps
    else:
        raise InputError(
            "the stream does not state an original rate; play it at the coded rate, or add one with vcrate"
        )
    rates = [fps and fps * share for share in shares]
    if stated and stated.sublayer_level_idc and fps == stated.fps:
        levels = list(stated.sublayer_level_idc)
    else:
        levels = [_estimate_level(sps, index, rates[index], fps == coded) for index in range(count)]
    return [Sublayer(index, rates[index], levels[index]) for index in range(count)]


def _estimate_level(sps: Sps, temporal_id: int, fps: Fraction | None, at_coded_rate: bool) -> int:
    """Return the SPS's level where it applies; else the one that the size and the picture rate need (Annex A)."""
    ptl = sps.ptl
    is_stated = temporal_id == sps.max_sublayers_minus1 or ptl.sublayer_level_present_flag[temporal_id]
    if fps is None or (at_coded_rate and is_stated):
        return ptl.sublayer_level_idc[temporal_id]
    needed = level_at_rate(sps, temporal_id, fps)
    return min(needed, ptl.sublayer_level_idc[temporal_id]) if at_coded_rate else needed


@dataclass(frozen=True)
class Playback:
    """The rate that a player asks for, and its limits. None is no limit."""

    rate: Rate = "coded"
    max_temporal_id: int | None = None
    max_level: str | None = None
    max_fps: Fraction | int | None = None

    def __post_init__(self) -> None:
        if self.rate not in ("coded", "original") and (isinstance(self.rate, str) or self.rate <= 0):
            raise ConfigError(f"rate must be 'coded', 'original' or a number above 0, not {self.rate!r}")
        if self.max_temporal_id is not None and self.max_temporal_id < 0:
            raise ConfigError(f"max_temporal_id must be 0 or more, not {self.max_temporal_id}")
        if self.max_fps is not None and self.max_fps <= 0:
            raise ConfigError(f"max_fps must be above 0, not {self.max_fps}")
        self._max_level_idc()

    def choose(self, offered: list[Sublayer]) -> int:
        """Return the highest TemporalId to decode (Htid): that sublayer and all below it fit the limits."""
        if self.max_fps is not None and offered[0].fps is None:
            raise InputError("the stream states no rate to hold against the highest allowed; give a rate")
        fitting = 0
        while fitting < len(offered) and self._allows(offered[fitting]):
            fitting += 1
        if not fitting:
            raise InputError(f"no sublayer fits the limits; the lowest needs {offered[0]}")
        return fitting - 1

    def _allows(self, sublayer: Sublayer) -> bool:
        return (
            (self.max_temporal_id is None or sublayer.temporal_id <= self.max_temporal_id)
            and (self.max_fps is None or sublayer.fps is None or sublayer.fps <= self.max_fps)
            and sublayer.level_idc <= self._max_level_idc()
        )

    def _max_level_idc(self) -> int:
        return UNLIMITED if self.max_level is None else parse_level(str(self.max_level))
