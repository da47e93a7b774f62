"""The rule that drops a further outline after a first glance, before the backbone is run on it.

It is a logistic function that tells the outlines which first gave a right answer from all others.
"""

import numpy as np

from .fit import Group, Table, odds, shares
from .stopping import RIDGE, regress

LOST = 0.003
"""The share of all answers whose first right outline may be dropped. Later proposers find many of those again."""
GLANCE = {
    "Likest": (0, 1),
    "Layout": (0, 2),
    "Taken": (0, 1),
    "Settled": (0, 4),
    "Doubt": (0, 0.6),
    **dict.fromkeys(("CutOff", "Compact", "Guided", "Salient", "Coloured"), (0, 1)),
}
"""The measures that it depends on, each with the range in which it counts."""


def triage(groups: list[Group], names: list[str], score: Table) -> Table | None:
    """`None` if no further outline was ever needed."""
    rows, is_needed, weights = [], [], []
    columns, questions = [names.index(name) for name in GLANCE], [it for group in groups for it in group.questions]
    for question, share in zip(questions, shares(groups), strict=True):
        glances, each = question.measures[:, columns], odds(score, names, question.measures)
        right = np.flatnonzero((question.answers == 0) & (each > 0))
        first = glances[min(right, key=lambda it: (question.proposers[it], -each[it]))] if len(right) else None
        for glance in np.unique(glances[~np.isnan(glances).any(1)], axis=0):
            rows.append(glance)
            is_needed.append(first is not None and np.array_equal(glance, first))
            weights.append(share)
    if not any(is_needed):
        return None
    matrix = np.c_[np.ones(len(rows)), np.clip(rows, *np.transpose(list(GLANCE.values())))]
    slopes = regress(matrix, np.array(is_needed), np.array(weights), np.array([0] + [RIDGE] * len(GLANCE)))
    hopes, lost = (matrix @ slopes)[is_needed], np.array(weights)[is_needed]
    least = np.quantile(hopes, min(LOST / lost.sum(), 0.1), weights=lost, method="inverted_cdf")
    pairs = zip(GLANCE.items(), slopes[1:], strict=True)
    return {
        "bias": round(float(slopes[0] - least), 3),
        "rows": [[name, [*span], [round(-float(slope), 3), 0]] for (name, span), slope in pairs],
    }
