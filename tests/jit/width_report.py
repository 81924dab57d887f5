"""What must not depend on the vector width. `python -m tests.jit.width_report` prints it as JSON."""

import hashlib
import json
from pathlib import Path

import vcodec
from tests.encoder.streams import encode, stream_of
from tests.helpers import raw_bytes
from vcodec.config.registry import TOOLS
from vcodec.dsp.lanes import LANES
from vcodec.jit.target import pair_product_bits
from vcodec_bench.kernels import case_modules, load_cases
from vcodec_bench.scenes import scene_frames

GOLDEN = Path(__file__).parents[1] / "golden"
_STANDARD_TOOLS = {name: True for name in vcodec.Config().to_dict()["tools"] if name not in TOOLS}
# Widths that leave a part of a vector over, at any width of vector.
ENCODES = {
    "standard": (("lights", 5, 168, 104, 1, 10), {"preset": "slow", "qp": 27, "tools": {"lmcs": True}}),
    "screen": (("screen", 3, 104, 72, 3, 8), {"gop": "low-delay", "tools": _STANDARD_TOOLS}),
    "extended": (("lights", 5, 168, 104), {"qp": 27, "extended": True, "tools": dict.fromkeys(TOOLS, True)}),
}


def encoded_md5s():
    streams = {name: stream_of(encode(scene_frames(*clip), keys)) for name, (clip, keys) in ENCODES.items()}
    return {name: hashlib.md5(stream).hexdigest() for name, stream in streams.items()}


def report():
    encoded = encoded_md5s()  # first, as it has most kernels compiled side by side
    cases = [(case.name, case.matches_reference()) for module in case_modules() for case in load_cases(module, 1)]
    return {
        "form": [pair_product_bits(), LANES],
        "encoded": encoded,
        "cases": len(cases),
        "wrong_cases": [name for name, matches in cases if not matches],
        "decoded": {
            path.stem: hashlib.md5(raw_bytes(vcodec.decode(path))).hexdigest() for path in GOLDEN.glob("*.bit")
        },
    }


if __name__ == "__main__":
    print(json.dumps(report()))
