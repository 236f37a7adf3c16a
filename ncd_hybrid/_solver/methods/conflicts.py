"""When no schedule exists: a minimal set of pins that cannot hold together, and the fewest to give up."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count, islice

from ..._model.errors import InfeasibleError
from ..cuts.finders import quickxplain
from ..problem.incumbent import Incumbent
from ..problem.levels import Levels
from ..problem.problem import Pinned
from ..search.construction import Construction
from ..search.kernel.kernel import Kernel
from ..settings.settings import Settings
from ..workers.context import Context, Job
from .subproblems import Subproblems

_CONFLICTS_PER_ROUND = 20_000


def has_schedule(job: Job, most_rounds: int | None = None) -> bool | None:
    """Can the pins and the required packets all hold? None if so many rounds do not decide it.

    This is a Benders loop without a cost, over just the patients concerned.
    """
    problem = replace(job.problem, levels=Levels())
    if not job.user_rules:
        patients = {pin[0] for pin in problem.pins} | {problem.packets[k].patient for k in problem.required}
        problem = problem.narrowed({k: p.days for k, p in enumerate(problem.packets) if p.patient in patients})
    context = Context(replace(job, problem=problem), Incumbent(()))
    subproblems = Subproblems(context)
    master = context.new_master()
    for _ in islice(count(), most_rounds):
        best, finished = master.solve(conflicts=most_rounds and _CONFLICTS_PER_ROUND)
        if best is None:
            return False if finished else None
        dates = best.dates()
        checked = subproblems.check(dates)
        if most_rounds is None:
            checked = subproblems.decide(dates, checked)
        if not checked.failed:
            return None if checked.unknown else True
        master.add(subproblems.cuts(dates, checked))
    return None


class _Pins:
    """Asks whether some of the pins cannot hold together, so that a core finder can shrink them."""

    def __init__(self, job: Job, most_rounds: int | None) -> None:
        self._job = job
        self._most_rounds = most_rounds

    def fails(self, items: Sequence[Pinned]) -> bool:
        problem = self._job.problem
        problem = replace(problem, pins={pin: problem.pins[pin] for pin in items})
        return has_schedule(replace(self._job, problem=problem), self._most_rounds) is False


def clashing_pins(job: Job, most_rounds: int | None = None) -> list[Pinned]:
    """A minimal set of pins that leave a problem no schedule.

    It is empty if the problem has none without pins either.
    """
    oracle = _Pins(job, most_rounds)
    return [] if not job.problem.pins or oracle.fails([]) else quickxplain(sorted(job.problem.pins), oracle)[0]


def pins_to_drop(job: Job, firm: Collection[Pinned]) -> tuple[list[Pinned], list[Pinned]]:
    """Return the fewest pins without which the rest can hold, and an empty list.

    A `firm` pin may not be dropped. If one is in a clash, return an empty list and that clash instead. Each clash that
    is found must lose a pin, so the fewest pins that meet all clashes so far are dropped, until no clash is left.
    """
    pins, patients = job.problem.pins, {pin[0] for pin in job.problem.pins}
    if not pins:
        return [], []
    problem = job.problem.narrowed({k: p.days for k, p in enumerate(job.problem.packets) if p.patient in patients})
    clashes = [[pin] for pin in pins if not problem.givers(*pin)]
    while not (refused := [clash for clash in clashes if any(pin in firm for pin in clash)]):
        dropped = _fewest_meeting(clashes)
        rest = replace(problem, pins={pin: task for pin, task in pins.items() if pin not in dropped})
        if Construction(Kernel(rest, 0)).construct(rest.promised_days):
            return dropped, []
        smaller = Job(rest, Settings(workers=1), None, job.names)
        if has_schedule(smaller) or not (clash := clashing_pins(smaller)):
            return dropped, []
        clashes.append(clash)
    return [], refused[0]


def _fewest_meeting(clashes: Sequence[Sequence[Pinned]]) -> list[Pinned]:
    """A smallest set that has a pin of each clash. Of pins that lie in the same clashes, only the latest is tried."""
    forced = sorted({clash[0] for clash in clashes if len(clash) == 1})
    if not (left := [clash for clash in clashes if not any(pin in forced for pin in clash)]):
        return forced
    smallest = min(left, key=len)
    by_day = sorted(smallest, key=lambda pin: pin[2])
    choices = {tuple(pin in clash for clash in left): pin for pin in by_day}.values()
    options = ([pin, *_fewest_meeting([clash for clash in left if pin not in clash])] for pin in choices)
    return [*forced, *min(options, key=len)]


def name_conflict(context: Context) -> None:
    raise InfeasibleError(describe_conflict(context.job, clashing_pins(context.job)))


def describe_conflict(job: Job, pins: Sequence[Pinned] | None) -> str:
    """The message for a problem that has no schedule.

    `pins` are those that clash, or None if there was no time to find them.
    """
    problem, names = job.problem, job.names
    if job.user_rules and (pins == [] or not problem.pins):
        return f"{job.user_rules.path}: no schedule can meet these rules"
    rules = f" under the rules in {job.user_rules.path}" if job.user_rules else ""
    if not pins:
        return f"no schedule keeps all of the pins{rules}; a longer --time-limit would name those that clash"
    lines = [f"  {names.appointment(*pin)} (pinned)" for pin in pins]
    if len(lines) > 1:
        return "\n".join(
            [f"these appointments cannot all hold together{rules}; without any one, the rest can:", *lines]
        )
    check = "Check the patient's absences, that day's shifts, any service that must follow, and that it was not given."
    return "\n".join([f"this appointment cannot hold{rules}:", *lines, names.windows(*pins[0]) or check])
