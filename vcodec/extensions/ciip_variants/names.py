"""How kernels reach the tool's parameters and its fields of a coding unit."""

from vcodec.coding.tool_parameters import parameter_reader
from vcodec.config.registry import field_index
from vcodec.extensions.ciip_variants import Parameters

parameters = parameter_reader("ciip_variants", Parameters)

COMBINED = field_index("ciip_variants", "combined")  # combined_flag; 1 for CIIP too
MODE = field_index("ciip_variants", "mode")  # the intra mode itself, not ciip_mode_idx
WEIGHT_IDX = field_index("ciip_variants", "weight_idx")  # ciip_weight_idx; 0: the weight is derived
INHERITABLE_WEIGHT = field_index("ciip_variants", "inheritable_weight")  # for the rule `inherited`; 0: none
