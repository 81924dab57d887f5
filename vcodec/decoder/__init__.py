"""The decoder: picture units, the picture buffer, output order and timing around the shared coding kernels."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vcodec.decoder.decoder import Decoder
    from vcodec.decoder.frames import DecodedFrame

__all__ = ["DecodedFrame", "Decoder"]
_HOMES = {"Decoder": "decoder", "DecodedFrame": "frames"}


def __getattr__(name: str) -> object:
    """Loads on first use, so that what reads only headers imports no kernel."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
