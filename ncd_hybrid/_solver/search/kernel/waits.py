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
        self.upsets = 0
        """In a local replan, the number of visits that have lost a promised time."""
        self.tolerated = visits
        """How many of those are tolerated. Each further one costs `crowding` more."""
        self.excused = filled(visits)
        """For each visit, the part of its wait that does not count."""
        self._wait = filled(visits)
        self._upset = filled(visits)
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
            if agendas.shift[task] >= 0 or tasks.promised_start[task] >= 0:
                agendas.touch(tasks.visit[task])
        self.update()

    def update(self) -> None:
        agendas = self._agendas
        for i in range(agendas.changes):
            agendas.is_changed[agendas.changed[i]] = 0
            self._price(agendas.changed[i])
        agendas.changes = 0

    def penalty(self) -> int:
        """The discomfort, with the price of upsetting more patients than are tolerated."""
        self.update()
        return self.discomfort + max(0, self.upsets - self.tolerated) * self.comfort.crowding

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
        wait = max(0, departure - arrival - busy - self.excused[visit])
        beyond = max(0, wait - comfort.patience) + max(0, wait - comfort.too_long)
        felt = int(min(1e9, comfort.wait * wait + comfort.long_wait * beyond))
        discomfort += felt
        if wait > comfort.too_long:
            discomfort += comfort.excess
        if comfort.upset > 0:
            discomfort = self._price_change(visit, discomfort)
        self.discomfort += discomfort - self._discomfort[visit]
        self.broken += broken - self._broken[visit]
        self._wait[visit] = wait
        self._discomfort[visit] = discomfort
        self._broken[visit] = broken

    def _price_change(self, visit: int, discomfort: int) -> int:
        """What a visit costs in a local replan. Its discomfort counts only if it has other times than were promised."""
        agendas, tasks = self._agendas, self._tasks
        upset = new = operators = 0
        for task in range(tasks.task_begin[visit], tasks.task_begin[visit + 1]):
            if tasks.promised_start[task] < 0:
                new += agendas.shift[task] >= 0
            elif agendas.shift[task] < 0 or agendas.start[task] != tasks.promised_start[task]:
                upset = 1
            elif agendas.shift[task] != tasks.promised_shift[task]:
                operators += 1
        self.upsets += upset - self._upset[visit]
        self._upset[visit] = upset
        changed = discomfort if upset + new > 0 else 0
        return changed + upset * self.comfort.upset + operators * self.comfort.new_operator

    def is_troubled(self, visit: int) -> bool:
        """Has the visit a long wait, or a broken promise? In a local replan, does it cost anything?"""
        if self.comfort.upset > 0:
            return self._discomfort[visit] > 0
        return self._broken[visit] > 0 or (self.comfort.excess > 0 and self._wait[visit] > self.comfort.too_long)
