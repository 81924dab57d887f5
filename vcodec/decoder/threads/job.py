"""Turns a picture's slices and references into the job that the kernels of `stages` work through."""

from collections.abc import Callable, Collection

import numpy as np

from vcodec.coding.setup.buffers import PictureBuffer
from vcodec.coding.setup.slices import ctu_addresses, new_slice
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.parameters import I_SLICE
from vcodec.decoder.picture import Picture
from vcodec.decoder.threads.stages import COMPLETE, DecodeProgress, Job, Row, SliceData
from vcodec.entropy.faults import MESSAGES
from vcodec.jit import Ptr, Ref, allocate, pointer
from vcodec.syntax.sei.picture_hash import PictureHash

_READ_AHEAD = bytes(16)  # the arithmetic decoder may load this far past the slice data


class Samples:
    """A picture's buffer, and how far down it has been decoded."""

    def __init__(self, buffer: PictureBuffer) -> None:
        self.buffer = buffer
        self.planes = buffer.planes()
        self.advance = DecodeProgress()

    def finish(self) -> None:
        """Mark the whole picture as decoded, so that nothing waits for it."""
        self.advance.reconstructed_rows = self.advance.final_lines = COMPLETE


def _advances(pictures: Collection[Samples]) -> tuple[Ptr[DecodeProgress], int]:
    advances = allocate(Ref[DecodeProgress], len(pictures))
    for index, samples in enumerate(pictures):
        advances[index] = samples.advance
    return advances, len(pictures)


class PictureJob:
    """The Python side of a `Job`. It keeps alive all that the job points to, its references' buffers included."""

    def __init__(
        self, picture: Picture, coded: CodedPicture, samples_of: Callable[[Picture], Samples], check_hash: bool
    ) -> None:
        self.picture = picture
        self.coded = coded
        self.samples = samples_of(picture)
        self.hash_mismatch: str | None = None
        self._references: set[Samples] = set()
        self._collocated: set[Samples] = set()
        self.job = job = Job(
            number=picture.number,
            coded=coded,
            advance=self.samples.advance,
            slices=allocate(SliceData, len(picture.slices)),
            slice_count=len(picture.slices),
            rows=allocate(Row, picture.layout.ctu_rows),
            in_step=bool(coded.sps.extensions) and coded.sps.extensions.motion_reads_samples,
            unchecked=bool(check_hash and picture.exact and picture.messages.hash),
        )
        for index in range(len(picture.slices)):
            self._add_slice(index, samples_of)
        job.references, job.reference_count = _advances(self._references)
        job.collocated, job.collocated_count = _advances(self._collocated)

    @property
    def fault(self) -> str | None:
        """The error that stopped the parser, if any."""
        return f"{MESSAGES[self.job.fault]}, in CTU row {self.job.fault_row}" if self.job.fault else None

    def compare_hash(self) -> None:
        """Check the samples against the decoded picture hash SEI message, and set `hash_mismatch` if they differ."""
        expected = self.picture.messages.hash
        assert expected is not None
        found = PictureHash.of_planes(self.samples.planes, self.picture.layout.sps.bit_depth, expected.hash_type)
        pairs = zip(("Y", "Cb", "Cr"), found.digests, expected.digests, strict=False)
        if planes := [plane for plane, own, stated in pairs if own != stated]:
            self.hash_mismatch = f"its picture hash ({expected.hash_type.name}) does not match in {', '.join(planes)}"

    def _add_slice(self, index: int, samples_of: Callable[[Picture], Samples]) -> None:
        nal, header, aps = self.picture.slices[index]
        lists = self.picture.references[index]
        buffers = [[(samples_of(other).buffer, long_term) for other, long_term in entries] for entries in lists]
        self._references.update(samples_of(entry.picture) for entries in lists for entry in entries)
        if header.slice_type != I_SLICE and header.picture_header.temporal_mvp_enabled_flag:
            collocated = lists[not header.collocated_from_l0_flag][header.collocated_ref_idx]
            self._collocated.add(samples_of(collocated.picture))
        source = self.job.slices[index]
        addresses = ctu_addresses(header)
        source.slice = new_slice(header, aps, self.picture.poc, buffers, index, nal.temporal_id)
        source.data = pointer(np.frombuffer(nal.rbsp[header.data_offset :] + _READ_AHEAD, np.uint8))
        source.size = len(nal.rbsp) - header.data_offset
        source.addresses = pointer(addresses)
        source.ctu_count = len(addresses)
