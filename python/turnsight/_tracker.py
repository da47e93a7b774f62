"""Following objects through a video."""

import json
import math

from . import _native
from ._model import Model, check_confidence
from ._photos import Photo, given
from ._results import Crossing, Track, frozen, warning_of


class Tracker:
    """Gives each object in a video a number of its own, and counts those that cross a line.

    `line` is x0, y0, x1 and y1 in the frames' pixels. Left to right over one that runs downwards is forward. An object
    appears once it is in `steady` frames in a row.
    """

    def __init__(
        self,
        model: Model,
        *,
        line: tuple[float, float, float, float] | None = None,
        steady: int = 3,
        min_confidence: float | None = None,
    ) -> None:
        check_confidence(min_confidence)
        if steady < 1:
            raise ValueError(f"expected a steady of 1 or more, not {steady}")
        self._model, self._min_confidence, self._native = model, min_confidence, _native.Tracker(steady, line)
        self.crossings: list[Crossing] = []
        """Those of the last frame."""
        self.counts: dict[str, dict[str, int]] = {}
        """For each label, how many have crossed "forward" and "backward" so far."""

    def update(self, frame: Photo, *, bgr: bool = False, time: float | None = None) -> list[Track]:
        """Takes the next frame, and returns the objects in view.

        `time` is the frame's, in seconds. Without it, frames count as 25 a second. Raises ValueError if the line lies
        outside the frame.
        """
        if time is not None and not math.isfinite(time):
            raise ValueError(f"expected a time in seconds, not {time}")
        checked = given(frame, "the frame", bgr)
        seen = json.loads(self._native.look(self._model._native, checked, time, self._min_confidence))
        with warning_of() as remarks:
            remarks += seen["warnings"]
        self.crossings, self.counts = [Crossing(**one) for one in seen["crossings"]], seen["counts"]
        return [Track(**frozen(one)) for one in seen["objects"]]
