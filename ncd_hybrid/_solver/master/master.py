"""The clingo master: grounded once, kept alive, and given no-goods as they are found."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from random import Random
from typing import Any, NamedTuple

import clingo

from ..problem.capacity import Capacity
from ..problem.cuts import Cut
from ..problem.encodings import Shown, control_with
from ..problem.levels import Cost, Levels
from ..problem.price_cuts import PriceCut
from ..problem.problem import Dates, Problem
from .facts import cut_facts, master_parts, price_facts
from .user_rules import UserRules, split_constants

_CONFLICTS_TO_ACCEPT = 1000


class MasterAnswer(NamedTuple):
    """The best answer set found. If the search `finished`, it is optimal, or None because there is none."""

    best: Shown | None
    finished: bool


class Master:
    """The choice of dates as an ASP program. With `capacity` it has the rows that relax the days.

    With `agendas` it chooses operators and times too, which is the paper's monolithic form. clingo's heuristics draw no
    random numbers, but break ties by the order of the atoms. So any `seed` but 0 shuffles the facts, which gives
    another search of the same program.
    """

    def __init__(
        self,
        problem: Problem,
        capacity: Capacity | None = None,
        rules: UserRules | None = None,
        arguments: Sequence[str] = (),
        agendas: bool = False,
        seed: int = 0,
    ) -> None:
        parts = master_parts(problem, capacity, rules, agendas)
        facts = list(chain(*parts.values()))
        if seed:
            Random(seed).shuffle(facts)
        self.problem = problem
        self.control = control_with([*parts, "cuts", "witness"], facts, split_constants(arguments)[1])
        if rules:
            rules.add_to(self.control)
        self.control.ground([("base", [])])
        self.last_batch: dict[Cut, list[str]] = {}
        """The facts of each cut that was added last."""
        self._batches = 0
        self._priced = 0
        self._has_rules = rules is not None

    def add(self, cuts: Sequence[Cut], part: str = "nogoods") -> None:
        """Ground some cuts into the living program."""
        if cuts:
            self.last_batch = dict(zip(cuts, cut_facts(self._batches + 1, cuts), strict=True))
            self._ground(chain(*self.last_batch.values()), "conditions", part)

    def know(self, priced: Sequence[PriceCut]) -> None:
        """Take the list of all price cuts so far, and ground those that are new."""
        if len(priced) > self._priced:
            self._ground(price_facts(self._batches + 1, priced[self._priced :]), "prices")
            self._priced = len(priced)

    def _ground(self, facts: Iterable[str], *parts: str) -> None:
        self._batches += 1
        name, batch = f"batch{self._batches}", [clingo.Number(self._batches)]
        self.control.add(name, [], "\n".join(facts))
        self.control.ground([(name, []), *((part, batch) for part in parts)])

    def solve(
        self,
        conflicts: int | None = None,
        on_bound: Callable[[Cost], None] | None = None,
        on_model: Callable[[Shown], None] | None = None,
    ) -> MasterAnswer:
        """Search for the best dates, for at most so many `conflicts`."""
        found: list[Sequence[clingo.Symbol]] = []
        levels = len(self.problem.levels)

        def model(answer: clingo.Model) -> bool:
            found[:] = [answer.symbols(shown=True)]
            if on_model:
                on_model(Shown(found[0]))
            return bool(levels)

        def lower(bounds: Sequence[int]) -> None:
            """Pass on a lower bound, if its levels are known.

            Before its first model, clingo leaves out the upper ones.
            """
            known = (found or levels == 1) and self._settings.parallel_mode.partition(",")[0] == "1"
            if on_bound and known:
                on_bound((*bounds, *[0] * levels)[:levels])

        self._configure("opt", 0, conflicts)
        result = self.control.solve(on_model=model, on_unsat=lower)
        return MasterAnswer(Shown(found[0]) if found else None, result.exhausted or (bool(found) and not levels))

    def improve(self, dates: Dates, free: Collection[int], conflicts: int) -> MasterAnswer:
        """The best dates that differ from these only in the `free` packets, and cost no more."""
        solver: Any = self.control.configuration.solver
        strategy = solver.opt_strategy
        found: list[Sequence[clingo.Symbol]] = []
        self._configure(",".join(["opt", *map(str, self.problem.cost(dates))]), 0, conflicts)
        solver.opt_strategy = "bb"  # usc gives no model until the end, and this search is mostly cut short
        try:
            result = self.control.solve(self.fixing(dates, free), on_last=lambda m: found.append(m.symbols(shown=True)))
        finally:
            solver.opt_strategy = strategy
        return MasterAnswer(Shown(found[0]) if found else None, result.exhausted)

    def accepts(self, dates: Dates) -> bool:
        """Has the program an answer set with these dates? False is always proved, and True may not be.

        Under the rows on time windows it must still choose operators, and that search is cut short.
        """
        self._configure("enum", 1, None if self._has_rules else _CONFLICTS_TO_ACCEPT)
        known = all(date in self.literals for date in dates.items())
        return known and not self.control.solve(self.fixing(dates)).unsatisfiable

    def fixing(self, dates: Dates, but: Collection[int] = ()) -> list[int]:
        """The assumptions that hold every packet, but some, to these dates."""
        return [lit if dates.get(k) == day else -lit for (k, day), lit in self.literals.items() if k not in but]

    @cached_property
    def literals(self) -> dict[tuple[int, int], int]:
        atoms = ((atom.symbol.arguments, atom.literal) for atom in self.control.symbolic_atoms.by_signature("at", 2))
        return {(packet.number, day.number): literal for (packet, day), literal in atoms if literal}

    @property
    def _settings(self) -> Any:
        return self.control.configuration.solve

    def _configure(self, mode: str, models: int, conflicts: int | None) -> None:
        settings = self._settings
        settings.opt_mode, settings.models = mode, str(models)
        settings.solve_limit = f"{'umax' if conflicts is None else min(conflicts, 2**31)},umax"


def is_answer_set(problem: Problem, dates: Dates, user_rules: UserRules | None, cuts: Sequence[Cut] = ()) -> bool:
    """Does the master allow the dates of a schedule, under a user's rules and these no-goods?

    The rows on time windows are left out. The agendas show that they hold, and clingo would have to search for that.
    """
    master = Master(replace(problem.with_just(dates), levels=Levels()), Capacity(problem, windows=False), user_rules)
    master.add(cuts)
    return master.solve().best is not None
