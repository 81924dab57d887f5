"""The syntax and the prediction of IPF."""

from vcodec.coding.intra.angular import wide_angle_mode
from vcodec.coding.intra.references import References, choose_lines
from vcodec.coding.state.blocks import DC, DIAGONAL, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import CB, CR, Y
from vcodec.entropy.cabac import Cabac
from vcodec.entropy.intra_flag import code_flag_of, flag_of, is_on, keeps_pdpc
from vcodec.extensions.ipf.kernels import filter_boundary
from vcodec.jit import Ptr, Sample, kernel

_IPF = flag_of("ipf")


@kernel
def code_luma_intra(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    code_flag_of(cabac, context, cu, Y, _IPF, True)


@kernel
def code_chroma_intra(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    for component in range(CB, CR + 1):
        code_flag_of(cabac, context, cu, component, _IPF, True)


@kernel
def prepare_intra(context: Context, cu: CodingUnit, component: int, references: References) -> None:
    if is_on(context, cu, component, _IPF) and not keeps_pdpc(context, _IPF):
        references.pdpc = False


@kernel
def filter_intra(
    context: Context,
    cu: CodingUnit,
    component: int,
    references: References,
    mode: int,
    target: Ptr[Sample],
    stride: int,
) -> None:
    if is_on(context, cu, component, _IPF):
        top, left = choose_lines(references, False)
        vertical = wide_angle_mode(mode, references.aspect) >= DIAGONAL
        width, height = references.width, references.height
        bit_depth = references.bit_depth
        filter_boundary(
            top + 1, left + 1, target, stride, width, height, not vertical, vertical or mode <= DC, bit_depth
        )
