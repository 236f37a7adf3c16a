"""A second opinion agrees with a true proof, and undoes a false one."""

import pytest
from brute_force import optimum
from exactness import assert_exact
from support import tiny

from ncd_hybrid import solve
from ncd_hybrid._solver.methods import jobs

pytestmark = pytest.mark.usefixtures("in_process")


@pytest.mark.parametrize("options", [{}, {"bound": "none"}, {"bound": "highs"}, {"method": "monolithic"}])
def test_a_second_opinion_agrees(options):
    results = assert_exact([*range(8), *range(1020, 1026)], second_opinion=True, **options)
    assert {result.second_opinion for result in results} == {"agreed"}


def test_a_second_opinion_undoes_a_false_proof(monkeypatch, forked):
    def credulous(context):
        context.incumbent.prove(context.incumbent.schedule.cost, "prover")

    monkeypatch.setattr(jobs, "run_method", credulous)
    results = {seed: solve(tiny(seed), second_opinion=True, workers=1) for seed in range(25)}
    assert all(result.cost == optimum(tiny(seed)) for seed, result in results.items())
    assert any(result.second_opinion == "disagreed" and result.warnings for result in results.values())
