"""Reading one value as its key's type. Each reader raises ValueError with what it expected."""

import math
import os
import re
from fractions import Fraction
from typing import Any, Literal, NewType, get_args, get_origin

from vcodec.config.keys import Rule
from vcodec.media.format import parse_ratio

BitRate = NewType("BitRate", int)

_BIT_RATE_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}
_BOOLEANS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


class Text(str):
    """A key or a value, with its place in a file."""

    place: str = ""


def place_of(value: object) -> str:
    """Return the file and line that an error message about `value` starts with, or nothing."""
    return value.place if isinstance(value, Text) else ""


def read_scalar(kind: Any, rule: Rule, value: object) -> object:
    """Return `value` as `kind`. Values from YAML and flags arrive as text, so YAML's guesses at types never apply."""
    text = os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)
    if kind is str:
        if rule.check:
            rule.check(text)
        return text
    text = text.strip().lower()
    if get_origin(kind) is Literal:
        return _read_choice(get_args(kind), text)
    if kind is bool:
        if text not in _BOOLEANS:
            raise ValueError("true or false")
        return _BOOLEANS[text]
    if kind is Fraction:
        return parse_ratio(text)
    if kind is BitRate:
        return _read_bit_rate(text)
    return _read_number(kind, rule, text)


def _read_bit_rate(text: str) -> int:
    match = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]{0,9})?) ?([kmg]?)(?:bps|bit/s)?", text)
    rate = round(Fraction(match[1]) * _BIT_RATE_UNITS[match[2]]) if match else 0
    if not 10**3 <= rate <= 10**10:
        raise ValueError("bits a second from 1k up to 10G, such as 800k or 2.5M")
    return rate


def _read_choice(choices: tuple[object, ...], text: str) -> object:
    for choice in choices:
        if str(choice).replace("_", "-") == text.replace("_", "-"):
            return choice
    raise ValueError("one of " + ", ".join(map(str, choices)))


def _read_number(kind: type[int] | type[float], rule: Rule, text: str) -> float:
    pattern = r"[-+]?[0-9]{1,18}(\.0*)?" if kind is int else r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?"
    number = math.nan
    if re.fullmatch(pattern, text):
        number = int(text.partition(".")[0]) if kind is int else float(text)
    low = -math.inf if rule.minimum is None else rule.minimum
    high = math.inf if rule.maximum is None else rule.maximum
    if math.isfinite(number) and low <= number <= high:
        return number
    expected = "a whole number" if kind is int else "a number"
    if rule.minimum is not None:
        expected += f" from {low}"
    if rule.maximum is not None:
        expected += f" up to {high}"
    raise ValueError(expected)
