"""How a thing lies in a photo."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Line: TypeAlias = tuple[tuple[int, int], ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class Shaped:
    """The fields that every answer has, in pixels of the upright photo. They are None where nothing was found."""

    outline: tuple[Line, ...] | None = None
    """Closed lines of x and y, around its pieces and its holes."""
    centre: tuple[float, float] | None = None
    """That of its area."""
    axis: float | None = None
    """The direction in which it is longest, from -90 to 90 degrees clockwise from the x axis."""
    length: float | None = None
    width: float | None = None
    view: str | None = None
    """The id of the learned view that it matched."""
    data: dict[str, str] = field(default_factory=dict, hash=False)
    """What is stored with its object."""

    def mask(self, shape: tuple[int, ...]) -> "NDArray[np.bool_]":
        """What it covers, in a photo whose array has this shape."""
        import numpy as np

        height, width = shape[:2]
        crossings = np.zeros((height, width + 1), np.uint8)
        for line in self.outline or ():
            for (x0, y0), (x1, y1) in zip(line, (*line[1:], line[0]), strict=True):
                rows = np.arange(max(min(y0, y1), 0), min(max(y0, y1), height))
                columns = np.ceil(x0 + (rows - y0) * (x1 - x0) / (y1 - y0 or 1)).astype(int)
                crossings[rows, columns.clip(0, width)] ^= 1
        return np.bitwise_xor.accumulate(crossings, axis=1)[:, :width].astype(np.bool_)
