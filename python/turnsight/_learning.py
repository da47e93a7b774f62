"""Learning and calibrating."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal, TypeAlias, cast

from . import _native
from ._model import Model
from ._photos import Given, PathLike, Photo, given, is_one
from ._results import CalibratedObject, Calibration, warning_of

Photos: TypeAlias = Photo | Iterable[Photo]
"""One photo or several. A path may also be a folder or a video."""


def _listed(photos: Photos, name: str, bgr: bool) -> list[Given]:
    several = photos if isinstance(photos, Iterable) and not is_one(photos) else [photos]
    return [given(photo, f"{name} {number}", bgr) for number, photo in enumerate(several)]


def _groups(
    photos: Photos | Mapping[str, Photos], label: str | None, bgr: bool
) -> list[tuple[str | None, list[Given]]]:
    if isinstance(photos, Mapping) and label is not None:
        raise TypeError("expected either a mapping of labels to photos or a label, not both")
    labelled = cast("Mapping[str | None, Photos]", photos if isinstance(photos, Mapping) else {label: photos})
    groups = []
    for own, views in labelled.items():
        if not isinstance(own, str) and labelled is photos:
            raise TypeError(f"expected a str as a label, not {own!r}")
        listed = _listed(views, "photo" if own is None else f"{own!r}, photo", bgr)
        if own is None and any(view.data is not None for view in listed):
            raise TypeError("expected a label for photos that are not files; pass {label: photos}")
        if own is not None and not listed:
            raise ValueError(f"{own!r}: expected at least one photo")
        groups.append((own, listed))
    return groups


def learn(
    photos: Photos | Mapping[str, Photos],
    model: PathLike,
    *,
    label: str | None = None,
    background: Photos = (),
    strangers: Photos = (),
    fixed_camera: bool = False,
    boxes: PathLike | None = None,
    no_boxes: bool = False,
    one_per_photo: bool = False,
    bgr: bool = False,
    preset: Literal["standard", "deep", "offline", "thesis"] | None = None,
    calibration: Calibration | PathLike | None = None,
    synthesis: Literal["incremental", "single", "complete"] = "incremental",
    report: PathLike | None = None,
) -> Model:
    """Adds objects, or more views of them, to a new or existing model file, and returns that model.

    `photos` is a folder with a subfolder for each object, a list of folders, or a mapping of labels to photos. With
    `label`, all are of one object. A ZIP file stands for a folder. `background` has photos of the empty scene, and
    `strangers` of things that are none of the objects. With `fixed_camera`, size in the picture counts. `boxes` is a
    file or folder in the format of Pascal VOC, YOLO, COCO, LabelMe or Edge Impulse; those beside the photos are used
    unless `no_boxes` is set. With `one_per_photo`, each file is an object under its own name. A CSV file lists files,
    labels and any data. A preset or calibration that is left out is the model's own. The presets "standard" and "deep"
    download weights on their first use. If none is named and those of "standard" cannot be had, a new model is
    "offline", with a warning. `report` is a page to write, with every view and its outline. The model's `learned` says
    how many views each object gained.

    A file that cannot be read gets a warning, and the rest are learned. After an error or Ctrl-C, nothing has changed.
    """
    groups = _groups(photos, label, bgr)
    if boxes is not None and any(own is not None for own, _ in groups):
        raise TypeError("expected folders and no labels with boxes, which have their own")
    tuning: tuple[str, bytes] | None
    if isinstance(calibration, Calibration):
        tuning = ("the calibration", calibration.toml.encode())
    else:
        tuning = None if calibration is None else (os.fspath(calibration), Path(calibration).read_bytes())
    keywords = {
        "background": _listed(background, "background", bgr),
        "strangers": _listed(strangers, "stranger", bgr),
        "boxes": boxes,
        "no_boxes": bool(no_boxes),
        "one_per_photo": bool(one_per_photo),
        "preset": preset,
        "calibration": tuning,
        "synthesis": synthesis,
        "fixed_camera": bool(fixed_camera),
        "report": report,
    }
    with warning_of() as remarks:
        added = _native.learn(model, groups, keywords, remarks)
    result = Model(model)
    for own, views in added:
        result.learned[own] = result.learned.get(own, 0) + views
    return result


def calibrate(
    photos: Photos | Mapping[str, Photos], output: PathLike | None = None, *, bgr: bool = False
) -> Calibration:
    """Tunes the segmentation on a few objects of one colour each, given as for `learn`, and saves that to `output`.

    A photo that cannot pass gets a warning. Raises ValueError if none passes.
    """
    with warning_of() as remarks:
        toml, objects = _native.calibrate(_groups(photos, None, bgr), remarks)
    calibration = Calibration(toml, tuple(CalibratedObject(label, *counts) for label, counts in objects))
    if output is not None:
        calibration.save(output)
    return calibration
