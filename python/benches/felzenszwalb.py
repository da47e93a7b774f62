"""`felzenszwalb` beside scikit-image's: `python python/benches/felzenszwalb.py`.

Both run on one thread, and each time is the least of several alternating runs.
"""

import os
from collections.abc import Callable
from functools import partial

import numpy as np
from skimage import data, segmentation
from timing import seconds

import turnsight

RUNS = 20


def fastest(*works: Callable[[], object]) -> list[float]:
    return [min(times) for times in zip(*([seconds(work) for work in works] for _ in range(RUNS)), strict=True)]


def agreement(first: np.typing.NDArray[np.intp], second: np.typing.NDArray[np.intp]) -> float:
    """The adjusted Rand index."""
    counts = (
        np.unique(labels, return_counts=True)[1] for labels in (first * (second.max() + 1) + second, first, second)
    )
    both, own, other = (float((count * (count - 1) / 2).sum()) for count in counts)
    chance = own * other / (first.size * (first.size - 1) / 2)
    return (both - chance) / ((own + other) / 2 - chance)


def segmentations() -> None:
    print("| Image | Scale | scikit-image, ms | Turnsight, ms | Adjusted Rand index |\n|---|--:|--:|--:|--:|")
    for name, scale in (("astronaut", 1), ("astronaut", 100), ("camera", 100)):
        image = getattr(data, name)()
        works = [partial(segment, image, scale) for segment in (segmentation.felzenszwalb, turnsight.felzenszwalb)]
        (theirs, ours), index = fastest(*works), agreement(works[0](), works[1]())
        print(f"| {name} | {scale} | {1e3 * theirs:.0f} | {1e3 * ours:.0f} | {index:.3f} |")


if __name__ == "__main__":
    os.environ["RAYON_NUM_THREADS"] = "1"
    segmentations()
