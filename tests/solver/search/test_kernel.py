"""The kernel: whatever is moved and undone, its totals are true and the checker accepts its schedule."""

import os
import shutil
import subprocess
import sys
import sysconfig
from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random

import numpy as np
import pytest
from support import EXAMPLE, drawn, with_preferences

import ncd_hybrid as n
from ncd_hybrid._solver.problem.capacity import Capacity
from ncd_hybrid._solver.problem.periods import joined, periods, within
from ncd_hybrid._solver.search.comfort import comfortable
from ncd_hybrid._solver.search.construction import Construction
from ncd_hybrid._solver.search.kernel import COMPILED
from ncd_hybrid._solver.search.kernel.data import WaitPenalties
from ncd_hybrid._solver.search.kernel.kernel import Kernel
from ncd_hybrid._solver.search.kernel.parameters import Parameters
from ncd_hybrid._solver.search.kernel.waits import Waits
from ncd_hybrid._solver.search.penalties import penalties
from ncd_hybrid._solver.search.period_annealing import PeriodRun
from ncd_hybrid._solver.settings.settings import settings_from
from ncd_hybrid._solver.stages.preparation import prepare
from ncd_hybrid._solver.tuning import ComfortTuning

COMFORT = WaitPenalties(wait=7.0, patience=1, long_wait=2.0, too_long=3, excess=100, stranger=0)
PARAMETERS = [
    lambda _: None,
    partial(Parameters.for_comfort, large=False),
    Parameters.for_full_days,
    partial(Parameters.for_comfort, large=True),
    Parameters.for_mending,
]


def pinned(instance, random):
    """With some appointments of a valid schedule pinned: to their day, operator, time, or all three."""
    prepared = prepare(instance, settings_from({}))
    booked = prepared.translation.result(Construction(Kernel(prepared.job.problem, 1)).construct({})).appointments
    pins = tuple(
        n.Pin(a.patient, a.service, a.day, random.choice([None, a.operator]), random.choice([None, a.start]))
        for a in random.sample(booked, min(2, len(booked)))
    )
    return replace(instance, pins=pins)


def promising(problem):
    """With the places of some other schedule as promises."""
    other = Construction(Kernel(problem, 2)).construct({})
    return replace(problem, promised_places=other.agendas if other else {})


def times_afresh(problem, schedule):
    """The discomfort under COMFORT, and the broken promises."""
    visits, broken = defaultdict(list), 0
    for day, agenda in schedule.agendas.items():
        for task, place in agenda.items():
            visits[task.patient, day].append((place.start, task.duration))
            promise = problem.promised_places.get(day, {}).get(task, place)
            broken += 2 * (promise.start != place.start) + (promise.shift != place.shift)
    waits = [sum(max(own)) - min(own)[0] - sum(length for _, length in own) for own in visits.values()]
    return sum(7 * wait + 2 * max(0, wait - 1) + 2 * max(0, wait - 3) + 100 * (wait > 3) for wait in waits), broken


def shake(instance, seed, steps, options):
    """Random moves, commits and undos, with everything checked after each. Return how often each thing happened."""
    random, seen = Random(seed), Counter()
    prepared = prepare(instance, settings_from(options))
    problem = promising(with_preferences(prepared.job.problem, fewer_journeys=True))
    kernel = Kernel(problem, seed)
    solution, choices = kernel.solution, len(kernel.packets.day)
    if Construction(kernel).construct({}) is None or not choices:
        return seen
    PARAMETERS[seed % len(PARAMETERS)](kernel.parameters)
    if problem.day_rules.plain:
        solution.limit(kernel.packets.rows(Capacity(problem)))
    waits = Waits(kernel.agendas, COMFORT, kernel.placer.familiar)
    marks = []
    for _ in range(steps):
        mark, before, choice = solution.mark(), kernel.schedule(), random.randrange(choices)
        alone = choice in solution.choice and random.random() < 0.5
        moved = kernel.moves.move(choice, alone)
        if moved:
            kernel.moves.refill()
        seen["moved" if moved else "refused"] += 1
        marks.append((mark, before))
        if not moved or kernel.schedule() is None or random.random() < 0.2:
            *marks, (mark, before) = marks[: random.randint(1, len(marks))]
            solution.undo(mark)
            assert kernel.schedule() == before
            seen["undone"] += 1
        elif random.random() < 0.5:
            solution.commit()
            marks = []
        schedule = kernel.schedule()
        waits.update()
        assert schedule.cost == problem.cost(schedule.dates)
        assert (waits.discomfort, waits.broken) == times_afresh(problem, schedule)
        assert n.verify(instance, prepared.translation.result(schedule)) == []
    return seen


