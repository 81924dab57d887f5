"""HRD timing (Annex C): when each picture leaves the CPB and is output, at the coded and at the original rate."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from vcodec.decoder.messages import PictureMessages
from vcodec.syntax.hrd import TimingHrd
from vcodec.syntax.original_rate import SourceRate

_HRD_CLOCK = 90_000  # Hz, the unit of the initial CPB removal delay and offset


class HrdTimes(NamedTuple):
    """An access unit's times in the HRD, in seconds since the first bit of the stream arrived."""

    initial_arrival: Fraction  # of its first bit in the CPB
    final_arrival: Fraction  # of its last bit
    removal: Fraction  # the nominal CPB removal time
    output: Fraction  # the DPB output time


@dataclass(frozen=True)
class PictureTimes:
    """A picture's times, in exact seconds. Each is None where the stream does not say."""

    coded: Fraction | None = None  # when the picture is output, at the coded rate
    original: Fraction | None = None  # the same at the original rate
    coded_hrd: HrdTimes | None = None  # from the buffering period and picture timing messages
    original_hrd: HrdTimes | None = None
    rate: SourceRate | None = None  # the original rate in force


class HrdSchedule:
    """The hypothetical reference decoder of Annex C, run `scale` times as fast: times shrink and bit rates grow."""

    def __init__(self) -> None:
        self._last: HrdTimes | None = None
        self._last_delay = 0  # clock ticks from the start of the buffering period to the last picture's removal

    def step(self, hrd: TimingHrd, messages: PictureMessages, size: int, scale: Fraction) -> HrdTimes | None:
        """Derive the CPB arrival and removal times (C.2) and the DPB output time (C.3) of the next picture.

        Pictures come in decoding order, and `size` is in bytes.
        """
        period = messages.period
        timing = messages.timing
        if period is None or timing is None or not period.schedule_count:
            return None
        initial = period.initial_delays[-1][0]
        initial_delay = Fraction(initial.initial_cpb_removal_delay, _HRD_CLOCK) / scale
        tick = hrd.clock_tick / scale
        if self._last is None:
            removal, arrival = initial_delay, Fraction(0)
        else:
            ticks = timing.cpb_removal_delay_minus1[-1] + 1 - self._last_delay
            if messages.starts_period and period.concatenation_flag:
                ticks = period.cpb_removal_delay_delta_minus1 + 1
            ticks %= 2 << period.cpb_removal_delay_length_minus1  # the delay is a counter that wraps
            self._last_delay += ticks
            removal, arrival = self._last.removal + ticks * tick, self._last.final_arrival
            if not messages.starts_period:
                initial_delay += Fraction(initial.initial_cpb_removal_offset, _HRD_CLOCK) / scale
            if not hrd.constant_bit_rate:
                arrival = max(arrival, removal - initial_delay)
        if messages.starts_period:
            self._last_delay = 0
        transfer = Fraction(8 * size, hrd.bit_rate) / scale if hrd.bit_rate else 0
        self._last = HrdTimes(arrival, arrival + transfer, removal, removal + timing.dpb_output_delay * tick)
        return self._last


class OutputClock:
    """Gives each picture its output times. The original time is the sum of the scaled intervals."""

    def __init__(self) -> None:
        self._last: PictureTimes | None = None
        self._last_interval = Fraction(0)
        self._persistent: SourceRate | None = None

    def restart(self, rate: SourceRate | None) -> None:
        """Set the rate that persists. A sequence's first message also serves the pictures output ahead of it."""
        self._persistent = rate if rate and rate.persistent else None

    def step(self, times: PictureTimes, messages: PictureMessages, coded_fps: Fraction | None) -> PictureTimes:
        """Take the next picture in output order, and return `times` with its output times and rate filled in."""
        rate = messages.rate if messages.source_timing else self._persistent
        if messages.source_timing:
            self.restart(rate)
        last = self._last
        coded = original = None
        if times.coded_hrd:
            coded = times.coded_hrd.output
        elif coded_fps:
            coded = (last.coded or 0) + self._last_interval if last else Fraction(0)
        if last is None:
            original = (coded or Fraction(0)) / (rate.scale or 1) if rate else None
        elif rate or last.original is not None:
            original = _original_after(last, coded, rate)
        self._last_interval = 1 / coded_fps if coded_fps else Fraction(0)
        self._last = replace(times, coded=coded, original=original, rate=rate)
        return self._last


def _original_after(last: PictureTimes, coded: Fraction | None, rate: SourceRate | None) -> Fraction | None:
    """Return the original time of the picture after `last`. Where no original rate is stated, it is the coded one."""
    if last.original is None:
        return coded or Fraction(0)
    pace = last.rate if last.rate and last.rate.forward else rate
    if coded is not None and last.coded is not None:
        return last.original + (coded - last.coded) / ((pace and pace.scale) or 1)
    return last.original + 1 / pace.fps if pace else None
