"""The keys that say how to code: a switch for each tool, and the effort of each search.

A key is one line; a group is a dataclass and a line in `Coding`. The presets in configs/ give these their values.
"""

from dataclasses import dataclass
from typing import Literal

from vcodec.config.keys import key
from vcodec.config.tool_keys import with_parameters, with_switches


@with_switches
@dataclass(frozen=True)
class Tools:
    """One switch for each coding tool."""

    ciip: bool = key(True, "combined inter and intra prediction")
    dmvr: bool = key(True, "decoder-side motion vector refinement")
    gpm: bool = key(True, "geometric partitioning")
    affine: bool = key(True, "affine motion")
    prof: bool = key(True, "prediction refinement with optical flow, for affine motion")
    amvr: bool = key(True, "adaptive motion vector resolution")
    bcw: bool = key(True, "bi-prediction with block weights")
    bdof: bool = key(True, "bi-directional optical flow")
    mmvd: bool = key(True, "merge with a motion vector difference")
    smvd: bool = key(True, "symmetric motion vector differences")
    weighted_prediction: bool = key(True, "weights and offsets for each reference, in fades")
    tmvp: bool = key(True, "temporal motion vector prediction")
    sbtmvp: bool = key(True, "subblock temporal motion vector prediction")
    cclm: bool = key(True, "chroma predicted from luma")
    dual_tree: bool = key(True, "separate luma and chroma trees in intra pictures")
    isp: bool = key(True, "intra subpartitions")
    mip: bool = key(True, "matrix intra prediction")
    mrl: bool = key(True, "multiple reference lines")
    mts: bool = key(True, "multiple transform selection")
    implicit_mts: bool = key(True, "DST-VII for small intra blocks, where mts is off")
    lfnst: bool = key(True, "low-frequency non-separable transform")
    sbt: bool = key(True, "subblock transform")
    transform_skip: bool = key(True, "residuals without a transform, in screen content")
    bdpcm: bool = key(True, "such residuals as differences along rows or columns")
    ibc: bool = key(True, "intra block copy, in screen content")
    palette: bool = key(True, "palettes, in 4:4:4 screen content")
    joint_cbcr: bool = key(True, "joint coding of the chroma residuals")
    dep_quant: bool = key(True, "dependent quantisation")
    sign_hiding: bool = key(True, "sign data hiding, where dep_quant is off")
    mctf: bool = key(True, "motion-compensated temporal pre-filter, in random access")
    sao: bool = key(True, "sample adaptive offset")
    alf: bool = key(True, "adaptive loop filter")
    ccalf: bool = key(True, "cross-component adaptive loop filter, where alf is on")
    lmcs: bool = key(False, "luma mapping that follows what later pictures inherit, in random access")
    deblocking: bool = key(True, "deblocking filter")


@dataclass(frozen=True)
class Partition:
    """The coding trees that the stream allows, in luma samples."""

    ctu_size: Literal[32, 64, 128] = key(128, "size of a coding tree unit")
    min_qt_size: Literal[4, 8, 16, 32] = key(8, "smallest leaf of the quadtree")
    max_mtt_size: Literal[16, 32, 64, 128] = key(128, "largest block with a binary or ternary split in inter pictures")
    intra_mtt_depth: int = key(3, "binary and ternary splits below the quadtree, in intra pictures", 0, 4)
    inter_mtt_depth: int = key(3, "the same in inter pictures", 0, 4)
    intra_effort: float = key(6.0, "in intra pictures, each step tries splits that promise half as much", -8, 32)
    inter_effort: float = key(5.25, "the same in inter pictures", -8, 32)


@dataclass(frozen=True)
class Transform:
    """The search for an inter block's transform."""

    sbt_trials: int = key(1, "parts of a block that are tried as its only residual", 1, 8)
    inter_mts: bool = key(False, "with tools.mts, try its transforms in inter blocks too")


