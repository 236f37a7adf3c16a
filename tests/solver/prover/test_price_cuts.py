"""Price cuts: each holds in every valid plan, each reader gives it one meaning, and a user's own are checked."""

import json
from fractions import Fraction
from random import Random

import mixed
import pytest
from brute_force import valid_plans
from support import EXAMPLE, ROOT

import ncd_hybrid as n
from cp_models.linear import Question
from cp_models.linear_cpsat import minimise
from ncd_hybrid import lab
from ncd_hybrid._solver.master.master import Master
from ncd_hybrid._solver.problem.capacity import Capacity
from ncd_hybrid._solver.problem.cuts import CutPool
from ncd_hybrid._solver.problem.incumbent import Incumbent, LevelBound, Proved
from ncd_hybrid._solver.problem.price_cuts import broken
from ncd_hybrid._solver.prover.level_lps import LevelLps
from ncd_hybrid._solver.prover.linear_master import LinearMaster
from ncd_hybrid._solver.settings.settings import settings_from
from ncd_hybrid._solver.stages.preparation import prepare
from ncd_hybrid._solver.workers.log import Log
from ncd_hybrid._solver.workers.supervisor import Supervisor

ALONE = {"search": False, "workers": 1, "relaxation": "capacity", "comfort": False}


def in_two_places(patients=3):
    """Each patient has a day, on which two care units open for the same hour. The master's rows see no obstacle."""
    days = range(1, patients + 1)
    return n.Instance(
        horizon=patients,
        services=(n.Service("scan", "radiology", 4), n.Service("test", "laboratory", 4)),
        patients=tuple(n.Patient(f"p{day}", 1) for day in days),
        single_packets=tuple(n.Packet(f"p{day}", s, (s,), day, day, day) for day in days for s in ("scan", "test")),
        dated_shifts=tuple(n.Shift(day, unit, "o", 0, 4) for day in days for unit in ("radiology", "laboratory")),
    )


def drawn(seed):
    """A problem, and all of its valid plans."""
    random = Random(seed)
    instance = mixed.instance(random)
    options = {
        "relaxation": random.choice(["packing", "capacity"]),
        "objective": random.choice(["priority", "duration"]),
    }
    plans = [{instance.packets.index(packet): day for packet, day in plan.items()} for plan in valid_plans(instance)]
    return prepare(instance, settings_from(options)).job.problem if plans else None, plans, random


def some(items, random):
    return random.choice([None, random.sample(items, random.randint(0, len(items)))])


@pytest.mark.parametrize("seed", range(60))
def test_any_blocks_in_any_order_and_with_any_effort_give_true_cuts_and_bounds(seed):
    problem, plans, random = drawn(seed)
    for level in range(len(problem.levels)) if plans else ():
        if lp := LevelLps(Capacity(problem)).solved(problem.cost(random.choice(plans))[:level]):
            pricing, cuts = lab.Pricing(lp), []
            for _ in range(6):
                block = lab.Block(some(pricing.patients, random), some(pricing.days, random), random.random() < 0.5)
                cuts.append(pricing.solve(block, effort=random.choice([0, 1e-6, 1])))
                assert pricing._take(cuts[-1]) >= 0
            assert not any(broken(problem, cuts, plan) for plan in plans)
            bound = pricing._level_bound()
            assert all(bound.at(cost[:level]) <= cost[level] for cost in set(map(problem.cost, plans)))


@pytest.mark.parametrize("seed", range(30))
def test_clingo_and_the_prover_read_a_price_cut_alike(seed):
    problem, plans, random = drawn(seed)
    if not plans:
        return
    dates = [(k, day) for k, packet in enumerate(problem.packets) for day in packet.days]
    given = [(problem.packets[k].patient, s, day) for k, day in dates for s in problem.packets[k].services]
    prices = [{each: random.randint(-5, 5) for each in priced} for priced in (dates, given)]
    pool = CutPool()
    pool.priced.append(lab.PriceCut(lab.Block(), *prices, random.randint(-3, 3)))
    master = Master(problem)
    master.know(pool.priced)
    for plan in random.choices(plans, k=10):
        linear = LinearMaster(problem, {k: packet.days for k, packet in enumerate(problem.packets)}, {})
        linear.limit(Capacity(problem), pool, counted=False)
        for k, day in dates:
            chosen = plan.get(k) == day
            linear.model.at_most({linear.at[k][day]: -1 if chosen else 1}, -chosen)
        kept = not broken(problem, pool.priced, plan)
        assert master.accepts(plan) == kept
        assert minimise(Question(linear.model, {}, 5)).infeasible != kept


@pytest.mark.parametrize("bound", ["auto", "none"])
def test_real_days_as_blocks_spare_the_loop_its_failed_days(bound):
    without, priced = (n.solve(in_two_places(), prices=p, bound=bound, **ALONE) for p in ("none", "agendas"))
    assert without.cost == priced.cost == (3,) and priced.status == "optimal"
    assert (without.statistics.price_cuts, priced.statistics.price_cuts) == (0, 3)
    assert priced.statistics.cuts == 0 < without.statistics.cuts


