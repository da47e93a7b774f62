"""What the calls return. The fields are those of the command's JSON."""

import html
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from . import _native
from ._photos import PathLike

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
class Classification:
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
class Detection:
    """A known object in a photo, with the fields of a `Classification`."""

    label: str
    confidence: float
    box: Box
    angle: float | None
    turn: float
    mirrored: bool

    def __repr__(self) -> str:
        return f"Detection(label={self.label!r}, confidence={self.confidence:.2f}, box={self.box})"


@dataclass(frozen=True)
class ObjectInfo:
    """A learned object: how many photos it was learned from, and how many region vertices its FDGs have."""

    label: str
    views: int
    vertices: int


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
    if "candidates" in record:
        record["candidates"] = tuple(Candidate(**one) for one in record["candidates"])
    return record
