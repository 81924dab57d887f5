"""The share of a picture's luma samples on which each coding tool acts."""

import numpy as np
from numpy.typing import NDArray

from vcodec.coding.hooks import mark_usage
from vcodec.coding.inter.bdof import uses_bdof
from vcodec.coding.inter.dmvr import uses_dmvr
from vcodec.coding.inter.weights import has_explicit_weights
from vcodec.coding.neighbours import enter_ctu
from vcodec.coding.state.blocks import (
    CCLM_BOTH,
    CHROMA_TREE,
    LUMA_TREE,
    MERGE_CIIP,
    MERGE_GPM,
    MERGE_MMVD,
    MERGE_SUBBLOCK,
    MODE_IBC,
    MODE_INTER,
    MODE_INTRA,
    MODE_PALETTE,
    NO_MERGE,
    CodingUnit,
)
from vcodec.coding.state.context import CodedPicture, Context
from vcodec.config.registry import FIELDS, NAMES
from vcodec.jit import Int16, Ptr, kernel, local, pointer, table

_STANDARD_TOOLS = (
    "ciip", "dmvr", "gpm", "affine", "prof", "amvr", "bcw", "bdof", "mmvd", "smvd", "sbtmvp", "ibc", "palette", "cclm",
    "isp", "mip", "mrl", "bdpcm", "mts", "lfnst", "sbt", "transform_skip", "joint_cbcr", "act", "sao", "alf", "ccalf",
    "lmcs", "weighted_prediction",
)  # fmt: skip
(
    _CIIP, _DMVR, _GPM, _AFFINE, _PROF, _AMVR, _BCW, _BDOF, _MMVD, _SMVD, _SBTMVP, _IBC, _PALETTE, _CCLM,
    _ISP, _MIP, _MRL, _BDPCM, _MTS, _LFNST, _SBT, _TRANSFORM_SKIP, _JOINT_CBCR, _ACT, _SAO, _ALF, _CCALF,
    _LMCS, _WEIGHTED_PREDICTION,
) = range(len(_STANDARD_TOOLS))  # fmt: skip
TOOLS = (*_STANDARD_TOOLS, *NAMES)
_FIRST_EXTENDED, _EXTENDED_COUNT = len(_STANDARD_TOOLS), len(NAMES)
_OWNERS = [owner for owner, _ in FIELDS]
_USAGE_FIELDS = table(Int16, [_OWNERS.index(name) if name in _OWNERS else -1 for name in NAMES])
_QUARTER_SAMPLES = 2


@kernel
def _count_inter(context: Context, cu: CodingUnit, area: int, samples: Ptr[int]) -> None:
    samples[_CIIP] += area * (cu.merge == MERGE_CIIP)
    samples[_GPM] += area * (cu.merge == MERGE_GPM)
    samples[_MMVD] += area * (cu.merge == MERGE_MMVD)
    samples[_SBTMVP] += area * (cu.merge == MERGE_SUBBLOCK and cu.affine == 0)
    samples[_AFFINE] += area * (cu.affine != 0)
    samples[_PROF] += area * (cu.affine != 0 and context.pps.prof)
    samples[_AMVR] += area * (cu.merge == NO_MERGE and cu.amvr_shift != _QUARTER_SAMPLES)
    samples[_BCW] += area * (cu.motion.bcw_idx != 0 and cu.merge not in (MERGE_CIIP, MERGE_GPM))
    samples[_SMVD] += area * cu.symmetric_mvd
    samples[_DMVR] += area * uses_dmvr(context, cu)
    samples[_BDOF] += area * (cu.merge != MERGE_GPM and uses_bdof(context, cu))
    samples[_WEIGHTED_PREDICTION] += area * (
        cu.merge != MERGE_GPM and has_explicit_weights(context.slice, cu.motion, 0)
    )
    samples[_SBT] += area * cu.sbt


