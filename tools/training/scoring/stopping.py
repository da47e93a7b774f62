"""The rule that stops `classify`: a proposer runs if its chance of mending the answer is worth its time.

That chance is a logistic function of the best match so far. The proposers share its slopes, and each adds some of its
own, and a bias for a plain backdrop and one for clutter.
"""

import numpy as np
from scipy.special import expit

from .fit import Doubles, Group, Table, odds, shares
from .thresholds import verdict

LOOK_WORTH, SLOW_LOOK_WORTH = 0.024, 0.002
"""A proposer runs if it mends so many answers for each time as long as the first look that it takes. With that as
the unit, it does not matter how fast the machine was while it measured. The second is for a preset with two
backbones, whose first look takes about that much longer."""
FIRST = "LargestThing"
ALWAYS = ("Marks", FIRST, "OtherThings", "Flat", "Held")
"""Whatever the cut-out saw gets its turn, since a known thing may lie beside a larger stranger. The last two end at
once in nearly all photos."""
LAST_RESORT = "Groups"
"""It runs only if nothing was found, and in clutter it is the one way to a plain object. Few of the photos have one."""
HOPE = {
    "Odds": (-8, -4, -1.5, 0, 2, 5),
    "Settled": (-4, 0, 3),
    "Towards": (0, 3),
    "Confirmations": (0, 5),
    **dict.fromkeys(("Small", "Minor", "Behind"), (0, 2)),
    **dict.fromkeys(("Doubt", "Misfit", "Rim", "Tint", "Detail", "NearestView", "Colour", "Searched"), (0, 1)),
    **dict.fromkeys(("Compact", "CutOff", "Proportions", "Broad", "Sharp", "Familiar"), (0, 1)),
}
"""The measures that the chance depends on, each with the values at which its slope may change."""
RIDGE, OWN_RIDGE = 2e-5, 2e-4
"""The penalties on the slopes that are shared, and on those of one proposer."""
HOPELESS = 3.0
"""From these log-odds on, there is nothing to mend."""
ALWAYS_WORTH = 99.0


def regress(matrix: Doubles, mended: Doubles, weights: Doubles, ridge: Doubles) -> Doubles:
    """Newton's method, with shorter steps where a whole one overshoots."""

    def loss(slopes: Doubles) -> float:
        return float(weights @ (np.logaddexp(0, matrix @ slopes) - mended * (matrix @ slopes)) + ridge @ slopes**2 / 2)

    slopes = np.zeros(matrix.shape[1])
    for _ in range(20):
        chances = expit(matrix @ slopes)
        curvature = (matrix.T * weights * chances * (1 - chances)) @ matrix + np.diag(ridge + 1e-9)
        step = np.linalg.solve(curvature, matrix.T @ (weights * (chances - mended)) + ridge * slopes)
        slopes = min((slopes - share * step for share in (1, 0.3, 0.1, 0.01)), key=loss)
    return slopes


def stopping(groups: list[Group], names: list[str], score: Table, worth: float) -> dict[str, Table]:
    """For each proposer, the log-odds that it is worth its time. `groups` have questions for which every one ran."""
    if not groups:
        return {}
    turns, states = [], []
    questions = [question for group in groups for question in group.questions]
    looks = [np.median([dict(it.seconds)[FIRST] for it in group.questions]) for group in groups]
    units = np.repeat(looks, [len(group.questions) for group in groups])
    for question, share, unit in zip(questions, shares(groups), units, strict=True):
        each = odds(score, names, question.measures)
        for number, (way, seconds) in enumerate(question.seconds):
            earlier = question.proposers < number
            if way in ALWAYS or not earlier.any() or (before := verdict(question, each, number - 1))[1] > HOPELESS:
                continue
            right = [expit(2 * sureness) * (it == 0) for it, sureness in (before, verdict(question, each, number))]
            state = question.measures[earlier][each[earlier].argmax()].copy()
            state[[names.index("Odds"), names.index("Settled")]] = before[1], each[earlier].max()
            turns.append((way, max(right[1] - right[0], 0), seconds / unit, share))
            states.append(state)
    if not turns:
        return {}
    ways, mended, times, weights = (np.array(column) for column in zip(*turns, strict=True))
    pieces = [(name, low, high) for name, knots in HOPE.items() for low, high in zip(knots, knots[1:], strict=False)]
    measures, known = np.array(states), np.unique(ways)
    values = np.stack([measures[:, names.index(name)].clip(low, high) - low for name, low, high in pieces], 1)
    is_cluttered = measures[:, names.index("Cluttered")] > 0
    own = np.c_[~is_cluttered, is_cluttered, values]
    matrix = np.concatenate([np.ones((len(ways), 1)), values, *(own * (ways == way)[:, None] for way in known)], 1)
    ridge = np.r_[0, [RIDGE] * len(pieces), np.tile([RIDGE / 20] * 2 + [OWN_RIDGE] * len(pieces), len(known))]
    shared, owns = np.split(regress(matrix, mended, weights, ridge), [1 + len(pieces)])
    tables = {}
    for way, slopes in zip(known, owns.reshape(len(known), -1), strict=True):
        kinds = [weights * (ways == way) * (is_cluttered == kind) for kind in (False, True)]
        prices = [worth * np.average(times, weights=kind) if kind.any() else 0 for kind in kinds]
        plain, cluttered = shared[0] + slopes[:2] - np.log(np.maximum(prices, 1e-9))
        change = ALWAYS_WORTH if way == LAST_RESORT else cluttered - plain
        spans = zip([("Cluttered", 0, 1), *pieces], [change, *(shared[1:] + slopes[2:])], strict=True)
        rows = [[name, span, [round(-float(slope), 2)] * 2] for (name, *span), slope in spans]
        tables[str(way)] = {"bias": round(float(plain), 2), "rows": rows}
    return tables
