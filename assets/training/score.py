"""Fits the weights of the score: `python assets/training/score.py FIT.jsonl[:N:R]... [--check OTHER.jsonl...]`.

Each file is what `cargo run --release --example measures` printed for one suite. N and R say how much
naming its objects and refusing its strangers count; the default is 1 and 0.5. A photo's label is the name of its
folder, or is in a `.txt` beside it with a line of `label left top right bottom` for each object. The weights are
printed as `recognize/src/matching/weights.rs` has them, after each suite's top-1, answered and refused; the first two
count only the photos for which the right object was matched at all.
"""

import argparse
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import torch
from torch import Tensor

Match = dict[str, Any]
ANY = math.inf
CUT_OUT = [
    *(("Graph", ANY), ("Regions", 0.25), ("Colours", 0.5), ("PooledColours", 0.55), ("PooledTexture", 0.2)),
    *(("Colour", ANY), ("Tint", ANY), ("Rim", ANY), ("Cast", ANY), ("Distortion", ANY), ("Colourless", ANY)),
    *(("Familiar", ANY), ("Broad", ANY), ("Bright", 0.35), ("Guessed", ANY), ("Piece", ANY), ("Confirmations", ANY)),
    *(("Unsure", ANY), ("Recoloured", ANY)),
]
SEARCHED = [
    *(("Graph", ANY), ("Colours", 0.4), ("Texture", ANY), ("Confirmations", ANY), ("Votes", ANY), ("Tint", ANY)),
    *(("Detail", ANY), ("Turn", ANY), ("Small", ANY), ("Hidden", ANY), ("Searched", ANY), ("Needless", ANY)),
    *(("Repeated", ANY), ("Colourless", ANY), ("Cast", ANY), ("Distortion", ANY), ("Broad", ANY), ("Familiar", ANY)),
    ("Recoloured", ANY),
]
"""The measures that count on each route, each with the value beyond which it counts no more."""
PLACES = 24
HIT, ELSEWHERE = 0.5, 0.1
"""A match is of a box from the first of these overlaps up, and has nothing to do with it under the second."""
SHRINKAGE = 2e-4


@dataclass
class Suite:
    name: str
    naming: float
    refusing: float
    measures: Tensor
    """For each photo and match."""
    right: Tensor
    wrong: Tensor
    rivals: Tensor
    """The wrong matches that are left in a model of half the objects, or all of them for a true stranger."""


def row(match: Match) -> list[float]:
    measures = match["measures"]
    measures["Graph"] = measures["Regions"] + measures["Arcs"] + measures["Relations"]
    searched = measures["Searched"] > 0
    routes = ((CUT_OUT, not searched), (SEARCHED, searched))
    return [min(measures[name], most) if taken else 0.0 for terms, taken in routes for name, most in terms]


def overlap(a: list[float], b: list[float]) -> float:
    def area(box: list[float]) -> float:
        return max(box[2] - box[0], 0) * max(box[3] - box[1], 0)

    shared = area([max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])])
    return shared / max(area(a) + area(b) - shared, 1)


def questions(photo: dict[str, Any]) -> Iterator[tuple[set[str], list[Match]]]:
    """The right labels and the matches of a photo or, if it has boxes, of each box and of all that is outside them."""
    listed, matches = Path(photo["path"]).with_suffix(".txt"), photo["matches"]
    lines = [line.split() for line in listed.read_text().splitlines()] if listed.exists() else [[listed.parent.name]]
    boxes = [(words[0], [float(word) for word in words[1:]]) for words in lines if len(words) == 5]
    if not boxes:
        yield {words[0] for words in lines if words}, matches
        return
    for label, box in boxes:
        yield {label}, [match for match in matches if overlap(match["box"], box) >= HIT]
    yield set(), [match for match in matches if all(overlap(match["box"], box) < ELSEWHERE for _, box in boxes)]


