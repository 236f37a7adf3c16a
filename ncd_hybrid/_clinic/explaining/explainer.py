"""Finding the obstacles: each rule is tried against the packet on each day, with the rest of the schedule held."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from cp_models.data import Task

from ..._model.clock import Clock
from ..._model.decisions import PacketNames
from ..._model.due import series_of
from ..._model.instance import Instance
from ..._model.phrases import counted, listed
from ..._model.records import Packet, Pin
from ..._model.result import Result
from ..._solver.problem.guests import rules_for
from ..._solver.problem.names import Names
from ..._solver.problem.problem import Pinned
from ..._solver.problem.pruning import fits_alone
from ..._solver.stages.keeping.first_days import translated
from ..._solver.stages.keeping.kept_plan import KeptPlan
from ..care.past import continued, left_out
from ..replanning.outset import outset_of
from .blocking_rules import WORDS, BlockingRules
from .displacement import Displaced, Displacement
from .explanation import Explanation, Obstacle, pins_text
from .possibility import Possibility


def explanations(instance: Instance, result: Result, patient: str | None) -> list[Explanation]:
    explainer = Explainer(instance, result)
    return [explainer.explain(packet) for packet in left_out(instance, result) if patient in (None, packet.patient)]


class Explainer:
    """Explains the packets that one result leaves out, or with `patients` only theirs.

    If `hurried`, it may leave open whether a large day has room.
    """

    def __init__(
        self, instance: Instance, result: Result, patients: Collection[str] | None = None, hurried: bool = False
    ) -> None:
        self._patients = patients
        self.instance = instance = continued(instance, result)
        self.clock = Clock(instance.start_date)
        self.outset = outset_of(instance, result, (c.before for c in result.changes if c.before and not c.after))
        self.translation = translation = translated(instance, self.outset)
        earlier = KeptPlan(translation, self.outset)
        whole = translation.problem("priority", packing=True)
        self.restricted = restricted = earlier.restrict(whole)
        self.problem = replace(whole, history=restricted.history, day_rules=restricted.day_rules)
        self.dates, self.pins, self.first_days = earlier.dates, earlier.pins, earlier.first_days
        self._packet_names = PacketNames(instance)
        self.numbers = translation.packets
        self.units = list(translation.units)
        self.tick = translation.tick
        self.repeats_elsewhere = translation.repeats_elsewhere()
        self.blocking_rules = BlockingRules(self.problem.day_rules)
        self.away = defaultdict(list)
        for absence in instance.absences:
            if absence.start is None and absence.end is None:
                self.away[absence.patient].append(range(absence.first, absence.last + 1))
        self.displacement = Displacement(restricted, earlier.dates, restricted.promised_places, hurried)

    @cached_property
    def possibility(self) -> Possibility:
        problem = self.restricted
        if self._patients is not None:
            concerned = {self.translation.patients[name] for name in self._patients} | {pin[0] for pin in problem.pins}
            problem = problem.narrowed({k: p.days for k, p in enumerate(problem.packets) if p.patient in concerned})
        return Possibility(problem, self.dates, problem.promised_places, Names(self.translation))

    def explain(self, packet: Packet) -> Explanation:
        k = self.numbers[packet.patient, packet.id]
        packet = self.instance.packets[k]
        obstacles = [each for day in range(packet.earliest, packet.latest + 1) for each in self.obstacles(k, day)]
        possible = self.possibility.of(k)
        return Explanation(
            patient=packet.patient,
            packet=packet.id,
            impossible=None if possible is None else not possible,
            obstacles=tuple(obstacles),
            can_wait=self.instance._can_wait(packet),
            pins=self._pins(self.possibility.pins_against(k)) if possible is False else (),
        )

    def obstacles(self, k: int, day: int) -> list[Obstacle]:
        if closed := self._closed(k, day):
            return [closed]
        room = self._on_an_empty_day(k, day) or list(self.rivals(k, day))
        free = Obstacle(day=day, kind="free", text="nothing in the instance stops it")
        return [*self._between_days(k, day), *room] or [free]

    def bars(self, k: int, day: int) -> list[Obstacle]:
        """The obstacles that do not come from the other appointments of the day."""
        closed = self._closed(k, day)
        return [closed] if closed else [*self._between_days(k, day), *self._on_an_empty_day(k, day)]

    def _closed(self, k: int, day: int) -> Obstacle | None:
        if self.first_days.is_past(k, day):
            return Obstacle(day=day, kind="past", text="the day was past when the plan was made")
        if day > (end := self.instance._due.end(self.instance.packets[k])):
            return Obstacle(day=day, kind="discharge", text=f"the enrolment ends on {self.clock.day(end)}")
        if self.first_days.lacks_notice(k, day):
            return Obstacle(day=day, kind="notice", text="it is too soon to tell the patient, unless it is pinned")
        if any(day in days for days in self.away[self.instance.packets[k].patient]):
            return Obstacle(day=day, kind="absence", text="the patient cannot come")
        return None

    def _between_days(self, k: int, day: int) -> list[Obstacle]:
        return [*self._rules(k, day), *self._repeats(k, day), *self._needs(k, day)]

    def _on_an_empty_day(self, k: int, day: int) -> list[Obstacle]:
        return self._shifts_and_patient(k, day) or list(self._day_rules(k, day))

    def _name(self, service: int) -> str:
        return self.instance.services[service].name

    def _ids(self, packets: list[int]) -> tuple[tuple[str, str], ...]:
        return tuple((self.instance.packets[k].patient, self.instance.packets[k].id) for k in packets)

    def _pins(self, pinned: Iterable[Pinned]) -> tuple[Pin, ...]:
        return tuple(self.pins[pin] for pin in pinned)

    def _shifts_and_patient(self, k: int, day: int) -> list[Obstacle]:
        """The obstacles in a day's shifts, and in the patient's own hours.

        If the patient could not come anyway, it would be no advice to name the shifts.
        """
        found, (patient, services, _) = list(self._shifts(k, day)), self.problem.packets[k]
        rules, lengths = self.problem.day_rules, [self.problem.services[service].duration for service in services]
        if any(obstacle.care_units for obstacle in found) and not rules.can_come(patient, day, lengths):
            found.append(Obstacle(day=day, kind="availability", text="the patient cannot come, or not for long enough"))
        return found

    def _shifts(self, k: int, day: int) -> Iterator[Obstacle]:
        problem, own = self.problem, self.problem.packets[k].services
        if not problem.shifts[day]:
            yield Obstacle(day=day, kind="shift", text="the clinic is closed", service=self._name(own[0]))
            return
        lacking = False
        for service in own:
            unit, duration = problem.services[service]
            longest = max((shift.length for shift in problem.shifts[day] if shift.unit == unit), default=0)
            if longest < duration:
                lacking, name, where = True, self._name(service), self.units[unit]
                takes, has = (self.clock.length(slots * self.tick) for slots in (duration, longest))
                text = f"{name} takes {takes}, and the longest shift in {where} is {has}"
                text = text if longest else f"{where} has no shift for {name}"
                yield Obstacle(day=day, kind="shift", text=text, service=name, care_units=(where,))
        if not lacking and not fits_alone([problem.services[service] for service in own], problem.shifts[day]):
            yield self._no_sequence(k, day)

    def _day_rules(self, k: int, day: int) -> Iterator[Obstacle]:
        patient, services, _ = self.problem.packets[k]
        rules = rules_for(self.problem, k, day)
        blocking = self.blocking_rules if rules is self.problem.day_rules else BlockingRules(rules)
        kinds = blocking.of([Task(patient, s, *self.problem.services[s]) for s in services], day)
        for kind in kinds:
            text = f"even on an empty day it does not fit, given {listed(WORDS[each] for each in kinds)}"
            if kinds == ["provider"]:
                text = self._providers(k, day) or text
            yield Obstacle(day=day, kind=kind, text=text)

    def _providers(self, k: int, day: int) -> str | None:
        patient, services, _ = self.problem.packets[k]
        rules = self.problem.day_rules
        for service in services:
            if allowed := rules.providers_of(Task(patient, service, *self.problem.services[service])):
                allowed |= {operator for own, operator in self.problem.guests.get(k, ()) if own == service}
            if allowed and allowed.isdisjoint(rules.operators[day]):
                return f"{self._name(service)} must be with {' or '.join(sorted(allowed))}, who is not in"
        return None

    def _no_sequence(self, k: int, day: int) -> Obstacle:
        units = tuple(dict.fromkeys(self.units[task.unit] for task in self.problem.tasks([k], day)))
        text = f"its services do not fit one after another in the shifts of {listed(units)}"
        return Obstacle(day=day, kind="sequence", text=text, care_units=units)

    def _rules(self, k: int, day: int) -> Iterator[Obstacle]:
        """The obstacles between days: interdictions, and necessities that say "too soon"."""
        patient, own, _ = self.problem.packets[k]
        blocks, name = self.problem.blocks, self._name
        for a, b in ((a, b) for a in own for b in own if b in blocks[a]):
            text = f"a rule keeps its own {name(a)} and {name(b)} off the same day"
            yield Obstacle(day=day, kind="rule", text=text)
        appointments: dict[tuple[int, int], list[int]] = {}
        for service in range(len(self.problem.services)):
            appointments |= {(then, service): [] for then in self.problem.history.get((patient, service), ())}
        for other in self.problem.packets_of[patient]:
            for service in self.problem.packets[other].services if other in self.dates else ():
                appointments.setdefault((self.dates[other], service), []).append(other)
        for (then, theirs), packets in sorted(appointments.items()):
            for mine in own:
                for a, b, gap in ((theirs, mine, day - then), (mine, theirs, then - day)):
                    if 0 <= gap <= (days := blocks[a].get(b, -1)):
                        span = "on the same day as" if not days else f"within {counted(days, 'day')} after"
                        text = f"no {name(b)} {span} {name(a)}, and they have {name(theirs)} on {self.clock.day(then)}"
                        text += " (pinned)" if (patient, theirs, then) in self.pins else ""
                        yield Obstacle(day=day, kind="rule", text=text, packets=self._ids(packets))

    def _repeats(self, k: int, day: int) -> Iterator[Obstacle]:
        packet = self.instance.packets[k]
        series = self.instance._due.series.get(key := series_of(packet.patient, packet.id))
        if series is None or not (gap := series.least_gap):
            return
        own = (o for o in self.problem.packets_of[self.problem.packets[k].patient] if o in self.dates)
        others = [(self.instance.packets[o].id, self.dates[o]) for o in own]
        others += [(row.packet, row.day) for row in self.outset.given if row.patient == packet.patient]
        repeats = [(((packet.patient, name),), then) for name, then in others if series_of(packet.patient, name) == key]
        for packets, then in (*repeats, *(((), then) for own, then in self.repeats_elsewhere if own == key)):
            if abs(then - day) < gap:
                text = f"repeats keep {counted(gap, 'day')} apart, and they have one on {self.clock.day(then)}"
                yield Obstacle(day=day, kind="repeat", text=text, packets=packets)

    def _needs(self, k: int, day: int) -> Iterator[Obstacle]:
        problem, patient = self.problem, self.problem.packets[k].patient
        for need in problem.needs[k]:
            if not problem.is_open(patient, need, day):
                continue
            days, name = range(day + need.lo, day + need.hi + 1), self._name(need.service)
            bringing = [
                o for o in problem.packets_of[patient] if o != k and need.service in problem.packets[o].services
            ]
            if not any(other in self.dates and self.dates[other] in days for other in bringing):
                possible = any(then in days for other in bringing for then in problem.packets[other].days)
                cause = "they have none then" if possible else "none of their packets can bring it then"
                follows = any(a in problem.packets[k].services and (*rest,) == need for a, *rest in problem.necessities)
                kind, verb = ("necessity", "follow") if follows else ("prerequisite", "come first")
                text = f"{name} must {verb} on {self.clock.days(days[0], days[-1])}, and {cause}"
                yield Obstacle(day=day, kind=kind, text=text, service=name)

    def rivals(self, k: int, day: int, glance: bool = False) -> Iterator[Obstacle]:
        """The obstacle that the day's other appointments are, if any. A `glance` is quick, and proves nothing."""
        rules, displacement = rules_for(self.restricted, k, day), self.displacement
        if rules is not self.restricted.day_rules:
            own = replace(self.restricted, day_rules=rules)
            displacement = Displacement(own, self.dates, own.promised_places, displacement.hurried)
        found = (displacement.at_a_glance(k, day) if glance else None) or displacement.of(k, day)
        if found is None:
            yield Obstacle(day=day, kind="unknown", text="whether the day has room was not settled")
        elif found.packets is None and (pins := self._pins(found.blame.pins)):
            text = f"its other services do not fit around {pins_text(pins, self.instance)}"
            yield Obstacle(day=day, kind="pin", text=text, pins=pins)
        elif found.packets is None:
            yield self._no_sequence(k, day)
        elif found.packets and not found.proved:
            names = listed(self._leaver(other, day, found.packets, k) for other in found.packets)
            text = f"no room was found (unproved, in so large a day): it would displace {names}"
            yield Obstacle(day=day, kind="unknown", text=text)
        elif found.packets:
            yield self._displaces(k, day, found.packets, found)

    def _displaces(self, k: int, day: int, leaving: list[int], found: Displaced) -> Obstacle:
        packets, pins = self.problem.packets, self._pins(found.blame.pins)
        units = tuple(self.units[unit] for unit in found.full)
        if any(found.blame):
            scarce = " or ".join(self.instance.equipment[r].name for r in found.blame.resources)
            cause = f"no {scarce} is free" if scarce else "no room"
            cause += f" around {pins_text(pins, self.instance)}" if pins else ""
        elif units:
            cause = f"no room in {listed(units)}"
        elif any(packets[other].patient != packets[k].patient for other in leaving):
            units = tuple(self.units[unit] for unit in sorted({task.unit for task in self.problem.tasks([k], day)}))
            cause = f"no room in {listed(units)} at times that fit together"
        else:
            cause = "no time in the patient's day"
        names = listed(self._leaver(other, day, leaving, k) for other in leaving)
        text = f"{cause}: it would displace {names}" + ("" if found.minimal else " (fewer may do)")
        return Obstacle(day=day, kind="displaces", text=text, packets=self._ids(leaving), care_units=units, pins=pins)

    def _leaver(self, k: int, day: int, leaving: list[int], newcomer: int) -> str:
        """A packet's name, and whether a pinned appointment would go with it."""
        patient, services, _ = self.problem.packets[k]
        own = self.problem.packets_of[patient]
        staying = [o for o in own if o == newcomer or (self.dates.get(o) == day and o not in leaving)]
        lost = set(services).difference(*(self.problem.packets[o].services for o in staying))
        pinned = any((patient, service, day) in self.pins for service in lost)
        packet = self.instance.packets[k]
        name = f"{self.instance._shown(packet.patient)}'s {self._packet_names.of(packet)}"
        return f"{name} (pinned)" if pinned else name
