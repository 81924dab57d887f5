"""The parameter sets that a stream has sent so far, and the ones that a slice uses."""

from dataclasses import dataclass, field
from typing import TypeVar

from vcodec.errors import StreamError
from vcodec.syntax.aps import AlfData, LmcsData, ScalingListData, read_aps
from vcodec.syntax.bits import BitReader, require
from vcodec.syntax.layout import Layout
from vcodec.syntax.nal import NalType, NalUnit
from vcodec.syntax.pps import Pps, read_pps
from vcodec.syntax.slice_header import SliceHeader
from vcodec.syntax.sps import Sps, read_sps

PARAMETER_SET_TYPES = frozenset({NalType.SPS, NalType.PPS, NalType.PREFIX_APS, NalType.SUFFIX_APS})
_NAMES = {Sps: "SPS", Pps: "PPS", AlfData: "ALF APS", LmcsData: "LMCS APS", ScalingListData: "scaling list APS"}
_Set = TypeVar("_Set")


@dataclass(slots=True)
class SliceAps:
    """The contents of the adaptation parameter sets that one slice uses."""

    alf_luma: list[AlfData] = field(default_factory=list)
    alf_chroma: AlfData | None = None
    alf_cc_cb: AlfData | None = None
    alf_cc_cr: AlfData | None = None
    lmcs: LmcsData | None = None  # these two belong to the picture; the slice header says whether it uses them
    scaling_lists: ScalingListData | None = None


class ParameterSets:
    """The latest SPS, PPS and APS of each id.

    A set that is sent again unchanged stays the same object, so what is derived from it can be kept.
    """

    def __init__(self) -> None:
        self._sets: dict[tuple[type, int], tuple[bytes, object]] = {}
        self._layouts: dict[int, Layout] = {}
        self.is_extended = False  # an SPS of the extended profile has come, so unspecified NAL units are its own

    def add(self, nal: NalUnit) -> None:
        """Take in an SPS, a PPS or an APS. A damaged one raises, and removes the set that it was to replace."""
        bits = BitReader(nal.rbsp)
        key: tuple[type, int]
        if nal.type == NalType.SPS:
            key = Sps, bits.u(0, 4)
        elif nal.type == NalType.PPS:
            key = Pps, bits.u(0, 6)
        elif (params_type := bits.u(0, 3)) < 3:
            key = (AlfData, LmcsData, ScalingListData)[params_type], bits.u(0, 5)
        else:
            return
        if key in self._sets and self._sets[key][0] == nal.rbsp:
            return
        self._sets.pop(key, None)
        if nal.type == NalType.SPS:
            sps = read_sps(nal.rbsp)
            self._sets[key] = nal.rbsp, sps
            self.is_extended |= sps.extension_header is not None
        elif nal.type == NalType.PPS:
            self._sets[key] = nal.rbsp, read_pps(nal.rbsp)
        elif aps := read_aps(nal.rbsp):
            self._sets[key] = nal.rbsp, aps.data

    def get(self, kind: type[_Set], identifier: int) -> _Set:
        _, found = self._sets.get((kind, identifier), (b"", None))
        if not isinstance(found, kind):
            raise StreamError(f"{_NAMES[kind]} {identifier} is used, but it is missing or damaged")
        return found

    def layout(self, pps_id: int) -> Layout:
        pps = self.get(Pps, pps_id)
        sps = self.get(Sps, pps.seq_parameter_set_id)
        layout = self._layouts.get(pps_id)
        if layout is None or layout.sps is not sps or layout.pps is not pps:
            layout = self._layouts[pps_id] = Layout(sps, pps)
        return layout

    def used_by(self, sh: SliceHeader) -> SliceAps:
        """Return the contents of the APSs that a slice refers to."""
        ph = sh.picture_header
        alf = sh.alf
        used = SliceAps([self._alf(identifier, "luma") for identifier in alf.aps_id_luma])
        if alf.cb_enabled_flag or alf.cr_enabled_flag:
            used.alf_chroma = self._alf(alf.aps_id_chroma, "chroma")
        if alf.cc_cb_enabled_flag:
            used.alf_cc_cb = self._alf(alf.cc_cb_aps_id, "cc_cb")
        if alf.cc_cr_enabled_flag:
            used.alf_cc_cr = self._alf(alf.cc_cr_aps_id, "cc_cr")
        if ph.lmcs_enabled_flag:
            used.lmcs = self.get(LmcsData, ph.lmcs_aps_id)
        if ph.explicit_scaling_list_enabled_flag:
            used.scaling_lists = self.get(ScalingListData, ph.scaling_list_aps_id)
        return used

    def _alf(self, identifier: int, kind: str) -> AlfData:
        data = self.get(AlfData, identifier)
        require(getattr(data, kind), f"ALF APS {identifier} is used for {kind} filters, but it has none")
        return data
