"""From whatever holds a photo to what the native module takes. NumPy and PIL are imported only if they are in use."""

import os
import sys
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, Union

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from PIL.Image import Image

PathLike: TypeAlias = str | os.PathLike[str]
Photo: TypeAlias = Union[PathLike, bytes, bytearray, memoryview, "Image", "NDArray[Any]"]
"""A path, a file's bytes, a PIL image, or an array of uint8 that is grey, RGB or RGBA."""

MOST_PIXELS = 1 << 28
"""As for files."""
ORIENTATION = 0x0112
"""The EXIF tag, for which Pillow has a name only from 9.3."""


class Given(NamedTuple):
    """A file's path, a file's content, or bare pixels with their height, width and channels."""

    name: PathLike
    data: bytes | None = None
    shape: tuple[int, ...] | None = None
    bgr: bool = False


def _is_a(value: object, module: str, kind: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), kind, ()))


def is_one(value: Any) -> bool:  # noqa: ANN401
    """Whether a value is meant as one photo, and not as several."""
    if _is_a(value, "numpy", "ndarray"):
        return bool(value.ndim < 4)
    return isinstance(value, str | os.PathLike | bytes | bytearray | memoryview) or _is_a(value, "PIL.Image", "Image")


def _of_array(array: "NDArray[Any]", name: str, bgr: bool) -> Given:
    if array.dtype != "uint8":
        hint = "; for values of 0 to 1, use (array * 255).round().astype('uint8')" if array.dtype.kind == "f" else ""
        raise TypeError(f"{name}: expected an array of uint8, not of {array.dtype}{hint}")
    shape = (*array.shape, 1) if array.ndim == 2 else array.shape
    if len(shape) != 3 or shape[2] not in (1, 3, 4):
        raise ValueError(
            f"{name}: expected an array of shape (height, width), (height, width, 3) or (height, width, 4), "
            f"not {array.shape}"
        )
    if not 0 < shape[0] * shape[1] <= MOST_PIXELS:
        raise ValueError(f"{name}: expected from 1 to {MOST_PIXELS} pixels, not an array of shape {array.shape}")
    return Given(name, array.tobytes(), shape, bgr)


def _of_image(image: "Image", name: str) -> Given:
    import numpy as np
    from PIL import ImageOps

    if image.getexif().get(ORIENTATION, 1) != 1:
        image = ImageOps.exif_transpose(image)
    if image.mode.startswith("I;16"):
        return _of_array((np.asarray(image) >> 8).astype("uint8"), name, bgr=False)
    if image.mode in ("I", "F"):
        raise TypeError(
            f"{name}: expected an image of 8 or 16 bits, not of mode {image.mode}, which has no fixed range"
        )
    mode = "RGBA" if image.mode[-1] in "Aa" or "transparency" in image.info else "RGB"
    return _of_array(np.asarray(image if image.mode == mode else image.convert(mode)), name, bgr=False)


def given(photo: Any, name: str, bgr: bool) -> Given:  # noqa: ANN401
    """Checks a photo. Messages call it `name`, unless it is a path."""
    if isinstance(photo, str | os.PathLike):
        return Given(os.fsdecode(photo))
    if isinstance(photo, bytes | bytearray | memoryview):
        return Given(name, bytes(photo))
    if _is_a(photo, "numpy", "ndarray"):
        return _of_array(photo, name, bool(bgr))
    if _is_a(photo, "PIL.Image", "Image"):
        return _of_image(photo, name)
    hint = ""
    if photo is None:
        hint = "; cv2.imread gives None for a file that it cannot read"
    elif isinstance(photo, list | tuple):
        hint = "; classify_many and locate_many take several photos"
    raise TypeError(f"{name}: expected a path, bytes, a PIL image or a NumPy array, not {type(photo).__name__}{hint}")
