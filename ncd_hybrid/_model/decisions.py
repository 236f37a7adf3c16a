"""How a planner names one packet, and what can be wrong with a decision about it."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache

from .clock import Clock
from .due import FAR_AHEAD, LONG_AGO, PacketKey, Series, series_of
from .errors import Fault, unknown
from .instance import Instance
from .phrases import listed
from .records import DECISIONS, Decision, Packet
from .spelling import Spelling, folded

_DUE = re.compile(r"(.*) due (\d{4}-\d\d-\d\d)")


class PacketNames:
    """The names by which a planner may call a packet.

    Any packet goes by its id. A repeat of a step also goes by that step and its due date, as in "Heart review due
    2027-03-03".
    """

    def __init__(self, instance: Instance) -> None:
        self._due, self._clock = instance._due, Clock(instance.start_date)
        self._series: dict[str, list[Series]] = defaultdict(list)
        self._singles: dict[str, list[Packet]] = defaultdict(list)
        for series in self._due.all_series:
            self._series[series.enrolment.patient].append(series)
        for packet in instance.single_packets:
            self._singles[packet.patient].append(packet)

    def of(self, packet: Packet) -> str:
        series = self._due.series.get(series_of(packet.patient, packet.id))
        if series is None or not self._clock.start_date:
            return packet.id
        name = f"{series.step.pathway} {series.step.name} due {self._clock.date(packet.ideal)}"
        taken = any(_letters(single.id) == _letters(name) for single in self._singles[packet.patient])
        return name if not taken and self._by_words(packet.patient, name) == [packet.id] else packet.id

    def meanings(self, patient: str, text: str) -> list[str]:
        """The ids that a text may stand for. It may leave out the pathway, the step or the date."""
        stem, slash, number = text.rpartition("/")
        respelt = Spelling(series.name for series in self._series[patient])[stem] + slash + number
        for name in (Spelling(packet.id for packet in self._singles[patient])[text], respelt):
            if self._due.find(patient, name):
                return [name]
        return self._by_words(patient, text)

    def _by_words(self, patient: str, text: str) -> list[str]:
        words, day = self._parts(text)
        first, last = (LONG_AGO, FAR_AHEAD) if day is None else (day, day)
        found = [p.id for p in self._singles[patient] if _letters(p.id) == words and first <= p.ideal <= last]
        for series in self._series[patient]:
            pathway, step = series.step.pathway, series.step.name
            if words in map(_letters, (step, pathway, pathway + step, series.name)):
                found += [f"{series.name}/{number}" for number in series.unending(first, last)[:2]]
        return found

    def complaint(self, patient: str, text: str) -> str:
        """Why a text is no packet's id, and what may be meant."""
        meant = [packet for name in self.meanings(patient, text) if (packet := self._due.find(patient, name))]
        if meant:
            names = " or ".join(f"'{self.of(packet) if len(meant) > 1 else packet.id}'" for packet in meant)
            return f"'{text}' is not enough to name a packet of '{patient}'; write it like {names}"
        day = self._parts(text)[1] or 1
        near = list(self._singles[patient])
        for series in self._series[patient]:
            numbers = (*series.unending(LONG_AGO, day)[-1:], *series.unending(day, FAR_AHEAD)[:1])
            near += sorted(map(series.packet, numbers), key=lambda packet: abs(packet.ideal - day))[:1]
        best = get_close_matches(text, [name for packet in near for name in (self.of(packet), packet.id)], 1, 0.3)
        return f"'{patient}' has no packet '{text}'" + (f"; did you mean '{best[0]}'?" if best else "")

    def _parts(self, text: str) -> tuple[str, int | None]:
        try:
            if found := _DUE.fullmatch(text):
                return _letters(found[1]), self._clock.number(datetime.date.fromisoformat(found[2]))
        except ValueError:
            pass
        return _letters(text), None


@lru_cache(maxsize=4096)
def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", folded(name))


def with_packet_ids(instance: Instance) -> Instance:
    """The instance in which each decision that names just one packet, in any way, has that packet's id."""
    names = PacketNames(instance)

    def resolved(row: Decision) -> Decision:
        meanings = names.meanings(row.patient, row.packet)
        return replace(row, packet=meanings[0]) if len(meanings) == 1 else row

    return replace(instance, decisions=tuple(map(resolved, instance.decisions)))


def incomplete_decisions(instance: Instance) -> Iterator[Fault]:
    for number, row in enumerate(instance.decisions):
        if row.decision not in DECISIONS:
            cause = f"{unknown('decision', row.decision, DECISIONS)} (the decisions are {listed(DECISIONS)})"
            yield Fault("decisions", number, "decision", cause)
        elif row.decision in ("done", "extend") and row.day is None:
            day = "on which it was given" if row.decision == "done" else "that the window must take in"
            yield Fault("decisions", number, "day", f"'{row.decision}' needs the day {day}")
        elif row.decision == "operator" and row.operator is None:
            yield Fault("decisions", number, "operator", "'operator' needs the operator's name")


def impossible_decisions(instance: Instance) -> Iterator[Fault]:
    """Decisions that name no packet, contradict each other, or invite an operator who could not give it.

    The instance must be well formed in every other way.
    """
    settled: dict[PacketKey, tuple[int, tuple[str, int | None]]] = {}
    names = PacketNames(instance)
    for number, row in enumerate(instance.decisions):
        packet = instance._due.find(row.patient, row.packet)
        if packet is None:
            yield Fault("decisions", number, "packet", names.complaint(row.patient, row.packet))
        elif row.decision in ("done", "skip"):
            word = row.decision, row.day if row.decision == "done" else None
            first, first_word = settled.setdefault((row.patient, row.packet), (number, word))
            if first_word != word:
                cause = "another row settles this packet in another way"
                yield Fault("decisions", number, "decision", cause, (("decisions", first, "decision"),))
        elif row.decision == "operator" and not instance._within_reach(row.operator or "", packet.services):
            cause = f"'{row.operator}' has no shift in the care unit of {' or '.join(packet.services)}"
            yield Fault("decisions", number, "operator", cause)
