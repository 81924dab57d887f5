"""Writes generated clips as Y4M files."""

from pathlib import Path

import click

from vcodec.media.writing import create_video
from vcodec_bench.scenes import SCENES, scene_frames


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(list(SCENES)))
@click.option("--width", type=click.IntRange(1), default=416, show_default=True)
@click.option("--height", type=click.IntRange(1), default=240, show_default=True)
@click.option("--frames", type=click.IntRange(1), default=33, show_default=True)
@click.option("--bit-depth", type=click.IntRange(8, 10), default=8, show_default=True)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
def main(folder: Path, names: tuple[str, ...], width: int, height: int, frames: int, bit_depth: int, seed: int) -> None:
    """Write the named scenes, or all, to FOLDER as NAME_WIDTHxHEIGHT.y4m."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in names or SCENES:
        path = folder / f"{name}_{width}x{height}.y4m"
        with create_video(path) as writer:
            for frame in scene_frames(name, frames, width, height, bit_depth=bit_depth, seed=seed):
                writer.write(frame)
        click.echo(path)


if __name__ == "__main__":
    main()
