"""The tasks of some days, numbered and laid out for the kernel."""

from array import array
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain, product, starmap
from typing import Any

import numpy as np

from cp_models.data import Place, Task

from ...problem import bits
from ...problem.day_rules import DayRules
from ...problem.problem import Agenda
from .arrays import begins, ints
from .data import Ints, Tasks, filled

_NEVER = 1 << 20
"""Longer than any day."""


class TaskTable:
    """Numbers the tasks of some days, and fills the kernel's `Tasks` from the day rules.

    In `days`, each patient's tasks must lie together. `promised` holds the places of an earlier plan, and `operators`
    who last gave each (patient, service).
    """

    def __init__(
        self,
        rules: DayRules,
        days: Mapping[int, Sequence[Task]],
        promised: Mapping[int, Agenda] | None = None,
        operators: Mapping[tuple[int, int], str] | None = None,
    ) -> None:
        self.names = list(chain.from_iterable(days.values()))
        self._rules = rules
        self._days = days
        self._ranges = dict(zip(days, map(range, ends := begins(days.values()), ends[1:]), strict=False))
        self._numbers: dict[int, dict[Task, int]] = {}
        self._operators: dict[str, int] = {}
        self._day = np.repeat(np.arange(len(days)), np.diff(ends))
        distinct = {task: number for number, task in enumerate(dict.fromkeys(self.names))}
        self._distinct = list(distinct)
        self._which = np.fromiter(map(distinct.__getitem__, self.names), np.int64, len(self.names))
        fields = self._visits() | self._pauses() | self._windows() | self._lines() | self._courses(operators or {})
        self._line_begin = dict(zip(days, fields["line_begin"], strict=False))
        self.tasks = Tasks(**fields, **self._promises(promised or {}), day=ints(self._day), never=_NEVER)

    def on(self, day: int) -> range:
        return self._ranges[day]

    def numbers(self, day: int) -> Mapping[Task, int]:
        if day not in self._numbers:
            self._numbers[day] = dict(zip(self._days[day], self.on(day), strict=True))
        return self._numbers[day]

    def agenda(self, day: int, shift: Sequence[int], start: Sequence[int]) -> Agenda:
        """A day's agenda, from the kernel's arrays."""
        names, lines = self.names, self._line_begin[day]
        return {names[t]: Place(shift[t] - lines, start[t]) for t in self.on(day) if shift[t] >= 0}

    def each(self, values: Sequence[int]) -> Ints:
        """Spread a value for each distinct task, whatever its day, to one for each task."""
        return ints(np.array(values, np.int64)[self._which])

    def _visits(self) -> dict[str, Any]:
        patient = np.asarray(self.each([task.patient for task in self._distinct]))
        opens = np.ones(len(patient), bool)
        opens[1:] = (patient[1:] != patient[:-1]) | (self._day[1:] != self._day[:-1])
        return {
            "duration": self.each([task.duration for task in self._distinct]),
            "stay": self.each([self._rules.stays.get(task.patient, _NEVER) for task in self._distinct]),
            "visit": ints(np.cumsum(opens) - 1),
            "task_begin": ints(np.append(np.flatnonzero(opens), len(opens))),
        }

    def _pauses(self) -> dict[str, Any]:
        """The tasks of one service are of one kind. Without day rules there are no pauses, so one kind does for all."""
        own = [-1 if self._rules.plain else task.service for task in self._distinct]
        examples = dict(zip(own, self._distinct, strict=True))
        self.kinds = kinds = {kind: number for number, kind in enumerate(examples)}
        pauses = starmap(self._rules.pause, product(examples.values(), repeat=2))
        pause = array("i", [_NEVER if least is None else least for least in pauses])
        return {"kind": self.each([kinds[kind] for kind in own]), "kinds": len(kinds), "pause": pause}

    def _windows(self) -> dict[str, Any]:
        """When each task may start in each shift. Tasks that have the very same starts share these."""
        starts = [self._rules.starts(task, day) for day, tasks in self._days.items() for task in tasks]
        _, firsts, which = np.unique(np.fromiter(map(id, starts), np.uint64), return_index=True, return_inverse=True)
        windows = [
            [(shift, *run) for shift, times in starts[task].items() for run in bits.runs(times)]
            for task in firsts.tolist()
        ]
        bounds = np.asarray(begins(windows))
        shift, first, last = np.array(list(chain.from_iterable(windows)), np.int64).reshape(-1, 3).T
        return {
            "window_begin": ints(bounds[which]),
            "window_end": ints(bounds[which + 1]),
            "window_shift": ints(shift),
            "window_first": ints(first),
            "window_last": ints(last),
            "earliest": ints(np.array([min([w[1] for w in own], default=0) for own in windows])[which]),
            "latest": ints(np.array([max([w[2] for w in own], default=0) for own in windows])[which]),
        }

    def _lines(self) -> dict[str, Any]:
        """The shifts and the copies of resources, on each of which one task runs at a time.

        A resource needs no more copies than the day has shifts.
        """
        rules = self._rules
        skills = Counter(chain.from_iterable(rules.providers.values()))
        line_begin: list[int] = []
        durations = {task.unit: task.duration for task in sorted(self._distinct, key=lambda task: task.duration)}
        lengths: list[int] = []
        longest: list[int] = []
        names: list[str] = []
        copies = np.zeros((len(self._days), len(rules.resources), 2), np.int64)
        for position, day in enumerate(self._days):
            line_begin.append(len(lengths))
            lengths += [end - start for _, start, end in rules.shifts[day]]
            longest += [durations.get(unit, 0) for unit, _, _ in rules.shifts[day]]
            names += rules.operators[day]
            for resource, (capacity, _) in enumerate(rules.resources):
                count = min(capacity, len(rules.shifts[day]))
                copies[position, resource] = len(lengths), len(lengths) + count
                lengths += [0] * count
                longest += [0] * count
                names += [""] * count
        self._operators = {name: number for number, name in enumerate(dict.fromkeys(names))}
        held = [rules.held_by.get(task.service, ()) for task in self._distinct]
        nodes = np.asarray(self.each([1 + len(own) for own in held]))
        node_begin = len(lengths) + np.append(0, np.cumsum(nodes))
        lines = np.zeros((node_begin[-1], 2), np.int64)
        for rank in range(max(map(len, held), default=0)):
            resources = np.asarray(self.each([own[rank] if rank < len(own) else -1 for own in held]))
            holders = np.flatnonzero(resources >= 0)
            lines[node_begin[holders] + 1 + rank] = copies[self._day[holders], resources[holders]]
        return {
            "line_begin": array("i", [*line_begin, len(lengths)]),
            "length": array("i", lengths),
            "longest": array("i", longest),
            "operator": array("i", map(self._operators.__getitem__, names)),
            "skills": array("i", map(skills.__getitem__, names)),
            "node_begin": ints(node_begin),
            "owner": filled(len(lengths), -1) + ints(np.repeat(np.arange(len(nodes)), nodes)),
            "copy_begin": ints(lines[:, 0]),
            "copy_end": ints(lines[:, 1]),
        }

    def _courses(self, operators: Mapping[tuple[int, int], str]) -> dict[str, Any]:
        courses = {pair: number for number, pair in enumerate(dict.fromkeys(task[:2] for task in self._distinct))}
        past = (self._operators.get(operators[pair], -1) if pair in operators else -1 for pair in courses)
        return {"course": self.each([courses[task[:2]] for task in self._distinct]), "past_operator": array("i", past)}

    def _promises(self, promised: Mapping[int, Agenda]) -> dict[str, Any]:
        shifts, starts = filled(len(self.names), -1), filled(len(self.names), -1)
        for day, agenda in promised.items():
            for task, (shift, start) in agenda.items():
                if (number := self.numbers(day).get(task)) is not None:
                    shifts[number], starts[number] = self._line_begin[day] + shift, start
        return {"promised_shift": shifts, "promised_start": starts}
