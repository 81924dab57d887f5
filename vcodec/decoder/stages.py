"""Decodes one picture: parsing, motion, reconstruction and filtering follow each other down its CTU rows."""

from collections.abc import Callable

import numpy as np

from vcodec.coding.filters.stage import filter_row
from vcodec.coding.motion.derive import ALL_LINES, derive_row_motion
from vcodec.coding.reconstruct import derive_and_reconstruct_row, reconstruct_ctus
from vcodec.coding.scheduler import DONE, NOTHING, Progress, Task, until
from vcodec.coding.setup.buffers import PictureBuffer
from vcodec.coding.setup.slices import ctu_addresses, new_slice
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.parameters import I_SLICE
from vcodec.decoder.picture import Picture
from vcodec.entropy.coder import SliceCoder
from vcodec.entropy.faults import MESSAGES
from vcodec.entropy.slice_data import code_ctus, start_slice
from vcodec.jit import pointer
from vcodec.syntax.sei.picture_hash import PictureHash

_UNFILTERED_LINES = 4  # at the bottom of a filtered row, until the next one is filtered
_FEW_THREADS = 3  # the stages and the pictures in flight keep this many busy; more need a wavefront within the rows
_WAVEFRONT_SAMPLES = 384
_READ_AHEAD = bytes(16)  # the arithmetic decoder may load this far past the slice data


class Samples:
    """A picture's buffer, and how far down it has been decoded."""

    def __init__(self, buffer: PictureBuffer) -> None:
        self.buffer = buffer
        self.planes = buffer.planes()
        self.reconstructed_rows = Progress()
        self.final_lines = Progress()

    def finish(self) -> None:
        self.reconstructed_rows.value = self.final_lines.value = DONE


class PictureStages:
    """After a fault the stages stop early, and the picture's remaining samples are stale but safe to refer to."""

    def __init__(
        self, picture: Picture, coded: CodedPicture, samples_of: Callable[[Picture], Samples], check_hash: bool
    ) -> None:
        self.picture, self.coded, self.samples = picture, coded, samples_of(picture)
        self.done = Progress()
        self.hash_mismatch: str | None = None
        self._check_hash = check_hash
        self._in_step = bool(coded.sps.extensions) and coded.sps.extensions.motion_reads_samples
        self._parsed_rows, self._derived_rows = Progress(), Progress()
        self._lowest_lines: list[int] = []  # that each row reads in its references
        self._slices = []
        self._references: set[Samples] = set()
        self._collocated: set[Samples] = set()
        for index, ((_, header, aps), lists) in enumerate(zip(picture.slices, picture.references, strict=True)):
            buffers = [[(samples_of(other).buffer, long_term) for other, long_term in entries] for entries in lists]
            self._slices.append(new_slice(header, aps, picture.poc, buffers, index))
            self._references.update(samples_of(entry.picture) for entries in lists for entry in entries)
            if header.slice_type != I_SLICE and header.picture_header.temporal_mvp_enabled_flag:
                collocated = lists[not header.collocated_from_l0_flag][header.collocated_ref_idx]
                self._collocated.add(samples_of(collocated.picture))

    def tasks(self, threads: int) -> list[Task]:
        """The last stage comes first, so that a row goes through them all while it is in the cache."""
        layout = self.picture.layout
        wavefront = threads > _FEW_THREADS and not self._in_step
        step = _WAVEFRONT_SAMPLES >> layout.sps.log2_ctu_size if wavefront else layout.ctu_columns
        progress = [Progress(DONE), *(Progress() for _ in range(layout.ctu_rows))]
        rows = (self._reconstruct(row, progress[row], progress[row + 1], step) for row in range(layout.ctu_rows))
        return [self._filter(), *rows, self._derive_motion(), self._parse()]

    def _parse(self) -> Task:
        layout, reader = self.picture.layout, SliceCoder()
        columns = layout.ctu_columns
        for (nal, header, _), slice in zip(self.picture.slices, self._slices, strict=True):
            data = pointer(np.frombuffer(nal.rbsp[header.data_offset :] + _READ_AHEAD, np.uint8))
            addresses = ctu_addresses(header)
            start_slice(
                reader, self.coded, slice, data, len(nal.rbsp) - header.data_offset, pointer(addresses), len(addresses)
            )
            for left, top, right, bottom in header.rects:
                for row in range(top, bottom):
                    if fault := code_ctus(reader, right - left):
                        self.picture.error = f"{MESSAGES[fault]}, in CTU row {row}"
                        self._parsed_rows.value = DONE
                        return
                    if right == columns:  # whatever lies left of and above a CTU comes before it
                        self._parsed_rows.value = row + 1
                    yield NOTHING
        self._parsed_rows.value = DONE

    def _derive_motion(self) -> Task:
        for row in range(self.picture.layout.ctu_rows):
            yield self._parsed_rows, row + 1
            yield from until((other.reconstructed_rows for other in self._collocated), row + 1)
            if self.picture.error:
                break
            self._lowest_lines.append(ALL_LINES if self._in_step else derive_row_motion(self.coded, row))
            self._derived_rows.value = row + 1
        self._derived_rows.value = DONE

    def _reconstruct(self, row: int, above: Progress, own: Progress, step: int) -> Task:
        """`above` and `own` count the CTUs done in the two rows, which advance `step` at a time."""
        layout = self.picture.layout
        yield self._derived_rows, row + 1
        if not self.picture.error:
            yield from until((other.final_lines for other in self._references), self._lowest_lines[row])
        for first in range(0, layout.ctu_columns, step):
            end = min(first + step, layout.ctu_columns)
            yield from until([above], end + 1)
            if self._in_step and not self.picture.error:
                derive_and_reconstruct_row(self.coded, row)
            elif not self.picture.error:
                reconstruct_ctus(self.coded, row, first, end)
            if end < layout.ctu_columns:
                own.value = end
                yield NOTHING
        self.samples.reconstructed_rows.value = row + 1 if row + 1 < layout.ctu_rows else DONE
        own.value = DONE

    def _filter(self) -> Task:
        layout, samples = self.picture.layout, self.samples
        for row in range(layout.ctu_rows):
            yield samples.reconstructed_rows, row + 2
            if self.picture.error:
                break
            filter_row(self.coded, row)
            samples.final_lines.value = (row + 1 << layout.sps.log2_ctu_size) - _UNFILTERED_LINES
        yield samples.reconstructed_rows, DONE
        yield from until([self._derived_rows, self._parsed_rows], DONE)
        samples.finish()
        self._references.clear()
        self._collocated.clear()
        yield NOTHING
        self._compare_hash()
        self.done.value = DONE

    def _compare_hash(self) -> None:
        picture, expected = self.picture, self.picture.messages.hash
        if expected and self._check_hash and picture.exact and not picture.error:
            found = PictureHash.of_planes(self.samples.planes, picture.layout.sps.bit_depth, expected.hash_type)
            pairs = zip(("Y", "Cb", "Cr"), found.digests, expected.digests, strict=False)
            if planes := [plane for plane, own, stated in pairs if own != stated]:
                self.hash_mismatch = (
                    f"its picture hash ({expected.hash_type.name}) does not match in {', '.join(planes)}"
                )
