"""Running the product, through `recognize/examples/measures.rs`."""

import hashlib
import json
import subprocess
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .suites import Suite, photos_in

Weights = dict[str, Any]
"""One preset's entry in the file of weights."""
DINOV2 = "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"
SETTINGS = {"dinov2": {"preset": "deep", "networks": {"dinov2": DINOV2}}}
"""Those of a model for each entry of the weights that is not called as its preset is."""


def build(root: Path, *target: str) -> Path:
    """The program that cargo makes of these arguments."""
    command = ["cargo", "build", "--release", *target, "--message-format", "json"]
    built = subprocess.run(command, cwd=root, stdout=subprocess.PIPE, check=True)
    return Path(next(path for line in built.stdout.splitlines() if (path := json.loads(line).get("executable"))))


@dataclass(frozen=True)
class Product:
    program: Path
    preset: str
    models: Path
    """Each model is learned once, and kept here."""

    def ask(self, suite: Suite, objects: list[Path], photos: list[Path], weights: Weights, trace: bool) -> list[Any]:
        """For each photo, the answers of a model of these objects, or with `trace` all its measures."""
        self.models.mkdir(parents=True, exist_ok=True)
        learned = [
            (it.parent.name, it.name, zlib.crc32(it.read_bytes())) for one in suite.objects for it in photos_in(one)
        ]
        name = f"{self.preset}-{hashlib.sha256(repr(learned).encode()).hexdigest()[:12]}.model"
        request = {
            "model": self.models / name,
            "settings": SETTINGS.get(self.preset, {"preset": self.preset}),
            "learn": suite.objects,
            "without": [it.name for it in suite.objects if it not in objects],
            "weights": {"presets": {self.preset: weights}},
            "photos": photos,
            "locate": suite.is_locating,
            "trace": trace,
        }
        done = subprocess.run([self.program], input=json.dumps(request, default=str), capture_output=True, text=True)
        if done.returncode:
            raise ValueError(f"{suite.folder}: {done.stderr.strip()}")
        return [json.loads(line) for line in done.stdout.splitlines()]