def test_a_patient_as_a_block_sees_an_odd_circle_of_interdictions():
    names = [f"s{i}" for i in range(5)]
    instance = n.Instance(
        horizon=1,
        services=tuple(n.Service(name, name, 1) for name in names),
        patients=(n.Patient("p", 1),),
        single_packets=tuple(n.Packet("p", name, (name,), 1, 1, 1) for name in names),
        dated_shifts=tuple(n.Shift(1, name, "o", 0, 9) for name in names),
        interdictions=tuple(n.Interdiction(name, names[i - 1], 1) for i, name in enumerate(names)),
    )
    pricing = lab.Pricing(LevelLps(Capacity(prepare(instance, settings_from({})).job.problem)).solved(()))
    assert pricing.bound == pytest.approx(2.5, abs=0.01)
    pricing._take(pricing.solve(lab.Block(patients=[0])))
    assert pricing.bound == pytest.approx(3, abs=0.01)


def test_price_cuts_are_counted_in_the_summary_the_result_and_the_trace(cli, tmp_path):
    n.write(in_two_places(), tmp_path / "in.json")
    flags = "--prices", "agendas", "--no-search", "--relaxation", "capacity", "--audit-cuts"
    assert "3 price cuts" in cli("solve", "in.json", *flags, "-o", "out.json", "--trace", "trace")
    assert n.read_result(tmp_path / "out.json").statistics.price_cuts == 3
    events = [event for event in map(json.loads, (tmp_path / "trace").read_text().splitlines()) if "gain" in event]
    assert [(e["event"], e["patients"], e["days"], e["agendas"], round(e["gain"])) for e in events] == 3 * [
        ("price cut", None, 1, True, 1)
    ]


def test_a_users_own_blocks_bound_the_cost_and_are_warned_of():
    def whole(pricing):
        yield pricing.solve(lab.Block(days=pricing.days, agendas=True))

    result = n.solve(in_two_places(), prices=whole, audit_cuts=True, **ALONE)
    assert (result.status, result.statistics.price_cuts) == ("optimal", 1)
    assert not [warning for warning in result.warnings if "audit" in warning.lower()]
    assert any("your" in warning for warning in n.solve(in_two_places(), prices=whole, **ALONE).warnings)


def test_the_strategy_in_the_docs(cli, tmp_path):
    page = (ROOT / "docs" / "cuts.md").read_text(encoding="utf-8")
    (tmp_path / "runs.py").write_text(page.split("```python")[1].split("```")[0])
    assert "Optimal:" in cli("solve", EXAMPLE, "--prices", "runs:three_days", "--audit-cuts", "--no-search")


def test_the_audit_names_packets_that_a_false_price_cut_removes():
    def nothing_on_day_1(pricing):
        yield lab.PriceCut(lab.Block(days=[1]), {(0, 1): -1}, {}, 0)

    with pytest.raises(n.InvalidCutError, match=r"price cut removes a feasible block.*scan"):
        n.solve(in_two_places(), prices=nothing_on_day_1, audit_cuts=True, **ALONE)


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        (lab.Cut([1], [lab.OnDay(0)]), "yields PriceCut objects"),
        (lab.PriceCut(lab.Block(), {(0, 1): 0.5}, {}, 0), "integers"),
        (lab.PriceCut(lab.Block(), {(99, 1): 1}, {}, 0), "does not exist"),
        (lab.PriceCut(lab.Block(days=[2]), {(0, 1): 1}, {}, 0), "outside its block"),
    ],
)
def test_a_malformed_price_cut_is_refused(cut, message):
    with pytest.raises(n.InputError, match=message):
        n.solve(in_two_places(), prices=lambda _: [cut], **ALONE)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"prices": "patients+dais"}, "days"), ({"prices": "days", "method": "monolithic"}, "--method lbbd")],
)
def test_prices_that_cannot_be_had_are_refused(options, message):
    with pytest.raises(n.InputError, match=message):
        n.solve(in_two_places(), **options)


def test_a_levels_bound_follows_the_levels_above_it():
    incumbent = Incumbent((0, 0))
    incumbent.prove_level(LevelBound(Fraction(21, 2), (Fraction(3),), floor=(0, 0)), "prover")
    assert incumbent.bound == (0, 11)
    incumbent.hear(Proved((2, 0), "clingo"))
    assert incumbent.bound == (2, 5)
    incumbent.prove((4, 0), "clingo")
    assert incumbent.bound == (4, 0)


def test_the_supervisor_applies_a_levels_bound_after_its_finder_has_stopped():
    job, floor = prepare(n.generate(patients=20, days=10, seed=1), settings_from({})).job, (0, 0, 0)
    supervisor = Supervisor(job, Incumbent(floor), Log(job.problem, 0, None))
    Incumbent(floor, publish=supervisor.hear).prove_level(LevelBound(Fraction(11), (Fraction(3),), floor), "prover")
    supervisor.hear(Proved((2, 0, 0), "clingo"))
    assert supervisor.incumbent.bound == (2, 5, 0)
