"""Parameters of the in-loop filters."""

from vcodec.jit import Int8, Int16, Int32, Ptr, Ref, Sample, Struct, array

SAO_OFF, SAO_BAND, SAO_EDGE = 0, 1, 2
SAO_NEW, SAO_MERGE_LEFT, SAO_MERGE_UP = 0, 1, 2

ALF_CLASSES = 25
ALF_FIXED_SETS = 16
LMCS_PIECES = 16


class Sao(Struct):
    """The sample adaptive offset of one component of a CTU; all zeros when it is off."""

    kind: Int8  # SaoTypeIdx: SAO_OFF, SAO_BAND or SAO_EDGE
    position: Int8  # sao_band_position, or SaoEoClass
    offsets: Ptr[Int8] = array(4)  # SaoOffsetVal[1] to [4], with their signs


class CtuFilters(Struct):
    """The SAO and ALF choices of one CTU. All zeros is no filtering."""

    sao: Ptr[Sao] = array(3)  # for each component, the parameters in force, also when merged
    sao_merge: Int8  # SAO_NEW, SAO_MERGE_LEFT or SAO_MERGE_UP
    alf: Ptr[bool] = array(3)  # alf_ctb_flag of each component
    alf_choice: Ptr[Int8] = array(3)  # AlfCtbFiltSetIdxY, then alf_ctb_filter_alt_idx of Cb and Cr
    cc_alf: Ptr[Int8] = array(3)  # [CB] and [CR]: 0 for off, else the CC-ALF filter counted from 1


class AlfLumaSet(Struct):
    """An ALF luma filter set: a filter for each class in each of its four orientations (transposeIdx)."""

    # Coefficients and clipping values, as `filter_records` makes them.
    filters: Ptr[Int16] = array(ALF_CLASSES * 4 * 32)
    clips: bool  # whether any clipping index is non-zero


class AlfFilters(Struct):
    """The luma, chroma and cross-component filters of one ALF APS."""

    luma: AlfLumaSet
    chroma: Ptr[Ptr[Int16]] = array(8, 32)  # the `chroma_count` alternative filters, laid out like those of luma
    chroma_count: Int8
    chroma_clips: bool  # whether any of their clipping indices is non-zero
    cross: Ptr[Ptr[Ptr[Int16]]] = array(3, 4, 8)  # CC-ALF coefficients: [component][filter][tap]
    cross_count: Ptr[Int8] = array(3)  # the number of CC-ALF filters of each component


class SliceFilters(Struct):
    """A slice's switches and parameters for deblocking, SAO and ALF. Arrays of three go by component."""

    deblocking: bool  # not sh_deblocking_filter_disabled_flag
    beta_offset: Ptr[Int8] = array(3)  # twice the coded value
    tc_offset: Ptr[Int8] = array(3)  # twice the coded value
    across_subpictures: bool  # sps_loop_filter_across_subpic_enabled_flag of the slice's subpicture
    sao: Ptr[bool] = array(3)  # whether SAO is on
    alf: Ptr[bool] = array(3)  # whether ALF is on
    alf_luma_count: Int8  # sh_num_alf_aps_ids_luma
    alf_luma: Ptr[Ref[AlfFilters]] = array(7)  # the APSs that sh_alf_aps_id_luma names
    alf_chroma: Ref[AlfFilters]  # the APS that sh_alf_aps_id_chroma names; null without chroma ALF
    cc_alf: Ptr[Ref[AlfFilters]] = array(3)  # the APS of each CC-ALF; null where it is off


class PictureFilters(Struct):
    """A picture's filter parameters and the working memory of its filters."""

    across_slices: bool  # pps_loop_filter_across_slices_enabled_flag
    across_tiles: bool  # pps_loop_filter_across_tiles_enabled_flag
    virtual_boundary_count: Ptr[Int8] = array(2)  # vertical ones, horizontal ones
    virtual_boundaries: Ptr[Ptr[Int32]] = array(2, 3)  # in luma samples, ascending
    ladf_count: Int8  # intervals of luma-adaptive deblocking; 0 when off
    ladf_lower_bound: Ptr[Int16] = array(5)  # SpsLadfIntervalLowerBound
    ladf_qp_offset: Ptr[Int8] = array(5)  # the QP offset of each interval, the lowest first
    fixed_alf_sets: Ptr[AlfLumaSet]  # the standard's 16 fixed luma filter sets
    seams: Ptr[Sample]  # SAO's line buffers: the two deblocked lines where one band (filters/bands.py) meets the next
    seam_stride: Int32  # samples in a line of `seams`


class Lmcs(Struct):
    """The tables of a picture's luma mapping with chroma scaling (7.4.3.19), a curve of 16 linear pieces."""

    forward: Ptr[Int16] = array(1024)  # the mapped value of each luma value
    inverse: Ptr[Int16] = array(1024)  # the luma value of each mapped value
    pivot: Ptr[Int16] = array(LMCS_PIECES)  # LmcsPivot
    scale: Ptr[Int16] = array(LMCS_PIECES)  # ScaleCoeff
    inverse_scale: Ptr[Int16] = array(LMCS_PIECES)  # InvScaleCoeff
    chroma_scale: Ptr[Int16] = array(LMCS_PIECES)  # ChromaScaleCoeff
    first_piece: Ptr[Int16] = array(32)  # the piece at the start of each 32nd of the mapped range
    next_pivot: Ptr[Int16] = array(32)  # the pivot that ends that piece; a 32nd holds one pivot at most
    bit_depth: Int8
