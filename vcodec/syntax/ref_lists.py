"""Reference picture lists: ref_pic_lists() of a header (7.3.9), and ref_pic_list_struct() (7.3.10)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Protocol

from vcodec.errors import UnsupportedError
from vcodec.syntax.bits import Bits, Fields, ceil_log2, check_range, resized
from vcodec.syntax.limits import MAX_DPB_SIZE

MAX_REF_ENTRIES = MAX_DPB_SIZE + 13


@dataclass(slots=True)
class RefEntry:
    """One entry of ref_pic_list_struct(): a short-term or a long-term reference picture."""

    delta_poc: int = 0  # short-term: the reference's POC less the current picture's
    st_ref_pic_flag: bool = True
    rpls_poc_lsb_lt: int = 0


@dataclass(slots=True)
class RefPicListStruct:
    entries: list[RefEntry] = field(default_factory=list)
    ltrp_in_header_flag: bool = False


@dataclass(slots=True)
class LongTermEntry:
    """What ref_pic_lists() adds to a long-term entry to identify its picture."""

    poc_lsb_lt: int = 0
    delta_poc_msb_cycle_present_flag: bool = False
    delta_poc_msb_cycle_lt: int = 0


@dataclass(slots=True)
class RefPicList:
    """One list of a picture or slice header: a struct of the SPS, or its own."""

    struct: RefPicListStruct = field(default_factory=RefPicListStruct)
    rpl_sps_flag: bool = False
    rpl_idx: int = 0
    long_term: list[LongTermEntry] = field(default_factory=list)

    @classmethod
    def of_deltas(cls, deltas: Iterable[int]) -> RefPicList:
        """Make a list of short-term references, each given as its POC less the current picture's."""
        return cls(RefPicListStruct([RefEntry(delta) for delta in deltas]))

    def __len__(self) -> int:
        return len(self.struct.entries)

    def targets(self, poc: int, max_poc_lsb: int) -> list[tuple[int, int, bool]]:
        """Return for each entry a POC, the mask of its bits that identify the picture, and whether it is long-term."""
        targets = []
        long_term = iter(self.long_term)
        msb_cycles = 0
        for entry in self.struct.entries:
            if entry.st_ref_pic_flag:
                targets.append((poc + entry.delta_poc, -1, False))
                continue
            named = next(long_term)
            msb_cycles += named.delta_poc_msb_cycle_lt
            if named.delta_poc_msb_cycle_present_flag:
                targets.append(((poc & -max_poc_lsb) - msb_cycles * max_poc_lsb + named.poc_lsb_lt, -1, True))
            else:
                targets.append((named.poc_lsb_lt, max_poc_lsb - 1, True))
        return targets


class RefListRules(Protocol):
    """What the syntax of a list needs of the SPS, which itself holds lists."""

    long_term_ref_pics_flag: bool
    inter_layer_prediction_enabled_flag: bool
    weighted_pred_flag: bool
    weighted_bipred_flag: bool
    ref_pic_lists: list[list[RefPicListStruct]]

    @property
    def log2_max_poc_lsb(self) -> int: ...


def empty_ref_pic_lists() -> list[RefPicList]:
    return [RefPicList(), RefPicList()]


def describe_ref_pic_list_struct(bits: Bits, struct: RefPicListStruct, sps: RefListRules, in_sps: bool) -> None:
    count = check_range("num_ref_entries", bits.ue(len(struct.entries)), 0, MAX_REF_ENTRIES)
    has_long_term = sps.long_term_ref_pics_flag
    Fields(bits, struct).flag(
        "ltrp_in_header_flag", when=has_long_term and in_sps and count, otherwise=has_long_term and not in_sps
    )
    may_repeat = sps.weighted_pred_flag or sps.weighted_bipred_flag
    previous = 0
    for index, entry in enumerate(resized(struct.entries, count, RefEntry)):
        if sps.inter_layer_prediction_enabled_flag and bits.u(0, 1):
            raise UnsupportedError("multi-layer streams are not supported: a picture refers to another layer")
        if has_long_term:
            entry.st_ref_pic_flag = bool(bits.u(entry.st_ref_pic_flag, 1))
        if entry.st_ref_pic_flag:
            step = entry.delta_poc - previous
            least = 0 if may_repeat and index else 1
            magnitude = least + check_range("abs_delta_poc_st", bits.ue(abs(step) - least), 0, (1 << 15) - 1)
            previous = entry.delta_poc = previous + bits.signed(step, magnitude)
        elif not struct.ltrp_in_header_flag:
            Fields(bits, entry).u("rpls_poc_lsb_lt", sps.log2_max_poc_lsb)


def describe_ref_pic_lists(bits: Bits, lists: list[RefPicList], sps: RefListRules, rpl1_idx_present: bool) -> None:
    for index, ref_list in enumerate(lists):
        f = Fields(bits, ref_list)
        candidates = sps.ref_pic_lists[index]
        signalled = index == 0 or rpl1_idx_present
        if f.flag("rpl_sps_flag", signalled and candidates, otherwise=bool(candidates) and lists[0].rpl_sps_flag):
            inferred = lists[0].rpl_idx if len(candidates) > 1 else 0
            f.u("rpl_idx", ceil_log2(len(candidates)), when=signalled, otherwise=inferred)
            ref_list.struct = candidates[check_range("rpl_idx", ref_list.rpl_idx, 0, len(candidates) - 1)]
        else:
            describe_ref_pic_list_struct(bits, ref_list.struct, sps, in_sps=False)
        _describe_long_term_entries(bits, ref_list, sps.log2_max_poc_lsb)


def _describe_long_term_entries(bits: Bits, ref_list: RefPicList, log2_max_poc_lsb: int) -> None:
    entries = [entry for entry in ref_list.struct.entries if not entry.st_ref_pic_flag]
    for entry, named in zip(entries, resized(ref_list.long_term, len(entries), LongTermEntry), strict=True):
        f = Fields(bits, named)
        f.u("poc_lsb_lt", log2_max_poc_lsb, when=ref_list.struct.ltrp_in_header_flag, otherwise=entry.rpls_poc_lsb_lt)
        has_msb = f.flag("delta_poc_msb_cycle_present_flag")
        f.ue("delta_poc_msb_cycle_lt", 0, 1 << (32 - log2_max_poc_lsb), when=has_msb)
