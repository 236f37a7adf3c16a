"""Price cuts: Lagrangian cuts, which say what a block of the problem costs at least at an LP's dual prices."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from .problem import Dates, Problem


@dataclass(frozen=True, init=False)
class Block:
    """A part of the problem that is solved on its own: what some `patients` get on some `days`. None stands for all.

    With `agendas`, each of those days must really fit. Without, it need only keep the master's rows.
    """

    patients: tuple[int, ...] | None
    days: tuple[int, ...] | None
    agendas: bool

    def __init__(
        self, patients: Iterable[int] | None = None, days: Iterable[int] | None = None, agendas: bool = False
    ) -> None:
        for name, numbers in (("patients", patients), ("days", days)):
            object.__setattr__(self, name, None if numbers is None else tuple(sorted(set(map(int, numbers)))))
        object.__setattr__(self, "agendas", bool(agendas))

    def _has(self, patient: int, day: int) -> bool:
        return (self.patients is None or patient in self.patients) and (self.days is None or day in self.days)


@dataclass(frozen=True)
class PriceCut:
    """In every valid schedule, the prices of a block's dates and appointments sum to `at_least` or more.

    A date is a (packet, day), and an appointment a (patient, service, day). Prices are whole numbers of either sign.
    """

    block: Block
    dates: Mapping[tuple[int, int], int]
    appointments: Mapping[tuple[int, int, int], int]
    at_least: int


def broken(problem: Problem, cuts: Iterable[PriceCut], dates: Dates) -> PriceCut | None:
    """The first cut that a plan breaks. The master, the prover and the audit each give a cut this meaning."""
    given = {(problem.packets[k].patient, s, day) for k, day in dates.items() for s in problem.packets[k].services}
    for cut in cuts:
        paid = sum(price for (k, day), price in cut.dates.items() if dates.get(k) == day)
        if paid + sum(price for each, price in cut.appointments.items() if each in given) < cut.at_least:
            return cut
    return None
