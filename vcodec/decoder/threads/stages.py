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
COMPLETE = 1 << 62  # in an `DecodeProgress`: above any count of rows or lines
_UNFILTERED_LINES = 4  # at the bottom of a filtered row, until the next one is filtered
_WAVEFRONT_SAMPLES = 384  # the luma width of one piece of reconstruction


class DecodeProgress(Struct):
    """How far down a picture has been decoded, for the pictures that refer to it."""

    reconstructed_rows: int  # CTU rows, whose motion can serve as collocated motion
    final_lines: int  # luma lines that have been through all in-loop filters


class SliceData(Struct):
    """The slice_data() of one slice, and the CTUs that it codes."""

    slice: Ref[Slice]
    data: Ptr[Uint8]  # without emulation prevention bytes
    size: int  # in bytes
    addresses: Ptr[Int32]  # CtbAddrInCurrSlice
    ctu_count: int  # NumCtusInCurrSlice


class Row(Struct):
    """The progress of one CTU row's reconstruction. Rows run as a wavefront."""

    lowest_line: int  # how many final luma lines it needs of its references
    reconstructed_ctus: int
    claimed: bool  # a thread is reconstructing part of it


class Job(Struct):
    """The decoding of one picture: its inputs, and how far each stage has come.

    After a fault the stages stop early, and the picture's remaining samples are stale but safe to refer to.
    """

    number: int  # the picture's, in decoding order
    coded: Ref[CodedPicture]
    advance: Ref[DecodeProgress]  # its own progress
    references: Ptr[Ref[DecodeProgress]]  # the progress of each active reference picture
    reference_count: int
    collocated: Ptr[Ref[DecodeProgress]]  # the progress of each slice's collocated picture
    collocated_count: int
    slices: Ptr[SliceData]
    slice_count: int
    rows: Ptr[Row]  # one for each CTU row
    in_step: bool  # motion depends on samples, so it is derived unit by unit as they are reconstructed
    unchecked: bool  # it has a hash to compare, which is Python's to do
    reader: SliceCoder  # the CABAC parser, within the slice after the `parsed_slices`
    parsed_slices: int
    parsed_rows: int  # this and the next two count CTU rows
    derived_rows: int  # whose motion vectors have been derived
    filtered_rows: int
    claimed: Ptr[bool] = array(CHECK + 1)  # by stage: a thread is in it. RECONSTRUCT is claimed by `Row` instead
    threads: int  # how many are running a piece of it
    fault: int  # 0, or a code from `entropy.faults`
    fault_row: int  # the CTU row of that fault
    done: bool  # all stages have ended, the hash check included


class Piece(Struct):
    """The unit of work of a thread: one stage, over a CTU row or a run of CTUs in it."""

    job: Ref[Job]
    stage: int  # PARSE, DERIVE, RECONSTRUCT, FILTER or CHECK
    row: int  # the CTU row
    end: int  # the CTU column at which it stops
    fault: int  # what parsing it returned


@kernel
def _claim(piece: Piece, job: Job, stage: int, row: int) -> bool:
    if job.claimed[stage]:
        return False
    job.claimed[stage] = stage != RECONSTRUCT
    job.threads += 1
    piece.job = job
    piece.stage = stage
    piece.row = row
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
    """Claim the next CTUs of the first row whose above-right CTU and reference lines are ready."""
    columns = job.coded.pps.width_in_ctbs
    step = columns if job.in_step else _WAVEFRONT_SAMPLES >> job.coded.sps.log2_ctb_size
    for index in range(job.advance.reconstructed_rows, job.derived_rows):
        row = job.rows[index]
        end = min(row.reconstructed_ctus + step, columns)
        follows = index == 0 or job.rows[index - 1].reconstructed_ctus >= min(end + 1, columns)
        if follows and not row.claimed and _references_reach(job, row.lowest_line):
            row.claimed = True
            piece.end = end
            return _claim(piece, job, RECONSTRUCT, index)
    return False


@kernel
def claim_piece(piece: Piece, job: Job) -> bool:
    """Set `piece` to work of `job` that is ready, and tell whether there is any.

    The last stage comes first, so that a row goes through them all while it is in the cache.
    """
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
    reader = job.reader
    source = job.slices[job.parsed_slices]
    columns = job.coded.pps.width_in_ctbs
    if reader.ctus_done == reader.ctu_count:
        start_slice(reader, job.coded, source.slice, source.data, source.size, source.addresses, source.ctu_count)
    addresses = source.addresses + reader.ctus_done
    most = min(source.ctu_count - reader.ctus_done, columns - addresses[0] % columns)
    count = 1
    while count < most and addresses[count] == addresses[0] + count:
        count += 1
    piece.row, piece.end = addresses[0] // columns, addresses[0] % columns + count
    piece.fault = code_ctus(reader, count)


@kernel
def run_piece(piece: Piece) -> None:
    """Do the work of a claimed piece. CHECK is left to Python."""
    job = piece.job
    row = piece.row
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
        job.fault, job.fault_row = piece.fault, piece.row
        job.unchecked = False
        return
    job.parsed_slices += job.reader.ctus_done == job.reader.ctu_count
    if job.parsed_slices == job.slice_count:
        job.parsed_rows = job.coded.pps.height_in_ctbs
    elif piece.end == job.coded.pps.width_in_ctbs:  # whatever lies left of and above a CTU comes before it
        job.parsed_rows = piece.row + 1


@kernel
def publish_piece(piece: Piece) -> None:
    """Let other pieces build on one that has run."""
    job = piece.job
    row = piece.row
    advance = job.advance
    pps = job.coded.pps
    job.claimed[piece.stage] = False
    job.threads -= 1
    if piece.stage == PARSE:
        _publish_parsing(piece)
    elif piece.stage == DERIVE:
        job.derived_rows = row + 1
    elif piece.stage == RECONSTRUCT:
        job.rows[row].reconstructed_ctus = piece.end
        job.rows[row].claimed = False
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
