"""The methods to compare with."""

from .._dates.master import Master
from .._model.encodings import Shown
from .._model.problem import Schedule, by_day
from .._problem.errors import InfeasibleError
from .._search.construction import repair
from .run import Run


def monolithic(run: Run) -> None:
    """One ASP program for dates, operators and times."""
    problem, board = run.problem, run.board

    def schedule(shown: Shown) -> Schedule:
        plan = shown.plan()
        tasks = {day: problem.tasks(packets, day) for day, packets in by_day(plan).items()}
        return Schedule(
            plan, {day: {t: shown.place(t, day) for t in own} for day, own in tasks.items()}, problem.cost(plan)
        )

    with board.timing("grounding"):
        capacity = run.capacity if problem.packing else None
        master = Master(problem, capacity, run.rules, run.settings.clingo_arguments, agendas=True)
    with board.timing("master"):
        best, finished = master.solve(
            on_bound=lambda bound: board.prove(bound, "clingo"),
            on_model=lambda shown: board.offer(schedule(shown), "clingo"),
        )
    if finished:
        if best is None:
            raise InfeasibleError
        board.prove(schedule(best).cost, "clingo")
        board.tell("answer", schedule(best), "clingo")


def monolithic_cpsat(run: Run) -> None:
    """One CP-SAT model for dates, operators and times."""
    from .whole_model import WholeModel

    problem, board = run.problem, run.board

    with board.timing("grounding"):
        whole = WholeModel(problem)
    with board.timing("master"):
        best = whole.optimise(
            run.settings.workers,
            run.settings.seed,
            on_schedule=lambda schedule: board.offer(schedule, "cpsat"),
            on_bound=lambda bound: board.prove(bound, "cpsat"),
        )
    board.tell("answer", best, "cpsat")


def split(run: Run) -> None:
    """Solve the master once, and drop what does not fit."""
    board, master = run.board, run.new_master()
    with board.timing("master"):
        best, _ = master.solve(on_bound=lambda bound: board.prove(bound, "clingo"))
    if best is None:
        raise InfeasibleError
    plan = best.plan()
    board.prove(run.problem.cost(plan), "clingo")
    checked = run.check(plan)
    board.tell("round", run.problem.cost(plan), "clingo", len(checked.failed), len(checked.unknown))
    with board.timing("repair"):
        if schedule := run.lawful(repair(run.appeal, run.random, plan, checked.agendas, refill=None)):
            board.tell("answer", schedule, "split")
