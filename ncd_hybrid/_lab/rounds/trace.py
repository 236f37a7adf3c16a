"""A detailed trace, gathered by round."""

import datetime
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..._formats.files import read_text
from ..._formats.json.nodes import Node, check_header, json_lines
from ..._model.clock import Clock
from ..._model.errors import InputError
from ..._model.records import Shift
from ..._model.result import TRACE_FORMAT, TRACE_VERSION, Appointment

_MOST_NUMBER = 100_000

TracedKey = tuple[str, str]
"""A patient, and a packet or a service of theirs."""


class CostAndBound(NamedTuple):
    """The best schedule's cost, if there is one yet, and the bound."""

    cost: list[int] | None
    bound: list[int]


@dataclass
class TracedCut:
    """A cut as the trace has it. `no_goods` are what clingo was given for it, each with the names of its numbers."""

    number: int
    words: str
    core: list[TracedKey]
    appointments: list[TracedKey]
    lifts: list[str]
    days: int
    no_goods: dict[str, list[str]] = field(default_factory=dict)


@dataclass
class FailedDay:
    """A day that did not fit. Some of its appointments are `placed` together, and the `rest` then have no room."""

    day: int
    shifts: list[Shift]
    placed: list[Appointment]
    rest: list[Appointment]
    cuts: list[TracedCut] = field(default_factory=list)


@dataclass
class Round:
    """One round of the loop.

    `cost` is that of the dates that `source` proposed, and `after` is how the run then stood.
    """

    source: str
    cost: list[int]
    undecided: int
    after: CostAndBound
    dates: dict[int, list[TracedKey]] = field(default_factory=dict)
    unscheduled: list[TracedKey] = field(default_factory=list)
    failed: dict[int, FailedDay] = field(default_factory=dict)


class Run:
    """A whole traced run. `first` is how it stood before its first round, and `last` at its end."""

    def __init__(self, path: Path) -> None:
        text = read_text(path)
        header, *events = json_lines(text[: text.rfind("\n") + 1] or text, path)  # a killed run may leave half a line
        check_header(header, TRACE_FORMAT, TRACE_VERSION)
        about = next((event for event in events if event["event"].name() == "instance"), None)
        if not about:
            raise InputError(f"{path}: this trace has no detail; solve again with --trace-detail")
        self.clock = Clock(_date(node) if (node := about.get("start_date")) else None)
        self.levels = [level.name() for level in about["levels"].elements()]
        self.first = self.last = CostAndBound(None, self._cost(about["bound"]))
        self.rounds: list[Round] = []
        self._cuts: dict[int, TracedCut] = {}
        for event in events:
            self._take(event)

    def _take(self, event: Node) -> None:
        match event["event"].name():
            case "schedule":
                self.last = self.last._replace(cost=self._cost(event["cost"]))
                if self.rounds:
                    self.rounds[-1].after = self.rounds[-1].after._replace(cost=self.last.cost)
                else:
                    self.first = self.first._replace(cost=self.last.cost)
            case "bound":
                self.last = self.last._replace(bound=self._cost(event["bound"]))
            case "round":
                cost, undecided = self._cost(event["cost"]), event["unknown_days"].integer()
                self.rounds.append(Round(event["source"].name(), cost, undecided, self.last))
            case "dates":
                for row in event["scheduled"].elements():
                    self._round(event).dates.setdefault(_number(row["day"]), []).append(_key(row, "packet"))
                self._round(event).unscheduled = [_key(row, "packet") for row in event["unscheduled"].elements()]
            case "failed day":
                failed = _failed_day(event)
                self._round(event).failed[failed.day] = failed
            case "cut" if event.get("cut"):
                cut = _cut(event)
                self._cuts[cut.number] = cut
                own = self._round(event).failed.get(event["day"].integer())
                (own or event.fail("the cut's day has not failed in this round")).cuts.append(cut)
            case "no-good" if known := self._cuts.get(event["cut"].integer()):
                known.no_goods[event["clingo"].name()] = _legend(event)

    def _round(self, event: Node) -> Round:
        return self.rounds[-1] if self.rounds else event.fail("this event comes before any round")

    def _cost(self, node: Node) -> list[int]:
        values = [value.integer() for value in node.elements()]
        return values if len(values) == len(self.levels) else node.fail("expected a number for each level")


def _date(node: Node) -> datetime.date:
    try:
        date = datetime.date.fromisoformat(node.name())
    except ValueError:
        node.fail("expected a date such as 2027-01-31")
    return date if date.year < 9000 else node.fail("the date is too late")


def _number(node: Node) -> int:
    return node.integer_in(0, _MOST_NUMBER)


def _key(row: Node, second: str) -> TracedKey:
    return row["patient"].name(), row[second].name()


def _failed_day(event: Node) -> FailedDay:
    failed = FailedDay(day := _number(event["day"]), [], [], [])
    for row in event["shifts"].elements():
        names = row["care_unit"].name(), row["operator"].name()
        failed.shifts.append(Shift(day, *names, _number(row["start"]), _number(row["end"])))
    for row in event["appointments"].elements():
        operator, start = (node.name(), _number(row["start"])) if (node := row.get("operator")) else ("", 0)
        own = Appointment(
            *_key(row, "service"), day, operator, start, row["care_unit"].name(), _number(row["duration"])
        )
        (failed.placed if operator else failed.rest).append(own)
    return failed


def _cut(event: Node) -> TracedCut:
    return TracedCut(
        event["cut"].integer(),
        event["words"].name(),
        [_key(row, "packet") for row in event["core"].elements()],
        [_key(row, "service") for row in event["appointments"].elements()],
        [lift.name() for lift in event["lifts"].elements()],
        event["days"].integer(),
    )


def _legend(event: Node) -> list[str]:
    kinds = ("packet", "patient", "service")
    return [f"{kind} {number} is {name.name()}" for kind in kinds for number, name in event[f"{kind}s"].items()]
