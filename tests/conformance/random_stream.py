"""Streams that combine the tools at random.

Any bytes parse as slice data of some kind. So the parser reads random bytes, and the writer then codes what it found.
"""

import ctypes
import random
import sys
from copy import deepcopy

import numpy as np

from tests.conformance import random_headers as make
from tests.streams import joined
from vcodec.coding.setup.buffers import PictureBuffer, new_coded_picture
from vcodec.coding.setup.parameters import begin_picture, new_sequence
from vcodec.coding.setup.slices import ctu_addresses, new_slice
from vcodec.coding.state.blocks import MODE_PALETTE
from vcodec.coding.state.palette import INDICES, SIZE
from vcodec.entropy.cabac import WRITE
from vcodec.entropy.coder import SliceCoder
from vcodec.entropy.faults import BAD_END
from vcodec.entropy.slice_data import code_ctus, start_slice
from vcodec.syntax.aps import Aps, write_aps
from vcodec.syntax.nal import NalType, NalUnit
from vcodec.syntax.parameter_sets import ParameterSets
from vcodec.syntax.picture_header import write_picture_header
from vcodec.syntax.pps import write_pps
from vcodec.syntax.ref_lists import LongTermEntry, RefEntry, RefPicList, RefPicListStruct
from vcodec.syntax.slice_header import SliceHeader, SliceType, write_slice, write_slice_header
from vcodec.syntax.sps import write_sps

POCS = (0, 4, 2, 1, 3, 5)
_BYTES_PER_CTU = 1 << 17


