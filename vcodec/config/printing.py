"""Prints a config as YAML, with each key's help beside it."""

import math
from collections.abc import Iterator
from dataclasses import is_dataclass
from typing import Any

import yaml

from vcodec.config.keys import keys_of
from vcodec.config.layers import to_plain


def to_yaml(group: Any) -> str:
    return "".join(f"{line}\n" for line in _lines(group, ""))


def _lines(group: Any, indent: str) -> Iterator[str]:
    for name, (_, rule) in keys_of(group.__class__).items():
        value = getattr(group, name)
        if is_dataclass(value):
            yield f"{indent}{name}:"
            yield from _lines(value, indent + "  ")
        else:
            # Dumped inside a list, so that any value takes one line and no end-of-document mark.
            text = yaml.safe_dump([to_plain(value)], default_flow_style=True, width=math.inf, sort_keys=False)
            line = f"{indent}{name}: {text.strip()[1:-1]}"
            yield f"{line:30}  # {rule.help}" if rule.help else line
