"""What each part of the kernel's move gains, by switching it off: python docs/campaigns/moves.py FILE..."""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product
from statistics import fmean, stdev

from ncd_hybrid import read
from ncd_hybrid._solver.problem.capacity import Capacity
from ncd_hybrid._solver.problem.incumbent import Incumbent
from ncd_hybrid._solver.problem.problem import Problem
from ncd_hybrid._solver.problem.pruning import pruned
from ncd_hybrid._solver.problem.translation import Translation
from ncd_hybrid._solver.search.annealing import Annealing
from ncd_hybrid._solver.search.clock import WorkClock
from ncd_hybrid._solver.search.construction import Construction
from ncd_hybrid._solver.search.kernel.kernel import Kernel
from ncd_hybrid._solver.tuning import AnnealingTuning

SECONDS, SEEDS = 1, range(5)
OFF = {
    **dict.fromkeys(("pushes", "longest_run", "ejections", "forcings", "deepest_need", "callers_seen"), 0),
    **dict.fromkeys(("focus", "retiming", "reordering", "fit", "strain", "distance"), 0),
    **dict.fromkeys(("trials", "days_tried"), 1),
}
"""For each of the kernel's parameters, the value that switches its part of the move off."""


@cache
def problem_in(file: str) -> Problem:
    return pruned(Translation(read(file)).problem("count", packing=True))


def missed(run: tuple[str | None, str, int]) -> int:
    """The packets that are left out after one anneal."""
    parameter, file, seed = run
    problem = problem_in(file)
    construction = Construction(kernel := Kernel(problem, seed))
    incumbent = Incumbent(problem.floor(), start := construction.construct({}))
    if parameter:
        setattr(kernel.parameters, parameter, OFF[parameter])
    annealing = Annealing(construction, Capacity(problem), incumbent, WorkClock(real=True), math.inf, AnnealingTuning())
    return annealing.anneal(start, SECONDS, lambda: False).cost[-1]


if __name__ == "__main__":
    cases = list(product(sys.argv[1:], SEEDS))
    runs = [(parameter, *case) for case in cases for parameter in (None, *OFF)]
    with ProcessPoolExecutor() as pool:
        costs = dict(zip(runs, pool.map(missed, runs), strict=True))
    print("| Switched off | More packets missed, % | Standard error |\n| --- | --- | --- |")
    for parameter in OFF:
        rises = [100 * (costs[parameter, *case] / costs[None, *case] - 1) for case in cases]
        print(f"| `{parameter}` | {fmean(rises):.1f} | {stdev(rises) / len(rises) ** 0.5:.1f} |")
