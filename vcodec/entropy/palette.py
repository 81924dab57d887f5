"""palette_coding() (7.3.11.6): the colours, the runs of indices, and the escape values.

A writer takes from the predictor every colour that it can in the given order, and makes each run as long as it can be.
"""

from vcodec.coding.state.blocks import CHROMA_TREE, SINGLE_TREE, CodingUnit
from vcodec.coding.state.palette import (
    ESCAPES_PRESENT,
    INDICES,
    LENGTH,
    MAX_PREDICTOR_SIZE,
    SIZE,
    TRANSPOSED,
    PalettePredictor,
    colours_of,
    colours_offset,
    escapes_of,
    index_map_size,
    max_palette_size,
    palette_components,
)
from vcodec.entropy.binarization import code_exp_golomb, code_truncated_binary
from vcodec.entropy.cabac import ESTIMATE, READ, Cabac, code_bin, code_bits, code_bypass, fail, infer
from vcodec.entropy.coder import SliceCoder
from vcodec.entropy.contexts import COPY_ABOVE_PALETTE_INDICES_FLAG, PALETTE_TRANSPOSE_FLAG, RUN_COPY_FLAG
from vcodec.entropy.faults import BAD_PALETTE
from vcodec.entropy.qp import code_chroma_qp_offset, code_qp_delta
from vcodec.jit import Int8, Int16, Ptr, Struct, array, assign, clear, floor_log2, inline, kernel, local

_GROUP = 16  # samples whose runs, indices and escape values are coded together
_END_OF_REUSE = 1  # the palette_predictor_run that ends the reused entries
_CONTINUES, _COPIES_ABOVE = 1, 2


class _Scan(Struct):
    """The traverse scan of an index map, and the run that is in progress."""

    indices: Ptr[Int16]  # PaletteIndexMap
    log2_length: int  # of a line: a row, or a column if transposed
    along: int  # the step from one sample of a line to the next
    across: int  # the step from one line to the next
    max_index: int  # MaxPaletteIndex
    run_start: int  # PreviousRunPosition
    copying: bool  # the run copies the indices above (CopyAboveIndicesFlag)
    kinds: Ptr[Int8] = array(_GROUP + 1)  # _CONTINUES | _COPIES_ABOVE: the sample before a group, then its own


@inline
def _find_colour(coder: SliceCoder, cu: CodingUnit, entry: int, start: int) -> int:
    """Return where the predictor has a colour of the palette, from `start` on, or -1."""
    sps = coder.context.sps
    first, end = palette_components(sps, cu)
    for candidate in range(start, coder.palette.size[first] if entry < cu.palette[SIZE] else 0):
        differences = 0
        for component in range(first, end):
            differences |= coder.palette.entries[component][candidate] ^ colours_of(sps, cu, component)[entry]
        if not differences:
            return candidate
    return -1


@kernel
def _code_reused(coder: SliceCoder, cu: CodingUnit, sources: Ptr[Int8]) -> int:
    """Code palette_predictor_run: which predictor entries the palette starts with. Return how many."""
    available = coder.palette.size[int(cu.tree == CHROMA_TREE)]
    count = 0
    start = 0
    while start < available and count < max_palette_size(cu):
        found = _find_colour(coder, cu, count, start)
        run = code_exp_golomb(coder.cabac, 0, _END_OF_REUSE if found < 0 else found - start + int(found > start))
        if run == _END_OF_REUSE:
            break
        start += max(run - 1, 0)
        if start >= available:
            fail(coder.cabac, BAD_PALETTE)
            break
        sources[count] = start
        count += 1
        start += 1
    return count


