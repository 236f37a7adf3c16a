"""One level's integer program, as reasons and the rows that the checker makes of them."""

from collections.abc import Iterator

from ..._checking.proofs.rows import Inequalities, Inequality
from ..._model import proof
from ..._model.proof import Choice, Group, Leaf, Lemma, Reason, Refutation, Tree
from .trials import Trials


class Program:
    """The rows of one level, each with its number and its reason."""

    def __init__(self, trials: Trials, supposed: dict[int, Inequality]) -> None:
        self.checker = Inequalities(trials.dates, trials.days, trials.steps, supposed)
        self.reasons: dict[int, Reason] = {}
        self.rows: dict[int, Inequality] = {}
        self._names: dict[Group, str] = {}

    def add(self, reason: Reason) -> int:
        """Add the row of a reason, and return its number."""
        number = len(self.rows)
        self.rows[number] = (
            Inequality(dict(reason.terms), reason.most) if isinstance(reason, Lemma) else self.checker.row(reason)
        )
        self.reasons[number] = reason
        return number

    def group(self, group: Group) -> str:
        """The name of a group of appointments. A new group comes with the row that counts it."""
        if group not in self._names:
            self._names[group] = name = f"g{len(self._names)}"
            self.checker.add_group(name, group)
            self.add(proof.Count(name))
        return self._names[group]

    def choose(self, choice: Choice) -> None:
        name = f"c{len(self.checker.choices)}"
        self.checker.choices[name] = choice
        self.add(proof.OneLoad(name))
        for group in choice.groups:
            self.add(proof.Covers(name, group))

    def level(self, tree: Tree) -> Refutation:
        """The level's refutation by this tree, with only the rows, choices and groups that the tree needs."""
        used, variables = set(_rows_of(tree)), set(_branched(tree))
        for number in reversed(self.reasons):
            if number in used:
                variables |= self.rows[number].terms.keys()
                if isinstance(reason := self.reasons[number], Lemma):
                    used.update(_rows_of(reason.tree))
        reasons = {number: self.reasons[number] for number in sorted(used)}
        chosen = {r.choice for r in reasons.values() if isinstance(r, proof.OneLoad | proof.Covers)}
        choices = {name: choice for name, choice in self.checker.choices.items() if name in chosen}
        names = {variable.rpartition(" ")[2] for variable in variables}
        names.update(*(choice.groups for choice in choices.values()))
        return Refutation({name: group for group, name in self._names.items() if name in names}, choices, reasons, tree)


def _rows_of(tree: Tree) -> Iterator[int]:
    return (row for node in tree if isinstance(node, Leaf) for row in node.rows)


def _branched(tree: Tree) -> Iterator[str]:
    return (node.variable for node in tree if not isinstance(node, Leaf))
