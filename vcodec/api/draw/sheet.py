"""Draws one frame's sheet: the picture with partitions, modes and motion, a legend, and a map of each tool's blocks."""

import math
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from vcodec.coding.motion.gpm import line_offset
from vcodec.coding.state import blocks
from vcodec.decoder import DecodedFrame
from vcodec.tables.gpm import COSINES, PARTITIONS

Box = tuple[int, int, int, int]  # x, y, width and height in luma samples
Rgb = tuple[int, int, int]

MODE_COLORS: dict[str, Rgb] = {
    "intra": (230, 60, 50),
    "inter": (40, 110, 255),
    "merge": (0, 190, 200),
    "skip": (70, 180, 70),
    "subblock motion": (150, 90, 255),
    "CIIP": (255, 160, 0),
    "GPM": (255, 80, 200),
    "IBC": (160, 120, 60),
    "palette": (240, 240, 120),
}
_LIST_COLORS: tuple[Rgb, Rgb] = ((255, 255, 0), (120, 255, 255))
_WHITE, _BLACK, _PAPER, _HIGHLIGHT = (255, 255, 255), (0, 0, 0), (24, 26, 30), (255, 170, 0)
_TINT = 80  # the opacity of a mode's colour, of 255
_LEAST_SIDE = 1200  # smaller pictures are enlarged, so that a 4x4 block can be seen
_MARGIN = 12
_LINE = 24  # the height of a line of text
_MAP_WIDTH = 236
_line_offset = cast(Any, line_offset).function  # the inline helper's body is plain Python too
_FONT = ImageFont.load_default(15)


@dataclass(frozen=True)
class Decisions:
    """What the encoder chose for one picture, copied out of the decoder."""

    units: NDArray[Any]  # CodingUnit records
    tools: dict[str, tuple[float, list[Box]]]  # for each tool in use, its share of the samples and its blocks
    ctu_size: int
    origin: tuple[int, int]  # of the conformance window in the coded picture, in luma samples


class _Canvas:
    """The luma of a frame at some scale, drawn on in the coordinates of the coded picture."""

    def __init__(self, luma: Image.Image, scale: float, origin: tuple[int, int]) -> None:
        size = max(1, round(luma.width * scale)), max(1, round(luma.height * scale))
        self.image = luma.resize(size, Image.Resampling.NEAREST if scale >= 1 else Image.Resampling.BOX).convert("RGB")
        self._pen = ImageDraw.Draw(self.image, "RGBA")
        self._scale = scale
        self._origin = origin

    def _at(self, x: float, y: float) -> tuple[int, int]:
        return round((x - self._origin[0]) * self._scale), round((y - self._origin[1]) * self._scale)

    def fill(self, box: Box, color: Rgb, opacity: int) -> None:
        x, y, width, height = box
        (left, top), (right, bottom) = self._at(x, y), self._at(x + width, y + height)
        self._pen.rectangle((left, top, max(left, right - 1), max(top, bottom - 1)), (*color, opacity))

    def outline(self, box: Box, color: Rgb) -> None:
        x, y, width, height = box
        self._pen.rectangle((self._at(x, y), self._at(x + width, y + height)), outline=color)

    def line(self, x: float, y: float, dx: float, dy: float, color: Rgb) -> None:
        self._pen.line((self._at(x, y), self._at(x + dx, y + dy)), color)

    def vector(self, x: float, y: float, dx: float, dy: float, color: Rgb) -> None:
        self.line(x, y, dx, dy, color)
        self._pen.circle(self._at(x, y), 1, color)


def draw_sheet(frame: DecodedFrame, decisions: Decisions, index: int) -> Image.Image:
    luma = Image.fromarray((frame.y >> (frame.format.bit_depth - 8)).astype(np.uint8))
    overlay = _overlay(luma, decisions)
    width = max(overlay.width, _LEAST_SIDE)
    maps = [
        (f"{tool} {share:.1%}", _tool_map(luma, boxes, decisions)) for tool, (share, boxes) in decisions.tools.items()
    ]
    columns = (width + _MARGIN) // (_MAP_WIDTH + _MARGIN)
    map_height = maps[0][1].height if maps else 0
    maps_top = overlay.height + 2 * _MARGIN + 2 * _LINE
    row_height = map_height + _LINE + _MARGIN
    sheet = Image.new("RGB", (width + 2 * _MARGIN, maps_top + math.ceil(len(maps) / columns) * row_height), _PAPER)
    pen = ImageDraw.Draw(sheet)
    pen.text((_MARGIN, _MARGIN - 3), f"Frame {index}, POC {frame.poc}, sublayer {frame.temporal_id}", _WHITE, _FONT)
    sheet.paste(overlay, (_MARGIN, _MARGIN + _LINE))
    _legend(pen, maps_top - _LINE)
    for place, (title, image) in enumerate(maps):
        x, y = _MARGIN + place % columns * (_MAP_WIDTH + _MARGIN), maps_top + place // columns * row_height
        pen.text((x, y + 3), title, _HIGHLIGHT, _FONT)
        sheet.paste(image, (x, y + _LINE))
    return sheet


