"""Streams whose subpictures mix NAL unit types, made by rewriting the headers of a random stream."""

from dataclasses import replace

from tests.conformance.random_stream import JudgeableStream
from vcodec.syntax.nal import IRAP_TYPES, SLICE_TYPES, NalType, NalUnit
from vcodec.syntax.parameter_sets import PARAMETER_SET_TYPES, ParameterSets
from vcodec.syntax.picture_header import read_picture_header
from vcodec.syntax.pps import write_pps
from vcodec.syntax.slice_header import SliceType, read_slice_header, write_slice_header

KEY_POC = 4  # the second picture; POCs 2, 1 and 3 follow it, and then 5


class SubpictureStream(JudgeableStream):
    """Independent subpictures, predicted so that they may have the NAL unit types in `types`.

    That maps a POC to types, which repeat over the picture's subpictures; other pictures after the first are trailing.
    Its own bytes have an IDR picture and trailing pictures alone, and `retyped` gives the same slice data in `types`.
    """

    def __init__(self, seed, types):
        self.types = {0: [NalType.IDR_N_LP], **types}
        super().__init__(seed)

    def type_of(self, poc, subpicture):
        types = self.types.get(poc, [NalType.TRAIL])
        return types[subpicture % len(types)]

    def retyped(self, first_poc=0):
        """The NAL units, without the pictures that are coded ahead of `first_poc`."""
        sets, units, has_started = ParameterSets(), [], False
        for unit in self.units:
            if unit.type in PARAMETER_SET_TYPES:
                sets.add(unit)
                units.append(unit)
            elif unit.type == NalType.PH:
                ph = read_picture_header(unit.rbsp, sets.layout)
                poc = ph.pic_order_cnt_lsb
                has_started |= poc == first_poc
                types = set(self.types.get(poc, [NalType.TRAIL]))
                pps = replace(ph.layout.pps, mixed_nalu_types_in_pic_flag=len(types) > 1)
                units += [NalUnit(NalType.PPS, write_pps(pps)), unit] * has_started
            elif unit.type in SLICE_TYPES and has_started:
                sh = read_slice_header(unit.rbsp, unit.type, ph, sets.layout)
                nal_type, data = self.type_of(poc, sh.subpic_index), unit.rbsp[sh.data_offset :]
                units.append(NalUnit(nal_type, write_slice_header(sh, nal_type, ph.layout) + data))
        return units

    def adjust_sps(self, sps):
        super().adjust_sps(sps)
        sps.idr_rpl_present_flag, sps.long_term_ref_pics_flag = True, False
        sps.temporal_mvp_enabled_flag = False  # all slices would have to share a collocated picture
        for subpicture in sps.subpic.subpictures:
            subpicture.treated_as_pic_flag, subpicture.loop_filter_across_subpic_enabled_flag = True, False

    def adjust_pps(self, pps, sps):
        super().adjust_pps(pps, sps)
        pps.rpl_info_in_ph_flag = False

    def adjust_slice_header(self, sh):
        poc = sh.picture_header.pic_order_cnt_lsb
        nal_type = self.type_of(poc, sh.subpic_id)
        if nal_type in IRAP_TYPES:
            sh.slice_type = SliceType.I
        elif nal_type == NalType.RADL:  # it may use the key picture, and the RADL subpictures in its place
            pocs = self._reference_lists()[0]
            usable = [other == KEY_POC or self.type_of(other, sh.subpic_id) == NalType.RADL for other in pocs]
            sh.num_ref_idx_active = [usable.index(False)] * 2
        else:
            sh.num_ref_idx_active = [len(pocs) for pocs in self._reference_lists()]

    def _parameter_sets(self):
        while not self.units or len(self.sets.layout(0).slices_of_subpicture) < 2:
            self.units, self.sets = [], ParameterSets()
            super()._parameter_sets()

    def _reference_lists(self):
        pocs = [KEY_POC] if 3 in self.buffers else sorted(self.buffers, reverse=True)
        return [pocs, pocs]
