"""Tools that were written for release 0.1.0 work unchanged, and decode the stream that it made with them."""

import json
import shutil
from pathlib import Path

from tests.extensions.tutorial import run_with_tools, tool_files

FOLDER = Path(__file__).parent
PLANAR_MIX = tool_files((FOLDER / "adding-a-tool-0.1.0.md").read_text())

# It uses the hook and the kernels whose arguments have changed, renamed fields, and a key that Struct has taken.
FIRST_LIST = {
    "first_list/__init__.py": """
from dataclasses import dataclass
from typing import Literal

from vcodec.config.keys import key
from vcodec.extensions.tool import Tool


@dataclass(frozen=True)
class Parameters:
    block: Literal["any", "wide"] = key("wide", "the areas in which bi-prediction takes list 0 alone")


TOOL = Tool("bi-prediction from one list", Parameters)
""",
    "first_list/coding.py": """
from vcodec.coding.inter.block import predict_samples
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion
from vcodec.extensions.registry import parameter_index
from vcodec.jit import Int16, Ptr, Sample, kernel

BLOCK = parameter_index("first_list", "block")


@kernel
def replace_weighting(
    context: Context, motion: Motion, component: int, x: int, y: int, width: int, height: int,
    first: Ptr[Int16], second: Ptr[Int16], target: Ptr[Sample], stride: int,
) -> bool:
    if motion.ref_idx[0] < 0 or (context.sps.extensions.parameters[BLOCK] == 1 and width < height):
        return False
    reference, mv = context.slice.references[0][motion.ref_idx[0]], motion.mv[0]
    predict_samples(context, reference, component, x, y, width, height, mv.x, mv.y, False, target, stride)
    return True
""",
    "first_list/search.py": """
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.jit import kernel


@kernel
def search_ciip(inter: InterSearch) -> bool:
    return inter.blank.width > 16
""",
}

# Release 0.1.0 made the stored stream so, from the same clip. Its pictures carry their MD5s, which vcdec checks.
ENCODE = (
    "vcenc clip.y4m --preset fast --qp 24 --extended --set tools.planar_mix=true --set planar_mix.weight=1"
    " --set tools.first_list=true --set tools.dmvr=false --set tools.bdof=false --set picture_hash=md5 -o new.bit"
)


def test_released_tools_decode_their_stream_and_encode_a_new_one(make_clip, tmp_path):
    make_clip("clip.y4m", count=5, width=128, height=96)
    shutil.copy(FOLDER / "tools-0.1.0.bit", tmp_path / "old.bit")
    commands = f"{ENCODE}; for name in old new; do vcinfo $name.bit --json > $name.json; done"
    run_with_tools(PLANAR_MIX | FIRST_LIST, commands, tmp_path)
    for name in ("old", "new"):
        info = json.loads((tmp_path / f"{name}.json").read_text())
        assert (info["frames"], info["damage"]) == (5, [])
        assert info["sei"] == {"decoded_picture_hash": 5}
        assert info["tools"]["first_list"]
        assert info["tool_usage"]["planar_mix"] > 0
