"""The original rate of a video: what the messages of a picture say, and the messages that say it."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from vcodec.config.original_rate import OriginalRate
from vcodec.errors import ConfigError
from vcodec.syntax.levels import lowest_level
from vcodec.syntax.nal import RANDOM_ACCESS_TYPES, NalType
from vcodec.syntax.sei import SeiMessage
from vcodec.syntax.sei.source_timing import MAX_OTHER_RATES, SLOW_MOTION, SPED_UP, RateDetails, SourcePictureTiming
from vcodec.syntax.sps import Sps


@dataclass(frozen=True)
class SourceRate:
    """The rate at which pictures were shot. Each sublayer's figures include the sublayers below it."""

    fps: Fraction
    scale: Fraction | None = None  # fps / the coded rate, if that is known
    other_fps: tuple[Fraction, ...] = ()  # further rates that a player may offer
    sublayer_fps: tuple[Fraction, ...] = ()
    sublayer_level_idc: tuple[int, ...] = ()  # the level that each sublayer needs at its rate; empty if not stated
    persistent: bool = True  # the rate holds for the following pictures too
    forward: bool = False  # 1 / fps is the time to the next picture, not from the previous one


def source_rate(timing: SourcePictureTiming, details: RateDetails | None, sps: Sps) -> SourceRate | None:
    """Return the rate that a picture's messages give, or None if they cancel it or give no interval."""
    coded_fps = sps.timing.fps if sps.timing else None
    factors = timing.sublayer_interval_scale_factor
    if timing.cancel_flag or not all(factors):
        return None
    if not timing.source_timing_equals_output_timing_flag:
        rates = [Fraction(timing.time_scale, timing.num_units_in_elemental_interval * factor) for factor in factors]
    elif coded_fps:
        rates = [coded_fps]
    else:
        return None
    fps = rates[-1]
    if details is None or details.sublayer_fps[-1:] != [fps]:  # absent, or left behind by a change to the other message
        details = RateDetails(sublayer_fps=rates)
    return SourceRate(
        fps,
        fps / coded_fps if coded_fps else None,
        tuple(details.other_fps),
        tuple(details.sublayer_fps),
        tuple(details.sublayer_level_idc),
        timing.persistence_flag,
        timing.direction_flag,
    )


def sublayer_spacing(sps: Sps) -> list[int]:
    """Pictures of the whole stream for each one kept, by highest sublayer kept: from the SPS, or else dyadic."""
    durations = [one.elemental_duration_in_tc_minus1 + 1 for one in sps.timing.sublayers] if sps.timing else []
    if len(set(durations)) > 1 and not any(duration % durations[-1] for duration in durations):
        return [duration // durations[-1] for duration in durations]
    return [1 << above for above in range(sps.max_sublayers_minus1, -1, -1)]


def level_at_rate(sps: Sps, temporal_id: int, fps: Fraction, bit_rate: float | Fraction = 0) -> int:
    """The level, in the stream's tier, that the sublayers up to `temporal_id` need at `fps` pictures a second."""
    return lowest_level(
        sps.pic_width_max_in_luma_samples,
        sps.pic_height_max_in_luma_samples,
        fps,
        bit_rate,
        dpb_size=sps.dpb[min(temporal_id, len(sps.dpb) - 1)].max_dec_pic_buffering_minus1 + 1,
        chroma_format_idc=sps.chroma_format_idc,
        high_tier=sps.ptl.general_tier_flag,
    )


class RateMessages:
    """Makes the original-rate messages of each picture. Call `count`, then `of_picture`, in coding order.

    `spacing` defaults to `sublayer_spacing`. The levels allow for `bit_rate` (bit/s at the coded rate) or, if that is
    higher, the mean of the pictures counted, taken over no fewer than `least_pictures`: the intra period, so that
    the first picture does not stand for the whole stream.
    """

    def __init__(
        self,
        config: OriginalRate,
        sps: Sps,
        coded_fps: Fraction,
        *,
        spacing: Sequence[int] = (),
        bit_rate: float = 0,
        least_pictures: int = 1,
    ) -> None:
        if len(config.other_fps) > MAX_OTHER_RATES:
            raise ConfigError(
                f"original_rate.other_fps has {len(config.other_fps)} rates; the limit is {MAX_OTHER_RATES}"
            )
        self._config = config
        self._sps = sps
        self._coded_fps = coded_fps
        self._bit_rate = bit_rate
        self._spacing = list(spacing or sublayer_spacing(sps))
        self._stretches = config.rates(coded_fps)
        self._bits = [0] * len(self._spacing)
        self._pictures = 0
        self._least_pictures = max(least_pictures, 1)

    def count(self, temporal_id: int, size: int) -> None:
        """Note a picture of `size` bytes."""
        self._bits[min(temporal_id, len(self._bits) - 1)] += 8 * size
        self._pictures += 1

    def of_picture(self, index: int, nal_type: int, temporal_id: int) -> list[SeiMessage]:
        """Return the prefix SEI messages of the picture at `index` in display order; most pictures need none."""
        if not self._stretches:
            return []
        first, fps = self._stretches[bisect_right(self._stretches, index, key=lambda stretch: stretch[0]) - 1]
        # A new rate is repeated on the first picture of each sublayer, so that it survives dropping sublayers.
        changes = first > 0 and index - first < self._spacing[min(temporal_id, len(self._spacing) - 1)]
        precedes_its_irap = nal_type == NalType.RADL and len(self._stretches) > 1
        if self._config.every_picture or nal_type in RANDOM_ACCESS_TYPES or changes or precedes_its_irap:
            return [self._source_timing(fps).message(), self._details(fps).message()]
        return []

    def _source_timing(self, fps: Fraction) -> SourcePictureTiming:
        source_type = SLOW_MOTION if fps > self._coded_fps else SPED_UP if fps < self._coded_fps else 0
        return SourcePictureTiming(
            source_type_present_flag=bool(source_type),
            source_type=source_type,
            time_scale=fps.numerator,
            num_units_in_elemental_interval=fps.denominator,
            direction_flag=len(self._stretches) > 1,
            sublayer_interval_scale_factor=list(self._spacing),
        )

    def _details(self, fps: Fraction) -> RateDetails:
        scale = fps / self._coded_fps
        details = RateDetails(scale, list(self._config.other_fps), [fps / spacing for spacing in self._spacing])
        if self._config.levels:
            pictures = max(self._pictures, self._least_pictures)
            for temporal_id, rate in enumerate(details.sublayer_fps):
                bit_rate = max(sum(self._bits[: temporal_id + 1]) * fps / pictures, Fraction(self._bit_rate) * scale)
                details.sublayer_level_idc.append(level_at_rate(self._sps, temporal_id, rate, bit_rate))
        return details
