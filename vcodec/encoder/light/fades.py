"""Chooses the pictures that use weighted prediction, and gives them a PPS that allows it."""

from dataclasses import replace

from vcodec.encoder.gop import PicturePlan
from vcodec.encoder.light.patches import Thumbnail
from vcodec.encoder.light.weights import LightChange
from vcodec.media.frame import Frame
from vcodec.syntax.layout import Layout
from vcodec.syntax.nal import NalType, NalUnit
from vcodec.syntax.pps import write_pps
from vcodec.syntax.slice_header import SliceHeader

_NOT_SENT = 8  # above every TemporalId
_EMPTY_TABLE_BITS = 1000
"""What empty weight tables cost over some seconds. In a hierarchy few pictures have weights to make up for that."""


def allow_weights(header: SliceHeader, temporal_id: int) -> NalUnit:
    """Move a picture to a second PPS, which has weighted prediction on, and return that PPS."""
    pps = replace(header.layout.pps, pic_parameter_set_id=1, weighted_bipred_flag=True)
    unit = NalUnit(NalType.PPS, write_pps(pps), temporal_id)
    header.picture_header.pic_parameter_set_id = pps.pic_parameter_set_id
    header.picture_header.layout = Layout(header.layout.sps, pps)
    return unit


class Fades:
    """Decides on explicit weighted prediction for each picture, in coding order.

    Until one needs weights, none spends bits on saying that it has none. From then on all do, because FFmpeg keeps
    an earlier slice's weight flags for a slice without a table, and would leave out its DMVR and BDOF.
    """

    def __init__(self, is_hierarchical: bool) -> None:
        self._least_first_saving = _EMPTY_TABLE_BITS if is_hierarchical else 0
        self._thumbnails: dict[int, Thumbnail] = {}
        self._has_begun = False
        self._lowest_sublayer = _NOT_SENT  # in which the second PPS has come since the last random access point

    def weigh(self, plan: PicturePlan, frame: Frame, header: SliceHeader) -> list[NalUnit]:
        """Set the header's weights, and return the PPS if it must come with this picture."""
        thumbnail = Thumbnail(frame.planes, frame.format.bit_depth)
        if not plan.is_intra:
            references = [[self._thumbnails[index] for index in entries] for entries in plan.references]
            change = LightChange(thumbnail, references, header.qp)
            fit = change.fit() if change.may_pay() else None
            if fit and change.pays(fit) and (self._has_begun or fit.saved_bits > self._least_first_saving):
                header.pred_weight_table = change.table(fit)
                self._has_begun = True
        self._thumbnails = {index: self._thumbnails[index] for index in plan.held} | {plan.index: thumbnail}
        if not self._has_begun:
            return []
        pps = allow_weights(header, plan.temporal_id)
        if plan.temporal_id >= self._lowest_sublayer and not plan.is_random_access_point:
            return []
        if plan.nal_type != NalType.RASL:  # which a decoder may skip
            self._lowest_sublayer = plan.temporal_id
        return [pps]
