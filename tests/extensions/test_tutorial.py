import json
import re
from pathlib import Path

from tests.extensions.tutorial import run_with_tools, tool_files

PAGE = (Path(__file__).parents[2] / "docs" / "adding-a-tool.md").read_text()


def test_the_tutorial_gives_a_working_tool(make_clip, tmp_path):
    files = tool_files(PAGE)
    assert len(files) == 3
    make_clip("clip.y4m", count=4, width=128, height=96)
    output = run_with_tools(files, re.search(r"```sh\n(.*?)```", PAGE, re.DOTALL)[1], tmp_path)
    assert re.search(r"planar_mix=\d", output)
    points = json.loads((tmp_path / "report" / "results.json").read_text())["points"]
    assert {point["tool_usage"]["planar_mix"] > 0 for point in points} == {False, True}
