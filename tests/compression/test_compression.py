"""No preset needs more bits than it did. guard.py has the method."""

import pytest

from tests.compression.guard import CLIPS, SEEDS, VARIANTS, bd_rates, complaint, stored_curves


@pytest.mark.parametrize("variant", VARIANTS)
def test_compression_is_as_stored(variant):
    message = complaint(bd_rates(variant))
    assert message is None, message


def verdict_on(change):
    """The complaint about an encoder whose points are the stored ones after `change`, and the sets that it took."""
    stored, seeds = stored_curves(), []

    def measure(variant, seed):
        seeds.append(seed)
        names = (f"{variant} {clip} {seed}" for clip in CLIPS)
        return {name: [change(seed, *point) for point in stored[name]] for name in names}

    return complaint(bd_rates("medium", measure)), len(seeds)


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


def test_only_a_variant_that_has_moved_takes_further_sets():
    assert verdict_on(lambda seed, *point: point) == (None, 1)
    assert verdict_on(lambda seed, size, y, yuv: (size * (1 if seed else 1.012), y, yuv)) == (None, len(SEEDS))
