"""The clingo master: its bounds, its neighbourhoods, and a user's rules and options for it."""

import pytest
from brute_force import cost, plan_of, valid_plans
from exactness import assert_exact
from support import tiny

from ncd_hybrid import InfeasibleError, InputError, solve
from ncd_hybrid._solver.master.master import Master
from ncd_hybrid._solver.problem.capacity import Capacity
from ncd_hybrid._solver.problem.pruning import pruned
from ncd_hybrid._solver.problem.translation import Translation

pytestmark = pytest.mark.usefixtures("in_process")


@pytest.mark.parametrize("option", ["--opt-strategy=usc", "--opt-strategy=bb,inc", "--parallel-mode=2"])
def test_clingos_running_bounds_are_true(option):
    """Some of these have a top level that is constant, which clingo passes over in silence."""
    for instance in map(tiny, range(120, 260)):
        problem, bounds = pruned(Translation(instance).problem("priority", packing=True)), []
        best, _ = Master(problem, Capacity(problem), arguments=[option]).solve(on_bound=bounds.append)
        assert max(bounds, default=()) <= problem.cost(best.dates())


def test_a_neighbourhood_in_the_living_master_leaves_its_optimum_alone():
    for instance in map(tiny, range(40)):
        problem = pruned(Translation(instance).problem("priority", packing=True))
        master = Master(problem, Capacity(problem), arguments=["--opt-strategy=usc"])
        best = problem.cost(master.solve().best.dates())
        assert master.improve({}, {0, 1}, 1000).best.dates().keys() <= {0, 1}
        assert problem.cost(master.improve({}, range(9), 1000).best.dates()) == best
        assert problem.cost(master.solve().best.dates()) == best


@pytest.mark.parametrize("options", [{}, {"bound": "none"}, {"method": "monolithic"}, {"method": "branch-and-check"}])
def test_rules_are_obeyed_and_bounds_stay_true(tmp_path, options):
    (rules := tmp_path / "extra.lp").write_text(
        'busy(D) :- appointment("p0", _, D).\n:- busy(D), appointment(p1, _, D).\n:- unscheduled(_, k0).\n'
    )
    for instance in map(tiny, range(20)):
        allowed = [
            plan
            for plan in valid_plans(instance)
            if instance.packets[0] in plan
            if not {d for p, d in plan.items() if p.patient == "p0"} & {d for p, d in plan.items() if p.patient == "p1"}
        ]
        if allowed:
            result = solve(instance, rules=rules, **options)
            assert plan_of(instance, result) in allowed
            assert result.cost == result.bound == min(cost(instance, plan) for plan in allowed)
        else:
            with pytest.raises(InfeasibleError, match="no schedule can meet these rules"):
                solve(instance, rules=rules, **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (":- sheduled(_,_,1).", "line 1: unknown predicate 'sheduled/3'; did you mean 'scheduled/3'"),
        ("\n:- scheduled(P,_,1) Q.", "line 2"),
        ("scheduled(p0,k0,1).", "cannot be derived"),
        (":~ scheduled(_,_,D). [D]", "objective cannot be changed"),
        ("#script (python)\n#end.", "#script"),
        (":- not day(X).", "unsafe"),
    ],
)
def test_faulty_rules_are_reported(tmp_path, text, message):
    (rules := tmp_path / "extra.lp").write_text(text)
    with pytest.raises(InputError, match=f"(?s)extra.lp.*{message}"):
        solve(tiny(0), rules=rules)


@pytest.mark.parametrize("options", [["-t", "2"], ["-c", "r=7"], ["--const=r=7", "--configuration", "crafty"]])
def test_clingos_options_as_people_type_them(options):
    assert_exact(range(20, 26), clingo=options, relaxation="capacity", bound="none")


def test_a_users_constants_are_theirs_alone(tmp_path):
    (rules := tmp_path / "extra.lp").write_text("#const r=7. #const missed=r-6. #const p0=1. :- scheduled(_,_,missed).")
    for instance in map(tiny, range(20, 30)):
        for day, options in ((1, []), (2, ["-c", "r=8"])):
            result = solve(instance, rules=rules, clingo=options, relaxation="capacity", bound="none", time_limit=None)
            assert result.cost == min(cost(instance, p) for p in valid_plans(instance) if day not in p.values())
