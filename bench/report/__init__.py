"""The outputs of a run: a table for the terminal, results.json, results.csv and report.html."""

from pathlib import Path

from vcodec.media.files import write_file
from vcodec_bench.report.page import to_html
from vcodec_bench.report.tables import to_csv, to_text
from vcodec_bench.results import Results

__all__ = ["to_text", "write_report"]


def write_report(results: Results, folder: Path) -> None:
    for name, render in (("results.json", Results.to_json), ("results.csv", to_csv), ("report.html", to_html)):
        write_file(folder / name, render(results).encode(errors="replace"))
