"""The parts that feed the loop: constructions are valid, and fractional bounds are bounds."""

import math
from dataclasses import replace
from types import SimpleNamespace

import pytest
from brute_force import optimum
from exactness import WITHOUT_CLINGO, solve_tuned
from ortools.math_opt.python import mathopt
from support import ruled, tiny

from cp_models import linear_pdlp
from cp_models.matrix import to_mathopt, to_matrix
from ncd_hybrid import generate, lab, verify
from ncd_hybrid._solver.days.days import Days
from ncd_hybrid._solver.problem.capacity import Capacity
from ncd_hybrid._solver.problem.incumbent import Guide, Incumbent
from ncd_hybrid._solver.problem.problem import Schedule
from ncd_hybrid._solver.problem.pruning import pruned
from ncd_hybrid._solver.problem.translation import Translation
from ncd_hybrid._solver.prover.guide import GuideFinder
from ncd_hybrid._solver.prover.level_lps import LevelLps
from ncd_hybrid._solver.search import annealing, cooling
from ncd_hybrid._solver.search.clock import WorkClock
from ncd_hybrid._solver.search.construction import Construction
from ncd_hybrid._solver.search.kernel.kernel import Kernel
from ncd_hybrid._solver.search.quick_pass import quick_agenda
from ncd_hybrid._solver.search.rounding import round_shares
from ncd_hybrid._solver.search.search import Search
from ncd_hybrid._solver.tuning import Tuning

PDLP_TOLERANCE = 0.1


TUNING = Tuning()
SMALL = [*map(tiny, range(100)), *(each for each in map(ruled, range(1008, 1104)) if not each.history)]


def guided(instance):
    """The problem of an instance, and an incumbent that has its guides and their bounds."""
    problem = pruned(Translation(instance).problem("priority", packing=True))
    guides = GuideFinder(Capacity(problem), incumbent := Incumbent(problem.floor()), TUNING.guides)
    guides.find("rough guide")
    most = problem.floor() if problem.day_rules.plain else optimum(instance)  # only the shift LP proves a bound
    assert problem.floor() <= incumbent.bound <= most
    guides.find("exact guide")
    return problem, incumbent


def annealing_of(construction, incumbent):
    capacity = Capacity(construction.kernel.problem)
    return annealing.Annealing(construction, capacity, incumbent, WorkClock(real=False), math.inf, TUNING.annealing)


def search_of(problem, incumbent, seed=0):
    days = Days(problem, lab.cpsat, quick_agenda)
    return Search(days, Capacity(problem), None, incumbent, seed, WorkClock(real=False), math.inf, TUNING)


def simplex_optimum(linear, level):
    """The optimum of a level's LP, by another solver than PDLP, and with nothing folded."""
    terms, constant = linear.objective(level)
    model = to_mathopt(to_matrix(linear.model, terms), integer=False, offset=constant)
    return mathopt.solve(model, mathopt.SolverType.GLOP).objective_value()


def test_the_guides_bound_lies_between_the_lps_optimum_and_the_true_one():
    for instance in SMALL:
        problem, incumbent = guided(instance)
        assert incumbent.bound <= optimum(instance)
        for level in problem.levels[:1]:
            top = simplex_optimum(LevelLps(Capacity(problem)).model(0, loads=True), level)
            assert incumbent.bound[0] >= math.ceil(top - PDLP_TOLERANCE)


def test_rounding_and_annealing_give_valid_schedules():
    for instance in SMALL:
        (problem, incumbent), translation = guided(instance), Translation(instance)
        construction = Construction(Kernel(problem, 0))
        round_shares(construction, incumbent.guide.shares, construction.order)
        assert verify(instance, translation.result(construction.kernel.schedule())) == []
        schedule = annealing_of(construction, incumbent).anneal(Schedule({}, {}, problem.cost({})), 0.01, lambda: False)
        assert verify(instance, translation.result(schedule)) == []


