"""The places that are offered for a packet, against the independent checker."""

from dataclasses import replace
from itertools import product

import pytest
from support import drawn

from ncd_hybrid import Appointment, Decision, Result, Scheduled, Shift, explain, solve, verify
from ncd_hybrid._clinic.care.past import left_out
from ncd_hybrid._clinic.explaining.excerpts import explained
from ncd_hybrid._clinic.explaining.openings import prospects

pytestmark = pytest.mark.usefixtures("in_process")


def with_it(instance, result, packet, day, places):
    """The schedule in which the packet has these (service, operator, start), and nothing else has moved."""
    rows = [row for row in result.scheduled if (row.patient, row.packet) != (packet.patient, packet.id)]
    services = {(p.patient, p.id): p.services for p in instance.packets}
    needed = {(row.patient, s, row.day) for row in rows for s in services[row.patient, row.packet]}
    kept = [Appointment(a.patient, a.service, a.day, a.operator, a.start) for a in result.appointments]
    kept = [a for a in kept if (a.patient, a.service, a.day) in needed]
    new = (Appointment(packet.patient, service, day, operator, start) for service, operator, start in places)
    return Result(scheduled=(*rows, Scheduled(packet.patient, packet.id, day)), appointments=tuple({*kept, *new}))


def places_of(opening):
    return [(pin.service, pin.operator, pin.start) for pin in opening]


@pytest.mark.parametrize("seed", [*range(10), *range(1000, 1036)])
def test_a_day_has_an_opening_exactly_if_the_checker_accepts_one(seed):
    instance = drawn(seed)
    result = solve(instance, workers=1)
    unit_of = {service.name: service.care_unit for service in instance.services}
    for packet in instance.packets:
        for day, openings, *_ in prospects(instance, result, packet, None):
            shifts = [shift for shift in instance.shifts if shift.day == day]
            each = (
                [(name, s.operator, t) for s in shifts if s.care_unit == unit_of[name] for t in range(s.start, s.end)]
                for name in packet.services
            )
            fits = any(not verify(instance, with_it(instance, result, packet, day, own)) for own in product(*each))
            assert bool(openings) == fits, (packet, day)
            for opening in openings:
                assert verify(instance, with_it(instance, result, packet, day, places_of(opening))) == []


def test_in_a_clinic_every_opening_is_valid_once_its_decisions_are_made(clinic, planned):
    instance = replace(clinic, dated_shifts=(*clinic.dated_shifts, Shift(16, "Cardiology", "Cardiologist B", 540, 720)))
    result, offered = planned, set()
    for packet in (*left_out(instance, result), *filter(instance._stand_ins, instance.packets), *instance.packets[::5]):
        for day, openings, _, stand_in in prospects(instance, result, packet, None):
            for opening in openings[:2]:
                guests = [pin.operator for pin in opening if (pin.service, pin.operator) in instance._stand_ins(packet)]
                assert bool(guests) == stand_in
                decisions = [Decision(packet.patient, packet.id, "operator", None, guest) for guest in guests]
                decisions.append(Decision(packet.patient, packet.id, "extend", day))
                decided = replace(instance, decisions=tuple(decisions), pins=())  # a move replaces the packet's pins
                assert verify(decided, with_it(instance, result, packet, day, places_of(opening))) == []
                offered.add("stand-in" if stand_in else packet.earliest <= day <= packet.latest)
    assert offered == {"stand-in", True, False}


@pytest.mark.parametrize("seed", [*range(10), *range(1000, 1024)])
def test_an_excerpt_explains_a_packet_as_the_whole_does(seed):
    instance = drawn(seed)
    result = solve(instance, workers=1)
    alone = [explained(instance, result, [packet])[packet] for packet in left_out(instance, result)]
    assert alone == explain(instance, result)
