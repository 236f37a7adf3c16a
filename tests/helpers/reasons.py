"""Each reason for leaving a packet out, against brute force: take away what it names, and that obstacle is gone."""

import re
from collections import Counter
from dataclasses import replace

from brute_force import appointments, crowded, day_fits, forbidden, is_valid, unmet, valid_plans

from ncd_hybrid import Shift

WITHOUT = {
    "provider": lambda _: {"providers": ()},
    "hours": lambda _: {"service_hours": ()},
    "availability": lambda _: {"availabilities": ()},
    "absence": lambda _: {"absences": ()},
    "order": lambda _: {"orders": ()},
    "walk": lambda _: {"walks": ()},
    "stay": lambda instance: {"patients": tuple(replace(p, longest_stay=None) for p in instance.patients)},
}


def check_explanations(instance, plan, explanations, start=1, past=()):
    """Return how often each kind of obstacle came up."""
    packets = {(packet.patient, packet.id): packet for packet in instance.packets}
    assert [packets[each.patient, each.packet] for each in explanations] == [
        packet for packet in instance.packets if packet not in plan and packet not in dict(past)
    ]
    for each in explanations:
        packet = packets[each.patient, each.packet]

        def possible(pins, packet=packet):
            return any(packet in other for other in valid_plans(replace(instance, pins=tuple(pins)), start, past))

        assert each.impossible == (not possible(instance.pins))
        assert bool(each.pins) == (each.impossible and possible(()))
        assert not each.pins or (not possible(each.pins) and all(possible({*each.pins} - {pin}) for pin in each.pins))
        assert {o.day for o in each.obstacles} == set(range(packet.earliest, packet.latest + 1))
        for obstacle in each.obstacles:
            same_day = [o for o in each.obstacles if o.day == obstacle.day]
            Reason(instance, plan, packet, obstacle, same_day, packets, start, past).check()
    return Counter(obstacle.kind for each in explanations for obstacle in each.obstacles)


class Reason:
    def __init__(self, instance, plan, packet, obstacle, same_day, packets, start, past):
        self.instance, self.plan, self.packet, self.obstacle = instance, plan, packet, obstacle
        self.same_day, self.packets, self.start, self.past = same_day, packets, start, past
        self.day, self.named = obstacle.day, [packets[key] for key in obstacle.packets]

    def without(self, gone):
        return {p: d for p, d in self.plan.items() if p not in gone} | {self.packet: self.day}

    def fits_alone(self, kinds):
        """On an empty day, with no pin and only these kinds of rule."""
        dropped = {k: v for kind in WITHOUT.keys() - kinds for k, v in WITHOUT[kind](self.instance).items()}
        return day_fits(replace(self.instance, pins=(), **dropped), {self.packet: self.day}, self.day)

    def check(self):
        instance, packet, day, obstacle = self.instance, self.packet, self.day, self.obstacle
        match obstacle.kind:
            case "past":
                assert day < self.start
            case "shift":
                alone = {replace(packet, services=(obstacle.service,)): day}
                assert not day_fits(replace(instance, pins=()), alone, day)
            case "sequence":
                assert not self.fits_alone(set())
            case "rule":
                assert forbidden(instance, {p: self.plan[p] for p in self.named} | {packet: day})
                rules = [o for o in self.same_day if o.kind == "rule"]
                if all(o.packets for o in rules):
                    assert not forbidden(instance, self.without([self.packets[k] for o in rules for k in o.packets]))
            case "absence" if "cannot come" in obstacle.text:
                assert any(a.patient == packet.patient and a.first <= day <= a.last for a in instance.absences)
            case "availability" if "cannot come" in obstacle.text:
                closing = max(shift.end for shift in instance.shifts)
                all_day = (Shift(day, s.care_unit, s.name, 0, closing) for s in instance.services)
                staffed = replace(instance, dated_shifts=tuple(all_day), closures=(), providers=(), pins=())
                assert not day_fits(staffed, {packet: day}, day)
            case kind if kind in WITHOUT:
                kinds = {o.kind for o in self.same_day}
                assert not self.fits_alone(kinds) and self.fits_alone(kinds - {kind})
            case "repeat":
                assert crowded(instance, {p: (self.plan | dict(self.past))[p] for p in self.named} | {packet: day})
            case "discharge":
                assert day > instance.enrolments[0].end
            case "notice":
                assert day < self.start + instance.notice
            case "necessity" | "prerequisite":
                assert (packet.patient, obstacle.service, day) in unmet(instance, self.without([]), start=self.start)
            case "pin":
                self.check_blame({packet: day})
            case "displaces":
                self.check_displacement()
            case _:
                assert obstacle.kind == "free" and is_valid(instance, self.without([]), self.start, self.past)

    def check_displacement(self):
        instance, day, obstacle = self.instance, self.day, self.obstacle
        assert day_fits(instance, self.without(self.named), day)
        assert not any(day_fits(instance, self.without(set(self.named) - {stays}), day) for stays in self.named)
        lost = appointments(self.plan) - appointments(self.without(self.named))
        assert ("(pinned)" in obstacle.text) == any((p.patient, p.service, p.day) in lost for p in instance.pins)
        self.check_blame(self.without([]))
        if re.match("no room in [^:]*(?<!together):", obstacle.text):
            for unit in obstacle.care_units:
                own = {s.name for s in instance.services if s.care_unit == unit}
                part = {replace(p, services=tuple(own & {*p.services})): d for p, d in self.without([]).items()}
                assert not day_fits(replace(instance, equipment=()), part, day)

    def check_blame(self, plan):
        """The equipment and the pins that are named must all give way for the plan's day to fit, and no more."""
        instance, cause = self.instance, self.obstacle.text.partition(":")[0]
        blamed = {kind for kind in instance.equipment if kind.name in cause} | set(self.obstacle.pins)

        def fits(lifted):
            kept = {name: tuple(set(getattr(instance, name)) - lifted) for name in ("equipment", "pins")}
            return day_fits(replace(instance, **kept), plan, self.day)

        assert not fits(set())
        if blamed:
            assert fits(blamed) and not any(fits(blamed - {one}) for one in blamed)
        else:
            assert not fits(set(instance.pins)), "a pin is not named"
