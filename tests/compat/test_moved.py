"""What a script for release 0.1.0 imports is still there."""

import inspect
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from vcodec.compat.moved import MOVED

LINES = [line.split() for line in Path(__file__).with_name("names-0.1.0.txt").read_text().splitlines()]
RELEASED = {module: names for module, *names in LINES}

# The numbered table of hooks, a kernel that only its hook called, and the arrays that a tool's parameters were copied
# to by their order. No tool used them: only a change to the codec's own source could.
REBUILT = {
    "vcodec.extensions.hooks": {"call_each", "call_until_done"},
    "vcodec.coding.state.extensions": {"Extensions.kernels"},
    "vcodec.extensions.graded_slice_weights.coding": {"replace_weighting"},
    "vcodec.extensions.windowed_refinement.window": {"Rules.margin", "Rules.point"},
}
# These ran code that was never published.
DELETED = {"vcodec_bench.kernels.spikes": {"spike_folder", "spike_speeds"}}


def has_member(owner, name):
    return hasattr(owner, name) or any(name in getattr(base, "__annotations__", ()) for base in owner.__mro__)


def faults_of(released_path, names):
    module = import_module(released_path)
    for entry in names:
        path, bracket, parameters = entry.removesuffix(")").partition("(")
        name, _, member = path.partition(".")
        found = getattr(module, name, None)
        if path in (REBUILT | DELETED).get(released_path, ()):
            continue
        if found is None or (member and not has_member(found, member)):
            yield f"{module.__name__}:{path} is gone"
        elif bracket:
            function = getattr(found, member) if member else found
            present = list(inspect.signature(getattr(function, "function", function)).parameters)
            released = parameters.split(",") if parameters else []
            if present[: len(released)] != released:
                yield f"{module.__name__}:{path} takes {present}, not {released}"


def test_every_released_module_imports_with_its_functions_and_classes():
    assert len(RELEASED) > 400
    assert [fault for path, names in RELEASED.items() for fault in faults_of(path, names)] == []


def test_the_table_leads_from_released_names_to_present_ones():
    for old, new in MOVED.items():
        module, _, name = old.partition(":")
        assert module in RELEASED
        if not name:
            assert import_module(old) is import_module(new)
            assert import_module(new).__spec__.name == new
        elif "." not in name:
            home, _, present = new.partition(":")
            assert getattr(import_module(module), name) is vars(import_module(home))[present or name]


@pytest.mark.parametrize(
    "statement",
    [
        "from vcodec.extensions.tool import Tool",
        "from vcodec.extensions import registry; registry.NAMES",
        "import vcodec.extensions.ipf",
        "import vcodec.decoder.description; vcodec.decoder.description.describe_stream",
        "from vcodec.encoder.rate import RateControl",
        "from vcodec_bench.draw.sheet import draw_sheet",
        "import pickle; pickle.loads(b'cvcodec.fetches\\nFetches\\n.')",
    ],
)
def test_a_former_path_may_be_the_first_import(statement):
    subprocess.run([sys.executable, "-c", statement], check=True)


def test_an_unknown_name_is_still_an_error():
    with pytest.raises(ImportError, match="no_such_name"):
        from vcodec.encoder.rate import no_such_name  # noqa: F401
    with pytest.raises(ModuleNotFoundError):
        import_module("vcodec.decoder.no_such_module")


def run_module(name, *arguments):
    command = [sys.executable, "-m", f"vcodec_bench.{name}", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize("name", ["decoder_speed", "kernels", "split_training", "thread_estimate"])
def test_a_released_command_gives_its_usage(name):
    assert run_module(name, "--help").lower().startswith("usage:")


def test_the_released_commands_that_write_a_file_still_do(tmp_path):
    run_module("sample", tmp_path / "sample.y4m")
    assert (tmp_path / "sample.y4m").read_bytes().startswith(b"YUV4MPEG2 ")
    shutil.copy(Path(__file__).with_name("tradeoff-0.1.0.csv"), tmp_path / "plot.csv")
    run_module("tradeoff", tmp_path / "plot.csv")
    assert "<svg" in (tmp_path / "plot.svg").read_text()
