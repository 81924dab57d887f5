"""Reads YAML, as any editor saves it, into dicts, lists and text that remembers its line."""

import codecs
import logging
import os
import re
from pathlib import Path

import yaml

from vcodec.config.values import Text
from vcodec.errors import ConfigError

MAX_BYTES = 1 << 20
MAX_VALUES = 50_000  # counted with aliases expanded
MAX_DEPTH = 20

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_log = logging.getLogger(__name__)
_UNDECODABLE = "\N{REPLACEMENT CHARACTER}"


def read_yaml(path: str | os.PathLike[str]) -> object:
    name = os.fspath(path)
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ConfigError(f"{name}: cannot read this config: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise ConfigError(f"{name}: over the limit of {MAX_BYTES >> 20} MiB for a config")
    content = parse_yaml(_decode(data), name)
    if not content:
        _log.warning(f"{name} sets nothing")
    return content


def parse_yaml(text: str, name: str) -> object:
    """Return the content of YAML text. `name` is what errors call its file."""
    text = _normalise(text, name)
    try:
        _check_size(text, name)
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        context = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
        raise ConfigError(f"{name}, line {mark.line + 1 if mark else 1}: {error.problem}{context}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise ConfigError(f"{name}, line {line}: a control character; a config is YAML text") from None
    except (ValueError, OverflowError):
        raise ConfigError(f"{name}: a backslash escape names no character; use single quotes") from None
    return None if root is None else _Converter(name).convert(root, 0)


def _decode(data: bytes) -> str:
    """Return the text of a file. Bytes that fit no Unicode form become _UNDECODABLE, which is harmless in comments."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    if len(data) >= 2 and data[:2].count(0) == 1:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace")
    return data.decode("utf-8", "replace")


def _normalise(text: str, name: str) -> str:
    """Drop what editors add and YAML forbids: marks, a DOS end of file, and tabs that only separate."""
    lines = re.split(r"\r*\n|\r", text.replace("\N{BYTE ORDER MARK}", "").rstrip("\x1a\0"))
    for number, line in enumerate(lines):
        line = line.rstrip()
        content = line.lstrip()
        indent = line[: len(line) - len(content)]
        if content.startswith("#"):
            line = content
        elif indent.strip(" "):
            found = "a tab" if "\t" in indent else "a no-break or other special space"
            raise ConfigError(f"{name}, line {number + 1}: indented with {found}; YAML needs plain spaces")
        lines[number] = re.sub(r"(?<=[:,-])[\t\xa0]|\t(?=[\t #])|(?<= )\t", " ", line)
    return "\n".join(lines)


def _check_size(text: str, name: str) -> None:
    """Refuse deep nesting before the composer, which is recursive, meets it."""
    depth = 0
    for count, event in enumerate(yaml.parse(text, yaml.BaseLoader)):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH or count > MAX_VALUES:
            raise _too_large(name)


def _too_large(name: str) -> ConfigError:
    return ConfigError(f"{name}: over the limit of {MAX_VALUES:,} values or {MAX_DEPTH} levels, with aliases expanded")


class _Converter:
    """Turns YAML nodes into dicts, lists and `Text`, and counts them against the limits."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.count = 0

    def convert(self, node: yaml.Node, depth: int) -> object:
        self.count += 1
        if self.count > MAX_VALUES or depth > MAX_DEPTH:
            raise _too_large(self.name)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth)
        if isinstance(node, yaml.SequenceNode):
            return [self.convert(item, depth + 1) for item in node.value]
        plain = isinstance(node, yaml.ScalarNode) and not node.style
        return None if plain and node.value.lower() in ("~", "null") else self._text(node)

    def _text(self, node: yaml.Node) -> Text:
        place = f"{self.name}, line {node.start_mark.line + 1}: "
        if not isinstance(node, yaml.ScalarNode):
            raise ConfigError(f"{place}a key must be a plain name")
        if _UNDECODABLE in node.value:
            raise ConfigError(f"{place}the text is not UTF-8 or UTF-16; save the file as UTF-8")
        text = Text(node.value)
        text.place = place
        return text

    def _mapping(self, node: yaml.MappingNode, depth: int) -> dict[object, object]:
        own: dict[object, object] = {}
        inherited: dict[object, object] = {}
        for key_node, value_node in node.value:
            key, value = self._text(key_node), self.convert(value_node, depth + 1)
            if key == "<<" and isinstance(value, dict):
                inherited |= value
            elif key in own:
                raise ConfigError(f"{key.place}the key {key!r} is repeated; keep one")
            else:
                own[key] = value
        return inherited | own
