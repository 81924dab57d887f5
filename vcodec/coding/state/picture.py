"""Sample planes, and the pictures that later ones refer to."""

from vcodec.coding.state.motion import StoredMotion
from vcodec.jit import Int32, Ptr, Sample, Struct, array, inline

Y, CB, CR = 0, 1, 2

Area = tuple[int, int, int, int]
"""A rectangle of samples: x, y, width and height."""


class Planes(Struct):
    """The sample arrays of a picture or a block, one for each component."""

    samples: Ptr[Ptr[Sample]] = array(3)  # the top left sample of Y, Cb and Cr
    stride: Ptr[int] = array(3)  # in samples


class Picture(Struct):
    """A picture while it is reconstructed and filtered in place, and then as a reference.

    At least 64 samples on every side of each plane may be read, so SIMD loads can overhang. They hold copies
    of the edge only as far out as `padding` luma samples.
    """

    planes: Planes
    width: Int32  # width, height and padding are in luma samples
    height: Int32
    padding: Int32
    poc: Int32  # PicOrderCntVal
    motion: Ptr[StoredMotion]  # an entry for each 8x8 luma samples, for temporal motion vector prediction
    motion_stride: Int32  # entries in a row of `motion`


@inline
def sample_at(planes: Planes, component: int, x: int, y: int) -> Ptr[Sample]:
    """Return the position of a sample, given in the component's own coordinates."""
    return planes.samples[component] + (y * planes.stride[component] + x)
