"""lmcs_data() (7.3.2.19): the luma mapping curve and the chroma scaling offset."""

from dataclasses import dataclass, field
from itertools import accumulate

from vcodec.syntax.bits import Bits, Fields, check_range, require

BINS = 16


@dataclass(slots=True)
class LmcsData:
    """The contents of an LMCS APS, with each magnitude and its sign flag joined in one number."""

    min_bin_idx: int = 0
    delta_max_bin_idx: int = 0
    delta_cw_prec_minus1: int = 0  # raised as needed when writing
    delta_cw: list[int] = field(default_factory=lambda: [0] * BINS)  # signed
    delta_crs: int = 0

    @property
    def max_bin_idx(self) -> int:
        return BINS - 1 - self.delta_max_bin_idx

    def codewords(self, bit_depth: int) -> list[int]:
        """lmcsCW of the 16 bins, checked against the limits that depend on the bit depth."""
        uniform = (1 << bit_depth) // BINS
        used = range(self.min_bin_idx, self.max_bin_idx + 1)
        codewords = [uniform + self.delta_cw[i] if i in used else 0 for i in range(BINS)]
        pivots = [0, *accumulate(codewords)]
        check_range("the sum of the LMCS codewords", pivots[-1], 0, (1 << bit_depth) - 1)
        shift = bit_depth - 5
        for i in used:
            check_range("an LMCS codeword", codewords[i], uniform >> 3, (uniform << 3) - 1)
            check_range("an LMCS chroma codeword", codewords[i] + self.delta_crs, uniform >> 3, (uniform << 3) - 1)
            require(
                pivots[i] % (1 << shift) == 0 or pivots[i] >> shift != pivots[i + 1] >> shift,
                "two LMCS pivots share one thirty-second of the sample range",
            )
        return codewords


def describe_lmcs_data(bits: Bits, lmcs: LmcsData, has_chroma: bool) -> None:
    f = Fields(bits, lmcs, "lmcs_")
    f.ue("delta_max_bin_idx", 0, BINS - 1 - f.ue("min_bin_idx", 0, BINS - 1))
    lmcs.delta_cw_prec_minus1 = max(lmcs.delta_cw_prec_minus1, max(map(abs, lmcs.delta_cw)).bit_length() - 1)
    length = f.ue("delta_cw_prec_minus1", 0, 14) + 1
    for i in range(lmcs.min_bin_idx, lmcs.max_bin_idx + 1):
        lmcs.delta_cw[i] = bits.signed(lmcs.delta_cw[i], bits.u(abs(lmcs.delta_cw[i]), length))
    lmcs.delta_crs = bits.signed(lmcs.delta_crs, bits.u(abs(lmcs.delta_crs), 3)) if has_chroma else 0
