"""One picture, as NumPy planes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from vcodec.errors import InputError
from vcodec.media.format import VideoFormat
from vcodec.media.rgb import planes_to_rgb, rgb_to_planes

Plane = NDArray[np.integer[Any]]


@dataclass(frozen=True, eq=False)
class Frame:
    """Planes at the true picture size: uint8 at 8 bits and uint16 above, with any strides."""

    planes: tuple[Plane, ...]
    format: VideoFormat

    def __post_init__(self) -> None:
        found = tuple(plane.shape for plane in self.planes)
        if found != self.format.plane_shapes:
            raise InputError(f"the planes have shapes {found}; the format needs {self.format.plane_shapes}")
        if any(plane.dtype != self.format.sample_type for plane in self.planes):
            raise InputError(f"planes of {self.format.bit_depth} bits must be {np.dtype(self.format.sample_type)}")

    @classmethod
    def from_planes(cls, planes: Sequence[Plane], format: VideoFormat) -> Self:
        """Copy integer planes of any type, cropping those larger than the format at the right and bottom."""
        pairs = zip(planes, format.plane_shapes, strict=False)
        return cls(tuple(plane[:rows, :columns].astype(format.sample_type) for plane, (rows, columns) in pairs), format)

    @classmethod
    def from_bytes(cls, data: bytes | bytearray, format: VideoFormat) -> Self:
        """View one frame of planar samples, without a copy."""
        ends = np.cumsum([rows * columns for rows, columns in format.plane_shapes])
        parts = np.split(np.frombuffer(data, format.sample_type), ends[:-1])
        return cls(tuple(part.reshape(shape) for part, shape in zip(parts, format.plane_shapes, strict=True)), format)

    @classmethod
    def from_rgb(cls, rgb: NDArray[np.unsignedinteger[Any]], format: VideoFormat) -> Self:
        """Convert an array of (height, width, 3), uint8 or uint16, with the format's matrix and range."""
        if rgb.shape != (format.height, format.width, 3) or rgb.dtype not in (np.uint8, np.uint16):
            raise InputError(f"RGB must be uint8 or uint16 of shape ({format.height}, {format.width}, 3)")
        return cls.from_planes(rgb_to_planes(rgb, format), format)

    @property
    def y(self) -> Plane:
        return self.planes[0]

    @property
    def u(self) -> Plane | None:
        """The Cb plane; None in 4:0:0."""
        return self.planes[1] if len(self.planes) > 1 else None

    @property
    def v(self) -> Plane | None:
        """The Cr plane; None in 4:0:0."""
        return self.planes[2] if len(self.planes) > 1 else None

    def exceeds_bit_depth(self) -> bool:
        """Tell whether any sample is too large for the format's bit depth."""
        depth = self.format.bit_depth
        return depth > 8 and any(int(plane.max()) >> depth for plane in self.planes)

    def to_bytes(self) -> bytes:
        """The planes one after another, as in a raw YUV file."""
        return b"".join(self.buffers())

    def buffers(self) -> list[memoryview]:
        """The bytes of each plane; a copy only where its rows are not contiguous."""
        return [np.ascontiguousarray(plane).data for plane in self.planes]

    def with_bit_depth(self, bit_depth: int) -> Self:
        """The same picture shifted up, or rounded down, to another depth."""
        shift = bit_depth - self.format.bit_depth
        if shift == 0:
            return self
        format = replace(self.format, bit_depth=bit_depth)
        wide = [plane.astype(np.uint16) for plane in self.planes]
        if shift > 0:
            scaled = [plane << shift for plane in wide]
        else:
            scaled = [np.minimum((plane + (1 << (-shift - 1))) >> -shift, (1 << bit_depth) - 1) for plane in wide]
        return replace(self, planes=tuple(plane.astype(format.sample_type) for plane in scaled), format=format)

    def to_rgb(self) -> NDArray[np.uint8]:
        """An array of (height, width, 3), converted with the format's matrix and range."""
        return planes_to_rgb(self.planes, self.format)
