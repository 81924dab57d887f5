"""An SPS and a PPS checked against each other, and the picture layout that they give (6.5.1)."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

from vcodec.syntax.bits import check_range, require
from vcodec.syntax.groups import Window
from vcodec.syntax.pps import Pps
from vcodec.syntax.sps import Sps
from vcodec.syntax.tiles import CtuRect


class Layout:
    """Sizes, windows, tiles, subpictures and rectangular slices. Both sets must have been read or written."""

    def __init__(self, sps: Sps, pps: Pps) -> None:
        self.sps, self.pps = sps, pps
        self.width, self.height = pps.pic_width_in_luma_samples, pps.pic_height_in_luma_samples
        self.ctu_columns, self.ctu_rows = sps.ctu_count(self.width), sps.ctu_count(self.height)
        full_size = (self.width, self.height) == (sps.pic_width_max_in_luma_samples, sps.pic_height_max_in_luma_samples)
        self.conf_win = sps.conf_win if full_size and not pps.conformance_window_flag else pps.conf_win
        self.scaling_win = pps.scaling_win if pps.scaling_window_explicit_signalling_flag else self.conf_win
        self._check_geometry(full_size)
        self._check_tools()
        self.wraparound_offset = self.width - (pps.pic_width_minus_wraparound_offset << sps.log2_min_cb_size)

        whole = CtuRect(0, 0, self.ctu_columns, self.ctu_rows)
        partitioned = not pps.no_pic_partition_flag
        self.column_bounds = pps.partition.column_bounds if partitioned else [0, self.ctu_columns]
        self.row_bounds = pps.partition.row_bounds if partitioned else [0, self.ctu_rows]
        self.tiles = self.split_by_tiles(whole)
        self.subpictures = self._subpicture_rects() if sps.subpic.num_subpics_minus1 else [whole]
        self.subpicture_index = self._subpicture_ids()
        self.rect_slices = not partitioned or pps.partition.rect_slice_flag
        self.slices_of_subpicture: list[list[CtuRect]] = [[rect] for rect in self.subpictures]
        if partitioned and pps.partition.slice_rects:
            self._assign_slices(pps.partition.slice_rects)

    @property
    def ctu_count(self) -> int:
        return self.ctu_columns * self.ctu_rows

    def window_size(self, window: Window) -> tuple[int, int]:
        """Width and height, in luma samples, of what a window leaves."""
        return (
            self.width - self.sps.sub_width_c * (window.left_offset + window.right_offset),
            self.height - self.sps.sub_height_c * (window.top_offset + window.bottom_offset),
        )

    def split_by_tiles(self, rect: CtuRect) -> list[CtuRect]:
        """The parts of a rectangle that lie in each tile, in decoding order."""
        xs, ys = self.column_bounds, self.row_bounds
        columns = [rect.left, *xs[bisect_right(xs, rect.left) : bisect_left(xs, rect.right)], rect.right]
        rows = [rect.top, *ys[bisect_right(ys, rect.top) : bisect_left(ys, rect.bottom)], rect.bottom]
        return [
            CtuRect(left, top, right, bottom) for top, bottom in pairwise(rows) for left, right in pairwise(columns)
        ]

    def ctu_addresses(self, rects: list[CtuRect]) -> list[int]:
        """Raster addresses of the CTUs of tiles or parts of tiles, in decoding order."""
        return [
            y * self.ctu_columns + x
            for rect in rects
            for y in range(rect.top, rect.bottom)
            for x in range(rect.left, rect.right)
        ]

    def _check_geometry(self, full_size: bool) -> None:
        sps, pps = self.sps, self.pps
        check_range("pps_pic_width_in_luma_samples", self.width, 8, sps.pic_width_max_in_luma_samples)
        check_range("pps_pic_height_in_luma_samples", self.height, 8, sps.pic_height_max_in_luma_samples)
        require(full_size or sps.res_change_in_clvs_allowed_flag, "the PPS has another picture size than its SPS")
        sps.check_size(self.width, self.height, self.conf_win)
        window = self.scaling_win
        size = self.window_size(self.scaling_win)
        check_range("the width of the scaling window", size[0], 1, 16 * self.width)
        check_range("the height of the scaling window", size[1], 1, 16 * self.height)
        for offset in (window.left_offset, window.right_offset):
            check_range("a scaling window offset", offset * sps.sub_width_c, -15 * self.width, self.width - 1)
        for offset in (window.top_offset, window.bottom_offset):
            check_range("a scaling window offset", offset * sps.sub_height_c, -15 * self.height, self.height - 1)
        if not pps.no_pic_partition_flag:
            expected = sps.log2_ctu_size_minus5
            check_range("pps_log2_ctu_size_minus5", pps.partition.log2_ctu_size_minus5, expected, expected)
        if sps.subpic.num_subpics_minus1:
            require(
                not pps.no_pic_partition_flag and pps.partition.rect_slice_flag,
                "the SPS has subpictures, but the PPS has no rectangular slices",
            )
        if sps.virtual_boundaries_present_flag:
            require(full_size, "the SPS has virtual boundaries, but the PPS has another picture size")

    def _check_tools(self) -> None:
        sps, pps = self.sps, self.pps
        check_range("pps_init_qp_minus26", pps.init_qp_minus26, -26 - sps.qp_bd_offset, 37)
        for name in ("weighted_pred_flag", "weighted_bipred_flag", "ref_wraparound_enabled_flag"):
            require(getattr(sps, name) or not getattr(pps, name), f"pps_{name} is 1, but sps_{name} is 0")
        if pps.ref_wraparound_enabled_flag:
            most = ((self.width - (1 << sps.log2_ctu_size)) >> sps.log2_min_cb_size) - 2
            check_range("pps_pic_width_minus_wraparound_offset", pps.pic_width_minus_wraparound_offset, 0, most)

    def _subpicture_rects(self) -> list[CtuRect]:
        rects = [
            CtuRect(x, y, x + subpicture.width_minus1 + 1, y + subpicture.height_minus1 + 1)
            for subpicture in self.sps.subpic.subpictures
            for x, y in [(subpicture.ctu_top_left_x, subpicture.ctu_top_left_y)]
        ]
        self.check_cover(rects, "subpictures")
        for rect in rects:
            whole_tiles = rect.top in self.row_bounds and rect.bottom in self.row_bounds
            require(
                rect.left in self.column_bounds
                and rect.right in self.column_bounds
                and (whole_tiles or len(self.split_by_tiles(rect)) == 1),
                "a subpicture is neither whole tiles nor CTU rows of one tile",
            )
        return rects

    def _subpicture_ids(self) -> dict[int, int]:
        info = self.sps.subpic
        pps = self.pps
        in_pps = info.id_mapping_explicitly_signalled_flag and not info.id_mapping_present_flag
        check_range("pps_subpic_id_mapping_present_flag", pps.subpic_id_mapping_present_flag, in_pps, in_pps)
        indices = {identifier: index for index, identifier in enumerate(pps.subpic_id if in_pps else info.id)}
        check_range("the number of distinct subpicture ids", len(indices), len(info.id), len(info.id))
        require(not in_pps or len(pps.subpic_id) == len(info.id), "the PPS has more subpicture ids than subpictures")
        return indices

    def _assign_slices(self, slices: list[CtuRect]) -> None:
        self.check_cover(slices, "slices")
        self.slices_of_subpicture = [
            [
                rect
                for rect in slices
                if area.left <= rect.left
                and rect.right <= area.right
                and area.top <= rect.top < rect.bottom <= area.bottom
            ]
            for area in self.subpictures
        ]
        require(sum(map(len, self.slices_of_subpicture)) == len(slices), "a slice crosses a subpicture's boundary")

    def check_cover(self, rects: list[CtuRect], what: str) -> None:
        """Check that the rectangles tile the picture, each coming after all that touch its left and top sides."""
        filled = [0] * self.ctu_columns  # CTU rows covered so far, in each column
        for left, top, right, bottom in rects:
            require(
                filled[left:right] == [top] * (right - left) and (left == 0 or filled[left - 1] >= bottom),
                f"the {what} overlap, leave a gap or are out of order at CTU column {left}, row {top}",
            )
            filled[left:right] = [bottom] * (right - left)
        require(filled == [self.ctu_rows] * self.ctu_columns, f"the {what} do not cover the picture")
