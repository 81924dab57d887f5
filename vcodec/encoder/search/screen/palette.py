"""Searches a palette for a 4:4:4 block: cluster its colours, reuse the predictor's, and favour runs of one index."""

from vcodec.coding.intra.palette import escape_scale
from vcodec.coding.state.blocks import MODE_PALETTE, CodingUnit
from vcodec.coding.state.palette import (
    ESCAPES_PRESENT,
    INDICES,
    LENGTH,
    SIZE,
    TRANSPOSED,
    colours_of,
    colours_offset,
    escapes_of,
    max_palette_size,
    palette_components,
)
from vcodec.coding.state.picture import sample_at
from vcodec.encoder.search.state import FRACTION_BITS, Search, Trial
from vcodec.encoder.search.trial import lay_out_trial, offer, start_trial
from vcodec.jit import Int32, Ptr, Struct, array, clear, fill, inline, kernel, local
from vcodec.jit.simd import Vec, load, ramp, smallest, store

LARGEST_PALETTE_AREA = 32 * 32
_MOST_CLUSTERS = 48
_FAR = 2048  # a colour that no sample is near
_ESCAPE_BITS, _NEW_RUN_BITS = 8, 4


class _Colours(Struct):
    """Components that the tree lacks are zero throughout."""

    values: Ptr[Ptr[Int32]] = array(3, 64)
    count: int


class _Block(Struct):
    samples: Ptr[Ptr[Int32]] = array(3, LARGEST_PALETTE_AREA)
    area: int
    first: int
    end: int
    bit_error: int  # the squared error that is worth a bit; 0 if none is allowed
    clusters: _Colours
    members: Ptr[Int32] = array(_MOST_CLUSTERS)
    predictor: _Colours
    palette: _Colours


@inline
def _empty(colours: _Colours) -> None:
    colours.count = 0
    for component in range(3):
        fill(colours.values[component], _FAR, 64)


@inline
def _append(colours: _Colours, first: int, second: int, third: int) -> None:
    at = colours.count
    colours.values[0][at], colours.values[1][at], colours.values[2][at], colours.count = first, second, third, at + 1


@inline
def _squared(values: Ptr[Int32], start: int, sample: int) -> Vec:
    difference = load(values, start, 16) - sample
    return difference * difference


@kernel
def _nearest(colours: _Colours, first: int, second: int, third: int) -> tuple[int, int]:
    """Return the index of the nearest colour, and its squared error."""
    best = (1 << 31) - 1
    for start in range(0, colours.count, 16):
        values = colours.values
        errors = (
            _squared(values[0], start, first) + _squared(values[1], start, second) + _squared(values[2], start, third)
        )
        best = min(best, smallest(errors << 6 | ramp(Int32, 16) + start))
    return best & 63, best >> 6


@inline
def _load_block(search: Search, cu: CodingUnit, block: _Block) -> None:
    block.first, block.end = palette_components(search.coder.context.sps, cu)
    block.area, block.bit_error = (
        cu.width * cu.height,
        0 if search.settings.lossless else search.lambda_ >> FRACTION_BITS,
    )
    _empty(block.predictor)
    block.predictor.count = search.coder.palette.size[block.first]
    for component in range(3):
        present = block.first <= component < block.end
        for entry in range(block.predictor.count):
            block.predictor.values[component][entry] = search.coder.palette.entries[component][entry] * present
        for y in range(cu.height):
            for x in range(0, cu.width, 4):
                row = load(sample_at(search.source, component, cu.x + x, cu.y + y), 0, 4)
                store(block.samples[component], y * cu.width + x, row * int(present))


@kernel
def _cluster(block: _Block) -> bool:
    """Group the samples by colour; tell whether there are few enough groups for a palette."""
    clusters, samples, sums, strays = block.clusters, block.samples, local(Int32, 3 * _MOST_CLUSTERS), 0
    _empty(clusters)
    clear(sums, 3 * _MOST_CLUSTERS)
    clear(block.members, _MOST_CLUSTERS)
    for at in range(block.area):
        index, error = _nearest(clusters, samples[0][at], samples[1][at], samples[2][at])
        if error > _NEW_RUN_BITS * block.bit_error or not clusters.count:
            if clusters.count == _MOST_CLUSTERS:
                strays += 1
                continue
            index = clusters.count
            _append(clusters, samples[0][at], samples[1][at], samples[2][at])
        block.members[index] += 1
        for component in range(3):
            sums[3 * index + component] += samples[component][at]
    for index in range(clusters.count):
        for component in range(3):
            members = block.members[index]
            clusters.values[component][index] = (sums[3 * index + component] + (members >> 1)) // members
    return 2 * (clusters.count + strays) <= block.area


