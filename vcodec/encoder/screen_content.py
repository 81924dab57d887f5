"""Tells text and graphics from camera video."""

from collections.abc import Sequence

import numpy as np

from vcodec.config import Config
from vcodec.media.frame import Frame

_BLOCK_SIZE = 8
_SHARP_STEP = 48  # at 8 bits
_LEAST_SHARE = 0.03
_FRAMES_LOOKED_AT = 3
_MORE_EFFORT = 2


def drawn_share(frame: Frame) -> float:
    """The share of blocks that have sharp edges both ways, and yet samples that mostly equal their neighbours."""
    rows, columns = (size // _BLOCK_SIZE for size in frame.y.shape)
    if not rows or not columns:
        return 0
    luma = frame.y[: rows * _BLOCK_SIZE, : columns * _BLOCK_SIZE].astype(np.int16)
    blocks = luma.reshape(rows, _BLOCK_SIZE, columns, _BLOCK_SIZE)
    drawn = np.ones((rows, columns), bool)
    for axis in (1, 3):
        steps = np.abs(np.diff(blocks, axis=axis))
        sharp = steps.max(axis=1).max(axis=2) >= _SHARP_STEP << (frame.format.bit_depth - 8)
        drawn &= sharp & ((steps == 0).mean(axis=1).mean(axis=2) >= 0.4)
    return float(drawn.mean())


def is_screen_content(config: Config, first_frames: Sequence[Frame]) -> bool:
    """Tell whether to use the screen content tools. It is decided once for the stream, whose SPS names them."""
    if config.screen_content != "auto":
        return config.screen_content == "always"
    step = max(-(-len(first_frames) // _FRAMES_LOOKED_AT), 1)
    return any(drawn_share(frame) >= _LEAST_SHARE for frame in first_frames[::-step])


def with_more_splits(config: Config, steps: float) -> Config:
    """Return the config with a higher partition effort.

    The split model knows lossy camera video, and expects too little from the splits of anything else.
    """
    efforts = {name: min(getattr(config.partition, name) + steps, 32) for name in ("intra_effort", "inter_effort")}
    return config.updated({"partition": efforts})


def config_for_content(config: Config, first_frames: Sequence[Frame]) -> Config:
    """Return the config without the tools that do not suit the video."""
    if is_screen_content(config, first_frames):
        # These two would spoil exact matches and colours.
        return with_more_splits(config, _MORE_EFFORT).updated({"tools": {"mctf": False, "lmcs": False}})
    unsuited = ["ibc", "palette"] + ([] if config.lossless else ["transform_skip", "bdpcm"])
    return config.updated({"tools": dict.fromkeys(unsuited, False), "inter.scroll_range": 0})
