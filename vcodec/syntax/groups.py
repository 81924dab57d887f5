"""Groups of syntax elements that recur in the parameter sets and headers."""

from dataclasses import dataclass, field

from vcodec.media.format import MAX_DIMENSION
from vcodec.syntax.bits import Bits, Fields, require


@dataclass(slots=True)
class Window:
    """A conformance or scaling window, in chroma samples."""

    left_offset: int = 0
    right_offset: int = 0
    top_offset: int = 0
    bottom_offset: int = 0


def describe_window(bits: Bits, window: Window, prefix: str, present: bool, signed: bool = False) -> None:
    f = Fields(bits, window, prefix)
    for name in ("left_offset", "right_offset", "top_offset", "bottom_offset"):
        if signed:
            f.se(name, -15 * MAX_DIMENSION, MAX_DIMENSION, when=present)
        else:
            f.ue(name, 0, MAX_DIMENSION, when=present)


@dataclass(slots=True)
class PartitionLimits:
    """The limits of one kind of coding tree: intra luma, intra chroma or inter."""

    log2_diff_min_qt_min_cb: int = 0
    max_mtt_hierarchy_depth: int = 0
    log2_diff_max_bt_min_qt: int = 0
    log2_diff_max_tt_min_qt: int = 0


def describe_partition_limits(
    bits: Bits, limits: PartitionLimits, prefix: str, log2_ctu: int, log2_min_cb: int, chroma: bool = False
) -> None:
    f = Fields(bits, limits, prefix)
    log2_pipeline = min(6, log2_ctu)
    log2_min_qt = log2_min_cb + f.ue("log2_diff_min_qt_min_cb", 0, log2_pipeline - log2_min_cb)
    has_mtt = f.ue("max_mtt_hierarchy_depth", 0, 2 * (log2_ctu - log2_min_cb))
    f.ue("log2_diff_max_bt_min_qt", 0, (log2_pipeline if chroma else log2_ctu) - log2_min_qt, when=has_mtt)
    f.ue("log2_diff_max_tt_min_qt", 0, log2_pipeline - log2_min_qt, when=has_mtt)


@dataclass(slots=True)
class VirtualBoundaries:
    """The vertical and horizontal virtual boundaries of an SPS or picture header; `x` and `y` are in luma samples."""

    pos_x_minus1: list[int] = field(default_factory=list)  # in units of 8 luma samples
    pos_y_minus1: list[int] = field(default_factory=list)

    @property
    def x(self) -> list[int]:
        return [8 * (position + 1) for position in self.pos_x_minus1]

    @property
    def y(self) -> list[int]:
        return [8 * (position + 1) for position in self.pos_y_minus1]


def describe_virtual_boundaries(bits: Bits, boundaries: VirtualBoundaries, width: int, height: int) -> None:
    f = Fields(bits, boundaries, "virtual_boundary_")
    for name, size in (("pos_x_minus1", width), ("pos_y_minus1", height)):
        for i in f.count(name, "count", 0, 3 if size > 8 else 0):
            f.ue(name, 0, (size + 7) // 8 - 2, at=i)
        positions = getattr(boundaries, name)
        require(len(set(positions)) == len(positions), "two virtual boundaries are at the same position")


@dataclass(slots=True)
class Deblocking:
    """The deblocking parameters of a PPS, a picture header or a slice header."""

    filter_disabled_flag: bool = False
    luma_beta_offset_div2: int = 0
    luma_tc_offset_div2: int = 0
    cb_beta_offset_div2: int = 0
    cb_tc_offset_div2: int = 0
    cr_beta_offset_div2: int = 0
    cr_tc_offset_div2: int = 0


def describe_deblocking_offsets(bits: Bits, deblocking: Deblocking, prefix: str, has_chroma_offsets: bool) -> None:
    f = Fields(bits, deblocking, prefix)
    enabled = not deblocking.filter_disabled_flag
    beta = f.se("luma_beta_offset_div2", -12, 12, when=enabled)
    tc = f.se("luma_tc_offset_div2", -12, 12, when=enabled)
    for plane in ("cb", "cr"):
        f.se(f"{plane}_beta_offset_div2", -12, 12, when=enabled and has_chroma_offsets, otherwise=beta)
        f.se(f"{plane}_tc_offset_div2", -12, 12, when=enabled and has_chroma_offsets, otherwise=tc)


@dataclass(slots=True)
class AlfUse:
    """Which ALF and CC-ALF filters a picture or slice uses, by APS id."""

    enabled_flag: bool = False
    aps_id_luma: list[int] = field(default_factory=list)
    cb_enabled_flag: bool = False
    cr_enabled_flag: bool = False
    aps_id_chroma: int = 0
    cc_cb_enabled_flag: bool = False
    cc_cb_aps_id: int = 0
    cc_cr_enabled_flag: bool = False
    cc_cr_aps_id: int = 0


def describe_alf_use(bits: Bits, alf: AlfUse, prefix: str, has_chroma: bool, has_ccalf: bool) -> None:
    f = Fields(bits, alf, prefix)
    enabled = f.flag("enabled_flag")
    for i in f.count("aps_id_luma", "num_aps_ids_luma", 0, 7, length=3) if enabled else f.indices(0, "aps_id_luma"):
        f.u("aps_id_luma", 3, at=i)
    chroma = f.flag("cb_enabled_flag", enabled and has_chroma) | f.flag("cr_enabled_flag", enabled and has_chroma)
    f.u("aps_id_chroma", 3, when=chroma)
    f.u("cc_cb_aps_id", 3, when=f.flag("cc_cb_enabled_flag", enabled and has_ccalf))
    f.u("cc_cr_aps_id", 3, when=f.flag("cc_cr_enabled_flag", enabled and has_ccalf))