def _legend(pen: ImageDraw.ImageDraw, top: int) -> None:
    entries = [(name, color, 6) for name, color in MODE_COLORS.items()]
    entries += [("list 0 vector", _LIST_COLORS[0], 0), ("list 1 vector", _LIST_COLORS[1], 0)]
    entries += [("CTU, intra angle, GPM split", _WHITE, 0)]
    x = float(_MARGIN)
    for name, color, reach in entries:
        pen.rectangle((x, top + 9 - reach, x + 12, top + 10 + reach), color)
        pen.text((x + 18, top), name, _WHITE, _FONT)
        x += 18 + pen.textlength(name, _FONT) + 16


def _tool_map(luma: Image.Image, boxes: list[Box], decisions: Decisions) -> Image.Image:
    canvas = _Canvas(luma.point(lambda level: level // 2), _MAP_WIDTH / max(luma.size), decisions.origin)
    for box in boxes:
        canvas.fill(box, _HIGHLIGHT, 190)
    return canvas.image


def _overlay(luma: Image.Image, decisions: Decisions) -> Image.Image:
    canvas = _Canvas(luma, min(16, math.ceil(_LEAST_SIDE / max(luma.size))), decisions.origin)
    units = decisions.units[decisions.units["tree"] != blocks.CHROMA_TREE]
    boxes: list[Box] = units[["x", "y", "width", "height"]].tolist()
    for unit, box in zip(units, boxes, strict=True):
        canvas.fill(box, MODE_COLORS[_mode_of(unit)], _TINT)
        canvas.outline(box, _BLACK)
    size = decisions.ctu_size
    for x, y in {(x - x % size, y - y % size) for x, y, _, _ in boxes}:
        canvas.outline((x, y, size, size), _WHITE)
    for unit, box in zip(units, boxes, strict=True):
        if unit["pred_mode"] == blocks.MODE_INTRA:
            _draw_angle(canvas, unit, box)
        elif unit["merge"] == blocks.MERGE_GPM:
            _draw_split(canvas, unit, box)
        elif unit["pred_mode"] != blocks.MODE_PALETTE:
            _draw_motion(canvas, unit["motion"], box[0] + box[2] / 2, box[1] + box[3] / 2)
    return canvas.image


def _mode_of(unit: Any) -> str:
    mode = int(unit["pred_mode"])
    merge = int(unit["merge"])
    if mode != blocks.MODE_INTER:
        return {blocks.MODE_INTRA: "intra", blocks.MODE_IBC: "IBC", blocks.MODE_PALETTE: "palette"}[mode]
    if unit["affine"] or merge == blocks.MERGE_SUBBLOCK:
        return "subblock motion"
    special = {blocks.MERGE_CIIP: "CIIP", blocks.MERGE_GPM: "GPM", blocks.NO_MERGE: "inter"}
    return special.get(merge, "skip" if unit["skip"] else "merge")


def _draw_motion(canvas: _Canvas, motion: Any, x: float, y: float) -> None:
    for reference, (dx, dy), color in zip(motion["ref_idx"], motion["mv"].tolist(), _LIST_COLORS, strict=True):
        if reference >= 0 or dx or dy:
            canvas.vector(x, y, dx / 16, dy / 16, color)


def _draw_angle(canvas: _Canvas, unit: Any, box: Box) -> None:
    """Draw an angular intra mode. The modes are spread evenly over half a turn, which is near enough."""
    if unit["mip"] or unit["intra_mode"] <= blocks.DC:
        return
    x, y, width, height = box
    angle = math.pi * (int(unit["intra_mode"]) - blocks.HORIZONTAL) / 64
    reach = 0.35 * min(width, height)
    dx, dy = reach * math.cos(angle), reach * math.sin(angle)
    canvas.line(x + width / 2 - dx, y + height / 2 - dy, 2 * dx, 2 * dy, _WHITE)


def _draw_split(canvas: _Canvas, unit: Any, box: Box) -> None:
    """Draw GPM's dividing line as far as it lies in the block, and each part's vector on its own side."""
    x, y, width, height = box
    partition = int(unit["gpm_partition"])
    angle = PARTITIONS[partition][0]
    offset_x, offset_y = _line_offset(partition, width, height)
    normal = np.array([COSINES[angle], COSINES[(angle + 8) % 32]])
    along = np.array([-normal[1], normal[0]])
    middle = np.array([-offset_x, -offset_y])
    crossings = [
        sorted((-start / step, (side - start) / step))
        for start, step, side in zip(middle, along, (width, height), strict=True)
        if step
    ]
    first, last = max(pair[0] for pair in crossings), min(pair[1] for pair in crossings)
    (left, top), (dx, dy) = middle + first * along, (last - first) * along
    canvas.line(x + left, y + top, dx, dy, _WHITE)
    towards_first = normal / np.hypot(*normal) * min(width, height) / 8 * (-1 if 13 <= angle <= 27 else 1)
    for name, shift in (("motion", towards_first), ("second_motion", -towards_first)):
        _draw_motion(canvas, unit[name], *(middle + shift + np.array([x, y])))
