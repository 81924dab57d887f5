"""The encoder's settings: their schema, and how files and flags are layered over the presets."""

from vcodec.config.schema import Config

__all__ = ["Config"]
