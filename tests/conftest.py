"""Fixtures for the whole suite. Plain functions are in tests/helpers.py."""

import signal

import pytest

pytest.register_assert_rewrite("tests.helpers")

from tests.helpers import moving_frames, y4m_bytes  # noqa: E402


def pytest_addoption(parser):
    parser.addoption("--all-streams", action="store_true", help="decode every conformance stream, not a quick subset")


def pytest_configure():
    """A shell starts a background job with Ctrl-C ignored, and the commands under test would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def make_clip(tmp_path):
    """Write a generated Y4M clip and return its path; the keywords are those of `moving_frames`."""

    def make(name="clip.y4m", tags=None, **options):
        path = tmp_path / name
        path.write_bytes(y4m_bytes(moving_frames(**options), tags))
        return path

    return make
