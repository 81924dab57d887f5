"""Why a coded picture gives no frame."""

from enum import StrEnum


class LeftOut(StrEnum):
    """Each picture of a stream is either given out or counted under one of these. The values are for people."""

    NO_RANDOM_ACCESS_POINT = "ahead of a random access point"
    RASL = "RASL after a starting CRA"
    BEFORE_RECOVERY_POINT = "ahead of a GDR recovery point"
    OUTPUT_FLAG = "with ph_pic_output_flag 0"
    NO_OUTPUT_OF_PRIOR_PICS = "discarded by sh_no_output_of_prior_pics_flag"
    SUBLAYER = "in a skipped sublayer"
    RESERVED = "in a reserved layer or NAL unit type"
    DAMAGE = "lost to damage"
