"""Which of a clinic's day rules keep a packet off a day that is otherwise empty."""

from dataclasses import replace
from typing import Any

from cp_models.data import Task

from ..._solver.days.backends import cpsat
from ..._solver.problem.day_rules import MOST_ORDERED, DayRules
from ..._solver.tuning import EFFORTS

_FIELDS: dict[str, dict[str, Any]] = {
    "stay": {"stays": {}},
    "walk": {"walks": {}},
    "order": {"orders": {}},
    "hours": {"hours": {}},
    "availability": {"available": {}},
    "absence": {"blocked": {}},
    "notice": {"times": {}},
    "provider": {"providers": {}, "own_providers": {}},
}
WORDS = {
    "stay": "the patient's longest stay",
    "walk": "the walks between care units",
    "order": "the order of its services",
    "hours": "the service hours",
    "availability": "the times when the patient can come",
    "absence": "the hours of the patient's absence",
    "notice": "the times that were left at the replan",
    "provider": "who may give its services",
}


class BlockingRules:
    def __init__(self, rules: DayRules) -> None:
        self._with = {frozenset(_FIELDS): rules}

    def of(self, tasks: list[Task], day: int) -> list[str]:
        """Kinds of rule under which the tasks do not fit, and would without any one. Empty if they fit anyway."""
        kinds = frozenset(_FIELDS)
        if self._fit(tasks, day, kinds):
            return []
        for kind in _FIELDS:
            if not self._fit(tasks, day, kinds - {kind}):
                kinds -= {kind}
        return [kind for kind in reversed(_FIELDS) if kind in kinds]

    def _fit(self, tasks: list[Task], day: int, kinds: frozenset[str]) -> bool:
        if kinds not in self._with:
            dropped = {name: none for kind in _FIELDS.keys() - kinds for name, none in _FIELDS[kind].items()}
            self._with[kinds] = replace(self._with[frozenset(_FIELDS)], **dropped)
        rules = self._with[kinds]
        if not all(rules.together(tasks, day)):
            return False
        return len(tasks) <= MOST_ORDERED or cpsat(rules.question(day, tasks), EFFORTS.day).fits is not False
