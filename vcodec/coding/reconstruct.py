"""Reconstructs coding units in the picture: the prediction, and then the residual on top of it (8.7.5)."""

from vcodec.coding.filters.lmcs import chroma_residual_scale, map_luma, scale_chroma_residual
from vcodec.coding.hooks import expect_residual, finish_inter, replace_ciip
from vcodec.coding.inter.ciip import blend_ciip
from vcodec.coding.inter.ibc import predict_ibc
from vcodec.coding.inter.predict import CHROMA, LUMA, predict_inter
from vcodec.coding.intra.palette import reconstruct_palette
from vcodec.coding.intra.predict import predict_chroma_blocks, predict_mode, predict_transform_block
from vcodec.coding.intra.references import References, gather_references
from vcodec.coding.motion.derive import commit_motion, derive_motion, reset_history
from vcodec.coding.neighbours import enter_ctu
from vcodec.coding.residual.inverse import decode_residual
from vcodec.coding.residual.joint import derive_joint_residual, joint_component
from vcodec.coding.state.blocks import (
    MERGE_CIIP,
    MODE_IBC,
    MODE_INTER,
    MODE_INTRA,
    MODE_PALETTE,
    PLANAR,
    CodingUnit,
    TransformUnit,
)
from vcodec.coding.state.context import CodedPicture, Context
from vcodec.coding.state.picture import CB, CR, Planes, Y, sample_at
from vcodec.dsp.residual import add_residual, inverse_colour_transform
from vcodec.jit import Int16, Ptr, Sample, clear, inline, kernel, local

ALL_COMPONENTS = LUMA | CHROMA
_MAX_TB_AREA = 64 * 64


@kernel
def _blend_planar(context: Context, cu: CodingUnit, component: int, target: Planes) -> None:
    """Predict one component of a CIIP unit with the planar mode, and mix that into its inter prediction (8.5.6.7)."""
    shift_x, shift_y = context.sps.shift_x[component], context.sps.shift_y[component]
    width, height = cu.width >> shift_x, cu.height >> shift_y
    samples, stride = target.samples[component], target.stride[component]
    if width >= 4 and not (context.sps.extensions and replace_ciip(context, cu, component, samples, stride)):
        references = local(References)
        intra = local(Sample, _MAX_TB_AREA)
        gather_references(context, cu, component, cu.x >> shift_x, cu.y >> shift_y, width, height, references)
        predict_mode(references, PLANAR, intra, width)
        blend_ciip(context, cu, component, samples, stride, intra, width)


@kernel
def predict_unit(
    context: Context, cu: CodingUnit, target: Planes, components: int = ALL_COMPONENTS, trial: bool = False
) -> None:
    """Predict an inter or IBC unit, with luma mapping and CIIP. `target` lies at the unit's top left.

    `components` is a mask of LUMA and CHROMA. A `trial` does not store the vectors that DMVR refines.
    """
    if cu.pred_mode == MODE_IBC:
        predict_ibc(context, cu, target)
        return
    predict_inter(context, cu, target, components, trial)
    if context.sps.extensions and cu.merge != MERGE_CIIP:
        finish_inter(context, cu, target, components)
    if components & LUMA and context.slice.lmcs_used:
        map_luma(context.pps.lmcs, target.samples[Y], target.stride[Y], cu.width, cu.height)
    if cu.merge == MERGE_CIIP:
        for component in range(context.sps.component_count):
            if components & (LUMA if component == Y else CHROMA):
                _blend_planar(context, cu, component, target)


@inline
def _add_to_picture(context: Context, tu: TransformUnit, component: int, residual: Ptr[Int16]) -> None:
    block = tu.blocks[component]
    planes = context.picture.planes
    target = sample_at(planes, component, block.x, block.y)
    add_residual(target, planes.stride[component], residual, block.width, block.height, context.sps.bit_depth)


@inline
def _has_residual(tu: TransformUnit, component: int) -> bool:
    return tu.blocks[component].coded or (component != Y and tu.joint_cbcr != 0)


@inline
def _decode_chroma(context: Context, cu: CodingUnit, tu: TransformUnit, residuals: Ptr[Int16]) -> None:
    """Write the chroma residuals that the unit has; `residuals` has a block for each component."""
    if tu.joint_cbcr:
        component = joint_component(tu.joint_cbcr)
        count = tu.blocks[CB].width * tu.blocks[CB].height
        coded, other = residuals + component * _MAX_TB_AREA, residuals + (CB + CR - component) * _MAX_TB_AREA
        decode_residual(context, cu, tu, component, coded)
        derive_joint_residual(coded, other, count, tu.joint_cbcr, context.pps.joint_cbcr_sign)
    else:
        for component in range(CB, CR + 1):
            if tu.blocks[component].coded:
                decode_residual(context, cu, tu, component, residuals + component * _MAX_TB_AREA)


