"""Follows a version of adding-a-tool.md on a copy of the source."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import vcodec


def tool_files(page):
    """The text of each file that the page has the reader write, by its path below `vcodec/extensions/`."""
    return dict(re.findall(r"`vcodec/extensions/(planar_mix/\w+\.py)`.*?```python\n(.*?)```", page, re.DOTALL))


def run_with_tools(files, commands, folder):
    """Run shell commands in `folder`, with a copy of the source in which the tools of `files` are registered."""
    source = folder / "source" / "vcodec"
    shutil.copytree(Path(vcodec.__file__).parent, source)
    for name, code in files.items():
        (source / "extensions" / name).parent.mkdir(exist_ok=True)
        (source / "extensions" / name).write_text(code)
    names = list(dict.fromkeys(name.partition("/")[0] for name in files))
    registry = source / "config" / "registry.py"
    registry.write_text(re.sub(r"(?m)^NAMES = (\([^)]*\))", rf"NAMES = (*\1, *{names})", registry.read_text()))

    first = {"PYTHONPATH": source.parent, "PATH": Path(sys.executable).parent}
    paths = {name: os.pathsep.join([str(path), os.environ.get(name, "")]) for name, path in first.items()}
    result = subprocess.run(
        ["sh", "-ec", commands], cwd=folder, env=os.environ | paths, capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stderr
    return result.stdout
