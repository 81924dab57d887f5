"""Telling kinds of file apart by their first bytes, so that none is ever taken for raw samples."""

import re

from vcodec.media.files import IMAGE_SUFFIXES, Input, suffix_of

_CONTAINER = re.compile(
    rb"\0\0..ftyp|....moov|\0\0\0\x08(?:wide|free)|\x1a\x45\xdf\xa3|GIF8[79]a|RIFF....(?:AVI |WAVE|WEBP)|FLV\x01"
    rb"|OggS\0|DKIF\0\0|\0\0\x01\xba|\x89PNG\r\n|\xff\xd8\xff[\xe0\xe1]..(?:JFIF|Exif)|\x06\x0e\x2b\x34\x02\x05|nut/multi",
    re.DOTALL,
)
_ARCHIVES = {
    b"\x1f\x8b\x08": "gzip -dc",
    b"\xfd7zXZ\0": "xz -dc",
    b"\x28\xb5\x2f\xfd": "zstd -dc",
    b"PK\x03\x04": "unzip -p",
}
_CONTAINER_SUFFIXES = (
    ".mp4",
    ".m4v",
    ".mov",
    ".mkv",
    ".webm",
    ".avi",
    ".gif",
    ".ts",
    ".m2ts",
    ".mts",
    ".mpg",
    ".wmv",
    ".ivf",
)
_FOREIGN_STREAM_SUFFIXES = (".264", ".h264", ".265", ".h265", ".hevc", ".obu")
_TS_SYNC = 0x47
_TS_PACKET_SIZES = (188, 192)


def is_container(source: Input) -> bool:
    """Tell whether the input is for FFmpeg to open. It peeks no further than it must, so as not to hold up a pipe."""
    head = source.peek(12)
    return bool(_CONTAINER.match(head)) or any(_is_transport_stream(source, size) for size in _TS_PACKET_SIZES)


def _is_transport_stream(source: Input, packet_size: int) -> bool:
    """Look for MPEG-TS packets. Sync bytes alone would match a flat picture, so the counters must differ too."""
    start = packet_size - 188
    if source.peek(start + 1)[start:] != bytes([_TS_SYNC]):
        return False
    head = source.peek(16 * packet_size)
    syncs = head[start::packet_size]
    flags = head[start + 3 :: packet_size]
    plausible = all(flag & 0x30 and not flag & 0xC0 for flag in flags)  # a payload or adaptation, not scrambled
    return len(syncs) >= 3 and set(syncs) == {_TS_SYNC} and plausible and len(set(flags)) > 1


def is_named_as_coded(name: str) -> bool:
    """Tell whether the suffix is that of a container, another codec's stream or an image."""
    return suffix_of(name) in (*_CONTAINER_SUFFIXES, *_FOREIGN_STREAM_SUFFIXES, *IMAGE_SUFFIXES)


def is_vvc_stream(source: Input) -> bool:
    """Look for a start code, then the header of an OPI, DCI, VPS, SPS, AUD or SEI NAL unit of layer 0."""
    return re.match(rb"\0\0\0\x01\0[\x61\x69\x71\x79\xa1\xb9]", source.peek(6)) is not None


def unpacking_command(source: Input) -> str | None:
    """Return the command that unpacks the input, if it is a compressed archive."""
    return next((command for magic, command in _ARCHIVES.items() if source.peek(6).startswith(magic)), None)
