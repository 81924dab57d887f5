"""What describes a video apart from its samples: size, sampling, rate and colour."""

import re
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction

from vcodec.errors import InputError

# The picture size limits of level 6.3, the highest that H.266 defines.
MAX_LUMA_SAMPLES = 80_216_064
MAX_DIMENSION = 25_332
MAX_RATIO_TERM = 2**32 - 1  # what the timing fields of a stream hold
DEFAULT_FPS = Fraction(25)
UNSPECIFIED = 2  # in H.273, for primaries, transfer and matrix alike


class ChromaFormat(IntEnum):
    """The chroma sampling. The values are those of sps_chroma_format_idc."""

    MONO = 0
    YUV420 = 1
    YUV422 = 2
    YUV444 = 3

    @property
    def shift_x(self) -> int:
        """Log2 of SubWidthC."""
        return int(self in (ChromaFormat.YUV420, ChromaFormat.YUV422))

    @property
    def shift_y(self) -> int:
        """Log2 of SubHeightC."""
        return int(self is ChromaFormat.YUV420)


@dataclass(frozen=True)
class MasteringDisplay:
    """A mastering display in the SEI message's units: 0.00002 for x and y, 0.0001 cd/m2 for luminance."""

    primaries: tuple[tuple[int, int], ...]  # (x, y) of green, blue and red
    white_point: tuple[int, int]
    max_luminance: int
    min_luminance: int


@dataclass(frozen=True)
class ContentLight:
    """The brightest sample and the brightest picture average, in cd/m2."""

    max_content: int  # MaxCLL
    max_average: int  # MaxFALL


@dataclass(frozen=True)
class Color:
    """How samples map to light, in the code points of H.273. None means not stated."""

    primaries: int = UNSPECIFIED  # vui_colour_primaries
    transfer: int = UNSPECIFIED  # vui_transfer_characteristics
    matrix: int = UNSPECIFIED  # vui_matrix_coeffs
    full_range: bool | None = None
    chroma_location: int | None = None  # 0 left, 1 centre, 2 top left, 3 top, 4 bottom left, 5 bottom
    mastering_display: MasteringDisplay | None = None
    content_light: ContentLight | None = None


@dataclass(frozen=True)
class VideoFormat:
    """The true size of the pictures (which may be odd), their sampling, rate and colour."""

    width: int
    height: int
    chroma: ChromaFormat = ChromaFormat.YUV420
    bit_depth: int = 8
    fps: Fraction | None = None
    sample_aspect: Fraction | None = None  # the sample aspect ratio (SAR): a sample's width over its height
    color: Color = Color()

    def __post_init__(self) -> None:
        size = f"{self.width}x{self.height}"
        if min(self.width, self.height) < 1:
            raise InputError(f"a picture of {size} has no samples")
        if max(self.width, self.height) > MAX_DIMENSION or self.width * self.height > MAX_LUMA_SAMPLES:
            raise InputError(
                f"a picture of {size} is over the limit of {MAX_DIMENSION:,} a side and {MAX_LUMA_SAMPLES:,} samples"
            )
        if not 8 <= self.bit_depth <= 10:
            raise InputError(f"the bit depth is {self.bit_depth}; only 8 to 10 are supported")
        if self.fps is not None and self.fps <= 0:
            raise InputError(f"the frame rate is {self.fps}; it must be above 0")

    @property
    def plane_shapes(self) -> tuple[tuple[int, int], ...]:
        """(rows, columns) of each plane. Chroma of an odd size rounds up."""
        luma = (self.height, self.width)
        if self.chroma == ChromaFormat.MONO:
            return (luma,)
        chroma = (-(-self.height >> self.chroma.shift_y), -(-self.width >> self.chroma.shift_x))
        return luma, chroma, chroma

    @property
    def sample_type(self) -> str:
        """The NumPy dtype of a plane, which is also the layout of a sample in a file."""
        return "u1" if self.bit_depth == 8 else "<u2"

    @property
    def frame_bytes(self) -> int:
        return sum(rows * columns for rows, columns in self.plane_shapes) * (1 if self.bit_depth == 8 else 2)

    @property
    def pix_fmt(self) -> str:
        """FFmpeg's name for the sampling."""
        return pix_fmt_name(self.chroma, self.bit_depth)


def pix_fmt_name(chroma: ChromaFormat, bit_depth: int) -> str:
    base = ("gray", "yuv420p", "yuv422p", "yuv444p")[chroma]
    return base if bit_depth == 8 else f"{base}{bit_depth}le"


PIX_FMTS = {pix_fmt_name(chroma, depth): (chroma, depth) for chroma in ChromaFormat for depth in (8, 10)}


# The parsers of what users type. Each raises ValueError with what it expected.


def parse_pix_fmt(text: str) -> tuple[ChromaFormat, int]:
    name = text.strip().lower()
    for spelling in (name, f"{name}le"):
        if spelling in PIX_FMTS:
            return PIX_FMTS[spelling]
    raise ValueError("one of " + ", ".join(PIX_FMTS))


def parse_size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*([1-9][0-9]{0,8})\s*[xX\N{MULTIPLICATION SIGN}]\s*([1-9][0-9]{0,8})\s*", text)
    if not match:
        raise ValueError("WIDTHxHEIGHT, such as 1920x1080")
    return int(match[1]), int(match[2])


def parse_ratio(text: str) -> Fraction:
    """Parse a rate or an aspect ratio exactly: 25, 29.97, 30000/1001 or 32:27."""
    number = r"\s*([0-9]{1,20}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})\s*"
    match = re.fullmatch(f"{number}(?:[/:]{number})?", text)
    terms = [Fraction(term or 1) for term in match.groups()] if match else [Fraction(0)]
    if not all(terms):
        raise ValueError("a number or a fraction above 0, such as 25 or 30000/1001")
    ratio = terms[0] / terms[1]
    if max(ratio.numerator, ratio.denominator) > MAX_RATIO_TERM:
        raise ValueError("a fraction whose terms fit in 32 bits, such as 30000/1001")
    return ratio
