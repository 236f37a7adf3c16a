"""A worker's search: anneals, with guides and large neighbourhoods between them. `policy.py` says when."""

import math
import time
from collections.abc import Collection
from functools import cached_property

from ..policy import GuideStep
from ..prover.guide import GuideFinder
from ..search.clock import WorkClock
from ..search.search import Search
from ..workers.context import Context
from .price_rounds import PriceRounds


def guide_finder(context: Context, wanted: Collection[GuideStep]) -> GuideFinder:
    """A worker's finder of guides, for the steps that are `wanted` from it."""
    proving = context.policy.prover
    price_cuts = PriceRounds(context).bound if proving and context.settings.prices == "auto" else None
    return GuideFinder(context.capacity, context.incumbent, context.tuning.guides, wanted, proving, price_cuts)


class SearchWorker:
    """Takes the search's steps. Search workers have a `number` from 1 up, and the exact worker's own search has 0."""

    def __init__(self, context: Context, number: int) -> None:
        self._context = context
        self._policy = context.policy
        self._incumbent = context.incumbent
        self._number = number
        self._clock = WorkClock(real=context.settings.workers > 1)
        self._guides = guide_finder(context, self._policy.guide_steps("search") if number <= 1 else ())
        self._state = self._policy.first_search_state()
        self._turns = 0

    def run(self) -> None:
        """Wait for a first schedule, and then search until one is proved best."""
        while self._incumbent.schedule is None:
            time.sleep(0.02)
        while not self._incumbent.closed:
            self._step()

    def take_turn(self) -> None:
        """Search for a while in the exact worker's own process, if no other worker searches."""
        if self._incumbent.schedule and (seconds := self._policy.turn_seconds(self._turns + 1)):
            self._turns += 1
            end = self._clock.now() + seconds
            with self._context.timing("search"):
                while self._clock.now() < end and not self._incumbent.closed:
                    self._step()

    def _step(self) -> None:
        policy, state, began = self._policy, self._state, self._clock.now()
        match step := policy.search_step(state, self._guides.due, self._incumbent.gap):
            case "anneal":
                guided = self._incumbent.guide is not None
                seconds_left = self._context.job.until - began if self._clock.real else math.inf
                gained = self._search.anneal(policy.anneal_seconds(state, seconds_left))
                self._state = policy.after_anneal(state, self._clock.now() - began, gained, guided)
            case "neighbourhood":
                self._search.solve_neighbourhood()
                self._state = policy.after_neighbourhood(state, self._clock.now() - began)
            case _:
                self._guides.find(step)
                self._state = policy.after_guide(state)

    @cached_property
    def _search(self) -> Search:
        context, seed = self._context, self._context.settings.seed + self._number
        days = context.new_days(most_tasks=context.tuning.sizes.day_tasks)
        return Search(
            days,
            context.capacity,
            context.user_rules,
            context.incumbent,
            seed,
            self._clock,
            context.job.until,
            context.tuning,
        )
