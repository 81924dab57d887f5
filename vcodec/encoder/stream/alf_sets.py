"""Which ALF APSs a picture may reuse, and which id it may give a new one.

Each sublayer owns one id, so a picture waits only for earlier ones of its own sublayer and below, and dropping
sublayers never loses a set that is still needed. A stream with one sublayer rotates through all the ids.
"""

from vcodec.encoder.gop import PicturePlan
from vcodec.syntax.aps import AlfData
from vcodec.syntax.nal import NalType
from vcodec.threads.scheduler import DONE, Progress, Task

_ID_COUNT = 8


class _Slot:
    """What one id holds after one picture has had the chance to replace it."""

    def __init__(self) -> None:
        self.known = Progress()
        self.data: AlfData | None = None


class FilterSets:
    """The ALF APSs as one picture sees them. It must `wait` before `usable`, and must `publish` in the end."""

    def __init__(self, new_id: int, earlier: dict[int, _Slot], own: _Slot) -> None:
        self.new_id = new_id
        self._earlier = earlier
        self._own = own

    def wait(self) -> Task:
        for slot in self._earlier.values():
            yield slot.known, DONE

    def usable(self) -> dict[int, AlfData]:
        """The sets by id. The one at `new_id` is lost if the picture sends a new set."""
        return {aps_id: slot.data for aps_id, slot in sorted(self._earlier.items()) if slot.data}

    def publish(self, data: AlfData | None) -> None:
        """State the set that the picture sends, if any."""
        self._own.data = data or self.usable().get(self.new_id)
        self._own.known.value = DONE


class FilterSetHistory:
    """Gives each picture its `FilterSets`, in coding order."""

    def __init__(self, has_sublayers: bool) -> None:
        self._has_sublayers = has_sublayers
        self._slots: dict[int, _Slot] = {}
        self._follows_leading_picture = False

    def view_of(self, plan: PicturePlan) -> FilterSets:
        is_leading = plan.nal_type == NalType.RASL
        if plan.is_random_access_point:
            self._slots = {}
        elif self._follows_leading_picture and not is_leading:  # a decoder that starts at the CRA skips those
            self._slots = {0: self._slots[0]}
        self._follows_leading_picture = is_leading
        new_id = plan.temporal_id if self._has_sublayers else plan.index % _ID_COUNT
        earlier = {aps_id: slot for aps_id, slot in self._slots.items() if aps_id <= new_id or not self._has_sublayers}
        self._slots[new_id] = _Slot()
        return FilterSets(new_id, earlier, self._slots[new_id])
