"""A core goes to what is making progress."""

from types import SimpleNamespace
from unittest.mock import MagicMock, Mock

import pytest

from ncd_hybrid._solver.methods import policy, watches
from ncd_hybrid._solver.methods.watches import Attempts, ClingoWatch
from ncd_hybrid._solver.problem.incumbent import Incumbent
from ncd_hybrid._solver.problem.problem import Schedule
from ncd_hybrid._solver.settings.settings import Settings
from ncd_hybrid._solver.tuning import SIZES, TURNS


@pytest.mark.parametrize(("step", "stalls"), [(1, True), (10, False), (50, False)])
def test_clingo_stalls_if_its_bound_only_creeps(monkeypatch, step, stalls):
    clock = SimpleNamespace(monotonic=lambda: now)
    monkeypatch.setattr(watches, "time", clock)
    now, problem = 0, SimpleNamespace(floor=lambda: (0, 0), large=False)
    watch = ClingoWatch(SimpleNamespace(problem=problem, incumbent=Incumbent((0, 0), Schedule({}, {}, (0, 1000)))))
    for tick in range(1, 9):
        now = tick * TURNS.clingo_seconds / 4
        watch.risen((0, tick * step))
    assert watch.stalled() == stalls


@pytest.mark.parametrize(
    ("size", "cost", "rough"),
    [(1, (101, 9), False), (1, (150, 9), True), (1, (100, 1), True), (SIZES.grounded + 1, (101, 9), True)],
)
def test_no_rough_guide_follows_clingos_nearly_met_upper_level(monkeypatch, size, cost, rough):
    monkeypatch.setattr(policy, "ClingoMaster", Mock())
    monkeypatch.setattr(policy, "ProverMaster", lambda *_: SimpleNamespace(propose=lambda: None))
    context = MagicMock(
        settings=Settings(search=True), user_rules=None, incumbent=Incumbent((100, 0), Schedule({}, {}, cost))
    )
    context.problem.size, context.capacity.windows, search = size, False, Mock()
    policy.ExactCore(context, search)._provers_turn()
    search.find_guides.assert_called_once_with(rough=rough)


@pytest.fixture
def impatient_attempts(monkeypatch):
    def attempts(promised=()):
        problem = SimpleNamespace(size=-1000, promised_places=promised)
        return Attempts(SimpleNamespace(beside_search=True, settings=Settings(), problem=problem), True)

    monkeypatch.setitem(vars(TURNS), "stalling_seconds", -1)
    return attempts


def test_a_replan_tries_the_lp_alone_once(impatient_attempts):
    one, seen = impatient_attempts(promised={1: {}}), []
    for _ in range(4):
        seen.append(one.aim)
        one.advance()
    assert seen == ["confirm", "find", "refute", "find"]


def test_a_stalled_search_gives_up_its_core_for_one_attempt(impatient_attempts):
    one, seen = impatient_attempts(), []
    for _ in range(3):
        seen.append((one.aim, one.threads))
        one.watch(lambda: ((5,), (4,)))()
        one.advance()
    assert [*seen, (one.aim, one.threads)] == [("refute", 1), ("refute", 2), ("find", 1), ("refute", 1)]


def test_a_stalled_bound_far_from_the_schedule_gives_way(impatient_attempts):
    one = impatient_attempts()
    assert one.watch(lambda: ((9,), (4,)))() and one.ended == "bound stalled"
    one.advance()
    assert (one.aim, one.threads) == ("find", 1)
