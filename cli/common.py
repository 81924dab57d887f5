"""What every command shares: --version, --quiet, messages on standard error, and the exit codes."""

import logging
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NoReturn

import click

import vcodec
from vcodec.errors import ConfigError, Error
from vcodec.media.files import ClosedPipeError
from vcodec.media.format import parse_ratio
from vcodec_cli.launch import EXIT_INTERRUPTED

EXIT_BAD_INPUT, EXIT_BAD_USAGE = 1, 2

log = logging.getLogger("vcodec")


class _Messages(logging.Handler):
    """One line for each record, clear of any progress bar."""

    def __init__(self, program: str) -> None:
        super().__init__()
        self._program = program

    def emit(self, record: logging.LogRecord) -> None:
        label = "" if record.levelno < logging.WARNING else f"{record.levelname.lower()}: "
        line = printable(f"{self._program}: {label}{record.getMessage()}")
        try:
            if "tqdm" in sys.modules:
                sys.modules["tqdm"].tqdm.write(line, file=sys.stderr)
            else:
                print(line, file=sys.stderr)
        except OSError:  # a lost message must not stop the work
            _discard(2)


def printable(text: str) -> str:
    """Names from users and files cannot break the line or steer the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _discard(descriptor: int) -> None:
    """Keep Python from complaining at exit about what it could not flush."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


class _Command(click.Command):
    def main(self, args: Sequence[str] | None = None, prog_name: str | None = None, **extra: Any) -> NoReturn:  # type: ignore[override]
        program = prog_name or self.name or ""
        log.handlers[:] = [_Messages(program)]
        log.setLevel(logging.INFO)
        warnings.showwarning = lambda message, *_, **__: log.warning(str(message))
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that outputs are closed
        code = self._exit_code(program, list(sys.argv[1:] if args is None else args))
        try:
            sys.stdout.flush()
        except OSError:
            _discard(1)
        sys.exit(code)

    def _exit_code(self, program: str, args: list[str]) -> int:
        try:
            with self.make_context(program, args) as context:
                self.invoke(context)
            sys.stdout.flush()
        except click.exceptions.Exit as stop:
            return stop.exit_code
        except click.ClickException as error:
            log.error(f"{error.format_message()} (see {program} --help)")
            return error.exit_code
        except (BrokenPipeError, ClosedPipeError):
            return 0
        except (Error, OSError, MemoryError) as error:
            log.error(_describe(error))
            return EXIT_BAD_USAGE if isinstance(error, ConfigError) else EXIT_BAD_INPUT
        except KeyboardInterrupt:
            log.info("interrupted")
            return EXIT_INTERRUPTED
        return 0


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; use fewer --threads or smaller pictures"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def _set_quiet(context: click.Context, option: click.Parameter, quiet: bool) -> bool:
    if quiet:
        log.setLevel(logging.WARNING)
        if sys.stderr.isatty():  # elsewhere it shows no bar, and the import can be spared
            from vcodec import jit

            jit.show_progress(False)
    return quiet


def command(function: Callable[..., None]) -> click.Command:
    """Make a command of a function with click options. It also gets the argument `quiet`."""
    settings = {"help_option_names": ["-h", "--help"], "max_content_width": 110}
    made = click.command(cls=_Command, context_settings=settings)(function)
    click.option("-q", "--quiet", is_flag=True, callback=_set_quiet, help="Show only warnings and errors.")(made)
    click.version_option(vcodec.__version__, message="%(prog)s %(version)s")(made)
    return made


class Ratio(click.ParamType[Fraction]):
    """An exact rate."""

    name = "rate"

    def convert(self, value: object, param: click.Parameter | None, ctx: click.Context | None) -> Fraction:
        try:
            return parse_ratio(str(value))
        except ValueError as expected:
            self.fail(f"must be {expected}, not {value!r}", param, ctx)


def refuse_terminal(output: str | None) -> None:
    if output == "-" and sys.stdout.isatty():
        raise click.UsageError("standard output is a terminal; redirect it or name a file.")


@contextmanager
def progress_bar(quiet: bool, total: int | None, unit: str = "frame") -> Iterator[Callable[[str], None]]:
    """Yield a function that counts one step and shows a remark, on a terminal."""
    if quiet or not sys.stderr.isatty():
        yield lambda remark: None
        return
    from tqdm import tqdm

    layout = "{percentage:3.0f}%|{bar}| {n}/{total} {unit}s, {rate_noinv_fmt}{postfix}, ETA {remaining}"
    layout = layout if total else "{n} {unit}s, {rate_noinv_fmt}{postfix}"
    delay = 0.1 if unit == "frame" else 0  # until the first frame, the line is left to the compiler's bar
    with tqdm(total=total, unit=unit, leave=False, delay=delay, smoothing=0, bar_format=layout) as bar:

        def step(remark: str) -> None:
            if bar.total and bar.n >= bar.total:  # the total is an estimate
                bar.total = bar.n + 1
            bar.set_postfix_str(remark, refresh=False)
            bar.update()

        yield step
