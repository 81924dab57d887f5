"""An H.266/VVC encoder and decoder.

The public names load on first use, so that a command or a compile worker imports only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from vcodec.errors import ConfigError, Error, InputError, StreamError, UnsupportedError

if TYPE_CHECKING:
    from vcodec.api.decoding import decode
    from vcodec.api.encoding import encode
    from vcodec.api.stats import Stats
    from vcodec.config import Config
    from vcodec.decoder import DecodedFrame, Decoder
    from vcodec.decoder.description import describe_stream
    from vcodec.decoder.stamping import stamp_rate
    from vcodec.encoder import Encoder, Packet
    from vcodec.media import ChromaFormat, Color, Frame, VideoFormat
    from vcodec.media.reading import open_video as open
    from vcodec.media.video import Video

__version__ = "0.1.0"
__all__ = [
    "ChromaFormat",
    "Color",
    "Config",
    "ConfigError",
    "DecodedFrame",
    "Decoder",
    "Encoder",
    "Error",
    "Frame",
    "InputError",
    "Packet",
    "Stats",
    "StreamError",
    "UnsupportedError",
    "Video",
    "VideoFormat",
    "decode",
    "describe_stream",
    "encode",
    "open",
    "stamp_rate",
]

_HOMES = {
    "ChromaFormat": "media",
    "Color": "media",
    "Config": "config",
    "DecodedFrame": "decoder",
    "Decoder": "decoder",
    "Encoder": "encoder",
    "Frame": "media",
    "Packet": "encoder",
    "Stats": "api.stats",
    "Video": "media.video",
    "VideoFormat": "media",
    "decode": "api.decoding",
    "describe_stream": "decoder.description",
    "encode": "api.encoding",
    "open": "media.reading",
    "stamp_rate": "decoder.stamping",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'vcodec' has no attribute {name!r}")
    return getattr(import_module(f"vcodec.{_HOMES[name]}"), "open_video" if name == "open" else name)


def __dir__() -> list[str]:
    return list(__all__)
