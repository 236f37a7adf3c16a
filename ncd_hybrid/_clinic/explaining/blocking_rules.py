"""Which of a clinic's day rules keep a packet off a day that is otherwise empty."""

from dataclasses import fields, replace
from typing import Any

from cp_models.data import Task

from ..._solver.days.backends import cpsat
from ..._solver.problem.day_rules import MOST_ORDERED, DayRules

_EFFORT = 0.5
"""What the solver may spend on one question."""
_RULES = [rule for rule in fields(DayRules) if "kind" in rule.metadata]
WORDS: dict[str, str] = {rule.metadata["kind"]: rule.metadata["words"] for rule in _RULES}
"""Each kind of rule, as an explanation names it."""


class BlockingRules:
    """Asks whether tasks fit on an empty day with some kinds of rule left out."""

    def __init__(self, rules: DayRules) -> None:
        self._with = {frozenset(WORDS): rules}

    def of(self, tasks: list[Task], day: int) -> list[str]:
        """A minimal set of the kinds of rule under which the tasks do not fit.

        It is empty if they fit under all of them.
        """
        kinds = frozenset(WORDS)
        if self._fit(tasks, day, kinds):
            return []
        for kind in reversed(WORDS):
            if not self._fit(tasks, day, kinds - {kind}):
                kinds -= {kind}
        return [kind for kind in WORDS if kind in kinds]

    def _fit(self, tasks: list[Task], day: int, kinds: frozenset[str]) -> bool:
        if kinds not in self._with:
            dropped: dict[str, Any] = {rule.name: {} for rule in _RULES if rule.metadata["kind"] not in kinds}
            self._with[kinds] = replace(self._with[frozenset(WORDS)], **dropped)
        rules = self._with[kinds]
        if not all(rules.together(tasks, day)):
            return False
        return len(tasks) <= MOST_ORDERED or cpsat(rules.question(day, tasks), _EFFORT).fits is not False
