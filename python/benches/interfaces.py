"""Each job through the command, the HTTP API and Python: `python python/benches/interfaces.py [PRESET]`.

It needs Pillow. The photos show the samples on a table, at several sizes. Everything runs on one thread, and a time is
the least of a few runs over a batch. The command gets the whole batch at once, but for `explain`, and its start counts.
"""

import http.client
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote, urlsplit

import numpy as np
from PIL import Image
from timing import seconds

import turnsight

ASSETS = Path(__file__).parents[2] / "assets"
COMMAND = [sys.executable, "-m", "turnsight"]
SIZES = [(320, 240), (640, 480), (2024, 1518), (4032, 3024)]
KIT = {"mug": 1, "rocket": 1, "carton": 1}
BATCH, RUNS = 16, 3

Work = Callable[[], object]


def table(samples: list[Path], shift: int, size: tuple[int, int], path: Path) -> Path:
    """Some samples side by side, with a camera's noise."""
    scene = Image.new("RGB", (640, 480), (190, 185, 175))
    for place, sample in enumerate(samples):
        view = np.asarray(Image.open(sample))
        inside = (np.ptp(view, axis=2) > 24) | (view[..., 1] < 90) | (view[..., 1] >= 195)
        left = 205 * place + 102 * (3 - len(samples)) + shift
        scene.paste(Image.fromarray(view), (left, 130), Image.fromarray(inside))
    noise = np.random.default_rng(shift).integers(-2, 3, (size[1], size[0], 1), np.int16)
    pixels = np.asarray(scene.resize(size, Image.Resampling.BICUBIC)) + noise
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(pixels.clip(0, 255).astype(np.uint8)).save(path, quality=88)
    return path


def run(*words: object) -> None:
    done = subprocess.run([*COMMAND, *map(str, words), "--json"], capture_output=True, text=True)
    if done.returncode > 1:
        sys.exit(done.stderr)


@contextmanager
def served(model: Path) -> Iterator[str]:
    words = [*COMMAND, "serve", "--model", str(model), "--port", "0", "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield urlsplit(json.loads(next(iter(server.stdout or ())))["url"]).netloc
        finally:
            server.terminate()


def post(host: str, route: str, photos: list[Path]) -> None:
    connection = http.client.HTTPConnection(host)
    for photo in photos:
        connection.request("POST", f"/api/{route}", photo.read_bytes())
        answer = connection.getresponse()
        text = answer.read()
        if answer.status != 200:
            sys.exit(f"{route}: {text.decode()}")


def least(work: Work, count: int) -> str:
    return f"{1e3 * min(seconds(work) for _ in range(RUNS)) / count:.0f}"


def answering(model: turnsight.Model, host: str, size: tuple[int, int], folder: Path) -> dict[str, list[str]]:
    def photos(name: str, labels: list[str], side: Callable[[int], int]) -> list[Path]:
        views = ([ASSETS / f"test/{label}/{side(it):02}.jpg" for label in labels] for it in range(BATCH))
        return [table(own, it, size, folder / f"{name}/{it}.jpg") for it, own in enumerate(views)]

    singles, scenes = photos("one", ["carton"], lambda it: 2 * it % 16 + 1), photos("all", [*KIT], lambda _: 1)
    film, kit, rows = folder / "film.mjpeg", folder / "kit.csv", "".join(f"{it},1\n" for it in KIT)
    film.write_bytes(b"".join(it.read_bytes() for it in scenes))
    kit.write_text(rows)
    use = ("--model", model.path)

    def explain() -> None:
        for photo in singles:
            run("explain", photo, "--output", folder / "why.html", *use)

    def track() -> None:
        tracker = turnsight.Tracker(model)
        for photo in scenes:
            tracker.update(photo)

    works: dict[str, tuple[Work, Work, Work]] = {
        "classify": (
            lambda: run("classify", *singles, *use),
            lambda: post(host, "classify", singles),
            lambda: [model.classify(it) for it in singles],
        ),
        "locate": (
            lambda: run("locate", *scenes, *use),
            lambda: post(host, "locate", scenes),
            lambda: [model.locate(it) for it in scenes],
        ),
        "check a kit": (
            lambda: run("locate", *scenes, "--expect", kit, *use),
            lambda: post(host, f"locate?expect={quote(rows)}", scenes),
            lambda: [model.check(it, KIT) for it in scenes],
        ),
        "inspect": (
            lambda: run("inspect", *singles, *use),
            lambda: post(host, "inspect", singles),
            lambda: [model.inspect(it) for it in singles],
        ),
        "explain": (explain, lambda: post(host, "explain", singles), lambda: [model.explain(it) for it in singles]),
        "watch": (
            lambda: run("watch", "--all", "--input", film, *use),
            lambda: post(host, f"track?stream={time.monotonic_ns()}", scenes),
            track,
        ),
    }
    return {job: [least(work, BATCH) for work in three] for job, three in works.items()}


def learning(model: Path, size: tuple[int, int], folder: Path) -> list[str]:
    """Adds an object to a copy of the model, and removes it. The API gets one photo at a time, as from the page."""
    views = sorted(ASSETS.glob("test/truck/*.jpg"))
    photos = [table([view], 0, size, folder / "lorry" / view.name) for view in views]
    copy = Path(shutil.copy(model, folder / "copy.model"))

    def timed(learn: Work) -> str:
        def learn_and_remove() -> None:
            learn()
            turnsight.Model(copy).remove("lorry")

        return least(learn_and_remove, len(photos))

    with served(copy) as host:
        return [
            timed(lambda: run("learn", folder / "lorry", "--model", copy)),
            timed(lambda: post(host, "objects/lorry/views", photos)),
            timed(lambda: turnsight.learn({"lorry": photos}, copy)),
        ]


def main() -> None:
    os.environ["RAYON_NUM_THREADS"] = "1"
    warnings.simplefilter("ignore", turnsight.TurnsightWarning)
    with tempfile.TemporaryDirectory() as name:
        folder, columns = Path(name), []
        run("learn", ASSETS / "learn", "--model", folder / "model", "--preset", [*sys.argv, "standard"][1])
        with served(folder / "model") as host:
            for size in SIZES:
                times = answering(turnsight.Model(folder / "model"), host, size, folder)
                columns.append(times | {"learn": learning(folder / "model", size, folder)})
    print("| ms a photo: command / API / Python |", *(f"{width} × {height} |" for width, height in SIZES))
    print("|---|" + "--:|" * len(SIZES))
    for job in columns[0]:
        print(f"| {job} |", *(f"{' / '.join(column[job])} |" for column in columns))


if __name__ == "__main__":
    main()
