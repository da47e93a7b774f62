"""What `Model.inspect` answers."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Fault:
    """A place where a part is unlike its good views."""

    box: tuple[int, int, int, int]
    kind: Literal["missing", "extra", "moved", "changed"]
    deviation: float
    """Above 1, the part does not pass."""


@dataclass(frozen=True)
class Inspection:
    """A part beside its good views. Without a known part, `label`, `deviation` and `view` are None."""

    label: str | None
    passed: bool
    deviation: float | None
    faults: tuple[Fault, ...]
    """The worst first. A part that passes has its worst place."""
    view: str | None
    """The id of the good view that it is most like."""
    picture: str | None = field(default=None, repr=False)
    """If it was asked for, the faults, a heat map and that view as a data URL. A notebook shows it."""

    def _repr_html_(self) -> str | None:
        return self.picture and f'<img alt="The faults, a heat map and the nearest good view" src="{self.picture}">'
