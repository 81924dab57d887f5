"""The keys that describe the input, where its file does not or is wrong."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from vcodec.config.keys import key
from vcodec.errors import ConfigError
from vcodec.media import color_names
from vcodec.media.format import ChromaFormat, Color, VideoFormat, parse_pix_fmt, parse_size
from vcodec.media.rgb import IDENTITY


@dataclass(frozen=True)
class Source:
    """The input's format and colour, and which of its frames to code."""

    size: str | None = key(None, "picture size of raw input, such as 1920x1080", check=parse_size)
    pix_fmt: str | None = key(None, "sampling of raw input, or what to convert a container to", check=parse_pix_fmt)
    fps: Fraction | None = key(None, "frame rate, such as 25 or 30000/1001; default: the input's")
    frames: int | None = key(None, "code at most this many frames", 1)
    skip: int = key(0, "leave out this many frames at the start", 0)
    sample_aspect: Fraction | None = key(None, "width over height of one sample, such as 32:27")
    color_range: Literal["limited", "full"] | None = key(None, "range of the sample values")
    color_primaries: str | None = key(None, "such as bt709 or bt2020", check=color_names.PRIMARIES.code)
    color_transfer: str | None = key(None, "such as bt709, pq or hlg", check=color_names.TRANSFERS.code)
    color_matrix: str | None = key(None, "such as bt709 or bt2020nc", check=color_names.MATRICES.code)
    chroma_location: str | None = key(None, "such as left, center or topleft", check=color_names.LOCATIONS.code)
    mastering_display: str | None = key(
        None, "as for x265: G(x,y)B(x,y)R(x,y)WP(x,y)L(max,min)", check=color_names.parse_mastering_display
    )
    content_light: str | None = key(None, "MaxCLL,MaxFALL in cd/m2", check=color_names.parse_content_light)

    def override_color(self, color: Color) -> Color:
        """Return the input's colour description with what these keys state."""
        if self.color_range:
            color = replace(color, full_range=self.color_range == "full")
        if self.color_primaries:
            color = replace(color, primaries=color_names.PRIMARIES.code(self.color_primaries))
        if self.color_transfer:
            color = replace(color, transfer=color_names.TRANSFERS.code(self.color_transfer))
        if self.color_matrix:
            color = replace(color, matrix=color_names.MATRICES.code(self.color_matrix))
        if self.chroma_location:
            color = replace(color, chroma_location=color_names.LOCATIONS.code(self.chroma_location))
        if self.mastering_display:
            color = replace(color, mastering_display=color_names.parse_mastering_display(self.mastering_display))
        if self.content_light:
            color = replace(color, content_light=color_names.parse_content_light(self.content_light))
        return color

    def override_format(self, format: VideoFormat) -> VideoFormat:
        """Return the input's format with the rate, aspect ratio and colour that these keys state."""
        color = self.override_color(format.color)
        if self.color_matrix and color.matrix == IDENTITY and format.chroma != ChromaFormat.YUV444:
            raise ConfigError(f"color_matrix {self.color_matrix} needs 4:4:4 sampling, not {format.pix_fmt}")
        return replace(
            format,
            fps=self.fps or format.fps,
            sample_aspect=self.sample_aspect or format.sample_aspect,
            color=color,
        )
