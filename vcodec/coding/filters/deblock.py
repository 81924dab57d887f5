"""The deblocking filter (8.8.3), for one CTU and one direction.

No edge reads what another of the same direction changes, so any order will do.
"""

from vcodec.coding.filters.boundaries import VERTICAL
from vcodec.coding.filters.edges import SEGMENTS, Edges, find_horizontal_edges, find_vertical_edges
from vcodec.coding.state.blocks import Ctu
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.picture import CB, CR, Y, sample_at
from vcodec.dsp.deblock.chroma import deblock_chroma_horizontal_edge, deblock_chroma_vertical_edge
from vcodec.dsp.deblock.luma import deblock_luma_horizontal_edge, deblock_luma_vertical_edge
from vcodec.jit import clear, inline, kernel, trailing_zeros


@inline
def _take_edge(edges: Edges, kind: int) -> tuple[int, int]:
    """Remove the first luma or chroma edge in use, and return its number and its segments."""
    edge = trailing_zeros(edges.in_use[kind])
    segments = edges.segments[kind][edge]
    edges.in_use[kind] &= edges.in_use[kind] - 1
    edges.segments[kind][edge] = 0
    return edge, segments


@inline
def _filter_luma(edges: Edges, coded: CodedPicture, ctu: Ctu, direction: int) -> None:
    """Filter the marked luma edges (8.8.3.6), four segments at a time."""
    planes = coded.picture.planes
    peak = (1 << coded.sps.bit_depth) - 1
    corner, stride = sample_at(planes, Y, ctu.x, ctu.y), planes.stride[Y]
    while edges.in_use[0]:
        edge, segments = _take_edge(edges, 0)
        while segments:
            first = trailing_zeros(segments) & ~3
            segments &= ~(15 << first)
            words = edges.words[Y] + (edge * SEGMENTS + first)
            if direction == VERTICAL:
                deblock_luma_vertical_edge(corner + 4 * (first * stride + edge), stride, words, peak)
            else:
                deblock_luma_horizontal_edge(corner + 4 * (edge * stride + first), stride, words, peak)
        clear(edges.words[Y] + edge * SEGMENTS, SEGMENTS)


@inline
def _filter_chroma(edges: Edges, coded: CodedPicture, ctu: Ctu, direction: int) -> None:
    """Filter the marked edges of Cb and Cr together (8.8.3.6), eight chroma samples at a time."""
    sps = coded.sps
    planes = coded.picture.planes
    x, y = ctu.x >> sps.shift_x[CB], ctu.y >> sps.shift_y[CB]
    peak = (1 << sps.bit_depth) - 1
    cb, cr, stride = sample_at(planes, CB, x, y), sample_at(planes, CR, x, y), planes.stride[CB]
    shift = sps.shift_y[CB] if direction == VERTICAL else sps.shift_x[CB]
    group = 2 << shift
    while edges.in_use[1]:
        edge, segments = _take_edge(edges, 1)
        cb_words, cr_words = edges.words[CB] + edge * SEGMENTS, edges.words[CR] + edge * SEGMENTS
        while segments:
            first = trailing_zeros(segments) & -group
            segments &= -1 << (first + group)
            along = 4 * first >> shift
            if direction == VERTICAL:
                at = along * stride + 8 * edge
                deblock_chroma_vertical_edge(
                    cb + at, cr + at, stride, cb_words + first, cr_words + first, shift > 0, peak
                )
            else:
                at = 8 * edge * stride + along
                deblock_chroma_horizontal_edge(
                    cb + at, cr + at, stride, cb_words + first, cr_words + first, shift > 0, peak
                )
        clear(cb_words, SEGMENTS)
        clear(cr_words, SEGMENTS)


@kernel
def deblock_ctu(edges: Edges, coded: CodedPicture, ctu: Ctu, direction: int) -> None:
    """Filter the edges inside a CTU and the one on its left or top. `edges` is zeroed working memory, and stays so."""
    if not ctu.slice.filters.deblocking:
        return
    if direction == VERTICAL:
        find_vertical_edges(edges, coded, ctu)
    else:
        find_horizontal_edges(edges, coded, ctu)
    _filter_luma(edges, coded, ctu, direction)
    if edges.in_use[1]:
        _filter_chroma(edges, coded, ctu, direction)
