"""Chooses the process that predicts an inter coding unit (8.5.6.1)."""

from vcodec.coding.hooks import replace_inter
from vcodec.coding.inter.affine import predict_affine
from vcodec.coding.inter.bdof import predict_bdof, uses_bdof
from vcodec.coding.inter.block import CHROMA, LUMA
from vcodec.coding.inter.dmvr import predict_dmvr, uses_dmvr
from vcodec.coding.inter.gpm import predict_gpm
from vcodec.coding.inter.translation import predict_subblock_motion, predict_translation
from vcodec.coding.state.blocks import MERGE_GPM, MERGE_SUBBLOCK, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Planes
from vcodec.jit import kernel

__all__ = ["CHROMA", "LUMA", "predict_inter", "predict_standard_inter"]


@kernel
def predict_inter(context: Context, cu: CodingUnit, target: Planes, components: int, trial: bool = False) -> None:
    """Write the LUMA and CHROMA prediction of `cu` at `target`: without luma mapping, and for CIIP the inter part.

    Refined vectors go to the picture's stored motion, unless this is a `trial`.
    """
    if not (context.sps.extensions and replace_inter(context, cu, target, components, trial)):
        predict_standard_inter(context, cu, target, components, trial)


@kernel
def predict_standard_inter(context: Context, cu: CodingUnit, target: Planes, components: int, trial: bool) -> None:
    """Do the work of `predict_inter` with H.266's own processes alone."""
    if cu.affine:
        predict_affine(context, cu, target, components)
    elif cu.merge == MERGE_SUBBLOCK:
        predict_subblock_motion(context, cu, 0, 0, cu.width, cu.height, target, components)
    elif cu.merge == MERGE_GPM:
        predict_gpm(context, cu, target, components)
    elif uses_dmvr(context, cu):
        predict_dmvr(context, cu, target, components, trial)
    elif components & LUMA and uses_bdof(context, cu):
        predict_bdof(context, cu, target)
        predict_translation(context, cu, cu.motion, 0, 0, cu.width, cu.height, target, components & CHROMA)
    else:
        predict_translation(context, cu, cu.motion, 0, 0, cu.width, cu.height, target, components)
