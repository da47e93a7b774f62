"""What the calls return. The fields are those of the command's JSON."""

import html
import importlib
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, TypeVar

from . import _native
from ._photos import Given, PathLike
from ._shapes import Shaped

Box: TypeAlias = tuple[int, int, int, int]
Record: TypeAlias = dict[str, Any]


class TurnsightWarning(UserWarning):
    """Something was left out, or will make recognition worse."""


@contextmanager
def warning_of() -> Iterator[list[str]]:
    """Warns of each remark that is added, also if the work fails."""
    remarks: list[str] = []
    try:
        yield remarks
    finally:
        for remark in remarks:
            warnings.warn(remark, TurnsightWarning, stacklevel=4)


class Pictured:
    """A result that a notebook shows on its photo. That is no field, so it is not compared, converted or pickled."""

    def _boxes(self) -> list[tuple[str, float, Box]]:
        raise NotImplementedError

    def _repr_html_(self) -> str | None:
        photo = self.__dict__.get("_photo")
        try:
            picture = photo and _native.picture(photo, self._boxes())
        except (OSError, ValueError):
            return None
        style = "max-width: 100%; max-height: 480px"
        return picture and f'<img alt="" style="{style}" src="{picture}"><pre>{html.escape(repr(self))}</pre>'

    def __getstate__(self) -> Record:
        return {name: value for name, value in self.__dict__.items() if name != "_photo"}


Result = TypeVar("Result", bound=Pictured)
MOST_KEPT = 8 << 20
"""A result keeps a photo in memory only if that has no more bytes."""


def pictured(result: Result, photo: Given) -> Result:
    if len(photo.data or b"") <= MOST_KEPT:
        result.__dict__["_photo"] = photo
    return result


@dataclass(frozen=True, repr=False)
class Candidate:
    """An object that a photo might show."""

    label: str
    distance: float
    """Lower is better."""
    terms: dict[str, float] = field(default_factory=dict, hash=False)
    """What each term adds to the distance. Only an explanation has them."""

    def __repr__(self) -> str:
        return f"Candidate(label={self.label!r}, distance={self.distance:.2f})"


@dataclass(frozen=True, repr=False)
class Classification(Pictured, Shaped):
    """What a photo shows. The box and the pose are None if the label is."""

    label: str | None
    """The most prominent known object; None for "unknown"."""
    confidence: float
    """How well the first candidate fits, from 0 to 1."""
    candidates: tuple[Candidate, ...]
    """The best first, also when the answer is "unknown"."""
    box: Box | None
    """Left, top, right and bottom, in pixels of the upright photo."""
    angle: float | None
    """The side that is seen, in degrees about the turntable's axis, if the object's views have angles."""
    turn: float | None
    """How far it is turned in the picture, in degrees clockwise."""
    mirrored: bool | None
    rivals: tuple[str, ...] = field(default=(), kw_only=True)
    """The objects that the photo cannot tell apart, best first; empty without a tie. They share their confidence."""

    def _boxes(self) -> list[tuple[str, float, Box]]:
        return [(self.label, self.confidence, self.box)] if self.label and self.box else []

    def __repr__(self) -> str:
        nearest = self.label is None and self.candidates
        rest = f"nearest={self.candidates[0].label!r}" if nearest else f"box={self.box}"
        return f"{type(self).__name__}(label={self.label!r}, confidence={self.confidence:.2f}, {rest})"


@dataclass(frozen=True, repr=False)
class Explanation(Classification):
    """A classification with its reasons. A notebook shows it as the page of `turnsight explain`."""

    html: str
    """That page, which needs no other file."""

    def save(self, path: PathLike) -> None:
        """Writes the page."""
        _native.write(path, self.html)

    def _repr_html_(self) -> str:
        # In a frame, the page's styles cannot reach the notebook.
        style = "width: 100%; height: 900px; border: 0; resize: vertical"
        return f'<iframe sandbox title="Explanation" style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'