@inline
def _add_chroma(context: Context, cu: CodingUnit, tu: TransformUnit, residuals: Ptr[Int16]) -> None:
    """Add the chroma residuals to the picture, after chroma residual scaling (8.7.5.3) where it applies."""
    count = tu.blocks[CB].width * tu.blocks[CB].height
    scaled = context.slice.lmcs_used and context.pps.chroma_residual_scale and count > 4
    scale = chroma_residual_scale(context, cu) if scaled else 0
    for component in range(CB, CR + 1):
        residual = residuals + component * _MAX_TB_AREA
        if cu.act or _has_residual(tu, component):  # the colour transform gives an uncoded component a residual too
            if scaled:
                scale_chroma_residual(residual, count, scale, context.sps.bit_depth)
            _add_to_picture(context, tu, component, residual)


@kernel
def _add_with_colour_transform(context: Context, cu: CodingUnit, tu: TransformUnit) -> None:
    """Add the residuals of all components, after the inverse adaptive colour transform (8.7.4.6)."""
    residuals = local(Int16, 3 * _MAX_TB_AREA)
    count = tu.blocks[Y].width * tu.blocks[Y].height
    for component in range(3):
        clear(residuals + component * _MAX_TB_AREA, count)
    if tu.blocks[Y].coded:
        decode_residual(context, cu, tu, Y, residuals)
    _decode_chroma(context, cu, tu, residuals)
    inverse_colour_transform(
        residuals, residuals + _MAX_TB_AREA, residuals + 2 * _MAX_TB_AREA, count, context.sps.bit_depth
    )
    _add_to_picture(context, tu, Y, residuals)
    _add_chroma(context, cu, tu, residuals)


@kernel
def add_residuals(context: Context, cu: CodingUnit, tu: TransformUnit, components: int) -> None:
    """Add a transform unit's residual to its prediction in the picture. With ACT, all components take part."""
    if cu.act:
        if tu.blocks[Y].coded or tu.blocks[CB].coded or tu.blocks[CR].coded:  # SBT's empty part may be 24 or 48 wide
            _add_with_colour_transform(context, cu, tu)
        return
    residuals = local(Int16, 3 * _MAX_TB_AREA)
    if components & LUMA and tu.blocks[Y].coded:
        decode_residual(context, cu, tu, Y, residuals)
        _add_to_picture(context, tu, Y, residuals)
    if components & CHROMA and (tu.blocks[CB].coded or tu.blocks[CR].coded):
        _decode_chroma(context, cu, tu, residuals)
        _add_chroma(context, cu, tu, residuals)


@inline
def _reconstruct_intra(context: Context, cu: CodingUnit, tu: TransformUnit) -> None:
    """Predict and reconstruct one transform unit of an intra unit (8.4.5.1)."""
    if tu.blocks[Y].width:
        predict_transform_block(context, cu, Y, tu.blocks[Y])
        if tu.blocks[Y].coded and not cu.act:
            add_residuals(context, cu, tu, LUMA)
    if tu.blocks[CB].width:
        predict_chroma_blocks(context, cu, tu)
        add_residuals(context, cu, tu, CHROMA)


@kernel
def reconstruct_unit(context: Context, cu: CodingUnit) -> None:
    """Write a unit's samples, before the in-loop filters, to the picture. Its motion must be derived."""
    if cu.pred_mode == MODE_PALETTE:
        reconstruct_palette(context, cu)
    elif cu.pred_mode == MODE_INTRA:
        for index in range(cu.transform_count):
            _reconstruct_intra(context, cu, cu.transforms[index])
    else:
        sps = context.sps
        planes = context.picture.planes
        target = local(Planes)
        for component in range(sps.component_count):
            x, y = cu.x >> sps.shift_x[component], cu.y >> sps.shift_y[component]
            target.samples[component] = sample_at(planes, component, x, y)
            target.stride[component] = planes.stride[component]
        predict_unit(context, cu, target)
        if cu.has_residual:
            if sps.extensions and cu.pred_mode == MODE_INTER:
                expect_residual(context, cu, target)
            for index in range(cu.transform_count):
                add_residuals(context, cu, cu.transforms[index], ALL_COMPONENTS)


@kernel
def reconstruct_ctus(coded: CodedPicture, row: int, first_column: int, end_column: int) -> None:
    """Reconstruct parsed CTUs whose motion is derived, once those left, above and above right are done."""
    context = local(Context)
    for column in range(first_column, end_column):
        enter_ctu(context, coded, row * coded.pps.width_in_ctbs + column)
        for index in range(context.ctu.unit_count):
            reconstruct_unit(context, context.ctu.units[index])


@kernel
def derive_and_reconstruct_row(coded: CodedPicture, row: int) -> None:
    """Derive the motion of a parsed row of CTUs and reconstruct it, unit by unit.

    This is for extended tools whose motion depends on samples. The reference pictures must be complete.
    """
    context = local(Context)
    reset_history(context)
    for address in range(row * coded.pps.width_in_ctbs, (row + 1) * coded.pps.width_in_ctbs):
        enter_ctu(context, coded, address)
        if context.ctu.starts_tile_row:
            reset_history(context)
        for index in range(context.ctu.unit_count):
            cu = context.ctu.units[index]
            if cu.pred_mode in (MODE_INTER, MODE_IBC):
                derive_motion(context, cu)
            commit_motion(context, cu)
            reconstruct_unit(context, cu)
