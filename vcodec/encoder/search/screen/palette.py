"""Searches palette mode for a 4:4:4 block.

It follows the method of the reference software (VTM): cluster the block's colours, replace a cluster's mean by an entry
of the palette predictor where that is cheaper, and code the samples far from every entry as escapes. Indices are then
chosen to favour runs.
"""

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
_ESCAPE_BITS = 8  # about the bits of one component of an escape value
_NEW_RUN_BITS = 4  # about the bits of starting a run


class _Colours(Struct):
    """A list of colours. Components that the tree lacks are zero throughout."""

    values: Ptr[Ptr[Int32]] = array(3, 64)  # [component][entry]
    count: int


class _Block(Struct):
    """The state of one block's palette search."""

    samples: Ptr[Ptr[Int32]] = array(3, LARGEST_PALETTE_AREA)  # the source, by component, row after row
    area: int  # samples in each component
    first: int  # the tree's first component
    end: int  # the one after its last
    bit_error: int  # the squared error that is worth a bit; 0 if none is allowed
    clusters: _Colours  # the mean colour of each cluster
    members: Ptr[Int32] = array(_MOST_CLUSTERS)  # the number of samples in each cluster
    predictor: _Colours  # the palette predictor
    palette: _Colours  # the chosen palette


@inline
def _empty(colours: _Colours) -> None:
    colours.count = 0
    for component in range(3):
        fill(colours.values[component], _FAR, 64)


@inline
def _append(colours: _Colours, first: int, second: int, third: int) -> None:
    at = colours.count
    colours.values[0][at], colours.values[1][at], colours.values[2][at] = first, second, third
    colours.count = at + 1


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
    block.area = cu.width * cu.height
    block.bit_error = 0 if search.settings.lossless else search.lambda_ >> FRACTION_BITS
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
    clusters = block.clusters
    samples = block.samples
    sums = local(Int32, 3 * _MOST_CLUSTERS)
    unclustered = 0
    _empty(clusters)
    clear(sums, 3 * _MOST_CLUSTERS)
    clear(block.members, _MOST_CLUSTERS)
    for at in range(block.area):
        index, error = _nearest(clusters, samples[0][at], samples[1][at], samples[2][at])
        if error > _NEW_RUN_BITS * block.bit_error or not clusters.count:
            if clusters.count == _MOST_CLUSTERS:
                unclustered += 1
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
    return 2 * (clusters.count + unclustered) <= block.area


@inline
def _take_largest(block: _Block) -> tuple[int, int]:
    """Return the largest cluster left and its number of samples, and mark it as taken."""
    largest = 0
    for index in range(block.clusters.count):
        largest = index if block.members[index] > block.members[largest] else largest
    members = block.members[largest]
    block.members[largest] = 0
    return largest, members


@kernel
def _choose_colours(block: _Block, capacity: int, bit_depth: int) -> None:
    """Build the palette from the largest clusters. Reused predictor entries must come first, in their order."""
    values = block.clusters.values
    known = block.predictor.values
    palette = block.palette
    reused = 0
    new = 0
    taken = 0
    for _ in range(block.clusters.count):
        index, members = _take_largest(block)
        entry, error = _nearest(block.predictor, values[0][index], values[1][index], values[2][index])
        if block.predictor.count and error * members <= bit_depth * (block.end - block.first) * block.bit_error:
            taken = taken + (~reused >> entry & 1)
            reused = reused | 1 << entry
        elif members > 1:
            taken = taken + 1
            new = new | 1 << index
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
    """Quantise one sample's components as escape values, and return their squared error."""
    sps = search.coder.context.sps
    error = 0
    for component in range(block.first, block.end):
        scale = escape_scale(sps, cu, component)
        sample = block.samples[component][at]
        level = ((sample << 6) + (scale >> 1)) // scale
        difference = sample - min((level * scale + 32) >> 6, (1 << sps.bit_depth) - 1)
        escapes_of(sps, cu, component)[at] = level
        error = error + difference * difference
    return error


@kernel
def _assign_indices(search: Search, cu: CodingUnit, block: _Block) -> int:
    """Fill the unit's index map and escape values, and return the squared error."""
    indices = cu.palette + INDICES
    samples = block.samples
    size = block.palette.count
    distortion = 0
    for at in range(block.area):
        index, error = _nearest(block.palette, samples[0][at], samples[1][at], samples[2][at])
        limit = error + _NEW_RUN_BITS * block.bit_error // 2
        for side in range(2):
            is_inside = at >= cu.width if side else at & (cu.width - 1) != 0
            other = indices[at - cu.width if side else at - 1] if is_inside else size
            if other < size and _error_with(block, at, other) <= limit:
                index, error = other, _error_with(block, at, other)
        if not size or error > _ESCAPE_BITS * (block.end - block.first) * block.bit_error:
            index, error = size, _escape(search, cu, block, at)
            cu.palette[ESCAPES_PRESENT] = 1
        indices[at] = index
        distortion = distortion + error
    return distortion


@kernel
def search_palette(search: Search) -> None:
    """Offer a palette unit, scanned each way, for a leaf of 32 to LARGEST_PALETTE_AREA samples."""
    sps = search.coder.context.sps
    trial = local(Trial)
    block = local(_Block)
    cu = start_trial(search, trial)
    _load_block(search, cu, block)
    if not _cluster(block):
        return
    _choose_colours(block, max_palette_size(cu), sps.bit_depth)
    cu.pred_mode = MODE_PALETTE
    cu.palette = trial.levels
    lay_out_trial(search, trial)
    clear(cu.palette, colours_offset(sps, cu, block.end))
    cu.palette[LENGTH] = colours_offset(sps, cu, block.end)
    cu.palette[SIZE] = block.palette.count
    for component in range(block.first, block.end):
        for entry in range(block.palette.count):
            colours_of(sps, cu, component)[entry] = block.palette.values[component][entry]
    distortion = _assign_indices(search, cu, block) * search.weights[block.first] >> FRACTION_BITS
    for transposed in range(2):
        cu.palette[TRANSPOSED] = transposed
        cu.qp = search.leaf.undecided.qp
        offer(search, cu, distortion)
