"""No preset needs more bits than it did. guard.py has the method."""

import pytest

from tests.compression.guard import CLIPS, SEEDS, VARIANTS, compare, complaint, stored


@pytest.mark.parametrize("variant", VARIANTS)
def test_compression_is_as_stored(variant):
    message = complaint(*compare(variant))
    assert message is None, message


def verdict_on(change=lambda seed, *point: point, **usage):
    """The complaint about an encoder whose points are the stored ones after `change`, and the sets that it took."""
    seeds = []

    def measure(variant, seed):
        seeds.append(seed)
        found = stored(variant, seed)
        curves = {clip: [change(seed, *point) for point in found[clip]] for clip in CLIPS}
        return curves | {"usage": found["usage"] | usage}

    return complaint(*compare("medium", measure)), len(seeds)


@pytest.mark.parametrize(
    ("change", "word"),
    [
        (lambda seed, size, y, yuv: (size * 1.01, y, yuv), "worse"),
        (lambda seed, size, y, yuv: (size, y - 0.1, yuv + 0.1), "worse"),
        (lambda seed, size, y, yuv: (size, y + 0.1, yuv - 0.1), "worse"),
        (lambda seed, size, y, yuv: (size * 0.99, y, yuv), "better"),
    ],
)
def test_a_change_of_a_percent_by_either_metric_is_noticed(change, word):
    assert verdict_on(change)[0].startswith(f"compression is {word}")


def test_a_tool_that_is_no_longer_chosen_is_noticed():
    assert verdict_on(dmvr=0, lfnst=0)[0].startswith("the usage of dmvr, lfnst has halved")


def test_only_a_variant_that_has_moved_takes_further_sets():
    assert verdict_on() == (None, 1)
    assert verdict_on(lambda seed, size, y, yuv: (size * (1 if seed else 1.012), y, yuv)) == (None, len(SEEDS))
