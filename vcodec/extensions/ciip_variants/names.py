"""Where kernels find the tool's unit fields and parameters, and the numbers of the parameters' words."""

from vcodec.coding.state.context import Context
from vcodec.config.registry import field_index, parameter_index
from vcodec.extensions.ciip_variants import TOOL
from vcodec.jit import inline

COMBINED, MODE, WEIGHT_IDX, BEQUEST = (field_index("ciip_variants", field) for field in TOOL.unit_fields)

(
    MODES, ANGLE, PLANAR_FIRST, SHAPED_LIST, RAMP, SIGNALLED, RULE, PROBES, OUTER_PROBES, COUNTED, LADDER, SUBBLOCKS,
    EXPLICIT, HOSTS, MOTION, SMOOTHING, SMOOTHING_FROM, PDPC, ROUNDING, COMPONENTS, CHROMA_MIN_AREA, CHROMA_MAX_AREA,
    MIN_AREA, MIN_SIDE, MAX_SIDE, EXCLUDED_SHAPES, MIN_SUBLAYER, MAX_SUBLAYER, SLICE_TYPES, SLICE_FLAG, RESIDUAL,
    DEBLOCKING, SAO, ALF, SHARED_FLAG,
) = (parameter_index("ciip_variants", key) for key in TOOL.parameter_values())  # fmt: skip


def word(key: str, value: str) -> int:
    return TOOL.parameter_values()[key].index(value)


@inline
def parameter(context: Context, index: int) -> int:
    return context.sps.extensions.parameters[index]