def test_annealing_alone_reaches_each_small_optimum_if_packets_have_one_service():
    """With two, it may miss a visit that fits its day in just one order. The neighbourhoods find that."""
    greedy_misses = 0
    for seed in range(150):
        packets = tuple(replace(packet, services=packet.services[:1]) for packet in tiny(seed).single_packets)
        instance = replace(tiny(seed), single_packets=packets)
        problem, best = pruned(Translation(instance).problem("priority", packing=True)), optimum(instance)
        construction = Construction(Kernel(problem, 0))
        incumbent = Incumbent(best, construction.construct({}))
        greedy_misses += not incumbent.closed
        annealer = annealing_of(construction, incumbent)
        for _ in range(20):
            annealer.anneal(incumbent.schedule, 0.1, lambda incumbent=incumbent: incumbent.closed)
        assert incumbent.schedule.cost == best, seed
    assert greedy_misses


def test_the_neighbourhoods_alone_reach_each_small_optimum():
    for number, instance in enumerate(SMALL):
        problem, best = pruned(Translation(instance).problem("priority", packing=True)), optimum(instance)
        search = search_of(problem, incumbent := Incumbent(best, Schedule({}, {}, problem.cost({}))))
        for _ in range(50):
            if not incumbent.closed:
                search.solve_neighbourhood()
        assert incumbent.schedule.cost == best, number


def test_the_exact_guide_is_due_again_when_another_level_is_settled():
    problem = Translation(generate(patients=10, days=30, seed=1)).problem("priority", packing=True)
    incumbent = Incumbent((100, 0, 0), Schedule({}, {}, (101, 500, 500)))
    guides = GuideFinder(Capacity(problem), incumbent, TUNING.guides, proving=False)
    for due in ("rough guide", "exact guide"):
        assert guides.due == due
        guides.find(due)
    assert guides.due is None
    incumbent.prove((101, 0, 0), "clingo")
    assert guides.due == "exact guide"


def test_an_lp_that_fails_is_not_tried_again(monkeypatch):
    asked = []
    monkeypatch.setattr(LevelLps, "solved", lambda _, held: asked.append(tuple(held)))
    problem = Translation(generate(patients=10, days=30, seed=1)).problem("priority", packing=True)
    guides = GuideFinder(Capacity(problem), Incumbent((100, 0, 0), Schedule({}, {}, (101, 5, 5))), TUNING.guides)
    while guides.due:
        guides.find(guides.due)
    assert asked == [()]


@pytest.mark.parametrize("has_guide", [False, True])
def test_only_the_first_guide_cuts_an_anneal_short(has_guide):
    problem = Translation(generate(patients=40, days=30, seed=1)).problem("count", packing=True)
    incumbent = Incumbent((-1,), Construction(Kernel(problem, 0)).construct({}))
    if has_guide:
        incumbent.set_guide(Guide({}))

    class GuidingClock(WorkClock):
        def spend(self, seconds):
            super().spend(seconds)
            if self.now() > 0.05:
                incumbent.set_guide(Guide({}))

    days, clock = Days(problem, lab.cpsat, quick_agenda), GuidingClock(real=False)
    Search(days, Capacity(problem), None, incumbent, 0, clock, math.inf, TUNING).anneal(0.2)
    assert clock.now() >= 0.2 if has_guide else 0.05 < clock.now() < 0.15


def test_no_schedule_is_offered_that_lacks_the_patients_of_the_last_level():
    problem = Translation(generate(patients=60, days=28, seed=1, clinic=True, load=2)).problem("priority", packing=True)
    offered, urgent = [], set(problem.concerned(len(problem.levels) - 2))
    incumbent = Incumbent((-1,) * len(problem.levels), Schedule({}, {}, problem.cost({})), offered.append)
    days = Days(problem, lab.cpsat, quick_agenda)
    Search(days, Capacity(problem), None, incumbent, 0, WorkClock(real=True), math.inf, TUNING).anneal(0.8)
    assert offered and all(news.schedule.dates.keys() - urgent for news in offered)


