"""Backends, the quick pass and the packing rows, against brute force."""

from itertools import combinations, product

import pytest
from brute_force import fits
from hypothesis import given
from hypothesis import strategies as st

from ncd_hybrid._solver.problem.day_rules import DayRules
from ncd_hybrid._solver.problem.packing import packing_rows
from ncd_hybrid._solver.search.quick_pass import overfull, quick_agenda
from ncd_hybrid.lab import Day, Shift, Task, asp, cpsat


@st.composite
def days(draw):
    shifts = draw(st.lists(st.tuples(st.integers(0, 1), st.integers(0, 2), st.integers(2, 6)), min_size=2, max_size=4))
    tasks = draw(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 1), st.integers(1, 3)), min_size=2, max_size=6))
    return Day(
        tuple(Shift(unit, start, start + length) for unit, start, length in shifts),
        tuple(Task(patient, index, unit, duration) for index, (patient, unit, duration) in enumerate(tasks)),
    )


def truth(day, tasks):
    return fits(day.shifts, tuple((task.patient, task.unit, task.duration) for task in tasks))


def assert_agenda(day, places):
    placed = list(zip(day.tasks, places, strict=True))
    for task, (index, start) in placed:
        unit, first, end = day.shifts[index]
        assert unit == task.unit and first <= start <= end - task.duration
    for (a, here), (b, there) in combinations(placed, 2):
        if a.patient == b.patient or here.shift == there.shift:
            assert here.start + a.duration <= there.start or there.start + b.duration <= here.start


@pytest.mark.parametrize("backend", [cpsat, asp])
@given(day=days())
def test_backends_decide_days_and_give_cores(backend, day):
    verdict = backend(day, 10)
    assert verdict.fits == truth(day, day.tasks)
    if verdict.fits:
        assert_agenda(day, verdict.places)
    else:
        core = backend(Day(day.shifts, day.tasks, tuple((i,) for i in range(len(day.tasks)))), 10).core
        assert core and not truth(day, [day.tasks[i] for i in core])


@given(days())
def test_shortcuts_are_never_wrong(day):
    rules = DayRules(shifts=(day.shifts,), operators=(("",) * len(day.shifts),), weekdays=(0,))
    if agenda := quick_agenda(rules, 0, day.tasks):
        assert_agenda(day, [agenda[task] for task in day.tasks])
    assert not (overfull(day) and truth(day, day.tasks))


@given(st.sets(st.integers(2, 9), min_size=1, max_size=4), st.lists(st.integers(9, 20), min_size=1, max_size=3))
def test_packing_rows_hold_for_every_packing_and_are_tight(durations, lengths):
    durations = tuple(sorted(durations))
    fillings = [
        [
            counts
            for counts in product(*(range(length // d + 1) for d in durations))
            if sum(n * d for n, d in zip(counts, durations, strict=True)) <= length
        ]
        for length in lengths
    ]
    for weights, most in packing_rows(durations, tuple(sorted(lengths))):
        best = (max(sum(n * w for n, w in zip(counts, weights, strict=True)) for counts in own) for own in fillings)
        assert sum(best) == most
