"""The syntax and the prediction of IPS."""

from vcodec.coding.intra.angular import wide_angle_mode
from vcodec.coding.intra.references import References, choose_lines
from vcodec.coding.state.blocks import DC, DIAGONAL, HORIZONTAL, VERTICAL, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import CB, CR, Y
from vcodec.coding.tool_parameters import parameter_reader
from vcodec.dsp.transpose import transpose_block
from vcodec.entropy.cabac import Cabac
from vcodec.entropy.intra_flag import code_flag_of, flag_of, is_on, keeps_pdpc
from vcodec.extensions.ips import TOOL, Parameters
from vcodec.extensions.ips.angular import BEFORE_CORNER, LINE_SIZE, angle_of, apply_pdpc, extend_line
from vcodec.extensions.ips.kernels import REACH, Refinement, Slope, predict_angular_8tap, refine
from vcodec.jit import Int8, Ptr, Sample, copy, inline, kernel, local, null, position_of, table

_IPS = flag_of("ips")
_IPF = flag_of("ipf")
_parameters = parameter_reader("ips", Parameters)
_GROUP_I, _GROUP_II, _GROUP_III, _GROUP_IV = range(4)
_NAMED_GROUPS = table(
    Int8, TOOL.rows_by_word("filters", {"auto": -1, "i": _GROUP_I, "ii": _GROUP_II, "iii": _GROUP_III, "iv": _GROUP_IV})
)


@inline
def may_follow_ipf(context: Context) -> bool:
    """Tell whether IPS may act on a block that has IPF."""
    return _parameters(context).with_ipf == "independent"


@kernel
def _code_flag(cabac: Cabac, context: Context, cu: CodingUnit, component: int) -> None:
    code_flag_of(
        cabac, context, cu, component, _IPS, may_follow_ipf(context) or not is_on(context, cu, component, _IPF)
    )


@kernel
def _acts(context: Context, cu: CodingUnit, component: int) -> bool:
    """Tell whether IPS acts. A chroma block may inherit it from another component, and yet have IPF by its own flag."""
    return is_on(context, cu, component, _IPS) and (may_follow_ipf(context) or not is_on(context, cu, component, _IPF))


@kernel
def code_luma_intra(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    _code_flag(cabac, context, cu, Y)


@kernel
def code_chroma_intra(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    for component in range(CB, CR + 1):
        _code_flag(cabac, context, cu, component)


@kernel
def prepare_intra(context: Context, cu: CodingUnit, component: int, references: References) -> None:
    if not keeps_pdpc(context, _IPS) and _acts(context, cu, component):
        references.pdpc = False


@inline
def _pad(line: Ptr[Sample], size: int, padding: str, edge: Ptr[Sample]) -> None:
    """Copy a reference line, which starts at the corner, to `edge` with REACH samples of padding at each end."""
    copy(edge + REACH, line + 1, size)
    for i in range(REACH):
        edge[i] = line[1 if padding == "clamp" else 0]
        edge[REACH + size + i] = line[size + 1 + i if padding == "neighbours" else size]


@kernel
def _set_up_refinement(
    context: Context, top: Ptr[Sample], left: Ptr[Sample], width: int, height: int, refinement: Refinement
) -> None:
    parameters = _parameters(context)
    refinement.preset = position_of(parameters.weights)
    refinement.border = parameters.border
    _pad(top, width, parameters.padding, refinement.top)
    _pad(left, height, parameters.padding, refinement.left)


@inline
def _choose_filters(context: Context, area: int, slope: Slope) -> None:
    group = _NAMED_GROUPS[position_of(_parameters(context).filters)]
    if group >= 0:
        slope.first_group = slope.group = group
    else:
        slope.first_group, slope.group = (_GROUP_II, _GROUP_I) if area > 64 else (_GROUP_III, _GROUP_II)


@kernel
def _predict_vertical(
    context: Context,
    main: Ptr[Sample],
    side: Ptr[Sample],
    slant: int,
    pdpc: bool,
    target: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
) -> None:
    line = local(Sample, LINE_SIZE) + BEFORE_CORNER
    slope = local(Slope)
    bit_depth = context.sps.bit_depth
    extend_line(main, side, slant, width, height, line)
    slope.angle = angle_of(slant)
    _choose_filters(context, width * height, slope)
    if _parameters(context).pipeline == "p3":
        refinement = local(Refinement)
        _set_up_refinement(context, main, side, width, height, refinement)
        predict_angular_8tap(line + 1, slope, refinement, target, stride, width, height, bit_depth)
    else:
        predict_angular_8tap(line + 1, slope, null(Refinement), target, stride, width, height, bit_depth)
        if pdpc:
            apply_pdpc(side, slant, target, stride, width, height, bit_depth)


@kernel
def replace_intra(
    context: Context,
    cu: CodingUnit,
    component: int,
    references: References,
    mode: int,
    target: Ptr[Sample],
    stride: int,
) -> bool:
    """Predict an angular mode with the 8-tap filters, in the pipelines p2 and p3."""
    if mode <= DC or _parameters(context).pipeline == "p1" or not _acts(context, cu, component):
        return False
    top, left = choose_lines(references, False)
    width, height = references.width, references.height
    mode = wide_angle_mode(mode, references.aspect)
    if mode >= DIAGONAL:
        _predict_vertical(context, top, left, mode - VERTICAL, references.pdpc, target, stride, width, height)
    else:
        transposed, transposed_stride = local(Sample, 64 * 64), max(height, 4)
        slant = HORIZONTAL - (mode if mode > 0 else mode + 2)
        _predict_vertical(context, left, top, slant, references.pdpc, transposed, transposed_stride, height, width)
        transpose_block(transposed, transposed_stride, target, stride, width, height)
    return True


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
    """Refine the prediction, unless p3 has done so while interpolating."""
    if (mode <= DC or _parameters(context).pipeline != "p3") and _acts(context, cu, component):
        refinement = local(Refinement)
        top, left = choose_lines(references, False)
        _set_up_refinement(context, top, left, references.width, references.height, refinement)
        refine(refinement, target, stride, references.width, references.height)
