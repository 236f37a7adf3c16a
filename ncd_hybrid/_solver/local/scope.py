"""The scope of a local replan: the packets that may move, with those around them held still."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import starmap

from cp_models.data import Place, Task

from ..._model.due import PacketKey
from ..problem.guests import shared_out
from ..problem.history import follow_up_level
from ..problem.levels import Goal, Level, Levels
from ..problem.problem import Agenda, Problem
from ..problem.pruning import pruned
from ..search.mending import Mending
from .bookings import Bookings
from .survey import AllowedDays, Survey


class Scope:
    """An excerpt in which the survey's packets may move, and so may those that are booked where a wanted one could go.

    For as long as fewer than `enough` packets are free, those in the way of these are freed too. Whatever is booked
    where a free packet could go is in the excerpt as well, and is pinned to its place.
    """

    def __init__(self, bookings: Bookings, survey: Survey, objective: str, enough: int) -> None:
        self._bookings, self._survey = bookings, survey
        in_the_way = ring = self._in_the_way_of(survey.wanted)
        while ring and len(in_the_way) < enough:
            ring = {key: days for key, days in self._in_the_way_of(ring).items() if key not in in_the_way}
            in_the_way = in_the_way | ring
        self._free: AllowedDays = {**in_the_way, **survey.offered, **survey.wanted}
        keys = {*self._free, *self._in_the_way_of(self._free), *self._within_reach()}
        visits = bookings.visits(keys)
        staying = (
            key for patient, day in visits for key in bookings.of_patient[patient] if bookings.days.get(key) == day
        )
        held = bookings.served(key for key in staying if key not in survey.broken)
        self.excerpt = bookings.excerpt(keys, objective, [survey.restated.get(a, a) for a in held])

    def _in_the_way_of(self, packets: AllowedDays) -> AllowedDays:
        """The packets that are booked where any of these could go, with their own windows."""
        among = set().union(*starmap(self._bookings.section_days, packets.items()))
        return {key: self._bookings.window(key) for key in self._bookings.booked_in(among)}

    def _within_reach(self) -> Iterator[PacketKey]:
        """The bookings of a moving packet's patient that it could meet on a day, or by a rule between days."""
        bookings, reach = self._bookings, self._bookings.instance._rule_reach
        for key, days in self._free.items():
            near = range(min(days) - reach, max(days) + reach + 1) if days else ()
            yield from (other for other in bookings.of_patient[key[0]] if bookings.days.get(other, -reach) in near)

    def mending(self, weighed: str) -> Mending:
        """What the annealing is asked. `weighed` names the level of the objective that upsets are weighed against."""
        problem, translation, keys = self.excerpt
        survey, numbers = self._survey, translation.packets
        dates = {k: day for k, day in problem.promised_days.items() if keys[k] not in survey.broken}
        still = {k: day for k, day in dates.items() if keys[k] not in self._free}
        options = {k: sorted(set(self._free.get(key) or [dates.get(k, 0)])) for k, key in enumerate(keys)}
        problem = shared_out(problem.narrowed(options, still), dates)
        pins = {pin: task for pin, task in problem.pins.items() if problem.givers(*pin)}
        follow_ups = follow_up_level(problem)
        problem = pruned(self._with_the_rest_as_history(problem), but=still)
        worth, offered = problem.worth, {numbers[key] for key in survey.offered}
        problem = replace(problem, pins=pins, levels=_levels(problem, weighed, offered, follow_ups))
        return Mending(
            problem=problem.pinned_to_promises((day, t) for k, day in still.items() for t in problem.tasks([k], day)),
            dates=dates,
            wanted=[numbers[key] for key in survey.wanted],
            offered=sorted(offered),
            worth=worth,
            lost_places=self._lost_places(),
        )

    def _with_the_rest_as_history(self, problem: Problem) -> Problem:
        """The problem in which bookings outside the excerpt meet the needs of the packets that are held still."""
        bookings, (_, translation, keys) = self._bookings, self.excerpt
        history = defaultdict(list, {key: list(days) for key, days in problem.history.items()})
        needed = {
            (p.patient, need.service) for p, own in zip(problem.packets, problem.needs, strict=True) for need in own
        }
        for name in dict.fromkeys(key[0] for key, needs in zip(keys, problem.needs, strict=True) if needs):
            patient = translation.patients[name]
            for key in (key for key in bookings.of_patient[name] if key in bookings.days):
                for service in map(translation.services.__getitem__, bookings.packets[key].services):
                    if key not in translation.packets and (patient, service) in needed:
                        history[patient, service].append(bookings.days[key])
        return replace(problem, history=dict(history))

    def _lost_places(self) -> Mapping[int, Agenda]:
        """The places that the broken bookings had, which they would like back. Their shift is -1 if it is gone."""
        translation, tick = self.excerpt.translation, self.excerpt.translation.tick
        places: dict[int, dict[Task, Place]] = defaultdict(dict)
        for a in self._bookings.served(sorted(self._survey.broken)):
            if a.day <= self.excerpt.problem.horizon:
                task = self.excerpt.problem.task(
                    translation.patients[a.patient], translation.services[a.service], a.day
                )
                unit, shifts = self._bookings.instance.services[task.service].care_unit, translation.shifts[a.day]
                own = translation.shifts_of(a.day, unit, a.operator)
                shift = next((i for i in own if shifts[i].start <= a.start < shifts[i].end), -1)
                places[a.day][task] = Place(shift, a.start // tick)
        return places


def _levels(problem: Problem, weighed: str, offered: set[int], follow_ups: Level | None) -> Levels:
    """The follow-ups, and the objective down to the `weighed` level. Offered packets cost nothing."""
    own = {
        level.name: replace(level, missed={k: price for k, price in level.missed.items() if k not in offered})
        for level in problem.levels.of(Goal.OBJECTIVE)
    }
    own.setdefault(weighed, Level(Goal.OBJECTIVE, weighed))
    return Levels(filter(None, (follow_ups, *own.values())))
