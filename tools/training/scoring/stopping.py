"""The rule that stops `classify`: a proposer runs if its chance of mending the answer is worth its time.

That chance is a logistic function of the best match so far, with a bias for each proposer on a plain backdrop and
in clutter.
"""

from typing import Any

import numpy as np
from scipy.special import expit

from .fit import Doubles, Group, Table, odds, shares
from .thresholds import verdict

LOOK_WORTH = 0.012
"""A proposer runs if it mends so many answers for each time as long as the first look that it takes. With that as
the unit, it does not matter how fast the machine was while it measured."""
FIRST = "LargestThing"
ALWAYS = ("Marks", FIRST, "OtherThings")
"""Whatever the cut-out saw gets its turn, since a known thing may lie beside a larger stranger."""
LAST_RESORT = "Groups"
"""It runs only if nothing was found, and in clutter it is the one way to a plain object. Few of the photos have one."""
HOPE = [("Odds", (0, 2, 5)), ("Doubt", (0, 1)), ("Misfit", (0, 1)), ("Small", (0, 2)), ("Minor", (0, 3))]
"""The measures that the chance depends on, each with the values at which its slope may change. Low odds do
not lower it: a thing that is mirrored or half hidden starts with the odds of a stranger."""
RIDGE = 2e-5


def regress(matrix: Doubles, mended: Doubles, weights: Doubles) -> Doubles:
    """Newton's method. The first column is not held back."""
    slopes, ridge = np.zeros(matrix.shape[1]), RIDGE * (np.arange(matrix.shape[1]) > 0)
    for _ in range(30):
        chances = expit(matrix @ slopes)
        curvature = (matrix.T * weights * chances * (1 - chances)) @ matrix + np.diag(ridge + 1e-9)
        slopes -= np.linalg.solve(curvature, matrix.T @ (weights * (chances - mended)) + ridge * slopes)
    return slopes


def stopping(groups: list[Group], names: list[str], score: Table) -> dict[str, Any]:
    """`groups` have questions of `classify` for which every proposer ran."""
    turns, states = [], []
    questions = [question for group in groups for question in group.questions]
    looks = [np.median([dict(it.seconds)[FIRST] for it in group.questions]) for group in groups]
    units = np.repeat(looks, [len(group.questions) for group in groups])
    for question, share, unit in zip(questions, shares(groups), units, strict=True):
        each = odds(score, names, question.measures)
        for number, (way, seconds) in enumerate(question.seconds):
            earlier = question.proposers < number
            if way not in ALWAYS and earlier.any():
                before, after = (verdict(question, each, last) for last in (number - 1, number))
                right = [expit(2 * sureness) * (answer == 0) for answer, sureness in (before, after)]
                state = question.measures[earlier][each[earlier].argmax()].copy()
                state[names.index("Odds")] = before[1]
                kind = way, int(state[names.index("Cluttered")])
                turns.append((kind, max(right[1] - right[0], 0), seconds / unit, share))
                states.append(state)
    keys, mended, times, weights = zip(*turns, strict=True)
    kinds = sorted(set(keys))
    is_kind = np.array([kinds.index(key) for key in keys])[:, None] == np.arange(len(kinds))
    pieces = [(name, low, high) for name, knots in HOPE for low, high in zip(knots, knots[1:], strict=False)]
    values = [np.array(states)[:, names.index(name)].clip(low, high) - low for name, low, high in pieces]
    slopes = regress(np.c_[np.ones(len(keys)), *values, is_kind], np.array(mended), np.array(weights))
    prices: dict[str, list[float]] = {}
    for (way, cluttered), bias, own in zip(kinds, slopes[1 + len(pieces) :], is_kind.T, strict=True):
        least = LOOK_WORTH * np.average(times, weights=own * weights)
        prices.setdefault(way, [-99.0, -99.0])[cluttered] = round(float(np.log(least) - bias), 2)
    prices.get(LAST_RESORT, [0.0, 0.0])[1] = -99.0
    rows = [[name, [*span], [round(-slope, 3)] * 2] for (name, *span), slope in zip(pieces, slopes[1:], strict=False)]
    return {"hope": {"bias": round(slopes[0], 3), "rows": rows}, "prices": prices}
