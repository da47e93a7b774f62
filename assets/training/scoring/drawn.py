"""A folder of drawn photos, for what the real ones lack: a learned setting with nothing in it, like an empty hand."""

import subprocess
from pathlib import Path

import numpy as np
from PIL import Image

from .product import build
from .suites import Suite, save

FIRST, THINGS = 1 << 43, 24
"""No network was trained on these seeds, and no test draws them."""
SHAPE = (THINGS, 12, 200, 240, 3)


def drawn(root: Path, work: Path) -> Suite:
    suite = Suite("drawn", "drawn:lessons", work / "variants" / "drawn")
    if not (suite.folder / "done").exists():
        command = [str(build(root, "--package", "turnsight-scenes")), "lessons", str(FIRST), str(THINGS)]
        records = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
        for thing, photos in enumerate(np.frombuffer(records, np.uint8).reshape(SHAPE)):
            folders = [f"learn/{thing}"] * 5 + [f"test/{thing}"] * 3 + ["test/_empty"] * 4
            for number, (folder, pixels) in enumerate(zip(folders, photos, strict=True)):
                save(Image.fromarray(pixels), suite.folder / folder, len(folders) * thing + number)
        (suite.folder / "done").touch()
    return suite