@kernel
def _update_predictor(coder: SliceCoder, cu: CodingUnit, sources: Ptr[Int8], reused: int) -> None:
    """Update the predictor (8.4.5.3): the palette first, then as many of the entries that it did not reuse as fit."""
    sps = coder.context.sps
    old = local(PalettePredictor)
    size = cu.palette[SIZE]
    assign(old, coder.palette)
    first, end = palette_components(sps, cu)
    joint = cu.tree == SINGLE_TREE or not coder.context.slice.dual_tree
    used = 0
    for entry in range(reused):
        used |= 1 << sources[entry]
    for component in range(first, 3 if joint else end):
        entries = coder.palette.entries[component]
        count = size
        for entry in range(size):
            if entry < reused:
                entries[entry] = old.entries[component][sources[entry]]
            else:
                entries[entry] = colours_of(sps, cu, component)[entry] if component < end else 1 << (sps.bit_depth - 1)
        for entry in range(old.size[first]):
            if not used >> entry & 1 and count < (MAX_PREDICTOR_SIZE if joint else MAX_PREDICTOR_SIZE // 2):
                entries[count] = old.entries[component][entry]
                count += 1
        coder.palette.size[first] = count


@kernel
def _code_colours(coder: SliceCoder, cu: CodingUnit) -> None:
    cabac = coder.cabac
    sps = coder.context.sps
    sources = local(Int8, 32)
    size = reused = _code_reused(coder, cu, sources)
    if reused < max_palette_size(cu):
        size += code_exp_golomb(cabac, 0, cu.palette[SIZE] - reused)
    if size > max_palette_size(cu):
        fail(cabac, BAD_PALETTE)
        size = reused
    cu.palette[SIZE] = size
    first, end = palette_components(sps, cu)
    for component in range(first, end):
        colours = colours_of(sps, cu, component)
        for entry in range(reused):
            colours[entry] = coder.palette.entries[component][sources[entry]]
        for entry in range(reused, size):
            colours[entry] = code_bits(cabac, sps.bit_depth, colours[entry])
    if cabac.mode != ESTIMATE:
        _update_predictor(coder, cu, sources, reused)


@inline
def _place(scan: _Scan, position: int) -> int:
    """Return where a scan position lies in the map. Odd lines run backwards."""
    line = position >> scan.log2_length
    return line * scan.across + ((position ^ -(line & 1)) & ((1 << scan.log2_length) - 1)) * scan.along


@inline
def _continued_index(scan: _Scan, position: int, copying: bool) -> int:
    """Return the index that a run would give a position."""
    return scan.indices[_place(scan, position) - scan.across if copying else _place(scan, position - 1)]


@kernel
def _code_runs(cabac: Cabac, scan: _Scan, start: int) -> None:
    """Code run_copy_flag and copy_above_palette_indices_flag for the group at `start`."""
    scan.kinds[0] = _COPIES_ABOVE * int(scan.copying)
    for position in range(start, start + _GROUP):
        index = scan.indices[_place(scan, position)]
        continues = 0
        if position:
            length = min(position - scan.run_start - 1, 4)
            context = RUN_COPY_FLAG + (5 + ((length + 1) >> 1) if scan.copying else length)
            continues = code_bin(cabac, context, index == _continued_index(scan, position, scan.copying))
        if not continues:
            scan.run_start = position
            if scan.copying or position >> scan.log2_length == 0:
                scan.copying = False
            else:
                like_above = index == _continued_index(scan, position, True)
                scan.copying = code_bin(cabac, COPY_ABOVE_PALETTE_INDICES_FLAG, like_above) != 0
        scan.kinds[1 + position - start] = _CONTINUES * continues + _COPIES_ABOVE * int(scan.copying)


@kernel
def _code_indices(cabac: Cabac, scan: _Scan, start: int) -> None:
    """Code palette_idx_idc where a run of one index starts, and fill in the group's other indices."""
    for position in range(start, start + _GROUP):
        kind = scan.kinds[1 + position - start]
        place = _place(scan, position)
        index = scan.indices[place]
        if kind:
            index = _continued_index(scan, position, kind & _COPIES_ABOVE != 0)
        elif position:
            # The index that would have continued the last run cannot occur.
            excluded = _continued_index(scan, position, scan.kinds[position - start] & _COPIES_ABOVE != 0)
            index = code_truncated_binary(cabac, scan.max_index - 1, index - int(index > excluded))
            index += int(index >= excluded)
        else:
            index = code_truncated_binary(cabac, scan.max_index, index)
        scan.indices[place] = index


@kernel
def _code_escapes(coder: SliceCoder, cu: CodingUnit, scan: _Scan, start: int) -> None:
    """Code palette_escape_val for the group at `start`."""
    sps = coder.context.sps
    first, end = palette_components(sps, cu)
    width, _ = index_map_size(sps, cu)
    for component in range(first, end):
        escapes = escapes_of(sps, cu, component)
        subsampled = sps.shift_x[component] - sps.shift_x[first] + (sps.shift_y[component] - sps.shift_y[first]) * width
        for position in range(start, start + _GROUP):
            place = _place(scan, position)
            if scan.indices[place] == cu.palette[SIZE] and not place & subsampled:
                value = code_exp_golomb(coder.cabac, 5, escapes[place])
                if value >> (sps.bit_depth + 1):
                    fail(coder.cabac, BAD_PALETTE)
                escapes[place] = value & ((2 << sps.bit_depth) - 1)


@inline
def _code_map(coder: SliceCoder, cu: CodingUnit, max_index: int) -> None:
    width, height = index_map_size(coder.context.sps, cu)
    scan = local(_Scan)
    clear(scan)
    scan.indices = cu.palette + INDICES
    scan.max_index = max_index
    if cu.palette[TRANSPOSED]:
        scan.log2_length, scan.along, scan.across = floor_log2(height), width, 1
    else:
        scan.log2_length, scan.along, scan.across = floor_log2(width), 1, width
    for start in range(0, width * height, _GROUP):
        if max_index:
            _code_runs(coder.cabac, scan, start)
            _code_indices(coder.cabac, scan, start)
        if cu.palette[ESCAPES_PRESENT]:
            _code_escapes(coder, cu, scan, start)


@kernel
def code_palette(coder: SliceCoder, cu: CodingUnit) -> None:
    """Code a palette unit. A reader takes the room for its data from the CTU's levels."""
    cabac = coder.cabac
    sps = coder.context.sps
    ctu = coder.context.ctu
    if cabac.mode == READ:
        _, end = palette_components(sps, cu)
        cu.palette = ctu.levels + ctu.level_count
        ctu.level_count += colours_offset(sps, cu, end)
        clear(cu.palette, colours_offset(sps, cu, end))
        cu.palette[LENGTH] = colours_offset(sps, cu, end)
    _code_colours(coder, cu)
    data = cu.palette
    escapes = code_bypass(cabac, data[ESCAPES_PRESENT]) if data[SIZE] else infer(cabac, data[ESCAPES_PRESENT], 1)
    max_index = data[SIZE] - 1 + escapes
    data[ESCAPES_PRESENT] = escapes
    data[TRANSPOSED] = code_bin(cabac, PALETTE_TRANSPOSE_FLAG, data[TRANSPOSED]) if max_index else 0
    if escapes:
        code_qp_delta(coder, cu)
        code_chroma_qp_offset(coder, cu)
    _code_map(coder, cu, max_index)
