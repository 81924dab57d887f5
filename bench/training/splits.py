"""Trains the model by which the encoder chooses the splits to try.

    python -m vcodec_bench.training.splits record RECORDS.npy CLIP...
    python -m vcodec_bench.training.splits fit RECORDS.npy...

`record` encodes clips with the present model, tries some of the splits that it passes over as well, and notes what
each one saved. `fit` writes new weights into the source tree. Repeating the two lets the model learn from its own use.
"""

import itertools
from pathlib import Path
from typing import Any

import click
import numpy as np
from numpy.typing import NDArray

import vcodec
from vcodec.encoder import Encoder
from vcodec.encoder.search.partition.split_features import FEATURE_COUNT, ONE
from vcodec.encoder.search.partition.split_log import SplitLog, SplitRecord
from vcodec.encoder.search.partition.split_model import WEIGHT_BITS, WEIGHTS_FILE, WIDTH
from vcodec.encoder.search.stage import PictureSearch
from vcodec.jit import allocate

Floats = NDArray[np.float32]
_CAPACITY = 4_000_000
_BATCH = 1024
_SHAPES = (FEATURE_COUNT + 1, WIDTH), (WIDTH + 1, WIDTH), (WIDTH + 1, 1)  # the last row of each holds the biases


def record_clip(path: Path, config: vcodec.Config, exploration: int) -> NDArray[Any]:
    """Return the records of one encoding. Savings are divided by its bits a sample, as a BD-rate would weigh them."""
    log = SplitLog(records=allocate(SplitRecord, _CAPACITY), capacity=_CAPACITY, exploration=exploration)
    PictureSearch.log = log
    try:
        with vcodec.open(path) as video:
            frames = list(video)
        encoder = Encoder(frames[0].format, config)
        packets = [*itertools.chain.from_iterable(map(encoder.push, frames)), *encoder.flush()]
        encoder.close()
    finally:
        PictureSearch.log = None
    records = log.records.array[: log.count].copy()
    records["saved_bits"] *= len(frames) * frames[0].y.size / sum(8 * len(packet.data) for packet in packets)
    return records


def _gradients(layers: list[Floats], inputs: Floats, work: Floats, saved: Floats) -> list[Floats]:
    """Of the Poisson loss, under which the output becomes log2 of the mean saving for each unit of work."""
    values = [inputs]
    for layer in layers[:-1]:
        values.append(np.maximum(values[-1] @ layer[:-1] + layer[-1], 0))
    expected = work * np.exp2(np.minimum(values[-1] @ layers[-1][:-1] + layers[-1][-1], 8))
    # Errors among large yields change no decision, so they count for less.
    error = (expected - saved) / np.sqrt(expected / work + 2**-9) / len(inputs)
    gradients = []
    for layer, value in zip(reversed(layers), reversed(values), strict=True):
        gradients.append(np.vstack([value.T @ error, error.sum(0)]))
        error = (error @ layer[:-1].T) * (value > 0)
    return gradients[::-1]


def fit_model(records: NDArray[Any], steps: int) -> NDArray[np.int64]:
    """Return one model's rows of integer weights, trained with Adam."""
    rng = np.random.default_rng(0)
    layers = [rng.normal(0, WIDTH**-0.5, shape).astype(np.float32) for shape in _SHAPES]
    work, saved = (records[name].astype(np.float32)[:, None] for name in ("work", "saved_bits"))
    layers[-1][-1] = np.log2(saved.sum() / work.sum())
    # Large blocks are few but hold much of the work, so they are drawn more often and weighted less.
    emphasis = np.sqrt(work)
    order = rng.choice(
        len(records), (steps, _BATCH), p=(emphasis / emphasis.sum(dtype=np.float64)).ravel().astype(np.float64)
    )
    features = np.ascontiguousarray(records["features"])
    means, squares = [0 * layer for layer in layers], [0 * layer for layer in layers]
    for step, batch in enumerate(order):
        inputs = features[batch].astype(np.float32) / ONE
        gradients = _gradients(layers, inputs, work[batch] / emphasis[batch], saved[batch] / emphasis[batch])
        rate = 0.004 * min(step / 200, 1 - step / steps)
        for layer, mean, square, gradient in zip(layers, means, squares, gradients, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 + 1e-20 - square)
            layer -= rate * mean / (np.sqrt(square) + 1e-8)
            layer[:-1] *= 1 - 0.1 * rate
            mean[abs(mean) < 1e-20] = 0  # denormal numbers are very slow
    scaled = [np.vstack([layer[:-1] * 2**WEIGHT_BITS, layer[-1] * ONE]) for layer in layers]
    first, second, last = (np.rint(layer).astype(np.int64) for layer in scaled)
    return np.vstack([first, second, last[:-1].T, np.pad(last[-1], (0, WIDTH - 1))])


@click.group(help=__doc__)
def main() -> None:
    """The help is the module's."""


@main.command()
@click.argument("output", type=click.Path(path_type=Path))
@click.argument("clips", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--preset", default="slow", show_default=True)
@click.option("--qps", default="22,27,32,37", show_default=True, help="taken in turn, one for each clip")
@click.option("--exploration", default=12, show_default=True, help="try one in this many of the splits passed over")
def record(output: Path, clips: tuple[Path, ...], preset: str, qps: str, exploration: int) -> None:
    """Encode clips and save what their splits saved."""
    found = []
    for clip, qp in zip(clips, itertools.cycle(map(int, qps.split(",")))):
        config = vcodec.Config(preset=preset, qp=qp, threads=1, intra_period=0, internal_bit_depth=10)
        found.append(record_clip(clip, config, exploration))
        click.echo(f"{clip.name} at QP {qp}: {len(found[-1])} splits", err=True)
        np.save(output, np.concatenate(found))


@main.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--steps", default=20000, show_default=True)
def fit(files: tuple[Path, ...], steps: int) -> None:
    """Train on records, and replace the encoder's weights."""
    records = np.concatenate([np.load(file) for file in files])
    models = [fit_model(records[records["intra"] == intra], steps) for intra in (False, True)]
    np.savetxt(WEIGHTS_FILE, np.vstack(models), fmt="%d", header="Written by vcodec_bench.training.splits.")


if __name__ == "__main__":
    main()
