"""What is compiled again, what is loaded, and what checked mode catches. Each case runs in processes of its own."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from textwrap import dedent

import pytest

SHARED = """
from vcodec.jit import Int16, Int32, Ptr, Struct, array, inline, table

OFFSET = 1
WEIGHTS = table(Int16, [10, 20])

class Box(Struct):
    first: Int32
    value: Int32
    cells: Ptr[Int16] = array(4)

@inline
def twice(value: int) -> int:
    return 2 * value
"""
CALLEE = """
from vcodec.jit import kernel

@kernel
def base() -> int:
    return 1000
"""
CALLER = """
from vcodec.jit import kernel
from vcodec_test_callee import base
from vcodec_test_shared import OFFSET, WEIGHTS, Box, twice

@kernel
def run(box: Box) -> int:
    'A docstring.'
    return base() + twice(box.value) + OFFSET + WEIGHTS[1]
"""
MAIN = """
import sys
from vcodec_test_caller import Box, run
print(run(Box(value=100)), "numba" in sys.modules)
"""


class Project:
    def __init__(self, folder):
        self.folder, self.cache = folder, folder / "cache"
        for name, text in {"shared": SHARED, "callee": CALLEE, "caller": CALLER}.items():
            self.path(name).write_text(text)

    def path(self, name):
        return self.folder / f"vcodec_test_{name}.py"

    def edit(self, name, old, new):
        assert old in self.path(name).read_text()
        self.path(name).write_text(self.path(name).read_text().replace(old, new))

    def start(self, script=MAIN, **variables):
        (self.folder / "main.py").write_text(dedent(script))
        settings = {"VCODEC_CACHE_DIR": str(self.cache), "VCODEC_CHECKED": "0", "PYTHONDONTWRITEBYTECODE": "1"}
        environment = {**os.environ, **settings, **variables}
        return subprocess.run(
            [sys.executable, self.folder / "main.py"], env=environment, capture_output=True, text=True, check=False
        )

    def objects(self):
        return {(path.name, path.stat().st_mtime_ns) for path in self.cache.glob("*.kernels")}

    def run(self):
        """Return the result, and the modules that were compiled for it."""
        before, done = self.objects(), self.start()
        assert done.returncode == 0, done.stderr
        result, imported_numba = done.stdout.split()
        assert imported_numba == "False"
        return int(result), sorted(
            name.split("-")[0].removeprefix("vcodec_test_") for name, _ in self.objects() - before
        )


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_only_what_an_edit_reaches_is_compiled_again(project):
    assert project.run() == (1221, ["callee", "caller"])
    assert project.run() == (1221, [])
    edits = [
        ("callee", "1000", "2000", 2221, ["callee"]),
        ("caller", "    return", "    # a comment\n    return", 2221, []),
        ("caller", "A docstring", "Other words", 2221, []),
        ("shared", "OFFSET = 1", "OFFSET = 2", 2222, ["caller"]),
        ("shared", "[10, 20]", "[10, 30]", 2232, ["caller"]),
        ("shared", "2 * value", "3 * value", 2332, ["caller"]),
        ("shared", "array(4)", "array(8)", 2332, []),
        ("shared", "first: Int32", "first: int", 2332, ["caller"]),
        (
            "callee",
            "() -> int:\n    return 2000",
            "(bonus: int = 7) -> int:\n    return bonus",
            339,
            ["callee", "caller"],
        ),
    ]
    for module, old, new, result, compiled in edits:
        project.edit(module, old, new)
        assert project.run() == (result, compiled), new


def test_a_changed_word_is_compiled_again_and_an_unknown_one_is_a_mistake(project):
    project.edit("shared", "from vcodec.jit", "from typing import Literal\nfrom vcodec.jit")
    project.edit("shared", "first: Int32", 'first: Literal["near", "far"]')
    project.edit("caller", "base() +", 'int(box.first == "near") + base() +')
    assert project.run()[0] == 1222
    project.edit("caller", '"near"', '"far"')
    assert project.run() == (1221, ["caller"])
    project.edit("caller", '"far"', '"fir"')
    assert "'fir' is not a word of Literal['near', 'far']" in project.start().stderr


def test_a_truncated_or_shared_object_is_built_again(project):
    project.run()
    callee, caller = sorted(project.cache.glob("*.kernels"))
    callee.write_bytes(callee.read_bytes()[:-40])
    caller.chmod(0o666)
    assert project.run() == (1221, ["callee", "caller"])


@pytest.mark.parametrize("fault", ["open to others", "not a folder"])
def test_an_unusable_cache_gives_one_warning_and_the_result(project, fault):
    if fault == "open to others":
        project.cache.mkdir()
        project.cache.chmod(0o777)
    else:
        project.cache.write_text("")
    done = project.start()
    assert done.stdout.split()[0] == "1221"
    assert done.stderr.count("the kernel cache cannot be used") == 1
    assert not project.objects()


def test_first_runs_at_once_all_succeed(project):
    (project.folder / "main.py").write_text(MAIN)
    environment = {**os.environ, "VCODEC_CACHE_DIR": str(project.cache)}
    command = [sys.executable, project.folder / "main.py"]
    with ThreadPoolExecutor(4) as pool:
        outputs = list(pool.map(lambda _: subprocess.check_output(command, env=environment), range(4)))
    assert {output.split()[0] for output in outputs} == {b"1221"}
    assert len(project.objects()) == 2


def test_a_mistake_in_a_kernel_is_raised_with_its_place(project):
    project.edit("caller", "box.value", "box.valve")
    done = project.start()
    assert "has no field valve" in done.stderr
    assert "vcodec_test_caller.py" in done.stderr


CHECKED = """
    import sys
    from vcodec.jit import Int16, Ptr, allocate, inline, kernel, null
    from vcodec.jit.simd import load, total
    from vcodec_test_shared import Box

    @inline
    def helper(values: Ptr[Int16], index: int) -> int:
        return total(load(values, index, 4))

    @kernel
    def probe(box: Box, values: Ptr[Int16], case: int, index: int) -> int:
        if case == 0:
            return values[index]
        if case == 1:
            return helper(values, index)
        if case == 2:
            return box.cells[index]
        return (box if index else null(Box)).value

    for index in {indices}:
        print(probe(Box(), allocate(Int16, 8), {case}, index), flush=True)
"""


@pytest.mark.parametrize(
    ("case", "indices", "fault"),
    [(0, (0, -1), "outside"), (1, (4, 5), "outside"), (2, (3, 4), "outside"), (3, (1, 0), "null struct")],
)
def test_checked_mode_stops_at_the_first_bad_access(project, case, indices, fault):
    done = project.start(CHECKED.format(case=case, indices=indices), VCODEC_CHECKED="1")
    assert (done.returncode, done.stdout) == (70, "0\n")
    assert "kernel __main__.probe" in done.stderr
    assert fault in done.stderr
