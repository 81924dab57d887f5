"""Follows docs/adding-a-tool.md on a copy of the source."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import vcodec

PAGE = (Path(__file__).parents[2] / "docs" / "adding-a-tool.md").read_text()


def test_the_tutorial_gives_a_working_tool(make_clip, tmp_path):
    shutil.copytree(Path(vcodec.__file__).parent, tmp_path / "source" / "vcodec")
    files = re.findall(r"`(vcodec/extensions/planar_mix/\w+\.py)`.*?```python\n(.*?)```", PAGE, re.DOTALL)
    assert len(files) == 3
    for name, code in files:
        (tmp_path / "source" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "source" / name).write_text(code)
    registry = tmp_path / "source" / "vcodec" / "config" / "registry.py"
    registry.write_text(re.sub(r"(?m)^NAMES = (\([^)]*\))", r'NAMES = (*\1, "planar_mix")', registry.read_text()))

    make_clip("clip.y4m", count=4, width=128, height=96)
    search_path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "source"), "PATH": search_path}
    commands = re.search(r"```sh\n(.*?)```", PAGE, re.DOTALL)[1]
    result = subprocess.run(
        ["sh", "-ec", commands], cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stderr
    assert re.search(r"planar_mix=\d", result.stdout)
    points = json.loads((tmp_path / "report" / "results.json").read_text())["points"]
    assert {point["tool_usage"]["planar_mix"] > 0 for point in points} == {False, True}
