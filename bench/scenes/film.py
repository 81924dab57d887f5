"""The scenes, and the camera that films them."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from vcodec.media import ChromaFormat, Frame, VideoFormat
from vcodec_bench.scenes.fields import FRACTION_BITS, ONE, Dice, Field, sample, wave
from vcodec_bench.scenes.surfaces import GREY, LEVEL_BITS, SIZE, desktop, landscape, ripples

_TURN_BITS = 12


@dataclass(frozen=True)
class Scene:
    """Distances are in 1/256 sample, gains in 1/256, and rates are for one frame."""

    pan: tuple[int, int] = (0, 0)
    shake: int = 0  # how far the camera sways
    zoom: int = 0  # in 1/4096
    roll: int = 0  # in 1/4096 radian
    flow: int = 0  # how far the ground bends, like water
    figures: int = 0  # how many things cross an area of 256x256, hiding the ground and each other
    speed: int = 0  # of the fastest figure
    fade: int = 0  # the change in the whole picture's gain
    lamps: int = 0  # the gain of patches of light that wander
    noise: int = 0  # the sensor's largest error, in 12-bit levels
    is_screen: bool = False


SCENES = {
    "pan": Scene(pan=(333, 77), shake=100, figures=2, speed=500, noise=40),
    "zoom": Scene(pan=(-60, 40), zoom=-24, roll=14, figures=2, speed=300, noise=30),
    "crowd": Scene(pan=(90, 0), shake=200, figures=20, speed=1100, noise=50),
    "lights": Scene(pan=(-150, 50), shake=300, zoom=8, figures=14, speed=1300, fade=-3, lamps=70, noise=40),
    "water": Scene(pan=(40, 0), flow=700, lamps=15, noise=110),
    "screen": Scene(pan=(0, 3 * ONE), figures=2, speed=500, is_screen=True),
}


def scene_frames(
    name: str,
    count: int = 9,
    width: int = 416,
    height: int = 240,
    chroma: int = ChromaFormat.YUV420,
    bit_depth: int = 8,
    seed: int = 0,
) -> list[Frame]:
    """Return the first frames of one of `SCENES`. Another seed gives other surfaces and figures."""
    format = VideoFormat(width, height, ChromaFormat(chroma), bit_depth, Fraction(30))
    scene, frames = SCENES[name], []
    for time in range(count):
        dice = Dice(name, seed)  # the same for each frame, so that things keep their looks and their courses
        picture = _ground(scene, dice, seed, time, format)
        for _ in range(-(-scene.figures * width * height // 256**2)):
            _add_figure(scene, dice, seed, time, picture)
        _light(scene, seed, time, picture)
        frames.append(_record(picture, scene.noise, Dice(name, seed, time), format))
    return frames


def _turned(x: Field, y: Field, zoom: int, roll: int) -> tuple[Field, Field]:
    return x + (zoom * x - roll * y >> _TURN_BITS), y + (zoom * y + roll * x >> _TURN_BITS)


def _ground(scene: Scene, dice: Dice, seed: int, time: int, format: VideoFormat) -> Field:
    y, x = np.indices((format.height, format.width), np.int64)
    x, y = _turned((x - format.width // 2) * ONE, (y - format.height // 2) * ONE, scene.zoom * time, scene.roll * time)
    x += dice.roll(0, SIZE) * ONE + scene.pan[0] * time + (scene.shake * wave(97 * time) >> FRACTION_BITS)
    y += dice.roll(0, SIZE) * ONE + scene.pan[1] * time + (scene.shake * wave(61 * time) >> FRACTION_BITS)
    if scene.is_screen:
        return sample(desktop(seed), x, y)
    if scene.flow:
        bend = scene.flow * sample(ripples(seed), x + 900 * time, y - 500 * time) >> FRACTION_BITS
        x, y = x + bend[0], y + bend[1]
    return sample(landscape(seed), 2 * x, 2 * y)  # a surface has twice the resolution, so that sampling hardly blurs


def _add_figure(scene: Scene, dice: Dice, seed: int, time: int, picture: Field) -> None:
    """An oval that swerves, turns and bends. It leaves at one side and comes back at the other."""
    radii, spans, offsets = (dice.roll(12, 44), dice.roll(12, 44)), [], []
    reach = 2 * max(radii)
    for length in picture.shape[1:]:
        course = dice.roll(0, length) * ONE + dice.roll(-scene.speed, scene.speed) * time
        swerve = scene.speed * int(wave(dice.roll(20, 70) * time + dice.roll(0, 1023))) >> (FRACTION_BITS - 1)
        centre = (course + swerve + reach * ONE) % ((length + 2 * reach) * ONE) - reach * ONE
        start, stop = (min(max(centre // ONE + side, 0), length) for side in (-reach, reach))
        spans.append(slice(start, stop))
        offsets.append(np.arange(start, stop, dtype=np.int64) * ONE - centre)
    x, y = _turned(offsets[1][None, :], offsets[0][:, None], 0, dice.roll(-3, 3) * int(wave(12 * time)))
    origin_x, origin_y = dice.roll(0, SIZE) * ONE, dice.roll(0, SIZE) * ONE
    bend = 5 * sample(ripples(seed), x + origin_x + scene.speed * time // 2, y + origin_y)
    x, y = x + bend[0], y + bend[1]
    inside = ONE * ONE - (y // radii[0]) ** 2 - (x // radii[1]) ** 2
    cover = (inside * min(radii) >> (FRACTION_BITS + 2)).clip(0, ONE)  # the rim is about two samples wide
    area = picture[:, spans[0], spans[1]]
    area += (sample(landscape(seed), origin_x + 3 * x // 2, origin_y + 3 * y // 2) - area) * cover >> FRACTION_BITS


def _light(scene: Scene, seed: int, time: int, picture: Field) -> None:
    if scene.fade or scene.lamps:
        y, x = (np.arange(length, dtype=np.int64) * (ONE // 3) for length in picture.shape[1:])
        patches = scene.lamps * sample(ripples(seed), x - 700 * time, y[:, None] + 400 * time) >> FRACTION_BITS
        gain = ONE + (scene.fade * 40 * wave(4 * time) >> FRACTION_BITS) + patches[0]
        picture[0] = picture[0] * gain >> FRACTION_BITS
        picture[1:] = GREY + ((picture[1:] - GREY) * gain >> FRACTION_BITS)
        picture[2] += 2 * patches[1]


def _record(picture: Field, noise: int, dice: Dice, format: VideoFormat) -> Frame:
    """Subsample chroma, add the sensor's noise, and round to the format's depth."""
    planes, shift = [], LEVEL_BITS - format.bit_depth
    for index, shape in enumerate(format.plane_shapes):
        plane = np.pad(picture[index], ((0, 1), (0, 1)), "edge")
        if index and format.chroma.shift_x:
            plane = plane[:, :-1:2] + plane[:, 1::2] >> 1
        if index and format.chroma.shift_y:
            plane = plane[:-1:2] + plane[1::2] >> 1
        plane = plane[: shape[0], : shape[1]] + dice.field(-noise, noise, 2, *shape).sum(0) // (4 if index else 2)
        planes.append((plane + (1 << shift >> 1) >> shift).clip(0, (1 << format.bit_depth) - 1))
    return Frame.from_planes(planes, format)
