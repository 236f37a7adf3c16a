"""Whatever the rules and the options, and whichever solver gives up, every claim is what brute force finds.

NCD_HYBRID_SEEDS=FIRST:END runs other seeds than the quick slice.
"""

import multiprocessing
import os
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

import mixed
import pytest
from brute_force import cost, plan_of, to_buy, unmet, valid_plans
from exactness import solve_tuned
from reasons import check_explanations
from support import with_preferences

from ncd_hybrid import InfeasibleError, Instance, NoScheduleError, PastService, explain, lab, solve
from ncd_hybrid._solver.days.days import Days
from ncd_hybrid._solver.master.master import Master
from ncd_hybrid._solver.methods.lbbd import lbbd
from ncd_hybrid._solver.problem.capacity import Capacity
from ncd_hybrid._solver.problem.cuts import Content
from ncd_hybrid._solver.problem.guests import shared_out
from ncd_hybrid._solver.problem.incumbent import Incumbent
from ncd_hybrid._solver.problem.price_cuts import broken
from ncd_hybrid._solver.problem.problem import Schedule
from ncd_hybrid._solver.problem.translation import Translation
from ncd_hybrid._solver.search.quick_pass import quick_agenda
from ncd_hybrid._solver.settings.settings import settings_from
from ncd_hybrid._solver.stages import sequence as stages
from ncd_hybrid._solver.stages.preparation import prepare
from ncd_hybrid._solver.tuning import tuned
from ncd_hybrid._solver.workers.context import Context

SEEDS = range(*map(int, os.environ.get("NCD_HYBRID_SEEDS", "0:150").split(":")))
ENGINES = ("cpsat", "cpsat", "highs")


@dataclass
class Truth:
    """In a replan from day `start`, the instance has the `past` in its history, and `promised` is the old future."""

    instance: Instance
    options: dict
    start: int = 1
    past: tuple = ()
    promised: dict | None = None

    @cached_property
    def plans(self):
        plans = valid_plans(self.instance, self.start, self.past)
        plans = list(filter(self.gives_notice, plans))
        return list(filter(mixed.obeys_the_rule, plans)) if self.options["rules"] else plans

    def gives_notice(self, plan):
        """As far as days go. The test keeps to replans in which times play no part in it."""
        pins = {(pin.patient, pin.service, pin.day) for pin in self.instance.pins}
        return self.promised is None or all(
            day >= min(self.start + self.instance.notice, self.promised.get(packet, 99))
            or any((packet.patient, service, day) in pins for service in packet.services)
            for packet, day in plan.items()
        )

    def future(self, result):
        return {packet: day for packet, day in plan_of(self.instance, result).items() if day >= self.start}

    def cost(self, plan):
        return cost(self.instance, plan | dict(self.past), self.options["objective"])

    def preferences(self, plan):
        found = {}
        if self.promised is not None:
            found["changed"] = sum(plan.get(packet) != day for packet, day in self.promised.items())
            found["cancelled"] = sum(packet not in plan for packet in self.promised)
        if self.options["fewer_journeys"] and self.options["comfort"]:
            found["visits"] = len({(packet.patient, day) for packet, day in plan.items()})
            found["days from ideal"] = sum(abs(day - packet.ideal) for packet, day in plan.items())
        return found

    def rank(self, plan):
        follow_ups = len(unmet(self.instance, plan, True, self.start))
        bought = to_buy(self.instance, plan | dict(self.past), self.options["objective"])
        return follow_ups, self.cost(plan), bought, list(self.preferences(plan).values())


def replan(old, random, options):
    """The changed instance, its further options, and the truth about it."""
    kept, start = solve(old, workers=1, seed=random.randrange(9), comfort=False), random.randint(1, old.horizon)
    new, before = mixed.changed(old, random), plan_of(old, kept)
    missed = {(row.patient, row.day) for row in new.missed}
    past = tuple((p, day) for p, day in before.items() if day < start and (p.patient, day) not in missed)
    given = tuple(PastService(p.patient, service, day) for p, day in past for service in p.services)
    promised = {packet: day for packet, day in before.items() if day >= start}
    if any(a.start and start <= a.day < start + new.notice for a in kept.appointments):
        new = replace(new, notice=0)
    truth = Truth(replace(new, history=new.history + given), options, start, past, promised)
    return new, {"keep": kept, "keep_from": start}, truth


