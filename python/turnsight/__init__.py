"""Learn an object from a few photos, and recognise it in new ones.

    model = turnsight.learn("photos/", model="things.model")
    model.classify("new.jpg").label

A photo is a path, a file's bytes, a PIL image, or a NumPy array of uint8: grey, RGB or RGBA. With `bgr=True`,
arrays have OpenCV's order.
"""

from . import _native
from ._graphs import EditDistance, edit_distance
from ._inspection import Fault, Inspection
from ._learning import calibrate, learn
from ._model import Model
from ._photos import Photo
from ._results import (
    CalibratedObject,
    Calibration,
    Candidate,
    Check,
    Classification,
    Crossing,
    Detection,
    Detections,
    Explanation,
    ObjectInfo,
    Track,
    TurnsightWarning,
    View,
)
from ._segmentation import felzenszwalb
from ._tracker import Tracker

__version__: str = _native.VERSION

__all__ = [
    "CalibratedObject",
    "Calibration",
    "Candidate",
    "Check",
    "Classification",
    "Crossing",
    "Detection",
    "Detections",
    "EditDistance",
    "Explanation",
    "Fault",
    "Inspection",
    "Model",
    "ObjectInfo",
    "Photo",
    "Track",
    "Tracker",
    "TurnsightWarning",
    "View",
    "calibrate",
    "edit_distance",
    "felzenszwalb",
    "learn",
]
