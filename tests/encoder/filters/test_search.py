"""The searches, on pictures that are damaged in a way that one filter can repair."""

from contextlib import closing
from copy import deepcopy

import numpy as np
import pytest

from vcodec.coding.filters.stage import DEBLOCK, filter_steps
from vcodec.coding.setup.buffers import PictureBuffer, new_coded_picture
from vcodec.coding.setup.parameters import begin_picture, new_sequence
from vcodec.coding.setup.slices import new_slice
from vcodec.coding.state.filters import SAO_MERGE_LEFT, SAO_MERGE_UP
from vcodec.config.coding import Filters
from vcodec.encoder.filters.parallel_pass import ParallelPass
from vcodec.encoder.filters.stage import FilterSearch
from vcodec.encoder.gop import PicturePlan
from vcodec.encoder.stream.alf_sets import FilterSetHistory
from vcodec.encoder.stream.headers import new_slice_header
from vcodec.syntax.layout import Layout
from vcodec.syntax.nal import NalType
from vcodec.syntax.parameter_sets import SliceAps
from vcodec.syntax.pps import Pps, write_pps
from vcodec.syntax.sps import Sps, write_sps
from vcodec.threads.scheduler import DONE, Progress, Scheduler

WIDTH, HEIGHT = 152, 128


class Picture:
    def __init__(self, chroma_format=1, **tools):
        sps = Sps(pic_width_max_in_luma_samples=WIDTH, pic_height_max_in_luma_samples=HEIGHT, **tools)
        sps.chroma_format_idc, sps.log2_ctu_size_minus5 = chroma_format, 1
        pps = Pps(pic_width_in_luma_samples=WIDTH, pic_height_in_luma_samples=HEIGHT)
        write_sps(sps), write_pps(pps)
        layout = Layout(sps, pps)
        self.header = new_slice_header(PicturePlan(0, 0, NalType.IDR_N_LP), layout, 30)
        self._source, self._buffer, self.coded = PictureBuffer(layout), PictureBuffer(layout), new_coded_picture(layout)
        begin_picture(self.coded, self._buffer, new_sequence(sps), self.header.picture_header, SliceAps(), 0)
        slice_ = new_slice(self.header, SliceAps(), 0, [[], []])
        for address in range(layout.ctu_count):
            self.coded.ctus[address].slice = slice_
        self.source, self.samples = self._source.planes(), self._buffer.planes()
        for seed, (source, samples) in enumerate(zip(self.source, self.samples, strict=True)):
            source[:] = samples[:] = np.random.default_rng(seed).integers(60, 200, source.shape)

    def error(self, component):
        return int(np.square(self.source[component] - self.samples[component], dtype=int).sum())

    def filter(self, history=None, index=0, shares=1):
        plan = PicturePlan(index, index, NalType.TRAIL if index else NalType.IDR_N_LP)
        for row in range(self.coded.pps.height_in_ctbs):
            filter_steps(self.coded, row, DEBLOCK)
        parallel = ParallelPass(8 * shares)
        search = FilterSearch(Filters(), parallel, self.coded, self._source.picture.planes, self.header, 20.0)
        done = Progress()

        def task():
            yield from search.run((history or FilterSetHistory(False)).view_of(plan), 0)
            done.value = DONE

        with closing(Scheduler(2)) as scheduler:
            scheduler.add(task(), *parallel.tasks())
            scheduler.wait(done)
        return search.aps


def blurred(chroma_format=1, **tools):
    picture = Picture(chroma_format, alf_enabled_flag=True, **tools)
    for plane in picture.samples:
        around = plane[1:-1, :-2] + plane[1:-1, 2:] + plane[:-2, 1:-1] + plane[2:, 1:-1]
        plane[1:-1, 1:-1] = (around + 16 * plane[1:-1, 1:-1] + 10) // 20
    return picture


def test_sao_removes_an_offset_and_later_ctus_merge():
    picture = Picture(sao_enabled_flag=True)
    picture.source[0][:] = picture.samples[0][:] = 96 + picture.source[0] % 32
    picture.source[0] += 3
    picture.filter()
    assert picture.error(0) == 0
    assert (picture.header.sao_luma_used_flag, picture.header.sao_chroma_used_flag) == (True, False)
    assert set(picture.coded.ctus.array["filters"]["sao_merge"][1:]) <= {SAO_MERGE_LEFT, SAO_MERGE_UP}


@pytest.mark.parametrize("chroma_format", range(4))
def test_alf_undoes_a_blur(chroma_format):
    picture = blurred(chroma_format)
    before = [picture.error(component) for component in range(len(picture.samples))]
    assert picture.filter()
    assert all(picture.error(component) < error / 5 for component, error in enumerate(before))


@pytest.mark.parametrize("shares", [4, 9])
def test_sharing_the_work_changes_nothing(shares):
    alone, shared = (blurred(sao_enabled_flag=True, ccalf_enabled_flag=True) for _ in range(2))
    assert shared.filter(shares=shares) == alone.filter()
    assert all(map(np.array_equal, shared.samples, alone.samples))


def test_the_next_picture_reuses_the_filters():
    history, first, second = FilterSetHistory(False), blurred(), blurred()
    sent = first.filter(history)
    assert second.filter(history, index=1) is None
    assert second.header.alf.aps_id_luma == [sent.adaptation_parameter_set_id]
    assert second.error(0) == first.error(0)


@pytest.mark.parametrize(("chroma_format", "step_x", "step_y"), [(1, 2, 2), (2, 2, 1), (3, 1, 1)])
def test_ccalf_restores_detail_that_luma_has(chroma_format, step_x, step_y):
    picture = Picture(chroma_format, alf_enabled_flag=True, ccalf_enabled_flag=True)
    luma = picture.source[0]
    picture.source[2] += (np.roll(luma, -1, axis=1) - luma + 4)[::step_y, ::step_x] >> 3
    before = picture.error(2)
    assert picture.filter().data.cc_cr == [[0, 0, 16, 0, 0, 0, 0]]
    assert picture.error(2) < before / 10
    assert picture.error(0) == picture.error(1) == 0


def test_a_perfect_picture_is_left_alone():
    picture = Picture(sao_enabled_flag=True, alf_enabled_flag=True, ccalf_enabled_flag=True)
    alf = deepcopy(picture.header.alf)
    assert picture.filter() is None
    assert picture.header.alf == alf
    assert not picture.header.sao_luma_used_flag
    assert [picture.error(component) for component in range(3)] == [0, 0, 0]
