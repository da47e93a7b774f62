"""Trains the built-in networks from nothing: `python tools/training/train.py [cut-out] [attributes]`.

It draws the pictures into `target/training`, trains on one core, and writes the weights where the build finds them.
A run that was stopped goes on from its last checkpoint.
"""

import argparse
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import torch

import attributes
import cutout
from optimise import train

ROOT = Path(__file__).resolve().parents[2]
BRIEF = 200
"""A brief run has this many times fewer pictures and steps."""


@dataclass(frozen=True)
class Training:
    task: Callable[[Path], cutout.Task | attributes.Task]
    pictures: str
    seeds: tuple[range, ...]
    steps: int
    weights: Path


TRAININGS = {
    "cut-out": Training(cutout.Task, "scenes", cutout.SEEDS, 68_000, ROOT / "segment/weights/cut-out.net"),
    "attributes": Training(
        attributes.Task, "families", (range(20_000),), 13_000, ROOT / "recognize/weights/attributes.net"
    ),
}


def drawn(training: Training, folder: Path, fewer: int) -> Path:
    path = folder / f"{training.pictures}.bin"
    if not path.exists():
        renderer = ["cargo", "run", "--quiet", "--release", "--package", "turnsight-scenes", "--", training.pictures]
        with path.with_suffix(".new").open("wb") as file:
            for seeds in training.seeds:
                span = [str(seeds.start), str(len(seeds) // fewer)]
                subprocess.run([*renderer, *span], stdout=file, cwd=ROOT, check=True)
        path.with_suffix(".new").replace(path)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", help="cut-out, attributes, or nothing for both")
    parser.add_argument("--folder", type=Path, default=ROOT / "target/training", help="for pictures and checkpoints")
    parser.add_argument("--brief", action="store_true", help="try every step in minutes, and replace no weights")
    arguments = parser.parse_args()
    if unknown := set(arguments.networks) - set(TRAININGS):
        parser.error(f"there is no network {min(unknown)!r}")
    folder, fewer = (arguments.folder / "brief", BRIEF) if arguments.brief else (arguments.folder, 1)
    folder.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)
    for name in arguments.networks or TRAININGS:
        training = TRAININGS[name]
        torch.manual_seed(0)
        task = training.task(drawn(training, folder, fewer))
        train(task.network, task.loss, training.steps // fewer, folder / f"{name}.pt")
        weights = folder / training.weights.name if arguments.brief else training.weights
        task.network.export(weights)
        print(f"wrote {weights}")


if __name__ == "__main__":
    main()
