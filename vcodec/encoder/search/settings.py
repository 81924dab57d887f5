"""The config's search groups, as kernels read them.

A field takes its value from the key of the same name, which vcodec/config/coding.py describes. A margin says how far
above the best candidate's cost another may lie and still be tried, in percent.
"""

from vcodec.config import Config
from vcodec.jit import Int32, Struct


class TransformSettings(Struct):
    """The effort of the transform search, from the config's `transform` group."""

    sbt_trials: Int32  # SBT shapes that are tried
    inter_mts: bool  # try explicit MTS in inter units


class IntraSettings(Struct):
    """The effort of the intra search, from the config's `intra` group."""

    angle_step: Int32  # distance between the angular modes of the first pass
    refined_angles: Int32  # best angular modes whose neighbours are tried
    modes: Int32  # luma modes that get a cost estimate
    mode_margin: Int32  # on their SATD cost, and on that of chroma modes
    mts_modes: Int32  # best modes that get an estimate with DST-VII
    trials: Int32  # pairs of a luma mode and a transform that are quantised
    trial_margin: Int32  # on the estimates of such pairs
    isp_modes: Int32  # modes tried with ISP
    variant_modes: Int32  # luma modes that each extended tool varies
    variants: Int32  # variants that get an estimate
    variant_margin: Int32  # on their SATD cost, over the best plain mode
    chroma_modes: Int32  # chroma modes that get an estimate
    chroma_trials: Int32  # pairs of a chroma mode and an LFNST index that are quantised
    mrl_margin: Int32  # on a mode's SATD cost, for MRL to be tried
    mip_margin: Int32  # on planar's SATD cost, for MIP to be tried
    dct8_modes: Int32  # best modes that get an estimate with DCT-VIII too
    reuse: bool  # start from `Leaf.earlier`, and skip the full mode search
    patience: Int32  # the SATD cost at which intra terminates early, in percent of inter's


class InterSettings(Struct):
    """The effort of the inter search, from the config's `inter` group."""

    search_range: Int32  # of motion estimation, in luma samples
    effort: float  # a step runs if its promise is above minus this; see inter/promise.py
    trials: Int32  # candidates that get an RD cost, besides the best regular merge
    margin: Int32  # on their SATD cost
    bi_rounds: Int32  # iterations of bi-prediction refinement
    gpm_trials: Int32  # GPM partitions that are blended and ranked
    affine_rounds: Int32  # gradient steps for each affine model
    scroll_range: Int32  # of the purely horizontal and vertical search, in luma samples; 0 for none


class Settings(Struct):
    """All of the search's settings, with one member for each config group."""

    transform: TransformSettings
    intra: IntraSettings
    inter: InterSettings
    lossless: bool


def settings_of(config: Config) -> Settings:
    settings = Settings(lossless=config.lossless)
    for group in Settings.fields.keys() - {"lossless"}:
        target = getattr(settings, group)
        for name in target.fields:
            setattr(target, name, getattr(getattr(config, group), name))
    return settings
