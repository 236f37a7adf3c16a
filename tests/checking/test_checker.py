"""The independent checker finds each broken rule, and each false claim."""

from dataclasses import replace

import pytest

from ncd_hybrid import (
    Absence,
    Appointment,
    Availability,
    Closure,
    Equipment,
    Instance,
    Interdiction,
    Necessity,
    Order,
    Packet,
    PastService,
    Patient,
    Pin,
    Prerequisite,
    Provider,
    Result,
    Scheduled,
    Service,
    ServiceHours,
    Shift,
    Walk,
    verify,
)

INSTANCE = Instance(
    horizon=5,
    services=(Service("a", "x", 2), Service("b", "y", 3)),
    patients=(Patient("p"), Patient("q")),
    single_packets=(
        Packet("p", "1", ("a", "b"), 1, 1, 2),
        Packet("p", "2", ("b",), 3, 1, 3),
        Packet("q", "1", ("a",), 1, 1, 1),
    ),
    dated_shifts=tuple(Shift(day, unit, "o", 0, 6) for day in (1, 3) for unit in "xy"),
)
ROWS = (Scheduled("p", "1", 1), Scheduled("p", "2", 3), Scheduled("q", "1", 1))
TIMES = (
    Appointment("p", "a", 1, "o", 0),
    Appointment("p", "b", 1, "o", 2),
    Appointment("p", "b", 3, "o", 0),
    Appointment("q", "a", 1, "o", 2),
)
RESULT = Result(scheduled=ROWS, appointments=TIMES)


def moved(index, **fields):
    return {"appointments": tuple(replace(a, **fields) if i == index else a for i, a in enumerate(TIMES))}


def test_a_valid_schedule():
    assert verify(INSTANCE, RESULT) == []


def test_packets_on_one_day_share_an_appointment():
    shared = Result(scheduled=(ROWS[0], Scheduled("p", "2", 1)), appointments=TIMES[:2])
    assert verify(INSTANCE, shared) == []


def test_rules_that_do_not_bind():
    rules = {"interdictions": (Interdiction("a", "b", 0),), "necessities": (Necessity("b", "a", 0, 5),)}
    assert verify(replace(INSTANCE, **rules), RESULT) == []


@pytest.mark.parametrize(
    ("instance", "result", "words"),
    [
        ({"interdictions": (Interdiction("a", "b", 1),)}, {}, "Interdiction"),
        ({"necessities": (Necessity("a", "b", 1, 9),)}, {}, "too soon"),
        ({"necessities": (Necessity("a", "b", 0, 4),)}, {}, "do not get it"),
        ({"absences": (Absence("q", 1, 1),)}, {}, "Absence"),
        ({"providers": (Provider("a", "o"), Provider("a", "other", "q"))}, {}, "must be with other"),
        ({"service_hours": (ServiceHours("a", 0, 3), ServiceHours("a", 3, 6))}, {}, "Service hours: q's a"),
        ({"availabilities": (Availability("q", 0, 0, 3), Availability("q", 1, 0, 6))}, {}, "Availability"),
        ({"absences": (Absence("q", 1, 1, 3, 4), Absence("p", 1, 1, 5))}, {}, "Absence: q's a"),
        ({"closures": (Closure(1, 1, "x", None, 3, 4),)}, {}, "works slots 0-3 and slots 4-6"),
        ({"orders": (Order("b", "a"),)}, {}, "must come before"),
        ({"orders": (Order("a", "b", 1),)}, {}, "must start 1 slots after"),
        ({"walks": (Walk("y", "x", 1),)}, {}, "Walk"),
        ({"patients": (Patient("p", 1, 4), Patient("q", 1, 2))}, {}, "Stay: p's visit on day 1"),
        ({"equipment": (Equipment("room", 1, ("a", "b")),)}, {}, "Equipment"),
        (
            {"prerequisites": (Prerequisite("a", "b", 1, 2),), "history": (PastService("p", "b", -1),)},
            {},
            "Prerequisite: q's",
        ),
        (
            {"interdictions": (Interdiction("b", "a", 1),), "history": (PastService("q", "b", 0),)},
            {"scheduled": ROWS[1:], "appointments": TIMES[2:]},
            "Interdiction: q's b",
        ),
        ({"closures": (Closure(3, 3, "y"),)}, {}, "no shift"),
        ({"pins": (Pin("q", "a", 3),)}, {}, "not in the schedule"),
        ({"pins": (Pin("q", "a", 1, "o", 4),)}, {}, "pinned to 4"),
        ({}, {"scheduled": (*ROWS[:2], Scheduled("q", "1", 3)), **moved(3, day=3)}, "Window"),
        ({}, {"scheduled": (*ROWS, ROWS[0])}, "Repeated packet"),
        ({}, {"scheduled": (*ROWS, Scheduled("q", "9", 1))}, "Unknown packet"),
        ({}, {"scheduled": ROWS[:2]}, "Stray"),
        ({}, {"appointments": TIMES[1:]}, "Missing"),
        ({}, moved(3, start=5), "works slots 0-6"),
        ({}, moved(3, start=1), "operator o of x"),
        ({}, moved(1, start=1), "patient p"),
        ({}, moved(0, duration=1), "Duration"),
        ({}, moved(0, care_unit="y"), "Care unit"),
        ({}, {"objective": "count", "cost": (1,)}, "Cost"),
        ({}, {"objective": "count", "cost": (0,), "bound": (1,)}, "Bound"),
        ({}, {"objective": "count", "cost": (0,), "bound": (0,), "status": "feasible"}, "Status"),
    ],
)
def test_each_broken_rule_is_named(instance, result, words):
    (fault,) = verify(replace(INSTANCE, **instance), replace(RESULT, **result))
    assert words in fault
