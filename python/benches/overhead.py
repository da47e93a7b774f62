"""What Python adds to a call, and `felzenszwalb` beside scikit-image's: `python python/benches/overhead.py`.

The Rust call is timed in the same wheel's command, as the difference between a long batch and a short one. Everything
runs on one thread, and each time is the least of several alternating runs.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image
from skimage import data, segmentation

import turnsight

ASSETS = Path(__file__).parents[2] / "assets"
RUNS = 20
REPEATS = 5


def fastest(*works: Callable[[], object]) -> list[float]:
    def seconds(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return [min(times) for times in zip(*([seconds(work) for work in works] for _ in range(RUNS)), strict=True)]


def calls(model: turnsight.Model) -> None:
    once = sorted(ASSETS.glob("test/*/*.jpg"))
    paths = once * REPEATS
    arrays = [np.asarray(Image.open(path))[..., ::-1].copy() for path in paths]

    def command(photos: list[Path]) -> None:
        arguments = ["classify", "--json", "--model", str(model.path), *map(str, photos)]
        subprocess.run([sys.executable, "-m", "turnsight", *arguments], stdout=subprocess.DEVNULL, check=True)

    works: dict[str, Callable[[], object]] = {
        "`classify(path)`": lambda: [model.classify(path) for path in paths],
        "`classify_many(paths)`": lambda: model.classify_many(paths),
        "`classify(array, bgr=True)`, which decodes nothing": lambda: [model.classify(it, bgr=True) for it in arrays],
    }
    short, long, *times = fastest(lambda: command(once), lambda: command(once + paths), *works.values())
    print(f"| Call | ms a photo | Overhead |\n|---|--:|--:|\n| Rust | {1e3 * (long - short) / len(paths):.2f} | |")
    for name, seconds in zip(works, times, strict=True):
        print(f"| {name} | {1e3 * seconds / len(paths):.2f} | {seconds / (long - short) - 1:+.0%} |")


def agreement(first: np.typing.NDArray[np.intp], second: np.typing.NDArray[np.intp]) -> float:
    """The adjusted Rand index."""
    counts = (
        np.unique(labels, return_counts=True)[1] for labels in (first * (second.max() + 1) + second, first, second)
    )
    both, own, other = (float((count * (count - 1) / 2).sum()) for count in counts)
    chance = own * other / (first.size * (first.size - 1) / 2)
    return (both - chance) / ((own + other) / 2 - chance)


def segmentations() -> None:
    print("\n| Image | Scale | scikit-image, ms | Turnsight, ms | Adjusted Rand index |\n|---|--:|--:|--:|--:|")
    for name, scale in (("astronaut", 1), ("astronaut", 100), ("camera", 100)):
        image = getattr(data, name)()
        works = [partial(segment, image, scale) for segment in (segmentation.felzenszwalb, turnsight.felzenszwalb)]
        (theirs, ours), index = fastest(*works), agreement(works[0](), works[1]())
        print(f"| {name} | {scale} | {1e3 * theirs:.0f} | {1e3 * ours:.0f} | {index:.3f} |")


if __name__ == "__main__":
    os.environ["RAYON_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        calls(turnsight.learn(ASSETS / "learn", Path(folder, "samples.model")))
    segmentations()
