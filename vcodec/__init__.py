"""An H.266/VVC encoder and decoder. `__all__` lists its public names, which docs/python.md describes."""

from typing import TYPE_CHECKING

from vcodec.compat.finder import install as _install_former_names
from vcodec.errors import ConfigError, Error, InputError, StreamError, UnsupportedError
from vcodec.lazy import lazy_names

if TYPE_CHECKING:
    from vcodec.api.decoding import decode
    from vcodec.api.description import PictureInfo, RateStretch, StreamInfo, describe_stream
    from vcodec.api.draw import draw_stream
    from vcodec.api.encoding import encode
    from vcodec.api.stamping import stamp_rate
    from vcodec.api.stats import FrameStats, Stats
    from vcodec.coding.counts.fetches import Fetches
    from vcodec.config import Config
    from vcodec.config.original_rate import OriginalRate, RateSegment
    from vcodec.decoder import DecodedFrame, Decoder, LeftOut
    from vcodec.decoder.playback import Sublayer
    from vcodec.decoder.timing import HrdTimes, PictureTimes
    from vcodec.encoder import Encoder, Packet
    from vcodec.media import ChromaFormat, Color, Frame, VideoFormat
    from vcodec.media.format import ContentLight, MasteringDisplay
    from vcodec.media.reading import open_video as open
    from vcodec.media.video import Video
    from vcodec.syntax.original_rate import SourceRate

__version__ = "0.1.0"
__all__ = [
    "ChromaFormat",
    "Color",
    "Config",
    "ConfigError",
    "ContentLight",
    "DecodedFrame",
    "Decoder",
    "Encoder",
    "Error",
    "Fetches",
    "Frame",
    "FrameStats",
    "HrdTimes",
    "InputError",
    "LeftOut",
    "MasteringDisplay",
    "OriginalRate",
    "Packet",
    "PictureInfo",
    "PictureTimes",
    "RateSegment",
    "RateStretch",
    "SourceRate",
    "Stats",
    "StreamError",
    "StreamInfo",
    "Sublayer",
    "UnsupportedError",
    "Video",
    "VideoFormat",
    "decode",
    "describe_stream",
    "draw_stream",
    "encode",
    "open",
    "stamp_rate",
]

_HOMES = {
    "ChromaFormat": "vcodec.media",
    "Color": "vcodec.media",
    "Config": "vcodec.config",
    "ContentLight": "vcodec.media.format",
    "DecodedFrame": "vcodec.decoder",
    "Decoder": "vcodec.decoder",
    "Encoder": "vcodec.encoder",
    "Fetches": "vcodec.coding.counts.fetches",
    "Frame": "vcodec.media",
    "FrameStats": "vcodec.api.stats",
    "HrdTimes": "vcodec.decoder.timing",
    "LeftOut": "vcodec.decoder",
    "MasteringDisplay": "vcodec.media.format",
    "OriginalRate": "vcodec.config.original_rate",
    "Packet": "vcodec.encoder",
    "PictureInfo": "vcodec.api.description",
    "PictureTimes": "vcodec.decoder.timing",
    "RateSegment": "vcodec.config.original_rate",
    "RateStretch": "vcodec.api.description",
    "SourceRate": "vcodec.syntax.original_rate",
    "Stats": "vcodec.api.stats",
    "StreamInfo": "vcodec.api.description",
    "Sublayer": "vcodec.decoder.playback",
    "Video": "vcodec.media.video",
    "VideoFormat": "vcodec.media",
    "decode": "vcodec.api.decoding",
    "describe_stream": "vcodec.api.description",
    "draw_stream": "vcodec.api.draw",
    "encode": "vcodec.api.encoding",
    "open": "vcodec.media.reading:open_video",
    "stamp_rate": "vcodec.api.stamping",
}
__getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return list(__all__)


_install_former_names()
