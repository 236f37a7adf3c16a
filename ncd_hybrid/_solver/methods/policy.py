"""What each core does next. docs/method.md describes the same steps in the same order.

One core runs the exact method and the others search. With one worker, that core also takes the search's turns.
"""

import time
from collections.abc import Sequence
from functools import cached_property
from typing import Literal

from ..benders import ProposedDates
from ..problem.cuts import Cut
from ..problem.levels import Cost
from ..problem.problem import Dates
from ..prover.guide import GuideFinder, nearly_met
from ..search.clock import WorkClock
from ..search.search import Search
from ..tuning import SIZES, TURNS
from ..workers.context import Context
from .masters import ClingoMaster, ProverMaster, proposed
from .price_rounds import PriceRounds
from .watches import Attempts, ClingoWatch


class ExactCore:
    """The master problem of the default method: clingo for as long as its proof moves, and then the prover."""

    def __init__(self, context: Context, search: "SearchCore") -> None:
        self._context = context
        self._incumbent = context.incumbent
        self._search = search
        self._conflicts = max(TURNS.clingo_conflicts, context.problem.size // 2)
        size = context.problem.size * (SIZES.windowed if context.capacity.windows else 1)
        self._clingo = ClingoMaster(context) if size <= SIZES.grounded or context.user_rules else None
        self._attempts: list[Attempts] = []
        self._prover = ProverMaster(context, self._new_attempts, self._clingo)
        self._turn: Literal["clingo", "prover"] = "clingo" if self._clingo else "prover"

    def solve(self) -> ProposedDates | None:
        context = self._context
        while not self._incumbent.closed:
            source = self._turn
            dates = self._clingos_turn() if source == "clingo" else self._provers_turn()
            if dates is None or context.problem.cost(dates) > self._incumbent.bound:
                self._search.take_turn()
            if dates is not None:
                return proposed(context, dates, source)
        return None

    def add(self, cuts: Sequence[Cut]) -> None:
        """The prover reads the context's cuts for itself."""
        if self._clingo:
            self._clingo.add(cuts)

    def _clingos_turn(self) -> Dates | None:
        """clingo keeps the turn while it finishes its rounds. Its last model is often best on the upper levels."""
        assert self._clingo
        if self._context.beside_search and not (self._context.user_rules or self._context.capacity.windows):
            dates, finished = self._clingo.optimise(TURNS.rising_conflicts, ClingoWatch(self._context))
        else:
            dates, finished = self._clingo.optimise(self._conflicts)
        if not finished:
            self._turn = "prover"
        return dates

    def _provers_turn(self) -> Dates | None:
        """On a large problem the guide comes first. The prover then waits while the search narrows a wide gap."""
        context = self._context
        if exact_core_guides(context):
            # The search would drop clingo's nearly best dates to round a rough guide, and seldom regain them.
            rough = not (self._clingo and nearly_met(self._incumbent))
            with context.timing("prover"):
                self._search.find_guides(rough=rough)
        if any(attempts.ended == "bound stalled" for attempts in self._attempts):
            self._search.help_while_narrowing(0)
        elif exact_core_guides(context):
            self._search.help_while_narrowing(TURNS.wide_gap)
        if self._incumbent.closed:
            return None
        dates = self._prover.propose()
        proved = dates is not None and context.problem.cost(dates) <= self._incumbent.bound
        if context.user_rules and not proved:  # only clingo reads them
            self._turn = "clingo"
            self._conflicts *= 4
        return dates

    def _new_attempts(self, last_level: bool) -> Attempts:
        self._attempts.append(Attempts(self._context, last_level))
        return self._attempts[-1]


class SearchCore:
    """Rounds of annealing, each twice as long as the last. Between them come the guides and the neighbourhoods."""

    def __init__(self, context: Context, number: int) -> None:
        self._context = context
        self._incumbent = context.incumbent
        self._number = number
        self._clock = WorkClock(real=context.settings.workers > 1)
        proving = context.settings.bound != "none"
        sharpen = PriceRounds(context).bound if proving and context.settings.prices == "auto" else None
        self._guides = GuideFinder(context.capacity, context.incumbent, proving, sharpen)
        self._tried_roughly = False
        self._guided_from: Cost | None = None
        self._first_round = TURNS.first_round_seconds + TURNS.round_seconds_per_packet * len(context.problem.packets)
        self._round = self._first_round
        self._stalled = False
        self._turn = 0.0
        self._owed = 0.0
        """The seconds that the neighbourhoods have before the next round."""
        self._reward = 0.0
        """The seconds that they earn for each unit that they gain."""

    def run(self) -> None:
        while not self._incumbent.closed:
            self._wait()
            self.step()

    def take_turn(self) -> None:
        """With one worker, the search has a turn whenever the proof stalls. Each turn is longer than the last."""
        if self._context.settings.search and self._context.settings.workers == 1 and self._incumbent.schedule:
            self._turn += TURNS.turn_rounds * self._first_round
            end = self._clock.now() + self._turn
            with self._context.timing("search"):
                while self._clock.now() < end and not self._incumbent.closed:
                    self.step()

    def help_while_narrowing(self, narrow: int) -> None:
        """Search until the gap is this narrow, or stops narrowing. Annealing is left to any other core."""
        patience = max(TURNS.searching_seconds, TURNS.searching_seconds_per_choice * self._context.problem.size)
        gap, changed = self._incumbent.gap, self._clock.now()
        with self._context.timing("search"):
            while self._incumbent.gap > narrow and self._clock.now() - changed < patience:
                if self._context.settings.workers > 1:
                    self._search.solve_neighbourhood()
                else:
                    self.step()
                if self._incumbent.gap != gap:
                    gap, changed = self._incumbent.gap, self._clock.now()

    def step(self) -> None:
        context = self._context
        guiding = self._number <= 1 and can_guide(context) and not exact_core_guides(context)
        if context.user_rules or self._owed > TURNS.least_neighbourhood_seconds:
            self._solve_neighbourhood()
        else:
            if guiding and self._round >= TURNS.unguided_seconds:
                wanted = self._stalled or self._incumbent.gap > TURNS.unbounded_gap
                self.find_guides(exact=wanted and self._round >= TURNS.roughly_guided_seconds)
            self._anneal()

    def find_guides(self, *, rough: bool = True, exact: bool = True) -> None:
        """The rough guide, and then the exact one. That is found again if a level costs more than it supposed."""
        incumbent = self._incumbent
        if rough and incumbent.guide is None and not self._tried_roughly:
            self._tried_roughly = True
            self._guides.find_roughly()
            if self._number == 0 and exact:
                self.take_turn()
        settled = incumbent.bound[: incumbent.settled]
        if exact and settled != self._guided_from and not incumbent.closed:
            self._guided_from = settled
            self._guides.find_exactly()

    def _anneal(self) -> None:
        """The neighbourhoods then have the core for as long as they gain as quickly as this did."""
        incumbent, began = self._incumbent, self._clock.now()
        unguided = incumbent.guide is None

        def stop() -> bool:
            self._wait()
            return incumbent.closed or (unguided and incumbent.guide is not None)

        seconds = self._round
        if self._clock.real and self._context.job.until - began < 3 * seconds:  # the last round takes all that is left
            seconds = max(seconds, self._context.job.until - began)
        gain = self._search.anneal(seconds, stop)
        spent = self._clock.now() - began
        self._stalled = gain == 0
        if not unguided or not can_guide(self._context):
            self._owed += spent * (TURNS.neighbourhood_share if self._stalled else TURNS.least_neighbourhood_share)
        self._reward = spent / (1 + gain)
        self._round = min(2 * self._round, TURNS.longest_round_seconds)

    def _solve_neighbourhood(self) -> None:
        began = self._clock.now()
        gain = self._search.solve_neighbourhood()
        self._owed = min(self._owed + gain * self._reward, max(self._owed, self._round)) - (self._clock.now() - began)

    def _wait(self) -> None:
        """For a first schedule, or while the prover has borrowed this core. The first search worker is the lender."""
        incumbent = self._incumbent
        while incumbent.schedule is None or (self._number == 1 and time.monotonic() < incumbent.borrowed_until):
            time.sleep(0.02)

    @cached_property
    def _search(self) -> Search:
        context, settings = self._context, self._context.settings
        days = context.new_days(hurried=True)
        seed = settings.seed + self._number
        return Search(
            days, context.capacity, context.user_rules, context.incumbent, seed, self._clock, context.job.until
        )


def can_guide(context: Context) -> bool:
    return context.settings.search and not context.user_rules and context.problem.size <= SIZES.modelled


def exact_core_guides(context: Context) -> bool:
    """On a large problem the guide is the prover's best first step, and would hold up a search."""
    return can_guide(context) and context.problem.large and context.settings.bound != "none"
