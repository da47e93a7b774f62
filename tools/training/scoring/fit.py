"""Fitting a table of weights: a softmax over the answers to each question and "unknown".

Each measure counts through a piecewise linear function. Outlines that were cut out and poses that were searched each
have a column of weights, and a penalty ties the two together.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from .questions import Question

Doubles = NDArray[np.float64]
Table = dict[str, Any]

STRANGERS = 0.5
"""What a stranger counts beside a known object: confidence holds where one photo in three is a stranger."""
RANKING = 1.0
"""What putting the right object first counts beside knowing whether it is right."""
FLOOR = 0.01
"""The loss levels off at this chance, so that a wrong label or a ruined photo does not bend the weights."""
AMPLE = 200
"""A source with fewer questions than this counts less."""
RIDGE, BEND, SPLIT = 1e-3, 3e-3, 1e-3
"""The penalties on slopes, on their changes, and on the difference between the two columns."""
UNBOUNDED = 1e3


@dataclass(frozen=True)
class Shape:
    """How some measures count. Several are added, and share one slope."""

    names: tuple[str, ...]
    pieces: int = 1
    least: float = 0.0
    """The least slope. At 0, more of it can only speak against a match."""
    beyond: float = 0.0
    """It counts only beyond the value that this share of the right matches stay under."""
    times: tuple[str, ...] = ()
    """Measures by which it is multiplied."""
    tie: float = 1.0
    """A factor on the penalty that ties its two columns together."""
    ridge: float = 1.0
    """A factor on the penalty on its slopes."""

    def __str__(self) -> str:
        return "*".join(["+".join(self.names), *self.times])


@dataclass(frozen=True)
class Group:
    """The questions of one suite."""

    source: str
    questions: list[Question]
    emphasis: tuple[float, float] = (1.0, 1.0)
    """Factors on what its known objects count, and on what its strangers do."""


def shares(groups: list[Group]) -> Doubles:
    """What each question counts. A source of several suites counts by the root of their number."""
    suites, sizes = Counter(group.source for group in groups), Counter[str]()
    for group in groups:
        sizes[group.source] += len(group.questions)
    parts = []
    for group in groups:
        own = np.array([STRANGERS if it.is_stranger else 1.0 for it in group.questions])
        stressed = own * [group.emphasis[it.is_stranger] for it in group.questions]
        parts.append(stressed / own.sum() * min(1, sizes[group.source] / AMPLE) ** 0.5 / suites[group.source] ** 0.5)
    return np.concatenate(parts) / sum(part.sum() for part in parts)


def product(of: Sequence[str], names: list[str], measures: NDArray[np.float32]) -> NDArray[np.float32]:
    return np.prod(measures[:, [names.index(name) for name in of]], 1)


def odds(table: Table, names: list[str], measures: NDArray[np.float32]) -> Doubles:
    """The log-odds of each match, as the product computes them."""
    column, result = (measures[:, names.index("Searched")] > 0).astype(int), np.full(len(measures), table["bias"])
    for name, (low, high), weights, *times in table["rows"]:
        value = (measures[:, names.index(name)].clip(low, high) - low) * product(sum(times, []), names, measures)
        result -= np.array(weights)[column] * np.nan_to_num(value)
    return result


class Problem:
    """All matches in one matrix, sorted by question and then by answer."""

    def __init__(self, groups: list[Group]) -> None:
        questions = [question for group in groups for question in group.questions]
        asked = np.repeat(np.arange(len(questions)), [len(it.answers) for it in questions])
        answers = np.concatenate([it.answers for it in questions])
        order = np.lexsort((answers, asked))
        asked, answers = asked[order], answers[order]
        self.measures, self.shares = np.concatenate([it.measures for it in questions])[order], shares(groups)
        is_first = np.diff(asked * (answers.max() + 1) + answers, prepend=-1) > 0
        self.firsts, self.answer_of = np.flatnonzero(is_first), is_first.cumsum() - 1
        self.question_of, self.is_right = asked[self.firsts], answers[self.firsts] == 0

    def loss(self, each: Doubles) -> tuple[Doubles, Doubles]:
        """Each question's loss, and the gradient of their weighted sum by the log-odds of `each` match."""
        best, asked = np.maximum.reduceat(each, self.firsts), self.question_of
        chances = np.exp(best.clip(-60, 60))
        total, right = np.bincount(asked, chances), np.bincount(asked, chances * self.is_right)
        has_right = np.bincount(asked, self.is_right) > 0
        named, first = np.where(has_right, right, 1) / (1 + total), np.where(has_right, right / total, 1)
        slopes = (named / (named + FLOOR))[asked] * (chances / (1 + total)[asked] - self.is_right)
        slopes += RANKING * (has_right * first / (first + FLOOR))[asked] * (chances / total[asked] - self.is_right)
        is_best = each == best[self.answer_of]
        slopes *= self.shares[asked] / np.bincount(self.answer_of, is_best)
        return -np.log(named + FLOOR) - RANKING * np.log(first + FLOOR), is_best * slopes[self.answer_of]


