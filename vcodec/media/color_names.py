"""Colour descriptions as text: FFmpeg's names for the code points of H.273, and x265's notation for HDR."""

import re
from dataclasses import dataclass

from vcodec.media.format import ContentLight, MasteringDisplay


@dataclass(frozen=True)
class CodePoints:
    """The names of the values of one colour property."""

    names: dict[int, str]
    synonyms: dict[str, int]  # other names that users may type

    def find(self, text: str) -> int | None:
        """Return the code point of a name, a synonym or a number; None if it is not known."""
        text = text.strip().lower()
        codes = {spelling: code for code, name in self.names.items() for spelling in (name, str(code))}
        return (codes | self.synonyms).get(text)

    def code(self, text: str) -> int:
        """Return what `find` does, or raise ValueError with the names that are known."""
        code = self.find(text)
        if code is None:
            raise ValueError("one of " + ", ".join([*self.names.values(), *self.synonyms]))
        return code


# fmt: off
PRIMARIES = CodePoints(
    {1: "bt709", 2: "unknown", 4: "bt470m", 5: "bt470bg", 6: "smpte170m", 7: "smpte240m", 8: "film", 9: "bt2020",
     10: "smpte428", 11: "smpte431", 12: "smpte432", 22: "ebu3213"},
    {"bt601": 6, "dci-p3": 11, "display-p3": 12},
)
TRANSFERS = CodePoints(
    {1: "bt709", 2: "unknown", 4: "bt470m", 5: "bt470bg", 6: "smpte170m", 7: "smpte240m", 8: "linear", 9: "log100",
     10: "log316", 11: "iec61966-2-4", 12: "bt1361e", 13: "iec61966-2-1", 14: "bt2020-10", 15: "bt2020-12",
     16: "smpte2084", 17: "smpte428", 18: "arib-std-b67"},
    {"bt601": 6, "srgb": 13, "pq": 16, "hlg": 18},
)
MATRICES = CodePoints(
    {0: "gbr", 1: "bt709", 2: "unknown", 4: "fcc", 5: "bt470bg", 6: "smpte170m", 7: "smpte240m", 8: "ycgco",
     9: "bt2020nc", 10: "bt2020c", 11: "smpte2085", 12: "chroma-derived-nc", 13: "chroma-derived-c", 14: "ictcp"},
    {"bt601": 6, "bt2020": 9},
)
LOCATIONS = CodePoints(
    {0: "left", 1: "center", 2: "topleft", 3: "top", 4: "bottomleft", 5: "bottom"},
    {"centre": 1},
)
# fmt: on


def parse_mastering_display(text: str) -> MasteringDisplay:
    pair = r"\(([0-9]{1,10}),([0-9]{1,10})\)"
    match = re.fullmatch(f"G{pair}B{pair}R{pair}WP{pair}L{pair}", text.upper().replace(" ", ""))
    if match:
        gx, gy, bx, by, rx, ry, wx, wy, brightest, darkest = map(int, match.groups())
        if max(gx, gy, bx, by, rx, ry, wx, wy) <= 50_000 and darkest < brightest < 2**32:
            return MasteringDisplay(((gx, gy), (bx, by), (rx, ry)), (wx, wy), brightest, darkest)
    raise ValueError("like G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,1)")


def parse_content_light(text: str) -> ContentLight:
    match = re.fullmatch(r"([0-9]{1,5}),([0-9]{1,5})", text.replace(" ", ""))
    if not match or max(map(int, match.groups())) > 0xFFFF:
        raise ValueError("MaxCLL,MaxFALL up to 65535, such as 1000,400")
    return ContentLight(int(match[1]), int(match[2]))
