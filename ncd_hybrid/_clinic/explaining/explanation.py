"""Why a packet is not in a schedule."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..._model.clock import Clock
from ..._model.instance import Instance
from ..._model.phrases import listed
from ..._model.records import Pin


@dataclass(frozen=True, slots=True, kw_only=True)
class Obstacle:
    """One thing that keeps a packet off one day. docs/clinic.md lists the kinds.

    `packets` are the scheduled (patient, packet id) in the way, `service` is the one that is too long or must follow,
    `care_units` are those that have no room, and `pins` those whose time or operator takes the room.
    """

    day: int
    kind: str
    text: str
    packets: tuple[tuple[str, str], ...] = ()
    service: str | None = None
    care_units: tuple[str, ...] = ()
    pins: tuple[Pin, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Explanation:
    """Why a packet was left out. `impossible` says whether no schedule has it, and is None if not settled.

    A packet `can_wait` for the next plan if its window runs past this one. If only pins make it impossible, `pins`
    is a minimal set of them that does.
    """

    patient: str
    packet: str
    impossible: bool | None
    obstacles: tuple[Obstacle, ...]
    can_wait: bool = False
    pins: tuple[Pin, ...] = ()


Opening = tuple[Pin, ...]
"""An operator and a time for each service of a packet, in order of time."""


class Prospect(NamedTuple):
    """How one day would suit a packet.

    With neither openings nor obstacles, it fits if other appointments change their times.
    """

    day: int
    openings: list[Opening]
    obstacles: list[Obstacle]
    stand_in: bool = False
    """Do the openings need another operator than the patient's own?"""

    @property
    def only_lacks_room(self) -> bool:
        return all(obstacle.kind in ("displaces", "unknown") for obstacle in self.obstacles)


def pins_text(pins: Sequence[Pin], instance: Instance) -> str:
    clock = Clock(instance.start_date)

    def text(pin: Pin) -> str:
        time = "" if pin.start is None else f" at {clock.time(pin.start)}"
        operator = "" if pin.operator is None else f" with {pin.operator}"
        return f"{instance._shown(pin.patient)}'s {pin.service} on {clock.day(pin.day)}{time}{operator}"

    return f"the {'pin' if len(pins) == 1 else 'pins'} of {listed(map(text, pins))}"


class Bottleneck(NamedTuple):
    """A care unit, on one day or in all, and how many packets it turned away for lack of room."""

    care_unit: str
    day: int | None
    packets: int


def bottlenecks(explanations: Iterable[Explanation], per_day: bool) -> list[Bottleneck]:
    """Count the packets turned away on days when lack of room was all that stopped them, most first."""
    turned_away: dict[tuple[str, int], set[int]] = defaultdict(set)
    for index, explanation in enumerate(explanations):
        otherwise_barred = {obstacle.day for obstacle in explanation.obstacles if not obstacle.care_units}
        for obstacle in explanation.obstacles:
            for unit in obstacle.care_units if obstacle.day not in otherwise_barred else ():
                turned_away[unit, obstacle.day * per_day].add(index)
    ranked = sorted(turned_away.items(), key=lambda item: (-len(item[1]), item[0]))
    return [Bottleneck(unit, day or None, len(packets)) for (unit, day), packets in ranked]
