"""Branch and bound, until every leaf is refuted."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cp_models.linear_glop import LpSolution

from ..._model.proof import Branch, Leaf, Tree
from .relaxation import TINY, ColumnBounds, Refuted, Relaxation
from .trials import StuckError

_FAVOUR = 10
"""How much sooner a branching is tried if it is on a missed packet or a count, rather than on a date or a load."""
_RELIABLE = 2
"""How often a variable's two sides are solved, before its past gains are taken as a forecast."""
_LOOK_AHEAD = 8
"""The choice of a variable ends after so many in a row that are no better."""
_LEAST_GAIN = 1e-3
"""A side's gain is how far it raises the LP's cost. A smaller one counts as this, so that a product is never 0."""
_MOST_GAIN = 2
"""The gain of a side that has no solution, as a multiple of the highest price of a packet."""


@dataclass
class _Split:
    """A branching on the path from the root.

    `up` is the side that is being searched, and `done` the other's refutation.

    `cost` is the LP's cost before the branching, and `distances` are from the column's value down and up to the sides.
    """

    bounds: ColumnBounds
    column: int
    most: int
    up: bool
    cost: float
    distances: tuple[float, float]
    done: "_Subtree | None" = None


@dataclass
class _Subtree:
    """A refutation, and the bounds of the branchings above it that it needs, as `Refuted` has them."""

    nodes: list[Branch | Leaf]
    needs: frozenset[tuple[int, bool]]


class Branching:
    """The search for a tree that refutes an LP's cutoff.

    `cut_off` adds rows that a solution breaks, if it finds any. It is told whether the solution is in whole numbers.
    """

    def __init__(self, lp: Relaxation, cut_off: Callable[[LpSolution, bool], bool]) -> None:
        self._lp, self._cut_off = lp, cut_off
        self._gains = np.zeros((2, len(lp.names)))
        self._tries = np.zeros((2, len(lp.names)))
        self._favour = np.array([_FAVOUR if name.startswith(("missed", "count")) else 1 for name in lp.names])

    def refutation(self) -> Tree:
        """Search depth first, and return the tree.

        A subtree that does not need its last branching takes that one's place.
        """
        path: list[_Split] = []
        bounds: ColumnBounds = {}
        while True:
            outcome = self._visit(bounds, path[-1] if path else None)
            if isinstance(outcome, _Split):
                path.append(outcome)
                bounds = self._side(outcome.bounds, outcome.column, outcome.most, outcome.up)
                continue
            subtree = _Subtree([outcome.leaf], outcome.needs)
            while path:
                split = path[-1]
                if (split.column, not split.up) in subtree.needs:
                    if not split.done:
                        split.done, split.up = subtree, not split.up
                        bounds = self._side(split.bounds, split.column, split.most, split.up)
                        break
                    subtree = self._joined(split, subtree)
                path.pop()
            else:
                return tuple(subtree.nodes)

    def _joined(self, split: _Split, second: _Subtree) -> _Subtree:
        assert split.done
        down, up = (split.done, second) if split.up else (second, split.done)
        needs = down.needs | up.needs
        if split.column not in split.bounds:
            needs -= {(split.column, True), (split.column, False)}
        return _Subtree([Branch(self._lp.names[split.column], split.most), *down.nodes, *up.nodes], needs)

    def _side(self, bounds: ColumnBounds, column: int, most: int, up: bool) -> ColumnBounds:
        least, upper = bounds.get(column, (0, int(self._lp.upper[column])))
        return {**bounds, column: (most + 1, upper) if up else (least, most)}

    def _visit(self, bounds: ColumnBounds, parent: _Split | None) -> Refuted | _Split:
        relaxed = self._lp.solve(bounds)
        if parent:
            self._learn(parent.column, parent.up, relaxed.cost - parent.cost, parent.distances[parent.up])
        while not (refuted := self._lp.refuted(relaxed, bounds, self._lp.allowed)):
            if not math.isfinite(relaxed.cost):
                raise StuckError("the LP solver gave no usable answer")
            fractions = relaxed.values - np.floor(relaxed.values)
            candidates = np.flatnonzero(np.minimum(fractions, 1 - fractions) > TINY)
            if not self._cut_off(relaxed, not candidates.size):
                return self._split(bounds, relaxed, candidates.tolist())
            relaxed = self._lp.solve(bounds)
        return refuted

    def _learn(self, column: int, up: bool, gain: float, distance: float) -> float:
        gain = min(max(gain, 0), _MOST_GAIN * self._lp.highest_price)
        self._gains[int(up), column] += gain / distance
        self._tries[int(up), column] += 1
        return gain

    def _split(self, bounds: ColumnBounds, relaxed: LpSolution, candidates: list[int]) -> _Split:
        """Choose a variable by reliability branching.

        Its two sides are solved each time, until its record tells well enough what they would gain.
        """
        fractions = relaxed.values[candidates] % 1
        distances = np.array([fractions, 1 - fractions])
        usual = (self._gains.sum() + 1e-3) / (self._tries.sum() + 1)
        tries = self._tries[:, candidates]
        gains = distances * np.where(tries, self._gains[:, candidates] / np.maximum(tries, 1), usual)
        order = np.argsort(-np.maximum(gains, _LEAST_GAIN).prod(axis=0) * self._favour[candidates], kind="stable")
        best, best_score, idle = order[0], -1.0, 0
        for index in order.tolist():
            column, most = candidates[index], math.floor(relaxed.values[candidates[index]])
            if tries[:, index].min() < _RELIABLE:
                for up in (False, True):
                    cost = self._lp.solve(self._side(bounds, column, most, up)).cost
                    gains[int(up), index] = self._learn(column, up, cost - relaxed.cost, distances[int(up), index])
            score = np.maximum(gains[:, index], _LEAST_GAIN).prod()
            best, best_score, idle = (index, score, 0) if score > best_score else (best, best_score, idle + 1)
            if idle >= _LOOK_AHEAD or relaxed.cost + gains[:, index].min() > self._lp.allowed + TINY:
                break
        column, up = candidates[best], bool(gains[1, best] < gains[0, best])
        return _Split(bounds, column, math.floor(relaxed.values[column]), up, relaxed.cost, tuple(distances[:, best]))
