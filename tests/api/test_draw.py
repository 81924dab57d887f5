import imageio.v3 as iio
import numpy as np

import vcodec
from tests.helpers import run


def test_each_picture_is_drawn_with_its_own_modes(tmp_path):
    grey = vcodec.Frame.from_bytes(bytes([128]) * 38400, vcodec.VideoFormat(160, 160))
    vcodec.encode([grey] * 3, tmp_path / "flat.bit")
    result = run("vcinfo", "-", "--draw", tmp_path / "new", stdin=(tmp_path / "flat.bit").read_bytes())
    assert result.returncode == 0
    sheets = sorted((tmp_path / "new").iterdir())
    assert [path.name for path in sheets] == ["0000.png", "0001.png", "0002.png"]
    strongest = [np.argmax(iio.imread(path)[100:1300, 100:1280].mean(axis=(0, 1))) for path in sheets]
    assert strongest == [0, 1, 1]  # red for intra, green for skip
