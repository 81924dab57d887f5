"""Parameters of the in-loop filters."""

from vcodec.jit import Int8, Int16, Int32, Ptr, Ref, Sample, Struct, array

SAO_OFF, SAO_BAND, SAO_EDGE = 0, 1, 2
SAO_NEW, SAO_MERGE_LEFT, SAO_MERGE_UP = 0, 1, 2

ALF_CLASSES = 25
ALF_FIXED_SETS = 16
LMCS_PIECES = 16


class Sao(Struct):
    """The sample adaptive offset of one component of a CTU; all zeros when it is off."""

    kind: Int8  # SaoTypeIdx
    position: Int8  # the first band, or the edge class
    offsets: Ptr[Int8] = array(4)  # signed


class CtuFilters(Struct):
    """The SAO and ALF choices of one CTU. All zeros is no filtering."""

    sao: Ptr[Sao] = array(3)  # those in force, also when merged
    sao_merge: Int8
    alf: Ptr[bool] = array(3)
    alf_choice: Ptr[Int8] = array(3)  # AlfCtbFiltSetIdxY, then each chroma alternative
    cc_alf: Ptr[Int8] = array(3)  # for Cb and Cr: 0 for off, else the filter counted from 1


class AlfLumaSet(Struct):
    """A filter for each class in each of its four orientations, laid out as `vcodec.dsp.alf` describes."""

    filters: Ptr[Int16] = array(ALF_CLASSES * 4 * 32)
    clips: bool


class AlfFilters(Struct):
    """The filters of one APS."""

    luma: AlfLumaSet
    chroma: Ptr[Ptr[Int16]] = array(8, 32)
    chroma_count: Int8
    chroma_clips: bool
    cross: Ptr[Ptr[Ptr[Int16]]] = array(3, 4, 8)  # [component][filter]
    cross_count: Ptr[Int8] = array(3)


class SliceFilters(Struct):
    """A slice's switches and parameters for deblocking, SAO and ALF. Arrays of three go by component."""

    deblocking: bool
    beta_offset: Ptr[Int8] = array(3)  # twice the coded value
    tc_offset: Ptr[Int8] = array(3)
    across_subpictures: bool  # of the slice's subpicture
    sao: Ptr[bool] = array(3)
    alf: Ptr[bool] = array(3)
    alf_luma_count: Int8
    alf_luma: Ptr[Ref[AlfFilters]] = array(7)
    alf_chroma: Ref[AlfFilters]
    cc_alf: Ptr[Ref[AlfFilters]] = array(3)  # null where it is off


class PictureFilters(Struct):
    """A picture's filter parameters and the working memory of its filters."""

    across_slices: bool
    across_tiles: bool
    virtual_boundary_count: Ptr[Int8] = array(2)  # vertical ones, horizontal ones
    virtual_boundaries: Ptr[Ptr[Int32]] = array(2, 3)  # in luma samples, ascending
    ladf_count: Int8  # intervals of luma-adaptive deblocking; 0 when off
    ladf_lower_bound: Ptr[Int16] = array(5)
    ladf_qp_offset: Ptr[Int8] = array(5)
    fixed_alf_sets: Ptr[AlfLumaSet]
    seams: Ptr[Sample]  # deblocked copies of the two lines that meet where one band of SAO ends and the next begins
    seam_stride: Int32


class Lmcs(Struct):
    """The luma mapping of a picture, and the chroma residual scale for each of its 16 pieces."""

    forward: Ptr[Int16] = array(1024)
    inverse: Ptr[Int16] = array(1024)
    pivot: Ptr[Int16] = array(LMCS_PIECES)  # LmcsPivot
    scale: Ptr[Int16] = array(LMCS_PIECES)  # ScaleCoeff
    inverse_scale: Ptr[Int16] = array(LMCS_PIECES)
    chroma_scale: Ptr[Int16] = array(LMCS_PIECES)
    first_piece: Ptr[Int16] = array(32)  # at the start of each 32nd of the mapped range, which has one pivot at most
    next_pivot: Ptr[Int16] = array(32)
    bit_depth: Int8