def test_a_stopped_anneal_regains_the_upper_levels_that_its_days_dropped(monkeypatch):
    problem = Translation(generate(patients=10, days=30, seed=1)).problem("priority", packing=True)
    construction = Construction(Kernel(problem, 0))
    start, kernel = construction.construct({}), construction.kernel
    urgent = [k for k in construction.ordered(start.dates) if not problem.needs[k]][:3]

    def drop_urgent():
        Construction.fit(construction)
        dropped = {k: kernel.dates()[k] for k in urgent}
        for k in urgent:
            kernel.solution.lift(k)
        kernel.solution.commit()
        return dropped

    monkeypatch.setattr(construction, "fit", drop_urgent)
    annealing_of(construction, Incumbent(problem.floor())).anneal(start, 1, stop=lambda: True)
    assert kernel.cost()[:-1] <= start.cost[:-1]


def test_a_short_cooling_is_the_same_on_a_busy_machine(monkeypatch):
    def temperatures(lag):
        seen = []
        monkeypatch.setattr(cooling, "time", SimpleNamespace(monotonic=lambda: lag if seen else 0))
        annealer = SimpleNamespace(run=lambda moves, temperature: seen.append(temperature) or moves)
        list(cooling.Cooling(1, 0.1, seconds=1, until=100).run(annealer, WorkClock(real=False)))
        return seen

    assert temperatures(lag=4) == temperatures(lag=0)
    assert temperatures(lag=100) == [1]


def test_identical_patients_are_folded_and_the_bound_is_that_of_the_whole_lp(monkeypatch):
    widths, solve_lp = [], linear_pdlp._solve
    monkeypatch.setattr(
        linear_pdlp, "_solve", lambda matrix, *rest: widths.append(len(matrix.cost)) or solve_lp(matrix, *rest)
    )
    for seed in range(10):
        one = generate(patients=6, days=14, operators=1, seed=seed)
        copies = [replace(p, patient=p.patient + mark) for p in one.packets for mark in "abcd"]
        patients = [replace(p, name=p.name + mark) for p in one.patients for mark in "abcd"]
        fourfold = replace(one, patients=tuple(patients), enrolments=(), single_packets=tuple(copies))
        problem = Translation(fourfold).problem("count", packing=True)
        linear, (level,) = LevelLps(Capacity(problem)).model(0, loads=False), problem.levels
        bound, least = linear_pdlp.relax(linear.model, *linear.objective(level)).bound, simplex_optimum(linear, level)
        assert widths.pop() <= len(linear.model.upper) / 4
        assert 0 < least - PDLP_TOLERANCE <= bound <= least


@pytest.mark.parametrize(("seed", "options"), [(1, {"operators": 8}), (2, {"operators": 8}), (1, {"clinic": True})])
def test_every_step_of_the_search_is_valid_and_it_improves(seed, options):
    instance = generate(patients=120, days=14, seed=seed, **options)
    translation = Translation(instance)
    problem = pruned(translation.problem("priority", packing=True))
    incumbent = Incumbent(problem.floor())
    incumbent.offer(first := Construction(Kernel(problem, 0)).construct({}), "construction")
    search = search_of(problem, incumbent, seed)
    for step in range(9):
        if step == 3:
            GuideFinder(Capacity(problem), incumbent, TUNING.guides).find("exact guide")
        if step % 3:
            search.solve_neighbourhood()
        else:
            search.anneal(0.05)
        assert verify(instance, translation.result(incumbent.schedule)) == []
        assert incumbent.schedule.cost == problem.cost(incumbent.schedule.dates)
    assert incumbent.bound <= incumbent.schedule.cost < first.cost


@pytest.mark.parametrize("large", [10, 10**9])
def test_one_worker_rounds_the_guide_too(monkeypatch, forked, large):
    def rounding(*_):
        raise KeyError("rounded")

    monkeypatch.setattr(annealing, "round_shares", rounding)
    instance, tuning = generate(patients=60, days=30, seed=1), WITHOUT_CLINGO | {"sizes.large": large}
    result = solve_tuned(instance, tuning, workers=1, time_limit=None, relaxation="capacity")
    assert "KeyError: 'rounded'" in result.warnings[0]
