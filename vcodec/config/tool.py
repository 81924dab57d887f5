"""How a tool describes itself. This is plain Python, so that configs and headers load no kernel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar, get_args, get_origin

from vcodec.config.keys import keys_of

T = TypeVar("T")


class ContextModel(NamedTuple):
    """A CABAC context, with H.266's initValue and shiftIdx. By default it starts even and adapts quickly."""

    name: str
    init_value: int = 35
    shift_idx: int = 5


@dataclass(frozen=True)
class NoParameters:
    """The parameters of a tool that has only its switch."""


@dataclass(frozen=True)
class Tool:
    """What an extended tool declares, as `TOOL` in its `__init__.py`. Its folder gives its name and config key."""

    help: str
    parameters: type = NoParameters
    """A frozen dataclass of config keys, which the stream carries: booleans, `Literal`s, or integers with a range."""
    unit_fields: tuple[str, ...] = ()
    """Numbers of 8 bits in each coding unit, zero at first. A luma unit uses the tool if the first is not zero."""
    contexts: tuple[ContextModel, ...] = ()
    slice_values: int = 0
    """The most signed numbers of 16 bits that the header of an inter slice carries for it."""
    inter_only: bool = False
    """Whether an all-intra stream, which repeats its header for every picture, can leave it out."""
    pays: bool = False
    """Whether it was measured to save enough bits for its time, so that `--extended` turns it on."""

    def parameter_values(self) -> dict[str, Sequence[Any]]:
        """Return the values that each parameter can take. The stream holds a value's position among them."""
        values: dict[str, Sequence[Any]] = {}
        for key, (kind, rule) in keys_of(self.parameters).items():
            if kind is bool or get_origin(kind) is Literal:
                values[key] = get_args(kind) or (False, True)
            elif kind is int and rule.minimum is not None and rule.maximum is not None:
                values[key] = range(int(rule.minimum), int(rule.maximum) + 1)
            else:
                raise TypeError(f"the parameter {key} must be a boolean, a Literal, or an integer with a range")
        return values

    def rows_by_word(self, key: str, rows: Mapping[str, T]) -> list[T]:
        """Return a row for each word of a parameter, for a table that kernels index with `position_of`."""
        words = self.parameter_values()[key]
        if set(rows) != set(words):
            raise TypeError(f"a table by {key} needs a row for each of {', '.join(words)}, and no other")
        return [rows[word] for word in words]
