"""What a scene's things are painted with: squares of Y, Cb and Cr in 12 bits, which wrap around."""

import functools

import numpy as np

from vcodec_bench.scenes.fields import ONE, Dice, Field, blurred, clouds, wave

LEVEL_BITS = 12
GREY = 1 << (LEVEL_BITS - 1)
SIZE = 1024
_MATERIALS = 12


def _colours(dice: Dice, count: int) -> Field:
    return np.stack([dice.field(600, 3300, count), *(GREY + dice.field(-280, 280, 2, count))])


@functools.cache
def _font() -> Field:
    """Cells of 12 by 8, with 1 for ink: 26 letters of a few strokes, and 6 spaces."""
    dice, letters = Dice("font"), np.zeros((32, 12, 8), np.int64)
    for letter in letters[:26]:
        for _ in range(4):
            x, y, end_x, end_y = (dice.roll(0, 2) for _ in range(4))
            steps = np.arange(9)
            letter[2 + 4 * y + (end_y - y) * steps // 2, 1 + 2 * x + (end_x - x) * steps // 4] = 1
    return letters


def _text(dice: Dice, rows: int, columns: int) -> Field:
    return _font()[dice.field(0, 31, rows, columns)].swapaxes(1, 2).reshape(12 * rows, 8 * columns)


@functools.cache
def landscape(seed: int) -> Field:
    """Regions with ragged borders, each of a colour and a roughness of its own; some have stripes or writing."""
    dice, (y, x) = Dice("landscape", seed), np.ogrid[:SIZE, :SIZE]
    borders = clouds(dice, SIZE, (900, 700, 300, 90, 30, 0, 0, 0)), clouds(dice, SIZE, (900, 500, 0, 0, 0, 0, 0, 0))
    material = ((borders[0] >> 9) + 5 * (borders[1] >> 9)) % _MATERIALS
    surface = _colours(dice, _MATERIALS)[:, material]
    roughness = dice.field(4, 24, _MATERIALS)[material] ** 2
    grain = clouds(dice, SIZE, (200, 250, 350, 450, 450, 0))
    surface[0] += clouds(dice, SIZE, (400, 300, 150, 60, 30, 0, 0, 0)) + (grain * roughness >> 8)
    for plane in surface[1:]:
        plane += clouds(dice, SIZE, (120, 90, 60, 40, 0, 0, 0))
        plane += grain * dice.field(-50, 50, _MATERIALS)[material] >> 8
    across, down = dice.field(-70, 70, 2, _MATERIALS)[:, material]
    surface[0] += (material % 4 == 0) * wave(across * x + down * y + borders[1])
    for _ in range(48):
        _add_building(dice, surface)
    for _ in range(8):
        ink = _text(dice, 1, 8).repeat(3, 0).repeat(3, 1)
        top, left = dice.roll(0, SIZE - ink.shape[0]), dice.roll(0, SIZE - ink.shape[1])
        surface[0, top : top + ink.shape[0], left : left + ink.shape[1]][ink > 0] = 3600
    return np.stack([blurred(plane) for plane in surface])


def _add_building(dice: Dice, surface: Field) -> None:
    """A slanted wall with windows, through which a little of the ground's texture shows."""
    height, width = dice.roll(30, 150), dice.roll(30, 150)
    top, left = dice.roll(0, SIZE - height), dice.roll(0, SIZE - width)
    y, x = np.ogrid[:height, :width]
    y = y + x * dice.roll(-60, 60) // ONE
    is_window = (x % dice.roll(14, 60) > 9) & (y % dice.roll(14, 60) > 9)
    area = surface[:, top : top + height, left : left + width]
    wall = _colours(dice, 1)[:, :, None] + (area - GREY >> 2)
    wall[0] -= is_window * dice.roll(0, 600)
    area[:] = np.where((y >= 0) & (y < height), wall, area)


@functools.cache
def desktop(seed: int) -> Field:
    """Windows of sharp text in flat colours, over a picture."""
    dice, surface = Dice("desktop", seed), landscape(seed).copy()
    for _ in range(120):
        ink = _text(dice, dice.roll(3, 12), dice.roll(6, 24))
        ink[:2], ink[:, 0] = 1, 1
        top, left = dice.roll(0, SIZE - ink.shape[0]), dice.roll(0, SIZE - ink.shape[1])
        colours = _colours(dice, 2)
        colours[0] = (3600, 500) if dice.roll(0, 2) else (700, 3300)
        surface[:, top : top + ink.shape[0], left : left + ink.shape[1]] = colours[:, ink]
    return surface


@functools.cache
def ripples(seed: int) -> Field:
    """Two smooth planes from about -256 to 256, by which things bend and light varies."""
    dice = Dice("ripples", seed)
    return np.stack([clouds(dice, 256, (300, 120, 0, 0, 0, 0)) for _ in range(2)])
