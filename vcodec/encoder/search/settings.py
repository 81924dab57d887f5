"""The config's search groups, as kernels read them. A field takes its value from the key of the same name."""

from vcodec.config import Config
from vcodec.jit import Int32, Struct


class TransformSettings(Struct):
    """From the `transform` group."""

    sbt_trials: Int32
    inter_mts: bool


class IntraSettings(Struct):
    """From the `intra` group."""

    angle_step: Int32
    refined_angles: Int32
    modes: Int32
    mode_margin: Int32
    mts_modes: Int32
    trials: Int32
    trial_margin: Int32
    isp_modes: Int32
    variant_modes: Int32
    variants: Int32
    variant_margin: Int32
    chroma_modes: Int32
    chroma_trials: Int32
    mrl_margin: Int32
    mip_margin: Int32
    dct8_modes: Int32
    reuse: bool
    patience: Int32


class InterSettings(Struct):
    """From the `inter` group."""

    search_range: Int32
    effort: float
    trials: Int32
    margin: Int32
    bi_rounds: Int32
    gpm_trials: Int32
    affine_rounds: Int32
    scroll_range: Int32


class Settings(Struct):
    """One member for each group."""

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
