"""Notices a lost picture that no other refers to, by the gap that it leaves in the output.

The standard lets order counts skip, so a gap counts only in a sequence of a fixed picture rate whose counts otherwise
rise by one, and go on doing so after it. A stream that stops inside a group of pictures has gaps only at its end.
"""

from vcodec.decoder.picture import Picture
from vcodec.errors import StreamError

_STEPS_AFTER = 2  # POC steps of one that must follow a gap before it is reported
_MAX_OPEN_GAPS = 32


class GapFinder:
    """Watches the POCs that one coded video sequence outputs."""

    def __init__(self) -> None:
        self._active = True
        self._last_poc: int | None = None
        self._lead = 0  # steps of one, less two for each gap
        self._run = 0  # steps of one since the latest gap
        self._open: list[tuple[int, int]] = []  # the first and last missing POC of each gap not yet reported

    def give_up(self) -> None:
        """Report no more gaps in this sequence, because something else explains them."""
        self._active = False

    def see(self, picture: Picture) -> None:
        """Take the next picture in decoding order, and give up if it makes gaps legitimate or already reported."""
        timing = picture.layout.sps.timing
        references = (entry.picture for lists in picture.references for entries in lists for entry in entries)
        has_fixed_rate = timing is not None and timing.sublayers[-1].fixed_pic_rate_within_cvs_flag
        if not (has_fixed_rate and picture.output) or any(other.error for other in references):
            self.give_up()

    def see_output(self, picture: Picture) -> None:
        """Take the next picture in output order."""
        last, self._last_poc = self._last_poc, picture.poc
        if last is None:
            return
        if picture.poc <= last + 1:
            self._lead, self._run = self._lead + 1, self._run + 1
        else:
            self._lead, self._run = self._lead - 2, 0
            self._open = [*self._open[-_MAX_OPEN_GAPS:], (last + 1, picture.poc - 1)]

    def take_errors(self) -> list[StreamError]:
        """Return an error for each gap that has become certain since the last call."""
        if not (self._active and self._open and self._run >= _STEPS_AFTER and self._lead > 0):
            return []
        gaps, self._open = self._open, []
        return [
            StreamError(
                f"the picture with POC {first} is missing"
                if first == last
                else f"the pictures with POC {first} to {last} are missing"
            )
            for first, last in gaps
        ]
