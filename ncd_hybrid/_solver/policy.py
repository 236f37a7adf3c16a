"""The policy: what each worker does next, while the cost is minimised.

One worker, the *exact worker*, runs the Benders loop, and the others search. If there is only one, it also gives the
search a turn now and then. Each has a small state. The functions here take a state and return a step or the next
state. They read no clock and run no solver: `methods/exact_worker.py` and `methods/search_worker.py` take the steps.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from cp_models.linear import Aim

from .tuning import Tuning

GuideStep = Literal["rough guide", "exact guide", "upper bounds"]
ExactStep = Literal["clingo", "prover"] | GuideStep
SearchStep = Literal["anneal", "neighbourhood"] | GuideStep


class ExactState(NamedTuple):
    """Whose turn it is to propose dates to the loop, and how many conflicts clingo may spend on a round."""

    turn: Literal["clingo", "prover"]
    conflicts: int


class Attempt(NamedTuple):
    """One call of the prover's solver on one level of the cost.

    It aims to find the optimum, or to refute that anything beats the best dates known. To confirm is to refute by the
    LP alone, which is quick if it works. An attempt ends after this much effort or this many seconds.
    """

    aim: Aim
    effort: float
    seconds: float


class SearchState(NamedTuple):
    """Where a search stands between two steps."""

    anneal_seconds: float
    """The length of its next *anneal*: one pass of the annealing over the open levels, each from hot to cold."""
    stalled: bool = False
    """Whether the last anneal gained nothing, and no guide has been found since."""
    owed_seconds: float = 0.0
    """The time that the large neighbourhoods are to have before the next anneal."""


@dataclass(frozen=True)
class Policy:
    """The decisions of one solve. They rest on these facts, which do not change while it runs."""

    tuning: Tuning
    size: int
    packets: int
    plain: bool
    """Whether the days have only the paper's rules."""
    replan: bool
    user_rules: bool
    search: bool
    prover: bool
    workers: int

    # Who does what

    @property
    def large(self) -> bool:
        """Is the problem so large that solvers seldom get further than the guides and the search?"""
        sizes = self.tuning.sizes
        return self.size * (1 if self.plain else sizes.ruled) > sizes.large

    @property
    def vast(self) -> bool:
        """Is it a clinic so large that the LP of a level takes a good part of a minute?"""
        return not self.plain and self.size > self.tuning.sizes.vast

    @property
    def only_searched(self) -> bool:
        """Is the problem left to the search, because a model of all of it would not fit in memory?"""
        return self.search and not self.user_rules and self.size > self.tuning.sizes.modelled

    @property
    def beside_search(self) -> bool:
        """Does another worker search while the exact worker runs?"""
        return self.search and self.workers > 1

    @property
    def guided_by(self) -> Literal["exact worker", "search"] | None:
        """Who finds the guides, if there are any.

        In a large problem they are the exact worker's best first step, and would hold up the search. In a small one
        the exact worker may well end the proof in the time that they take.
        """
        if not self.search or self.user_rules or self.only_searched:
            return None
        return "exact worker" if self.large and self.prover else "search"

    def guide_steps(self, worker: Literal["exact worker", "search"]) -> tuple[GuideStep, ...]:
        """The steps of the guides that fall to the exact worker, or to the first that searches.

        The periods of a vast clinic wait for both a guide and the bounds of the upper levels. So one worker finds each.
        """
        if self.guided_by == worker:
            return "rough guide", "exact guide"
        shares_the_work = self.guided_by == "exact worker" and self.beside_search and self.vast and not self.replan
        return ("upper bounds",) if shares_the_work else ()

    def turns_to_periods(self, guided: bool, open_levels: int, gap: int, share_gone: float) -> bool:
        """Do all workers leave what they do, to anneal one run of days each?

        They do in the first plan of a large clinic, once only the last level is open and it has a guide. If its gap is
        too wide for a proof, a processor gains more by searching. Unless the clinic is vast, the exact method first has
        a share of the stage's time, in which it may narrow that gap.
        """
        turns = self.tuning.turns
        ripe = self.vast or (self.large and not self.plain and share_gone > turns.share_before_periods)
        return ripe and not self.replan and guided and open_levels == 1 and gap > turns.provable_gap

    # The exact worker

    def first_exact_state(self, windowed: bool) -> ExactState:
        """clingo begins, unless grounding would take too long and there are no user's rules, which only it reads."""
        sizes, turns = self.tuning.sizes, self.tuning.turns
        groundable = self.size * (sizes.windowed if windowed else 1) <= sizes.grounded
        conflicts = max(turns.clingo_conflicts, int(turns.clingo_conflicts_per_choice * self.size))
        return ExactState("clingo" if groundable or self.user_rules else "prover", conflicts)

    def exact_step(self, state: ExactState, due: GuideStep | None) -> ExactStep:
        """A guide that is `due` from this worker comes after clingo's turn, and before the prover's."""
        return due if due and state.turn == "prover" else state.turn

    def after_proposal(self, state: ExactState, optimal: bool, clingo_gap: float) -> ExactState:
        """Whoever proposes optimal dates keeps the turn, and otherwise clingo hands it to the prover.

        Under a user's rules the prover always hands it back. It cannot read those, so it may never reach the optimum.
        Otherwise it does so only for the endgame.
        """
        if not optimal and state.turn == "clingo":
            return ExactState("prover", state.conflicts)
        if not optimal and self.user_rules:
            return ExactState("clingo", state.conflicts * self.tuning.turns.clingo_growth)
        if not optimal and self._endgame_is_due(state, clingo_gap):
            return ExactState("clingo", self.tuning.turns.endgame_conflicts)
        return state

    def interrupts_prover(self, state: ExactState, clingo_gap: float, seconds: float) -> bool:
        """Is the prover stopped for the endgame, after these seconds of its turn? An easy proof has ended by then."""
        waited = self.beside_search and seconds > self.tuning.turns.seconds_before_endgame
        return waited and self._endgame_is_due(state, clingo_gap)

    def _endgame_is_due(self, state: ExactState, clingo_gap: float) -> bool:
        """Is it time for the *endgame*, clingo's one long turn? `clingo_gap` is the gap to clingo's own bound.

        If that is narrow, little is left to prove, and what is missing is often a schedule that meets the bound. clingo
        tends to find that sooner than the prover or the search. Its budget shows whether it has had that turn.
        """
        turns = self.tuning.turns
        possible = not self.large and not self.user_rules and state.conflicts < turns.endgame_conflicts
        return possible and clingo_gap <= turns.endgame_gap

    # The prover

    def first_attempt(self, last_level: bool) -> Attempt:
        """A level begins with finding its optimum, unless a search is likely to find that sooner.

        That is so on the last level, and on every level of a replan, which starts from a plan that is nearly best.
        """
        turns = self.tuning.turns
        if self.beside_search and self.replan:
            return self._attempt("confirm", turns.confirming_effort)
        finding = self._attempt("find", turns.first_effort)
        return self.next_attempt(finding) if self.beside_search and last_level else finding

    def next_attempt(self, failed: Attempt) -> Attempt:
        """Finding and refuting alternate until the level is settled, and each refutation doubles the effort."""
        if failed.aim == "find":
            return self._attempt("refute", 2 * failed.effort)
        return self._attempt("find", max(failed.effort, self.tuning.turns.first_effort))

    def _attempt(self, aim: Aim, effort: float) -> Attempt:
        """There is a limit in seconds only beside a search. Any other run can be repeated, if no clock is read."""
        turns = self.tuning.turns
        seconds = effort * (turns.refuting_seconds if aim == "refute" else turns.finding_seconds)
        return Attempt(aim, effort, seconds if self.beside_search else math.inf)

    # The search

    def first_search_state(self) -> SearchState:
        turns = self.tuning.turns
        return SearchState(turns.first_anneal_seconds + turns.anneal_seconds_per_packet * self.packets)

    def search_step(self, state: SearchState, due: GuideStep | None, gap: int) -> SearchStep:
        """An anneal, unless neighbourhoods are owed time, or a guide is `due` and now worth its time.

        The upper bounds wait for one anneal. The exact guide is worth it if the search has stalled, or for its bound if
        the `gap` is still wide. Under a user's rules there are only neighbourhoods, since clingo can solve those.
        """
        turns = self.tuning.turns
        if self.user_rules or state.owed_seconds > turns.least_neighbourhood_seconds:
            return "neighbourhood"
        if due == "upper bounds" and state != self.first_search_state():
            return due
        if due == "rough guide" and state.anneal_seconds >= turns.rough_guide_seconds:
            return due
        needed = state.stalled or gap > turns.wide_gap
        if due == "exact guide" and needed and state.anneal_seconds >= turns.exact_guide_seconds:
            return due
        return "anneal"

    def anneal_seconds(self, state: SearchState, seconds_left: float) -> float:
        """The length of the next anneal. The last takes all that is left, so that no hurried one follows it."""
        last = seconds_left < self.tuning.turns.last_anneal_ratio * state.anneal_seconds
        return max(state.anneal_seconds, seconds_left) if last else state.anneal_seconds

    def after_anneal(self, state: SearchState, seconds: float, gained: bool, guided: bool) -> SearchState:
        """The next anneal is twice as long. If this one gained nothing, the neighbourhoods are owed time first.

        They are owed none while a guide is still to come, since they gain little without it.
        """
        turns = self.tuning.turns
        owed = turns.neighbourhood_share * seconds if not gained and (guided or not self.guided_by) else 0
        longer = min(2 * state.anneal_seconds, turns.longest_anneal_seconds)
        return SearchState(longer, stalled=not gained, owed_seconds=state.owed_seconds + owed)

    def after_neighbourhood(self, state: SearchState, seconds: float) -> SearchState:
        return state._replace(owed_seconds=state.owed_seconds - seconds)

    def after_guide(self, state: SearchState) -> SearchState:
        """A new guide may help the annealing on, so the search no longer counts as stalled."""
        return state._replace(stalled=False)

    def turn_seconds(self, turn: int) -> float:
        """How long the exact worker searches, the `turn`th time that it stalls. It does so only if it is alone."""
        if not self.search or self.beside_search:
            return 0
        return turn * self.tuning.turns.turn_anneals * self.first_search_state().anneal_seconds