@dataclass(frozen=True)
class Intra:
    """The search for intra modes: SATD picks modes, an estimate pairs them with transforms, and a few are quantised."""

    angle_step: Literal[2, 4, 8, 16] = key(4, "distance between the angles that are tried first")
    refined_angles: int = key(3, "best angles whose neighbours are tried next", 1, 6)
    modes: int = key(4, "luma modes that get an estimate", 1, 12)
    mode_margin: int = key(35, "how far above the best such a mode's SATD cost may be, in percent", 0, 1000)
    mrl_margin: int = key(80, "the same for a mode to be tried with tools.mrl", 0, 1000)
    mip_margin: int = key(90, "the same for planar, for tools.mip to be tried", 0, 1000)
    reuse: bool = key(True, "a block that another order of splits has reached tries little but its mode from then")
    mts_modes: int = key(3, "best modes that get an estimate with the DST-VII of tools.mts", 0, 12)
    dct8_modes: int = key(1, "those of them that get one with DCT-VIII too", 0, 12)
    trials: int = key(2, "pairs of a mode and a transform that are quantised", 1, 12)
    trial_margin: int = key(10, "how far above the best such a pair's estimate may be, in percent", 0, 1000)
    isp_modes: int = key(1, "modes that are tried with tools.isp", 1, 12)
    variant_modes: int = key(3, "best luma modes that each extended tool tries", 1, 6)
    variants: int = key(2, "best of those variants that get an estimate", 1, 8)
    variant_margin: int = key(5, "how far above the best plain mode their SATD cost may be, in percent", 0, 1000)
    chroma_modes: int = key(3, "chroma modes that get an estimate", 1, 8)
    chroma_trials: int = key(2, "pairs of a chroma mode and a transform that are quantised", 1, 8)
    patience: int = key(135, "the SATD cost at which intra gives up, in percent of inter prediction's", 50, 1000)


@dataclass(frozen=True)
class Candidates:
    """How many candidates the stream offers each block."""

    references: Literal[1, 2] = key(2, "pictures in each reference list, in random access")
    top_references: Literal[1, 2] = key(1, "the same in the highest temporal sublayer")
    low_delay_references: int = key(4, "the same in low delay", 1, 4)
    merge: int = key(6, "merge candidates", 2, 6)
    subblock_merge: int = key(5, "subblock merge candidates", 1, 5)


@dataclass(frozen=True)
class Inter:
    """The effort of the search for motion."""

    search_range: int = key(64, "longest step of motion estimation, in samples", 4, 512)
    scroll_range: int = key(384, "in screen content, how far it looks straight up, down, left and right", 0, 1024)
    effort: float = key(8.0, "each step also tries the inter modes that promise half as much for their time", 0, 32)
    trials: int = key(2, "candidates coded in full, besides the best regular merge", 1, 6)
    margin: int = key(6, "of those, only the ones within this percentage of the lowest SATD cost", 0, 100)
    bi_rounds: int = key(2, "times that one vector of a pair is refined against the other", 1, 8)
    gpm_trials: int = key(4, "geometric partitions blended and ranked", 1, 64)
    affine_rounds: int = key(3, "gradient steps for each affine model", 1, 16)


@dataclass(frozen=True)
class Lookahead:
    """Decisions taken from the pictures ahead, in random access."""

    propagation: bool = key(True, "lower the QP where later pictures inherit the quality; off: a fixed QP cascade")
    scene_cuts: bool = key(True, "code the first anchor picture after a cut with intra prediction alone")
    mctf_frames: int = key(4, "frames on each side that the temporal filter draws on", 1, 8)
    mctf_strength: float = key(1.0, "scales the temporal filter", 0, 4)


@dataclass(frozen=True)
class Filters:
    """The strength of deblocking, and the effort spent on the adaptive loop filter."""

    deblocking_beta: int = key(0, "above 0 more edges are deblocked, below 0 fewer; in steps of two QP", -12, 12)
    deblocking_tc: int = key(0, "the same for how far deblocking may move a sample", -12, 12)
    alf_clipping: bool = key(True, "also try filters that clip their inputs")
    alf_sublayers: int = key(4, "sublayers that train filters; the ones above only reuse them", 1, 6)
    alf_fixed_sets: int = key(3, "fixed filter sets that are tried on the whole picture", 1, 16)
    alf_passes: int = key(2, "trainings of the luma filters, each on the CTUs that took the last", 1, 4)


@with_parameters
@dataclass(frozen=True)
class Coding:
    """The groups of coding keys, which `Config` inherits."""

    tools: Tools = Tools()
    partition: Partition = Partition()
    transform: Transform = Transform()
    intra: Intra = Intra()
    candidates: Candidates = Candidates()
    inter: Inter = Inter()
    lookahead: Lookahead = Lookahead()
    filters: Filters = Filters()
