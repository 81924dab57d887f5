"""The decoder: picture units, the picture buffer, output order and timing around the shared coding kernels."""

from typing import TYPE_CHECKING

from vcodec.lazy import lazy_names

if TYPE_CHECKING:
    from vcodec.decoder.decoder import Decoder
    from vcodec.decoder.frames import DecodedFrame
    from vcodec.decoder.left_out import LeftOut

__all__ = ["DecodedFrame", "Decoder", "LeftOut"]
# The names are lazy, so that code which reads only headers imports no kernel.
__getattr__ = lazy_names(
    __name__,
    {
        "Decoder": "vcodec.decoder.decoder",
        "DecodedFrame": "vcodec.decoder.frames",
        "LeftOut": "vcodec.decoder.left_out",
    },
)
