"""The keys that say how to code: a switch for each tool, and the effort of each search.

A key is one line; a group is a dataclass and a line in `Coding`. The presets in configs/ give these their values.
"""

from dataclasses import dataclass
from typing import Literal

from vcodec.config.keys import key


@dataclass(frozen=True)
class Tools:
    """One switch for each coding tool."""

    ciip: bool = key(True, "combined inter and intra prediction")
    dmvr: bool = key(True, "decoder-side motion vector refinement")
    gpm: bool = key(True, "geometric partitioning")
    affine: bool = key(False, "affine motion")
    prof: bool = key(False, "prediction refinement with optical flow, for affine motion")
    amvr: bool = key(False, "adaptive motion vector resolution")
    bcw: bool = key(False, "bi-prediction with block weights")
    bdof: bool = key(True, "bi-directional optical flow")
    mmvd: bool = key(False, "merge with a motion vector difference")
    smvd: bool = key(False, "symmetric motion vector differences")
    tmvp: bool = key(True, "temporal motion vector prediction")
    sbtmvp: bool = key(False, "subblock temporal motion vector prediction")
    cclm: bool = key(True, "chroma predicted from luma")
    dual_tree: bool = key(True, "separate luma and chroma trees in intra pictures")
    isp: bool = key(False, "intra subpartitions")
    mip: bool = key(False, "matrix intra prediction")
    mrl: bool = key(False, "multiple reference lines")
    mts: bool = key(False, "multiple transform selection")
    implicit_mts: bool = key(True, "DST-VII for small intra blocks, where mts is off")
    lfnst: bool = key(False, "low-frequency non-separable transform")
    sbt: bool = key(False, "subblock transform")
    transform_skip: bool = key(False, "residuals without a transform")
    joint_cbcr: bool = key(False, "joint coding of the chroma residuals")
    dep_quant: bool = key(False, "dependent quantisation")
    sign_hiding: bool = key(False, "sign data hiding, where dep_quant is off")
    mctf: bool = key(True, "motion-compensated temporal pre-filter, in random access")
    sao: bool = key(True, "sample adaptive offset")
    deblocking: bool = key(True, "deblocking filter")


@dataclass(frozen=True)
class Partition:
    """The coding trees that the stream allows, in luma samples."""

    ctu_size: Literal[32, 64, 128] = key(128, "size of a coding tree unit")
    min_qt_size: Literal[4, 8, 16, 32] = key(8, "smallest leaf of the quadtree")
    max_mtt_size: Literal[16, 32, 64, 128] = key(128, "largest block with a binary or ternary split in inter pictures")
    intra_mtt_depth: int = key(2, "binary and ternary splits below the quadtree, in intra pictures", 0, 4)
    inter_mtt_depth: int = key(1, "the same in inter pictures", 0, 4)


@dataclass(frozen=True)
class Candidates:
    """How many candidates the stream offers each block."""

    references: Literal[1, 2] = key(2, "pictures in each reference list, in random access")
    top_references: Literal[1, 2] = key(1, "the same in the highest temporal sublayer")
    low_delay_references: int = key(4, "the same in low delay", 1, 4)
    merge: int = key(6, "merge candidates", 2, 6)
    subblock_merge: int = key(5, "subblock merge candidates", 1, 5)


@dataclass(frozen=True)
class Lookahead:
    """Decisions taken from the pictures ahead, in random access."""

    propagation: bool = key(True, "lower the QP where later pictures inherit the quality; off: a fixed QP cascade")
    scene_cuts: bool = key(True, "code the first anchor picture after a cut with intra prediction alone")
    mctf_frames: int = key(4, "frames on each side that the temporal filter draws on", 1, 8)
    mctf_strength: float = key(1.0, "scales the temporal filter", 0, 4)


@dataclass(frozen=True)
class Coding:
    """The groups that `Config` takes in."""

    tools: Tools = Tools()
    partition: Partition = Partition()
    candidates: Candidates = Candidates()
    lookahead: Lookahead = Lookahead()
