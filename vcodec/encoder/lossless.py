"""Lossless coding: every residual skips the transform at a step of one, and nothing filters the picture."""

import numpy as np

from vcodec.config import Config
from vcodec.encoder.rate.picture_qp import Quality
from vcodec.encoder.screen_content import with_more_splits
from vcodec.errors import ConfigError, Error
from vcodec.media.format import VideoFormat
from vcodec.media.frame import Frame

LOSSLESS_LAMBDA = 8.0
"""No candidate has any error, so this only sets how many units of SAD stand for a bit when modes are shortlisted."""

_LOSSY_TOOLS = (
    "deblocking", "sao", "alf", "ccalf", "lmcs", "mctf", "dep_quant", "sign_hiding", "joint_cbcr", "isp", "sbt", "mts",
    "implicit_mts", "lfnst",
)  # fmt: skip
_MAX_TRANSFORM_SKIP_SIZE = 32
_MORE_EFFORT = 8


def lossless_config(config: Config, format: VideoFormat) -> Config:
    """Return the config with every key overridden that would lose something."""
    if (config.internal_bit_depth or format.bit_depth) < format.bit_depth:
        raise ConfigError(f"lossless coding keeps all {format.bit_depth} bits; drop --internal-bit-depth")
    tools = dict.fromkeys(_LOSSY_TOOLS, False) | {"transform_skip": True}
    rate = {"lossless": True, "qp": 0, "bitrate": None}
    return with_more_splits(config, _MORE_EFFORT).updated(
        rate | {"tools": tools, "partition.ctu_size": _MAX_TRANSFORM_SKIP_SIZE}
    )


def lossless_quality(bit_depth: int) -> Quality:
    """Return the lowest QP. Blocks that skip the transform raise it to the one whose step is one."""
    return Quality(-6 * (bit_depth - 8))


def check_lossless(source: Frame, recon: Frame, index: int) -> None:
    """Raise unless the reconstruction equals the source."""
    if not all(map(np.array_equal, source.with_bit_depth(recon.format.bit_depth).planes, recon.planes)):
        raise Error(f"frame {index} was not coded losslessly; this is a fault in vcodec")
