"""Puts coded pictures into access units, with the parameter sets and SEI messages that go before them."""

import logging
from dataclasses import dataclass

from vcodec.coding.counts.fetches import Fetches
from vcodec.config import Config
from vcodec.encoder.picture import PictureCoder
from vcodec.encoder.stream.parameter_sets import ParameterSets, tier_and_level
from vcodec.media.format import DEFAULT_FPS, VideoFormat
from vcodec.media.frame import Frame
from vcodec.syntax.extended import rate_units, wrap_slice
from vcodec.syntax.levels import level_name
from vcodec.syntax.nal import START_CODE, NalType, NalUnit
from vcodec.syntax.original_rate import RateMessages
from vcodec.syntax.presentation import format_messages
from vcodec.syntax.sei import sei_nal

_log = logging.getLogger(__name__)
_BITRATE_TOLERANCE = 0.1


@dataclass(frozen=True)
class Packet:
    """One coded picture."""

    data: bytes  # the whole access unit, in the Annex B format
    index: int  # in display order
    poc: int
    slice_type: str  # "I" or "B"
    qp: int  # SliceQpY
    temporal_id: int
    source: Frame
    recon: Frame  # what a decoder gives
    tool_usage: dict[str, float]  # the share of luma samples on which each tool acts
    fetches: Fetches  # the memory bandwidth of its inter prediction


class Packer:
    """Turns finished pictures, in coding order, into packets."""

    def __init__(self, config: Config, format: VideoFormat, parameter_sets: ParameterSets, intra_period: int) -> None:
        self._parameter_sets = parameter_sets
        self._bitrate = config.bitrate
        self._fps = format.fps or DEFAULT_FPS
        self._format_messages = format_messages(format)
        self._rates = RateMessages(
            config.original_rate,
            parameter_sets.layout.sps,
            self._fps,
            bit_rate=config.bitrate or 0,
            least_pictures=intra_period or round(2 * self._fps),
        )
        self._bits = self._pictures = 0

    def pack(self, coder: PictureCoder) -> Packet:
        plan = coder.plan
        is_irap = coder.plan.is_random_access_point
        self._rates.count(plan.temporal_id, sum(len(unit.rbsp) for unit in coder.units))
        rate = self._rates.of_picture(plan.index, plan.nal_type, plan.temporal_id)
        messages = self._format_messages * is_irap + rate
        extension = self._parameter_sets.layout.sps.extension_header
        units = (
            [*rate_units(extension, rate, plan.temporal_id), *map(wrap_slice, coder.units)]
            if extension
            else coder.units
        )
        units = [sei_nal(messages, plan.temporal_id), *units] if messages else units
        pieces = [_framed(unit, is_first=not (position or is_irap)) for position, unit in enumerate(units)]
        data = self._parameter_sets.data * is_irap + b"".join(pieces)
        self._bits += 8 * len(data)
        self._pictures += 1
        kind = "I" if plan.is_intra else "B"
        qp = coder.header.qp
        return Packet(
            data,
            plan.index,
            plan.poc,
            kind,
            qp,
            plan.temporal_id,
            coder.frame,
            coder.recon,
            coder.tool_usage,
            coder.fetches,
        )

    def check_bit_rate(self) -> None:
        """Warn if the stream as a whole misses its target, or breaks the level that was stated before it was coded."""
        sps = self._parameter_sets.layout.sps
        bit_rate = float(self._bits * self._fps / max(self._pictures, 1))
        found = f"the stream has {bit_rate / 1000:.1f} kbit/s"
        if self._bitrate and self._pictures and abs(bit_rate / self._bitrate - 1) > _BITRATE_TOLERANCE:
            _log.warning(f"{found}, not {self._bitrate / 1000:g}: the target is out of reach, or the video too short")
        stated = sps.ptl.general_tier_flag, sps.ptl.general_level_idc
        if self._pictures > self._fps and tier_and_level(sps, bit_rate) > stated:
            _log.warning(f"{found}, more than its level {level_name(stated[1])} allows; a higher QP keeps within it")


def _framed(unit: NalUnit, is_first: bool) -> bytes:
    """Return a byte stream NAL unit (Annex B). Only parameter sets and an access unit's first unit need zero_byte."""
    return unit.to_annex_b() if is_first or unit.type == NalType.PREFIX_APS else START_CODE + unit.to_bytes()
