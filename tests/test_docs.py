"""The manual's links lead somewhere, and the files that it names exist."""

import re
from pathlib import Path

import pytest

from vcodec import Config
from vcodec.config.registry import TOOLS

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
SOURCES = [path.as_posix() for top in ("vcodec", "cli", "bench", "tests") for path in (ROOT / top).rglob("*.py")]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def anchors_of(page):
    titles = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@each_page
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors_of(target), f"{name}#{anchor}"


@each_page
def test_the_named_files_exist(page):
    names = [name for name in re.findall(r"`([\w/]+\.py)`", page.read_text()) if "planar_mix" not in name]
    assert [name for name in names if not any(path.endswith(f"/{name}") for path in SOURCES)] == []


def test_the_index_leads_from_every_standard_tool_to_its_files():
    table = (ROOT / "docs" / "architecture.md").read_text().partition("\n| Tool |")[2].partition("\n\n")[0]
    header, _, *rows = (line.split("|") for line in f"| Tool |{table}".splitlines())
    folders = [re.search(r"`(.*)`", cell)[1] for cell in header[2:-1]]
    for row in rows:
        for folder, cell in zip(folders, row[2:-1], strict=True):
            assert all((ROOT / "vcodec" / folder / name).exists() for name in re.findall(r"`(.*?)`", cell)), cell
    switches = {name for row in rows for name in re.findall(r"`(\w+)`", row[1])}
    assert switches == set(Config().to_dict()["tools"]) - set(TOOLS)
