"""The Frame and VideoFormat types, and the files that hold video and H.266 streams."""

from vcodec.media.format import ChromaFormat, Color, ContentLight, MasteringDisplay, VideoFormat
from vcodec.media.frame import Frame, Plane

__all__ = ["ChromaFormat", "Color", "ContentLight", "Frame", "MasteringDisplay", "Plane", "VideoFormat"]