def load(argument: str) -> Suite:
    name, *shares = argument.split(":")
    path, (naming, refusing) = Path(name), map(float, shares or (1, 0.5))
    photos = sorted((json.loads(line) for line in path.read_text().splitlines()), key=lambda photo: photo["path"])
    labels = sorted({match["label"] for photo in photos for match in photo["matches"]})
    first_half, asked = set(labels[: (len(labels) + 1) // 2]), [it for photo in photos for it in questions(photo)]
    measures = torch.zeros(len(asked), PLACES, len(CUT_OUT) + len(SEARCHED))
    right, wrong, rivals = torch.zeros(3, len(asked), PLACES, dtype=torch.bool)
    for number, (truth, matches) in enumerate(asked):
        halves, kept = {label in first_half for label in truth & set(labels)}, matches[:PLACES]
        if kept:
            measures[number, : len(kept)] = torch.tensor([row(match) for match in kept])
        for place, match in enumerate(kept):
            (right if match["label"] in truth else wrong)[number, place] = True
            rivals[number, place] = match["label"] not in truth and {match["label"] in first_half} != halves
    return Suite(path.stem, naming, refusing, measures, right, wrong, rivals)


def among(odds: Tensor, chosen: Tensor) -> Tensor:
    return odds.masked_fill(~chosen, -1e4)


def loss(suite: Suite, weights: Tensor, even: Tensor) -> Tensor:
    """A right match should beat the wrong ones and "unknown", and "unknown" should beat the rivals."""
    odds = even - suite.measures @ weights
    right, wrong, rivals = (among(odds, it).logsumexp(1) for it in (suite.right, suite.wrong, suite.rivals))
    # The loss levels off, so that a photo whose cut-out or label is wrong does not bend the weights.
    margins = torch.stack([right - wrong.logaddexp(torch.zeros(())), right - wrong, -rivals])
    named, first, refused = -(0.01 + margins.sigmoid()).log()
    return suite.naming * ((named + first) * suite.right.any(1)).mean() + suite.refusing * refused.mean()


def fit(suites: list[Suite]) -> tuple[Tensor, Tensor]:
    used = torch.cat([suite.measures[suite.right | suite.wrong] for suite in suites])
    scale = (used.square().sum(0) / (used != 0).sum(0).clamp(min=1)).sqrt() + 1e-3
    roots, even = torch.full_like(scale, 0.7).requires_grad_(), torch.tensor(8.0, requires_grad=True)
    optimiser = torch.optim.LBFGS([roots, even], max_iter=200, line_search_fn="strong_wolfe")

    def closure() -> Tensor:
        optimiser.zero_grad()
        total = torch.stack([loss(suite, roots**2 / scale, even) for suite in suites]).mean()
        total = total + SHRINKAGE * (roots**2 + 0.1 * roots**4).sum()
        total.backward()
        return total

    optimiser.step(closure)
    return (roots**2 / scale).detach(), even.detach()


def figures(suite: Suite, weights: Tensor, even: Tensor) -> str:
    odds = even - suite.measures @ weights
    right, wrong, rivals = (among(odds, it).amax(1) for it in (suite.right, suite.wrong, suite.rivals))
    known = suite.right.any(1)
    strange = ~known if (~known).float().mean() > 0.15 else torch.ones_like(known)
    hits = ((right > wrong)[known], (right > wrong.clamp(min=0))[known], (rivals < 0)[strange])
    return f"{suite.name:18}" + "".join(f"{100 * hit.float().mean():7.1f}" for hit in hits)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fit", nargs="+")
    parser.add_argument("--check", nargs="*", default=[])
    arguments = parser.parse_args()
    suites = [load(path) for path in arguments.fit]
    weights, even = fit(suites)
    for title, group in (("fitted on", suites), ("checked on", [load(path) for path in arguments.check])):
        print(title, *(figures(suite, weights, even) for suite in group), sep="\n  ")
    print(f"EVEN = {even:.1f}")
    for (name, most), weight in zip(CUT_OUT + SEARCHED, weights.tolist(), strict=True):
        print(f"(M::{name}, {weight:.1f}, {'ANY' if most == ANY else most}),")


if __name__ == "__main__":
    main()