@dataclass(frozen=True, repr=False)
class Detection(Shaped):
    """Something in a photo, with the fields of a `Classification`. An unknown thing and a tie have no label."""

    label: str | None
    confidence: float
    box: Box
    angle: float | None
    turn: float | None
    mirrored: bool | None
    rivals: tuple[str, ...] = field(default=(), kw_only=True)
    candidates: tuple[Candidate, ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        return f"Detection(label={self.label!r}, confidence={self.confidence:.2f}, box={self.box})"


class Detections(Pictured, list[Detection]):
    """The list that `locate` returns."""

    def _boxes(self) -> list[tuple[str, float, Box]]:
        return [(found.label or "unknown", found.confidence, found.box) for found in self]

    @property
    def counts(self) -> dict[str, int]:
        """How many there are of each object."""
        return dict(Counter(found.label for found in self if found.label is not None))

    def to_supervision(self, shape: tuple[int, ...] | None = None, labels: Sequence[str] | None = None) -> Any:  # noqa: ANN401
        """As the `Detections` of the package supervision, which must be installed. With the photo's `shape`, they have
        masks. A class is a label's place in `labels`, or else among those that were found."""
        import numpy as np

        names = [found.label or "unknown" for found in self]
        classes = [*dict.fromkeys([*(labels or ()), *sorted(names)])]
        return importlib.import_module("supervision").Detections(
            xyxy=np.array([found.box for found in self], np.float32).reshape(-1, 4),
            mask=np.array([found.mask(shape) for found in self], bool).reshape(-1, *shape[:2]) if shape else None,
            confidence=np.array([found.confidence for found in self], np.float32),
            class_id=np.array([classes.index(name) for name in names], int),
            data={"class_name": np.array(names, str)},
        )


@dataclass(frozen=True)
class Check:
    """How a photo differs from a kit. Each list has an entry for each thing, which is None for an unknown one."""

    passed: bool
    missing: tuple[str, ...]
    extra: tuple[str | None, ...]
    unsure: tuple[str, ...]
    objects: Detections = field(repr=False, hash=False)


@dataclass(frozen=True, repr=False)
class Track(Detection):
    """An object that is followed. Its label is the one that it has mostly had."""

    id: int

    def __repr__(self) -> str:
        return f"Track(id={self.id}, label={self.label!r}, box={self.box})"


@dataclass(frozen=True)
class Crossing:
    """The object with this number has crossed the line."""

    id: int
    label: str
    direction: Literal["forward", "backward"]


@dataclass(frozen=True)
class View:
    """A learned photo of an object. A notebook shows it with its outline."""

    id: str
    angle: float | None
    doubtful: bool
    """Whether it is unlike the object's other views."""
    picture: str = field(repr=False)
    """A `data:` address."""

    def _repr_html_(self) -> str:
        return f'<img alt="" src="{html.escape(self.picture)}">'


@dataclass(frozen=True)
class ObjectInfo:
    """A learned object: how many photos it was learned from, and how many region vertices its FDGs have."""

    label: str
    views: int
    vertices: int
    data: dict[str, str] = field(default_factory=dict, hash=False, repr=False)


@dataclass(frozen=True)
class CalibratedObject:
    """How a monochrome object fares. At best each view has one region and is classified, and there is one vertex."""

    label: str
    views: int
    one_region: int
    classified: int
    vertices: int


@dataclass(frozen=True)
class Calibration:
    """Thresholds for one camera and light, to give to `learn`."""

    toml: str = field(repr=False)
    """The content of a calibration file."""
    objects: tuple[CalibratedObject, ...]

    def save(self, path: PathLike) -> None:
        """Writes the file that `turnsight learn --calibration` reads."""
        _native.write(path, self.toml)


def frozen(record: Record) -> Record:
    """An answer's JSON, with tuples in the place of its lists."""
    record["box"] = record["box"] and tuple(record["box"])
    record["rivals"] = tuple(record["rivals"])
    record["centre"] = record["centre"] and tuple(record["centre"])
    if record["outline"] is not None:
        record["outline"] = tuple(tuple(map(tuple, line)) for line in record["outline"])
    if "candidates" in record:
        record["candidates"] = tuple(Candidate(**one) for one in record["candidates"])
    return record
