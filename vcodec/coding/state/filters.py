"""Parameters of the in-loop filters."""

from vcodec.jit import Int8, Int16, Int32, Ptr, Struct, array


class CtuFilters(Struct):
    """The SAO and ALF choices of one CTU."""

    sao_type: Ptr[Int8] = array(3)


class SliceFilters(Struct):
    """A slice's switches and parameters for deblocking, SAO and ALF."""

    deblocking: bool


class PictureFilters(Struct):
    """A picture's filter parameters and the working memory of its filters."""

    virtual_boundary_count: Ptr[Int8] = array(2)


class Lmcs(Struct):
    """The luma mapping of a picture, and the chroma residual scale for each of its 16 pieces."""

    forward: Ptr[Int16] = array(1024)
    inverse: Ptr[Int16] = array(1024)
    chroma_scale: Ptr[Int32] = array(16)
