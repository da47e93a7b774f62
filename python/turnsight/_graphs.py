"""Edit distance on NetworkX graphs."""

import json
import math
import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from . import _native
from ._results import TurnsightWarning

if TYPE_CHECKING:
    from networkx import Graph


@dataclass(frozen=True)
class EditDistance:
    """The cheapest edits that were found."""

    distance: float
    labelling: dict[Hashable, Hashable | None]
    """For each node of the first graph, its node in the second, or None if it is deleted."""
    optimal: bool
    """Whether the search proved that none are cheaper."""

    def __float__(self) -> float:
        return self.distance


def _plain(value: object) -> object:
    """What JSON lacks: NumPy's values as Python's, and anything else as text."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping):
        return dict(sorted(((str(key), _plain(item)) for key, item in value.items()), key=lambda entry: entry[0]))
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    is_plain = isinstance(value, str | int | None) or isinstance(value, float) and math.isfinite(value)
    return value if is_plain else repr(value)


def _fields(attributes: Mapping[Hashable, object]) -> dict[str, object]:
    """Names are set apart from the format's own, such as `id` and `source`."""
    return {"value" if name == "value" else f"_{name}": _plain(value) for name, value in attributes.items()}


def _node_link(graph: "Graph") -> str:
    if not hasattr(graph, "is_multigraph"):
        raise TypeError(f"expected a NetworkX graph, not {type(graph).__name__}")
    if graph.is_multigraph():
        raise TypeError("expected a Graph or a DiGraph, not a multigraph")
    numbers = {node: number for number, node in enumerate(graph)}
    nodes = [{"id": numbers[node], **_fields(own)} for node, own in graph.nodes(data=True)]
    edges = [{"source": numbers[a], "target": numbers[b], **_fields(own)} for a, b, own in graph.edges(data=True)]
    return json.dumps({"directed": graph.is_directed(), "nodes": nodes, "edges": edges})


def edit_distance(
    first: "Graph",
    second: "Graph",
    *,
    costs: Sequence[float] = (1, 1, 1, 1, 1, 1),
    steps: tuple[float, float] | None = None,
    budget: int | None = None,
) -> EditDistance:
    """The Sanfeliu-Fu edit distance between two graphs of at most 128 nodes, by branch and bound.

    `costs` are those of inserting, deleting and substituting a node, and then the same for an edge. Substituting is
    free if all attributes are equal; where both have one called `value`, it alone counts. With `steps=(near, far)`,
    numbers are free under `near` apart and half price up to `far`.

    The search stops with a warning after `budget` of its nodes, which by default is a few seconds' worth.
    """
    for name, values, count in (("costs", costs, 6), ("steps", (0, 0) if steps is None else steps, 2)):
        if len(values) != count or not all(0 <= value <= 1e9 for value in values):
            raise ValueError(f"expected {count} numbers from 0 to 1e9 as {name}, not {values!r}")
    if budget is not None and budget < 0:
        raise ValueError(f"expected a budget of 0 or more, not {budget}")
    distance, partners, optimal = _native.edit_distance([_node_link(first), _node_link(second)], costs, steps, budget)
    if not optimal:
        message = "the search stopped early, so the distance is only an upper bound; raise the budget"
        warnings.warn(message, TurnsightWarning, stacklevel=2)
    targets = list(second)
    labelling = {node: None if it is None else targets[it] for node, it in zip(first, partners, strict=True)}
    return EditDistance(distance, labelling, optimal)
