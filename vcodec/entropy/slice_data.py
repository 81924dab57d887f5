"""slice_data() (7.3.11.1): the CTUs of a slice, and its substreams."""

from vcodec.coding.neighbours import ABOVE_CTU, begin_ctu, enter_ctu
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.parameters import Slice
from vcodec.entropy.alf import code_alf
from vcodec.entropy.cabac import READ, WRITE, end_substream, fail, has_overrun, initialise_models, start_substream
from vcodec.entropy.coder import SliceCoder
from vcodec.entropy.coding_tree import code_ctu_tree
from vcodec.entropy.faults import BAD_END, FULL, MESSAGES, TRUNCATED
from vcodec.entropy.sao import code_sao
from vcodec.jit import Int32, Ptr, Uint8, allocate, assign, clear, kernel

_CTUS_PER_CALL = 32
"""Python sees Ctrl-C only between calls."""


@kernel
def start_slice(
    coder: SliceCoder,
    coded: CodedPicture,
    slice_: Slice,
    data: Ptr[Uint8],
    size: int,
    addresses: Ptr[Int32],
    count: int,
    mode: int = READ,
) -> None:
    """Prepare to code the CTUs at `addresses` in `size` bytes of data. A reader may touch 4 bytes more."""
    cabac = coder.cabac
    cabac.mode = mode
    cabac.data = data
    cabac.size = size
    cabac.position = 0
    cabac.error = 0
    coder.coded = coded
    coder.addresses = addresses
    coder.ctu_count = count
    coder.ctus_done = 0
    for index in range(count):
        coded.ctus[addresses[index]].slice = slice_


@kernel
def _starts_substream(coder: SliceCoder, index: int) -> bool:
    ctu = coder.coded.ctus[coder.addresses[index]]
    return index == 0 or ctu.starts_tile or (ctu.starts_tile_row and coder.coded.sps.entropy_coding_sync)


@kernel
def _reset(coder: SliceCoder) -> None:
    """Start a substream: initialise the contexts and palette predictor, or take those of the row above (9.3.2)."""
    context = coder.context
    start_substream(coder.cabac)
    coder.group.previous_qp = coder.group.qp = context.slice.qp
    if coder.ctus_done == 0:
        coder.group.chroma_offset_index = 0
    if context.sps.entropy_coding_sync and context.ctu.available & ABOVE_CTU:
        assign(coder.cabac.models, coder.row_models)
        assign(coder.palette, coder.row_palette)
    else:
        initialise_models(coder.cabac.models, context.slice.cabac_init_type, context.slice.qp)
        clear(coder.palette)


@kernel
def code_ctus(coder: SliceCoder, count: int) -> int:
    """Code the next `count` CTUs, in the coder's mode. Return 0 or a code from `faults`."""
    cabac = coder.cabac
    context = coder.context
    for index in range(coder.ctus_done, min(coder.ctus_done + count, coder.ctu_count)):
        if cabac.mode == READ:
            begin_ctu(coder.coded, coder.addresses[index])
        enter_ctu(context, coder.coded, coder.addresses[index])
        if _starts_substream(coder, index):
            _reset(coder)
        code_sao(cabac, context)
        code_alf(cabac, context)
        code_ctu_tree(coder)
        if context.sps.entropy_coding_sync and context.ctu.starts_tile_row:
            assign(coder.row_models, cabac.models)
            assign(coder.row_palette, coder.palette)
        if cabac.mode == READ and has_overrun(cabac):
            return TRUNCATED
        if (index + 1 == coder.ctu_count or _starts_substream(coder, index + 1)) and not end_substream(cabac):
            fail(cabac, BAD_END)
        if cabac.error:
            return cabac.error
        coder.ctus_done += 1
    return 0


def write_slice_data(coded: CodedPicture, slice_: Slice, addresses: Ptr[Int32], count: int) -> bytes:
    """Return the slice data, with its trailing bits, of the `count` CTUs at `addresses`."""
    size = count << 2 * coded.sps.log2_ctb_size
    while True:
        coder = SliceCoder()
        data = allocate(Uint8, size)
        start_slice(coder, coded, slice_, data, size, addresses, count, WRITE)
        error = 0
        while not error and coder.ctus_done < count:
            error = code_ctus(coder, _CTUS_PER_CALL)
        if not error:
            return data.array[: coder.cabac.position].tobytes()
        if error != FULL:
            raise RuntimeError(f"CTU {addresses[coder.ctus_done]} cannot be written: {MESSAGES[error]}")
        size *= 4
