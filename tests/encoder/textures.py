"""Clips of one smooth random texture, moved or lit in known ways."""

from dataclasses import replace

import numpy as np

from tests.helpers import moving_frames
from vcodec import Frame

WIDTH, HEIGHT = 192, 128


def textured_frames(count, place=lambda index, x, y: (x + index, y)):
    """`place` tells where in the texture each sample of a frame lies."""
    format = replace(moving_frames(1, bit_depth=8)[0].format, width=WIDTH, height=HEIGHT)
    waves = np.random.default_rng(0).uniform(-1, 1, (24, 3, 1, 1)) * np.geomspace(0.05, 0.8, 24)[:, None, None, None]
    frames = []
    for index in range(count):
        x, y = place(index, *np.mgrid[:HEIGHT, :WIDTH][::-1].astype(float))
        luma = 128 + 9 * np.sin(waves[:, 0] * x + waves[:, 1] * y + 99 * waves[:, 2]).sum(0)
        planes = luma, 64 + luma[::2, ::2] / 2, 192 - luma[::2, ::2] / 2
        frames.append(Frame.from_planes([plane.clip(0, 255).astype(np.uint8) for plane in planes], format))
    return frames


def relit(frames, gain):
    """Scale luma by `gain(index, across)`, where `across` runs from 0 at the left to 1 at the right."""
    across = np.linspace(0, 1, WIDTH)
    lumas = ((frame.y * gain(index, across)).clip(0, 255).astype(np.uint8) for index, frame in enumerate(frames))
    return [
        Frame.from_planes([luma, frame.u, frame.v], frame.format) for luma, frame in zip(lumas, frames, strict=True)
    ]


def efficiency(frames, packets):
    """Return the bytes, brought to one quality by the rule that half the squared error takes 1.7 times as many."""
    error = np.mean([np.mean((frames[packet.index].y - packet.recon.y.astype(float)) ** 2) for packet in packets])
    return sum(len(packet.data) for packet in packets) * error**0.75
