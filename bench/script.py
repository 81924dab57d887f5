"""What the benchmarks that run by `python -m` share."""

from typing import Any

import click

from vcodec import Error


class Script(click.Command):
    """A command that reports vcodec's errors in one line."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Error as error:
            raise click.ClickException(str(error)) from None
