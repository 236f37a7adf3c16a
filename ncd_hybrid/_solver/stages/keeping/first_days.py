"""What is special about a replan's first days: the hours that have passed, the visits under way, and the notice."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from operator import or_

from cp_models.data import Task

from ...._model.instance import Instance
from ...._model.records import Closure, key_of
from ...problem import bits
from ...problem.problem import Dates, Problem
from ...problem.translation import Translation
from .outset import Outset


def translated(instance: Instance, outset: Outset | None) -> Translation:
    """The translation of an instance, in which a replan's first open day has lost the hours that are gone.

    Those are the hours before the replan's time, and those in which a visit that is under way still has an operator.
    """
    if outset is None:
        return Translation(instance)
    starts = [a.start for a in (*outset.under_way, *outset.promised, *outset.given_up)]
    translation = Translation(instance, starts)
    if not outset.time:
        return translation
    day, tick = outset.day, translation.tick
    taken = [Closure(day, day, end=_rounded_up(outset.time, tick))]
    for a in outset.under_way:
        end = _rounded_up(a.start + (a.duration or 0), tick)
        taken.append(Closure(day, day, a.care_unit, a.operator, a.start, end))
    return Translation(replace(instance, closures=(*instance.closures, *taken)), starts)


def _rounded_up(time: int, tick: int) -> int:
    return -(-time // tick) * tick


class FirstDays:
    """Says which packets may go on a replan's first days, and when. `dates` has the day that each was promised."""

    def __init__(self, translation: Translation, outset: Outset, dates: Dates) -> None:
        self._translation, self._outset, self._dates = translation, outset, dates
        self._notice = outset.notice
        self._last = max([outset.day, *self._notice])
        self._promised: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
        """For each (patient, service), the start that was promised on each of those days."""
        for a in (*outset.promised, *outset.given_up):
            if outset.day <= a.day <= self._last:
                self._promised[a.patient, a.service][a.day] = a.start
        self._pinned: dict[tuple[str, int], set[str]] = defaultdict(set)
        for pin in translation.instance.pins:
            self._pinned[pin.patient, pin.day].add(pin.service)

    def allows(self, k: int, day: int) -> bool:
        return day > self._last or not (self.is_past(k, day) or self.lacks_notice(k, day))

    def is_past(self, k: int, day: int) -> bool:
        packet = self._translation.instance.packets[k]
        outset = self._outset
        return day <= outset.day and any(outset.is_too_late(packet.patient, s, day) for s in packet.services)

    def lacks_notice(self, k: int, day: int) -> bool:
        if day not in self._notice:
            return False
        packet = self._translation.instance.packets[k]
        if not self._pinned[packet.patient, day].isdisjoint(packet.services):
            return False
        firsts = (min(self._promised[packet.patient, service], default=day + 1) for service in packet.services)
        return max(self._dates.get(k, day + 1), *firsts) > day

    def with_times(self, problem: Problem) -> Problem:
        """The problem in which appointments of these days have only the times that are left to them."""
        times: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        for patient, service, day, left in (*self._not_earlier(), *self._around_rooms(problem)):
            times[patient, day][service] = times[patient, day].get(service, -1) & left
        if not times:
            return problem
        return replace(
            problem,
            day_rules=replace(problem.day_rules, times={key: frozenset(own.items()) for key, own in times.items()}),
        )

    def _not_earlier(self) -> Iterator[tuple[int, int, int, int]]:
        translation = self._translation
        for (patient, service), starts in self._promised.items():
            for day, start in starts.items() if translation.knows(patient, service) else ():
                if day in self._notice and not self._pinned[patient, day]:
                    yield (
                        translation.patients[patient],
                        translation.services[service],
                        day,
                        -1 << start // translation.tick,
                    )

    def _around_rooms(self, problem: Problem) -> Iterator[tuple[int, int, int, int]]:
        """The times that are left to each (patient, service, day) that needs a room or a machine.

        While a visit that is under way holds one, those of its kind take only the appointments that they were promised,
        and only as many of those as there are enough for.
        """
        translation, day, tick = self._translation, self._outset.day, self._translation.tick
        for kind in translation.instance.equipment if day <= problem.horizon else ():
            held = [
                range(a.start // tick, _rounded_up(a.start + (a.duration or 0), tick) // tick)
                for a in self._outset.under_way
                if a.service in kind.services
            ]
            services = {translation.services[name] for name in kind.services}
            users = [t for t in problem.tasks(problem.candidates[day], day) if t.service in services] if held else []
            in_use = Counter(time for span in held for time in span)
            for task in users:
                free = ~reduce(or_, (bits.between(span.start - task.duration + 1, span.stop - 1) for span in held))
                if (start := self._promised_start(task, day)) is not None:
                    times = range(start, start + task.duration)
                    if all(in_use[time] < kind.count for time in times):
                        in_use.update(times)
                        free |= 1 << start
                yield task.patient, task.service, day, free

    def _promised_start(self, task: Task, day: int) -> int | None:
        instance = self._translation.instance
        start = self._promised[key_of(instance.patients[task.patient]), instance.services[task.service].name].get(day)
        return None if start is None else start // self._translation.tick
