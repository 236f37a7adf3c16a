"""What the times of the agendas cost the patients: waits, new operators, and promised times that were not kept."""

from .agendas import Agendas
from .data import Ints, WaitPenalties, filled

_NEW_TIME, _NEW_OPERATOR = 2, 1
"""What a broken promise counts for. A new time counts twice a new operator, since the patient must be told."""


class Waits:
    """Two totals over all visits: their `discomfort`, and the promises `broken`. `update` brings them up to date."""

    def __init__(self, agendas: Agendas, comfort: WaitPenalties, familiar: Ints) -> None:
        visits = len(agendas.is_changed)
        self.discomfort = 0
        self.broken = 0
        self._wait = filled(visits)
        self.comfort = comfort
        self._agendas = agendas
        self._tasks = agendas.tasks
        self._familiar = familiar
        self._discomfort = filled(visits)
        self._broken = filled(visits)
        self.recall_operators()

    def recall_operators(self) -> None:
        """Note for each task who gave its patient that service the time before, as the agendas stand now."""
        agendas, tasks = self._agendas, self._tasks
        last = filled(len(tasks.past_operator))
        for course in range(len(tasks.past_operator)):
            last[course] = tasks.past_operator[course]
        for task in range(len(agendas.shift)):
            self._familiar[task] = last[tasks.course[task]]
            if agendas.shift[task] >= 0:
                last[tasks.course[task]] = tasks.operator[agendas.shift[task]]
                agendas.touch(tasks.visit[task])
        self.update()

    def update(self) -> None:
        agendas = self._agendas
        for i in range(agendas.changes):
            agendas.is_changed[agendas.changed[i]] = 0
            self._price(agendas.changed[i])
        agendas.changes = 0

    def _price(self, visit: int) -> None:
        agendas, tasks, comfort = self._agendas, self._tasks, self.comfort
        arrival, departure = tasks.never, 0
        busy = discomfort = broken = 0
        for task in range(tasks.task_begin[visit], tasks.task_begin[visit + 1]):
            shift = agendas.shift[task]
            if shift < 0:
                continue
            arrival, departure = min(arrival, agendas.start[task]), max(departure, agendas.end(task))
            busy += tasks.duration[task]
            if self._familiar[task] >= 0 and self._familiar[task] != tasks.operator[shift]:
                discomfort += comfort.stranger
            if tasks.promised_shift[task] >= 0 and tasks.promised_shift[task] != shift:
                broken += _NEW_OPERATOR
            if tasks.promised_start[task] >= 0 and tasks.promised_start[task] != agendas.start[task]:
                broken += _NEW_TIME
        wait = max(0, departure - arrival - busy)
        beyond = max(0, wait - comfort.patience) + max(0, wait - comfort.too_long)
        felt = int(min(1e9, comfort.wait * wait + comfort.long_wait * beyond))
        discomfort += felt
        if wait > comfort.too_long:
            discomfort += comfort.excess
        self.discomfort += discomfort - self._discomfort[visit]
        self.broken += broken - self._broken[visit]
        self._wait[visit] = wait
        self._discomfort[visit] = discomfort
        self._broken[visit] = broken

    def is_troubled(self, visit: int) -> bool:
        """Has the visit a long wait, or a broken promise?"""
        return self._broken[visit] > 0 or self._wait[visit] > self.comfort.too_long