@pytest.mark.parametrize("seed", SEEDS)
def test_every_claim(seed, request, monkeypatch, forked, tmp_path):
    random = Random(seed)
    (rules := tmp_path / "extra.lp").write_text(mixed.RULE)
    instance, options = mixed.instance(random), mixed.options(random, rules)
    if options["workers"] == 1:
        request.getfixturevalue("in_process")
    keeping, truth = {}, Truth(instance, options)
    if random.random() < 0.35 and valid_plans(instance):
        instance, keeping, truth = replan(instance, random, options)

    events, seen = [], {}
    with monkeypatch.context() as patch:
        mixed.hinder(patch, random)
        patch.setattr(stages, "separate_guests", watching(stages.separate_guests, seen))
        try:
            result = solve_tuned(instance, mixed.tuning(random), events.append, time_limit=120, **options, **keeping)
        except InfeasibleError:
            assert not truth.plans
            return
        except NoScheduleError:
            assert options.get("method") == "split"
            return

    plan, best = truth.future(result), min(truth.plans, key=truth.rank)
    assert plan in truth.plans
    assert (result.cost, result.preferences) == (truth.cost(plan), truth.preferences(plan))
    assert max([result.bound, *(event["bound"] for event in events if event["event"] == "bound")]) <= truth.cost(best)
    shared_guests = shared_out(seen["whole"], {}) is not seen["whole"]
    assert result.status == "optimal" or options.get("method") == "split"
    assert result.second_opinion != "disagreed"
    assert not [warning for warning in result.warnings if "stopped" in warning]
    if result.preferences_proved:
        assert truth.rank(plan) == truth.rank(best)
    check_cuts(truth, seen["whole"], seen["log"])
    if not shared_guests:
        assert truth.rank(plan)[:3] == truth.rank(best)[:3] or options.get("method") == "split"
    if not shared_guests and not instance.notice:
        check_explanations(truth.instance, plan, explain(instance, result), truth.start, truth.past)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_bound_from_any_start(seed, monkeypatch):
    """A later stage begins with some schedule, and with upper levels that other cuts have proved."""
    random = Random(seed)
    instance = mixed.instance(random)
    varied = {"bound": random.choice(ENGINES), "prices": random.choice(["none", "patients+days", "agendas"])}
    settings = settings_from(
        {"relaxation": "capacity", "search": False, "workers": 1, **varied}, tuned(mixed.tuning(random))
    )
    job = prepare(instance, settings).job
    problem = with_preferences(job.problem, random.random() < 0.5)
    plans = [{instance.packets.index(packet): day for packet, day in plan.items()} for plan in valid_plans(instance)]
    plans = plans if shared_out(problem, {}) is problem else []
    days, floor = Days(problem, lab.cpsat, quick_agenda), problem.floor()
    best = min(map(problem.cost, plans), default=floor)
    mixed.hinder(monkeypatch, random)
    for _ in range(3 if plans else 0):
        proved = random.randrange(len(best))
        met = random.choice([0, proved])
        plan = random.choice([plan for plan in plans if problem.cost(plan)[:met] == best[:met]])
        schedule = Schedule(plan, days.check(plan, 10).agendas, problem.cost(plan))
        incumbent = Incumbent((*best[:proved], *floor[proved:]), schedule)
        lbbd(Context(replace(job, problem=problem), incumbent))
        assert incumbent.bound == best


def test_clingo_ends_every_round_where_levels_share_literals(forked):
    def rounds():
        for random in map(Random, range(100)):
            instance = mixed.plain(random)
            problem = Translation(instance).problem("priority", packing=False)
            problem = with_preferences(problem, True)
            master = Master(problem, Capacity(problem), arguments=settings_from({}).clingo_arguments)
            for _ in range(6):
                for packet, day in list(master.solve().best.dates().items())[:1]:
                    master.add([lab.Cut([day], [lab.OnDay(packet)])])

    process = multiprocessing.get_context("fork").Process(target=rounds, daemon=True)
    process.start()
    process.join(120)
    assert process.exitcode == 0


def watching(stage, seen):
    def watch(supervisor, problem, *others):
        seen.update(whole=problem, log=supervisor.log)
        return stage(supervisor, problem, *others)

    return watch


def check_cuts(truth, problem, log):
    number = {packet: k for k, packet in enumerate(truth.instance.packets)}
    for day in range(1, truth.instance.horizon + 1):
        cuts = [cut for cut in log.cuts if day in cut.days]
        for packets in {frozenset(number[p] for p in plan if plan[p] == day) for plan in truth.plans}:
            assert not any(map(Content(problem, packets).breaks, cuts))
    for plan in truth.plans if log.price_cuts else ():
        assert not broken(problem, log.price_cuts, {number[packet]: day for packet, day in plan.items()})
