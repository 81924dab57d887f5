"""The decoded picture buffer: reference picture lists (8.3.2), marking (8.3.3), and output by bumping (C.5.2)."""

from vcodec.decoder.picture import Picture, Reference
from vcodec.errors import StreamError
from vcodec.syntax.bits import require
from vcodec.syntax.layout import Layout
from vcodec.syntax.limits import MAX_DPB_SIZE
from vcodec.syntax.nal import NalType
from vcodec.syntax.slice_header import SliceHeader, SliceType


class DecodedPictureBuffer:
    """Tracks which pictures are used for reference and which are needed for output.

    It holds no samples: a picture's memory is free once nothing refers to the picture.
    """

    def __init__(self) -> None:
        self._references: list[Picture] = []  # marked as used for reference, in decoding order
        self._waiting: list[Picture] = []  # marked as needed for output

    def add(self, picture: Picture) -> list[Picture]:
        """Build the picture's reference lists and store it. Returns the pictures that are due, in output order."""
        due = self.flush() if picture.starts_sequence else []
        try:
            self._build_lists(picture)
        except StreamError as error:
            picture.error = picture.error or str(error)
        del self._references[:-MAX_DPB_SIZE]
        limits = picture.layout.sps.dpb[-1]
        # Make room for the current picture (C.5.2.2).
        while self._waiting and len({*self._references, *self._waiting}) > limits.max_dec_pic_buffering_minus1:
            due.append(self._bump())
        self._references.append(picture)
        if picture.output:
            for other in self._waiting:
                other.latency += other.poc > picture.poc
            self._waiting.append(picture)
        # Additional bumping (C.5.2.3). `latency` is MaxLatencyPictures + 1, or 0 if there is no limit.
        latency = limits.max_latency_increase_plus1 and limits.max_num_reorder_pics + limits.max_latency_increase_plus1
        while len(self._waiting) > limits.max_num_reorder_pics or any(
            0 < latency <= other.latency + 1 for other in self._waiting
        ):
            due.append(self._bump())
        return due

    def discard_waiting(self) -> list[Picture]:
        """Remove the pictures that wait for output, as NoOutputOfPriorPicsFlag asks (C.5.2.2), and return them."""
        discarded, self._waiting = self._waiting, []
        return discarded

    def flush(self) -> list[Picture]:
        """Empty the buffer, and return the pictures that wait for output, in output order."""
        self._references.clear()
        return [self._bump() for _ in range(len(self._waiting))]

    def _bump(self) -> Picture:
        """Take out the waiting picture with the lowest POC: the bumping process of C.5.2."""
        first = min(self._waiting, key=lambda picture: picture.poc)
        self._waiting.remove(first)
        return first

    def _build_lists(self, picture: Picture) -> None:
        """Construct every slice's lists, and mark the pictures in none of them as unused for reference (8.3.3)."""
        require(
            all(other.poc != picture.poc for other in self._references + self._waiting),
            "an earlier picture has the same order count",
        )
        kept: set[Picture] = set()
        picture.references = [self._slice_lists(picture, one.header, kept) for one in picture.slices]
        if kept or not picture.error:  # else only IDR subpictures, which may have no lists, were readable
            self._references = [other for other in self._references if other in kept]
        for one, lists in zip(picture.slices, picture.references, strict=True):
            _check_collocated(one.header, lists)

    def _slice_lists(self, picture: Picture, header: SliceHeader, kept: set[Picture]) -> list[list[Reference]]:
        """Construct RefPicList (8.3.2) and return its active entries. Inactive ones too are added to `kept`."""
        lists: list[list[Reference]] = [[], []]
        max_poc_lsb = 1 << picture.layout.sps.log2_max_poc_lsb
        for ref_list, active, entries in zip(header.ref_pic_lists, header.num_ref_idx_active, lists, strict=True):
            for index, (poc, mask, long_term) in enumerate(ref_list.targets(picture.poc, max_poc_lsb)):
                found = next((other for other in self._references if other.poc & mask == poc), None)
                if found is None and (index < active or _is_starting_gdr(picture)):
                    found = self._generate(picture, poc)
                if found and index < active:
                    _check_scaling(picture.layout, found.layout)
                    entries.append(Reference(found, long_term))
                if found:
                    kept.add(found)
        return lists

    def _generate(self, picture: Picture, poc: int) -> Picture:
        """Generate an unavailable reference picture (8.3.4).

        That counts as damage, unless the current picture is a starting GDR picture, is not `exact`, or is skipped.
        """
        require(poc != picture.poc, "it refers to itself")
        require(abs(poc) < 1 << 31, "it refers to an order count out of range")
        require(len(self._references) < 2 * MAX_DPB_SIZE, "it refers to more pictures than the buffer holds")
        missing = Picture(picture.number - 1, poc, picture.layout)
        if picture.exact and not picture.skipped and not _is_starting_gdr(picture):
            missing.error = f"the picture with POC {poc} is missing: {picture.name} refers to it"
        self._references.append(missing)
        return missing


def _is_starting_gdr(picture: Picture) -> bool:
    return picture.starts_sequence and picture.nal_type == NalType.GDR


def _check_scaling(current: Layout, reference: Layout) -> None:
    """Require a ratio that reference picture resampling allows: a reference from 1/8 to 2 times the size."""
    if current is reference:
        return
    sps = current.sps
    size, ref_size = current.window_size(current.scaling_win), reference.window_size(reference.scaling_win)
    if size == ref_size and _geometry(current) == _geometry(reference):
        return
    require(sps.ref_pic_resampling_enabled_flag, "a reference picture has another size, but resampling is off")
    largest = sps.pic_width_max_in_luma_samples, sps.pic_height_max_in_luma_samples
    margin = max(8, 1 << sps.log2_min_cb_size)
    for own, other, most, coded in zip(size, ref_size, largest, (current.width, current.height), strict=True):
        require(
            other <= 2 * own <= 16 * other and own * most >= other * (coded - margin),
            f"a reference picture's scaling window is {ref_size[0]}x{ref_size[1]}, too far from {size[0]}x{size[1]}",
        )


def _check_collocated(header: SliceHeader, lists: list[list[Reference]]) -> None:
    """Require that the collocated picture has the current picture's size and scaling window."""
    if header.slice_type != SliceType.I and header.picture_header.temporal_mvp_enabled_flag:
        collocated = lists[not header.collocated_from_l0_flag][header.collocated_ref_idx].picture
        require(_geometry(collocated.layout) == _geometry(header.layout), "its collocated picture has another size")


def _geometry(layout: Layout) -> tuple[object, ...]:
    return layout.width, layout.height, layout.scaling_win
