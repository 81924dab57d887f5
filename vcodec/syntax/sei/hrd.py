"""The buffering period (D.3) and picture timing (D.4) SEI messages."""

from dataclasses import dataclass, field

from vcodec.syntax.bits import MAX_UE, BitReader, Bits, BitWriter, Fields, ceil_log2, resized
from vcodec.syntax.sei import SeiMessage, SeiType


@dataclass(slots=True)
class InitialDelay:
    """The initial CPB removal delay and offset of one delivery schedule, in units of a 90 kHz clock."""

    initial_cpb_removal_delay: int = 0
    initial_cpb_removal_offset: int = 0
    initial_alt_cpb_removal_delay: int = 0
    initial_alt_cpb_removal_offset: int = 0


@dataclass(slots=True)
class BufferingPeriod:
    nal_hrd_params_present_flag: bool = True
    vcl_hrd_params_present_flag: bool = False
    cpb_initial_removal_delay_length_minus1: int = 23
    cpb_removal_delay_length_minus1: int = 23
    dpb_output_delay_length_minus1: int = 23
    du_hrd_params_present_flag: bool = False
    du_cpb_removal_delay_increment_length_minus1: int = 23
    dpb_output_delay_du_length_minus1: int = 23
    du_cpb_params_in_pic_timing_sei_flag: bool = False
    du_dpb_params_in_pic_timing_sei_flag: bool = False
    concatenation_flag: bool = False
    additional_concatenation_info_present_flag: bool = False
    max_initial_removal_delay_for_concatenation: int = 0
    cpb_removal_delay_delta_minus1: int = 0
    max_sublayers_minus1: int = 0
    cpb_removal_delay_deltas_present_flag: bool = False
    cpb_removal_delay_delta_val: list[int] = field(default_factory=list)
    cpb_cnt_minus1: int = 0
    sublayer_initial_cpb_removal_delay_present_flag: bool = False
    initial_delays: list[list[InitialDelay]] = field(default_factory=list)  # of each signalled sublayer: NAL, then VCL
    sublayer_dpb_output_offsets_present_flag: bool = False
    dpb_output_tid_offset: list[int] = field(default_factory=list)
    alt_cpb_params_present_flag: bool = False
    use_alt_cpb_params_flag: bool = False

    @classmethod
    def parse(cls, payload: bytes) -> "BufferingPeriod":
        period = cls()
        _describe_buffering_period(BitReader(payload), period)
        return period

    def message(self) -> SeiMessage:
        bits = BitWriter()
        _describe_buffering_period(bits, self)
        return SeiMessage(SeiType.BUFFERING_PERIOD, bits.payload())

    @property
    def schedule_count(self) -> int:
        return (self.nal_hrd_params_present_flag + self.vcl_hrd_params_present_flag) * (self.cpb_cnt_minus1 + 1)


@dataclass(slots=True)
class PictureTiming:
    """The delays of the access unit, which open the message. Alternative and decoding unit timing stay in `rest`."""

    cpb_removal_delay_minus1: list[int] = field(default_factory=list)  # this and the next three: by sublayer
    sublayer_delays_present_flag: list[int] = field(default_factory=list)
    cpb_removal_delay_delta_enabled_flag: list[int] = field(default_factory=list)
    cpb_removal_delay_delta_idx: list[int] = field(default_factory=list)
    dpb_output_delay: int = 0
    rest: list[int] = field(default_factory=lambda: [0] * 8)  # bits; the default displays the picture once

    @classmethod
    def parse(cls, payload: bytes, period: BufferingPeriod, temporal_id: int) -> "PictureTiming":
        timing = cls()
        bits = BitReader(payload)
        _describe_picture_timing(bits, timing, period, temporal_id)
        timing.rest = [bits.u(0, 1) for _ in range(min(8 * len(payload) - bits.position, 1 << 16))]
        return timing

    def message(self, period: BufferingPeriod, temporal_id: int) -> SeiMessage:
        bits = BitWriter()
        _describe_picture_timing(bits, self, period, temporal_id)
        bits.extension_data(self.rest)
        return SeiMessage(SeiType.PICTURE_TIMING, bits.payload())


