"""Decoding a whole stream from a file."""

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import chain
from typing import Any

from vcodec.decoder import DecodedFrame, Decoder
from vcodec.errors import InputError
from vcodec.media.bitstream import read_stream
from vcodec.media.files import StrPath, input_name


def decode(path: StrPath, **options: Any) -> Generator[DecodedFrame, None, None]:
    """Yield the frames of an H.266 stream in output order. The options are those of `Decoder`.

    The stream may be Annex B, or inside MP4, MKV or TS. If it is damaged, the good frames come before the error.
    """
    with closing(read_stream(path)) as reader:
        chunks = chain([next(reader, b"")], reader)  # a file that cannot be read fails before any compilation
        faults: list[InputError] = []
        try:
            with closing(Decoder(**options)) as decoder:
                for chunk in _until_fault(chunks, faults):
                    yield from decoder.push(chunk)
                yield from decoder.flush()
        except InputError as error:
            raise type(error)(f"{input_name(path)}: {error}") from None
        if faults:
            raise faults[0]


def _until_fault(chunks: Iterator[bytes], faults: list[InputError]) -> Iterator[bytes]:
    """Hold back a failure to read, so that what was read before it is still decoded."""
    try:
        yield from chunks
    except InputError as error:
        faults.append(error)