def row(name: str, span: list[float], weights: list[float], times: Sequence[str]) -> list[Any]:
    return [name, span, weights, *([[*times]] if times else [])]


def fit(groups: list[Group], names: list[str], shapes: list[Shape]) -> Table:
    problem = Problem([group for group in groups if group.questions])
    is_searched = problem.measures[:, names.index("Searched")] > 0
    rights = problem.is_right[problem.answer_of]
    pieces, basis, taken = [], [], []
    for number, shape in enumerate(shapes):
        values = problem.measures[:, [names.index(name) for name in shape.names]].sum(1)
        # Slopes change where the right matches lie thickest, which is where answers are decided.
        inner = np.nanquantile(values[rights], np.linspace(0.1, 1.0, shape.pieces + 1)[1:-1])
        first = np.nanquantile(values[rights], shape.beyond) if shape.beyond else 0
        factors = product(shape.times, names, problem.measures)
        knots, unit = np.unique(np.round([first, *inner, UNBOUNDED], 3)), float(np.nanstd(values * factors)) + 1e-3
        for low, high in zip(knots, knots[1:], strict=False):
            pieces.append((number, float(low), float(high), unit))
            basis.append(np.nan_to_num((values.clip(low, high) - low) * factors / unit))
            is_missing = np.isnan(values * factors) & (factors != 0)
            taken.append([not is_missing[is_searched == column].any() for column in (False, True)])
    matrix = np.stack(basis, 1).astype(np.float32)
    means = matrix.mean(0)
    matrix -= means
    owners = np.array([piece[0] for piece in pieces])
    follows = (np.diff(owners) == 0)[:, None]
    ridge = RIDGE * np.array([[shapes[owner].ridge / (owners == owner).sum()] for owner in owners])

    ties = SPLIT * np.array([[shapes[owner].tie] for owner in owners])

    def objective(flat: Doubles) -> tuple[float, Doubles]:
        biases, slopes = flat[:2], flat[2:].reshape(-1, 2)
        both = biases - matrix @ slopes.astype(np.float32)
        losses, pulls = problem.loss(np.where(is_searched, both[:, 1], both[:, 0]))
        columns = np.stack([pulls * ~is_searched, pulls * is_searched], 1)
        bends, split = np.diff(slopes, axis=0) * follows, np.diff(slopes, axis=1) * np.all(taken, 1)[:, None]
        gradient = 2 * ridge * slopes + 2 * ties * split * [-1, 1] - matrix.T @ columns.astype(np.float32)
        gradient -= 2 * BEND * np.diff(bends, axis=0, prepend=0, append=0)
        penalty = (ridge * slopes**2).sum() + BEND * (bends**2).sum() + (ties * split**2).sum()
        return float(losses @ problem.shares + penalty), np.concatenate([columns.sum(0), gradient.ravel()])

    least = np.repeat([-np.inf] + [shapes[owner].least * unit for owner, _, _, unit in pieces], 2)
    # A measure has no weight in a column whose matches lack it.
    is_free = np.concatenate([[True, True], np.ravel(taken)])
    start = np.where(least >= 0, least + 0.2, 0.0) * is_free
    bounds = [(low, None) if free else (0, 0) for low, free in zip(least, is_free, strict=True)]
    options = {"maxiter": 400, "ftol": 1e-7, "maxcor": 30}
    flat = minimize(objective, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
    slopes = flat[2:].reshape(-1, 2)
    biases = flat[:2] + means @ slopes
    rows = [["Searched", [0, 1], [0, round(biases[0] - biases[1], 3)]]]
    for (number, low, high, unit), own in zip(pieces, slopes, strict=True):
        weights = [round(float(slope) / unit, 3) for slope in own]
        rows += [row(name, [low, high], weights, shapes[number].times) for name in shapes[number].names if any(weights)]
    return {"bias": round(float(biases[0]), 3), "rows": rows}


def fit_upon(base: Table, groups: list[Group], names: list[str], shapes: list[Shape]) -> Table:
    """A multiple of another table, and some more measures. So few weights need far fewer photos."""

    def with_base(question: Question) -> Question:
        costs = base["bias"] - odds(base, names, question.measures)
        return replace(question, measures=np.c_[question.measures, costs].astype(np.float32))

    groups = [replace(group, questions=[*map(with_base, group.questions)]) for group in groups]
    table = fit(groups, [*names, "base"], [Shape(("base",)), *shapes])
    scaled = [
        row(name, span, np.multiply(own, multiple[2]).round(3).tolist(), sum([*times, *multiple[3:]], []))
        for multiple in table["rows"]
        if multiple[0] == "base"
        for name, span, own, *times in base["rows"]
    ]
    return table | {"rows": scaled + [it for it in table["rows"] if it[0] != "base"]}
