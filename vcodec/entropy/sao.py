"""sao() (7.3.11.3): the sample adaptive offset syntax of a CTU."""

from vcodec.coding.filters.boundaries import ctu_above, ctu_left
from vcodec.coding.neighbours import ABOVE_CTU, LEFT_CTU
from vcodec.coding.state.context import Context
from vcodec.coding.state.filters import SAO_BAND, SAO_MERGE_LEFT, SAO_MERGE_UP, SAO_NEW, SAO_OFF, Sao
from vcodec.coding.state.picture import CB, CR, Y
from vcodec.entropy.binarization import code_truncated_unary
from vcodec.entropy.cabac import Cabac, code_bin, code_bits, code_bypass
from vcodec.entropy.contexts import SAO_MERGE_FLAG, SAO_TYPE_IDX
from vcodec.jit import Int8, clear, copy, inline, kernel, local


@inline
def largest_sao_offset(bit_depth: int) -> int:
    return (1 << (bit_depth - 5)) - 1


@kernel
def _code_offsets(cabac: Cabac, sao: Sao, bit_depth: int) -> None:
    magnitudes = local(Int8, 4)
    for i in range(4):
        magnitudes[i] = code_truncated_unary(cabac, largest_sao_offset(bit_depth), abs(sao.offsets[i]))
    for i in range(4):
        negative = i >= 2  # an edge offset always smooths
        if sao.kind == SAO_BAND and magnitudes[i]:
            negative = bool(code_bypass(cabac, sao.offsets[i] < 0))
        sao.offsets[i] = -magnitudes[i] if negative else magnitudes[i]


@kernel
def code_sao(cabac: Cabac, context: Context) -> None:
    """Code sao(), if the slice uses it. The CTU is left with the parameters in force."""
    ctu = context.ctu
    used = context.slice.filters.sao
    filters = ctu.filters
    merge = SAO_NEW
    if used[Y] or used[CB]:
        if ctu.available & LEFT_CTU and code_bin(cabac, SAO_MERGE_FLAG, filters.sao_merge == SAO_MERGE_LEFT):
            merge = SAO_MERGE_LEFT
        elif ctu.available & ABOVE_CTU and code_bin(cabac, SAO_MERGE_FLAG, filters.sao_merge == SAO_MERGE_UP):
            merge = SAO_MERGE_UP
    filters.sao_merge = merge
    if merge != SAO_NEW:
        source = ctu_left(context) if merge == SAO_MERGE_LEFT else ctu_above(context)
        copy(filters.sao, source.filters.sao, 3)
        return
    for component in range(3):
        sao = filters.sao[component]
        if component == CR:
            sao.kind = filters.sao[CB].kind
        else:
            sao.kind = code_truncated_unary(cabac, 2, sao.kind, SAO_TYPE_IDX, 1) if used[component] else SAO_OFF
        if sao.kind == SAO_OFF:
            clear(sao)
            continue
        _code_offsets(cabac, sao, context.sps.bit_depth)
        if sao.kind == SAO_BAND:
            sao.position = code_bits(cabac, 5, sao.position)
        else:
            sao.position = filters.sao[CB].position if component == CR else code_bits(cabac, 2, sao.position)
