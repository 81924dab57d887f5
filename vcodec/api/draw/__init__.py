"""Pictures of how a stream is coded, for `vcinfo --draw`."""

from vcodec.api.draw.stream import draw_stream

__all__ = ["draw_stream"]
