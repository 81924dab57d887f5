"""The chroma QP mapping tables of an SPS (7.3.2.4), and the derivation of ChromaQpTable (7.4.3.4)."""

from dataclasses import dataclass, field
from itertools import pairwise

from vcodec.syntax.bits import Bits, Fields, check_range


@dataclass(slots=True)
class ChromaQpTable:
    """A piecewise linear map from luma to chroma QP. The default is the identity."""

    qp_table_start_minus26: int = 0
    delta_qp_in_val_minus1: list[int] = field(default_factory=lambda: [0])
    delta_qp_diff_val: list[int] = field(default_factory=lambda: [1])

    @classmethod
    def through(cls, points: list[tuple[int, int]]) -> "ChromaQpTable":
        """Make a table from two or more (luma QP, chroma QP) points, the first of them on the diagonal."""
        steps = [(b[0] - a[0] - 1, b[1] - a[1]) for a, b in pairwise(points)]
        return cls(points[0][0] - 26, [run for run, _ in steps], [run ^ rise for run, rise in steps])

    def points(self) -> list[tuple[int, int]]:
        """Return the pivot points, as (qpInVal, qpOutVal)."""
        points = [(self.qp_table_start_minus26 + 26,) * 2]
        for run, difference in zip(self.delta_qp_in_val_minus1, self.delta_qp_diff_val, strict=True):
            points.append((points[-1][0] + run + 1, points[-1][1] + (run ^ difference)))
        return points

    def mapping(self, qp_bd_offset: int) -> list[int]:
        """ChromaQpTable[qp] for qp from -qp_bd_offset to 63, at index qp + qp_bd_offset."""
        points = self.points()
        table = list(range(-qp_bd_offset, points[0][0] + 1))
        for (qp, start), (next_qp, end) in pairwise(points):
            run = next_qp - qp
            table += [start + ((end - start) * step + (run >> 1)) // run for step in range(1, run + 1)]
        while len(table) < 64 + qp_bd_offset:
            table.append(min(table[-1] + 1, 63))
        return table


def describe_chroma_qp_table(bits: Bits, table: ChromaQpTable, qp_bd_offset: int) -> None:
    f = Fields(bits, table, "sps_")
    start = f.se("qp_table_start_minus26", -26 - qp_bd_offset, 36)
    count = len(f.count("delta_qp_in_val_minus1", "num_points_in_qp_table", 1, 37 - start))
    for i in f.indices(count, "delta_qp_diff_val"):
        f.ue("delta_qp_in_val_minus1", 0, 127, at=i)
        f.ue("delta_qp_diff_val", 0, 127, at=i)
    check_range("the last point of a chroma QP table", max(table.points()[-1]), -qp_bd_offset, 63)
