"""Trains the built-in networks from nothing: `python assets/training/train.py [cut-out] [attributes]`.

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


@dataclass(frozen=True)
class Course:
    task: Callable[[Path], cutout.Task | attributes.Task]
    pictures: str
    count: int
    steps: int
    weights: str


COURSES = {
    "cut-out": Course(cutout.Task, "scenes", 108_000, 68_000, "segment/weights/cut-out.net"),
    "attributes": Course(attributes.Task, "families", 20_000, 13_000, "recognize/weights/attributes.net"),
}


def drawn(course: Course, folder: Path) -> Path:
    path = folder / f"{course.pictures}-{course.count}.bin"
    if not path.exists():
        renderer = ["cargo", "run", "--quiet", "--release", "--package", "turnsight-scenes", "--"]
        with path.with_suffix(".new").open("wb") as file:
            subprocess.run([*renderer, course.pictures, "0", str(course.count)], stdout=file, cwd=ROOT, check=True)
        path.with_suffix(".new").replace(path)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", help="cut-out, attributes, or nothing for both")
    parser.add_argument("--folder", type=Path, default=ROOT / "target/training", help="for pictures and checkpoints")
    arguments = parser.parse_args()
    if unknown := set(arguments.networks) - set(COURSES):
        parser.error(f"there is no network {min(unknown)!r}")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)
    for name in arguments.networks or COURSES:
        course = COURSES[name]
        torch.manual_seed(0)
        task = course.task(drawn(course, arguments.folder))
        train(task.network, task.loss, course.steps, arguments.folder / f"{name}.pt")
        task.network.export(ROOT / course.weights)


if __name__ == "__main__":
    main()