class RandomStream:
    """Its block vectors are seldom legal, but the rest conforms. A subclass may narrow the choices."""

    def __init__(self, seed):
        self.rng, self.units, self.sets, self.buffers = random.Random(seed), [], ParameterSets(), {}
        self._parameter_sets()
        for poc in POCS:
            self._picture(poc)

    def __bytes__(self):
        return joined(self.units)

    def adjust_sps(self, sps):
        pass

    def adjust_pps(self, pps, sps):
        pass

    def adjust_picture_header(self, ph, layout):
        pass

    def adjust_slice_header(self, sh):
        pass

    def adjust_ctu(self, units, levels, sps):
        pass

    def _send(self, nal_type, rbsp):
        self.units.append(NalUnit(nal_type, rbsp))
        self.sets.add(self.units[-1])

    def _parameter_sets(self):
        rng, sps = self.rng, make.random_sps(self.rng, self.adjust_sps)
        sizes = [(sps.pic_width_max_in_luma_samples, sps.pic_height_max_in_luma_samples)]
        unit = max(8, 1 << sps.log2_min_cb_size)
        resizes = sps.res_change_in_clvs_allowed_flag
        sizes.append([size - unit * rng.randint(0, size // 3 // unit) * resizes for size in sizes[0]])
        partitions = [make.random_partition(rng, sps, *size) if rng.random() < 0.7 else (None, []) for size in sizes]
        if len(partitions[0][1]) > 1 and not resizes and rng.random() < 0.6:
            make.add_subpictures(rng, sps, *partitions[0])
            partitions[1] = deepcopy(partitions[0])
        self.adjust_sps(sps)
        self._send(NalType.SPS, write_sps(sps))
        for index, (size, (partition, _)) in enumerate(zip(sizes, partitions, strict=True)):
            pps = make.random_pps(rng, sps, index, *size, partition)
            if pps.scaling_window_explicit_signalling_flag and index == 0:  # the largest picture's bounds the others'
                pps.scaling_window_explicit_signalling_flag = False
            self.adjust_pps(pps, sps)
            self._send(NalType.PPS, write_pps(pps))
        contents = [
            make.random_alf(rng, sps),
            make.random_alf(rng, sps),
            make.random_lmcs(rng, sps.bit_depth),
            make.random_scaling_lists(rng),
        ]
        for data, identifier in zip(contents, (0, 1, 0, 0), strict=True):
            self._send(NalType.PREFIX_APS, write_aps(Aps(data, identifier, sps.chroma_format_idc > 0)))
        self.long_term = {0} if sps.long_term_ref_pics_flag else set()

    def _reference_lists(self):
        """Each list names every earlier picture, so that none leaves the buffer."""
        return [self.rng.sample(sorted(self.buffers), len(self.buffers)) for _ in range(2)]

    def _signalled(self, pocs, poc):
        entries = [RefEntry(other - poc, other not in self.long_term) for other in pocs]
        return RefPicList(
            RefPicListStruct(entries), long_term=[LongTermEntry(other) for other in pocs if other in self.long_term]
        )

    def _picture(self, poc):
        rng = self.rng
        layout = self.sets.layout(rng.randrange(2))
        ph, lists = make.random_picture_header(rng, layout, poc), self._reference_lists()
        ph.ref_pic_lists = [self._signalled(pocs, poc) for pocs in lists]
        ph.pred_weight_table = (
            make.random_weights(rng, map(len, lists)) if layout.pps.wp_info_in_ph_flag and poc else None
        )
        ph.collocated_from_l0_flag = True
        ph.temporal_mvp_enabled_flag &= all(self._same_geometry(layout, pocs[0]) for pocs in lists if pocs)
        self.adjust_picture_header(ph, layout)
        self.units.append(NalUnit(NalType.PH, write_picture_header(ph, layout)))
        coded, buffer, slices = new_coded_picture(layout), PictureBuffer(layout), []
        for index, position in enumerate(self._slice_positions(layout)):
            sh = self._slice_header(ph, position, lists, poc)
            nal_type = NalType.TRAIL if poc else NalType.IDR_N_LP
            write_slice_header(sh, nal_type, layout)
            aps = self.sets.used_by(sh)
            if not slices:
                begin_picture(coded, buffer, new_sequence(layout.sps), ph, aps, poc)
            active = zip(lists, sh.num_ref_idx_active, strict=True)
            references = [
                [(self.buffers[other], other in self.long_term) for other in pocs[:count]] for pocs, count in active
            ]
            slices.append(new_slice(sh, aps, poc, references, index))
            self._invent_ctus(coded, slices[-1], sh)
            self.units.append(NalUnit(nal_type, write_slice(sh, nal_type, layout, _substreams(coded, slices[-1], sh))))
        self.buffers[poc] = buffer

    def _same_geometry(self, layout, poc):
        other = self.buffers[poc].layout
        return (other.width, other.height, other.scaling_win) == (layout.width, layout.height, layout.scaling_win)

    def _slice_positions(self, layout):
        if layout.rect_slices:
            for subpicture, slices in enumerate(layout.slices_of_subpicture):
                yield from ({"subpic_id": subpicture, "slice_address": address} for address in range(len(slices)))
            return
        first = 0
        while first < len(layout.tiles):
            count = self.rng.randint(1, len(layout.tiles) - first)
            yield {"slice_address": first, "num_tiles_in_slice_minus1": count - 1}
            first += count

    def _slice_header(self, ph, position, lists, poc):
        rng, sh = self.rng, SliceHeader(ph, False, **position)
        make.toss_flags(rng, sh, ("picture_header", "no_output"))
        sh.slice_type = rng.choice([SliceType.B] * 4 + [SliceType.P, SliceType.I])
        sh.alf, sh.deblocking = make.random_alf_use(rng), make.random_deblocking(rng)
        sh.qp_delta, sh.cb_qp_offset, sh.cr_qp_offset, sh.joint_cbcr_qp_offset = make.numbers(rng, 4, 5)
        sh.ref_pic_lists = [self._signalled(pocs, poc) for pocs in lists]
        sh.num_ref_idx_active = [rng.randint(bool(pocs), len(pocs)) for pocs in lists]
        sh.collocated_from_l0_flag = True  # every slice must name the same picture
        sh.pred_weight_table = make.random_weights(rng, map(len, lists))
        self.adjust_slice_header(sh)
        return sh

    def _invent_ctus(self, coded, slice_, sh):
        addresses, coder = ctu_addresses(sh), SliceCoder()
        noise = np.frombuffer(self.rng.randbytes(_BYTES_PER_CTU) * 3, np.uint8)
        start_slice(coder, coded, slice_, noise, len(noise) - 16, addresses, len(addresses))
        while coder.ctus_done < len(addresses):
            before = ctypes.string_at(coder.address, coder.size_in_bytes)
            coder.cabac.position = self.rng.randrange(_BYTES_PER_CTU)
            fault = code_ctus(coder, 1)
            if fault == BAD_END:
                coder.cabac.error, coder.ctus_done = 0, coder.ctus_done + 1
            elif fault:
                ctypes.memmove(coder.address, before, len(before))
                coder.cabac.value = self.rng.randrange(coder.cabac.value + 1)
        first = coded.ctus[0]  # Python knows the extent of its buffers alone, and the others' lie within them
        for ctu in map(coded.ctus.__getitem__, addresses):
            units, levels = (
                _part(first.units, ctu.units, ctu.unit_count),
                _part(first.levels, ctu.levels, ctu.level_count),
            )
            self.adjust_ctu(units, levels, sh.layout.sps)


class JudgeableStream(RandomStream):
    """Leaves out illegal block vectors, and the rare combinations in which FFmpeg 9.0 departs from the standard."""

    def adjust_sps(self, sps):
        sps.ibc_enabled_flag = sps.ref_pic_resampling_enabled_flag = False
        sps.palette_enabled_flag &= sps.chroma_format_idc == 3
        sps.weighted_pred_flag &= sps.weighted_bipred_flag
        sps.subpic.independent_subpics_flag = False

    def adjust_pps(self, pps, sps):
        pps.weighted_pred_flag, pps.weighted_bipred_flag = sps.weighted_pred_flag, sps.weighted_bipred_flag
        pps.ref_wraparound_enabled_flag = sps.ref_wraparound_enabled_flag
        pps.cu_chroma_qp_offset_list_enabled_flag &= not sps.palette_enabled_flag
        partition = pps.partition
        partition.loop_filter_across_slices_enabled_flag |= not partition.rect_slice_flag
        partition.single_slice_per_subpic_flag &= not any(
            one.exp_slice_height_in_ctus_minus1 for one in partition.rect_slices
        )

    def adjust_picture_header(self, ph, layout):
        ph.chroma_residual_scale_flag &= not layout.sps.act_enabled_flag
        ph.deblocking_params_present_flag &= not layout.pps.deblocking.filter_disabled_flag

    def adjust_ctu(self, units, levels, sps):
        """Keeps escape values, which may have one bit more, within the bit depth."""
        palette_units = units[units["pred_mode"] == MODE_PALETTE]
        if len(palette_units):
            levels[levels >> sps.bit_depth == 1] >>= 1
        for unit in palette_units:
            address = int.from_bytes(unit["palette"].tobytes(), sys.byteorder)
            self.adjust_palette(unit, levels[(address - levels.ctypes.data) // levels.itemsize :])

    def adjust_palette(self, unit, palette):
        """FFmpeg reads no QP delta after an empty palette. A colour that no sample uses gives the same picture."""
        if not palette[SIZE]:
            palette[SIZE] = 1
            palette[INDICES:][: int(unit["width"]) * int(unit["height"])] = 1  # the index of an escape value


def _part(buffer, start, count):
    return buffer.array[(start.address - buffer.address) // buffer.array.itemsize :][:count]


def _substreams(coded, slice_, sh):
    addresses, coder = ctu_addresses(sh), SliceCoder()
    data = np.zeros(2 * _BYTES_PER_CTU * len(addresses), np.uint8)
    start_slice(coder, coded, slice_, data, len(data), addresses, len(addresses), WRITE)
    substreams = []
    for left, top, right, bottom in sh.rects:
        rows = 1 if sh.layout.sps.entropy_coding_sync_enabled_flag else bottom - top
        for _ in range(top, bottom, rows):
            start = coder.cabac.position
            assert code_ctus(coder, rows * (right - left)) == 0
            substreams.append(data[start : coder.cabac.position].tobytes())
    return substreams
