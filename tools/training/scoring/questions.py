"""From the matches in a photo and its truth to questions: which of these matches, if any, is the right one?"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .product import Product, Weights
from .suites import Box, Suite, Truth, sample, truth_of

Match = dict[str, Any]
Floats = NDArray[np.float32]

HIT, ELSEWHERE = 0.5, 0.1
"""A match is of a box from the first of these overlaps up, and has nothing to do with it under the second."""
SAME_PLACE = 0.4
"""Two poses are in one place within this share of their size, and this logarithm of it."""
SCENE = 3
"""A photo for `locate` asks about as many questions as so many for `classify`."""
FEW, FEW_SHARE = (1, 1, 2, 3), 25
"""The sizes of the small models, each of which is asked about one in so many photos of its own objects at most."""
WIDER, WIDER_REACH = {"beam": 4.5, "slack": 6.5}, 4.5
SURE = {False: 99.0, True: 6.0}
"""While measuring, the search keeps more than any fit will ask of it. `classify` is never sure, so that all proposers
run. `locate` must be, to go on to other places."""


@dataclass
class Question:
    measures: Floats
    """A row for each match. A measure that was not taken is NaN."""
    answers: NDArray[np.int64]
    """The same number for matches that give the same answer: 0 for the right one, and others from 1."""
    proposers: NDArray[np.int64]
    is_stranger: bool
    """Whether it is about an object that the model lacks."""
    outcome: Floats | None = None
    """For poses that were screened, the measures that the right one had in the end."""
    objects: int = 0
    """How many the model has."""
    seconds: tuple[tuple[str, float], ...] = ()
    """The proposers in their order, each with its time."""


@dataclass
class Measured:
    suite: Suite
    names: list[str]
    final: list[Question]
    screened: list[Question]


def area(box: Box) -> float:
    return max(box[2] - box[0], 0) * max(box[3] - box[1], 0)


def shared(a: Box, b: Box) -> float:
    return area((max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])))


def overlap(a: Box, b: Box) -> float:
    return shared(a, b) / max(area(a) + area(b) - shared(a, b), 1)


def question(matches: list[Match], right: list[Match], is_stranger: bool) -> Question:
    numbers: dict[str, int] = {}
    answers = [
        0 if any(it is one for one in right) else numbers.setdefault(it["label"], len(numbers) + 1) for it in matches
    ]
    measures = np.array([it["measures"] for it in matches], np.float32)
    return Question(measures, np.array(answers), np.array([it.get("proposer", 0) for it in matches]), is_stranger)


def places(matches: list[Match], truth: Truth, known: set[str]) -> Iterator[tuple[list[Match], list[Match], bool]]:
    """For each object in a scene and for all the rest: its matches, the right ones, and whether it is a stranger."""
    listed = {label for label, box in truth if not box}
    boxes = [(label, box) for label, box in truth if box]
    # Where only labels are known, an object is taken to be at its best match.
    for label in sorted(listed):
        boxes += [(label, it["box"]) for it in matches if it["label"] == label][:1]
    near: list[list[Match]] = [[] for _ in range(len(boxes) + 1)]
    for match in matches:
        closeness = [
            overlap(match["box"], box) + ELSEWHERE * (shared(match["box"], box) > HIT * area(match["box"]))
            for _, box in boxes
        ]
        place = int(np.argmax([*closeness, ELSEWHERE]))
        if match["label"] not in listed or place < len(boxes) and overlap(match["box"], boxes[place][1]) >= HIT:
            near[place].append(match)
    for (label, box), own in zip(boxes, near, strict=False):
        yield own, [it for it in own if it["label"] == label and overlap(it["box"], box) >= HIT], label not in known
    yield near[-1], [], bool(listed - known)


def is_near(a: Match, b: Match) -> bool:
    (x, y, size), (other_x, other_y, other_size) = a["place"], b["place"]
    close = math.hypot(x - other_x, y - other_y) < SAME_PLACE * other_size
    return close and abs(math.log((size + 1) / (other_size + 1))) < SAME_PLACE


def screenings(groups: list[list[Match]], right: list[Match], labels: set[str]) -> Iterator[Question]:
    """A screened pose is right where the best right match of its object is. Its other poses are left out."""
    for group in groups:
        hits = [it for it in group if any(it["label"] == best["label"] and is_near(it, best) for best in right)]
        kept = [it for it in group if it["label"] not in labels or it in hits]
        ends = [
            best["measures"] for best in right if hits and best["label"] == hits[0]["label"] and is_near(hits[0], best)
        ]
        if kept:
            yield replace(question(kept, hits, False), outcome=np.array(ends[:1], np.float32) if ends else None)


def lineups(suite: Suite, photos: list[Path]) -> list[tuple[list[Path], list[Path]]]:
    """The objects of each model, and the photos that it is asked about. Small models are asked about their own objects
    and about strangers alike, so that a model's size says nothing about which of the two a photo shows."""
    halves, dice = suite.halves(), random.Random(0)
    if suite.is_locating:
        return [(suite.objects, photos), *((half, photos[number::2]) for number, half in enumerate(halves))]
    runs = [(suite.objects, photos[::2] if halves else photos)]
    for objects in halves + [dice.sample(suite.objects, count) for count in FEW if count < len(suite.objects) // 2]:
        names, share = {path.name for path in objects}, 1 if objects in halves else FEW_SHARE
        own = sample([it for it in photos[1::2] if it.parent.name in names], len(photos) // share)
        others = [it for it in photos if it.parent.name not in names]
        runs.append((objects, own + sample(others, len(others) if objects in halves else len(own))))
    return runs


def measure(product: Product, suite: Suite, weights: Weights, most: int) -> Measured:
    """Asks models of all objects, of half of them and of a few about up to `most` photos."""
    locating, result = suite.is_locating, Measured(suite, [], [], [])
    photos, weights = (
        sample(suite.photos, most // SCENE if locating else most),
        weights | WIDER | {"stopping": {}, "triage": None, "sure": SURE[locating]},
    )
    if "gate" in weights:
        weights["gate"] = weights["gate"] | {"reach": WIDER_REACH}
    for objects, asked in lineups(suite, photos):
        known, is_whole = {path.name for path in objects}, objects == suite.objects
        for photo, traced in zip(asked, product.ask(suite, objects, asked, weights, trace=True), strict=True):
            truth, matches, result.names = truth_of(photo), traced["matches"], traced["names"]
            labels = {label for label, _ in truth}
            own = [it for it in matches if it["label"] == photo.parent.name]
            groups = (
                list(places(matches, truth, known)) if locating else [(matches, own, photo.parent.name not in known)]
            )
            result.final += [
                replace(question(*group), objects=len(objects), seconds=tuple(map(tuple, traced["seconds"])))
                for group in groups
                if group[0] and (is_whole or group[2] or not locating)
            ]
            if is_whole:
                best = [right[0] for _, right, _ in groups if right]
                result.screened += screenings(traced["screened"], best, labels)
    return result
