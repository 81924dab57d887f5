"""profile_tier_level() (7.3.3.1) with general_constraints_info() (7.3.3.2), and dpb_parameters() (7.3.4)."""

from copy import copy
from dataclasses import dataclass, field

from vcodec.syntax.bits import MAX_UE, Bits, Fields, resized
from vcodec.syntax.levels import UNLIMITED
from vcodec.syntax.limits import MAX_DPB_SIZE

MAIN_10 = 1
MAIN_10_444 = 33
VERSION_1_PROFILES = {
    MAIN_10: "Main 10",
    65: "Main 10 Still Picture",
    MAIN_10_444: "Main 10 4:4:4",
    97: "Main 10 4:4:4 Still Picture",
    17: "Multilayer Main 10",
    49: "Multilayer Main 10 4:4:4",
}
_CONSTRAINT_BITS = 71


@dataclass(slots=True)
class ProfileTierLevel:
    general_profile_idc: int = MAIN_10
    general_tier_flag: bool = False
    general_level_idc: int = UNLIMITED
    frame_only_constraint_flag: bool = True
    multilayer_enabled_flag: bool = False
    gci_present_flag: bool = False
    gci_constraints: int = 0  # promises about the stream that decoding does not depend on, kept as one bit string
    gci_num_additional_bits: int = 0
    gci_additional_bits: int = 0
    sublayer_level_present_flag: list[int] = field(default_factory=list)
    sublayer_level_idc: list[int] = field(default_factory=list)  # one a sublayer, the highest included
    general_sub_profile_idc: list[int] = field(default_factory=list)

    @property
    def profile_name(self) -> str:
        return VERSION_1_PROFILES.get(self.general_profile_idc, f"profile {self.general_profile_idc}")


def describe_profile_tier_level(bits: Bits, ptl: ProfileTierLevel, max_sublayers_minus1: int) -> None:
    f = Fields(bits, ptl)
    f.u("general_profile_idc", 7)
    f.flag("general_tier_flag")
    f.u("general_level_idc", 8)
    f.flag("frame_only_constraint_flag")
    f.flag("multilayer_enabled_flag")
    if f.flag("gci_present_flag"):
        f.u("gci_constraints", _CONSTRAINT_BITS)
        f.u("gci_additional_bits", f.u("gci_num_additional_bits", 8))
    bits.align()
    lower_sublayers = f.indices(max_sublayers_minus1, "sublayer_level_present_flag")[::-1]
    for i in lower_sublayers:
        f.u("sublayer_level_present_flag", 1, at=i)
    bits.align()
    f.indices(max_sublayers_minus1 + 1, "sublayer_level_idc")
    level = ptl.sublayer_level_idc[-1] = ptl.general_level_idc
    for i in lower_sublayers:
        level = f.u("sublayer_level_idc", 8, when=ptl.sublayer_level_present_flag[i], otherwise=level, at=i)
    for i in f.count("general_sub_profile_idc", "ptl_num_sub_profiles", 0, 255, length=8):
        f.u("general_sub_profile_idc", 32, at=i)


@dataclass(slots=True)
class DpbParameters:
    """The size and the reordering limits of the decoded picture buffer, for one sublayer."""

    max_dec_pic_buffering_minus1: int = 0
    max_num_reorder_pics: int = 0
    max_latency_increase_plus1: int = 0


def describe_dpb_parameters(bits: Bits, dpb: list[DpbParameters], sublayers: int, each_sublayer: bool) -> None:
    """Code dpb_parameters(), leaving one entry a sublayer. Unless `each_sublayer`, the last given stands for all."""
    given = resized(dpb, sublayers, DpbParameters) if each_sublayer else dpb[-1:] or [DpbParameters()]
    for parameters in given:
        f = Fields(bits, parameters, "dpb_")
        f.ue("max_num_reorder_pics", 0, f.ue("max_dec_pic_buffering_minus1", 0, MAX_DPB_SIZE - 1))
        f.ue("max_latency_increase_plus1", 0, MAX_UE)
    if not each_sublayer:
        dpb[:] = [copy(given[0]) for _ in range(sublayers)]
