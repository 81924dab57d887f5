"""Predicted vectors, affine models and sub-block motion, against values worked out by hand."""

import pytest

from tests.coding.motion.scene import Scene, points, vectors
from vcodec.coding.motion.affine import uses_fallback
from vcodec.coding.motion.derive import ALL_LINES, derive_row_motion
from vcodec.coding.state.blocks import MERGE_SUBBLOCK
from vcodec.coding.state.motion import PRED_BI

BLOCK = (16, 16, 16, 16)


@pytest.mark.parametrize(("shift", "expected"), [(2, (28, -24)), (3, (32, -24)), (4, (32, -16)), (6, (64, 0))])
def test_predictor_is_rounded_to_the_resolution(shift, expected):
    scene = Scene()
    scene.place(0, 16, 16, 16, (0, 24, -24))
    cu = scene.predicted(BLOCK, [(1, 0)], amvr_shift=shift)
    assert vectors(cu.motion) == ((0, *expected), None)
    assert cu.motion.half_sample_filter == (shift == 3)


def test_predictor_comes_from_either_list_but_only_from_the_same_picture():
    scene = Scene()
    scene.slice.references[1][1].poc = 4
    scene.place(16, 0, 16, 16, None, (1, 8, 12))
    scene.place(0, 16, 16, 16, (1, 40, 40))
    assert vectors(scene.predicted(BLOCK).motion)[0] == (0, 8, 12)


def test_vectors_wrap_at_18_bits():
    scene = Scene()
    scene.place(0, 16, 16, 16, (0, 131068, 0))
    assert vectors(scene.predicted(BLOCK, [(2, 0)]).motion)[0] == (0, -131068, 0)


def test_symmetric_difference_is_mirrored():
    scene = Scene()
    scene.slice.symmetric_ref_idx[1] = 1
    cu = scene.predicted(BLOCK, [(3, -1)], lists=PRED_BI, symmetric_mvd=True)
    assert vectors(cu.motion) == ((0, 12, -4), (1, -12, 4))


def test_affine_differences_build_on_the_first_and_sub_blocks_take_their_centres():
    scene = Scene()
    cu = scene.predicted(BLOCK, [(1, 1), (4, 0)], affine=1)
    assert points(cu) == [(4, 4), (20, 4)]
    assert [scene.motion_at(x, y)[0] for x, y in ((16, 16), (28, 16), (16, 28))] == [(0, 6, 6), (0, 18, 6), (0, 6, 18)]


def test_widely_spread_sub_blocks_fall_back_to_one_vector():
    scene = Scene()
    cu = scene.predicted(BLOCK, [(0, 0), (100, 0)], affine=1)
    assert uses_fallback(cu, 0)
    assert scene.motion_at(16, 16) == scene.motion_at(28, 28) == ((0, 200, 200), None)


def test_a_neighbours_model_is_continued():
    scene = Scene()
    scene.place_affine(0, 16, 16, 16, [(0, 0), (16, 0), (0, 32)])
    assert points(scene.merged(BLOCK, 0, merge=MERGE_SUBBLOCK)) == [(16, 0), (32, 0), (16, 32)]
    assert points(scene.predicted(BLOCK, affine=1)) == [(16, 0), (32, 0)]


def test_a_model_from_the_ctu_row_above_is_seen_through_its_bottom_edge():
    scene = Scene()
    scene.place_affine(0, 48, 16, 16, [(0, 0), (16, 0), (0, 32)])
    assert points(scene.merged((0, 64, 16, 16), 0, merge=MERGE_SUBBLOCK)) == [(2, 28), (14, 28), (2, 40)]


def test_models_are_constructed_from_the_corners():
    scene = Scene(six_parameter_affine=True)
    scene.place(0, 0, 16, 16, (0, 0, 0))
    scene.place(16, 0, 16, 16, (0, 8, 0))
    scene.place(0, 16, 16, 16, (0, 4, 16))
    found = [points(scene.merged(BLOCK, index, merge=MERGE_SUBBLOCK)) for index in range(4)]
    assert found == [[(0, 0), (8, 0), (4, 16)], [(0, 0), (8, 0)], [(0, 0), (16, -4)], [(0, 0), (0, 0)]]


def test_sbtmvp_follows_the_left_neighbour_into_the_collocated_picture():
    scene = Scene(sbtmvp=True)
    scene.place(0, 16, 16, 16, None, (0, 128, 0))
    scene.place_collocated(32, 24, (8, 0), distance=4)
    scene.place_collocated(24, 16, (0, 20), distance=4)
    assert scene.merged(BLOCK, 0, merge=MERGE_SUBBLOCK).affine == 0
    assert scene.motion_at(20, 20) == ((0, 0, 20), None)
    assert scene.motion_at(16, 24) == ((0, 8, 0), None)


def test_a_row_tells_how_much_of_its_references_it_needs_and_stores_its_motion():
    scene = Scene()
    scene.commit(scene.predicted((0, 0, 64, 64), [(0, 400)]))
    assert 64 + 100 + 4 <= derive_row_motion(scene.coded, 0) <= 64 + 100 + 16
    stored = scene.coded.picture.motion[7]
    assert (stored.lists, stored.mv[0].y, stored.poc_distance[0]) == (1, 1600, 4)
    assert derive_row_motion(scene.coded, 1) == 0
    scene.slice.references[0][0].scaled = True
    assert derive_row_motion(scene.coded, 0) == ALL_LINES
