"""Prints the speed of each kernel case beside its NumPy reference."""

import click

from vcodec_bench.kernels import case_modules, load_cases
from vcodec_bench.kernels.timing import time_kernel, time_python


@click.command()
@click.argument("words", nargs=-1)
@click.option("--spikes/--no-spikes", hidden=True)  # release 0.1.0 had this flag
def main(words: tuple[str, ...], spikes: bool) -> None:
    """Time the kernel cases whose module or name holds one of WORDS, or all, in samples per nanosecond."""
    click.echo(f"{'':56}{'kernel':>9}{'NumPy':>9}{'ratio':>8}")
    for module in case_modules():
        for case in load_cases(module):
            title = f"{module}: {case.name}"
            if not case.timed or (words and not any(word in title for word in words)):
                continue
            if not case.matches_reference():
                raise click.ClickException(f"{title} differs from its reference")
            plain, ours = (
                case.samples / time_python(case.reference),
                case.samples / time_kernel(case.kernel, case.arguments),
            )
            click.echo(f"{title:56}{ours:9.2f}{plain:9.3f}{ours / plain:8.0f}")
    if spikes:
        click.echo("--spikes has nothing to compare with, and is ignored", err=True)


if __name__ == "__main__":
    main()
