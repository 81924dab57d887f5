"""The encoder's settings: their schema, how files and flags are layered over the presets, and the extended tools."""

from typing import TYPE_CHECKING

from vcodec.lazy import lazy_names

if TYPE_CHECKING:
    from vcodec.config.schema import Config

__all__ = ["Config"]
# The schema takes in every tool's keys, so a tool must be able to import `keys` and `tool` without it.
__getattr__ = lazy_names(__name__, {"Config": "vcodec.config.schema"})
