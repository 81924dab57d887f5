"""The limits of each level and tier (Annex A), and the lowest level that holds a stream."""

from fractions import Fraction
from typing import NamedTuple

from vcodec.errors import ConfigError

UNLIMITED = 255  # level 15.5
_MAX_PICTURE_RATE = (300, 960)  # by tier


class Level(NamedTuple):
    """The limits of one level."""

    idc: int  # general_level_idc
    max_luma_picture_size: int  # MaxLumaPs, in samples
    max_luma_sample_rate: int  # MaxLumaSr, in samples a second
    max_kilobit_rate: tuple[int, int]  # MaxBR, by tier; 0 where the level has no high tier

    def max_dpb_size(self, picture_size: int) -> int:
        if 2 * picture_size <= self.max_luma_picture_size:
            return 16
        return 12 if 3 * picture_size <= 2 * self.max_luma_picture_size else 8


LEVELS = (
    Level(16, 36_864, 552_960, (128, 0)),
    Level(32, 122_880, 3_686_400, (1_500, 0)),
    Level(35, 245_760, 7_372_800, (3_000, 0)),
    Level(48, 552_960, 16_588_800, (6_000, 0)),
    Level(51, 983_040, 33_177_600, (10_000, 0)),
    Level(64, 2_228_224, 66_846_720, (12_000, 30_000)),
    Level(67, 2_228_224, 133_693_440, (20_000, 50_000)),
    Level(80, 8_912_896, 267_386_880, (25_000, 100_000)),
    Level(83, 8_912_896, 534_773_760, (40_000, 160_000)),
    Level(86, 8_912_896, 1_069_547_520, (60_000, 240_000)),
    Level(96, 35_651_584, 1_069_547_520, (60_000, 240_000)),
    Level(99, 35_651_584, 2_139_095_040, (120_000, 480_000)),
    Level(102, 35_651_584, 4_278_190_080, (240_000, 800_000)),
    Level(105, 80_216_064, 4_812_963_840, (320_000, 800_000)),
)


def lowest_level(
    width: int,
    height: int,
    fps: Fraction,
    bit_rate: float | Fraction = 0,
    *,
    dpb_size: int = 1,
    chroma_format_idc: int = 1,
    high_tier: bool = False,
) -> int:
    """general_level_idc of the lowest level that holds the picture size, the rates (bit/s) and the DPB size."""
    size = width * height
    bits_per_unit = 2500 if chroma_format_idc > 1 else 1000  # CpbVclFactor of the profile
    for level in LEVELS:
        if (
            size <= level.max_luma_picture_size
            and max(width, height) ** 2 <= 8 * level.max_luma_picture_size
            and size * fps <= level.max_luma_sample_rate
            and fps <= _MAX_PICTURE_RATE[high_tier]
            and level.max_kilobit_rate[high_tier] > 0
            and bit_rate <= level.max_kilobit_rate[high_tier] * bits_per_unit
            and dpb_size <= level.max_dpb_size(size)
        ):
            return level.idc
    return UNLIMITED


def level_name(idc: int) -> str:
    """Return the name of a general_level_idc: 64 is "4", and 67 is "4.1"."""
    major, minor = idc >> 4, (idc & 15) // 3
    return f"{major}.{minor}" if minor else f"{major}"


def parse_level(name: str) -> int:
    """Return general_level_idc for a name such as "4.1"."""
    known = {level_name(idc): idc for idc in (*(level.idc for level in LEVELS), UNLIMITED)}
    idc = known.get(name.strip().removesuffix(".0"))
    if idc is None:
        raise ConfigError(f"{name!r} is not a level of H.266; the levels are {', '.join(known)}")
    return idc
