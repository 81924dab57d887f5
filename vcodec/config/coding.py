"""The keys that say how to code: a switch for each tool, and the effort of each search.

A key is one line; a group is a dataclass and a line in `Coding`. The presets in configs/ give these their values.
"""

from dataclasses import dataclass

from vcodec.config.keys import key


@dataclass(frozen=True)
class Tools:
    """One switch for each coding tool."""

    ciip: bool = key(True, "combined inter and intra prediction")
    dmvr: bool = key(True, "decoder-side motion vector refinement")
    gpm: bool = key(True, "geometric partitioning")
    sao: bool = key(True, "sample adaptive offset")
    deblocking: bool = key(True, "deblocking filter")


@dataclass(frozen=True)
class Coding:
    """The groups that `Config` takes in."""

    tools: Tools = Tools()
