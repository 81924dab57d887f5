"""Picture order counts, and the rules of random access: where a sequence starts and which pictures are output."""

from vcodec.decoder.assembly import PictureUnit
from vcodec.decoder.left_out import LeftOut
from vcodec.decoder.picture import INTACT, Picture
from vcodec.errors import StreamError
from vcodec.syntax.bits import check_range, require
from vcodec.syntax.nal import IDR_TYPES, IRAP_TYPES, LEADING_TYPES, RANDOM_ACCESS_TYPES, NalType
from vcodec.syntax.picture_header import PictureHeader
from vcodec.syntax.sps import Sps


class PictureOrder:
    def __init__(self) -> None:
        self._sps: Sps | None = None  # None until a random access point
        self._anchor_poc = 0  # of prevTid0Pic
        self._highest_poc = 0
        self._skips_rasl = False
        self._recovering = False
        self._refreshes: list[tuple[int, int]] = []  # (recovery POC, picture number) of the GDR periods under way
        self._refreshed_at = INTACT + 1

    @property
    def awaits_random_access_point(self) -> bool:
        return self._sps is None

    def restart(self) -> None:
        """The next random access point starts a sequence, and nothing ahead of it can be decoded."""
        self._sps = None

    def place(self, coded: PictureUnit, number: int) -> Picture | None:
        """Derive the order count (8.3.1) and the output flag. None for a RASL picture that nothing needs."""
        first = coded.slices[0]
        ph, layout = first.header.picture_header, first.header.layout
        nal_type = coded.nal_type
        poc = self._count(ph, continues=True)
        starts = nal_type in RANDOM_ACCESS_TYPES and (
            nal_type in IDR_TYPES
            or not self._is_active(layout.sps)
            or (nal_type == NalType.CRA and poc <= self._highest_poc)  # another stream, joined to this one
        )
        if starts:
            self._sps, self._recovering = layout.sps, nal_type == NalType.GDR
            poc = self._highest_poc = self._count(ph, continues=False)
            self._refreshes.clear()
        elif self._sps is None:
            raise StreamError("no random access point precedes it")
        require(self._is_active(layout.sps), "the SPS changes inside a coded video sequence")
        check_range("its picture order count", poc, -(1 << 31), (1 << 31) - 1)
        self._highest_poc = max(self._highest_poc, poc)
        if first.nal.temporal_id == 0 and not ph.non_ref_pic_flag and nal_type not in LEADING_TYPES:
            self._anchor_poc = poc
        if nal_type in IRAP_TYPES:
            self._recovering = False
        if starts or coded.slice_types & IRAP_TYPES:  # RASL slices belong to the latest CRA, be it one subpicture
            self._skips_rasl = starts
        undecodable = nal_type == NalType.RASL and self._skips_rasl
        if undecodable and not coded.is_mixed:  # else RADL pictures may refer to its RADL subpictures
            return None
        self._follow_refresh(ph, poc, number)
        picture = Picture(number, poc, layout, nal_type, first.nal.temporal_id, coded.slices, size=coded.size)
        picture.units, picture.error = (coded.first_slice_unit, coded.last_unit), coded.error
        picture.starts_sequence, picture.refreshed_at = starts, self._refreshed_at
        picture.exact = not (undecodable or self._recovering)
        picture.slice_types = coded.slice_types
        if not picture.exact:
            picture.not_output = LeftOut.RASL if undecodable else LeftOut.BEFORE_RECOVERY_POINT
        elif not ph.pic_output_flag:
            picture.not_output = LeftOut.OUTPUT_FLAG
        return picture

    def _is_active(self, sps: Sps) -> bool:
        return sps is self._sps or sps == self._sps

    def _count(self, ph: PictureHeader, continues: bool) -> int:
        cycle, lsb = 1 << ph.layout.sps.log2_max_poc_lsb, ph.pic_order_cnt_lsb
        if ph.poc_msb_cycle_present_flag or not continues:
            return ph.poc_msb_cycle_val * cycle + lsb
        step = (lsb - self._anchor_poc) % cycle
        return self._anchor_poc + (step - cycle if step > cycle // 2 else step)

    def _follow_refresh(self, ph: PictureHeader, poc: int, number: int) -> None:
        if ph.gdr_pic_flag:
            self._refreshes.append((poc + ph.recovery_poc_cnt, number))
        while self._refreshes and poc >= self._refreshes[0][0]:
            self._refreshed_at, self._recovering = self._refreshes.pop(0)[1], False
