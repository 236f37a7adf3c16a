"""The language of cuts. A cut names some days, and conditions that may not all hold on any one of them.

`Content.holds` defines what each condition means. The master, the prover and the audit all encode that meaning.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from .price_cuts import PriceCut
from .problem import Problem


@dataclass(frozen=True)
class OnDay:
    """This packet is on the day."""

    packet: int


@dataclass(frozen=True, init=False)
class Load:
    """The day's appointments, weighted by service, sum to `at_least` or more. With `patient`, only theirs count.

    With `among`, only the appointments of those (patient, service) pairs count.
    """

    weights: tuple[tuple[int, int], ...]
    at_least: int
    patient: int | None
    among: frozenset[tuple[int, int]] | None = None

    def __init__(
        self,
        weights: Mapping[int, int],
        at_least: int,
        patient: int | None = None,
        among: Iterable[tuple[int, int]] | None = None,
    ) -> None:
        if min(weights.values(), default=0) < 0 or at_least < 1:
            raise ValueError("a Load takes no negative weight, and at_least must be 1 or more")
        object.__setattr__(self, "weights", tuple(sorted((int(s), int(w)) for s, w in weights.items() if w)))
        object.__setattr__(self, "at_least", int(at_least))
        object.__setattr__(self, "patient", patient)
        object.__setattr__(self, "among", None if among is None else frozenset(among))

    def _counts(self, patient: int, service: int) -> bool:
        return self.patient in (None, patient) and (self.among is None or (patient, service) in self.among)

    def _of(self, patient: int, services: Collection[int]) -> int:
        return sum(weight for s, weight in self.weights if s in services and self._counts(patient, s))


@dataclass(frozen=True, init=False)
class Patients:
    """At least so many patients each meet one of the `demands`.

    A demand is a list of loads, all of which one patient's own appointments reach.
    """

    demands: tuple[tuple[Load, ...], ...]
    at_least: int

    def __init__(self, demands: Iterable[Iterable[Load]], at_least: int) -> None:
        object.__setattr__(self, "demands", tuple(map(tuple, demands)))
        object.__setattr__(self, "at_least", int(at_least))
        if at_least < 1 or not all(self.demands) or any(load.patient is not None for d in self.demands for load in d):
            raise ValueError("Patients takes demands of one or more loads without a patient, and at_least of 1 or more")


Condition = OnDay | Load | Patients


@dataclass(frozen=True, init=False)
class Cut:
    """On none of the `days` may all the `conditions` hold."""

    days: tuple[int, ...]
    conditions: tuple[Condition, ...]

    def __init__(self, days: Iterable[int], conditions: Iterable[Condition]) -> None:
        object.__setattr__(self, "days", tuple(sorted(set(map(int, days)))))
        object.__setattr__(self, "conditions", tuple(dict.fromkeys(conditions)))
        if not self.conditions or not all(isinstance(condition, Condition) for condition in self.conditions):
            raise ValueError("a Cut takes one or more conditions, each an OnDay, a Load or a Patients")


def loads_of(cut: Cut) -> list[Load]:
    """Those that are conditions of a cut, and those within its conditions on patients."""
    within = [load for each in cut.conditions if isinstance(each, Patients) for own in each.demands for load in own]
    return [*(condition for condition in cut.conditions if isinstance(condition, Load)), *within]


class Content:
    """The appointments that some packets put on a day, counted so that a cut's conditions can be tested."""

    def __init__(self, problem: Problem, packets: Iterable[int]) -> None:
        self.packets = set(packets)
        self.services: dict[int, set[int]] = defaultdict(set)
        self.counts: dict[int, int] = defaultdict(int)
        for packet in self.packets:
            self.services[problem.packets[packet].patient].update(problem.packets[packet].services)
        for services in self.services.values():
            for service in services:
                self.counts[service] += 1

    def holds(self, condition: Condition) -> bool:
        match condition:
            case OnDay():
                return condition.packet in self.packets
            case Load(patient=int(patient)):
                return condition._of(patient, self.services.get(patient, ())) >= condition.at_least
            case Load(among=frozenset()):
                return sum(condition._of(*own) for own in self.services.items()) >= condition.at_least
            case Load():
                return sum(weight * self.counts[s] for s, weight in condition.weights) >= condition.at_least
            case Patients():
                meeting = (
                    any(all(load._of(*own) >= load.at_least for load in demand) for demand in condition.demands)
                    for own in self.services.items()
                )
                return sum(meeting) >= condition.at_least

    def breaks(self, cut: Cut) -> bool:
        return all(map(self.holds, cut.conditions))


def fewest_breaking(problem: Problem, cut: Cut, packets: Iterable[int]) -> list[int]:
    """A minimal subset of packets that break the cut. Those listed first are the first to be left out."""
    kept = list(packets)
    for packet in list(kept):
        if Content(problem, rest := [k for k in kept if k != packet]).breaks(cut):
            kept = rest
    return kept


class CutPool:
    """The cuts known so far, numbered from 1 in the order they came, and by day."""

    def __init__(self) -> None:
        self.cuts: dict[Cut, int] = {}
        self.on: dict[int, list[Cut]] = defaultdict(list)
        self.priced: list[PriceCut] = []
        """The price cuts that the master's rows do not imply."""

    def add(self, cuts: Iterable[Cut]) -> list[Cut]:
        """Return the ones that are new."""
        fresh = [cut for cut in dict.fromkeys(cuts) if cut not in self.cuts]
        for cut in fresh:
            self.cuts[cut] = len(self.cuts) + 1
            for day in cut.days:
                self.on[day].append(cut)
        return fresh

    def broken(self, problem: Problem, day: int, packets: Iterable[int]) -> Cut | None:
        return next(filter(Content(problem, packets).breaks, self.on[day]), None) if self.on[day] else None
