"""The data folder, which holds the real clips and streams that docs/clips.md lists."""

import os
from pathlib import Path

from vcodec import InputError

FOLDER_VARIABLE = "VCODEC_TEST_DATA"
DEFAULT_FOLDER = "../shared"


def data_folder() -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE) or DEFAULT_FOLDER).resolve()


def data_file(name: str) -> Path:
    """The file at `name` within the data folder, which must exist."""
    path = data_folder() / name
    if not path.is_file():
        raise InputError(
            f"{name} is not in the data folder, {data_folder()}; {FOLDER_VARIABLE} names that folder, "
            "and docs/clips.md says where each file is published"
        )
    return path
