"""Bit reader and writer with one interface, so that one function describes a structure for both.

Every primitive takes the value to write and returns the value coded; the reader ignores the argument.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, TypeVar

from vcodec.errors import StreamError

MAX_UE = (1 << 32) - 2
T = TypeVar("T")


def ceil_log2(value: int) -> int:
    return (value - 1).bit_length()


def check_range(name: str, value: int, low: int, high: int) -> int:
    """Return `value`, or raise a StreamError that names it if it lies outside `low` to `high`."""
    if not low <= value <= high:
        expected = f"{low}" if low == high else f"{low} to {high}" if low < high else "no such element"
        raise StreamError(f"{name} is {value}, expected {expected}")
    return value


def require(condition: object, complaint: str) -> None:
    """Raise a StreamError unless `condition` holds."""
    if not condition:
        raise StreamError(complaint)


def resized(items: list[T], count: int, make: Callable[[], T]) -> list[T]:
    """Cut `items` to `count`, or fill it up with `make()`, in place."""
    del items[count:]
    items.extend(make() for _ in range(count - len(items)))
    return items


class Bits(ABC):
    """The descriptors of 7.2, such as u(n) and ue(v), which a reader and a writer share."""

    reading: bool
    position: int

    @abstractmethod
    def u(self, value: int, length: int) -> int:
        """Code u(n), an unsigned integer of `length` bits."""

    @abstractmethod
    def ue(self, value: int) -> int:
        """Code ue(v), an unsigned Exp-Golomb number (9.2)."""

    @abstractmethod
    def extension_data(self, flags: list[int]) -> list[int]:
        """Code the bits that remain before the RBSP's stop bit."""

    def se(self, value: int) -> int:
        """Code se(v), a signed Exp-Golomb number (9.2)."""
        code = self.ue(2 * value - 1 if value > 0 else -2 * value)
        return (code + 1) >> 1 if code & 1 else -(code >> 1)

    def signed(self, value: int, magnitude: int) -> int:
        """Code the sign flag that follows a magnitude other than zero, and return the signed value."""
        return -magnitude if magnitude and self.u(value < 0, 1) else magnitude

    def octets(self, data: bytes, count: int) -> bytes:
        return self.u(int.from_bytes(data, "big"), 8 * count).to_bytes(count, "big")

    def align(self) -> None:
        self.u(0, -self.position & 7)

    def trailing_bits(self, structure: str) -> None:
        """Code rbsp_trailing_bits() or byte_alignment(): a one, then zeros up to a byte boundary."""
        length = 8 - (self.position & 7)
        pattern = 1 << (length - 1)
        require(self.u(pattern, length) == pattern, f"the {structure} does not end with a stop bit")


class BitReader(Bits):
    reading = True

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0
        self._size = 8 * len(data)

    def u(self, value: int, length: int) -> int:
        start = self.position
        end = self.position = start + length
        if end > self._size:
            raise StreamError(f"a header is cut short: it has {self._size} bits, expected at least {end}")
        if length == 1:
            return self.data[start >> 3] >> (~start & 7) & 1
        return int.from_bytes(self.data[start >> 3 : (end + 7) >> 3], "big") >> (-end & 7) & ((1 << length) - 1)

    def ue(self, value: int) -> int:
        start = self.position
        window = self.data[start >> 3 : (start >> 3) + 5]
        available = 8 * len(window) - (start & 7)
        zeros = available - (int.from_bytes(window, "big") & ((1 << available) - 1)).bit_length()
        if zeros > 31:
            raise StreamError("an Exp-Golomb code has over 31 leading zeros")
        return self.u(0, 2 * zeros + 1) - 1

    def extension_data(self, flags: list[int]) -> list[int]:
        body = self.data.rstrip(b"\0")
        stop_bit = 8 * len(body) - (body[-1] & -body[-1]).bit_length()
        check_range("the length of the extension data in bits", stop_bit - self.position, 0, 1 << 16)
        return [self.u(0, 1) for _ in range(stop_bit - self.position)]


