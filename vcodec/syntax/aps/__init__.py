"""adaptation_parameter_set_rbsp() (7.3.2.6): ALF filters, the LMCS curve or scaling lists."""

from dataclasses import dataclass, field
from enum import IntEnum

from vcodec.syntax.aps.alf import AlfData, describe_alf_data
from vcodec.syntax.aps.lmcs import LmcsData, describe_lmcs_data
from vcodec.syntax.aps.scaling import ScalingListData, describe_scaling_list_data
from vcodec.syntax.bits import BitReader, Bits, BitWriter, Fields

__all__ = ["AlfData", "Aps", "ApsType", "LmcsData", "ScalingListData", "read_aps", "write_aps"]


class ApsType(IntEnum):
    ALF = 0
    LMCS = 1
    SCALING = 2


_DATA_CLASSES = (AlfData, LmcsData, ScalingListData)


@dataclass(slots=True)
class Aps:
    """An adaptation parameter set. The class of `data` gives aps_params_type."""

    data: AlfData | LmcsData | ScalingListData
    adaptation_parameter_set_id: int = 0
    chroma_present_flag: bool = True
    extension_flag: bool = False
    extension_data: list[int] = field(default_factory=list)

    @property
    def params_type(self) -> ApsType:
        return ApsType(_DATA_CLASSES.index(type(self.data)))


def read_aps(rbsp: bytes) -> Aps | None:
    """Parse an APS. Return None for a reserved type, which a decoder ignores."""
    params_type = BitReader(rbsp).u(0, 3)
    if params_type >= len(_DATA_CLASSES):
        return None
    aps = Aps(_DATA_CLASSES[params_type]())
    _describe_aps(BitReader(rbsp), aps)
    return aps


def write_aps(aps: Aps) -> bytes:
    bits = BitWriter()
    _describe_aps(bits, aps)
    return bits.payload()


def _describe_aps(bits: Bits, aps: Aps) -> None:
    f = Fields(bits, aps, "aps_")
    bits.u(aps.params_type, 3)
    f.u("adaptation_parameter_set_id", 5, high=3 if isinstance(aps.data, LmcsData) else 7)
    has_chroma = f.flag("chroma_present_flag")
    if isinstance(aps.data, AlfData):
        describe_alf_data(bits, aps.data, has_chroma)
    elif isinstance(aps.data, LmcsData):
        describe_lmcs_data(bits, aps.data, has_chroma)
    else:
        describe_scaling_list_data(bits, aps.data, has_chroma)
    f.extension()
    bits.trailing_bits("APS")