def _describe_buffering_period(bits: Bits, period: BufferingPeriod) -> None:
    f = Fields(bits, period, "bp_")
    f.flag("nal_hrd_params_present_flag")
    f.flag("vcl_hrd_params_present_flag")
    initial_length = f.u("cpb_initial_removal_delay_length_minus1", 5) + 1
    removal_length = f.u("cpb_removal_delay_length_minus1", 5) + 1
    f.u("dpb_output_delay_length_minus1", 5)
    has_units = f.flag("du_hrd_params_present_flag")
    f.u("du_cpb_removal_delay_increment_length_minus1", 5, when=has_units, otherwise=23)
    f.u("dpb_output_delay_du_length_minus1", 5, when=has_units, otherwise=23)
    f.flag("du_cpb_params_in_pic_timing_sei_flag", when=has_units)
    f.flag("du_dpb_params_in_pic_timing_sei_flag", when=has_units)
    f.flag("concatenation_flag")
    has_maximum = f.flag("additional_concatenation_info_present_flag")
    f.u("max_initial_removal_delay_for_concatenation", initial_length, when=has_maximum)
    f.u("cpb_removal_delay_delta_minus1", removal_length)
    top = f.u("max_sublayers_minus1", 3, high=6)
    if f.flag("cpb_removal_delay_deltas_present_flag", when=top):
        for i in f.count("cpb_removal_delay_delta_val", "num_cpb_removal_delay_deltas", 1, 16):
            f.u("cpb_removal_delay_delta_val", removal_length, at=i)
    f.ue("cpb_cnt_minus1", 0, 31)
    each_sublayer = f.flag("sublayer_initial_cpb_removal_delay_present_flag", when=top)
    for delays in resized(period.initial_delays, top + 1 if each_sublayer else 1, list):
        for delay in resized(delays, period.schedule_count, InitialDelay):
            _describe_initial_delay(Fields(bits, delay, "bp_"), initial_length, has_units)
    has_offsets = f.flag("sublayer_dpb_output_offsets_present_flag", when=top)
    for i in f.indices(top + 1, "dpb_output_tid_offset"):
        f.ue("dpb_output_tid_offset", 0, MAX_UE, when=has_offsets and i < top, at=i)
    f.flag("use_alt_cpb_params_flag", when=f.flag("alt_cpb_params_present_flag"))


def _describe_initial_delay(f: Fields, length: int, has_units: bool) -> None:
    f.u("initial_cpb_removal_delay", length)
    f.u("initial_cpb_removal_offset", length)
    f.u("initial_alt_cpb_removal_delay", length, when=has_units)
    f.u("initial_alt_cpb_removal_offset", length, when=has_units)


def _describe_picture_timing(bits: Bits, timing: PictureTiming, period: BufferingPeriod, temporal_id: int) -> None:
    f = Fields(bits, timing, "pt_")
    top = period.max_sublayers_minus1
    length = period.cpb_removal_delay_length_minus1 + 1
    deltas = period.cpb_removal_delay_delta_val
    f.indices(top + 1, "cpb_removal_delay_minus1", "sublayer_delays_present_flag")
    f.indices(top + 1, "cpb_removal_delay_delta_enabled_flag", "cpb_removal_delay_delta_idx")
    top_delay = f.u("cpb_removal_delay_minus1", length, at=top)
    for i in range(temporal_id, top):
        present = f.u("sublayer_delays_present_flag", 1, at=i)
        if f.u("cpb_removal_delay_delta_enabled_flag", 1, when=present and deltas, at=i):
            index = f.u("cpb_removal_delay_delta_idx", ceil_log2(len(deltas)), high=len(deltas) - 1, at=i)
            timing.cpb_removal_delay_minus1[i] = top_delay + deltas[index]
        else:
            f.u("cpb_removal_delay_minus1", length, when=present, otherwise=top_delay, at=i)
    f.u("dpb_output_delay", period.dpb_output_delay_length_minus1 + 1)
