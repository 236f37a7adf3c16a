"""The LP that shares packets out among days and shifts, solved through its dual. All of it is arrays.

Each row on the shifts' time gets a price. At given prices the LP falls apart: an appointment takes its cheapest shift,
and a packet takes its cheapest day, or is left out if that costs less. The sum of those minima, less what all the time
is worth, is a lower bound. That holds for any prices, however well they were chosen.

To find good prices, each minimum is softened into shares that fall off with the price, as at a temperature. The sum is
then smooth, and its gradient is the overload of each row. Prices climb that gradient with momentum while it cools.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .matrix import Floats, Indices

_HOTTEST, _COLDEST = 0.2, 0.0005
"""The temperatures, in prices of a usual packet."""
_STEP, _MOMENTUM = 0.8, 0.985
"""A step is this many times the temperature, for each unit of overload. Longer ones make the prices swing."""
_AVERAGED = 0.2
"""The shares are the mean over this last part of the iterations."""


class Sparse(NamedTuple):
    """A matrix, as the row, the column and the value of each entry."""

    row: Indices
    column: Indices
    entry: Floats
    shape: tuple[int, int]

    @classmethod
    def of(cls, rows: Sequence[Mapping[int, float]], width: int) -> "Sparse":
        """The matrix with these rows, each of which has an entry for some columns."""
        row = np.repeat(np.arange(len(rows)), [len(own) for own in rows] or 0)
        column = np.array([column for own in rows for column in own], np.int64)
        return cls(row, column, np.array([entry for own in rows for entry in own.values()], float), (len(rows), width))

    def times(self, columns: Floats) -> Floats:
        return np.bincount(self.row, self.entry * columns[self.column], self.shape[0]).astype(float, copy=False)

    def transposed_times(self, rows: Floats) -> Floats:
        return np.bincount(self.column, self.entry * rows[self.row], self.shape[1]).astype(float, copy=False)


@dataclass(frozen=True)
class Alternatives:
    """For each of some owners, the things of which it takes one. `owner` ascends from 0 with no gap."""

    owner: Indices
    thing: Indices

    @cached_property
    def _begins(self) -> Indices:
        return np.flatnonzero(np.diff(self.owner, prepend=-1))

    def cheapest(self, prices: Floats) -> Floats:
        return np.minimum.reduceat(prices[self.thing], self._begins)

    def softened(self, prices: Floats, temperature: float) -> tuple[Floats, Floats]:
        """Each owner's soft minimum of the prices, and the share of each of its alternatives."""
        own = prices[self.thing]
        least = np.minimum.reduceat(own, self._begins)
        weights = np.exp((least[self.owner] - own) / temperature)
        totals = np.add.reduceat(weights, self._begins)
        return least - temperature * np.log(totals), weights / totals[self.owner]


class Priced(NamedTuple):
    """The outcome: a price for each row and ceiling, a price and a load for each slot, and the alternatives' shares."""

    rows: Floats
    slots: Floats
    loads: Floats
    shares: Floats


@dataclass(frozen=True)
class ShiftLp:
    """A *slot* is a duration within a time window of one shift. Each of the `rows` allows a load of 1 on the slots.

    A kind of appointment takes one of its slots. A visit is so much of each kind. A packet takes one of its visits.
    Each of the `ceilings` allows a load of 1 on the visits. Their prices follow those of the rows.
    """

    rows: Sparse
    ceilings: Sparse
    slots_of_kinds: Alternatives
    kinds_of_visits: Sparse
    visits_of_packets: Alternatives

    def packet_prices(self, prices: Floats) -> Floats:
        """What each packet's cheapest visit costs, at these prices of the rows and ceilings."""
        kinds = self.slots_of_kinds.cheapest(self._slot_prices(prices))
        return self.visits_of_packets.cheapest(self._visit_prices(kinds, prices))

    def solve(self, missed: Floats, iterations: int) -> Priced:
        """Find prices for the rows and ceilings, where leaving a packet out costs `missed`."""
        prices, velocity = np.zeros((2, self.rows.shape[0] + self.ceilings.shape[0]))
        shares, loads = np.zeros(len(self.visits_of_packets.owner)), np.zeros(self.rows.shape[1])
        averaged = max(1, int(_AVERAGED * iterations))
        for number, temperature in enumerate(np.geomspace(_HOTTEST, _COLDEST, iterations)):
            ahead = prices + _MOMENTUM * velocity
            own_shares, made, own_loads = self._answer(np.maximum(0, ahead), missed, temperature)
            overload = np.minimum(np.append(self.rows.times(own_loads), self.ceilings.times(made)) - 1, 1)
            velocity = np.maximum(0, ahead + _STEP * temperature * overload) - prices
            prices = prices + velocity
            if number >= iterations - averaged:
                shares += own_shares / averaged
                loads += own_loads / averaged
        prices = np.maximum(0, prices)
        return Priced(prices, self._slot_prices(prices), loads, shares)

    def _slot_prices(self, prices: Floats) -> Floats:
        return self.rows.transposed_times(prices)

    def _visit_prices(self, kind_prices: Floats, prices: Floats) -> Floats:
        return self.kinds_of_visits.times(kind_prices) + self.ceilings.transposed_times(prices[self.rows.shape[0] :])

    def _answer(self, prices: Floats, missed: Floats, temperature: float) -> tuple[Floats, Floats, Floats]:
        """How the packets spread over their alternatives at these prices, and the load on each visit and each slot."""
        slots, visits = self.slots_of_kinds, self.visits_of_packets
        kind_prices, slot_shares = slots.softened(self._slot_prices(prices), temperature)
        packet_prices, shares = visits.softened(self._visit_prices(kind_prices, prices), temperature)
        booked = (1 + np.tanh((missed - packet_prices) / (2 * temperature))) / 2
        shares *= booked[visits.owner]
        made = np.bincount(visits.thing, shares, self.kinds_of_visits.shape[0]).astype(float, copy=False)
        given = self.kinds_of_visits.transposed_times(made)
        loads = np.bincount(slots.thing, given[slots.owner] * slot_shares, self.rows.shape[1])
        return shares, made, loads.astype(float, copy=False)
