"""A model file."""

import atexit
import json
import os
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Literal, overload

from . import _copies, _native
from ._inspection import Fault, Inspection
from ._photos import Given, PathLike, Photo, given, is_one
from ._results import (
    Check,
    Classification,
    Detection,
    Detections,
    Explanation,
    ObjectInfo,
    Record,
    TurnsightWarning,
    View,
    frozen,
    pictured,
    warning_of,
)

PHOTOS_PER_CORE = 16
"""A batch takes this many photos at a time, so that its memory does not grow with its length."""

USUAL = {"unknown": False, "expect": None, "at": None, "tolerance": None, "picture": False}
Errors = Literal["raise", "warn"]


def check_confidence(min_confidence: float | None) -> None:
    if min_confidence is not None and not 0 <= min_confidence <= 1:
        raise ValueError(f"expected a min_confidence from 0 to 1, not {min_confidence}")


def _record(answer: str) -> Record:
    record: Record = json.loads(answer)
    for warning in record.pop("warnings"):
        warnings.warn(warning, TurnsightWarning, stacklevel=4)
    return record


def _detections(record: Record) -> Detections:
    return Detections(Detection(**frozen(one)) for one in record["objects"])


def _unpickle(content: bytes) -> "Model":
    model = Model.__new__(Model)
    Model.__init__(model, _copies.write(content, model))
    model._is_copy = True
    return model