@kernel
def _count_luma(cu: CodingUnit, area: int, samples: Ptr[int]) -> None:
    samples[_IBC] += area * (cu.pred_mode == MODE_IBC)
    samples[_PALETTE] += area * (cu.pred_mode == MODE_PALETTE)
    samples[_ISP] += area * (cu.isp != 0)
    samples[_MIP] += area * cu.mip
    samples[_MRL] += area * (cu.ref_line != 0)
    samples[_BDPCM] += area * (cu.bdpcm[0] != 0)
    samples[_MTS] += area * (cu.mts_idx != 0)
    samples[_LFNST] += area * (cu.lfnst_idx != 0)
    samples[_ACT] += area * cu.act
    for tool in range(_EXTENDED_COUNT):
        samples[_FIRST_EXTENDED + tool] += area * (_USAGE_FIELDS[tool] >= 0 and cu.extension[_USAGE_FIELDS[tool]] != 0)
    for index in range(cu.transform_count):
        block = cu.transforms[index].blocks[0]
        samples[_TRANSFORM_SKIP] += block.width * block.height * (block.coded and block.transform_skip)


@kernel
def _count_chroma(context: Context, cu: CodingUnit, area: int, samples: Ptr[int]) -> None:
    samples[_CCLM] += area * (cu.pred_mode == MODE_INTRA and cu.chroma_mode >= CCLM_BOTH)
    for index in range(cu.transform_count):
        unit = cu.transforms[index]
        if unit.joint_cbcr:
            size = unit.blocks[1].width * unit.blocks[1].height
            samples[_JOINT_CBCR] += size << context.sps.shift_x[1] + context.sps.shift_y[1]


@kernel
def _count_picture(coded: CodedPicture, samples: Ptr[int], step: int) -> None:
    """Add each tool's luma samples to its counter in `samples`.

    The counters move on by `step` after each coding unit, and after each CTU's filters.
    """
    context = local(Context)
    size = 1 << coded.sps.log2_ctb_size
    for address in range(coded.pps.width_in_ctbs * coded.pps.height_in_ctbs):
        enter_ctu(context, coded, address)
        ctu = context.ctu
        for index in range(ctu.unit_count):
            cu = ctu.units[index]
            area = cu.width * cu.height
            if cu.tree != LUMA_TREE:
                _count_chroma(context, cu, area, samples)
            if cu.tree != CHROMA_TREE:
                if coded.sps.extensions:
                    mark_usage(context, cu)
                _count_luma(cu, area, samples)
                if cu.pred_mode == MODE_INTER:
                    _count_inter(context, cu, area, samples)
            samples += step
        area = min(size, coded.pps.width - ctu.x) * min(size, coded.pps.height - ctu.y)
        filters = ctu.filters
        samples[_SAO] += area * (filters.sao[0].kind != 0 or filters.sao[1].kind != 0)
        samples[_ALF] += area * (filters.alf[0] or filters.alf[1] or filters.alf[2])
        samples[_LMCS] += area * ctu.slice.lmcs_used
        samples[_CCALF] += area * (filters.cc_alf[1] != 0 or filters.cc_alf[2] != 0)
        samples += step


def tool_usage(coded: CodedPicture) -> dict[str, float]:
    """Return a share from 0 to 1 for each of `TOOLS`. Every CTU must be complete, with its motion derived."""
    samples = np.zeros(len(TOOLS), np.int64)
    _count_picture(coded, pointer(samples), 0)
    area = coded.pps.width * coded.pps.height
    return {tool: count / area for tool, count in zip(TOOLS, samples.tolist(), strict=True)}


def usage_by_unit(coded: CodedPicture) -> NDArray[np.int64]:
    """Return luma sample counts, with a column for each of `TOOLS`.

    Each CTU has a row for each of its coding units, and then one for its in-loop filters.
    """
    ctus = coded.pps.width_in_ctbs * coded.pps.height_in_ctbs
    samples = np.zeros((sum(coded.ctus[address].unit_count + 1 for address in range(ctus)), len(TOOLS)), np.int64)
    _count_picture(coded, pointer(samples), len(TOOLS))
    return samples
