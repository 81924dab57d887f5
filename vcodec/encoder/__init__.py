"""The H.266 encoder."""

from typing import TYPE_CHECKING

from vcodec.lazy import lazy_names

if TYPE_CHECKING:
    from vcodec.encoder.encoder import Encoder
    from vcodec.encoder.stream.access_units import Packet

__all__ = ["Encoder", "Packet"]
# The names are lazy, so that a process which compiles one of this package's modules does not load them all.
__getattr__ = lazy_names(
    __name__, {"Encoder": "vcodec.encoder.encoder", "Packet": "vcodec.encoder.stream.access_units"}
)
