"""Classifies a folder on a Dask cluster: `python dask_classify.py things.model photos/ [SCHEDULER]`.

The workers need the `turnsight` package, and the photos under the same paths. The model is sent to them.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from distributed import Client

import turnsight

PHOTOS_PER_TASK = 32
SUFFIXES = {".jpg", ".jpeg", ".png", ".heic", ".webp", ".tif", ".tiff", ".bmp"}


def classify(model: turnsight.Model, paths: list[Path]) -> list[turnsight.Classification | None]:
    return model.classify_many(paths, errors="warn")


def classify_folder(client: Client, model: turnsight.Model, folder: Path) -> Iterator[dict[str, object]]:
    """A row for each photo that can be read, in the order of their paths."""
    paths = sorted(path for path in folder.resolve().rglob("*") if path.suffix.lower() in SUFFIXES)
    batches = [paths[start : start + PHOTOS_PER_TASK] for start in range(0, len(paths), PHOTOS_PER_TASK)]
    # Each worker unpickles the model once, and keeps it for all its tasks.
    shared = client.scatter(model, broadcast=True, hash=False)
    tasks = [client.submit(classify, shared, batch) for batch in batches]
    for batch, task in zip(batches, tasks, strict=True):
        for path, answer in zip(batch, task.result(), strict=True):
            if answer is not None:
                yield {"path": str(path), "label": answer.label, "confidence": answer.confidence}


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    with Client(sys.argv[3]) if sys.argv[3:] else Client(n_workers=2, dashboard_address=None) as client:
        for row in classify_folder(client, turnsight.Model(sys.argv[1]), Path(sys.argv[2])):
            print(json.dumps(row))
