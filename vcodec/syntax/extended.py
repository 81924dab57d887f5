"""The extended profile's header, which lies in the SPS, and its NAL units. See docs/extended-format.md."""

from dataclasses import dataclass
from typing import Any

from vcodec.config.registry import TOOLS
from vcodec.errors import UnsupportedError
from vcodec.syntax.bits import BitReader, Bits, BitWriter, check_range, require, resized
from vcodec.syntax.nal import SLICE_TYPES, NalType, NalUnit
from vcodec.syntax.sei import SeiMessage, write_sei

VERSION = 1
_SIGNATURE = [int(bit) for bit in f"{0x0176:016b}"]
_LETTERS = " abcdefghijklmnopqrstuvwxyz_"  # a space ends a name
_LONGEST_NAME = 64
_NUMBERED = (
    "ipf",
    "ips",
    "ciip_variants",
    "graded_weights",
    "graded_slice_weights",
    "template_matching",
    "windowed_refinement",
)
"""The tools of version 1 go by number, from 1. Any other is spelled out, so that a decoder without it can name it."""


@dataclass(frozen=True)
class ExtensionHeader:
    """The extended profile's header: the parameters of each tool that is on, by the tool's name."""

    tools: dict[str, Any]

    def to_extension_data(self) -> list[int]:
        bits = BitWriter()
        bits.ue(VERSION)
        bits.ue(len(self.tools))
        for name, parameters in self.tools.items():
            _describe_name(bits, name)
            _describe_parameters(bits, name, parameters)
        length = bits.position
        return _SIGNATURE + [int(bit) for byte in bits.payload() for bit in f"{byte:08b}"][:length]

    @classmethod
    def from_extension_data(cls, flags: list[int]) -> "ExtensionHeader | None":
        """Parse an SPS's extension data. Return None if it is absent, or is not the extended profile's."""
        if flags[: len(_SIGNATURE)] != _SIGNATURE:
            return None
        writer = BitWriter()
        for flag in flags[len(_SIGNATURE) :]:
            writer.u(flag, 1)
        bits = BitReader(writer.payload())
        tools = {}
        if (version := bits.ue(0)) != VERSION:
            raise UnsupportedError(
                f"version {version} of the extended profile is not supported: this vcodec knows version {VERSION}"
            )
        for _ in range(bits.ue(0)):
            name = _describe_name(bits, "")
            if name not in TOOLS:
                raise UnsupportedError(
                    f"the extended tool {name!r} is not supported: this vcodec has {', '.join(TOOLS)}"
                )
            require(name not in tools, f"the extension header names {name} twice")
            tools[name] = _describe_parameters(bits, name, TOOLS[name].parameters())
        length = len(flags) - len(_SIGNATURE)
        check_range("the length of the extension header in bits", length, bits.position, bits.position)
        return cls({name: tools[name] for name in TOOLS if name in tools})


def _describe_name(bits: Bits, name: str) -> str:
    number = bits.ue(_NUMBERED.index(name) + 1 if name in _NUMBERED else 0)
    if check_range("the number of an extended tool", number, 0, len(_NUMBERED)):
        return _NUMBERED[number - 1]
    coded = ""
    for letter in name.ljust(_LONGEST_NAME):
        index = check_range("a letter of a tool's name", bits.u(_LETTERS.index(letter), 5), 0, len(_LETTERS) - 1)
        if not index:
            break
        coded += _LETTERS[index]
    return coded


def _describe_parameters(bits: Bits, name: str, parameters: Any) -> Any:
    choices = TOOLS[name].parameter_values()
    coded = {}
    if (count := bits.ue(len(choices))) != len(choices):
        raise UnsupportedError(
            f"the extended tool {name!r} has {count} parameters here; this vcodec knows {len(choices)}"
        )
    for key, values in choices.items():
        if (index := bits.ue(values.index(getattr(parameters, key)))) >= len(values):
            raise UnsupportedError(f"value number {index} of the extended parameter {name}.{key} is not supported")
        coded[key] = values[index]
    return type(parameters)(**coded)


def describe_slice_values(bits: Bits, header: ExtensionHeader, values: dict[str, list[int]]) -> None:
    """Code the numbers that an inter slice's header carries for each tool that takes any."""
    for name in header.tools:
        if most := TOOLS[name].slice_values:
            given = values.get(name, [])
            count = check_range(f"the number of slice values of {name}", bits.ue(len(given)), 0, most)
            coded = (bits.se(value) for value in resized(given, count, int))
            values[name] = [check_range(f"a slice value of {name}", value, -32768, 32767) for value in coded]


def wrap_slice(unit: NalUnit) -> NalUnit:
    """Return a slice inside a unit of type 30, which standard decoders skip, and any other unit as it is.

    The profile has one layer, so the layer's field is free to hold the slice's own type.
    """
    if unit.type not in SLICE_TYPES:
        return unit
    return NalUnit(NalType.EXTENDED_SLICE, unit.rbsp, unit.temporal_id, layer_id=unit.type)


def unwrap_slice(unit: NalUnit) -> NalUnit:
    """Undo `wrap_slice`."""
    require(unit.layer_id in SLICE_TYPES, "a unit of type 30 holds no slice")
    return NalUnit(unit.layer_id, unit.rbsp, unit.temporal_id)


def rate_units(header: ExtensionHeader | None, messages: list[SeiMessage], temporal_id: int) -> list[NalUnit]:
    """Return an extended stream's copy of a picture's original-rate messages, which outlives the removal of SEI."""
    return [NalUnit(NalType.EXTENDED_RATE, write_sei(messages), temporal_id)] if header and messages else []
