"""Felzenszwalb and Huttenlocher's segmentation, called as in scikit-image."""

import math
from typing import TYPE_CHECKING

from . import _native

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

MOST_PIXELS = 64_000_000
"""Each takes about 70 bytes."""


def felzenszwalb(
    image: "ArrayLike", scale: float = 1, sigma: float = 0.8, min_size: int = 20, *, channel_axis: int | None = -1
) -> "NDArray[np.intp]":
    """Divides an image into segments, in place of `skimage.segmentation.felzenszwalb`.

    The image has two axes, or three with its channels along `channel_axis`. Integers span their type's range, and
    floats 0 to 1. A higher `scale` gives larger segments, `sigma` is the smoothing in pixels, and no segment has fewer
    than `min_size` pixels. Returns each pixel's segment, numbered from 0 in reading order.
    """
    import numpy as np

    values = np.asarray(image)
    if values.dtype.kind not in "buif":
        raise TypeError(f"expected an image of integers or floats, not of {values.dtype}")
    if values.ndim == 2:
        planes = values[None]
    elif values.ndim == 3 and channel_axis is not None:
        planes = np.moveaxis(values, channel_axis, 0)
    else:
        raise ValueError(f"expected an image of two axes, or of three with a channel_axis, not of shape {values.shape}")
    if planes.size == 0 or planes[0].size > MOST_PIXELS:
        raise ValueError(f"expected from 1 to {MOST_PIXELS} pixels, not an image of shape {values.shape}")
    if not (0 <= scale < math.inf and 0 <= sigma < math.inf):
        raise ValueError(f"expected a finite scale and sigma of 0 or more, not {scale} and {sigma}")
    white = np.iinfo(values.dtype).max if values.dtype.kind in "ui" else 1
    content = np.ascontiguousarray(planes, np.float32).tobytes()
    labels = _native.felzenszwalb(content, planes.shape[1:], float(scale) / 255 * white, sigma, max(int(min_size), 0))
    return np.frombuffer(labels, np.uint32).astype(np.intp).reshape(planes.shape[1:])
