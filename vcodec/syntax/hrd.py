"""The timing and hypothetical reference decoder (HRD) parameters of an SPS (7.3.5)."""

from dataclasses import dataclass, field
from fractions import Fraction

from vcodec.syntax.bits import MAX_UE, Bits, Fields, resized


@dataclass(slots=True)
class CpbSpecification:
    """One delivery schedule of sublayer_hrd_parameters() (7.3.5.3)."""

    bit_rate_value_minus1: int = 0
    cpb_size_value_minus1: int = 0
    cpb_size_du_value_minus1: int = 0
    bit_rate_du_value_minus1: int = 0
    cbr_flag: bool = False


@dataclass(slots=True)
class SublayerTiming:
    """One sublayer of ols_timing_hrd_parameters() (7.3.5.2)."""

    fixed_pic_rate_general_flag: bool = True
    fixed_pic_rate_within_cvs_flag: bool = True
    elemental_duration_in_tc_minus1: int = 0
    low_delay_hrd_flag: bool = False
    nal: list[CpbSpecification] = field(default_factory=list)  # the schedules of the NAL HRD
    vcl: list[CpbSpecification] = field(default_factory=list)  # the schedules of the VCL HRD


@dataclass(slots=True)
class TimingHrd:
    """general_timing_hrd_parameters() (7.3.5.1), and the timing of the sublayers."""

    num_units_in_tick: int = 1
    time_scale: int = 25
    general_nal_hrd_params_present_flag: bool = False
    general_vcl_hrd_params_present_flag: bool = False
    general_same_pic_timing_in_all_ols_flag: bool = False
    general_du_hrd_params_present_flag: bool = False
    tick_divisor_minus2: int = 0
    bit_rate_scale: int = 0
    cpb_size_scale: int = 0
    cpb_size_du_scale: int = 0
    hrd_cpb_cnt_minus1: int = 0
    sublayer_cpb_params_present_flag: bool = False
    sublayers: list[SublayerTiming] = field(default_factory=list)  # those signalled; the last is the highest

    @classmethod
    def of_rate(cls, fps: Fraction) -> "TimingHrd":
        return cls(num_units_in_tick=fps.denominator, time_scale=fps.numerator)

    @property
    def clock_tick(self) -> Fraction:
        return Fraction(self.num_units_in_tick, self.time_scale)

    @property
    def fps(self) -> Fraction:
        """The picture rate with every sublayer."""
        ticks = self.sublayers[-1].elemental_duration_in_tc_minus1 + 1 if self.sublayers else 1
        return 1 / (self.clock_tick * ticks)

    @property
    def _schedules(self) -> list[CpbSpecification]:
        return (self.sublayers[-1].nal or self.sublayers[-1].vcl) if self.sublayers else []

    @property
    def bit_rate(self) -> int | None:
        """Bits a second of the first delivery schedule, with every sublayer."""
        return (self._schedules[0].bit_rate_value_minus1 + 1) << (6 + self.bit_rate_scale) if self._schedules else None

    @property
    def constant_bit_rate(self) -> bool:
        return bool(self._schedules) and self._schedules[0].cbr_flag


def describe_timing_hrd(bits: Bits, hrd: TimingHrd, max_sublayers_minus1: int) -> None:
    f = Fields(bits, hrd)
    f.u("num_units_in_tick", 32, low=1)
    f.u("time_scale", 32, low=1)
    has_hrd = f.flag("general_nal_hrd_params_present_flag") | f.flag("general_vcl_hrd_params_present_flag")
    if has_hrd:
        f.flag("general_same_pic_timing_in_all_ols_flag")
        has_units = f.flag("general_du_hrd_params_present_flag")
        f.u("tick_divisor_minus2", 8, when=has_units)
        f.u("bit_rate_scale", 4)
        f.u("cpb_size_scale", 4)
        f.u("cpb_size_du_scale", 4, when=has_units)
        f.ue("hrd_cpb_cnt_minus1", 0, 31)
    each_sublayer = f.flag("sublayer_cpb_params_present_flag", when=max_sublayers_minus1 > 0)
    for sublayer in resized(hrd.sublayers, max_sublayers_minus1 + 1 if each_sublayer else 1, SublayerTiming):
        _describe_sublayer(bits, sublayer, hrd, has_hrd)


def _describe_sublayer(bits: Bits, sublayer: SublayerTiming, hrd: TimingHrd, has_hrd: bool) -> None:
    f = Fields(bits, sublayer)
    fixed = f.flag("fixed_pic_rate_within_cvs_flag", when=not f.flag("fixed_pic_rate_general_flag"), otherwise=True)
    f.ue("elemental_duration_in_tc_minus1", 0, 2047, when=fixed)
    f.flag("low_delay_hrd_flag", when=not fixed and has_hrd and hrd.hrd_cpb_cnt_minus1 == 0)
    count = hrd.hrd_cpb_cnt_minus1 + 1
    resized(sublayer.nal, count * hrd.general_nal_hrd_params_present_flag, CpbSpecification)
    resized(sublayer.vcl, count * hrd.general_vcl_hrd_params_present_flag, CpbSpecification)
    for cpb in sublayer.nal + sublayer.vcl:
        f = Fields(bits, cpb)
        f.ue("bit_rate_value_minus1", 0, MAX_UE)
        f.ue("cpb_size_value_minus1", 0, MAX_UE)
        f.ue("cpb_size_du_value_minus1", 0, MAX_UE, when=hrd.general_du_hrd_params_present_flag)
        f.ue("bit_rate_du_value_minus1", 0, MAX_UE, when=hrd.general_du_hrd_params_present_flag)
        f.flag("cbr_flag")
