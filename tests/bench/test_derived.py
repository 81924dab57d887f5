import numpy as np
import pytest

import vcodec
from tests.helpers import moving_frames, y4m_bytes
from vcodec_bench.derived import derive

SOURCE = moving_frames(65, 32, 16)


@pytest.fixture
def frames_of(monkeypatch, tmp_path):
    (tmp_path / "clips").mkdir()
    (tmp_path / "clips" / "carphone_176x144.y4m").write_bytes(y4m_bytes(SOURCE))
    monkeypatch.setenv("VCODEC_TEST_DATA", str(tmp_path))

    def frames_of(name):
        with vcodec.open(derive(name, tmp_path / "derived")) as video:
            return list(video)

    return frames_of


def test_a_loop_repeats_its_source(frames_of):
    assert [frame.to_bytes() for frame in frames_of("carphone_10s")] == [SOURCE[n % 65].to_bytes() for n in range(300)]


def test_a_fade_ends_at_a_fifth(frames_of):
    first, *between, last = frames_of("carphone_fade")
    assert (first.to_bytes(), len(between)) == (SOURCE[0].to_bytes(), 31)
    for faded, plain, black in zip(last.planes, SOURCE[32].planes, (16.0, 128.0, 128.0), strict=True):
        assert np.abs((faded - black) - (plain - black) / 5).max() <= 0.5


def test_uneven_light_is_a_wave_in_luma(frames_of):
    frames = frames_of("carphone_uneven")
    assert frames[0].y[0, 0] == round(0.8 * SOURCE[0].y[0, 0])
    assert frames[12].y[-1, -1] == round(0.55 * SOURCE[12].y[-1, -1])
    assert frames[12].y[0, -1] == round(1.05 * SOURCE[12].y[0, -1])
    assert np.array_equal(frames[12].u, SOURCE[12].u)
