from fractions import Fraction

import pytest

from vcodec.config import Config
from vcodec.encoder.gop import Structure, intra_period_of
from vcodec.syntax.nal import NalType


def plan_video(count, **keys):
    config = Config(**keys)
    structure, plans = Structure(config, intra_period_of(config, Fraction(25))), []
    while structure.next_index < count:
        plans += structure.next_group(count)
    return structure, plans


@pytest.mark.parametrize("gop", ["random-access", "low-delay", "all-intra"])
@pytest.mark.parametrize("period", [0, 1, 2, 7, 32, 33, 50, 64])
@pytest.mark.parametrize("references", [1, 2])
def test_a_decoder_can_follow_every_structure(gop, period, references):
    for count, key_frames in [(1, []), (2, []), (31, []), (33, []), (34, [5, 6]), (90, []), (150, [40, 105])]:
        keys = {"gop": gop, "intra_period": period, "key_frames": key_frames, "candidates": {"references": references}}
        structure, plans = plan_video(count, **keys)
        assert sorted(plan.index for plan in plans) == list(range(count))
        assert {plan.index for plan in plans if plan.nal_type == NalType.IDR_N_LP} == {0, *key_frames}
        by_index, buffer, waiting, last_point = {plan.index: plan for plan in plans}, set(), [], 0
        for plan in plans:
            assert plan.held <= buffer
            assert all(by_index[index].temporal_id <= plan.temporal_id for index in plan.held)
            assert all(by_index[index].is_reference for index in plan.held)
            if plan.nal_type == NalType.TRAIL:
                assert min(plan.held) >= last_point
            last_point = plan.index if plan.is_random_access_point else last_point
            buffer = plan.held | {plan.index}
            assert len(buffer | set(waiting)) <= structure.buffer_size
            assert sum(index > plan.index for index in waiting) <= structure.top_sublayer
            coded_later = [other.index for other in plans[plans.index(plan) + 1 :]]
            waiting = [index for index in [*waiting, plan.index] if index > min(coded_later, default=count)]


@pytest.mark.parametrize("count", [20, 33, 100])
def test_dropping_a_sublayer_halves_the_rate(count):
    _, plans = plan_video(count)
    for top in range(6):
        assert sorted(plan.index for plan in plans if plan.temporal_id <= top) == list(range(0, count, 32 >> top))


def test_intra_pictures_come_at_the_period_and_restart_at_a_key_frame():
    _, plans = plan_video(130, intra_period=50, key_frames=[70])
    assert sorted(plan.index for plan in plans if plan.is_intra) == [0, 50, 70, 120]
    assert {plan.index for plan in plans if plan.nal_type == NalType.RASL} == {*range(33, 50), *range(103, 120)}


@pytest.mark.parametrize(("fps", "period"), [(1, 32), (25, 64), (30, 64), (50, 96), (60, 128)])
def test_the_default_period_is_whole_groups_near_two_seconds(fps, period):
    assert intra_period_of(Config(), Fraction(fps)) == period
