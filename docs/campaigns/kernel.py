"""Moves a second and memory of the search's kernel, as a clinic grows: python docs/campaigns/kernel.py [PATIENTS...]"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor

import psutil

from ncd_hybrid import generate
from ncd_hybrid._solver.problem.pruning import pruned
from ncd_hybrid._solver.problem.translation import Translation
from ncd_hybrid._solver.search.construction import Construction
from ncd_hybrid._solver.search.kernel.kernel import Kernel
from ncd_hybrid._solver.search.penalties import follow
from ncd_hybrid._solver.tuning import AnnealingTuning

SECONDS, TEMPERATURE = 5, 0.05


def measure(patients: int) -> str:
    instance = generate(patients=patients, days=91, clinic=True, load=1.0, seed=1)
    problem = pruned(Translation(instance).problem("priority", packing=True))
    memory, began = psutil.Process().memory_info().rss, time.perf_counter()
    kernel = Kernel(problem, seed=0)
    construction = Construction(kernel)
    construction.construct({})
    setup = time.perf_counter() - began
    follow(kernel, None, AnnealingTuning())
    annealer = kernel.annealer(construction.order, problem.levels[-1], 1)
    moves, began = 0, time.perf_counter()
    while (seconds := time.perf_counter() - began) < SECONDS:
        moves += annealer.run(100, TEMPERATURE)
    megabytes = (psutil.Process().memory_info().rss - memory) / 1e6
    return f"| {patients:,} | {len(problem.packets):,} | {setup:.2f} | {moves / seconds:,.0f} | {megabytes:.0f} |"


if __name__ == "__main__":
    print("| Patients | Packets | First schedule, s | Moves a second | Memory, MB |\n| --- | --- | --- | --- | --- |")
    for size in map(int, sys.argv[1:] or ("300", "3000")):
        with ProcessPoolExecutor(1) as fresh:
            print(fresh.submit(measure, size).result())
