"""The largest things that vcodec accepts. Past them a stream is refused before anything is allocated."""

from vcodec.errors import UnsupportedError
from vcodec.media.format import MAX_DIMENSION, MAX_LUMA_SAMPLES

MAX_NAL_UNIT_BYTES = 512 << 20
MAX_SLICES = 1000  # level 6.3; also bounds the subpictures
MAX_TILES = 1000
MAX_DPB_SIZE = 16


def check_picture_size(width: int, height: int) -> None:
    if max(width, height) > MAX_DIMENSION or width * height > MAX_LUMA_SAMPLES:
        raise UnsupportedError(
            f"the picture size {width}x{height} is past the limit of {MAX_DIMENSION:,} samples a side "
            f"and {MAX_LUMA_SAMPLES:,} in all"
        )
