"""The encoder's fit of a ramp to the change of brightness: eight angles, each with several starts and lengths."""

from itertools import product

import numpy as np

from vcodec.coding.setup.buffers import PictureBuffer
from vcodec.coding.setup.slices import ReferenceLists
from vcodec.encoder.light.patches import Thumbnail
from vcodec.encoder.light.weights import LightChange
from vcodec.extensions.graded_slice_weights import FIRST_CHANGE, GRADED_REFERENCES
from vcodec.extensions.graded_slice_weights.coding import DISTANCE_UNIT
from vcodec.extensions.graded_weights.shapes import DIRECTIONS
from vcodec.syntax.slice_header import SliceHeader

_SPANS = ((0, 8), (0, 4), (2, 4), (4, 4), (1, 2), (3, 2), (5, 2))
"""Starts and lengths, in eighths of the picture's extent along the ramp."""
_RAMP_BITS = 60  # what a ramp must save over H.266's uniform weights


def _ramps(width: int, height: int) -> list[tuple[int, int, int]]:
    """Return the length, the angle and the start of each ramp to try."""
    ramps = []
    for (angle, normal), (start, length) in product(enumerate(DIRECTIONS), _SPANS):
        extent = 2 * (width * abs(normal[0]) + height * abs(normal[1])) // DISTANCE_UNIT
        ramps.append((max(extent * length // 8, 1), angle, extent * (start - 4) // 8))
    return ramps


def choose_slice_values(header: SliceHeader, source: PictureBuffer, references: ReferenceLists) -> list[int]:
    """Return the best ramp's slice values, and set the header's weights to those at its start.

    Return none unless the ramp beats both uniform weights and no weights.
    """
    buffers = {source, *(buffer for entries in references for buffer, _ in entries)}
    thumbnails = {buffer: Thumbnail(buffer.planes(), source.layout.sps.bit_depth) for buffer in buffers}
    lists = [[thumbnails[buffer] for buffer, _ in entries] for entries in references]
    change = LightChange(thumbnails[source], lists, header.qp)
    if not change.may_pay():
        return []
    assert change.patches is not None
    width, height = source.layout.width, source.layout.height
    ramps = _ramps(width, height)
    length, angle, start = np.array(ramps).T[:, :, None]
    across, down = np.array(DIRECTIONS).T[:, angle]
    distance = (2 * change.patches.x - width) * across + (2 * change.patches.y - height) * down
    along = np.clip((distance / DISTANCE_UNIT - start) / length, 0, 1)
    fit = change.fit(np.stack([1 - along, along], 1))
    if not change.pays(fit) or (header.pred_weight_table and fit.saved_bits < change.fit().saved_bits + _RAMP_BITS):
        return []
    header.pred_weight_table = change.table(fit)
    values = [*ramps[fit.grading], *[0] * 4 * GRADED_REFERENCES]
    for lx, rows in enumerate(change.rows):
        for ref_idx, row in enumerate(rows[:GRADED_REFERENCES]):
            at = FIRST_CHANGE + 4 * ref_idx + 2 * lx
            values[at : at + 2] = (int(pair[1] - pair[0]) for pair in (fit.weights[row], fit.offsets[row]))
    return values
