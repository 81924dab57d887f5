"""pred_weight_table() (7.3.8): the weights and offsets of explicit weighted prediction."""

from dataclasses import dataclass, field

from vcodec.syntax.bits import Bits, Fields, check_range, resized


@dataclass(slots=True)
class RefWeights:
    """The syntax elements for one reference picture. The chroma lists hold Cb, then Cr."""

    luma_weight_flag: bool = False
    chroma_weight_flag: bool = False
    delta_luma_weight: int = 0
    luma_offset: int = 0
    delta_chroma_weight: list[int] = field(default_factory=lambda: [0, 0])
    delta_chroma_offset: list[int] = field(default_factory=lambda: [0, 0])


@dataclass(slots=True)
class PredWeightTable:
    luma_log2_weight_denom: int = 0
    delta_chroma_log2_weight_denom: int = 0
    lists: list[list[RefWeights]] = field(default_factory=lambda: [[], []])  # by list and reference index

    @property
    def chroma_log2_weight_denom(self) -> int:
        return self.luma_log2_weight_denom + self.delta_chroma_log2_weight_denom

    def weights_and_offsets(self, ref: RefWeights) -> list[tuple[int, int]]:
        """Return (weight, offset) for Y, Cb and Cr. The offsets are for 8 bits, and must be scaled to the bit depth."""
        result = [((1 << self.luma_log2_weight_denom) + ref.delta_luma_weight, ref.luma_offset)]
        shift = self.chroma_log2_weight_denom
        for delta_weight, delta_offset in zip(ref.delta_chroma_weight, ref.delta_chroma_offset, strict=True):
            weight = (1 << shift) + delta_weight
            result.append((weight, max(-128, min(127, 128 + delta_offset - (128 * weight >> shift)))))
        return result


def describe_pred_weight_table(
    bits: Bits, table: PredWeightTable, has_chroma: bool, counts: list[int], in_picture_header: bool
) -> None:
    """Code the table. `counts` is each list's number of weights; a picture header signals that, up to `counts`."""
    f = Fields(bits, table)
    denominator = f.ue("luma_log2_weight_denom", 0, 7)
    f.se("delta_chroma_log2_weight_denom", -denominator, 7 - denominator, when=has_chroma)
    for index, (refs, count) in enumerate(zip(table.lists, counts, strict=True)):
        if in_picture_header and (count or index == 0):
            count = check_range(f"num_l{index}_weights", bits.ue(len(refs)), 0, min(15, count))
        entries = [Fields(bits, ref) for ref in resized(refs, count, RefWeights)]
        for f in entries:
            f.flag("luma_weight_flag")
        for f in entries:
            f.flag("chroma_weight_flag", when=has_chroma)
        for f, ref in zip(entries, refs, strict=True):
            f.se("delta_luma_weight", -128, 127, when=ref.luma_weight_flag)
            f.se("luma_offset", -128, 127, when=ref.luma_weight_flag)
            for plane in range(2):
                f.se("delta_chroma_weight", -128, 127, when=ref.chroma_weight_flag, at=plane)
                f.se("delta_chroma_offset", -4 * 128, 4 * 127, when=ref.chroma_weight_flag, at=plane)
