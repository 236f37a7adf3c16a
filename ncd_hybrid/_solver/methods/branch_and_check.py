"""Branch-and-check: the days are checked inside one clingo search, each time it has chosen every date."""

import threading

import clingo

from ..._model.errors import InfeasibleError
from ..master.master import Master
from ..problem.cuts import fewest_breaking
from ..problem.encodings import Shown
from ..problem.problem import by_day
from ..workers.context import Context
from .narration import tell_literals
from .subproblems import Subproblems


def branch_and_check(context: Context) -> None:
    incumbent = context.incumbent
    subproblems = Subproblems(context)
    master = context.new_master()
    master.control.register_propagator(_DayChecker(context, subproblems, master))

    def on_model(shown: Shown) -> None:
        dates = shown.dates()
        incumbent.offer(subproblems.schedule(dates, subproblems.decide(dates, subproblems.check(dates))), "clingo")

    with context.timing("master"):
        best, _ = master.solve(on_bound=lambda bound: incumbent.prove(bound, "clingo"), on_model=on_model)
    if best is None:
        raise InfeasibleError
    incumbent.prove(context.problem.cost(best.dates()), "clingo")


class _DayChecker(clingo.Propagator):
    """A propagator that checks the days. It cannot ground a cut, so it adds a no-good each time that one is broken."""

    def __init__(self, context: Context, subproblems: Subproblems, master: Master) -> None:
        self._context = context
        self._subproblems = subproblems
        self._master = master
        self._literals: dict[tuple[int, int], int] = {}
        self._lock = threading.Lock()

    def init(self, init: clingo.PropagateInit) -> None:
        self._literals = {date: init.solver_literal(literal) for date, literal in self._master.literals.items()}
        for literal in self._literals.values():
            init.freeze_literal(literal)
        init.check_mode = clingo.PropagatorCheckMode.Total

    def check(self, control: clingo.PropagateControl) -> None:
        subproblems = self._subproblems
        is_true = control.assignment.is_true
        dates = {packet: day for (packet, day), literal in self._literals.items() if is_true(literal)}
        with self._lock:
            if not (nogoods := self._nogoods(dates)):
                checked = subproblems.decide(dates, subproblems.check(dates))
                subproblems.report_round(dates, "clingo", checked)
                subproblems.cuts(dates, checked)
                nogoods = self._nogoods(dates)
        for nogood in nogoods:
            if not control.add_nogood(nogood, lock=True) or not control.propagate():
                return

    def _nogoods(self, dates: dict[int, int]) -> list[list[int]]:
        problem, cuts = self._context.problem, self._context.cuts
        nogoods = []
        for day, packets in by_day(dates).items():
            if cut := cuts.broken(problem, day, packets):
                breaking = fewest_breaking(problem, cut, packets)
                tell_literals(self._context, cut, day, breaking)
                nogoods.append([self._literals[packet, day] for packet in breaking])
        return nogoods
