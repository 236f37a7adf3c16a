"""What a lost day costs in a local replan: python docs/campaigns/local.py CLINIC PLAN [DAYS]

Each of the busiest operators in turn loses their fullest day of the plan's second and third weeks. A time is that of
the whole command.
"""

import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median

import ncd_hybrid

HEADING = """\
| Lost days | Seconds: median and longest | Hit | Upset | Most upset beyond twice those hit | Packets lost |
| --- | --- | --- | --- | --- | --- |"""


def lost_days(plan: ncd_hybrid.Result, count: int) -> list[tuple[str, int]]:
    loads = Counter((a.operator, a.day) for a in plan.appointments if 7 < a.day <= 21)
    fullest: dict[str, int] = {}
    for (operator, day), _ in loads.most_common():
        fullest.setdefault(operator, day)
    return list(fullest.items())[:count]


def times(result: ncd_hybrid.Result) -> set[tuple[str, str, int, int]]:
    return {(a.patient, a.service, a.day, a.start) for a in result.appointments}


def measure(clinic: ncd_hybrid.Instance, plan_file: str, operator: str, day: int) -> tuple[float, int, int, int]:
    """The seconds, the patients who are hit, those who are upset, and the packets that are lost."""
    with tempfile.TemporaryDirectory() as folder:
        ill, new = Path(folder, "ill.json"), Path(folder, "new.json")
        ncd_hybrid.write(
            replace(clinic, closures=(*clinic.closures, ncd_hybrid.Closure(day, day, None, operator))), ill
        )
        options = ["--keep", plan_file, "--from", str(day), "--local", "-o", new]
        began = time.monotonic()
        subprocess.run([sys.executable, "-m", "ncd_hybrid", "solve", ill, *options], check=True, capture_output=True)
        seconds, before, after = time.monotonic() - began, *map(ncd_hybrid.read_result, (plan_file, new))
    hit = {a.patient for a in before.appointments if (a.operator, a.day) == (operator, day)}
    upset = {patient for patient, *_ in times(before) - times(after)}
    return seconds, len(hit), len(upset), sum(after.cost) - sum(before.cost)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    instance, count = ncd_hybrid.read(sys.argv[1]), int(sys.argv[3]) if sys.argv[3:] else 8
    runs = [measure(instance, sys.argv[2], *each) for each in lost_days(ncd_hybrid.read_result(sys.argv[2]), count)]
    seconds, hit, upset, lost = zip(*runs, strict=True)
    most = max(own - 2 * n for n, own in zip(hit, upset, strict=True))
    means = f"{fmean(hit):.1f} | {fmean(upset):.1f} | {most} | {fmean(lost):.1f}"
    print(f"{HEADING}\n| {len(runs)} | {median(seconds):.1f}, {max(seconds):.1f} | {means} |")
