"""A proof's rows that limit a day before any has failed: knapsacks, choices of loads, and spans of time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ..._checking.proofs.days import DaySearch, earliest, latest
from ..._model import proof
from ..._model.instance import Instance
from ..._model.proof import Choice, Group
from ..problem.capacity import Limit
from ..problem.packing import packing_rows
from ..problem.windows import TaskKind, TimeWindow, window_rows
from ..prover.loads import fullest
from .program import Program

PatientService = tuple[str, str]


def limit_units(program: Program, days: DaySearch, day: int, appointments: Sequence[PatientService]) -> None:
    units: dict[str, dict[int, list[PatientService]]] = defaultdict(lambda: defaultdict(list))
    for patient, name in appointments:
        units[days.services[name].care_unit][days.services[name].duration].append((patient, name))
    for unit, own in units.items():
        lengths = sorted(shift.end - shift.start for shift in days.shifts[day].values() if shift.care_unit == unit)
        _limit_unit(program, day, dict(sorted(own.items())), tuple(lengths))


def _limit_unit(program: Program, day: int, own: Mapping[int, list[PatientService]], lengths: tuple[int, ...]) -> None:
    """Add the rows on one care unit's day. `own` has its appointments by duration."""
    durations, asked = tuple(own), list(map(len, own.values()))
    if durations[-1] > max(lengths, default=0):  # the search that should have closed the day gave up
        return
    rows = packing_rows(durations, lengths)
    rows = tuple(row for row in rows if sum(w * n for w, n in zip(row.weights, asked, strict=True)) > row.most)
    if not rows:
        return
    groups = tuple(program.group(Group(day, tuple(each))) for each in own.values())
    for row in rows:
        program.add(proof.Knapsack(tuple(pair for pair in zip(groups, row.weights, strict=True) if pair[1])))
    limits = [Limit(dict(zip(durations, row.weights, strict=True)), row.most) for row in rows]
    demands = [own for own in program.checker.demands(groups) if own] if len(groups) > 1 else []
    if demands and (loads := fullest(demands, durations, limits)):
        program.choose(Choice(groups, tuple(row.weights for row in rows), tuple(loads)))


def limit_spans(program: Program, instance: Instance, days: DaySearch, day: int, own: Sequence[PatientService]) -> None:
    """Add the rows on a day's time windows.

    Appointments with the same duration, equipment and windows are one group.
    """
    kinds: dict[TaskKind, list[PatientService]] = defaultdict(list)
    for patient, name in own:
        duration, openings = days.services[name].duration, sorted(days.openings(patient, name, day).items())
        spans = tuple(TimeWindow(shift, earliest(starts), latest(starts) + duration) for shift, starts in openings)
        equipment = tuple(n for n, kind in enumerate(instance.equipment) if name in kind.services)
        kinds[TaskKind(0, duration, spans, equipment)].append((patient, name))
    copies = tuple(kind.count for kind in instance.equipment)
    rows = window_rows({kind: len(each) for kind, each in kinds.items()}, copies)
    groups = {kind: program.group(Group(day, tuple(kinds[kind]))) for row in rows for kind, _ in row.weights}
    for name in groups.values():
        program.add(proof.Shifts(name))
    for row in rows:
        shared = None
        if len({shift for _, shift in row.weights}) > 1:
            common = set.intersection(*(set(kind.resources) for kind, _ in row.weights))
            shared = instance.equipment[min(common, key=copies.__getitem__)].name
        program.add(
            proof.SpanKnapsack(tuple((groups[kind], shift, w) for (kind, shift), w in row.weights.items()), shared)
        )
