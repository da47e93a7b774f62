"""Figures of the product's own answers under some weights."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .product import Product, Weights
from .questions import HIT, overlap
from .suites import Suite, Truth, sample, truth_of

THRESHOLD, SURE = 0.5, 0.9
BANDS = (0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1.0)
MOST_STRANGERS = 50
"""Strangers run every proposer, so each half of the objects is shown no more of them."""


@dataclass
class Judged:
    suite: Suite
    figures: dict[str, float]
    """Shares from 0 to 1, by name."""
    claims: list[tuple[float, bool, float]] = field(default_factory=list)
    """Each confidence, whether its label is right, and how many strangers the photo stands for, if any."""


def hits(found: list[Any], truth: Truth) -> list[bool]:
    """Each find, the most confident first, takes a free object with its label and about its box."""
    free, result = list(truth), []
    for label, _, _, box in found:
        taken = next((it for it in free if it[0] == label and (not it[1] or overlap(box, it[1]) >= HIT)), None)
        result.append(taken is not None)
        if taken:
            free.remove(taken)
    return result


def locating(product: Product, suite: Suite, weights: Weights) -> Judged:
    judged, right, total = Judged(suite, {}), 0, 0
    for photo, found in zip(suite.photos, product.ask(suite, suite.objects, suite.photos, weights, False), strict=True):
        truth, labelled = truth_of(photo), [it for it in found if it[2] >= THRESHOLD]
        right, total = right + sum(hits(labelled, truth)), total + len(labelled) + len(truth)
        judged.claims += [(it[1], hit, 0) for it, hit in zip(found, hits(found, truth), strict=True)]
    judged.figures["F1"] = 2 * right / max(total, 1)
    return judged


def classifying(product: Product, suite: Suite, weights: Weights) -> Judged:
    names = {path.name for path in suite.objects}
    runs, known, refused, claims = [(suite.objects, suite.photos)], [], [], []
    if all(photo.parent.name in names for photo in suite.photos):
        runs += [
            (half, [it for it in suite.photos if it.parent.name not in {path.name for path in half}])
            for half in suite.halves()
        ]
    for objects, photos in runs:
        asked = photos if objects == suite.objects else sample(photos, MOST_STRANGERS)
        for photo, answers in zip(asked, product.ask(suite, objects, asked, weights, False), strict=True):
            label, confidence, joint, _ = answers[0] if answers else (None, 0.0, 0.0, None)
            is_right, is_stranger = label == photo.parent.name, all(it.name != photo.parent.name for it in objects)
            claims.append((confidence, is_right, is_stranger * len(photos) / len(asked)))
            if is_stranger:
                refused.append(joint < THRESHOLD)
            else:
                known.append((is_right, joint >= THRESHOLD, confidence >= SURE))
    lists = {
        "top-1": [right for right, _, _ in known],
        "answered": [right and labelled for right, labelled, _ in known],
        "refused": refused,
        "sure": [right for right, _, sure in known if sure],
    }
    return Judged(suite, {name: float(np.mean(values)) for name, values in lists.items() if values}, claims)


def judge(product: Product, suite: Suite, weights: Weights) -> Judged:
    return (locating if suite.is_locating else classifying)(product, suite, weights)


def figures_table(all_judged: list[Judged]) -> str:
    names = ("top-1", "answered", "refused", "sure", "F1")
    lines = [f"| Suite | {' | '.join(names)} |", "|---|" + "--:|" * len(names)]
    for judged in all_judged:
        cells = (f"{100 * judged.figures[name]:.1f}" if name in judged.figures else "" for name in names)
        lines.append(f"| {judged.suite.name} | {' | '.join(cells)} |")
    return "\n".join(lines)


def confidence_table(all_judged: list[Judged], strangers: float) -> str:
    """Confidence against the share that is right. Each source counts alike, and a stranger counts `strangers`."""
    lines = ["| Command | Confidence | Answers | Mean confidence | Right |", "|---|---|--:|--:|--:|"]
    for command, is_locating in (("classify", False), ("locate", True)):
        own = [it for it in all_judged if it.suite.is_locating == is_locating]
        sizes: dict[str, float] = {}
        for it in own:
            sizes[it.suite.source] = sizes.get(it.suite.source, 0) + sum(claim[2] or 1 for claim in it.claims)
        claims = [(*claim, sizes[it.suite.source]) for it in own for claim in it.claims]
        for low, high in zip(BANDS, BANDS[1:], strict=False):
            if band := [claim for claim in claims if low < claim[0] <= high]:
                weights = [(strangers * count or 1) / size for _, _, count, size in band]
                mean, right = np.average([claim[:2] for claim in band], 0, weights)
                lines.append(f"| {command} | {low} to {high} | {len(band)} | {100 * mean:.1f} | {100 * right:.1f} |")
    return "\n".join(lines)