class Model:
    """The objects in a model file, as the file has them now. Threads can share it.

    A pickle holds the whole model, so it can go to another machine. There it answers, but cannot be changed.

    Raises FileNotFoundError if there is no such file, and ValueError if that is no model or is damaged.
    """

    def __init__(self, path: PathLike) -> None:
        self._path = Path(path).absolute()
        self._native = _native.Model(self._path)
        self._is_copy = False
        self.learned: dict[str, int] = {}
        """If `learn` returned it, how many views each object gained then."""

    @property
    def path(self) -> Path:
        """Its file."""
        return self._path

    @property
    def objects(self) -> list[ObjectInfo]:
        """Its objects, in the natural order of their labels."""
        return [ObjectInfo(**one) for one in json.loads(self._native.objects())]

    @property
    def preset(self) -> str:
        """One of "standard", "deep", "offline" and "thesis"."""
        return self._native.preset()

    def _ask(
        self, verb: str, photos: list[Given], min_confidence: float | None, top: int, **more: object
    ) -> list[str | Exception]:
        check_confidence(min_confidence)
        if top < 1:
            raise ValueError(f"expected a top of 1 or more, not {top}")
        return self._native.answer(verb, photos, {"min_confidence": min_confidence, "top": top, **USUAL, **more})

    def _one(self, verb: str, photo: Given, min_confidence: float | None, top: int = 3, **more: object) -> Record:
        (answer,) = self._ask(verb, [photo], min_confidence, top, **more)
        if isinstance(answer, Exception):
            raise answer
        return _record(answer)

    def _many(
        self, verb: str, photos: Iterable[Photo], bgr: bool, errors: Errors, min_confidence: float | None, top: int = 3
    ) -> Iterator[Record | None]:
        if is_one(photos):
            raise TypeError(f"expected several photos, such as a list or Path(folder).glob('*.jpg'); {verb} takes one")
        if errors not in ("raise", "warn"):
            raise ValueError(f"expected errors='raise' or errors='warn', not {errors!r}")
        # Each is copied as it comes, since a camera's loop may fill the same array again.
        checked = (given(photo, f"photo {number}", bgr) for number, photo in enumerate(photos))
        while some := list(islice(checked, PHOTOS_PER_CORE * (os.cpu_count() or 1))):
            for answer in self._ask(verb, some, min_confidence, top):
                if isinstance(answer, str):
                    yield _record(answer)
                elif errors == "raise":
                    raise answer
                else:
                    warnings.warn(str(answer), TurnsightWarning, stacklevel=3)
                    yield None

    def classify(
        self, photo: Photo, *, bgr: bool = False, min_confidence: float | None = None, top: int = 3
    ) -> Classification:
        """Names the most prominent known object, and lists `top` candidates. Under `min_confidence` the label is None.
        Without one, it is the threshold that the model was tuned to, or else 0.5.

        Raises OSError if a file cannot be read, and ValueError if it is no photo.
        """
        checked = given(photo, "the photo", bgr)
        return pictured(Classification(**frozen(self._one("classify", checked, min_confidence, top))), checked)

    def locate(
        self, photo: Photo, *, bgr: bool = False, min_confidence: float | None = None, unknown: bool = False
    ) -> Detections:
        """Finds every known object, the most confident first. With `unknown`, ties and unknown things follow."""
        checked = given(photo, "the photo", bgr)
        return pictured(_detections(self._one("locate", checked, min_confidence, unknown=bool(unknown))), checked)

    def check(
        self,
        photo: Photo,
        expect: Mapping[str, int] | PathLike,
        *,
        bgr: bool = False,
        min_confidence: float | None = None,
    ) -> Check:
        """Compares a photo with a kit: a count for each object, or a file with such a list, or a photo of one."""
        if isinstance(expect, Mapping) and any(count < 0 for count in expect.values()):
            raise ValueError(f"expected counts of 0 or more, not {expect}")
        kit = [*expect.items()] if isinstance(expect, Mapping) else expect
        checked = given(photo, "the photo", bgr)
        record = self._one("locate", checked, min_confidence, unknown=True, expect=kit)
        missing, extra, unsure = (tuple(record[name]) for name in ("missing", "extra", "unsure"))
        return Check(record["passed"], missing, extra, unsure, pictured(_detections(record), checked))

    def inspect(
        self,
        photo: Photo,
        *,
        bgr: bool = False,
        min_confidence: float | None = None,
        tolerance: float | None = None,
        picture: bool = False,
    ) -> Inspection:
        """Compares the most prominent known part with its learned views, which are the good parts. A `tolerance` of 2
        allows twice the deviation that those suggest."""
        checked = given(photo, "the photo", bgr)
        record = self._one("inspect", checked, min_confidence, tolerance=tolerance, picture=bool(picture))
        faults = tuple(Fault(**fault | {"box": tuple(fault["box"])}) for fault in record.pop("faults"))
        return Inspection(**record, faults=faults)

    def explain(
        self,
        photo: Photo,
        *,
        bgr: bool = False,
        min_confidence: float | None = None,
        top: int = 3,
        at: tuple[float, float] | None = None,
    ) -> Explanation:
        """Classifies a photo, and draws what the answer rests on. With `at`, that is the find of `locate` there."""
        return Explanation(**frozen(self._one("explain", given(photo, "the photo", bgr), min_confidence, top, at=at)))

    @overload
    def classify_many(
        self,
        photos: Iterable[Photo],
        *,
        bgr: bool = ...,
        min_confidence: float | None = ...,
        top: int = ...,
        errors: Literal["raise"] = ...,
    ) -> list[Classification]: ...
    @overload
    def classify_many(
        self,
        photos: Iterable[Photo],
        *,
        bgr: bool = ...,
        min_confidence: float | None = ...,
        top: int = ...,
        errors: Literal["warn"],
    ) -> list[Classification | None]: ...
    def classify_many(
        self,
        photos: Iterable[Photo],
        *,
        bgr: bool = False,
        min_confidence: float | None = None,
        top: int = 3,
        errors: Errors = "raise",
    ) -> list[Classification] | list[Classification | None]:
        """Classifies photos on all cores, and returns the answers in order. Ctrl-C stops it.

        With `errors="warn"`, a file that cannot be read gets a warning and None in place of an exception.
        """
        answers: list[Classification | None] = []
        for record in self._many("classify", photos, bgr, errors, min_confidence, top):
            answers.append(None if record is None else Classification(**frozen(record)))
        return answers

    @overload
    def locate_many(
        self,
        photos: Iterable[Photo],
        *,
        bgr: bool = ...,
        min_confidence: float | None = ...,
        errors: Literal["raise"] = ...,
    ) -> list[list[Detection]]: ...
    @overload
    def locate_many(
        self, photos: Iterable[Photo], *, bgr: bool = ..., min_confidence: float | None = ..., errors: Literal["warn"]
    ) -> list[list[Detection] | None]: ...
    def locate_many(
        self,
        photos: Iterable[Photo],
        *,
        bgr: bool = False,
        min_confidence: float | None = None,
        errors: Errors = "raise",
    ) -> list[list[Detection]] | list[list[Detection] | None]:
        """As `classify_many`, for `locate`."""
        answers: list[list[Detection] | None] = []
        for record in self._many("locate", photos, bgr, errors, min_confidence):
            answers.append(None if record is None else _detections(record))
        return answers

    def evaluate(
        self,
        folder: PathLike,
        *,
        boxes: PathLike | None = None,
        no_boxes: bool = False,
        tune: bool = False,
        min_confidence: float | None = None,
        report: PathLike | None = None,
    ) -> Record:
        """Scores `classify` on a folder of folders, `locate` on boxes, or `inspect` on the folders `good` and `faulty`.
        Returns the command's JSON.

        The boxes are those at `boxes`, or else any beside the photos, unless `no_boxes` is set.

        With `tune`, it saves in the model the threshold that makes the fewest mistakes there. `report` is a page
        to write.
        """
        if tune:
            self._changeable()
        keywords: dict[str, object] = {"boxes": boxes, "no_boxes": bool(no_boxes), "tune": bool(tune), "report": report}
        with warning_of() as remarks:
            return dict(
                json.loads(self._native.evaluate(folder, keywords | {"min_confidence": min_confidence}, remarks))
            )

    def export_boxes(
        self,
        photos: PathLike,
        folder: PathLike,
        *,
        format: Literal["yolo", "yolo-masks", "coco", "voc"] = "yolo",
        min_confidence: float | None = None,
        overwrite: bool = False,
        report: PathLike | None = None,
    ) -> list[Record]:
        """Writes a folder's photos, and what `locate` finds in them, as a data set. Returns the command's JSON.

        The folder must be new or empty, unless `overwrite` is set. `report` is a page with the doubtful photos first.
        """
        keywords = {"format": format, "min_confidence": min_confidence, "overwrite": bool(overwrite), "report": report}
        with warning_of() as remarks:
            return list(json.loads(self._native.export_boxes(photos, folder, keywords, remarks)))

    def sort_into(self, photos: PathLike, folder: PathLike) -> dict[Path, str | None]:
        """Copies each photo to its label's folder in `folder`, or to `_unknown`, and returns the labels."""
        with warning_of() as remarks:
            return dict(self._native.sort_into(photos, folder, remarks))

    def save_crops(self, photos: PathLike, folder: PathLike) -> None:
        """Saves each find in some photos, unknown ones too, in a folder for its label that `learn` reads."""
        with warning_of() as remarks:
            self._native.save_crops(photos, folder, remarks)

    def relabel(self, photo: Photo, place: tuple[float, ...], label: str | None, *, bgr: bool = False) -> bool:
        """Says what is at a point or in a box of a photo, in pixels; None for none of the objects. Returns whether the
        photo is now answered so."""
        if len(place) not in (2, 4):
            raise ValueError(f"expected a place of two or four numbers, not {place}")
        with warning_of() as remarks:
            return self._changeable().relabel(given(photo, "the photo", bgr), [*place, *place][:4], label, remarks)

    def set_data(self, label: str, data: Mapping[str, str]) -> None:
        """Sets columns of what comes back as `data` with an object. One without text is removed."""
        self._changeable().set_data(label, [*data.items()])

    def export(self, folder: PathLike) -> None:
        """Writes its pictures, with their masks as alpha, as a folder that `learn` reads."""
        with warning_of() as remarks:
            self._native.export(folder, remarks)

    def views(self, label: str) -> list[View]:
        """An object's views, in the order they were learned."""
        return [View(**json.loads(one)) for one in self._native.views(label)]

    def correct(self, label: str, view: View | str, place: tuple[float, ...], *, is_object: bool = True) -> int:
        """Says "this is it", or else "not this", of a place in a view. The object's other views follow.

        The place is x and y, or left, top, right and bottom, in shares of the view's picture. Returns how many views
        changed.
        """
        if len(place) not in (2, 4):
            raise ValueError(f"expected a place of two or four numbers, not {place}")
        name = view.id if isinstance(view, View) else view
        return self._changeable().correct(label, name, [*place, *place][:4], is_object)

    def _changeable(self) -> _native.Model:
        if self._is_copy:
            raise ValueError("this model came from a pickle, so a change would be lost; change what save(path) returns")
        return self._native

    def rename(self, old: str, new: str) -> None:
        """Gives an object a label that no other has. Raises KeyError if there is no such object."""
        self._changeable().rename(old, new)

    def remove(self, *labels: str) -> None:
        """Removes objects from the file. Raises KeyError, and removes none, if one is missing."""
        self._changeable().remove(labels)

    def merge(self, *others: "Model | PathLike") -> int:
        """Adds the objects of other models, and returns how many views were new. Objects with one label become one."""
        paths = [other.path if isinstance(other, Model) else other for other in others]
        with warning_of() as remarks:
            return self._changeable().merge(paths, remarks)

    def rebuild(self, preset: Literal["standard", "deep", "offline", "thesis"] | None = None) -> None:
        """Learns its own pictures again. Another preset makes it forget its tuned thresholds."""
        with warning_of() as remarks:
            self._changeable().rebuild(preset, remarks)

    def save(self, path: PathLike) -> "Model":
        """Copies it to a file that does not exist yet, and returns the copy. Changes need no saving."""
        if os.path.lexists(path):
            raise FileExistsError(f"{path}: the file exists; choose another name")
        self._native.copy(path)
        return Model(path)

    def __reduce__(self) -> tuple[Callable[[bytes], "Model"], tuple[bytes]]:
        atexit.unregister(_copies.sweep)
        atexit.register(_copies.sweep)
        with tempfile.TemporaryDirectory(prefix="turnsight-") as folder:
            self._native.copy(Path(folder, "copy.model"))
            return _unpickle, (Path(folder, "copy.model").read_bytes(),)

    def __repr__(self) -> str:
        return f"Model({str(self._path)!r})"
