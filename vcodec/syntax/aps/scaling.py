"""scaling_list_data() and the quantisation matrices that it gives (7.4.3.20)."""

from dataclasses import dataclass, field

from vcodec.syntax.bits import Bits, Fields, require

LIST_COUNT = 28
FIRST_WITH_DC = 14


@dataclass(slots=True)
class ScalingList:
    """The syntax elements of one scaling list. The default is a flat list."""

    copy_mode_flag: bool = True
    pred_mode_flag: bool = False
    pred_id_delta: int = 0
    dc_coef: int = 0
    delta_coef: list[int] = field(default_factory=list)  # in diagonal scan order


@dataclass(slots=True)
class ScalingListData:
    """The contents of a scaling list APS: the 28 lists, and the matrices derived from them."""

    lists: list[ScalingList] = field(default_factory=lambda: [ScalingList() for _ in range(LIST_COUNT)])

    # Derived, by list id
    matrices: list[list[int]] = field(default_factory=list)  # ScalingMatrixRec, row by row: 2x2, 4x4 or 8x8
    dc: list[int] = field(default_factory=list)  # ScalingMatrixDcRec; below id 14, the first coefficient


def matrix_size(list_id: int) -> int:
    return 2 if list_id < 2 else 4 if list_id < 8 else 8


def _diagonal_scan(size: int) -> list[tuple[int, int]]:
    return sorted(((x, y) for y in range(size) for x in range(size)), key=lambda at: (at[0] + at[1], at[0]))


def describe_scaling_list_data(bits: Bits, data: ScalingListData, has_chroma: bool) -> None:
    data.matrices, data.dc = [], []
    for list_id, one in enumerate(data.lists):
        f = Fields(bits, one, "scaling_list_")
        is_luma = list_id % 3 == 2 or list_id == LIST_COUNT - 1
        present = has_chroma or is_luma
        copied = f.flag("copy_mode_flag", when=present, otherwise=True)
        predicted = f.flag("pred_mode_flag", when=not copied) or copied
        earlier_of_size = list_id - (0 if list_id < 2 else 2 if list_id < 8 else 8)
        f.ue("pred_id_delta", 0, earlier_of_size, when=present and predicted and earlier_of_size)
        f.se("dc_coef", -128, 127, when=not copied and list_id >= FIRST_WITH_DC)
        scan = _diagonal_scan(matrix_size(list_id))
        for i in f.indices(len(scan), "delta_coef"):
            zeroed_out = list_id > 25 and min(scan[i]) >= 4
            f.se("delta_coef", -128, 127, when=not (copied or zeroed_out), at=i)
        _derive_matrix(data, list_id, scan)


def _derive_matrix(data: ScalingListData, list_id: int, scan: list[tuple[int, int]]) -> None:
    one = data.lists[list_id]
    size = matrix_size(list_id)
    if one.pred_id_delta:
        matrix, dc = list(data.matrices[list_id - one.pred_id_delta]), data.dc[list_id - one.pred_id_delta]
    else:
        dc = 16 if one.copy_mode_flag or one.pred_mode_flag else 8
        matrix = [dc] * size * size
    difference = one.dc_coef
    for (x, y), delta in zip(scan, one.delta_coef, strict=True):
        difference += delta
        matrix[y * size + x] = (matrix[y * size + x] + difference) & 255
    data.matrices.append(matrix)
    data.dc.append((dc + one.dc_coef) & 255 if list_id >= FIRST_WITH_DC else matrix[0])
    in_use = (matrix[y * size + x] for x, y in scan if list_id <= 25 or min(x, y) < 4)
    require(all(in_use) and data.dc[-1], f"scaling list {list_id} has a factor of 0")
