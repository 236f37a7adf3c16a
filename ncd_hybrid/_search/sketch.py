"""Dates that are changed thousands of times a second. They keep the date rules and the packing rows.

This is the search's inner loop, so it trades some plainness for speed.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from random import Random

from .._problem.problem import Problem
from .headroom import Headroom
from .prices import Prices
from .relations import Relations, Want

_DEEPEST_CHAIN, _MOST_EVICTED, _MOST_DAYS_TRIED, _MOST_VICTIMS_SEEN = 2, 4, 3, 5
_NOISE = 0.05


class Sketch:
    """`day[k]` is 0 for a packet that has none. `cost` and `pull` count from the empty plan."""

    def __init__(
        self, problem: Problem, headroom: Headroom, relations: Relations, prices: Prices, random: Random
    ) -> None:
        self.problem = problem
        self.day = [0] * len(problem.packets)
        self.cost = 0
        self.pull = 0.0
        self.journal: list[tuple[int, int]] = []
        self.on: list[dict[int, list[int]]] = [defaultdict(list) for _ in problem.shifts]
        self._headroom = headroom
        self._relations = relations
        self._prices = prices
        self._random = random.random
        self._room = list(headroom.empty)
        self._visits: Counter[tuple[int, int]] = Counter()

    def plan(self) -> dict[int, int]:
        return {k: day for k, day in enumerate(self.day) if day}

    def put(self, k: int, day: int, forcefully: bool = False) -> bool:
        self.journal.append((k, 0))
        self.enter(k, day)
        return True

    def lift(self, k: int) -> None:
        self.journal.append((k, self.day[k]))
        self._leave(k)

    def undo(self, length: int = 0) -> None:
        """Go back to when the journal had this length."""
        journal = self.journal
        while len(journal) > length:
            k, day = journal.pop()
            if day:
                self.enter(k, day)
            else:
                self._leave(k)

    def commit(self) -> None:
        self.journal.clear()

    def settle(self, k: int, days: Iterable[int], depth: int = 0) -> bool:
        """Give a packet the best of these days that has room, with the packets that it needs, or change nothing."""
        relations, prices, day_of, room = self._relations, self._prices, self.day, self._room
        loads, guards = self._headroom.loads, self._headroom.guards
        services, sharers, rivals = relations.services[k], relations.sharers[k], relations.rivals[k]
        open_days = []
        for day in days:
            if sharers:
                services = self._unshared(k, day)
            if (room[day] - loads[day][services]) & guards[day] == guards[day]:
                for other, lo, hi in rivals:
                    if day_of[other] and lo <= day_of[other] - day <= hi:
                        break
                else:
                    cost, pull = prices.dates[k][day]
                    if prices.visit and not self._visits[self.problem.packets[k].patient, day]:
                        cost += prices.visit
                    pull += prices.time_pull * prices.lengths[services] + _NOISE * self._random()
                    open_days.append((cost, pull, day))
        open_days.sort()
        length = len(self.journal)
        for _, _, day in open_days[:_MOST_DAYS_TRIED]:
            if self.put(k, day):
                if not relations.wants[k] or self.bring(k, depth):
                    return True
                self.undo(length)
        return False

    def force(self, k: int, day: int, lifted: list[int], depth: int = 0) -> bool:
        """Put a packet on a day, adding to `lifted` whatever is in its way. After False, the caller must undo."""
        relations, day_of, headroom = self._relations, self.day, self._headroom
        for other, lo, hi in relations.rivals[k]:
            if day_of[other] and lo <= day_of[other] - day <= hi:
                self.lift(other)
                lifted.append(other)
        for evicted in range(_MOST_EVICTED + 1):
            left = self._room[day] - headroom.loads[day][self._unshared(k, day)]
            broken = ~left & headroom.guards[day]
            if not broken and self.put(k, day, forcefully=True):
                break
            if evicted == _MOST_EVICTED or (victim := self._victim(k, day, left, broken)) is None:
                return False
            self.lift_with_sharers(victim, lifted)
        while relations.wants[k] and day_of[k] and not self.bring(k) and (want := self.unmet(k)):
            depth += 1
            ways = [(giver, then) for giver in want.givers for then in self._days_for(want, giver, day_of[k])]
            if not ways or depth > _DEEPEST_CHAIN:
                return False
            giver, then = ways[int(self._random() * len(ways))]
            if day_of[giver]:
                self.lift(giver)
                lifted.append(giver)
            if not self.force(giver, then, lifted, depth):
                return False
        return True

    def lift_with_sharers(self, k: int, lifted: list[int]) -> None:
        """An appointment is freed only when every packet that shares it has gone."""
        for other in self._relations.sharers[k]:
            if self.day[other] == self.day[k]:
                self.lift(other)
                lifted.append(other)
        self.lift(k)
        lifted.append(k)

    def unmet(self, k: int) -> Want | None:
        day_of, day = self.day, self.day[k]
        for want in self._relations.wants[k]:
            days, givers, lo, hi = want
            if day in days:
                for giver in givers:
                    if day_of[giver] and lo <= day_of[giver] - day <= hi:
                        break
                else:
                    return want
        return None

    def bring(self, k: int, depth: int = 0) -> bool:
        """Meet a packet's needs with packets that have no day."""
        while want := self.unmet(k):
            free = (giver for giver in want.givers if not self.day[giver] and depth <= _DEEPEST_CHAIN)
            if not any(self.settle(giver, self._days_for(want, giver, self.day[k]), depth + 1) for giver in free):
                return False
        return True

    def enter(self, k: int, day: int) -> None:
        """As `put`, but for a date that is known to fit, and off the journal."""
        self._book(k, day, 1)
        self.day[k] = day
        for unit in self._relations.units[k]:
            self.on[day][unit].append(k)

    def _leave(self, k: int) -> None:
        day = self.day[k]
        self.day[k] = 0
        self._book(k, day, -1)
        for unit in self._relations.units[k]:
            self.on[day][unit].remove(k)

    def _book(self, k: int, day: int, sign: int) -> None:
        prices = self._prices
        services = self._unshared(k, day)
        cost, pull = prices.dates[k][day]
        self._room[day] -= sign * self._headroom.loads[day][services]
        self.cost += sign * (cost - prices.worth[k])
        self.pull += sign * (pull + prices.time_pull * prices.lengths[services])
        if prices.visit:
            visit = self.problem.packets[k].patient, day
            self.cost -= prices.visit * bool(self._visits[visit])
            self._visits[visit] += sign
            self.cost += prices.visit * bool(self._visits[visit])

    def _unshared(self, k: int, day: int) -> int:
        """The services that the packet would add to the day."""
        services = self._relations.services
        own = services[k]
        for other in self._relations.sharers[k]:
            if self.day[other] == day:
                own &= ~services[other]
        return own

    def _days_for(self, want: Want, giver: int, day: int) -> list[int]:
        return [then for then in self._prices.days[giver] if want.lo <= then - day <= want.hi]

    def _victim(self, k: int, day: int, left: int, broken: int) -> int | None:
        """One in a care unit that is too full: if a few tries find it, one that frees enough and is worth no more."""
        present = self.on[day][self._headroom.unit(day, broken)]
        loads, services, worth = self._headroom.loads[day], self._relations.services, self._prices.worth
        victim = None
        for _ in range(_MOST_VICTIMS_SEEN if present else 0):
            victim = present[int(self._random() * len(present))]
            if not ~(left + loads[services[victim]]) & broken and (worth[victim] <= worth[k] or self._random() < 0.5):
                break
        return victim
