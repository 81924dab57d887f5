"""Picture order counts (8.3.1), and random access: where a sequence starts and which pictures are output."""

from vcodec.decoder.assembly import PictureUnit
from vcodec.decoder.left_out import LeftOut
from vcodec.decoder.picture import INTACT, Picture
from vcodec.errors import StreamError
from vcodec.syntax.bits import check_range, require
from vcodec.syntax.nal import IDR_TYPES, IRAP_TYPES, LEADING_TYPES, RANDOM_ACCESS_TYPES, NalType
from vcodec.syntax.picture_header import PictureHeader
from vcodec.syntax.sps import Sps


class PictureOrder:
    """Takes picture units in decoding order, and places each in its coded video sequence."""

    def __init__(self) -> None:
        self._sps: Sps | None = None  # None until a random access point
        self._prev_tid0_poc = 0  # PicOrderCntVal of prevTid0Pic
        self._highest_poc = 0  # in this sequence so far
        self._skips_rasl = False  # NoOutputBeforeRecoveryFlag of the latest IRAP or starting GDR picture
        self._recovering = False  # a GDR picture started the sequence, and its recovery point is still to come
        self._refreshes: list[tuple[int, int]] = []  # (recovery POC, picture number) of the GDR periods under way
        self._refreshed_at = INTACT + 1  # the number of the latest GDR picture whose recovery point has been reached

    @property
    def awaits_random_access_point(self) -> bool:
        return self._sps is None

    def restart(self) -> None:
        """End the sequence: the next random access point starts one, and nothing ahead of it can be decoded."""
        self._sps = None

    def place(self, coded: PictureUnit, number: int) -> Picture | None:
        """Derive the POC, NoOutputBeforeRecoveryFlag and PictureOutputFlag. Return None for a dropped RASL picture."""
        first = coded.slices[0]
        ph = first.header.picture_header
        layout = first.header.layout
        nal_type = coded.nal_type
        poc = self._derive_poc(ph, continues=True)
        starts = nal_type in RANDOM_ACCESS_TYPES and (
            nal_type in IDR_TYPES
            or not self._is_active(layout.sps)
            or (nal_type == NalType.CRA and poc <= self._highest_poc)  # another stream, joined to this one
        )
        if starts:
            self._sps = layout.sps
            self._recovering = nal_type == NalType.GDR
            poc = self._highest_poc = self._derive_poc(ph, continues=False)
            self._refreshes.clear()
        elif self._sps is None:
            raise StreamError("no random access point precedes it")
        require(self._is_active(layout.sps), "the SPS changes inside a coded video sequence")
        check_range("its picture order count", poc, -(1 << 31), (1 << 31) - 1)
        self._highest_poc = max(self._highest_poc, poc)
        if first.nal.temporal_id == 0 and not ph.non_ref_pic_flag and nal_type not in LEADING_TYPES:
            self._prev_tid0_poc = poc
        if nal_type in IRAP_TYPES:
            self._recovering = False
        if starts or coded.nal_types & IRAP_TYPES:  # RASL slices belong to the latest CRA, be it one subpicture
            self._skips_rasl = starts
        undecodable = nal_type == NalType.RASL and self._skips_rasl
        if undecodable and not coded.is_mixed:  # else RADL pictures may refer to its RADL subpictures
            return None
        self._track_recovery_points(ph, poc, number)
        picture = Picture(number, poc, layout, nal_type, first.nal.temporal_id, coded.slices, size=coded.size)
        picture.units = coded.first_slice_unit, coded.last_unit
        picture.error = coded.error
        picture.starts_sequence = starts
        picture.refreshed_at = self._refreshed_at
        picture.exact = not (undecodable or self._recovering)
        picture.nal_types = coded.nal_types
        if not picture.exact:
            picture.not_output = LeftOut.RASL if undecodable else LeftOut.BEFORE_RECOVERY_POINT
        elif not ph.pic_output_flag:
            picture.not_output = LeftOut.OUTPUT_FLAG
        return picture

    def _is_active(self, sps: Sps) -> bool:
        return sps is self._sps or sps == self._sps

    def _derive_poc(self, ph: PictureHeader, continues: bool) -> int:
        """Derive PicOrderCntVal (8.3.1). `continues` is false for a picture that starts a sequence."""
        max_lsb = 1 << ph.layout.sps.log2_max_poc_lsb
        lsb = ph.pic_order_cnt_lsb
        if ph.poc_msb_cycle_present_flag or not continues:
            return ph.poc_msb_cycle_val * max_lsb + lsb
        step = (lsb - self._prev_tid0_poc) % max_lsb
        return self._prev_tid0_poc + (step - max_lsb if step > max_lsb // 2 else step)

    def _track_recovery_points(self, ph: PictureHeader, poc: int, number: int) -> None:
        if ph.gdr_pic_flag:
            self._refreshes.append((poc + ph.recovery_poc_cnt, number))
        while self._refreshes and poc >= self._refreshes[0][0]:
            self._refreshed_at = self._refreshes.pop(0)[1]
            self._recovering = False
