"""A first placing of a day's tasks. Under the paper's rules, the hard part is to pack the durations into the shifts."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from ...problem.day_rules import DayRules
from ...problem.packing import pack
from .placing import Placer
from .task_table import TaskTable

_SHIFTS_TRIED = 8


def prefill(rules: DayRules, day: int, table: TaskTable, placer: Placer, numbers: Sequence[int], packing: bool) -> bool:
    """Stack tasks for the placer, so that the hardest come first. Return False if the durations cannot be packed.

    With `packing`, each care unit's durations are first shared out among its shifts, and the tasks take those openings.
    """
    names = table.names
    visits = Counter(names[number].patient for number in numbers)
    openings: dict[tuple[int, int], list[int]] = defaultdict(list)
    durations = defaultdict(list)
    for number in numbers if packing else ():
        durations[names[number].unit].append(names[number].duration)
    packable = True
    for unit, items in durations.items():
        shifts = {index: shift.length for index, shift in enumerate(rules.shifts[day]) if shift.unit == unit}
        packed = pack(items, tuple(shifts.values()))
        packable &= packed is not None
        for index, contents in zip(shifts, packed or (), strict=False):
            for duration in contents:
                openings[unit, duration].append(index)
    left = []
    for number in sorted(numbers, key=lambda n: (not names[n].pinned, -visits[names[n].patient], -names[n].duration)):
        free = openings[names[number].unit, names[number].duration]
        tried = range(len(free) - 1, -1, -1 - len(free) // _SHIFTS_TRIED)
        if (taken := next((i for i in tried if placer.place_in(number, free[i])), None)) is None:
            left.append(number)
        else:
            del free[taken]
    for number in sorted(left, key=lambda n: (names[n].pinned, names[n].duration)):
        placer.add(number)
    return packable