@pytest.mark.parametrize("relaxation", ["packing", "capacity"])
@pytest.mark.parametrize("seeds", [range(40), range(1008, 1104)], ids=["paper", "clinic"])
def test_moves_and_undos_on_tiny_instances(seeds, relaxation):
    seen = Counter()
    for seed in seeds:
        instance = pinned(drawn(seed), Random(seed)) if seed % 3 == 0 else drawn(seed)
        objective = ("priority", "count", "duration")[seed // 3 % 3]
        seen += shake(instance, seed, 30, {"relaxation": relaxation, "objective": objective})
    assert min(seen["moved"], seen["refused"], seen["undone"]) > 20


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("options", [{"clinic": True, "load": 2.0}, {"staggered": True}, {}], ids=str)
def test_moves_and_undos_on_crowded_days(options, seed):
    instance = pinned(n.generate(patients=50, days=12, seed=seed, **options), Random(seed))
    assert shake(instance, seed, 120, {})["moved"] > 20


def test_the_penalty_on_slivers_gathers_idle_time():
    """Two talks leave too little room for a day case on either day, unless they share one."""
    services = (n.Service("Talk", "Ward", 2), n.Service("Day case", "Ward", 4))
    asked = {"A": "Talk", "B": "Talk", "C": "Day case"}
    instance = n.Instance(
        horizon=2,
        services=services,
        patients=tuple(map(n.Patient, asked)),
        single_packets=tuple(n.Packet(patient, "k", (service,), 1, 1, 2) for patient, service in asked.items()),
        dated_shifts=tuple(n.Shift(day, "Ward", "Dr Walnut", 0, 4) for day in (1, 2)),
    )
    kernel = Kernel(prepare(instance, settings_from({})).job.problem, 0)
    kernel.agendas.sliver = 100
    penalties = []
    for dates in ({0: 1}, {0: 1, 1: 2}, {0: 1, 1: 1}, {0: 1, 1: 1, 2: 2}):
        assert not Construction(kernel).refit(dates, {})
        penalties.append(kernel.agendas.penalty)
    assert penalties == [100, 200, 0, 0]


@pytest.mark.parametrize("seed", range(3))
def test_annealing_keeps_its_totals_and_the_levels_above(seed):
    instance = n.generate(patients=80, days=28, seed=seed, clinic=True, load=1.5)
    prepared = prepare(instance, settings_from({}))
    problem, kernel = prepared.job.problem, Kernel(prepared.job.problem, seed)
    construction = Construction(kernel)
    cost = construction.construct({}).cost
    annealer = kernel.annealer(construction.order, problem.levels[-1], 1)
    for _ in range(30):
        annealer.run(100, 0.5)
        schedule = kernel.schedule()
        assert schedule.cost == problem.cost(schedule.dates) and schedule.cost[:-1] <= cost[:-1]
        assert n.verify(instance, prepared.translation.result(schedule)) == []
        cost = schedule.cost


def test_days_without_agendas_keep_their_packing_rows():
    problem = prepare(n.generate(patients=60, days=7, seed=3), settings_from({"objective": "count"})).job.problem
    kernel, capacity = Kernel(problem, 0), Capacity(problem)
    kernel.solution.limit(kernel.packets.rows(capacity))
    np.asarray(kernel.solution.timed)[:] = False
    kernel.solution.penalties = penalties(np.zeros(len(kernel.packets.day)), np.zeros(len(kernel.tasks.names)))
    annealer = kernel.annealer(Construction(kernel).order, problem.levels[0], 1)
    for _ in range(300):
        annealer.run(20, 0.5)
        loads = defaultdict(Counter)
        for patient, service, day in {
            (problem.packets[k].patient, s, day)
            for k, day in kernel.dates().items()
            for s in problem.packets[k].services
        }:
            task = problem.task(patient, service, day)
            loads[day, task.unit][task.duration] += 1
        assert all(capacity.limits(*cell, load) == [] for cell, load in loads.items())
    assert 0 < kernel.cost()[0] < len(problem.packets) and max(kernel.agendas.shift) == -1


@pytest.mark.parametrize("seed", range(6))
def test_periods_that_are_changed_side_by_side_join_to_a_valid_schedule(seed):
    brief = ComfortTuning(moves_per_packet=0, extra_moves=5000)
    instance = n.generate(patients=40, days=70, seed=seed, clinic=seed % 2 == 0)
    prepared = prepare(instance, settings_from({}))
    problem = prepared.job.problem
    whole = start = Construction(Kernel(problem, seed)).construct({})
    runs = periods(problem, start, 3)
    assert len(runs) > 1 and [day for run in runs for day in run] == list(range(1, 71))
    problem = replace(problem, ideals=[Random(k).randint(1, 70) for k in range(len(problem.packets))], minutes=5)
    for days in runs:
        *_, part = comfortable(PeriodRun(*within(problem, start, days), days, (0, 1), seed, np.inf), 1, seed % 2, brief)
        whole = joined(problem, whole, days, part)
        assert n.verify(instance, prepared.translation.result(whole)) == []
    assert whole.cost <= start.cost and whole.dates != start.dates


def test_just_after_a_border_only_a_packet_with_a_partner_before_it_is_held_still():
    windows = {("A", "Scan"): (3, 5), ("A", "Talk"): (6, 7), ("B", "Scan"): (8, 9), ("B", "Talk"): (6, 7)}
    instance = n.Instance(
        horizon=10,
        services=(n.Service("Scan", "Ward", 1), n.Service("Talk", "Ward", 1)),
        patients=tuple(map(n.Patient, "AB")),
        single_packets=tuple(n.Packet(who, what, (what,), own[0], *own) for (who, what), own in windows.items()),
        dated_shifts=tuple(n.Shift(day, "Ward", "Dr Walnut", 0, 4) for day in range(1, 11)),
        interdictions=(n.Interdiction("Scan", "Talk", 2),),
    )
    problem = prepare(instance, settings_from({})).job.problem
    schedule = Construction(Kernel(problem, 0)).construct({0: 3, 1: 6, 2: 8, 3: 6})
    earlier, later = (within(problem, schedule, days)[0] for days in (range(1, 6), range(6, 11)))
    assert [packet.days for packet in earlier.packets] == [(3, 4, 5), (6,), (), ()]
    assert [packet.days for packet in later.packets] == [(), (6,), (8, 9), (6, 7)]
    assert earlier.required == later.required == {1}


MOVES = """
import ncd_hybrid as n
from ncd_hybrid._solver.search.kernel.annealing import Annealer
from ncd_hybrid._solver.search.kernel.kernel import Kernel
from ncd_hybrid._solver.problem.translation import Translation
from ncd_hybrid._solver.search.construction import Construction
kernel = Kernel(Translation(n.generate(patients=30, days=14, clinic=True, load=2.0)).problem("count", True), 7)
Construction(kernel).construct({})
annealer, moves = Annealer(kernel.moves, Construction(kernel).order, 1, 1, None), 0
while moves < 300:
    moves += annealer.run(10, 0.1)
print(kernel.schedule())
"""


def test_the_same_source_runs_interpreted(tmp_path):
    shutil.copytree(Path(n.__file__).parent, tmp_path / "ncd_hybrid", ignore=shutil.ignore_patterns("*.so", "*.pyd"))

    def run(*words, folder=tmp_path):
        return subprocess.run([sys.executable, *words], cwd=folder, capture_output=True, text=True, check=True)

    assert "(interpreted search)" in run("-m", "ncd_hybrid", "--version").stdout
    done = run("-m", "ncd_hybrid", "solve", EXAMPLE)
    assert "optimal" in done.stdout.lower() and done.stderr.count("the search is interpreted") == 1
    (elsewhere := tmp_path / "elsewhere").mkdir()
    assert run("-c", MOVES).stdout == run("-c", MOVES, folder=elsewhere).stdout


def test_the_kernel_is_compiled_where_it_can_be(cli):
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC") or "cl"
    if not shutil.which(compiler.split()[0]) or "false" in compiler:
        pytest.skip("there is no C compiler")
    assert COMPILED and "(compiled search)" in cli("--version")
