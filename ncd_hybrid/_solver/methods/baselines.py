"""The methods to compare with."""

from ..._model.errors import InfeasibleError
from ..master.master import Master
from ..problem.encodings import Shown
from ..problem.problem import Schedule, by_day
from ..workers.context import Context
from .repairs import Repairs
from .subproblems import Subproblems


def monolithic(context: Context) -> None:
    """One ASP program for dates, operators and times."""
    problem, incumbent = context.problem, context.incumbent

    def schedule(shown: Shown) -> Schedule:
        dates = shown.dates()
        tasks = {day: problem.tasks(packets, day) for day, packets in by_day(dates).items()}
        return Schedule(
            dates, {day: {t: shown.place(t, day) for t in own} for day, own in tasks.items()}, problem.cost(dates)
        )

    with context.timing("grounding"):
        capacity = context.capacity if problem.packing else None
        arguments, seed = context.settings.clingo_arguments, context.settings.seed
        master = Master(problem, capacity, context.user_rules, arguments, agendas=True, seed=seed)
    with context.timing("master"):
        best, finished = master.solve(
            on_bound=lambda bound: incumbent.prove(bound, "clingo"),
            on_model=lambda shown: incumbent.offer(schedule(shown), "clingo"),
        )
    if finished:
        if best is None:
            raise InfeasibleError
        incumbent.prove(schedule(best).cost, "clingo")


def monolithic_cpsat(context: Context) -> None:
    """One CP-SAT model for dates, operators and times."""
    from .whole_model import WholeModel

    problem, incumbent = context.problem, context.incumbent

    with context.timing("grounding"):
        whole = WholeModel(problem)
    with context.timing("master"):
        whole.optimise(
            context.settings.workers,
            context.settings.seed,
            on_schedule=lambda schedule: incumbent.offer(schedule, "cpsat"),
            on_bound=lambda bound: incumbent.prove(bound, "cpsat"),
        )


def split(context: Context) -> None:
    """Solve the master once, and drop what does not fit."""
    incumbent = context.incumbent
    master = context.new_master()
    with context.timing("master"):
        best, _ = master.solve(on_bound=lambda bound: incumbent.prove(bound, "clingo"))
    if best is None:
        raise InfeasibleError
    dates = best.dates()
    incumbent.prove(context.problem.cost(dates), "clingo")
    subproblems = Subproblems(context)
    checked = subproblems.check(dates)
    subproblems.report_round(dates, "clingo", checked)
    incumbent.offer(Repairs(context).repaired(dates, checked, refill=None), "split")