class BitWriter(Bits):
    reading = False

    def __init__(self) -> None:
        self.position = 0
        self._bits = 0

    def u(self, value: int, length: int) -> int:
        if value >> length:
            raise StreamError(f"{value} does not fit a field of {length} bits")
        self._bits = self._bits << length | value
        self.position += length
        return value

    def ue(self, value: int) -> int:
        self.u(value + 1, 2 * (value + 1).bit_length() - 1)
        return value

    def extension_data(self, flags: list[int]) -> list[int]:
        return [self.u(flag, 1) for flag in flags]

    def payload(self) -> bytes:
        """Return the bytes written. If they end inside a byte, a stop bit closes them, as in an SEI or VUI payload."""
        if self.position & 7:
            self.trailing_bits("payload")
        return self._bits.to_bytes(self.position >> 3, "big")


class Fields:
    """Codes the fields of one object by name, with their ranges checked.

    An element whose `when` is false is absent from the stream and takes the value `otherwise`. That holds for
    writing too, so an object that has been written equals the one that a decoder reads. `at` indexes a list field.
    """

    __slots__ = ("bits", "prefix", "target")

    def __init__(self, bits: Bits, target: Any, prefix: str = "") -> None:
        self.bits = bits
        self.target = target
        self.prefix = prefix

    def flag(self, name: str, when: object = True, otherwise: bool = False) -> bool:
        value = bool(self.bits.u(bool(getattr(self.target, name)), 1)) if when else otherwise
        setattr(self.target, name, value)
        return value

    def u(
        self,
        name: str,
        length: int,
        low: int = 0,
        high: int | None = None,
        *,
        when: object = True,
        otherwise: int = 0,
        at: int | None = None,
    ) -> int:
        if not when:
            return self._store(name, at, otherwise)
        high = (1 << length) - 1 if high is None else high
        value = self.bits.u(self._load(name, at, low, high), length)
        return self._store(name, at, value if low <= value <= high else self._refuse(name, value, low, high))

    def ue(
        self, name: str, low: int, high: int, *, when: object = True, otherwise: int = 0, at: int | None = None
    ) -> int:
        if not when:
            return self._store(name, at, otherwise)
        value = self.bits.ue(self._load(name, at, low, high))
        return self._store(name, at, value if low <= value <= high else self._refuse(name, value, low, high))

    def se(
        self, name: str, low: int, high: int, *, when: object = True, otherwise: int = 0, at: int | None = None
    ) -> int:
        if not when:
            return self._store(name, at, otherwise)
        value = self.bits.se(self._load(name, at, low, high))
        return self._store(name, at, value if low <= value <= high else self._refuse(name, value, low, high))

    def indices(self, count: int, *names: str) -> range:
        """Give the named lists `count` elements each, and return their indices."""
        for name in names:
            resized(getattr(self.target, name), count, int)
        return range(count)

    def count(self, name: str, label: str, low: int, high: int, length: int = 0) -> range:
        """Code a list's length, less `low`, as u(length) or else ue(v). Size the list and return its indices."""
        coded = max(len(getattr(self.target, name)) - low, 0)
        count = low + (self.bits.u(coded, length) if length else self.bits.ue(coded))
        return self.indices(check_range(self.prefix + label, count, low, high), name)

    def extension(self) -> None:
        """Code a parameter set's extension flag and the data behind it, which version 1 decoders skip."""
        present = self.flag("extension_flag")
        self.target.extension_data = self.bits.extension_data(self.target.extension_data) if present else []

    def _load(self, name: str, at: int | None, low: int, high: int) -> int:
        if self.bits.reading:
            return 0
        held = getattr(self.target, name)
        return check_range(self.prefix + name, int(held if at is None else held[at]), low, high)

    def _store(self, name: str, at: int | None, value: int) -> int:
        if at is None:
            setattr(self.target, name, value)
        else:
            getattr(self.target, name)[at] = value
        return value

    def _refuse(self, name: str, value: int, low: int, high: int) -> int:
        return check_range(self.prefix + name, value, low, high)
