"""An H.266/VVC encoder and decoder.

The public names load on first use, so that a command or a compile worker imports only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from vcodec.errors import ConfigError, Error, InputError, StreamError, UnsupportedError

if TYPE_CHECKING:
    from vcodec.media import ChromaFormat, Color, Frame, VideoFormat

__version__ = "0.1.0"
__all__ = [
    "ChromaFormat",
    "Color",
    "ConfigError",
    "Error",
    "Frame",
    "InputError",
    "StreamError",
    "UnsupportedError",
    "VideoFormat",
]

_HOMES = {
    "ChromaFormat": "media",
    "Color": "media",
    "Frame": "media",
    "VideoFormat": "media",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'vcodec' has no attribute {name!r}")
    return getattr(import_module(f"vcodec.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
