"""A schedule that is changed a packet at a time, with every day's agenda kept up."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from random import Random

from .._days.quick import prefill, worth_mending
from .._days.timetable import Timetable
from .._problem.problem import Agenda, Plan, Problem, Schedule
from .ranking import Ranking

_DEEPEST_CHAIN, _MOST_GIVERS_TRIED = 4, 6
_MOST_SPARED = 4
"""How often a day gives up a bystander, so as to keep a packet that is worth more and finds no place."""


class Builder:
    def __init__(self, ranking: Ranking, random: Random, plan: Plan, agendas: Mapping[int, Agenda]) -> None:
        self.problem: Problem = ranking.problem
        self.plan = dict(plan)
        self._ranking, self._random, self._agendas = ranking, random, dict(agendas)
        self._tables: dict[int, Timetable] = {}
        self._refused: list[set[object]] = [set() for _ in self.problem.shifts]

    def schedule(self) -> Schedule | None:
        """None if a pin is not kept, or a required packet is missing."""
        problem = self.problem
        if not problem.required <= self.plan.keys() or not all(map(self.keeps, problem.pins)):
            return None
        changed = {day: dict(t.places) for day, t in self._tables.items() if t.places != self._agendas.get(day)}
        agendas = {day: agenda for day, agenda in (self._agendas | changed).items() if agenda}
        return Schedule(dict(self.plan), agendas, problem.cost(self.plan))

    def keeps(self, pin: tuple[int, int, int]) -> bool:
        return any(self.plan.get(k) == pin[2] for k in self.problem.givers(*pin))

    def place(self, packet: int, days: Iterable[int] | None = None, steps: int = 0, depth: int = 0) -> list[int]:
        """Schedule a packet on the best day that takes it, with any that it needs. Return the packets added."""
        for day in self._ranked(packet, self.problem.packets[packet].days if days is None else days, not steps):
            if self.problem.needs[packet] and not self._can_follow(packet, day, depth):
                continue
            if not self._table(day).add(self.problem.tasks([packet], day), steps):
                self._refuse(packet, day)
            else:
                self.plan[packet] = day
                added = [packet]
                if not self.problem.needs[packet]:
                    return added
                while (unmet := self._unmet(packet, day)) and (more := self._bring(packet, *unmet[0], steps, depth)):
                    added += more
                if not unmet:
                    return added
                for undone in added:
                    self.drop(undone)
        return []

    def drop(self, packet: int) -> None:
        day = self.plan.pop(packet)
        self._refused[day].clear()
        shared = self.problem.tasks((k for k in self._own(packet) if self.plan.get(k) == day), day)
        for task in self.problem.tasks([packet], day):
            if task not in shared and task in self._table(day).places:
                self._table(day).remove(task)

    def drop_unmet(self, patients: Iterable[int]) -> None:
        """Drop each packet whose needs are no longer met, until all that remain are."""
        for patient in patients:
            own = self.problem.packets_of[patient]
            while unmet := [k for k in own if k in self.plan and self._unmet(k, self.plan[k])]:
                for packet in unmet:
                    self.drop(packet)

    def fit(self, day: int, old: Agenda | None = None) -> list[int]:
        """Give a planned day an agenda, dropping the cheapest packets near the trouble. Return those dropped."""
        packets = [k for k, own in self.plan.items() if own == day]
        tasks = {k: self.problem.tasks([k], day) for k in packets}
        everything = self.problem.tasks(packets, day)
        mending = old and worth_mending(self.problem.rules, everything, old)
        kept = {task: old[task] for task in everything if task in old} if old and mending else {}
        table = self._tables[day] = Timetable(self.problem.rules, day, self._random, kept)
        if kept or (left := prefill(table, everything)) is None:
            left = [task for task in everything if task not in kept]
        steps = 20 + 2 * min(len(everything) - len(kept), 5 * len(left) + 10)
        spared = 0
        while left := table.settle(left, steps):
            units = {task.unit for task in left}
            trouble = {k: max(table.trouble[task] for task in tasks[k]) for k in packets if k in self.plan}
            near = [k for k in trouble if any(task.unit in units for task in tasks[k])]
            near = near if spared < _MOST_SPARED else [k for k in near if trouble[k]]
            victim = min(near, key=lambda k: (self._ranking.worth[k], -trouble[k]))
            spared += not trouble[victim]
            self.drop(victim)
            wanted = set(self.problem.tasks((k for k in packets if k in self.plan), day))
            left, steps = [task for task in left if task in wanted], 12
        return [k for k in packets if k not in self.plan]

    def _own(self, packet: int) -> Iterable[int]:
        return self.problem.packets_of[self.problem.packets[packet].patient]

    def _table(self, day: int) -> Timetable:
        if day not in self._tables:
            self._tables[day] = Timetable(self.problem.rules, day, self._random, self._agendas.get(day))
        return self._tables[day]

    def _kind(self, packet: int) -> object:
        patient, services, _ = self.problem.packets[packet]
        return services, self.problem.rules.habits.get(patient)

    def _refuse(self, packet: int, day: int) -> None:
        """A day that has no room for a newcomer is not asked about their like again, until it loses a packet."""
        problem, patient = self.problem, self.problem.packets[packet].patient
        pinned = any((patient, service, day) in problem.pins for service in problem.packets[packet].services)
        special = pinned or (patient, day) in problem.rules.blocked
        if not special and all(self.plan.get(other) != day for other in self._own(packet)):
            self._refused[day].add(self._kind(packet))

    def _ranked(self, packet: int, days: Iterable[int], hasty: bool = False) -> list[int]:
        """The days that no rule forbids, those that add least to the load first. If `hasty`, refusals stand."""
        problem, plan = self.problem, self.plan
        if problem.clash(packet, packet) or not (days := sorted(days)):
            return []
        mine = problem.packets[packet].services
        unshared: dict[int, tuple[int, ...]] = {}
        first, last = days[0] - problem.reach, days[-1] + problem.reach
        for other in self._own(packet):
            if other in plan and first <= (then := plan[other]) <= last:
                if clash := problem.clash(packet, other):
                    days = [day for day in days if then - day not in clash]
                theirs = problem.packets[other].services
                unshared[then] = tuple([service for service in unshared.get(then, mine) if service not in theirs])
        if hasty:
            kind = self._kind(packet)
            days = [day for day in days if kind not in self._refused[day] or day in unshared]
        return sorted(days, key=lambda day: self._ranking.price(packet, day, unshared.get(day, mine)))

    def _unmet(self, packet: int, day: int) -> list[tuple[int, range]]:
        problem, plan = self.problem, self.plan
        unmet = []
        for need in problem.needs[packet]:
            days = range(day + need.lo, day + need.hi + 1)
            planned = (k for k in self._own(packet) if k in plan and plan[k] in days)
            is_open = problem.is_open(problem.packets[packet].patient, need, day)
            if is_open and not any(need.service in problem.packets[k].services for k in planned):
                unmet.append((need.service, days))
        return unmet

    def _givers(self, packet: int, service: int, days: range) -> list[tuple[int, tuple[int, ...]]]:
        found = []
        for k in self._own(packet):
            other = self.problem.packets[k]
            if service in other.services and k not in self.plan:
                own = other.days[bisect_left(other.days, days.start) : bisect_left(other.days, days.stop)]
                if own:
                    found.append((k, own))
        return found

    def _can_follow(self, packet: int, day: int, depth: int) -> bool:
        return all(depth < _DEEPEST_CHAIN and self._givers(packet, *need) for need in self._unmet(packet, day))

    def _bring(self, packet: int, service: int, days: range, steps: int, depth: int) -> list[int]:
        for giver, own in self._givers(packet, service, days)[: max(1, _MOST_GIVERS_TRIED >> depth)]:
            if added := self.place(giver, self._ranked(giver, own)[: max(2, 16 >> 2 * depth)], steps, depth + 1):
                return added
        return []
