"""Decodes one picture in pieces: parsing, motion, reconstruction and filtering follow each other down its CTU rows.

`claim_piece` and `publish_piece` run under the board's lock. `run_piece` does not, and touches no shared count.
"""

from vcodec.coding.filters.stage import filter_row
from vcodec.coding.motion.derive import ALL_LINES, derive_row_motion
from vcodec.coding.reconstruct import derive_and_reconstruct_row, reconstruct_ctus
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.parameters import Slice
from vcodec.entropy.coder import SliceCoder
from vcodec.entropy.slice_data import code_ctus, start_slice
from vcodec.jit import Int32, Ptr, Ref, Struct, Uint8, array, kernel

PARSE, DERIVE, RECONSTRUCT, FILTER, CHECK = range(5)
COMPLETE = 1 << 62
_UNFILTERED_LINES = 4  # at the bottom of a filtered row, until the next one is filtered
_WAVEFRONT_SAMPLES = 384


class Advance(Struct):
    """How far down a picture has been decoded."""

    reconstructed_rows: int
    final_lines: int


class SliceData(Struct):
    slice: Ref[Slice]
    data: Ptr[Uint8]
    size: int
    addresses: Ptr[Int32]
    ctu_count: int


class Row(Struct):
    lowest_line: int  # that it reads in its references
    reconstructed_ctus: int
    claimed: bool


class Job(Struct):
    """After a fault the stages stop early, and the picture's remaining samples are stale but safe to refer to."""

    number: int
    coded: Ref[CodedPicture]
    advance: Ref[Advance]
    references: Ptr[Ref[Advance]]
    reference_count: int
    collocated: Ptr[Ref[Advance]]
    collocated_count: int
    slices: Ptr[SliceData]
    slice_count: int
    rows: Ptr[Row]
    in_step: bool  # motion depends on samples, so it is derived unit by unit as they are reconstructed
    unchecked: bool  # it has a hash to compare, which is Python's to do
    reader: SliceCoder
    parsed_slices: int
    parsed_rows: int
    derived_rows: int
    filtered_rows: int
    claimed: Ptr[bool] = array(CHECK + 1)
    threads: int
    fault: int
    fault_row: int
    done: bool


class Piece(Struct):
    job: Ref[Job]
    stage: int
    row: int
    end: int  # the CTU column at which it stops
    fault: int


@kernel
def _claim(piece: Piece, job: Job, stage: int, row: int) -> bool:
    if job.claimed[stage]:
        return False
    job.claimed[stage] = stage != RECONSTRUCT
    job.threads += 1
    piece.job, piece.stage, piece.row = job, stage, row
    return True


@kernel
def _references_reach(job: Job, line: int) -> bool:
    reached = True
    for index in range(job.reference_count):
        reached &= job.references[index].final_lines >= line
    return reached


@kernel
def _can_derive(job: Job) -> bool:
    ready = job.derived_rows < job.parsed_rows
    for index in range(job.collocated_count):
        ready &= job.collocated[index].reconstructed_rows > job.derived_rows
    return ready


@kernel
def _claim_reconstruction(piece: Piece, job: Job) -> bool:
    columns = job.coded.pps.width_in_ctbs
    step = columns if job.in_step else _WAVEFRONT_SAMPLES >> job.coded.sps.log2_ctb_size
    for index in range(job.advance.reconstructed_rows, job.derived_rows):
        row = job.rows[index]
        end = min(row.reconstructed_ctus + step, columns)
        follows = index == 0 or job.rows[index - 1].reconstructed_ctus >= min(end + 1, columns)
        if follows and not row.claimed and _references_reach(job, row.lowest_line):
            row.claimed, piece.end = True, end
            return _claim(piece, job, RECONSTRUCT, index)
    return False


@kernel
def claim_piece(piece: Piece, job: Job) -> bool:
    """The last stage comes first, so that a row goes through them all while it is in the cache."""
    if job.advance.final_lines == COMPLETE:
        return job.unchecked and _claim(piece, job, CHECK, 0)
    if job.fault:
        return False
    can_filter = job.advance.reconstructed_rows >= min(job.filtered_rows + 2, job.coded.pps.height_in_ctbs)
    return (
        (can_filter and job.filtered_rows < job.derived_rows and _claim(piece, job, FILTER, job.filtered_rows))
        or _claim_reconstruction(piece, job)
        or (_can_derive(job) and _claim(piece, job, DERIVE, job.derived_rows))
        or (job.parsed_slices < job.slice_count and _claim(piece, job, PARSE, 0))
    )


@kernel
def _parse(piece: Piece) -> None:
    """Parse as far as the slice's CTUs follow each other in one row."""
    job = piece.job
    reader, source, columns = job.reader, job.slices[job.parsed_slices], job.coded.pps.width_in_ctbs
    if reader.ctus_done == reader.ctu_count:
        start_slice(reader, job.coded, source.slice, source.data, source.size, source.addresses, source.ctu_count)
    addresses = source.addresses + reader.ctus_done
    most, count = min(source.ctu_count - reader.ctus_done, columns - addresses[0] % columns), 1
    while count < most and addresses[count] == addresses[0] + count:
        count += 1
    piece.row, piece.end = addresses[0] // columns, addresses[0] % columns + count
    piece.fault = code_ctus(reader, count)


@kernel
def run_piece(piece: Piece) -> None:
    job, row = piece.job, piece.row
    if piece.stage == PARSE:
        _parse(piece)
    elif piece.stage == DERIVE:
        job.rows[row].lowest_line = ALL_LINES if job.in_step else derive_row_motion(job.coded, row)
    elif piece.stage == FILTER:
        filter_row(job.coded, row)
    elif piece.stage == RECONSTRUCT and job.in_step:
        derive_and_reconstruct_row(job.coded, row)
    elif piece.stage == RECONSTRUCT:
        reconstruct_ctus(job.coded, row, job.rows[row].reconstructed_ctus, piece.end)


@kernel
def _publish_parsing(piece: Piece) -> None:
    job = piece.job
    if piece.fault:
        job.fault, job.fault_row, job.unchecked = piece.fault, piece.row, False
        return
    job.parsed_slices += job.reader.ctus_done == job.reader.ctu_count
    if job.parsed_slices == job.slice_count:
        job.parsed_rows = job.coded.pps.height_in_ctbs
    elif piece.end == job.coded.pps.width_in_ctbs:  # whatever lies left of and above a CTU comes before it
        job.parsed_rows = piece.row + 1


@kernel
def publish_piece(piece: Piece) -> None:
    """Let other pieces build on one that has run."""
    job, row = piece.job, piece.row
    advance, pps = job.advance, job.coded.pps
    job.claimed[piece.stage] = False
    job.threads -= 1
    if piece.stage == PARSE:
        _publish_parsing(piece)
    elif piece.stage == DERIVE:
        job.derived_rows = row + 1
    elif piece.stage == RECONSTRUCT:
        job.rows[row].reconstructed_ctus, job.rows[row].claimed = piece.end, False
        advance.reconstructed_rows += piece.end == pps.width_in_ctbs
    elif piece.stage == FILTER:
        job.filtered_rows = row + 1
        advance.final_lines = (row + 1 << job.coded.sps.log2_ctb_size) - _UNFILTERED_LINES
    else:
        job.unchecked = False
    exhausted = job.filtered_rows == pps.height_in_ctbs and job.parsed_slices == job.slice_count
    if not job.threads and (job.fault or exhausted):
        advance.reconstructed_rows = advance.final_lines = COMPLETE
        job.done = not job.unchecked
