"""Finding price cuts. A block of a level's LP is solved exactly, in whole numbers, at the LP's own dual prices."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from cp_models.linear import Linear, Question, Terms

from ..problem.incumbent import LevelBound
from ..problem.price_cuts import Block, PriceCut
from .level_lps import LevelLp

if TYPE_CHECKING:
    from cp_models.matrix import Indices

_SEVERAL = -1
"""The owner of a variable that belongs to no one patient, or to no one day."""


class Pricing:
    """One round of price cuts, on one level of the cost. A strategy chooses the blocks."""

    def __init__(self, lp: LevelLp) -> None:
        from cp_models.lagrangian import Lagrangian

        linear, relaxed = lp.linear, lp.relaxed
        self._problem = linear.problem
        self._linear = linear
        self._lp = lp
        slacks = linear.missed.values()
        self._lagrangian = Lagrangian(relaxed.matrix, relaxed.offset, relaxed.prices, lp.first_cap, slacks)
        self._dates = {variable: (k, day) for k, at in linear.at.items() for day, variable in at.items()}
        self._appointments = {
            variable: (patient, service, day)
            for day in linear.indicators.days
            for service, patients in linear.indicators.gets(day).items()
            for patient, variable in patients.items()
            if variable not in self._dates
        }
        self._patient_of, self._day_of = self._owners(len(relaxed.values))

    @property
    def patients(self) -> Sequence[int]:
        """The patients who matter down to this level."""
        return list(dict.fromkeys(self._problem.packets[k].patient for k, at in self._linear.at.items() if at))

    @property
    def days(self) -> Sequence[int]:
        """The days on which those patients could get anything."""
        return list(self._linear.indicators.days)

    @property
    def bound(self) -> float:
        """The level's bound, from the LP and the cuts that have been yielded so far."""
        return float(self._lagrangian.bound)

    def solve(self, block: Block, effort: float = 0.5) -> PriceCut:
        """The cut of a block: its prices, and the least that it is proved to cost within about `effort` seconds."""
        variables = self._variables(block)
        prices = self._lagrangian.prices(variables)
        dates = {self._dates[v]: price for v, price in prices.items() if v in self._dates}
        appointments = {self._appointments[v]: price for v, price in prices.items() if v in self._appointments}
        position = {variable: index for index, variable in enumerate(variables.tolist())}
        terms = {position[v]: price for v, price in prices.items() if v in self._dates or v in self._appointments}
        at_least = sum(min(price, 0) for price in terms.values())
        if terms and effort > 0:
            proved = self._least(block, self._lagrangian.program(variables), position, terms, effort)
            at_least = at_least if proved is None else max(at_least, proved)
        return PriceCut(block, dates, appointments, at_least)

    def _least(self, block: Block, program: Linear, position: Terms, terms: Terms, effort: float) -> int | None:
        if not block.agendas:
            from cp_models.linear_cpsat import minimise

            return minimise(Question(program, terms, effort)).bound
        from cp_models.monolithic import Monolithic

        days = {}
        for day in self.days:
            gets = self._linear.indicators.gets(day)
            present = {(p, s): position[v] for s, own in gets.items() for p, v in own.items() if v in position}
            if present:
                tasks = tuple(self._problem.task(*pair, day) for pair in present)
                days[day] = self._problem.day_rules.question(day, tasks), list(present.values())
        return Monolithic(program, days).bound(terms, effort)

    def _take(self, cut: PriceCut) -> float:
        """Raise the bound by a cut, if it does raise it. Return the gain."""
        before = self.bound
        self._lagrangian.take(self._variables(cut.block), *self._linear.priced(cut))
        return self.bound - before

    def _level_bound(self) -> LevelBound:
        return self._lp.level_bound(self._lagrangian.bound, self._lagrangian.supposed_prices)

    def _variables(self, block: Block) -> "Indices":
        inside = np.ones(len(self._day_of), bool)
        for owners, chosen in ((self._patient_of, block.patients), (self._day_of, block.days)):
            if chosen is not None:
                inside &= np.isin(owners, chosen)
        return np.flatnonzero(inside)

    def _owners(self, count: int) -> tuple["Indices", "Indices"]:
        """The patient and the day of each variable."""
        packets, owners = self._problem.packets, np.full((count, 2), _SEVERAL)
        for day, variables in self._linear.of_day.items():
            owners[variables, 1] = day
        for k, variable in self._linear.missed.items():
            owners[variable, 0] = packets[k].patient
        for variable, (k, day) in self._dates.items():
            owners[variable] = packets[k].patient, day
        for variable, (patient, _, day) in self._appointments.items():
            owners[variable] = patient, day
        return owners[:, 0], owners[:, 1]
