"""The decoded picture hash SEI message (H.274) and its three digests: MD5, CRC and checksum."""

import binascii
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from vcodec.syntax.bits import check_range, require
from vcodec.syntax.sei import SeiMessage, SeiType

Plane = NDArray[np.integer]


class HashType(IntEnum):
    MD5 = 0
    CRC = 1
    CHECKSUM = 2


_DIGEST_BYTES = (16, 2, 4)


@dataclass(slots=True)
class PictureHash:
    hash_type: HashType
    digests: list[bytes]  # one a plane

    @classmethod
    def of_planes(cls, planes: Sequence[Plane], bit_depth: int, hash_type: HashType = HashType.MD5) -> "PictureHash":
        """Hash a decoded picture before cropping: one plane for 4:0:0, else three."""
        return cls(hash_type, [_digest(plane, bit_depth, hash_type) for plane in planes])

    @classmethod
    def parse(cls, payload: bytes) -> "PictureHash":
        require(len(payload) >= 2, "a picture hash message is cut short")
        size = _DIGEST_BYTES[check_range("dph_sei_hash_type", payload[0], 0, 2)]
        end = 2 + size * (1 if payload[1] >> 7 else 3)
        require(len(payload) >= end, "a picture hash message is cut short")
        return cls(HashType(payload[0]), [payload[start : start + size] for start in range(2, end, size)])

    def message(self) -> SeiMessage:
        header = bytes((self.hash_type, (len(self.digests) == 1) << 7))
        return SeiMessage(SeiType.DECODED_PICTURE_HASH, header + b"".join(self.digests))


def _digest(plane: Plane, bit_depth: int, hash_type: HashType) -> bytes:
    if hash_type == HashType.CHECKSUM:
        return _checksum(plane, bit_depth)
    data = np.ascontiguousarray(plane).astype("<u2" if bit_depth > 8 else "u1", copy=False).data
    if hash_type == HashType.MD5:
        return hashlib.md5(data, usedforsecurity=False).digest()
    # The standard starts from 0xFFFF and appends two zero bytes, which comes to starting from 0x1D0F.
    return binascii.crc_hqx(data, 0x1D0F).to_bytes(2, "big")


def _checksum(plane: Plane, bit_depth: int) -> bytes:
    rows, columns = (((at & 255) ^ (at >> 8)).astype(np.uint8) for at in map(np.arange, plane.shape))
    mask = rows[:, None] ^ columns
    total = int((plane.astype(np.uint8) ^ mask).sum(dtype=np.uint64))
    if bit_depth > 8:
        total += int(((plane >> 8).astype(np.uint8) ^ mask).sum(dtype=np.uint64))
    return (total & 0xFFFFFFFF).to_bytes(4, "big")
