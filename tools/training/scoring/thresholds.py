"""The thresholds of the search, each from how often it would lose a right answer."""

import numpy as np
from scipy.special import expit

from .fit import Doubles, Group, Table, odds, shares
from .questions import Question

LOST = 0.005
"""The share of right poses that the screen may drop."""
GATED = 0.002
"""The share of answers that the gate may lose. It is less, since a pose that is dropped is often found again."""
CHANGED = 0.005
"""The share of answers that stopping early may change."""
NOTICED = 0.25
"""How much too low stopping may leave a confidence before that counts as a change."""


def margins(groups: list[Group], names: list[str], screen: Table, score: Table) -> tuple[float, float]:
    """How far the screen may put a right pose behind its group's best, and behind the lower of its score and 0."""
    groups = [Group(group.source, [it for it in group.questions if (it.answers == 0).any()]) for group in groups]
    groups, behind = [group for group in groups if group.questions], []
    for question in (question for group in groups for question in group.questions):
        each = odds(screen, names, question.measures)
        end = 0 if question.outcome is None else odds(score, names, question.outcome).min(initial=0)
        behind.append(np.array([each.max(), end]) - each[question.answers == 0].max())
    beam, slack = np.quantile(behind, 1 - LOST, axis=0, weights=shares(groups), method="inverted_cdf")
    return round(float(beam), 2), round(float(slack), 2)


def reach(groups: list[Group], names: list[str], plain: Table, score: Table) -> float:
    """How far under even odds a right answer may be without its tokens, if it is over them in the end."""
    lowest = []
    for question in (question for group in groups for question in group.questions):
        right = question.measures[question.answers == 0]
        accepted = odds(plain, names, right[odds(score, names, right) > 0])
        lowest.append(-accepted.max() if len(accepted) else 0.0)
    return round(float(np.quantile(lowest, 1 - GATED, weights=shares(groups), method="inverted_cdf")), 2)


def verdict(question: Question, each: Doubles, proposers: int) -> tuple[int, float]:
    """The answer after so many proposers, and the log-odds of its confidence."""
    known = question.proposers <= proposers
    answers, each = question.answers[known], each[known]
    best = answers[each.argmax()]
    others = [each[answers == other].max() for other in set(answers) - {best}]
    return int(best), float(each.max() - np.logaddexp.reduce([0.0, *others]))


def sure(groups: list[Group], names: list[str], score: Table) -> float:
    """The least log-odds from which later proposers hardly ever change an answer, or its confidence by much."""
    overturned = []
    for question in (question for group in groups for question in group.questions):
        each = odds(score, names, question.measures)
        *earlier, last = (verdict(question, each, number) for number in np.unique(question.proposers))
        changed = (it for answer, it in earlier if answer != last[0] or expit(last[1]) - expit(it) > NOTICED)
        overturned.append(max([0.0, *changed]))
    return round(float(np.quantile(overturned, 1 - CHANGED, weights=shares(groups), method="inverted_cdf")), 2)