@inline
def _take_largest(block: _Block) -> tuple[int, int]:
    largest = 0
    for index in range(block.clusters.count):
        largest = index if block.members[index] > block.members[largest] else largest
    members, block.members[largest] = block.members[largest], 0
    return largest, members


@kernel
def _choose_colours(block: _Block, capacity: int, bit_depth: int) -> None:
    """The predictor's entries must come first, and in its order."""
    values, known, palette = block.clusters.values, block.predictor.values, block.palette
    reused, new, taken = 0, 0, 0
    for _ in range(block.clusters.count):
        index, members = _take_largest(block)
        entry, error = _nearest(block.predictor, values[0][index], values[1][index], values[2][index])
        if block.predictor.count and error * members <= bit_depth * (block.end - block.first) * block.bit_error:
            taken, reused = taken + (~reused >> entry & 1), reused | 1 << entry
        elif members > 1:
            taken, new = taken + 1, new | 1 << index
        if taken == capacity:
            break
    _empty(palette)
    for entry in range(block.predictor.count):
        if reused >> entry & 1:
            _append(palette, known[0][entry], known[1][entry], known[2][entry])
    for index in range(block.clusters.count):
        if new >> index & 1:
            _append(palette, values[0][index], values[1][index], values[2][index])


@inline
def _error_with(block: _Block, at: int, index: int) -> int:
    error = 0
    for component in range(3):
        difference = block.samples[component][at] - block.palette.values[component][index]
        error += difference * difference
    return error


@inline
def _escape(search: Search, cu: CodingUnit, block: _Block, at: int) -> int:
    """Quantise one sample's components, and return their squared error."""
    sps, error = search.coder.context.sps, 0
    for component in range(block.first, block.end):
        scale, sample = escape_scale(sps, cu, component), block.samples[component][at]
        level = ((sample << 6) + (scale >> 1)) // scale
        difference = sample - min((level * scale + 32) >> 6, (1 << sps.bit_depth) - 1)
        escapes_of(sps, cu, component)[at], error = level, error + difference * difference
    return error


@kernel
def _assign_indices(search: Search, cu: CodingUnit, block: _Block) -> int:
    """Fill the unit's maps and return the squared error."""
    indices, samples, size, distortion = cu.palette + INDICES, block.samples, block.palette.count, 0
    for at in range(block.area):
        index, error = _nearest(block.palette, samples[0][at], samples[1][at], samples[2][at])
        limit = error + _NEW_RUN_BITS * block.bit_error // 2
        for side in range(2):
            is_inside = at >= cu.width if side else at & (cu.width - 1) != 0
            other = indices[at - cu.width if side else at - 1] if is_inside else size
            if other < size and _error_with(block, at, other) <= limit:
                index, error = other, _error_with(block, at, other)
        if not size or error > _ESCAPE_BITS * (block.end - block.first) * block.bit_error:
            index, error, cu.palette[ESCAPES_PRESENT] = size, _escape(search, cu, block, at), 1
        indices[at], distortion = index, distortion + error
    return distortion


@kernel
def search_palette(search: Search) -> None:
    """Offer a palette unit, scanned each way, for a leaf of 32 to LARGEST_PALETTE_AREA samples."""
    sps, trial, block = search.coder.context.sps, local(Trial), local(_Block)
    cu = start_trial(search, trial)
    _load_block(search, cu, block)
    if not _cluster(block):
        return
    _choose_colours(block, max_palette_size(cu), sps.bit_depth)
    cu.pred_mode, cu.palette = MODE_PALETTE, trial.levels
    lay_out_trial(search, trial)
    clear(cu.palette, colours_offset(sps, cu, block.end))
    cu.palette[LENGTH], cu.palette[SIZE] = colours_offset(sps, cu, block.end), block.palette.count
    for component in range(block.first, block.end):
        for entry in range(block.palette.count):
            colours_of(sps, cu, component)[entry] = block.palette.values[component][entry]
    distortion = _assign_indices(search, cu, block) * search.weights[block.first] >> FRACTION_BITS
    for transposed in range(2):
        cu.palette[TRANSPOSED], cu.qp = transposed, search.leaf.undecided.qp
        offer(search, cu, distortion)
