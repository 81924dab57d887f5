"""The subpicture layout of an SPS (7.3.2.4)."""

from dataclasses import dataclass, field

from vcodec.syntax.bits import Bits, Fields, ceil_log2, check_range, resized
from vcodec.syntax.limits import MAX_SLICES


@dataclass(slots=True)
class Subpicture:
    """One subpicture: its position and size in CTUs, and how its boundaries are treated."""

    ctu_top_left_x: int = 0
    ctu_top_left_y: int = 0
    width_minus1: int = 0
    height_minus1: int = 0
    treated_as_pic_flag: bool = True
    loop_filter_across_subpic_enabled_flag: bool = False


@dataclass(slots=True)
class SubpictureInfo:
    """The subpicture syntax elements of an SPS."""

    info_present_flag: bool = False
    num_subpics_minus1: int = 0
    independent_subpics_flag: bool = True
    same_size_flag: bool = False
    subpictures: list[Subpicture] = field(default_factory=list)  # at least one, once described
    id_len_minus1: int = 0
    id_mapping_explicitly_signalled_flag: bool = False
    id_mapping_present_flag: bool = False
    id: list[int] = field(default_factory=list)


def describe_subpicture_info(bits: Bits, info: SubpictureInfo, columns: int, rows: int) -> None:
    """Code the subpictures and their ids. `columns` and `rows` count the CTUs of the largest picture."""
    f = Fields(bits, info, "sps_subpic_")
    present = f.flag("info_present_flag")
    last = f.ue("num_subpics_minus1", 0, min(MAX_SLICES, columns * rows) - 1, when=present)
    f.flag("independent_subpics_flag", when=last, otherwise=True)
    f.flag("same_size_flag", when=last)
    for index in range(len(resized(info.subpictures, last + 1, Subpicture))):
        _describe_subpicture(bits, info, index, columns, rows)
    id_length = f.ue("id_len_minus1", max(ceil_log2(last + 1) - 1, 0), 15, when=present) + 1
    has_ids = f.flag("id_mapping_present_flag", when=f.flag("id_mapping_explicitly_signalled_flag", when=present))
    for i in f.indices(last + 1, "id"):
        f.u("id", id_length, when=has_ids, otherwise=i, at=i)


def _describe_subpicture(bits: Bits, info: SubpictureInfo, index: int, columns: int, rows: int) -> None:
    subpicture = info.subpictures[index]
    first = info.subpictures[0]
    f = Fields(bits, subpicture, "sps_subpic_")
    if info.same_size_flag and index:
        subpicture.width_minus1, subpicture.height_minus1 = first.width_minus1, first.height_minus1
        row, column = divmod(index, columns // (first.width_minus1 + 1))
        subpicture.ctu_top_left_x = column * (first.width_minus1 + 1)
        subpicture.ctu_top_left_y = row * (first.height_minus1 + 1)
        check_range("the last CTU row of a subpicture", subpicture.ctu_top_left_y + first.height_minus1, 0, rows - 1)
    else:
        sized = index < info.num_subpics_minus1
        x = f.u("ctu_top_left_x", ceil_log2(columns), high=columns - 1, when=index)
        y = f.u("ctu_top_left_y", ceil_log2(rows), high=rows - 1, when=index)
        f.u("width_minus1", ceil_log2(columns), high=columns - x - 1, when=sized, otherwise=columns - x - 1)
        f.u("height_minus1", ceil_log2(rows), high=rows - y - 1, when=sized, otherwise=rows - y - 1)
    f.flag("treated_as_pic_flag", when=not info.independent_subpics_flag, otherwise=True)
    f.flag("loop_filter_across_subpic_enabled_flag", when=not info.independent_subpics_flag)
