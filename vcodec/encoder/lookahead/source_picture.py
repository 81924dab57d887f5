"""A picture on its way through the look-ahead."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from vcodec.encoder.gop import PicturePlan
from vcodec.encoder.lookahead.analysis import Analysis
from vcodec.media.frame import Frame
from vcodec.threads.scheduler import Progress


@dataclass
class SourcePicture:
    """A frame with all that is known about it before it is coded."""

    plan: PicturePlan
    frame: Frame
    analysis: Analysis = field(init=False)  # set once `analysed` is done
    importance: NDArray[np.float64] | None = None  # of each analysis block: see `propagation`
    neighbours: list[tuple[int, Frame]] = field(default_factory=list)  # with their distances, for the temporal filter
    analysed: Progress = field(default_factory=Progress)
