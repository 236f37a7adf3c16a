"""The rows on time windows, in a linear program. Appointments of one kind are counted, not named, on each shift."""

from collections import defaultdict
from collections.abc import Mapping

from cp_models.linear import Linear, Row

from ..problem.problem import Agenda
from ..problem.windows import TaskKind, Windows
from .indicators import Indicators, Sum, weighted_sum


class WindowRows:
    def __init__(self, windows: Windows, model: Linear, indicators: Indicators) -> None:
        self._windows = windows
        self._model = model
        self._indicators = indicators
        self._taken: dict[int, dict[tuple[TaskKind, int], int]] = defaultdict(dict)

    def add(self, day: int) -> None:
        kinds = self._windows.kinds(day)
        sections: dict[int, dict[TaskKind, Sum]] = defaultdict(dict)
        for kind, count in self._indicators.counts(day, lambda *pair: kinds[pair]).items():
            sections[self._windows.section_of[kind.unit]][kind] = count
        for counts in sections.values():
            if any(count.terms for count in counts.values()):
                self._limit(day, counts)

    def _limit(self, day: int, counts: Mapping[TaskKind, Sum]) -> None:
        rows = self._windows.rows({kind: count.most for kind, count in counts.items()})
        taken: dict[tuple[TaskKind, int], Sum] = {}
        for kind in dict.fromkeys(kind for row in rows for kind, _ in row.weights):
            count = counts[kind]
            if len(kind.openings) == 1:
                taken[kind, kind.openings[0].shift] = self._indicators.named(count)
                continue
            variables = []
            for shift, start, end in kind.openings:
                variables.append(self._model.variable(min(count.most, (end - start) // kind.duration)))
                taken[kind, shift] = Sum({variables[-1]: 1})
                self._taken[day][kind, shift] = variables[-1]
            self._model.rows.append(Row({**count.terms, **dict.fromkeys(variables, -1)}, -count.constant, exact=True))
        for weights, most in rows:
            load = weighted_sum((taken[key], weight) for key, weight in weights.items())
            self._model.at_most(load.terms, most - load.constant)

    def complete(self, values: list[int], agendas: Mapping[int, Agenda]) -> None:
        """Fill in the counts from the operators that the agendas have."""
        for day, variables in self._taken.items():
            kinds = self._windows.kinds(day)
            for task, place in agendas.get(day, {}).items():
                if (key := (kinds[task.patient, task.service], place.shift)) in variables:
                    values[variables[key]] += 1
