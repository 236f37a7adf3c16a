"""Branch-and-check: the days are checked inside one clingo search, each time it has chosen every date."""

import threading

import clingo

from .._dates.master import Master
from .._model.cuts import fewest_breaking
from .._model.encodings import Shown
from .._model.problem import by_day
from .._problem.errors import InfeasibleError
from .run import Run


def branch_and_check(run: Run) -> None:
    board, master = run.board, run.new_master()
    master.control.register_propagator(_DayChecker(run, master))

    def on_model(shown: Shown) -> None:
        board.offer(run.schedule(shown.plan(), run.decide(shown.plan(), run.check(shown.plan()))), "clingo")

    with board.timing("master"):
        best, _ = master.solve(on_bound=lambda bound: board.prove(bound, "clingo"), on_model=on_model)
    if best is None:
        raise InfeasibleError
    board.prove(run.problem.cost(best.plan()), "clingo")
    board.tell("answer", board.best, "clingo")


class _DayChecker(clingo.Propagator):
    """Nothing can be grounded during a search, so a cut is applied as a no-good over packets each time it is broken."""

    def __init__(self, run: Run, master: Master) -> None:
        self._run, self._master = run, master
        self._literals: dict[tuple[int, int], int] = {}
        self._lock = threading.Lock()

    def init(self, init: clingo.PropagateInit) -> None:
        self._literals = {date: init.solver_literal(literal) for date, literal in self._master.literals.items()}
        for literal in self._literals.values():
            init.freeze_literal(literal)
        init.check_mode = clingo.PropagatorCheckMode.Total

    def check(self, control: clingo.PropagateControl) -> None:
        run, is_true = self._run, control.assignment.is_true
        plan = {packet: day for (packet, day), literal in self._literals.items() if is_true(literal)}
        with self._lock:
            if not (nogoods := self._nogoods(plan)):
                checked = run.decide(plan, run.check(plan))
                run.board.tell("round", run.problem.cost(plan), "clingo", len(checked.failed), 0)
                run.cuts(plan, checked.failed)
                nogoods = self._nogoods(plan)
        for nogood in nogoods:
            if not control.add_nogood(nogood, lock=True) or not control.propagate():
                return

    def _nogoods(self, plan: dict[int, int]) -> list[list[int]]:
        problem, cuts = self._run.problem, self._run.board.cuts
        return [
            [self._literals[packet, day] for packet in fewest_breaking(problem, cut, packets)]
            for day, packets in by_day(plan).items()
            if (cut := cuts.broken(problem, day, packets))
        ]
