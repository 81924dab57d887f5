"""Adds the golden files that are missing: `python -m tests.golden.make`. Those that exist are never made again."""

import hashlib
import json
import shutil
import tempfile
from pathlib import Path

import numpy as np

import vcodec
from tests.helpers import moving_frames, raw_bytes, run, y4m_bytes
from vcodec.extensions.registry import TOOLS

FOLDER = Path(__file__).parent
EVERY_STANDARD_TOOL = {name: True for name in vcodec.Config().to_dict()["tools"] if name not in TOOLS}


def shaded(frames):
    """Under light that slopes more and more."""
    slope = np.linspace(-1, 0.5, frames[0].format.width)
    lit = [(frame.y * (1 + 0.06 * time * slope)).clip(0, 255) for time, frame in enumerate(frames)]
    return [
        vcodec.Frame.from_planes([y, *frame.planes[1:]], frame.format) for y, frame in zip(lit, frames, strict=True)
    ]


def text_screen():
    """A few glyphs in a few colours, repeated and scrolling."""
    rng = np.random.default_rng(0)
    glyphs = rng.integers(0, 256, (4, 3), np.uint8)[rng.integers(0, 2, (12, 8, 8)) * rng.integers(1, 4, (12, 1, 1))]
    page = glyphs[rng.integers(0, 12, (16, 16))].swapaxes(1, 2).reshape(128, 128, 3)
    format = vcodec.VideoFormat(128, 96, vcodec.ChromaFormat.YUV444, fps=25)
    return [vcodec.Frame.from_rgb(page[5 * time : 5 * time + 96], format) for time in range(3)]


def streams():
    """The name, the frames and the config keys of each."""
    moving, slow = moving_frames(9, 160, 96), {"preset": "slow", "qp": 27}
    yield "standard", moving, slow | {"tools": EVERY_STANDARD_TOOL, "picture_hash": "md5"}
    yield "screen-444", text_screen(), slow | {"tools": EVERY_STANDARD_TOOL}
    yield "lossless", moving_frames(2, 32, 32), {"lossless": True}
    yield "low-delay-422-10", moving_frames(5, 66, 34, 2, 10), {"gop": "low-delay", "color_transfer": "pq"}
    yield "odd-size", moving_frames(2, 65, 33), {}
    yield "original-rate", moving_frames(9), {"original_rate": {"fps": "240000/1001", "other_fps": [60]}}
    yield "extended", shaded(moving), slow | {"extended": True, "tools": dict.fromkeys(TOOLS, True)}
    for tool in TOOLS:
        only = {name: name == tool for name in TOOLS}
        yield f"extended-{tool}", shaded(moving), slow | {"extended": True, "tools": only}


def main():
    manifest_path = FOLDER / "streams.json"
    manifest = json.loads(manifest_path.read_text()) if manifest_path.exists() else {}
    with tempfile.TemporaryDirectory() as scratch:
        recon = Path(scratch, "recon.y4m")
        for name, frames, keys in streams():
            if name not in manifest:
                stats = vcodec.encode(frames, FOLDER / f"{name}.bit", vcodec.Config(keys, recon=recon))
                with vcodec.open(recon) as video:
                    md5 = hashlib.md5(raw_bytes(video)).hexdigest()
                manifest[name] = {
                    "md5": md5,
                    "uses": " ".join(tool for tool, share in stats.tool_usage.items() if share),
                }
        manifest_path.write_text(json.dumps(manifest, indent=1) + "\n")
        if not (FOLDER / "config.yaml").exists():
            config = vcodec.Config(extended=True, original_rate={"scale": 8, "other_fps": [60]})
            (FOLDER / "config.yaml").write_text(config.to_yaml())
        if not (FOLDER / "results.json").exists():
            Path(scratch, "clip.y4m").write_bytes(y4m_bytes(moving_frames(5)))
            assert (
                run("vcbench", "clip.y4m", "--qps", "27,37", "--peer", "x264", "-o", ".", cwd=scratch).returncode == 0
            )
            shutil.copy(Path(scratch, "results.json"), FOLDER)


if __name__ == "__main__":
    main()
