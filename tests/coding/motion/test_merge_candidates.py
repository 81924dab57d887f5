"""The regular merge list and the modes built on it, against values worked out by hand."""

import pytest

from tests.coding.motion.scene import Scene, vectors
from vcodec.coding.state.blocks import MERGE_GPM, MERGE_MMVD, MODE_IBC, MODE_INTRA

BLOCK = (16, 16, 16, 16)
ZERO = ((0, 0, 0), (0, 0, 0))


def test_zero_candidates_step_through_the_references_once():
    assert Scene().merge_list(BLOCK) == [ZERO, ((1, 0, 0), (1, 0, 0)), ZERO, ZERO, ZERO, ZERO]


def test_above_comes_before_left_and_their_average_rounds_toward_zero():
    scene = Scene()
    scene.place(16, 0, 16, 16, (1, 4, -4))
    scene.place(0, 16, 16, 16, (0, 1, -1), (1, 7, 7))
    assert scene.merge_list(BLOCK)[:4] == [((1, 4, -4), None), ((0, 1, -1), (1, 7, 7)), ((1, 2, -2), (1, 7, 7)), ZERO]


def test_repeats_and_intra_neighbours_are_left_out():
    scene = Scene()
    scene.place(0, 0, 16, 16, (0, 9, 9), pred_mode=MODE_INTRA)
    scene.place(16, 0, 32, 16, (0, 4, 4))
    scene.place(0, 16, 16, 16, (0, 4, 4))
    assert scene.merge_list(BLOCK)[:2] == [((0, 4, 4), None), ZERO]


def test_neighbours_in_the_same_merge_estimation_region_are_not_seen():
    scene = Scene(log2_parallel_merge_level=5)
    scene.place(16, 0, 16, 16, (0, 4, 4))
    assert scene.merge_list(BLOCK)[0] == ZERO


def test_history_gives_the_newest_first_and_leaves_room_for_the_average():
    scene = Scene(max_num_merge_cand=4)
    for index, x in enumerate((1, 2, 3, 4, 5, 6, 4)):
        scene.place(8 * index, 0, 8, 8, (0, x, 0))
    assert [first[1] for first, _ in scene.merge_list((32, 32, 8, 8))] == [4, 6, 5, 5]
    assert [scene.context.history.entries[i].mv[0].x for i in range(5)] == [2, 3, 5, 6, 4]


def test_the_smallest_units_keep_one_list():
    assert vectors(Scene().merged((16, 16, 8, 4), 0).motion) == ((0, 0, 0), None)


def test_temporal_candidate_is_compressed_then_scaled():
    scene = Scene()
    scene.place_collocated(32, 32, (1001, -20), distance=16)
    assert scene.merge_list(BLOCK)[0] == ((0, 252, -5), (0, -504, 10))


@pytest.mark.parametrize(("area", "right"), [((16, 48, 16, 16), 128), (BLOCK, 32)])
def test_temporal_candidate_stays_in_the_ctu_row_and_the_subpicture(area, right):
    scene = Scene()
    scene.slice.bounds_right = right
    scene.place_collocated(area[0] + 16, area[1] + 16, (40, 40), distance=4)
    scene.place_collocated(area[0] + 8, area[1] + 8, (8, 8), distance=4)
    assert scene.merge_list(area)[0][0] == (0, 8, 8)


def test_long_term_motion_is_not_scaled_and_predicts_only_long_term_motion():
    scene = Scene()
    scene.slice.references[1][0].long_term = True
    scene.place_collocated(32, 32, (24, 8), distance=16, long_term=True)
    assert scene.merge_list(BLOCK)[0] == (None, (0, 24, 8))


@pytest.mark.parametrize(("long_term", "near"), [(False, 8), (True, 16)])
def test_mmvd_moves_the_farther_reference_by_the_whole_step(long_term, near):
    scene = Scene()
    scene.slice.references[0][0].long_term = long_term
    cu = scene.merged(BLOCK, 0, merge=MERGE_MMVD, mmvd_distance=2, mmvd_direction=3)
    assert vectors(cu.motion) == ((0, 0, near), (0, 0, -16))


def test_gpm_takes_lists_by_parity_and_stores_both_along_its_line():
    scene = Scene()
    scene.commit(scene.merged(BLOCK, 0, 1, merge=MERGE_GPM, gpm_partition=10))
    assert scene.motion_at(28, 16) == ((0, 0, 0), None)
    assert scene.motion_at(16, 28) == (None, (1, 0, 0))
    assert scene.motion_at(20, 20) == ((0, 0, 0), (1, 0, 0))
    assert scene.context.history.count == 0


def test_block_vectors_come_from_the_left_then_above_then_the_history():
    scene = Scene()
    for x, y, step in ((48, 0, -16), (16, 0, -32), (0, 16, -48)):
        scene.place(x, y, 16, 16, (-1, step, 0), pred_mode=MODE_IBC)
    found = [scene.merged(BLOCK, index, pred_mode=MODE_IBC).motion.mv[0].x for index in range(5)]
    assert found == [-48, -32, -32, -16, 0]
