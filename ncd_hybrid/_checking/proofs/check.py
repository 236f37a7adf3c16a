"""From rows to a bound, by branching and multipliers.

If a schedule costs less than the bound, there is a level on which it is below the bound, while on the earlier levels
it is not above. So the proof supposes that of each level in turn, and finds that no whole numbers meet the rows.
"""

from collections import defaultdict
from typing import NamedTuple

from ..._model.proof import Branch, Closed, Leaf, Lemma, Proof, Refutation, Tree
from .dates import DateRules
from .days import DaySearch
from .refusal import Steps, require, within
from .rows import Inequalities, Inequality, cost_terms

VariableBounds = dict[str, tuple[int, int]]
"""The least and the most of each variable that has been branched on."""


class LevelRows(NamedTuple):
    """A level's rows by their numbers, and the variables' upper bounds, as the checker has worked them out."""

    rows: dict[int, Inequality]
    upper: dict[str, int]


def check_proof(dates: DateRules, proof: Proof, steps: Steps) -> list[LevelRows]:
    """Raise a RefusalError unless no schedule costs less than the proof's bound. It closes some of the `dates`."""
    require(proof.packets == dates.keys, "its packets are not those of this instance")
    costs, days = cost_terms(dates, proof.objective), DaySearch(dates, steps)
    require(len(costs) == len(proof.bound) == len(proof.levels), f"the cost has {len(costs)} levels")
    for number, closed in enumerate(proof.closed):
        with within(f"closed[{number}]"):
            steps.take(200 + 100 * len(closed.days))
            _close(dates, days, closed)
    checked = []
    for number, level in enumerate(proof.levels):
        with within(f"levels[{number}]"):
            reasons = Inequalities(dates, days, steps, supposed(costs, proof.bound[: number + 1]))
            checked.append(check_level(reasons, level, steps))
    return checked


def supposed(costs: list[dict[str, int]], bound: tuple[int, ...]) -> dict[int, Inequality]:
    """The rows to refute: that the cost is below this bound on its last level, and not above it on the others."""
    return {n: Inequality(costs[n], most - (n == len(bound) - 1)) for n, most in enumerate(bound)}


def _close(dates: DateRules, days: DaySearch, closed: Closed) -> None:
    k, reason, own = closed
    require(dates.open[k].issuperset(own), "a day is not open")
    if reason == "clash":
        require(dates.clashing_days(k).issuperset(own), "the packet does not clash on every day")
    elif reason == "need":
        require(all(dates.lacks_offers(k, day) for day in own), "the packet's needs can be met")
    else:
        require(reason == "no fit" and not any(days.fits(day, [k]) for day in own), "the packet fits")
    dates.open[k].difference_update(own)


def check_level(reasons: Inequalities, level: Refutation, steps: Steps) -> LevelRows:
    for name, group in level.groups.items():
        with within(f"group {name}"):
            reasons.add_group(name, group)
    for name, choice in level.choices.items():
        with within(f"choice {name}"):
            reasons.add_choice(name, choice)
    rows: dict[int, Inequality] = {}
    for number, reason in level.rows.items():
        with within(f"row {number}"):
            if isinstance(reason, Lemma):
                terms = dict(reason.terms)
                rows[number] = Inequality({variable: -factor for variable, factor in terms.items()}, -reason.most - 1)
                _refute(reason.tree, rows, reasons.upper, steps)
                rows[number] = Inequality(terms, reason.most)
            else:
                rows[number] = reasons.row(reason)
                steps.take(50 + 10 * len(rows[number].terms))
    _refute(level.tree, rows, reasons.upper, steps)
    return LevelRows(rows, reasons.upper)


def _refute(tree: Tree, rows: dict[int, Inequality], upper: dict[str, int], steps: Steps) -> None:
    """Check a tree. Its branches must cover all whole numbers, and each leaf must refute its part of them."""
    waiting: list[VariableBounds] = [{}]
    for number, node in enumerate(tree):
        with within(f"tree[{number}]"):
            require(waiting, "the tree has ended")
            bounds = waiting.pop()
            if isinstance(node, Branch):
                steps.take(20 + len(bounds))
                least, most = bounds.get(node.variable, (0, upper.get(node.variable, 1)))
                waiting.append({**bounds, node.variable: (max(least, node.most + 1), most)})
                waiting.append({**bounds, node.variable: (least, min(most, node.most))})
            else:
                steps.take(20 + sum(2 + len(rows[row].terms) for row in node.rows))
                require(_excess(node, rows, upper, bounds) > 0, "the multipliers refute nothing")
    require(not waiting, "a branch of the tree is missing")


def _excess(leaf: Leaf, rows: dict[int, Inequality], upper: dict[str, int], bounds: VariableBounds) -> int:
    """Add up a leaf's rows, and return the least that the left side can be less the right side.

    If that is positive, no values meet the rows.
    """
    require(len(leaf.rows) == len(leaf.multipliers), "each row needs one multiplier")
    left: dict[str, int] = defaultdict(int)
    right = 0
    for number, multiplier in zip(leaf.rows, leaf.multipliers, strict=True):
        terms, most, exact = rows[number]
        require(multiplier >= 0 or exact, "an inequality has a negative multiplier")
        right += multiplier * most
        for variable, coefficient in terms.items():
            left[variable] += multiplier * coefficient
    least = 0
    for variable, coefficient in left.items():
        if variable in bounds:
            least += coefficient * bounds[variable][coefficient < 0]
        elif coefficient < 0:
            least += coefficient * upper.get(variable, 1)
    return least - right
